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
class BoneChain:
    """Everything is in the space of the chain's parent at rest. Rotations are about each bone's own axes."""

    heads: Array  # (bones, 3)
    axes: Array  # (bones, 3, 3)
    zero_axes: Array  # what each bone's axes are when its rotation is none; the same, unless the rest pose is posed
    joints: list[Joint]
    tip: Array

    def solve(self, rotations: Array, target: Array, turn: Array | None = None, orient: float = 0.0) -> Array:
        """(samples, bones, 3, 3) near `rotations`, with the tip at `target` and the last bone at any `turn`."""
        parts = [self._hinges(index) for index in range(len(self.joints))]
        lines, carried = [], dual.IDENTITY
        for head, axes, zero, (offset, directions, _) in zip(self.heads, self.axes, self.zero_axes, parts, strict=True):
            # An oblique hinge may be offset from rest, which moves everything below it in the zero pose.
            fixed = zero @ offset @ axes.T
            carried = dual.multiply(carried, dual.rigid(quaternions.from_matrix(fixed), head - fixed @ head))
            lines.append(dual.move_line(carried, dual.line(directions @ axes.T, head)))
        limits = np.concatenate([limits for _, _, limits in parts])
        chain = Chain(np.concatenate(lines), dual.multiply(carried, dual.rigid(quaternions.IDENTITY, self.tip)), limits)
        preferred = np.concatenate([self._angles(index, rotations[:, index]) for index in range(len(parts))], axis=1)
        goal = dual.rigid(quaternions.from_matrix(IDENTITY if turn is None else turn), target)
        angles = iter(chain.solve(goal, preferred, orient).T)
        solved = np.empty_like(rotations)
        for index, (rotation, directions, _) in enumerate(parts):
            for direction in directions:
                rotation = rotation @ about(direction, next(angles))
            solved[:, index] = rotation
        return solved

    def _hinges(self, index: int) -> tuple[Array, Array, Array]:
        """The bone's rotation with its hinges at zero, their directions from the outermost in, and their limits."""
        joint = self.joints[index]
        if joint.axis is not None and joint.swing is not None:
            return _hinge_offset(joint), joint.axis[None], joint.swing[None]
        order = ["XYZ".index(axis) for axis in reversed(joint.order)]
        limits = np.where(is_unlimited(joint.limits)[:, None], [-np.inf, np.inf], joint.limits)
        return IDENTITY, IDENTITY[order], limits[order]

    def _angles(self, index: int, rotations: Array) -> Array:
        joint = self.joints[index]
        if joint.axis is not None and joint.swing is not None:
            turns = quaternions.from_matrix(inverse(_hinge_offset(joint)) @ rotations)
            return clamp(2 * np.arctan2(turns[:, 1:] @ joint.axis, turns[:, 0]), joint.swing)[:, None]
        angles = euler.from_matrix(rotations, joint.order)
        angles = np.where(
            is_unlimited(joint.limits), angles, joint.limits.mean(-1) + euler.wrap(angles - joint.limits.mean(-1))
        )
        return np.asarray(angles[:, ["XYZ".index(axis) for axis in reversed(joint.order)]])


def _hinge_offset(joint: Joint) -> Array:
    assert joint.axis is not None and joint.swing is not None
    return quaternions.to_matrix(joint.along_hinge(2)[0]) @ about(joint.axis, -joint.swing[0])
