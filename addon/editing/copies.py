"""Copying an action with some of its channels changed."""

from typing import Any

import bpy
import numpy as np

from ...core.algebra import quaternions, rotations
from ...core.algebra.vectors import Array, norm
from ...core.motion.pose import Pose
from ...core.settings import Values
from ..clips import baking, playback, takes
from ..clips.takes import Clip
from ..rigs.bones import Bones
from ..rigs.control_rigs import place_poles, solve_controls
from ..rigs.rig import Rig
from ..scene import animation, compat, poses, records, sampling, units
from ..scene.curves import Channel, bone_channel, rotation_values, set_channel

Keyed = tuple[Array, Array]  # rotation matrices and locations


def frames_of_copy(armature: Any, source: Any, last: float | None) -> Array:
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
        before, after = (baking.finish(solve_controls(rig, pose)) for pose in (old, new))
        return changes(rig.armature, rig.bones, before[0], before[1:], after[1:])
    place_poles(rig, new)
    bones = list(range(len(rig.bones.skeleton)))
    keyed = [rig.bones.channels(*rig.to_armature(pose.rotations, pose.heads), bones) for pose in (old, new)]
    return changes(rig.armature, rig.bones, bones, keyed[0], keyed[1])


def changes(armature: Any, bones: Bones, chosen: list[int], old: Keyed, new: Keyed) -> list[Channel]:
    turned = rotations.angle_between(old[0], new[0]).max(0) > 1e-4
    shifted = norm(old[1] - new[1]).max(0) > 2e-5 * np.ptp(bones.skeleton.heads, axis=0).max()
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
    slot = source and compat.slot_for(source, armature)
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


def write_copy(
    armature: Any, source: Any, frames: Array, channels: list[Channel], record: Values, warnings: list[str]
) -> Clip:
    settings = record["settings"] | {"action": source}
    name = settings["name"] or f"{(source or armature).name} {record['kind'].replace('_', ' ')}"
    action, notes = play_copy(armature, source, name)
    for channel in channels:
        set_channel(action, armature, frames, channel)
    closes = all(np.allclose(channel.values[0], channel.values[-1], atol=1e-4) for channel in channels)
    action.use_frame_range = True
    action.frame_range = frames[0], frames[-1]
    action.use_cyclic = action.use_cyclic and closes

    base = _extended(takes.baked_record(source), source, frames, closes)
    record = {"contacts": base.get("contacts", {}), "loops": base.get("loops", False), "base": base} | record
    record |= {"name": action.name, "armature": armature.name, **takes.stored_settings(settings)}
    records.store(action, "clip", record)
    compat.assign(armature, action)  # a new action has had no slot until now
    playback.show(armature)
    if animation.is_blended(armature):
        notes.append("The action is blended with the NLA, so the result shows only in part. Set it to Replace at 100%")
    if settings["fit_timeline"]:
        playback.fit_timeline(action)
    return Clip(action, record["summary"], record["contacts"], (*warnings, *notes))


def _extended(base: Values, source: Any, frames: Array, closes: bool) -> Values:
    """What the first bake knew of its footfalls, carried on through any repeats."""
    if not base:
        return {}
    length = float(np.ptp(source.frame_range))
    repeats = max(round(np.ptp(frames) / length), 1) if length else 1
    contacts = {}
    for foot, spans in base["contacts"].items():
        rows = np.concatenate([np.reshape(spans, (-1, 2)) + length * repeat for repeat in range(repeats)])
        contacts[foot] = np.unique(rows.round(4), axis=0).tolist()
    return {
        key: base[key] for key in ("kind", "settings", "references", "summary", "travel", "cycle") if key in base
    } | {
        "contacts": contacts,
        "loops": base["loops"] and closes,
    }
