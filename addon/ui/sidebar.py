"""Reading and showing the sidebar's settings, and Live Update."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bpy

from ...core.acts.registry import ACTS, SEQUENCE
from ...core.acts.sequence.settings import Extent
from ...core.analysis.strides import ANALYZE
from ...core.anatomy.creature import CREATURE, SHAPE
from ...core.errors import GaitwrightError
from ...core.joints.estimate import ESTIMATE
from ...core.requests.clip import KINDS, AnyRequest, Polish, declared_for, request_for
from ...core.settings import Setting, Values
from ..clips import baking, takes
from ..scene import compat
from ..scene.clip_record import ClipRecord
from . import step_list
from .properties import Update, is_optional, show_values, sidebar_values

SECTIONS: dict[str, Sequence[Setting]] = {
    **{kind: [each for each in declared_for(kind) if each.name != "replace_edited"] for kind in KINDS},
    "shape": SHAPE,
    "joints": ESTIMATE,
    "polish": [Polish.declaration("reduce_keys")],
    "analysis": ANALYZE,
}
NEW_CREATURE = [setting for setting in CREATURE if setting.name in ("species", "mesh", "hip_height")]
# Setting one of a group turns the others off.
_RIVALS = {kind: settings.RIVALS for kind, settings in KINDS.items()} | {"shape": (("hip_height", "snout_vent"),)}
_RIVALS |= {f"{name}_step": act.settings.RIVALS + Extent.RIVALS for name, act in SEQUENCE.acts.items()}
_PARTS = ("root", "trunk", "neck", "head", "tail", "loose")
_syncing = False


def held_by(owner: bpy.types.Object | bpy.types.Scene | None) -> Any:
    """The property group that the add-on gives an armature or a scene. It is made from data, so it has no type."""
    return owner.gaitwright


def values_for(armature: bpy.types.Object, section: str, overrides: Values | None = None) -> Values:
    """The sidebar's settings, as the API takes them."""
    group = getattr(held_by(armature), section)
    values = sidebar_values(group, SECTIONS[section])
    if section == SEQUENCE.name:
        values[section] = step_list.tables_in(group.steps)
    if getattr(group, "use_keyed_speed", False):
        values |= {"speed": None, "froude": None, "speed_keys": _keyed_speed()}
    for name in overrides or {}:
        values |= dict.fromkeys(_rivals(section, name))
    return values | (overrides or {})


def request_of(armature: bpy.types.Object, kind: str, overrides: Values | None = None) -> AnyRequest:
    return request_for(kind, values_for(armature, kind, overrides))


def show(armature: bpy.types.Object, section: str, values: Values) -> None:
    with without_updates():
        if section == SEQUENCE.name and section in values:
            step_list.show_tables(held_by(armature).steps.steps, values[section] or [])
        show_values(getattr(held_by(armature), section), SECTIONS[section], values)


def show_result(armature: bpy.types.Object, clip: takes.Clip) -> None:
    """Automatic settings display what the bake used, as a start for changing them."""
    kind = ClipRecord.load(clip.action).kind
    group = getattr(held_by(armature), kind)
    chosen = ACTS[kind].chosen(clip.summary)
    automatic = {name: value for name, value in chosen.items() if not getattr(group, f"use_{name}")}
    with without_updates():
        show_values(group, SECTIONS[kind], automatic, tick=False)
    held_by(armature).message = " ".join(f"{warning}." for warning in clip.warnings)


def show_mapping(armature: bpy.types.Object, mapping: Values) -> None:
    """A part with no bone gets a blank row, to be filled in."""
    rows = held_by(armature).body
    clear_rows(rows, "bone")
    for part, bones in ({key: mapping[key] for key in _PARTS} | mapping["legs"]).items():
        for bone in bones if isinstance(bones, list) and bones else [bones or ""]:
            row = rows.add()
            row.name = part
            row.bone = bone


def clear_rows(rows: "bpy.types.bpy_prop_collection_idprop[bpy.types.PropertyGroup]", field: str) -> None:
    """An override cannot remove the rows that its library has, so those are left blank."""
    rows.clear()
    for row in rows:
        setattr(row, field, "")


def shown_mapping(armature: bpy.types.Object) -> Values:
    parts: dict[str, list[str]] = {}
    for row in held_by(armature).body:
        bones = parts.setdefault(row.name, [])
        if row.bone:
            bones.append(row.bone)
    mapping = {key: parts.pop(key) for key in _PARTS if key in parts}
    facing = held_by(armature).facing
    return {**mapping, "legs": parts, "facing": None if facing == "auto" else facing}


def current_armature(context: bpy.types.Context) -> bpy.types.Object | None:
    """The one that the sidebar shows."""
    thing = context.view_layer.objects.active
    if thing is None or thing.type == "ARMATURE":
        return thing
    return thing.find_armature()


def current_clip(armature: bpy.types.Object) -> ClipRecord | None:
    return ClipRecord.peek(armature.animation_data.action) if armature.animation_data else None


def shows_edited_clip(armature: bpy.types.Object) -> bool:
    return current_clip(armature) is not None and takes.was_edited(compat.present(armature.animation_data.action))


def prepare_overrides() -> None:
    """Blender 5 saves an override's settings only if what it overrides has the same groups. Reading one makes it."""
    for thing in bpy.data.objects:
        if thing.type == "ARMATURE" and thing.override_library:
            for holder in (thing, thing.override_library.reference):
                for section in SECTIONS:
                    getattr(holder.gaitwright, section)
                for row in holder.gaitwright.steps.steps:
                    step_list.settings_of(row)


def updater(section: str, settings: Sequence[Setting], key: str) -> Update:
    """What happens when the animator changes the property `key`, which is a setting or its tick box."""
    name = key.removeprefix("use_")
    optional = {setting.name for setting in settings if is_optional(setting)}

    def update(group: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
        if _syncing:
            return
        with without_updates():
            if key in optional:
                setattr(group, f"use_{key}", True)
            is_given = getattr(group, f"use_{name}") if name in optional else getattr(group, name, None)
            if is_given:
                for rival in optional.intersection(_rivals(section, name)):
                    setattr(group, f"use_{rival}", False)
        if isinstance(group.id_data, bpy.types.Object):
            update_live(group.id_data, SEQUENCE.name if section.endswith("_step") else section)

    return update


def update_live(armature: bpy.types.Object, kind: str) -> None:
    if kind not in ACTS or not held_by(armature).live_update:
        return
    if shows_edited_clip(armature) and current_clip(armature).kind == kind:
        held_by(armature).message = "Live Update waits, because this action's keys were edited. Press Bake."
        return
    try:
        show_result(armature, baking.finish(baking.bake(armature, request_of(armature, kind))))
    except GaitwrightError as error:
        held_by(armature).message = f"{error}."


def _keyed_speed() -> list[float]:
    scene = compat.present(bpy.context.scene)
    data = scene.animation_data
    curves = compat.curves_of(data.action, scene) if data and data.action else ()
    curve = next((curve for curve in curves if curve.data_path == "gaitwright.speed"), None)
    if curve is None or len(curve.keyframe_points) < 2:
        raise GaitwrightError("Keyed Speed needs two keys. Hover over it and press I at each frame")
    span = curve.range()
    return [number for frame in range(int(span[0]), int(span[1]) + 1) for number in (frame, curve.evaluate(frame))]


def _rivals(section: str, name: str) -> list[str]:
    return [other for group in _RIVALS.get(section, ()) if name in group for other in group if other != name]


@contextmanager
def without_updates() -> Iterator[None]:
    global _syncing
    before = _syncing
    _syncing = True
    try:
        yield
    finally:
        _syncing = before
