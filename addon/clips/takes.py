"""Baked actions: making them, remembering how, and never losing an animator's own."""

import re
from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...core.acts.registry import ACTS
from ...core.motion.motion import Motion
from ...core.requests.clip import Output
from ...core.settings import Values
from ..rigs.rig import Rig
from ..scene import animation, arrays, compat, ownership
from ..scene.clip_record import ClipRecord, Spans
from ..scene.curves import Channel, fingerprint, write_channels
from . import conflicts, playback
from .footprints import footprints_of

_UNMOVING = 1e-4  # the most that an object's keys may differ and still count as one value


@dataclass(frozen=True)
class Clip:
    """What a bake returns."""

    action: bpy.types.Action
    summary: Values  # what was baked, in metres, seconds and degrees
    contacts: dict[str, Spans]  # each foot's frames of touch-down and lift-off
    warnings: tuple[str, ...]


def earlier_bake(armature: bpy.types.Object, name: str, kind: str) -> bpy.types.Action | None:
    """The action that a bake of this name would replace: this creature's, and used by nothing else."""
    current = animation.current_action(armature)
    own = ownership.holdings_of(armature).own
    own_names = {action.name for action in own}

    def is_replaceable(action: bpy.types.Action) -> bool:
        record = ClipRecord.peek(action)
        if record is None or record.kind != kind or action.library or action.override_library:
            return False
        if action.users - action.use_fake_user > (action == current) or ownership.sharer_of(action, armature):
            return False
        # An action that the animator has renamed or duplicated is a take that they mean to keep.
        # Appending numbers a name too, but then the creature has no action of the plain name.
        baked_as = record.action or ""
        was_numbered = _without_number(action.name) == _without_number(baked_as) and baked_as not in own_names
        was_renamed = action.name != baked_as and not was_numbered
        return name == action.name or (not was_renamed and name in (record.name, _name_today(record, armature)))

    candidates = list(filter(is_replaceable, own))
    return current if current in candidates else next(reversed(candidates), None)


def baked_record(action: bpy.types.Action | None) -> ClipRecord | None:
    """That of the act which the action is, or is a reworked copy of."""
    record = ClipRecord.peek(action)
    if record is not None and record.kind not in ACTS:
        record = record.base
    return record if record is not None and record.kind in ACTS else None


def name_of(action: bpy.types.Action) -> str:
    """The name that it was baked under, or the one that the animator has given it since."""
    record = ClipRecord.peek(action)
    return record.name if record is not None and record.action == action.name else action.name


def was_edited(action: bpy.types.Action) -> bool:
    record = ClipRecord.peek(action)
    return record is None or fingerprint(action) != record.fingerprint


def write_clip(
    rig: Rig, motion: Motion, channels: list[Channel], record: ClipRecord, output: Output, warnings: list[str]
) -> Clip:
    """`record` holds what was asked for, and its summary. The rest of it is filled in."""
    armature = rig.armature
    first = output.start_frame
    warnings = [*warnings, *playback.clear_the_way(armature)]
    action = earlier_bake(armature, record.name, record.kind)
    if action is not None and not output.replace_edited and was_edited(action):
        warnings.append(f"{action.name!r} has been edited, so it is kept, and this bake is a new action")
        action = None
    current = animation.current_action(armature)
    if current and current != action and _moves_object(current, armature):
        warnings.append(f"The keys on the object itself stay in {current.name!r}, and do not play with this action")
    playback.set_aside(armature)
    channels = channels + conflicts.covering_strips(armature, channels)
    warnings += conflicts.clear_posed(rig, channels)

    action = action or bpy.data.actions.new(record.name)
    frames = motion.all_frames + first
    # Blender's Cycles modifier can add a shift to each repeat, but not a turn.
    is_cyclic = motion.loops and bool(np.allclose(motion.advance[0], np.eye(3)))
    feet = [leg.name for leg in rig.body.legs]
    record = replace(
        record,
        action=action.name,
        armature=armature.name,
        contacts={foot: np.round(spans + first, 5).tolist() for foot, spans in zip(feet, motion.contacts, strict=True)},
        loops=motion.loops,
        cycle=motion.cycle or motion.length,
        travel=_travel_rows(motion) if motion.is_in_place else None,
        footprints=footprints_of(rig, motion),
        fingerprint=write_channels(action, armature, frames, channels, is_cyclic),
    )
    record.store(action)
    action.use_fake_user = True
    action.use_cyclic = is_cyclic
    action.use_frame_range = True
    action.frame_range = (frames[0], frames[-1])

    playback.play(armature, action)
    warnings += playback.unblend(armature)
    playback.show(armature)
    if output.fit_timeline:
        playback.fit_timeline(action)
    return Clip(action, record.summary, record.contacts, tuple(warnings))


def _without_number(name: str) -> str:
    return re.sub(r"\.\d{3,}$", "", name)


def _name_today(record: ClipRecord, armature: bpy.types.Object) -> str:
    """What a clip that was named after its armature would be called if it were baked now."""
    then = f"{record.armature} "
    return f"{armature.name} {record.name.removeprefix(then)}" if record.name.startswith(then) else ""


def _moves_object(action: bpy.types.Action, armature: bpy.types.Object) -> bool:
    """Importers key the object too, but at one value."""
    curves = (curve for curve in compat.curves_of(action, armature) if not curve.data_path.startswith("pose."))
    keys = (arrays.vectors(curve.keyframe_points, "co", 2)[:, 1] for curve in curves)
    return any(not np.allclose(values, values[:1], atol=_UNMOVING) for values in keys)


def _travel_rows(motion: Motion) -> Spans:
    return list(np.column_stack([motion.frames, motion.way.positions, motion.way.headings]).tolist())
