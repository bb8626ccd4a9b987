"""Lines to be followed: as the animator gave them, and measured along their length."""

from dataclasses import dataclass

import numpy as np

from ..algebra.signals import extrapolate, smoothed
from ..algebra.vectors import Array, norm
from ..errors import GaitwrightError

# In units of the body's size.
_SPACING = 0.05
_ROUNDING = 0.9  # the distance over which a corner is rounded
_SHORTEST = 0.05
_CREEP = 1e-9  # from each point to the next, since a dead turn-back covers no distance
_FEWEST_POINTS = 16
_MOST_POINTS = 400_000


@dataclass(frozen=True, eq=False)
class Guide:
    """What the animator gave to follow, in body space."""

    points: Array  # of a curve, or of an object at each frame
    closed: bool = False
    timed: bool = False  # an object
    headings: Array | None = None  # if the object turns


@dataclass(frozen=True, eq=False)
class Route:
    """It carries on past both ends: straight, or round again if it is closed."""

    distances: Array  # over level ground, from the start
    points: Array  # (n, 3)
    headings: Array  # unwrapped
    length: float
    closed: bool

    def point(self, distance: Array) -> Array:
        return extrapolate(distance % self.length if self.closed else distance, self.distances, self.points)

    def heading(self, distance: Array) -> Array:
        laps = np.floor(distance / self.length) if self.closed else 0.0
        lap_turn = np.round((self.headings[-1] - self.headings[0]) / (2 * np.pi)) * 2 * np.pi
        return np.asarray(np.interp(distance - laps * self.length, self.distances, self.headings) + laps * lap_turn)


def route_through(points: Array, closed: bool, size: float) -> Route:
    """The route along a polyline, with its corners rounded for a body of that size."""
    if not np.isfinite(points).all():
        raise GaitwrightError("The path has a point that is not a number. Mend or redraw it")
    points = np.vstack([points, points[:1]]) if closed else points
    along = level_lengths(points)
    if along[-1] < _SHORTEST * size:
        raise GaitwrightError("The path has no length over the ground. Draw it longer, or in the horizontal plane")
    count = int(np.clip(along[-1] / (_SPACING * size), _FEWEST_POINTS, _MOST_POINTS))
    wrap = min(count, int(2 * _ROUNDING / _SPACING)) if closed else 0
    even = np.arange(-wrap, count + wrap + 1) * along[-1] / count
    points = np.stack([np.interp(even % along[-1] if closed else even, along, column) for column in points.T], axis=1)
    width = min(_ROUNDING * size, along[-1] / 3)
    points = smoothed(points, even, width)
    spans = np.gradient(points, axis=0)
    headings = smoothed(np.unwrap(np.arctan2(spans[:, 0], -spans[:, 1])), even, width / 2)
    kept = slice(wrap, len(even) - wrap)
    distances = level_lengths(points[kept]) + np.arange(count + 1) * _CREEP * size
    return Route(distances, points[kept], headings[kept], float(distances[-1]), closed)


def level_lengths(points: Array) -> Array:
    """How far each point is along the line, seen from above."""
    return np.concatenate([[0.0], np.cumsum(norm(np.diff(points[:, :2], axis=0)))])
