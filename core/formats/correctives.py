"""Shape keys that make up for what an engine's skinning cannot do, such as bendy bones and Preserve Volume."""

import numpy as np

from ..algebra.rotations import apply, inverse
from ..algebra.vectors import Array, norm

# Set by trial.
MOST_SHAPES = 96  # to a mesh
_MOST_POSES = 400  # that the shapes are drawn from
_DAMPING = 1e-4  # squared scale below which a collapsed vertex is not chased
_FAINTEST = 0.5  # share of the tolerance below which a shape is not worth having


def shortfall(matrices: Array, points: Array, wanted: Array) -> Array:
    """How far to move each point at rest so that its own matrix, (points, 3, 4), takes it where it is wanted."""
    linear = matrices[..., :3]
    missed = wanted - apply(linear, points) - matrices[..., 3]
    normal = inverse(linear) @ linear + _DAMPING * np.eye(3)
    return np.linalg.solve(normal, apply(inverse(linear), missed)[..., None])[..., 0]


def principal_shapes(shortfalls: Array, tolerance: float) -> tuple[Array, Array]:
    """The fewest shapes, (shapes, points, 3), and their values from -1 to 1, (poses, shapes), that add up to these."""
    wrong = np.flatnonzero(norm(shortfalls).max(0) > tolerance)
    rows = shortfalls[:, wrong].reshape(len(shortfalls), -1)
    drawn = rows[:: len(rows) // _MOST_POSES + 1].astype(float)
    strengths, mixes = np.linalg.eigh(drawn @ drawn.T)
    left = rows.copy()
    shapes = []
    values = []
    for index in np.flatnonzero(strengths > (_FAINTEST * tolerance) ** 2)[::-1][:MOST_SHAPES]:
        if norm(left.reshape(len(rows), -1, 3)).max() < tolerance:
            break
        direction = (mixes[:, index] @ drawn / np.sqrt(strengths[index])).astype(rows.dtype)
        amounts = left @ direction
        left -= np.outer(amounts, direction)
        peak = amounts[np.abs(amounts).argmax()]
        shape = np.zeros(shortfalls.shape[1:])
        shape[wrong] = direction.reshape(-1, 3) * peak
        shapes.append(shape)
        values.append(amounts / peak)
    return np.reshape(shapes, (-1, *shortfalls.shape[1:])), np.reshape(values, (-1, len(rows))).T
