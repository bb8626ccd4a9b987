"""Blender properties, made from the settings' declarations."""

import math
import zlib
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import bpy

from ...core.settings import Setting, Values, is_data_file
from ..scene import units
from . import props

Update = Callable[[Any, Any], None]
_FILE = "FILE"
_SUBTYPES = {"°": {"subtype": "ANGLE"}, "m": {"unit": "LENGTH"}}


def stored() -> dict[str, set[str]]:
    """The flags of whatever the sidebar keeps on an armature: it takes no keys, and a library override may set it."""
    return {"options": set(), "override": {"LIBRARY_OVERRIDABLE"}}


def is_optional(setting: Setting) -> bool:
    """Such a setting has a tick box in the sidebar, and is worked out from the animal while that is off."""
    return setting.default is None and setting.kind in ("number", "whole", "choice")


def sidebar_properties(settings: Sequence[Setting], updater: Callable[[str], Update | None]) -> dict[str, Any]:
    """`updater` gives the callback for a property's name. Lengths are in the scene's units and angles in radians."""
    made = {}
    for setting in settings:
        common: Values = {"name": setting.label, "description": _description(setting), **stored()}
        if update := updater(setting.name):
            common["update"] = update
        made[key_of(setting)] = _sidebar_property(setting, common)
        if is_optional(setting):
            text = f"Set {setting.label} yourself"
            extra = {"update": update} if (update := updater(f"use_{setting.name}")) else {}
            made[f"use_{setting.name}"] = props.BoolProperty(name=text, description=text, **stored(), **extra)
        if setting.accepts_file:
            made[f"{setting.name}_file"] = props.StringProperty(**common | {"name": "File"}, subtype="FILE_PATH")
    return made


def operator_properties(settings: Sequence[Setting]) -> dict[str, Any]:
    """As the API takes them: metres, degrees and names. Any that a script sets override the sidebar."""
    made = {}
    for setting in settings:
        common = {"name": setting.label, "description": _description(setting), "options": {"SKIP_SAVE", "HIDDEN"}}
        kind = {"number": props.FloatProperty, "whole": props.IntProperty, "switch": props.BoolProperty}.get(
            setting.kind
        )
        default = {} if setting.default is None else {"default": setting.default}
        made[setting.name] = (kind or props.StringProperty)(**common, **default)
    return made


def sidebar_values(group: Any, settings: Sequence[Setting]) -> Values:
    values = {}
    for setting in settings:
        value = getattr(group, key_of(setting))
        if value == _FILE and setting.accepts_file:
            value = bpy.path.abspath(getattr(group, f"{setting.name}_file"))
        elif setting.kind == "files":
            value = ";".join(bpy.path.abspath(name.strip()) for name in value.split(";") if name.strip())
        elif setting.kind == "number":
            value = float(f"{value / _factor(setting):.6g}")  # single precision, so 0.1 reads as 0.1
        elif setting.kind == "object":
            value = value or getattr(group, f"{setting.name}_collection", None)
        given = value != "" and (not is_optional(setting) or getattr(group, f"use_{setting.name}"))
        values[setting.name] = value if given else None
    return values


def show_values(group: Any, settings: Sequence[Setting], values: Values, tick: bool = True) -> None:
    """Put API values into the sidebar. Without `tick`, optional ones are shown but stay automatic."""
    for setting in (setting for setting in settings if setting.name in values):
        value, key = values[setting.name], key_of(setting)
        if tick and is_optional(setting):
            setattr(group, f"use_{setting.name}", value is not None)
        if setting.kind == "object":
            _show_block(group, setting, value)
        elif setting.kind in ("text", "numbers", "files"):
            listed = (
                ("; ".join(value) if setting.kind == "files" else ", ".join(f"{x:g}" for x in value))
                if isinstance(value, list)
                else value
            )
            setattr(group, key, listed or "")
        elif setting.accepts_file and value and is_data_file(value):
            setattr(group, f"{key}_file", value)
            setattr(group, key, _FILE)
        elif value is not None:
            setattr(group, key, value * _factor(setting) if setting.kind == "number" else value)


def key_of(setting: Setting) -> str:
    return "action_name" if setting.name == "name" else setting.name  # every property group has a `name` already


def _show_block(group: bpy.types.PropertyGroup, setting: Setting, value: bpy.types.ID | str | None) -> None:
    key = key_of(setting)
    has_collection = hasattr(group, f"{key}_collection")
    if isinstance(value, str):
        holder = bpy.data.actions if _holds_action(setting) else bpy.data.objects
        value = holder.get(value) or (bpy.data.collections.get(value) if has_collection else None)
    is_collection = isinstance(value, bpy.types.Collection)
    setattr(group, key, None if is_collection else value)
    if has_collection:
        setattr(group, f"{key}_collection", value if is_collection else None)


def _sidebar_property(setting: Setting, common: dict[str, Any]) -> Any:
    default = setting.initial if setting.default is None else setting.default
    if setting.kind == "number":
        factor = math.radians(1) if setting.unit == "°" else 1.0
        # A length's limits depend on the scene's unit, so they are checked when it is used.
        limits = {"min": 0.0} if setting.unit == "m" else {"min": setting.low * factor, "max": setting.high * factor}
        subtype = _SUBTYPES.get(setting.unit, {"step": 1})
        return props.FloatProperty(
            **common, **limits, **subtype, default=default * factor, precision=3 - 2 * (setting.unit == "°")
        )
    if setting.kind == "whole":
        return props.IntProperty(**common, default=default, min=int(setting.low), max=int(setting.high))
    if setting.kind == "switch":
        return props.BoolProperty(**common, default=default)
    if setting.kind == "choice":
        return props.EnumProperty(**common, items=_items(setting), default=default or setting.choices()[0])
    if setting.kind == "object":
        return props.PointerProperty(**common, type=bpy.types.Action if _holds_action(setting) else bpy.types.Object)
    return props.StringProperty(**common)


@cache
def _items(setting: Setting) -> list[tuple[str, str, str, int]]:
    # A .blend stores the number, so it comes from the name and survives new choices.
    names = [*setting.choices(), *([_FILE] if setting.accepts_file else [])]
    labels = ["From File" if name == _FILE else name.replace("_", " ").title() for name in names]
    return [(name, label, "", zlib.crc32(name.encode()) & 0xFFFFF) for name, label in zip(names, labels, strict=True)]


def _holds_action(setting: Setting) -> bool:
    return setting.name in ("action", "take_off_pose")


def _factor(setting: Setting) -> float:
    return {"°": math.radians(1), "m": 1 / units.metres_per_unit()}.get(setting.unit, 1.0)


def _description(setting: Setting) -> str:
    units = {"h": ", in hip heights", "": "", "°": "", "m": ""}
    return setting.help + units.get(setting.unit, f", in {setting.unit}")
