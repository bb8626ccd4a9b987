"""Bones as a chain of hinges: each bone turns about its Euler axes within its limits, or about its one true hinge."""

from dataclasses import dataclass

import numpy as np

from ..algebra import dual, euler, quaternions
from ..algebra.rotations import IDENTITY, about, inverse
from ..algebra.vectors import Array
from ..joints.intervals import clamp, is_unlimited
from ..joints.joint import Joint
from .chain import Chain

FREE = Joint("ball", 3, "YZX", np.tile([-np.pi, np.pi], (3, 1)), np.zeros((0, 4)))


@dataclass(frozen=True, eq=False)
class _Hinges:
    """Those that make up one joint, from the outermost in."""

    offset: Array  # the bone's rotation with them all at zero
    directions: Array  # (hinges, 3)
    limits: Array  # (hinges, 2)


@dataclass(frozen=True, eq=False)
class BoneChain:
    """Everything is in the space of the chain's parent at rest. Rotations are about each bone's own axes."""

    heads: Array  # (bones, 3)
    axes: Array  # (bones, 3, 3)
    zero_axes: Array  # what each bone's axes are when its rotation is none; the same, unless the rest pose is posed
    joints: list[Joint]
    tip: Array

    def solve(self, rotations: Array, target: Array, turn: Array | None = None, orient: float = 0.0) -> Array:
        """(samples, bones, 3, 3) near `rotations`, with the tip at `target` and the last bone at any `turn`."""
        parts = [_hinges_of(joint) for joint in self.joints]
        preferred = [_angles(joint, rotations[:, index]) for index, joint in enumerate(self.joints)]
        goal = dual.rigid(quaternions.from_matrix(IDENTITY if turn is None else turn), target)
        angles = iter(self._chain(parts).solve(goal, np.concatenate(preferred, axis=1), orient).T)
        solved = np.empty_like(rotations)
        for index, hinges in enumerate(parts):
            rotation = hinges.offset
            for direction in hinges.directions:
                rotation = rotation @ about(direction, next(angles))
            solved[:, index] = rotation
        return solved

    def _chain(self, parts: list[_Hinges]) -> Chain:
        lines = []
        carried = dual.IDENTITY
        for head, axes, zero, hinges in zip(self.heads, self.axes, self.zero_axes, parts, strict=True):
            # An oblique hinge may be offset from rest, which moves everything below it in the zero pose.
            fixed = zero @ hinges.offset @ axes.T
            carried = dual.multiply(carried, dual.rigid(quaternions.from_matrix(fixed), head - fixed @ head))
            lines.append(dual.move_line(carried, dual.line(hinges.directions @ axes.T, head)))
        tip = dual.multiply(carried, dual.rigid(quaternions.IDENTITY, self.tip))
        return Chain(np.concatenate(lines), tip, np.concatenate([hinges.limits for hinges in parts]))


def _hinges_of(joint: Joint) -> _Hinges:
    if joint.axis is not None and joint.swing is not None:
        return _Hinges(_hinge_offset(joint), joint.axis[None], joint.swing[None])
    order = euler.axes_of(joint.order)[::-1]
    limits = np.where(is_unlimited(joint.limits)[:, None], [-np.inf, np.inf], joint.limits)
    return _Hinges(IDENTITY, IDENTITY[order], limits[order])


def _angles(joint: Joint, rotations: Array) -> Array:
    """(samples, hinges), on the same turn of the circle as the limits."""
    if joint.axis is not None and joint.swing is not None:
        turns = quaternions.from_matrix(inverse(_hinge_offset(joint)) @ rotations)
        return clamp(2 * np.arctan2(turns[:, 1:] @ joint.axis, turns[:, 0]), joint.swing)[:, None]
    angles = euler.from_matrix(rotations, joint.order)
    middle = joint.limits.mean(-1)
    angles = np.where(is_unlimited(joint.limits), angles, middle + euler.wrap(angles - middle))
    return np.asarray(angles[:, euler.axes_of(joint.order)[::-1]])


def _hinge_offset(joint: Joint) -> Array:
    assert joint.axis is not None and joint.swing is not None
    return quaternions.to_matrix(joint.along_hinge(2)[0]) @ about(joint.axis, -joint.swing[0])
