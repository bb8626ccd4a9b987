"""What the sidebar holds: settings on each armature and on the scene, and Live Update."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bpy

from ...core.analysis.strides import ANALYZE
from ...core.anatomy.creature import CREATURE, SHAPE
from ...core.errors import GaitwrightError
from ...core.joints.estimate import ESTIMATE
from ...core.requests.clip import POLISH
from ...core.settings import Setting, Values
from ..clips import baking, takes
from ..scene import compat, records
from . import props
from .properties import Update, is_optional, show_values, sidebar_properties, sidebar_values, stored

SECTIONS: dict[str, Sequence[Setting]] = {
    **{kind: [s for s in settings if s.name != "replace_edited"] for kind, settings in baking.SETTINGS.items()},
    "shape": SHAPE,
    "joints": ESTIMATE,
    "polish": POLISH[:1],
    "analysis": ANALYZE,
}
NEW_CREATURE = [setting for setting in CREATURE if setting.name in ("species", "mesh", "hip_height")]
# Setting one of a group turns the others off.
_RIVALS: dict[str, list[tuple[str, ...]]] = {
    "gait": [("speed", "froude", "speed_keys"), ("stride_length", "cycle_frames"), ("duty_factor", "duty_factors")],
    "jump": [("speed", "distance", "target", "to_cursor"), ("speed", "height"), ("pitch", "take_off_pose")],
    "shape": [("hip_height", "snout_vent")],
}
_PARTS = ("root", "trunk", "neck", "head", "tail")
# An override may add rows of its own, which are told apart by their place, since names repeat.
_ROWS = {"LIBRARY_OVERRIDABLE", "USE_INSERTION", "NO_PROPERTY_NAME"}
_syncing = False


def values_for(armature: Any, section: str, overrides: Values | None = None) -> Values:
    """The sidebar's settings, as the API takes them."""
    values = sidebar_values(getattr(armature.gaitwright, section), SECTIONS[section])
    if section == "gait" and armature.gaitwright.gait.use_keyed_speed:
        values |= {"speed": None, "froude": None, "speed_keys": _keyed_speed()}
    for name in overrides or {}:
        values |= dict.fromkeys(_rivals(section, name))
    return values | (overrides or {})


def show(armature: Any, section: str, values: Values) -> None:
    with _without_updates():
        show_values(getattr(armature.gaitwright, section), SECTIONS[section], values)


def show_result(armature: Any, clip: takes.Clip) -> None:
    """Automatic settings display what the bake used, as a start for changing them."""
    group, summary = armature.gaitwright.gait, clip.summary
    used = summary.get("style", {}) | {
        key: summary[key] for key in ("speed", "froude", "stride_length") if key in summary
    }
    if records.peek(clip.action, "clip")["kind"] == "gait":
        automatic = {name: value for name, value in used.items() if not getattr(group, f"use_{name}")}
        with _without_updates():
            show_values(group, SECTIONS["gait"], automatic, tick=False)
    armature.gaitwright.message = " ".join(f"{warning}." for warning in clip.warnings)


def show_mapping(armature: Any, mapping: Values) -> None:
    rows = armature.gaitwright.body
    clear_rows(rows, "bone")
    for part, bones in ({key: mapping[key] for key in _PARTS} | mapping["legs"]).items():
        for bone in bones if isinstance(bones, list) and bones else [bones or ""]:
            row = rows.add()
            row.name, row.bone = part, bone


def clear_rows(rows: bpy.types.bpy_prop_collection, field: str) -> None:
    """An override cannot remove the rows that its library has, so those are left blank."""
    rows.clear()
    for row in rows:
        setattr(row, field, "")


def shown_mapping(armature: Any) -> Values:
    parts: dict[str, list[str]] = {}
    for row in armature.gaitwright.body:
        parts.setdefault(row.name, []).extend([row.bone] * bool(row.bone))
    mapping: Values = {key: parts.pop(key, []) for key in _PARTS} if parts else {}
    facing = armature.gaitwright.facing
    return mapping | {"legs": parts, "facing": None if facing == "auto" else facing}


def current_armature(context: Any) -> Any:
    """The one that the sidebar shows, or None."""
    thing = context.view_layer.objects.active
    return thing and (thing if thing.type == "ARMATURE" else thing.find_armature())


def current_clip(armature: Any) -> Values:
    return records.peek(armature.animation_data and armature.animation_data.action, "clip")


def prepare_overrides() -> None:
    """Blender 5 saves an override's settings only if what it overrides has the same groups. Reading one makes it."""
    for thing in bpy.data.objects:
        if thing.type == "ARMATURE" and thing.override_library:
            for holder in (thing, thing.override_library.reference):
                for section in SECTIONS:
                    getattr(holder.gaitwright, section)


def _rivals(section: str, name: str) -> list[str]:
    return [other for group in _RIVALS.get(section, ()) if name in group for other in group if other != name]


def _keyed_speed() -> list[float]:
    data, owner = bpy.context.scene.animation_data, bpy.context.scene
    curves = compat.curves_of(data.action, owner) if data and data.action else ()
    curve = next((curve for curve in curves if curve.data_path == "gaitwright.speed"), None)
    if curve is None or len(curve.keyframe_points) < 2:
        raise GaitwrightError("Keyed Speed needs two keys. Hover over it and press I at each frame")
    first, last = curve.range()
    return [x for frame in range(int(first), int(last) + 1) for x in (frame, curve.evaluate(frame))]


