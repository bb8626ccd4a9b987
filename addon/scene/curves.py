"""Writing F-curves."""

import zlib
from dataclasses import dataclass
from typing import cast

import bpy
import numpy as np

from ...core.algebra import euler, quaternions
from ...core.algebra.vectors import Array, norm, unit
from . import animation, compat
from .arrays import vectors

# Blender's numbers for how a new key is shaped.
_BEZIER = 2
_AUTO_CLAMPED = 4
_NEW_KEY = {"interpolation": _BEZIER, "handle_left_type": _AUTO_CLAMPED, "handle_right_type": _AUTO_CLAMPED}
_LEAST_SINE = 1e-6  # of half a turn that has an axis; about what single precision resolves


@dataclass(frozen=True, eq=False)
class Channel:
    path: str
    group: str
    values: Array  # (keys, components)


def bone_channel(pose_bone: bpy.types.PoseBone, name: str, values: Array) -> Channel:
    return Channel(pose_bone.path_from_id(name), pose_bone.name, values)


def rotation_values(turns: Array, mode: str) -> Array:
    """Continuous quaternions in a bone's rotation mode."""
    if mode == "QUATERNION":
        return turns
    if mode != "AXIS_ANGLE":
        return euler.continuous(quaternions.to_matrix(turns), mode)
    # The axis is kept on one side and the angle changes sign, so that passing through rest is smooth.
    sines = norm(turns[:, 1:])
    moving = sines > _LEAST_SINE
    if moving.any():
        latest = np.maximum.accumulate(np.where(moving, np.arange(len(turns)), np.argmax(moving)))
        axes = quaternions.continuous(unit(turns[latest, 1:]))
    else:
        axes = np.tile([0.0, 1.0, 0.0], (len(turns), 1))
    half_angles = np.arctan2((turns[:, 1:] * axes).sum(1), turns[:, 0])
    return np.column_stack([2 * np.unwrap(half_angles), axes])


def write_channels(
    action: bpy.types.Action, owner: bpy.types.ID, frames: Array, channels: list[Channel], cyclic: bool
) -> int:
    """Replace the action's curves with these. Returns their `fingerprint`."""
    writer = compat.CurveWriter(action, owner)
    writer.curves.clear()
    checksum = 0
    for channel in channels:
        for index, values in enumerate(channel.values.T):
            curve = _new_curve(writer, channel, index, cyclic)
            checksum += zlib.crc32(_add_keys(curve, frames, values).data)
    return checksum


def set_channel(action: bpy.types.Action, owner: bpy.types.ID, frames: Array, channel: Channel) -> None:
    """Make one channel play these values. The action's other curves stay.

    The values are what is to be seen, so a muted curve is unmuted, and modifiers that would add to them are muted.
    """
    writer = compat.CurveWriter(action, owner)
    for index, values in enumerate(channel.values.T):
        curve = writer.curves.find(channel.path, index=index) or _new_curve(writer, channel, index, action.use_cyclic)
        _expose(curve)
        if _is_keyed_at(curve, frames):
            _move_keys(curve, values)
        else:
            curve.keyframe_points.clear()
            _add_keys(curve, frames, values)


def is_altered(curve: bpy.types.FCurve) -> bool:
    """Whether the animator has made it play something other than its keys."""
    return bool(curve.mute or (curve.group and curve.group.mute) or animation.shaping_modifiers(curve))


def _is_keyed_at(curve: bpy.types.FCurve, frames: Array) -> bool:
    keys = curve.keyframe_points
    return len(keys) == len(frames) and np.allclose(vectors(keys, "co", 2)[:, 0], frames)


def _expose(curve: bpy.types.FCurve) -> None:
    if curve.group and curve.group.mute:
        curve.group.mute = False
        for sibling in curve.group.channels:
            sibling.mute = True
    curve.mute = False
    for modifier in animation.shaping_modifiers(curve):
        modifier.mute = True


def _new_curve(writer: compat.CurveWriter, channel: Channel, index: int, cyclic: bool) -> bpy.types.FCurve:
    curve = writer.new(channel.path, index, channel.group)
    if cyclic:
        # This also makes the handles at the two ends meet, so that velocity is continuous there.
        cycles = cast(bpy.types.FModifierCycles, curve.modifiers.new("CYCLES"))
        if channel.path.endswith("location"):
            cycles.mode_before = "REPEAT_OFFSET"
            cycles.mode_after = "REPEAT_OFFSET"
    return curve


def _add_keys(curve: bpy.types.FCurve, frames: Array, values: Array) -> Array:
    points = np.empty((len(frames), 2), dtype=np.float32)
    points[:, 0] = frames
    points[:, 1] = values
    curve.keyframe_points.add(len(frames))
    curve.keyframe_points.foreach_set("co", points.ravel())
    curve.update()
    return points


def _move_keys(curve: bpy.types.FCurve, values: Array) -> None:
    """Each keeps its interpolation and handles."""
    keys = curve.keyframe_points
    shift = np.outer(values - vectors(keys, "co", 2)[:, 1], [0.0, 1.0])
    for name in ("co", "handle_left", "handle_right"):
        keys.foreach_set(name, (vectors(keys, name, 2) + shift).astype(np.float32).ravel())
    curve.update()


def fingerprint(action: bpy.types.Action) -> int | None:
    """A checksum of the keys, or None if an animator has changed a handle, an interpolation or how a curve plays."""
    checksum = 0
    for curve in compat.all_curves(action):
        if not _is_as_written(curve):
            return None
        points = np.empty(2 * len(curve.keyframe_points), dtype=np.float32)
        curve.keyframe_points.foreach_get("co", points)
        checksum += zlib.crc32(points.data)
    return checksum


def _is_as_written(curve: bpy.types.FCurve) -> bool:
    """In all but where its keys are."""
    keys = curve.keyframe_points
    kinds = np.empty(len(keys), dtype=np.int32)
    for name, usual in _NEW_KEY.items():
        keys.foreach_get(name, kinds)
        if (kinds != usual).any():
            return False
    if is_altered(curve) or curve.extrapolation != "CONSTANT":
        return False
    return all(modifier.type == "CYCLES" and not modifier.mute for modifier in curve.modifiers)
