"""3D vectors. The last axis holds x, y, z."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

X, Y, Z = np.eye(3)
LEFT = X
FORWARD = -Y
UP = Z
TINY = 1e-12


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


def norm(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    """`a` at length 1. A zero vector stays zero."""
    return a / np.maximum(norm(a), TINY)[..., None]


def cross(a: Array, b: Array) -> Array:
    # np.cross spends most of its time on argument handling at these sizes.
    x = a[..., 1] * b[..., 2] - a[..., 2] * b[..., 1]
    result = np.empty((*x.shape, 3))
    result[..., 0] = x
    result[..., 1] = a[..., 2] * b[..., 0] - a[..., 0] * b[..., 2]
    result[..., 2] = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    return result


def reject(a: Array, axis: Array) -> Array:
    """The part of `a` at right angles to the unit vector `axis`."""
    return a - dot(a, axis)[..., None] * axis


def angle_between(a: Array, b: Array) -> Array:
    return np.arctan2(norm(cross(a, b)), dot(a, b))


def signed_angle(a: Array, b: Array, axis: Array) -> Array:
    """The turn about the unit vector `axis` that takes `a` toward `b`, in -pi to pi."""
    return np.arctan2(dot(cross(a, b), axis), dot(a, b) - dot(a, axis) * dot(b, axis))


def perpendicular(a: Array) -> Array:
    """Some unit vector at right angles to `a`."""
    return unit(cross(a, np.eye(3)[np.argmin(np.abs(a), axis=-1)]))


def mirrored(a: Array) -> Array:
    """`a` on the other side of the body."""
    return a * np.array([-1.0, 1.0, 1.0])


def distance_to_segment(points: Array, start: Array, end: Array) -> Array:
    axis = end - start
    share = np.clip(dot(points - start, axis) / np.maximum(dot(axis, axis), 1e-18), 0.0, 1.0)
    return norm(points - start - share[..., None] * axis)
