"""What the generators ask of the ground."""

from typing import Protocol

import numpy as np

from ..algebra.vectors import Array, dot, norm, unit


class Ground(Protocol):
    """A surface in body space. Level ground at z = 0 is given as None instead."""

    def below(self, points: Array, headroom: float) -> tuple[Array, Array]:
        """The height and upward normal under each of (n, 3) points, looking from `headroom` above it.

        Where nothing lies below, the nearest surface above counts. Where there is neither, the height is NaN.
        """

    def along(self, points: Array, headroom: float) -> Array:
        """The height under each point of a line, staying on one storey: the one nearest to the first point."""


class RouteGround:
    """The ground that a path in the air implies: level across it, and at its height."""

    def __init__(self, points: Array, hip_height: float) -> None:
        along = np.concatenate([[0.0], np.cumsum(norm(np.diff(points, axis=0)))])
        marks = np.linspace(0.0, along[-1], int(np.clip(along[-1] / (0.2 * hip_height), 2, 4000)))
        self._points = np.stack([np.interp(marks, along, column) for column in points.T], axis=1)
        spans = np.gradient(self._points, axis=0)
        self._climbs = spans[:, :2] * (spans[:, 2] / np.maximum(dot(spans[:, :2], spans[:, :2]), 1e-18))[:, None]

    def below(self, points: Array, headroom: float) -> tuple[Array, Array]:
        blocks = np.array_split(points, len(points) // 2000 + 1)
        # Height counts for a little, so that a path may cross over itself.
        marks, weight = self._points * [1.0, 1.0, 0.2], np.array([1.0, 1.0, 0.2])
        nearest = np.concatenate(
            [np.argmin(dot(marks, marks) - 2 * (block * weight) @ marks.T, axis=1) for block in blocks]
        )
        climbs = self._climbs[nearest]
        heights = self._points[nearest, 2] + dot(points[:, :2] - self._points[nearest, :2], climbs)
        return heights, unit(np.column_stack([-climbs, np.ones(len(points))]))

    def along(self, points: Array, headroom: float) -> Array:
        return points[:, 2]
