"""Surfaces that an animal touches, in body space. Level ground is the simplest."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..algebra.vectors import UP, Array, dot, norm, unit

HEADROOM = 0.8  # of the body's size: anything higher is overhead, not a step
FLAT = 1e-6  # of the body's size: a path that rises less lies on the floor
_MARK_SPACING = 0.2  # of the body's size
_MOST_MARKS = 4000
_BLOCK = 2000  # points compared with the marks at once, which bounds the memory
_MARK_WEIGHTS = np.array([1.0, 1.0, 0.2])  # height counts for a little, so that a path may cross over itself


class Surface(ABC):
    """It answers along any direction with `nearest`, and along gravity with the rest."""

    @abstractmethod
    def nearest(self, points: Array, times: Array | float = 0.0) -> tuple[Array, Array]:
        """The closest point to each of (n, 3) points at those times, and the normal there."""

    @abstractmethod
    def below(self, points: Array, headroom: float) -> tuple[Array, Array]:
        """The height and upward normal under each of (n, 3) points, looking from `headroom` above it.

        Where nothing lies below, the nearest surface above counts. Where there is neither, the height is NaN.
        """

    def along(self, points: Array, headroom: float) -> Array:
        """The height under each point of a line, staying on one storey: the one nearest to the first point."""
        return self.below(points, headroom)[0]

    def depth(self, points: Array, times: Array, headroom: float) -> Array:
        """How far each of (times, n, 3) points is under it. Over no ground at all, that is minus infinity."""
        heights = self.below(points.reshape(-1, 3), headroom)[0].reshape(points.shape[:2])
        return np.where(np.isnan(heights), -np.inf, heights - points[..., 2])

    @property
    def is_floor(self) -> bool:
        """Whether it is the plane that the rest pose stands on, which needs no looking up."""
        return False


@dataclass(frozen=True)
class Level(Surface):
    height: float = 0.0

    def nearest(self, points: Array, times: Array | float = 0.0) -> tuple[Array, Array]:
        return _dropped_to(self.height, points)

    def below(self, points: Array, headroom: float) -> tuple[Array, Array]:
        return np.full(len(points), self.height), np.broadcast_to(UP, points.shape)

    @property
    def is_floor(self) -> bool:
        return self.height == 0


FLOOR = Level()


@dataclass(frozen=True)
class ChangingLevel(Surface):
    """Level ground that has another height from one moment on: all that a leap with no ground knows of it."""

    before: float
    after: float
    moment: float  # s

    def nearest(self, points: Array, times: Array | float = 0.0) -> tuple[Array, Array]:
        return _dropped_to(self._height_at(times), points)

    def below(self, points: Array, headroom: float) -> tuple[Array, Array]:
        return Level(self.before).below(points, headroom)

    def depth(self, points: Array, times: Array, headroom: float) -> Array:
        return self._height_at(times)[:, None] - points[..., 2]

    def _height_at(self, times: Array | float) -> Array:
        return np.where(times >= self.moment, self.after, self.before)


class RouteSurface(Surface):
    """The ground that a path in the air implies: level across it, and at its height."""

    def __init__(self, points: Array, size: float) -> None:
        along = np.concatenate([[0.0], np.cumsum(norm(np.diff(points, axis=0)))])
        marks = np.linspace(0.0, along[-1], int(np.clip(along[-1] / (_MARK_SPACING * size), 2, _MOST_MARKS)))
        self._points = np.stack([np.interp(marks, along, column) for column in points.T], axis=1)
        spans = np.gradient(self._points, axis=0)
        self._climbs = spans[:, :2] * (spans[:, 2] / np.maximum(dot(spans[:, :2], spans[:, :2]), 1e-18))[:, None]

    def nearest(self, points: Array, times: Array | float = 0.0) -> tuple[Array, Array]:
        heights, normals = self.below(points, 0.0)
        gaps = (points[:, 2] - heights) * normals[:, 2]
        return points - gaps[:, None] * normals, normals

    def below(self, points: Array, headroom: float) -> tuple[Array, Array]:
        marks = self._points * _MARK_WEIGHTS
        blocks = np.array_split(points * _MARK_WEIGHTS, len(points) // _BLOCK + 1)
        nearest = np.concatenate([np.argmin(dot(marks, marks) - 2 * block @ marks.T, axis=1) for block in blocks])
        climbs = self._climbs[nearest]
        heights = self._points[nearest, 2] + dot(points[:, :2] - self._points[nearest, :2], climbs)
        return heights, unit(np.column_stack([-climbs, np.ones(len(points))]))

    def along(self, points: Array, headroom: float) -> Array:
        return points[:, 2]


def surface_under(path_points: Array, given: Surface, size: float) -> Surface:
    """What was given, unless that is only the floor and the path leaves it."""
    leaves_floor = given.is_floor and np.abs(path_points[:, 2]).max() > FLAT * size
    return RouteSurface(path_points, size) if leaves_floor else given


def _dropped_to(heights: Array | float, points: Array) -> tuple[Array, Array]:
    return points + np.outer(heights - points[:, 2], UP), np.broadcast_to(UP, points.shape)
