"""Euler angles as Blender stores them: always x, y, z, applied in the order that is named."""

import numpy as np

from .rotations import IDENTITY, about
from .vectors import Array

ORDERS = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")
_GIMBAL_LOCK = 1e-7  # a sine or cosine under which the first and third axes count as one


def axes_of(order: str) -> list[int]:
    """The index of each axis, from the first applied."""
    return ["XYZ".index(axis) for axis in order]


def wrap(angle: Array) -> Array:
    """The same angle in -pi to pi."""
    return angle - 2 * np.pi * np.rint(angle / (2 * np.pi))


def to_matrix(angles: Array, order: str) -> Array:
    turns = [about(IDENTITY[axis], angles[..., axis]) for axis in axes_of(order)]
    return turns[2] @ turns[1] @ turns[0]


def solutions(m: Array, order: str) -> tuple[Array, Array]:
    """Both sets of angles that give `m`; the first has its middle angle within 90 degrees."""
    i, j, k = axes_of(order)
    sign = 1.0 if (j - i) % 3 == 1 else -1.0
    cosine = np.hypot(m[..., i, i], m[..., j, i])
    near = np.empty(m.shape[:-1])
    near[..., i] = np.arctan2(m[..., k, j], m[..., k, k])
    near[..., j] = np.arctan2(-m[..., k, i], cosine)
    near[..., k] = np.arctan2(m[..., j, i], m[..., i, i])
    locked = cosine < _GIMBAL_LOCK
    if locked.any():
        near[..., i] = np.where(locked, np.arctan2(-m[..., j, k], m[..., j, j]), near[..., i])
        near[..., k] = np.where(locked, 0.0, near[..., k])
    near *= sign
    far = near - np.copysign(np.pi, near)
    far[..., j] *= -1
    return near, far


def from_matrix(m: Array, order: str) -> Array:
    """The solution that Blender picks: the one with the smaller sum of magnitudes."""
    near, far = solutions(m, order)
    return np.where((np.abs(near).sum(-1) > np.abs(far).sum(-1))[..., None], far, near)


def continuous(m: Array, order: str) -> Array:
    """Angles for a sequence along the first axis, with no wrap or change of solution between neighbours."""
    near, far = solutions(m, order)
    stay = np.abs(wrap(near[1:] - near[:-1])).sum(-1)
    swap = np.abs(wrap(far[1:] - near[:-1])).sum(-1)
    swapped = np.concatenate([np.zeros_like(stay[:1], dtype=bool), np.cumsum(swap < stay, axis=0) % 2 == 1])
    return np.unwrap(np.where(swapped[..., None], far, near), axis=0) if len(m) > 1 else near


def zyz(m: Array) -> Array:
    """Angles (phi, psi, theta) with m = Rz(phi) Ry(psi) Rz(theta). At psi = 0 or pi, phi takes the whole turn."""
    sine = np.hypot(m[..., 0, 2], m[..., 1, 2])
    locked = sine < _GIMBAL_LOCK
    phi = np.where(locked, np.arctan2(-m[..., 0, 1], m[..., 1, 1]), np.arctan2(m[..., 1, 2], m[..., 0, 2]))
    theta = np.where(locked, 0.0, np.arctan2(m[..., 2, 1], -m[..., 2, 0]))
    return np.stack([phi, np.arctan2(sine, m[..., 2, 2]), theta], axis=-1)


def to_quaternion(angles: Array, order: str) -> Array:
    i, j, k = axes_of(order)
    sign = 1.0 if (j - i) % 3 == 1 else -1.0
    halves = angles[..., [i, j, k]] / 2
    ci, cj, ck = np.moveaxis(np.cos(halves), -1, 0)
    si, sj, sk = np.moveaxis(np.sin(halves), -1, 0)
    q = np.empty((*angles.shape[:-1], 4))
    q[..., 0] = ci * cj * ck + sign * si * sj * sk
    q[..., 1 + i] = si * cj * ck - sign * ci * sj * sk
    q[..., 1 + j] = ci * sj * ck + sign * si * cj * sk
    q[..., 1 + k] = ci * cj * sk - sign * si * sj * ck
    return q


def fick(m: Array) -> Array:
    """Horizontal, vertical and torsional angles: about Z, then the turned Y, then the twice-turned X."""
    return solutions(m, "XYZ")[0][..., ::-1]


def from_fick(angles: Array) -> Array:
    return to_matrix(angles[..., ::-1], "XYZ")
