"""Baked actions: making them, remembering how, and never losing an animator's own."""

import re
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ...core.motion.motion import Motion
from ...core.settings import Values
from ..rigs.rig import Rig
from ..scene import animation, arrays, compat, ownership, records, references
from ..scene.curves import Channel, fingerprint, write_channels
from . import conflicts, playback


@dataclass(frozen=True)
class Clip:
    """What a bake returns."""

    action: Any
    summary: dict[str, Any]  # what was baked, in metres, seconds and degrees
    contacts: dict[str, list[list[float]]]  # each foot's frames of touch-down and lift-off
    warnings: tuple[str, ...]


def earlier_bake(armature: bpy.types.Object, name: str, kind: str) -> bpy.types.Action | None:
    """The action that a bake of this name would replace: this creature's, and used by nothing else."""
    current = animation.current_action(armature)
    own = ownership.holdings_of(armature).own
    own_names = {action.name for action in own}

    def is_replaceable(action: bpy.types.Action) -> bool:
        record = records.peek(action, "clip")
        if record.get("kind") != kind or action.library or action.override_library:
            return False
        if action.users - action.use_fake_user > (action == current) or ownership.sharer_of(action, armature):
            return False
        # An action that the animator has renamed or duplicated is a take that they mean to keep.
        # Appending numbers a name too, but then the creature has no action of the plain name.
        baked_as = record.get("action", "")
        was_numbered = _without_number(action.name) == _without_number(baked_as) and baked_as not in own_names
        was_renamed = action.name != baked_as and not was_numbered
        return name == action.name or (not was_renamed and name in (record["name"], _name_today(record, armature)))

    candidates = list(filter(is_replaceable, own))
    return current if current in candidates else next(reversed(candidates), None)


def settings_of(record: Values) -> Values:
    """A clip's settings, with the objects that they name."""
    return references.found_again(record["settings"], record.get("references", {}))


def stored_settings(settings: Values) -> Values:
    """The part of a clip's record that `settings_of` reads."""
    kept = {key: value for key, value in settings.items() if key != "replace_edited"}
    return {"settings": references.as_names(kept), "references": references.hints_for(kept)}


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


def write_clip(rig: Rig, motion: Motion, channels: list[Channel], record: Values) -> Clip:
    """`record` holds the clip's `kind`, its `settings`, and the `title` that names it if they do not."""
    armature = rig.armature
    settings = record["settings"]
    first = settings["start_frame"]
    name = settings["name"] or record["title"]
    warnings = [*motion.warnings, *playback.clear_the_way(armature)]
    action = earlier_bake(armature, name, record["kind"])
    if action is not None and not settings["replace_edited"] and was_edited(action):
        warnings.append(f"{action.name!r} has been edited, so it is kept, and this bake is a new action")
        action = None
    current = animation.current_action(armature)
    if current and current != action and _moves_object(current, armature):
        warnings.append(f"The keys on the object itself stay in {current.name!r}, and do not play with this action")
    playback.set_aside(armature)
    channels = channels + conflicts.covering_strips(armature, channels)
    warnings += conflicts.clear_posed(rig, channels)

    action = action or bpy.data.actions.new(name)
    frames = motion.all_frames + first
    turning = motion.advance is not None and not np.allclose(motion.advance[0], np.eye(3))
    cyclic = motion.loops and not turning
    contacts = {
        leg.name: np.round(spans + first, 5).tolist() for leg, spans in zip(rig.body.legs, motion.contacts, strict=True)
    }
    record = record | {
        "name": name,
        "action": action.name,  # Blender may have added a number
        "armature": armature.name,
        **stored_settings(settings),
        "summary": motion.summary,
        "contacts": contacts,
        "loops": motion.loops,
        "cycle": motion.cycle or float(motion.frames[-1]),
        "travel": motion.travel and _travel_rows(motion.frames, *motion.travel),
        "fingerprint": write_channels(action, armature, frames, channels, cyclic),
    }
    records.store(action, "clip", record)
    action.use_fake_user = True
    action.use_cyclic = cyclic
    action.use_frame_range = True
    action.frame_range = frames[0], frames[-1]

    playback.play(armature, action)
    warnings += playback.unblend(armature)
    playback.show(armature)
    warnings += conflicts.warnings(rig, motion, first)
    if settings["fit_timeline"]:
        playback.fit_timeline(action)
    return Clip(action, motion.summary, contacts, tuple(warnings))


def _without_number(name: str) -> str:
    return re.sub(r"\.\d{3,}$", "", name)


def _name_today(record: Values, armature: bpy.types.Object) -> str:
    """What a clip that was named after its armature would be called if it were baked now."""
    then = record["armature"] + " "
    return str(armature.name + " " + record["name"].removeprefix(then) if record["name"].startswith(then) else "")


def _moves_object(action: Any, armature: Any) -> bool:
    """Importers key the object too, but at one value."""
    curves = (curve for curve in compat.curves_of(action, armature) if not curve.data_path.startswith("pose."))
    keys = (arrays.vectors(curve.keyframe_points, "co", 2)[:, 1] for curve in curves)
    return any(not np.allclose(values, values[:1], atol=1e-4) for values in keys)


def _travel_rows(frames: Array, positions: Array, headings: Array) -> list[list[float]]:
    return list(np.column_stack([frames, positions, headings]).tolist())
