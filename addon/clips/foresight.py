"""Working out bones' turns from an action's curves, many times faster than Blender can play them."""

from collections.abc import Iterator

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.vectors import Array
from ..rigs.rig import Rig
from ..scene import animation, arrays, compat, lookup, poses, sampling

# Blender's numbers for a key's interpolation.
_LINEAR = 1
_BEZIER = 2

# Set by trial.
_STILL = 1e-5  # in a curve's own units
_EVEN_HANDLES = 0.01  # of the time between two keys: how far a handle may be from a third of the way


class Curve:
    """An F-curve that answers for many frames at once."""

    def __init__(self, curve: bpy.types.FCurve) -> None:
        self._curve = curve
        keys = curve.keyframe_points
        self._times, values = arrays.vectors(keys, "co", 2).T
        leaving = arrays.vectors(keys, "handle_right", 2)[:-1]
        arriving = arrays.vectors(keys, "handle_left", 2)[1:]
        kinds = np.empty(len(keys), dtype=np.int32)
        keys.foreach_get("interpolation", kinds)
        kinds = kinds[:-1]

        spans = np.diff(self._times)
        straying = np.maximum(
            np.abs(leaving[:, 0] - self._times[:-1] - spans / 3), np.abs(self._times[1:] - arriving[:, 0] - spans / 3)
        )
        is_bezier = (kinds == _BEZIER) & (straying <= _EVEN_HANDLES * spans)
        is_modified = not all(map(_only_repeats, curve.modifiers))
        # Between these keys the value is a cubic in time. Blender is asked for the rest.
        self._is_cubic = (is_bezier | (kinds == _LINEAR)) & (spans > 0) & (not is_modified)
        straight = np.linspace(values[:-1], values[1:], 4)
        self._controls = np.where(is_bezier, [values[:-1], leaving[:, 1], arriving[:, 1], values[1:]], straight)
        self.is_still = not is_modified and len(keys) > 0 and np.ptp([*values, *self._controls.ravel()]) < _STILL

    def at(self, frames: Array) -> Array:
        spans = np.searchsorted(self._times, frames, side="right") - 1
        known = (spans >= 0) & (spans < len(self._is_cubic))
        known[known] = self._is_cubic[spans[known]]
        spans = spans[known]
        done = (frames[known] - self._times[spans]) / (self._times[spans + 1] - self._times[spans])
        left = 1 - done
        start, leaving, arriving, end = self._controls[:, spans]
        early = left * left * (left * start + 3 * done * leaving)
        late = done * done * (3 * left * arriving + done * end)
        values = np.empty(len(frames))
        values[known] = early + late
        values[~known] = [self._curve.evaluate(frame) for frame in frames[~known].tolist()]
        return values


class Foresight:
    """The turns that an action gives a rig which nothing else moves."""

    def __init__(self, rig: Rig, curves: dict[tuple[str, int], Curve]) -> None:
        self._rig = rig
        self._curves = curves
        self._unkeyed = {
            bone.name: np.array(getattr(bone, poses.rotation_path(bone))) for bone in rig.armature.pose.bones
        }

    @classmethod
    def of(cls, rig: Rig, action: bpy.types.Action) -> "Foresight | None":
        """While the action plays alone. None if a constraint, a driver or the object's motion may turn a bone."""
        armature = rig.armature
        if lookup.may_move(armature) or not is_plain(armature):
            return None
        curves = {(curve.data_path, curve.array_index): Curve(curve) for curve in _playing_curves(action, armature)}
        rotations = {bone.path_from_id(poses.rotation_path(bone)) for bone in armature.pose.bones}
        if not all(curve.is_still for (path, _), curve in curves.items() if path not in rotations):
            return None
        return cls(rig, curves)

    def turns(self, frames: Array) -> Array:
        """(frames, bones, 4): each bone's turn from rest, in armature space."""
        bones = self._rig.bones
        turns = np.empty((len(bones.skeleton), len(frames), 4))
        for index in bones.skeleton.order:
            own = self._keyed(self._rig.armature.pose.bones[index], frames)
            turns[index, :, 0] = own[:, 0]
            turns[index, :, 1:] = own[:, 1:] @ bones.axes[index].T
            parent = bones.skeleton.parents[index]
            if parent >= 0 and bones.inherits_rotation[index]:
                turns[index] = quaternions.multiply(turns[parent], turns[index])
        return turns.swapaxes(0, 1)

    def _keyed(self, bone: bpy.types.PoseBone, frames: Array) -> Array:
        name = poses.rotation_path(bone)
        values = np.tile(self._unkeyed[bone.name], (len(frames), 1))
        for index in range(values.shape[1]):
            if curve := self._curves.get((bone.path_from_id(name), index)):
                values[:, index] = curve.at(frames)
        return sampling.as_quaternions(values, bone.rotation_mode)


def is_plain(armature: bpy.types.Object) -> bool:
    """Whether no constraint or driver can move a bone."""
    is_driven = animation.drivers_of(armature) or armature.data.animation_data
    return not (is_driven or any(len(bone.constraints) for bone in armature.pose.bones))


def _playing_curves(action: bpy.types.Action, armature: bpy.types.Object) -> Iterator[bpy.types.FCurve]:
    """But for locations, which turn nothing."""
    for curve in compat.curves_of(action, armature):
        if animation.is_audible(curve) and not curve.data_path.endswith("location"):
            yield curve


def _only_repeats(modifier: bpy.types.FModifier) -> bool:
    return modifier.type == "CYCLES"
