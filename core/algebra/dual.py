"""Dual quaternions for rigid motions, points and lines, after Leclercq, Lefèvre and Blohm.

The last two axes hold the real and the dual quaternion. A line is its unit direction and its moment about the origin,
in the last two axes as well. A twist has the same form: angular velocity, then the velocity of the point at the origin.
"""

from typing import NamedTuple

import numpy as np

from . import quaternions
from .vectors import Array, cross, dot, norm, perpendicular, unit

IDENTITY = np.array([quaternions.IDENTITY, np.zeros(4)])


class Screw(NamedTuple):
    axis: Array  # a line
    angle: Array
    slide: Array  # along the axis


def multiply(a: Array, b: Array) -> Array:
    """`b` first, then `a`."""
    products = quaternions.multiply(*np.broadcast_arrays(a[..., [0, 0, 1], :], b[..., [0, 1, 0], :]))
    return _pair(products[..., 0, :], products[..., 1, :] + products[..., 2, :])


def inverse(motion: Array) -> Array:
    return quaternions.conjugate(motion)


def rigid(rotation: Array, translation: Array) -> Array:
    """The motion that turns by a unit quaternion and then shifts."""
    return _pair(rotation, quaternions.multiply(*np.broadcast_arrays(_pure(translation), rotation)) / 2)


def translation_of(motion: Array) -> Array:
    return 2 * quaternions.multiply(motion[..., 1, :], quaternions.conjugate(motion[..., 0, :]))[..., 1:]


def line(direction: Array, point: Array) -> Array:
    return _pair(unit(direction), cross(*np.broadcast_arrays(point, unit(direction))))


def nearest_point(axis: Array) -> Array:
    """The point of a line that is nearest to the origin."""
    return cross(axis[..., 0, :], axis[..., 1, :])


def move_point(motion: Array, point: Array) -> Array:
    return quaternions.rotate(motion[..., 0, :], point) + translation_of(motion)


def move_line(motion: Array, axis: Array) -> Array:
    """Also moves a twist."""
    return multiply(multiply(motion, _pure(axis)), inverse(motion))[..., 1:]


def from_screw(axis: Array, angle: Array | float, slide: Array | float = 0.0) -> Array:
    half, shift = np.broadcast_arrays(np.asarray(angle)[..., None] / 2, np.asarray(slide)[..., None] / 2)
    sine = np.sin(half)
    cosine = np.cos(half)
    direction, moment = _parts(axis)
    real = sine * direction
    dual = sine * moment + shift * cosine * direction
    return _pair(_pure(real) + cosine * quaternions.IDENTITY, _pure(dual) - shift * sine * quaternions.IDENTITY)


def to_screw(motion: Array) -> Screw:
    """The short way round. A pure shift has its axis through the origin."""
    vector = quaternions.to_vector(motion[..., 0, :])
    shift = translation_of(motion)
    angle = norm(vector)
    turning = (angle > 1e-9)[..., None]
    direction = unit(np.where(turning, vector, np.where(norm(shift)[..., None] > 0, shift, [0.0, 0.0, 1.0])))
    slide = dot(shift, direction)
    across = shift - slide[..., None] * direction
    tangent = np.tan(np.where(turning, angle[..., None], 1.0) / 2)
    point = turning * (across + cross(direction, across) / tangent) / 2
    return Screw(line(direction, point), angle, slide)


def interpolate(start: Array, end: Array, share: Array | float) -> Array:
    """Along the one screw that joins them, at a steady rate."""
    axis, angle, slide = to_screw(multiply(end, inverse(start)))
    return multiply(from_screw(axis, angle * share, slide * share), start)


def screw_between(first: Array, second: Array) -> Screw:
    """The shortest screw that lays one line on another. Its axis is their common perpendicular."""
    a = first[..., 0, :]
    b = second[..., 0, :]
    gap = nearest_point(second) - nearest_point(first)
    normal = cross(a, b)
    sine = norm(normal)
    skew = (sine > 1e-9)[..., None]
    apart = gap - dot(gap, a)[..., None] * a
    direction = np.where(skew, unit(normal), np.where(norm(apart)[..., None] > 1e-12, unit(apart), perpendicular(a)))
    along = dot(cross(gap, b), normal) / np.maximum(sine**2, 1e-18) * skew[..., 0]
    axis = line(direction, nearest_point(first) + along[..., None] * a)
    return Screw(axis, np.arctan2(sine, dot(a, b)), dot(gap, direction))


def point_velocity(twist: Array, point: Array) -> Array:
    return cross(*np.broadcast_arrays(twist[..., 0, :], point)) + twist[..., 1, :]


def line_velocity(twist: Array, axis: Array) -> Array:
    """The rate of change of a line's direction and moment."""
    spin = _pure(twist)
    axis = _pure(axis)
    return (multiply(spin, axis) - multiply(axis, spin))[..., 1:] / 2


def _pure(vector: Array) -> Array:
    return np.concatenate([np.zeros_like(vector[..., :1]), vector], axis=-1)


def _parts(pair: Array) -> tuple[Array, Array]:
    return pair[..., 0, :], pair[..., 1, :]


def _pair(real: Array, dual: Array) -> Array:
    return np.stack(np.broadcast_arrays(real, dual), axis=-2)