@contextmanager
def _without_updates() -> Iterator[None]:
    global _syncing
    before, _syncing = _syncing, True
    try:
        yield
    finally:
        _syncing = before


def _updater(section: str, settings: Sequence[Setting], key: str) -> Update:
    name, optional = key.removeprefix("use_"), {setting.name for setting in settings if is_optional(setting)}

    def update(group: Any, context: Any) -> None:
        if _syncing:
            return
        with _without_updates():
            if key in optional:
                setattr(group, f"use_{key}", True)
            for rival in _rivals(section, name) if name not in optional or getattr(group, f"use_{name}") else ():
                if rival in optional and (name in optional or getattr(group, name)):
                    setattr(group, f"use_{rival}", False)
        if section in ("gait", "jump") and group.id_data.gaitwright.live_update:
            _bake_live(group.id_data, section)

    return update


def _bake_live(armature: Any, kind: str) -> None:
    if current_clip(armature).get("kind") == kind and takes.was_edited(armature.animation_data.action):
        armature.gaitwright.message = "Live Update waits, because this action's keys were edited. Press Bake."
        return
    try:
        bake = baking.gait_bake if kind == "gait" else baking.jump_bake
        show_result(armature, baking.finish(bake(armature, values_for(armature, kind))))
    except GaitwrightError as error:
        armature.gaitwright.message = f"{error}."


def _group(section: str, settings: Sequence[Setting], **more: Any) -> Any:
    annotations = sidebar_properties(settings, lambda key: _updater(section, settings, key)) | more
    if "ground" in annotations:
        annotations["ground_collection"] = props.PointerProperty(
            name="Or Collection",
            description="A collection of meshes as the ground",
            type=bpy.types.Collection,
            **stored(),
        )
    return type(
        f"Gaitwright{section.title().replace('_', '')}", (bpy.types.PropertyGroup,), {"__annotations__": annotations}
    )


def _switch(name: str, text: str) -> Any:
    return props.BoolProperty(name=name, description=text, **stored())


_EXTRAS = {
    "gait": {"use_keyed_speed": _switch("Keyed Speed", "Take the speed from the keys on the field beside this")},
    "analysis": {"scene_range": _switch("Scene Range", "Use only the strides in the scene's frame range")},
    "joints": {
        "all_actions": _switch("All Actions", "Pool every action that moves this armature"),
        "selected_only": _switch("Selected Bones", "Estimate the selected bones only"),
        "scene_range": _switch("Scene Range", "Use only the scene's frame range"),
    },
}
_GROUPS = {section: _group(section, settings, **_EXTRAS.get(section, {})) for section, settings in SECTIONS.items()}
_NewCreature = _group("new", NEW_CREATURE)


class GaitwrightBonePair(bpy.types.PropertyGroup):
    __annotations__ = {
        "target": props.StringProperty(
            name="Target Bone", description="The bone that takes this one's limits", **stored()
        )
    }


class GaitwrightBodyBone(bpy.types.PropertyGroup):
    __annotations__ = {
        "bone": props.StringProperty(name="Bone", description="Clear it to take the bone out of this part", **stored())
    }


class GaitwrightArmature(bpy.types.PropertyGroup):
    __annotations__ = {
        **{section: props.PointerProperty(type=group, **stored()) for section, group in _GROUPS.items()},
        "live_update": _switch("Live Update", "Bake again whenever a setting changes"),
        "message": props.StringProperty(**stored()),
        "joint_index": props.IntProperty(name="Joint", **stored()),
        "show_limits": _switch("Show Limits", "Draw each joint's range in the viewport"),
        "show_footprints": _switch("Show Footprints", "Draw where each foot lands"),
        "transfer_to": props.PointerProperty(
            name="To",
            description="The armature that takes these limits",
            type=bpy.types.Object,
            poll=lambda _, thing: thing.type == "ARMATURE",
            **stored(),
        ),
        "bone_map": props.CollectionProperty(type=GaitwrightBonePair, override=_ROWS),
        "body": props.CollectionProperty(type=GaitwrightBodyBone, override=_ROWS),  # each is named after its part
        "body_index": props.IntProperty(name="Bone", **stored()),
        "facing": props.EnumProperty(
            name="Facing",
            description="The world axis that it faces",
            items=[(key, key.upper() if key != "auto" else "Auto", "") for key in ("auto", "-y", "+y", "-x", "+x")],
            **stored(),
        ),
        "bone_map_index": props.IntProperty(name="Bone", **stored()),
    }


class GaitwrightScene(bpy.types.PropertyGroup):
    __annotations__ = {
        "new": props.PointerProperty(type=_NewCreature),
        # On the scene, because keys on the armature would go with the action that a bake replaces.
        "speed": props.FloatProperty(name="Keyed Speed", description="Speed over time, in m/s", default=1.0),
    }


CLASSES = [*_GROUPS.values(), _NewCreature, GaitwrightBonePair, GaitwrightBodyBone, GaitwrightArmature, GaitwrightScene]
