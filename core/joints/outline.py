"""The shape that a joint's range sweeps, for drawing."""

import numpy as np

from ..algebra import euler, quaternions
from ..algebra.vectors import Array, norm
from .joint import Joint

# Set by eye.
_STEPS = 13  # along each side of a cone's rim
_CONE_SPOKES = 9
_LEAST_SWEEP = 0.05  # bone lengths that the tail must move to be worth drawing
_BESIDE = 0.5  # bone lengths


def outline(joint: Joint) -> Array:
    """(lines, 2, 3) in the bone's rest axes, at unit length: an arc for a hinge and a cone for a ball."""
    low, high = joint.limits.T
    square = np.array([[low[0], low[2]], [high[0], low[2]], [high[0], high[2]], [low[0], high[2]], [low[0], low[2]]])
    rim = np.linspace(square[:-1], square[1:], _STEPS, axis=1).reshape(-1, 2)
    turns = euler.to_matrix(np.column_stack([rim[:, 0], np.full(len(rim), joint.middle[1]), rim[:, 1]]), joint.order)
    if joint.axis is not None:
        turns = joint.clamped(quaternions.to_matrix(joint.along_hinge(2 * _STEPS)))
    # A hinge along the bone does not move its tail, so a point beside it is drawn instead.
    points = turns[..., 1] if norm(np.ptp(turns[..., 1], axis=0)) > _LEAST_SWEEP else _BESIDE * turns[..., 0]
    count = 2 if joint.type == "hinge" else _CONE_SPOKES
    ends = points[np.linspace(0, len(points) - 1, count).round().astype(int)]
    edges = np.stack([points[:-1], points[1:]], axis=1)
    spokes = np.stack([np.zeros_like(ends), ends], axis=1)
    return np.concatenate([edges, spokes])
