"""Limits as Blender's standard IK solver reads them.

It does not use Euler angles. A bone that is free about X and Z swings inside four quarter ellipses, whose half-axes are
the sines of half of each limit, and its Y limit bounds the twist that is left. A locked axis is set to zero. Every
range must hold zero.
"""

from dataclasses import dataclass

import numpy as np

from ..algebra import quaternions
from ..algebra.vectors import Array
from .joint import Joint

# Set by trial.
_LOCKED = np.radians(0.75)  # an axis that turns less is locked
_THINNEST = 0.01  # the least half-axis of an ellipse


@dataclass(frozen=True, eq=False)
class IkLimits:
    locked: Array  # (3,)
    ranges: Array  # (3, 2)


def ik_limits(joint: Joint, margin: float = 0.0) -> IkLimits:
    poses = joint.poses * np.where(joint.poses[:, :1] < 0, -1.0, 1.0)
    twist = 2 * np.arctan2(poses[:, 2], poses[:, 0])
    swing = quaternions.multiply(poses, quaternions.from_vector(np.outer(-twist, [0.0, 1.0, 0.0])))[:, [1, 3]]
    half_axes = np.maximum(np.stack([-swing.min(0), swing.max(0)], axis=1), 0.0)
    locked_swing = 2 * half_axes.max(1) < _LOCKED
    if not locked_swing.any():
        half_axes = np.maximum(half_axes, _THINNEST)
        quadrant = np.where(swing < 0, half_axes[:, 0], half_axes[:, 1])
        half_axes = half_axes * max(float(np.hypot(*(swing / quadrant).T).max()), 1.0)
    x, z = 2 * np.arcsin(np.minimum(half_axes, 1.0)) * [-1.0, 1.0]
    ranges = np.array([x, [min(twist.min(), 0.0), max(twist.max(), 0.0)], z])
    locked = np.array([locked_swing[0], np.abs(twist).max() < _LOCKED, locked_swing[1]])
    return IkLimits(locked, np.clip(ranges + np.outer(~locked, [-margin, margin]), -np.pi, np.pi))
