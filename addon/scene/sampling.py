"""Reading motion from an armature: as Blender evaluates it, or straight from the F-curves."""

import bpy
import numpy as np

from ...core.algebra import euler, quaternions
from ...core.algebra.vectors import Array, norm, unit
from ...core.errors import GaitwrightError
from ...core.motion.motion import MAX_FRAMES
from . import animation, compat, isolation
from .arrays import matrices, vectors
from .poses import REST, rotation_path
from .state import playing

# Set by trial.
_SAME_FRAME = 1e-3  # frames; importers round the same time differently
_SAME_LENGTH = 1e-2  # frames by which a clip may differ from a whole number of them


def action_of(armature: bpy.types.Object) -> bpy.types.Action:
    action = animation.current_action(armature)
    if not action or not len(compat.curves_of(action, armature)):
        raise GaitwrightError(f"{armature.name!r} has no action. Import or assign one first")
    return action


def frames_of(action: bpy.types.Action, span: tuple[float, float] | None = None) -> Array:
    first, last = compat.frame_range(action)
    return whole_frames(repr(action.name), first, last, span)


def whole_frames(what: str, first: float, last: float, span: tuple[float, float] | None) -> Array:
    """From `first` to `last`, within `span`."""
    if span is not None:
        start, end = span
        if start > last or end < first:
            raise GaitwrightError(
                f"Frames {start:g} to {end:g} are outside {what}, which runs from {first:g} to {last:g}"
            )
        first = max(first, start)
        last = min(last, end)
    if not last - first <= MAX_FRAMES:
        raise GaitwrightError(f"{what} is longer than the limit of {MAX_FRAMES} frames. Give a frame range")
    whole = np.arange(np.ceil(first - _SAME_FRAME), np.floor(last + _SAME_FRAME) + 1)
    return whole if len(whole) else np.array([first])


def even_frames(action: bpy.types.Action, armature: bpy.types.Object, span: tuple[float, float] | None) -> Array:
    """Whole frames; or the keys themselves, where those are evenly spaced and closer than that."""
    whole = frames_of(action, span)
    keys = key_frames(action, armature)
    first, last = whole[[0, -1]] if span else compat.frame_range(action)
    keys = keys[(keys >= first - _SAME_FRAME) & (keys <= last + _SAME_FRAME)]
    if len(keys) > max(len(whole), 2) and np.ptp(np.diff(keys)) < _SAME_FRAME:
        return np.linspace(keys[0], keys[-1], len(keys))
    if span or abs(last - first - np.ptp(whole)) < _SAME_LENGTH:
        return whole
    # A cycle made at another frame rate ends between frames.
    return np.linspace(first, last, len(whole) + 1)


def key_frames(action: bpy.types.Action, armature: bpy.types.Object) -> Array:
    """Every frame at which the action has a key for the armature."""
    times = [vectors(curve.keyframe_points, "co", 2)[:, 0] for curve in compat.curves_of(action, armature)]
    frames = np.unique(np.concatenate([np.zeros(0), *times]))
    return frames[np.diff(frames, prepend=-np.inf) > _SAME_FRAME]


def evaluated(armature: bpy.types.Object, action: bpy.types.Action | None, frames: Array) -> tuple[Array, Array]:
    """The pose matrices (frames, bones, 4, 4) with everything that acts on them, and the armature's world matrices.

    The action plays alone. With None, the armature plays whatever it does now, NLA and all.
    """
    poses = np.empty((len(frames), len(armature.data.bones), 4, 4))
    places = np.empty((len(frames), 4, 4))
    with playing(armature, action):
        for sample, frame in enumerate(frames):
            isolation.go_to(frame)
            current = isolation.evaluated(armature)
            poses[sample] = matrices(current.pose.bones, "matrix")
            places[sample] = current.matrix_world
    return poses, places


def places_of(thing: bpy.types.Object, frames: Array) -> Array:
    """(frames, 4, 4): any object's world matrices."""
    places = np.empty((len(frames), 4, 4))
    with isolation.isolated(thing):
        for sample, frame in enumerate(frames):
            isolation.go_to(frame)
            places[sample] = isolation.evaluated(thing).matrix_world
    return places


def keyed(armature: bpy.types.Object, action: bpy.types.Action, frames: Array) -> tuple[Array, Array]:
    """Each bone's own quaternions (frames, bones, 4) and locations, from the F-curves alone."""
    curves = {(curve.data_path, curve.array_index): curve for curve in compat.curves_of(action, armature)}
    is_assigned = animation.current_action(armature) == action

    def channel(bone: bpy.types.PoseBone, name: str) -> Array:
        path = bone.path_from_id(name)
        unkeyed = getattr(bone, name) if is_assigned else REST[name]
        columns = [curve_values(curves.get((path, index)), frames, value) for index, value in enumerate(unkeyed)]
        return np.stack(columns, axis=1)

    rotations = []
    locations = []
    for bone in armature.pose.bones:
        values = channel(bone, rotation_path(bone))
        rotations.append(as_quaternions(values, bone.rotation_mode))
        locations.append(np.zeros((len(frames), 3)) if bone.bone.use_connect else channel(bone, "location"))
    return np.stack(rotations, axis=1), np.stack(locations, axis=1)


def as_quaternions(values: Array, mode: str) -> Array:
    if mode == "QUATERNION":
        return np.where(norm(values)[:, None] == 0, quaternions.IDENTITY, unit(values))
    if mode == "AXIS_ANGLE":
        return quaternions.from_vector(unit(values[:, 1:]) * values[:, :1])
    return euler.to_quaternion(values, mode)


def curve_values(curve: bpy.types.FCurve | None, frames: Array, unkeyed: float) -> Array:
    if curve is None or not animation.is_audible(curve):
        return np.full(len(frames), float(unkeyed))
    if len(curve.keyframe_points) >= len(frames) and not curve.modifiers:
        times, values = vectors(curve.keyframe_points, "co", 2).T
        nearest = np.minimum(np.searchsorted(times, frames - _SAME_FRAME), len(times) - 1)
        if np.abs(times[nearest] - frames).max() < _SAME_FRAME:
            return np.asarray(values[nearest])
    return np.array([curve.evaluate(frame) for frame in frames.tolist()])
