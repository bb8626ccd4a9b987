"""Turning a Motion into the channels of an armature's bones, and channels into F-curves."""

import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.algebra import euler, quaternions
from ..core.algebra.vectors import Array, norm, unit
from ..core.motion import Motion, end_to_end
from . import compat
from .rig import Rig
from .sampling import rotation_path
from .scene import vectors

_BEZIER, _AUTO_CLAMPED = 2, 4  # Blender's numbers for a new key's interpolation and handles


@dataclass(frozen=True, eq=False)
class Channel:
    path: str
    group: str
    values: Array  # (keys, components)


def own_channels(rig: Rig, motion: Motion, every_bone: bool) -> tuple[list[int], Array, Array]:
    """The bones to key on a rig without controls, with their rotation matrices and locations."""
    body, real = rig.body, rig.bones.skeleton.parents
    bones = sorted(range(len(real)) if every_bone else body.moving | _loose(rig))
    rotations, locations = rig.bones.channels(*rig.to_armature(motion.pose.rotations, motion.pose.heads), bones)
    rotations[:, np.isin(bones, _left_to_ik(rig.armature))] = np.eye(3)
    return bones, rotations, locations


def _left_to_ik(armature: Any) -> list[int]:
    """An artist's IK chain with locked axes solves well from rest, and badly from a pose that breaks its locks."""
    bones, found = armature.pose.bones, []
    for bone in bones:
        for ik in (
            constraint
            for constraint in bone.constraints
            if constraint.type == "IK" and constraint.target and not constraint.mute
        ):
            chain = [bone, *bone.parent_recursive][: ik.chain_count or None]
            if ik.influence == 1 and any(link.lock_ik_x or link.lock_ik_z for link in chain):
                found += [bones.find(link.name) for link in chain]
    return found


def motion_channels(
    rig: Rig, motion: Motion, solved: tuple[list[int], Array, Array], every_bone: bool
) -> list[Channel]:
    """Rotations for each of the `solved` bones, and locations for those that can leave their place."""
    body, real, (bones, rotations, locations) = rig.body, rig.bones.skeleton.parents, solved
    sliding = (
        _loose(rig) | {leg.blade for leg in body.legs} | {bone for bone in body.trunk if real[bone] not in body.trunk}
    )
    turns, channels = quaternions.continuous(quaternions.from_matrix(rotations)), []
    for column, bone in enumerate(bones):
        pose_bone = rig.armature.pose.bones[bone]
        if real[bone] < 0 and motion.repeats > 1:
            travel, location = _travelling(rig, motion, bone)
            turn = rotation_values(quaternions.continuous(quaternions.from_matrix(travel)), pose_bone.rotation_mode)
        else:
            turn = _repeated(rotation_values(turns[:, column], pose_bone.rotation_mode), motion.repeats)
            location = _repeated(locations[:, column], motion.repeats)
        if (every_bone or bone in sliding) and not rig.bones.connected[bone]:
            channels.append(bone_channel(pose_bone, "location", location))
        channels.append(bone_channel(pose_bone, rotation_path(pose_bone), turn))
    return channels


def _loose(rig: Rig) -> set[int]:
    """The bones that do not simply ride on their parents in the armature."""
    pairs = zip(rig.body.skeleton.parents, rig.bones.skeleton.parents, rig.bones.inherits_rotation, strict=True)
    return {bone for bone, (parent, real, inherits) in enumerate(pairs) if parent != real or parent < 0 or not inherits}


def bone_channel(pose_bone: Any, name: str, values: Array) -> Channel:
    return Channel(pose_bone.path_from_id(name), pose_bone.name, values)


def rotation_values(turns: Array, mode: str) -> Array:
    """Continuous quaternions in a bone's rotation mode."""
    if mode == "QUATERNION":
        return turns
    if mode != "AXIS_ANGLE":
        return euler.continuous(quaternions.to_matrix(turns), mode)
    # The axis is kept on one side and the angle changes sign, so that passing through rest is smooth.
    sines = norm(turns[:, 1:])
    moving = sines > 1e-6
    latest = np.maximum.accumulate(np.where(moving, np.arange(len(turns)), np.argmax(moving)))
    axes = (
        quaternions.continuous(unit(turns[latest, 1:])) if moving.any() else np.tile([0.0, 1.0, 0.0], (len(turns), 1))
    )
    return np.column_stack([2 * np.unwrap(np.arctan2((turns[:, 1:] * axes).sum(1), turns[:, 0])), axes])


