"""Copying an action with some of its channels changed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import bpy
import numpy as np

from ...core.algebra import quaternions, rotations
from ...core.algebra.vectors import Array, norm
from ...core.motion.pose import Pose
from ...core.requests.clip import AnyRequest
from ..clips import baking, playback, takes
from ..clips.takes import Clip
from ..rigs.bones import Bones
from ..rigs.control_rigs import place_poles, solve_controls
from ..rigs.rig import Rig
from ..scene import animation, compat, poses, sampling, units
from ..scene.clip_record import ClipRecord, Spans
from ..scene.curves import Channel, bone_channel, rotation_values, set_channel

Keyed = tuple[Array, Array]  # rotation matrices and locations
# Below these, a change is rounding.
_TURNED = 1e-4  # radians
_SHIFTED = 2e-5  # of the armature's extent
_CLOSED = 1e-4  # between a channel's first and last value


@dataclass(frozen=True)
class Footfalls:
    """As a clip's record has them."""

    contacts: dict[str, Spans]
    travel: Spans


@dataclass(frozen=True, eq=False)
class Rework:
    """What is to be changed in a copy of `source`."""

    source: bpy.types.Action | None
    frames: Array
    channels: list[Channel]
    summary: dict[str, float] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    footfalls: Footfalls | None = None  # in place of any that the source was baked with


def frames_of_copy(armature: bpy.types.Object, source: bpy.types.Action | None, last: float | None) -> Array:
    """The source's own. A loop is repeated until `last`, and with no source they start with the scene."""
    if source is None:
        first, end = units.scene_span()
        return sampling.whole_frames("The scene", first, max(last or end, first), None)
    frames = (
        sampling.key_frames(source, armature)
        if takes.baked_record(source)
        else sampling.even_frames(source, armature, None)
    )
    length = frames[-1] - frames[0]
    if not source.use_cyclic or last is None or last <= frames[-1] or not length:
        return frames
    repeats = np.ceil(np.ptp(sampling.whole_frames("The target", frames[0], last, None)) / length)
    return np.append(frames[:-1] + length * np.arange(repeats)[:, None], frames[0] + length * repeats)


def rig_changes(rig: Rig, old: Pose, new: Pose) -> list[Channel]:
    if rig.roles.controls:
        before = baking.finish(solve_controls(rig, old))
        after = baking.finish(solve_controls(rig, new))
        return changes(rig.armature, rig.bones, before[0], before[1:], after[1:])
    place_poles(rig, new)
    bones = list(range(len(rig.bones.skeleton)))
    keyed = [rig.bones.channels(*rig.to_armature(pose.rotations, pose.heads), bones) for pose in (old, new)]
    return changes(rig.armature, rig.bones, bones, keyed[0], keyed[1])


def changes(armature: bpy.types.Object, bones: Bones, chosen: list[int], old: Keyed, new: Keyed) -> list[Channel]:
    turned = rotations.angle_between(old[0], new[0]).max(0) > _TURNED
    shifted = norm(old[1] - new[1]).max(0) > _SHIFTED * np.ptp(bones.skeleton.heads, axis=0).max()
    channels = []
    for column, index in enumerate(chosen):
        bone = armature.pose.bones[index]
        if shifted[column] and not bones.connected[index]:
            channels.append(bone_channel(bone, "location", new[1][:, column]))
        if turned[column]:
            turns = quaternions.continuous(quaternions.from_matrix(new[0][:, column]))
            channels.append(bone_channel(bone, poses.rotation_path(bone), rotation_values(turns, bone.rotation_mode)))
    return channels


def play_copy(
    armature: bpy.types.Object, source: bpy.types.Action | None, name: str
) -> tuple[bpy.types.Action, list[str]]:
    """A copy of `source`, or else a new action, takes the current one's place. Returns it, and any warnings."""
    slot = compat.slot_for(source, armature) if source else None
    warnings = playback.clear_the_way(armature)
    takes_its_place = source is not None and source == animation.current_action(armature)
    playback.set_aside(armature)
    action = source.copy() if source else bpy.data.actions.new(name)
    action.name = name
    action.use_fake_user = True
    playback.play(armature, action, compat.same_slot(slot, action))
    if not takes_its_place:
        warnings += playback.unblend(armature)
    return action, warnings


def write_copy(armature: bpy.types.Object, rework: Rework, request: AnyRequest) -> Clip:
    source = rework.source
    frames = rework.frames
    name = request.output.name or f"{(source or armature).name} {request.kind.replace('_', ' ')}"
    action, notes = play_copy(armature, source, name)
    for channel in rework.channels:
        set_channel(action, armature, frames, channel)
    closes = all(np.allclose(each.values[0], each.values[-1], atol=_CLOSED) for each in rework.channels)
    action.use_frame_range = True
    action.frame_range = (frames[0], frames[-1])
    action.use_cyclic = action.use_cyclic and closes

    record = ClipRecord(request.kind, action.name, armature=armature.name, summary=rework.summary)
    if base := _extended(source, frames, closes):
        record = replace(record, contacts=base.contacts, loops=base.loops, base=base)
    if rework.footfalls is not None:
        record = replace(record, contacts=rework.footfalls.contacts, travel=rework.footfalls.travel, base=None)
    record.with_settings(request.as_table() | {"action": source}).store(action)
    compat.assign(armature, action)  # a new action has had no slot until now
    playback.show(armature)
    if animation.is_blended(armature):
        notes.append("The action is blended with the NLA, so the result shows only in part. Set it to Replace at 100%")
    if request.output.fit_timeline:
        playback.fit_timeline(action)
    return Clip(action, record.summary, record.contacts, (*rework.warnings, *notes))


def _extended(source: bpy.types.Action | None, frames: Array, closes: bool) -> ClipRecord | None:
    """What the first bake knew of its footfalls, carried on through any repeats."""
    base = takes.baked_record(source)
    if source is None or base is None:
        return None
    length = source.frame_range[1] - source.frame_range[0]
    repeats = max(round(np.ptp(frames) / length), 1) if length else 1
    contacts = {}
    for foot, spans in base.contacts.items():
        rows = np.concatenate([np.reshape(spans, (-1, 2)) + length * repeat for repeat in range(repeats)])
        contacts[foot] = np.unique(rows.round(4), axis=0).tolist()
    unnamed = replace(base, name="", action=None, armature="", footprints={}, fingerprint=None)
    return replace(unnamed, contacts=contacts, loops=base.loops and closes)
