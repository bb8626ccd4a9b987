"""Rotation matrices, in the last two axes. Solvers use these: one product is one NumPy call."""

import numpy as np

from . import quaternions
from .vectors import Array, cross, norm, perpendicular, reject, unit

IDENTITY = np.eye(3)


def inverse(rotation: Array) -> Array:
    return np.swapaxes(rotation, -1, -2)


def apply(rotation: Array, vector: Array) -> Array:
    return np.einsum("...ij,...j->...i", rotation, vector)


def skew(vector: Array) -> Array:
    """The matrix that takes the cross product with `vector`."""
    matrix = np.zeros((*vector.shape, 3))
    matrix[..., 2, 1] = vector[..., 0]
    matrix[..., 0, 2] = vector[..., 1]
    matrix[..., 1, 0] = vector[..., 2]
    return matrix - inverse(matrix)


def about(axis: Array, angle: Array | float) -> Array:
    """A turn of `angle` radians about the unit vector `axis`."""
    turn = np.asarray(angle)[..., None, None]
    generator = skew(axis)
    return IDENTITY + np.sin(turn) * generator + (1 - np.cos(turn)) * (generator @ generator)


def from_vector(vector: Array) -> Array:
    """A turn about `vector` by its length."""
    return about(unit(vector), norm(vector))


def arc_vector(start: Array, end: Array) -> Array:
    """The shortest turn between two directions, as axis times angle. Opposites turn about any perpendicular."""
    start, end = np.broadcast_arrays(unit(start), unit(end))
    axis = cross(start, end)
    sine = norm(axis)
    angle = np.arctan2(sine, np.sum(start * end, axis=-1))
    return np.where(sine[..., None] < 1e-9, perpendicular(start), unit(axis)) * angle[..., None]


def arc(start: Array, end: Array) -> Array:
    """The shortest turn between two directions."""
    return from_vector(arc_vector(start, end))


def frame(direction: Array, reference: Array) -> Array:
    """Axes whose first runs along `direction` and whose second lies nearest to `reference`."""
    first = unit(direction)
    second = unit(reject(reference, first))
    return np.stack(np.broadcast_arrays(first, second, cross(first, second)), axis=-1)


def attitude(yaw: Array | float, pitch: Array | float = 0.0, roll: Array | float = 0.0) -> Array:
    """A body's orientation. Positive yaw turns left, pitch lifts the nose, roll lifts the left side."""
    cy, sy = _cosine_and_sine(yaw)
    cp, sp = _cosine_and_sine(pitch)
    cr, sr = _cosine_and_sine(roll)
    matrix = np.empty((*np.broadcast(cy, cp, cr).shape, 3, 3))
    matrix[..., 0, 0] = cy * cr - sy * sp * sr
    matrix[..., 0, 1] = -sy * cp
    matrix[..., 0, 2] = -cy * sr - sy * sp * cr
    matrix[..., 1, 0] = sy * cr + cy * sp * sr
    matrix[..., 1, 1] = cy * cp
    matrix[..., 1, 2] = cy * sp * cr - sy * sr
    matrix[..., 2, 0] = cp * sr
    matrix[..., 2, 1] = -sp
    matrix[..., 2, 2] = cp * cr
    return matrix


def angle_between(a: Array, b: Array) -> Array:
    """The angle of the turn from one orientation to the other; accurate near zero."""
    distance = np.sqrt(np.sum((a - b) ** 2, axis=(-1, -2)))
    return 2 * np.arcsin(np.minimum(distance / np.sqrt(8), 1.0))


def without_scale(matrix: Array) -> Array:
    """`matrix` with each column at length 1."""
    return inverse(unit(inverse(matrix)))


def to_vector(rotation: Array) -> Array:
    """Axis times angle, the short way round."""
    return quaternions.to_vector(quaternions.from_matrix(rotation))


def slerp(start: Array, end: Array, share: Array | float) -> Array:
    """The orientation `share` of the way along the shortest arc."""
    return start @ from_vector(to_vector(inverse(start) @ end) * np.asarray(share)[..., None])


def _cosine_and_sine(angle: Array | float) -> tuple[Array, Array]:
    return np.cos(angle), np.sin(angle)


def pitch_of(rotation: Array) -> Array:
    """The pitch that `attitude` was given."""
    return np.arcsin(np.clip(-rotation[..., 2, 1], -1.0, 1.0))
