"""Blender properties, made from the settings' declarations."""

import math
import zlib
from collections.abc import Callable, Sequence
from functools import cache

import bpy

from ...core.settings import Setting, Values, is_data_file
from ..scene import units
from . import props
from .props import Property

Update = Callable[[bpy.types.PropertyGroup, bpy.types.Context], None]
FROM_FILE = "FILE"  # the choice that stands for a file of the user's own
_SUBTYPES = {"°": {"subtype": "ANGLE"}, "m": {"unit": "LENGTH"}}
_OPERATOR_TYPES = {"number": props.FloatProperty, "whole": props.IntProperty, "switch": props.BoolProperty}
_ENUM_BITS = 0xFFFFF


def stored() -> dict[str, set[str]]:
    """The flags of whatever the sidebar keeps on an armature: it takes no keys, and a library override may set it."""
    return {"options": set(), "override": {"LIBRARY_OVERRIDABLE"}}


def is_optional(setting: Setting) -> bool:
    """Such a setting has a tick box in the sidebar, and is worked out from the animal while that is off."""
    return setting.default is None and setting.kind in ("number", "whole", "choice")


def key_of(setting: Setting) -> str:
    return "action_name" if setting.name == "name" else setting.name  # every property group has a `name` already


def sidebar_properties(settings: Sequence[Setting], updater: Callable[[str], Update]) -> dict[str, Property]:
    """`updater` gives the callback for a property's name. Lengths are in the scene's units and angles in radians."""
    made = {}
    for setting in _single(settings):
        common = {"description": _description(setting), "update": updater(setting.name), **stored()}
        made[key_of(setting)] = _sidebar_property(setting, {"name": setting.label, **common})
        if is_optional(setting):
            tick = f"use_{setting.name}"
            text = f"Set {setting.label} yourself"
            made[tick] = props.BoolProperty(name=text, description=text, update=updater(tick), **stored())
        if setting.accepts_file:
            made[f"{setting.name}_file"] = props.StringProperty(name="File", subtype="FILE_PATH", **common)
    return made


def operator_properties(settings: Sequence[Setting]) -> dict[str, Property]:
    """As the API takes them: metres, degrees and names. Any that a script sets override the sidebar."""
    made = {}
    for setting in settings:
        make = _OPERATOR_TYPES.get(setting.kind, props.StringProperty)
        default = {} if setting.default is None else {"default": setting.default}
        description = _description(setting)
        made[setting.name] = make(
            name=setting.label, description=description, options={"SKIP_SAVE", "HIDDEN"}, **default
        )
    return made


def sidebar_values(group: bpy.types.PropertyGroup, settings: Sequence[Setting]) -> Values:
    return {setting.name: _value_in(group, setting) for setting in _single(settings)}


def show_values(group: bpy.types.PropertyGroup, settings: Sequence[Setting], values: Values, tick: bool = True) -> None:
    """Put API values into the sidebar. Without `tick`, optional ones are shown but stay automatic."""
    for setting in (setting for setting in _single(settings) if setting.name in values):
        value = values[setting.name]
        key = key_of(setting)
        if tick and is_optional(setting):
            setattr(group, f"use_{setting.name}", value is not None)
        if setting.kind in ("object", "action"):
            _show_block(group, setting, value)
        elif setting.kind == "files" and isinstance(value, list):
            setattr(group, key, "; ".join(value))
        elif setting.kind == "numbers" and isinstance(value, list):
            setattr(group, key, ", ".join(f"{number:g}" for number in value))
        elif setting.kind in ("text", "numbers", "files"):
            setattr(group, key, value or "")
        elif setting.accepts_file and value and is_data_file(value):
            setattr(group, f"{key}_file", value)
            setattr(group, key, FROM_FILE)
        elif value is not None:
            setattr(group, key, value * _factor(setting) if setting.kind == "number" else value)


def _single(settings: Sequence[Setting]) -> list[Setting]:
    """A list of tables is kept as rows, by `step_list`."""
    return [setting for setting in settings if setting.kind != "tables"]


def _value_in(group: bpy.types.PropertyGroup, setting: Setting) -> object:
    if is_optional(setting) and not getattr(group, f"use_{setting.name}"):
        return None
    value = getattr(group, key_of(setting))
    if value == FROM_FILE and setting.accepts_file:
        value = bpy.path.abspath(getattr(group, f"{setting.name}_file"))
    elif setting.kind == "files":
        value = ";".join(bpy.path.abspath(name.strip()) for name in value.split(";") if name.strip())
    elif setting.kind == "number":
        value = float(f"{value / _factor(setting):.6g}")  # single precision, so 0.1 reads as 0.1
    elif setting.kind == "object":
        value = value or getattr(group, f"{setting.name}_collection", None)
    return None if value == "" else value


def _show_block(group: bpy.types.PropertyGroup, setting: Setting, value: bpy.types.ID | str | None) -> None:
    key = key_of(setting)
    has_collection = hasattr(group, f"{key}_collection")
    if isinstance(value, str):
        holder = bpy.data.actions if setting.kind == "action" else bpy.data.objects
        value = holder.get(value) or (bpy.data.collections.get(value) if has_collection else None)
    is_collection = isinstance(value, bpy.types.Collection)
    setattr(group, key, None if is_collection else value)
    if has_collection:
        setattr(group, f"{key}_collection", value if is_collection else None)


def _sidebar_property(setting: Setting, common: dict[str, object]) -> Property:
    default = setting.initial if setting.default is None else setting.default
    if setting.kind == "number":
        factor = math.radians(1) if setting.unit == "°" else 1.0
        # A length's limits depend on the scene's unit, so they are checked when it is used.
        limits = {"min": 0.0} if setting.unit == "m" else {"min": setting.low * factor, "max": setting.high * factor}
        subtype = _SUBTYPES.get(setting.unit, {"step": 1})
        precision = 1 if setting.unit == "°" else 3
        return props.FloatProperty(**common, **limits, **subtype, default=(default or 0) * factor, precision=precision)
    if setting.kind == "whole":
        return props.IntProperty(**common, default=default or 0, min=int(setting.low), max=int(setting.high))
    if setting.kind == "switch":
        return props.BoolProperty(**common, default=default)
    if setting.kind == "choice":
        return props.EnumProperty(**common, items=_items(setting), default=default or setting.choices()[0])
    if setting.kind in ("object", "action"):
        return props.PointerProperty(**common, type=bpy.types.Action if setting.kind == "action" else bpy.types.Object)
    return props.StringProperty(**common)


@cache
def _items(setting: Setting) -> list[tuple[str, str, str, int]]:
    labels = {name: name.replace("_", " ").title() for name in setting.choices()}
    if setting.accepts_file:
        labels[FROM_FILE] = "From File"
    return enum_items(labels)


def enum_items(labels: dict[str, str]) -> list[tuple[str, str, str, int]]:
    """A .blend stores the number, so it comes from the name and survives new choices."""
    return [(name, label, "", zlib.crc32(name.encode()) & _ENUM_BITS) for name, label in labels.items()]


def _factor(setting: Setting) -> float:
    return {"°": math.radians(1), "m": 1 / units.metres_per_unit()}.get(setting.unit, 1.0)


def _description(setting: Setting) -> str:
    units = {"h": ", in hip heights", "": "", "°": "", "m": ""}
    return setting.help + units.get(setting.unit, f", in {setting.unit}")
