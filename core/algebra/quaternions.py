"""Quaternions. The last axis holds w, x, y, z."""

import numpy as np

from .vectors import Array, cross, dot, norm, unit

IDENTITY = np.array([1.0, 0.0, 0.0, 0.0])


def multiply(a: Array, b: Array) -> Array:
    scalar = a[..., :1] * b[..., :1] - dot(a[..., 1:], b[..., 1:])[..., None]
    vector = a[..., :1] * b[..., 1:] + b[..., :1] * a[..., 1:] + cross(a[..., 1:], b[..., 1:])
    return np.concatenate([scalar, vector], axis=-1)


def conjugate(q: Array) -> Array:
    return q * np.array([1.0, -1.0, -1.0, -1.0])


def rotate(q: Array, vector: Array) -> Array:
    twice = 2 * cross(q[..., 1:], vector)
    return vector + q[..., :1] * twice + cross(q[..., 1:], twice)


def from_vector(vector: Array) -> Array:
    """A turn about `vector` by its length."""
    half = norm(vector)[..., None] / 2
    return np.concatenate([np.cos(half), vector * np.sinc(half / np.pi) / 2], axis=-1)


def to_vector(q: Array) -> Array:
    """Axis times angle, the short way round."""
    angle = 2 * np.arctan2(norm(q[..., 1:]), np.abs(q[..., 0]))
    return unit(q[..., 1:]) * np.copysign(angle, q[..., 0])[..., None]


def slerp(start: Array, end: Array, share: Array | float) -> Array:
    """The orientation `share` of the way along the shortest arc."""
    turn = to_vector(multiply(conjugate(start), end))
    return multiply(start, from_vector(turn * np.asarray(share)[..., None]))


def to_matrix(q: Array) -> Array:
    w, x, y, z = np.moveaxis(unit(q), -1, 0)
    first = [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)]
    second = [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)]
    third = [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)]
    return np.stack(first + second + third, axis=-1).reshape(*w.shape, 3, 3)


def from_matrix(m: Array) -> Array:
    """The quaternion with w >= 0."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = np.moveaxis(m, (-2, -1), (0, 1))
    # Each row is the answer times one of its own components; the largest is the best conditioned.
    rows = np.array(
        [
            [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
            [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
            [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
            [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
        ]
    )
    best = np.argmax(rows[range(4), range(4)], axis=0)
    q = unit(np.moveaxis(np.take_along_axis(rows, best[None, None], axis=0)[0], 0, -1))
    return np.where(q[..., :1] < 0, -q, q)


def continuous(q: Array) -> Array:
    """The same rotations with no sign flip between neighbours along the first axis."""
    flips = np.cumprod(np.where(dot(q[1:], q[:-1]) < 0, -1.0, 1.0), axis=0)
    return np.concatenate([q[:1], q[1:] * flips[..., None]])


def mean(q: Array) -> Array:
    """The mean rotation along the first axis, whatever the samples' signs."""
    samples = np.moveaxis(q, 0, -2)
    return np.linalg.eigh(np.swapaxes(samples, -1, -2) @ samples)[1][..., -1]
