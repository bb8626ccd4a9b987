"""Baked actions: making them, remembering how, and never losing an animator's own."""

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ...core.motion import Motion
from ...core.settings import Values
from ..scene import arrays, compat, poses, records
from ..scene.curves import Channel, fingerprint, write_channels


@dataclass(frozen=True)
class Clip:
    """What a bake returns."""

    action: Any
    summary: dict[str, Any]  # what was baked, in metres, seconds and degrees
    contacts: dict[str, list[list[float]]]  # each foot's frames of touch-down and lift-off
    warnings: tuple[str, ...]


def earlier_bake(armature: Any, name: str | None, kind: str) -> Any:
    """The action that a bake of this name would replace: this armature's, and used by nothing else."""
    current = armature.animation_data and armature.animation_data.action

    def is_replaceable(action: Any) -> bool:
        record = records.peek(action, "clip")
        others = action.users - action.use_fake_user - (action == current)
        mine = action == current or record.get("armature") == armature.name
        # An action that the animator has renamed is a take that they mean to keep.
        named = name == action.name or (record.get("name"), record.get("action")) == (name, action.name)
        return bool(record.get("kind") == kind and named and mine and not others and not action.library)

    candidates = [action for action in bpy.data.actions if is_replaceable(action)]
    return current if current in candidates else candidates[-1] if candidates else None


def baked_record(action: Any) -> Values:
    """That of the gait or jump which the action is, or is a reworked copy of; else empty."""
    record = records.peek(action, "clip")
    return record if record.get("kind") in ("gait", "jump") else record.get("base", {})


def name_of(action: Any) -> str:
    """The name that it was baked under, or the one that the animator has given it since."""
    record = records.peek(action, "clip")
    return str(record["name"] if record.get("action") == action.name else action.name)


def was_edited(action: Any) -> bool:
    return fingerprint(action) != records.peek(action, "clip").get("fingerprint", -1)


def write_clip(armature: Any, motion: Motion, channels: list[Channel], legs: list[str], record: Values) -> Clip:
    """`record` holds the clip's `kind`, its `settings`, and the `title` that names it if they do not."""
    settings, warnings = record["settings"], list(motion.warnings)
    first, name = settings["start_frame"], settings["name"] or record["title"]
    action = earlier_bake(armature, name, record["kind"])
    if action is not None and not settings["replace_edited"] and was_edited(action):
        warnings.append(f"{action.name!r} has been edited, so it is kept, and this bake is a new action")
        action = None
    current = armature.animation_data and armature.animation_data.action
    if current and _moves_object(current, armature):
        warnings.append(f"The keys on the object itself stay in {current.name!r}, and do not play with this action")
    action = action or bpy.data.actions.new(name)
    frames = motion.all_frames + first
    turning = motion.advance is not None and not np.allclose(motion.advance[0], np.eye(3))
    cyclic = motion.loops and not turning
    contacts = {leg: np.round(spans + first, 5).tolist() for leg, spans in zip(legs, motion.contacts, strict=True)}
    record = record | {
        "name": name,
        "action": action.name,  # Blender may have added a number
        "armature": armature.name,
        "settings": {key: value for key, value in settings.items() if key != "replace_edited"},
        "summary": motion.summary,
        "contacts": contacts,
        "loops": motion.loops,
        "cycle": motion.cycle or float(motion.frames[-1]),
        "travel": motion.travel and _travel_rows(motion.frames, *motion.travel),
        "fingerprint": write_channels(action, armature, frames, channels, cyclic),
    }
    records.store(action, "clip", record)
    action.use_fake_user, action.use_frame_range, action.use_cyclic = True, True, cyclic
    action.frame_range = frames[0], frames[-1]
    warnings += make_current(armature, action)
    if settings["fit_timeline"]:
        fit_timeline(action)
    return Clip(action, motion.summary, contacts, tuple(warnings))


def make_current(armature: Any, action: Any, clear: bool = True) -> list[str]:
    """Assign the action and clear whatever would keep it from playing. Returns what the animator should know."""
    data, notes = armature.animation_data or armature.animation_data_create(), []
    if data.use_tweak_mode:
        data.use_tweak_mode = False
        notes.append("Left NLA tweak mode, so that the new action plays")
    for track in data.nla_tracks:
        if track.is_solo:
            track.is_solo = False
            notes.append(f"NLA track {track.name!r} is no longer solo, so that the new action plays")
    if data.action and data.action != action and not data.action.library:
        data.action.use_fake_user = True  # or it would be lost on saving
    data.action_blend_type, data.action_influence = "REPLACE", 1.0
    compat.assign(armature, action)
    if armature.data.pose_position != "POSE":
        armature.data.pose_position = "POSE"
    if clear:
        poses.clear(armature)
    action.update_tag()
    armature.update_tag(refresh={"OBJECT", "DATA", "TIME"})
    bpy.context.view_layer.update()
    return notes


def fit_timeline(action: Any) -> None:
    """A loop's last key is its first again, so playback stops one frame short of it."""
    first, last = action.frame_range
    last = int(np.ceil(last - 1e-4)) - bool(records.peek(action, "clip").get("loops"))
    bpy.context.scene.frame_start, bpy.context.scene.frame_end = int(first), max(last, int(first))


def _moves_object(action: Any, armature: Any) -> bool:
    """Importers key the object too, but at one value."""
    curves = (curve for curve in compat.curves_of(action, armature) if not curve.data_path.startswith("pose."))
    keys = (arrays.vectors(curve.keyframe_points, "co", 2)[:, 1] for curve in curves)
    return any(not np.allclose(values, values[:1], atol=1e-4) for values in keys)


def _travel_rows(frames: Array, positions: Array, headings: Array) -> list[list[float]]:
    return list(np.column_stack([frames, positions, headings]).tolist())