def write_channels(action: Any, owner: Any, frames: Array, channels: list[Channel], cyclic: bool) -> int:
    """Replace the action's curves with these. Returns their `fingerprint`."""
    writer, checksum = compat.CurveWriter(action, owner), 0
    writer.curves.clear()
    for channel in channels:
        for index, values in enumerate(channel.values.T):
            curve = _new_curve(writer, channel, index, cyclic)
            checksum += zlib.crc32(_add_keys(curve, frames, values).data)
    return checksum


def set_channel(action: Any, owner: Any, frames: Array, channel: Channel) -> None:
    """Replace one channel's keys. Its modifiers and the action's other curves stay."""
    writer = compat.CurveWriter(action, owner)
    for index, values in enumerate(channel.values.T):
        curve = writer.curves.find(channel.path, index=index) or _new_curve(writer, channel, index, action.use_cyclic)
        if len(curve.keyframe_points) == len(frames) and np.allclose(
            vectors(curve.keyframe_points, "co", 2)[:, 0], frames
        ):
            _move_keys(curve, values)
        else:
            curve.keyframe_points.clear()
            _add_keys(curve, frames, values)


def _new_curve(writer: compat.CurveWriter, channel: Channel, index: int, cyclic: bool) -> Any:
    curve = writer.new(channel.path, index, channel.group)
    if cyclic:
        # This also makes the handles at the two ends meet, so that velocity is continuous there.
        cycles = curve.modifiers.new("CYCLES")
        if channel.path.endswith("location"):
            cycles.mode_before = cycles.mode_after = "REPEAT_OFFSET"
    return curve


def _add_keys(curve: Any, frames: Array, values: Array) -> Array:
    points = np.empty((len(frames), 2), dtype=np.float32)
    points[:, 0], points[:, 1] = frames, values
    curve.keyframe_points.add(len(frames))
    curve.keyframe_points.foreach_set("co", points.ravel())
    curve.update()
    return points


def _move_keys(curve: Any, values: Array) -> None:
    """Each keeps its interpolation and handles."""
    keys = curve.keyframe_points
    shift = np.outer(values - vectors(keys, "co", 2)[:, 1], [0.0, 1.0])
    for name in ("co", "handle_left", "handle_right"):
        keys.foreach_set(name, (vectors(keys, name, 2) + shift).astype(np.float32).ravel())
    curve.update()


def fingerprint(action: Any) -> int | None:
    """A checksum of the keys, or None if any has a handle or interpolation that an animator chose."""
    checksum = 0
    for curve in compat.all_curves(action):
        keys = curve.keyframe_points
        points, kinds = np.empty(2 * len(keys), dtype=np.float32), np.empty(len(keys), dtype=np.int32)
        for name, usual in (
            ("interpolation", _BEZIER),
            ("handle_left_type", _AUTO_CLAMPED),
            ("handle_right_type", _AUTO_CLAMPED),
        ):
            keys.foreach_get(name, kinds)
            if (kinds != usual).any():
                return None
        if any(modifier.type != "CYCLES" for modifier in curve.modifiers):
            return None
        keys.foreach_get("co", points)
        checksum += zlib.crc32(points.data)
    return checksum


def _repeated(values: Array, repeats: int) -> Array:
    return values if repeats == 1 else end_to_end(np.broadcast_to(values, (repeats, *values.shape)))


def _travelling(rig: Rig, motion: Motion, bone: int) -> tuple[Array, Array]:
    """The channels of a bone with no parent, which differ from one repeat to the next."""
    turns, heads = rig.to_armature(*motion.repeated([bone]), [bone])
    shape = len(turns), len(rig.bones.skeleton)
    rotations, locations = rig.bones.channels(
        np.broadcast_to(turns, (*shape, 3, 3)), np.broadcast_to(heads, (*shape, 3)), [bone]
    )
    return rotations[:, 0], locations[:, 0]
