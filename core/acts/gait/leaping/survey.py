"""The ground along a course, as an animal that may leap sees it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ....algebra.signals import resample, runs
from ....algebra.vectors import UP, Array, dot, norm, unit
from ....world.paths import level_lengths
from ....world.surfaces import HEADROOM, Surface
from .ability import Ability

# Set by trial. In hip heights.
_SPACING = 0.08
_EDGE = 0.25  # a rise or fall from one probe to the next
_DEEP = 0.6  # a hollow that is not walked through
_NARROW = 0.3  # a crack that is stepped over
_WIDEST = 12.0
_CLEARANCE = 0.08
_LOOKING = 1.5  # from a mark, for what is to be leapt there
_TOES = 0.25
_WALL_ROOM = 0.6  # of its height
_LEDGE = 0.3  # of a flight
_ENDS = 0.12  # of a flight: here it is the rearing and the diving that keep the legs clear


@dataclass(frozen=True)
class Obstacle:
    first: float  # m along the course
    last: float
    top: float = -math.inf  # of one that is no part of the ground


@dataclass(frozen=True, eq=False)
class Survey:
    surface: Surface
    size: float
    marks: Array  # m along the course
    points: Array  # under each; with no ground there, its height is NaN

    @classmethod
    def along(cls, line: Array, surface: Surface, size: float) -> "Survey":
        lengths = level_lengths(line)
        marks = np.linspace(0.0, lengths[-1], int(lengths[-1] / (_SPACING * size)) + 2)
        points = resample(marks, lengths, line)
        points[:, 2] = surface.along(points, HEADROOM * size)
        return cls(surface, size, marks, points)

    def height_at(self, mark: float) -> float:
        return float(np.interp(mark, self.marks, self.points[:, 2]))

    def gaps(self) -> list[Obstacle]:
        """Where the ground falls away or is missing, and comes back within sight at about the same height."""
        heights = np.nan_to_num(self.points[:, 2], nan=-np.inf)
        gaps: list[Obstacle] = []
        for brink in np.flatnonzero(heights[1:] < heights[:-1] - _DEEP * self.size):
            is_back = (self.marks > self.marks[brink]) & (heights > heights[brink] - _DEEP * self.size)
            gap = Obstacle(float(self.marks[brink]), float(self.marks[is_back.argmax()]))
            is_new = not gaps or gap.first >= gaps[-1].last
            if is_new and _NARROW * self.size < gap.last - gap.first < _WIDEST * self.size:
                gaps.append(gap)
        return gaps

    def looking_up(self, first: float, last: float, ability: Ability) -> "Survey":
        """Between those marks it sees the top of whatever it might leap onto, and then keeps to that storey."""
        seen = np.flatnonzero((self.marks >= first) & (self.marks <= last))
        if self.surface.is_floor or not len(seen) or np.isnan(self.points[seen[0], 2]):
            return self
        points = self.points.copy()
        points[seen[0] :, 2] = points[seen[0], 2]
        points[seen, 2] = self.surface.below(points[seen], 2 * ability.highest + self.size)[0]
        beyond = points[seen[-1] :].copy()
        beyond[:, 2] = beyond[0, 2] if np.isfinite(beyond[0, 2]) else beyond[-1, 2]
        if np.isfinite(beyond).all():
            points[seen[-1] :, 2] = self.surface.along(beyond, HEADROOM * self.size)
        return replace(self, points=points)

    def near(self, mark: float, ability: Ability) -> "Survey":
        reach = _LOOKING * self.size + ability.span
        return self.looking_up(mark - reach, mark + reach, ability)

    def obstacle_at(self, mark: float) -> Obstacle | None:
        """From the first edge in the ground near the mark to the last."""
        heights = self.points[:, 2]
        is_edge = ~(np.abs(np.diff(heights)) < _EDGE * self.size)
        edges = runs(is_edge) + [0, 1]
        spans = self.marks[edges]
        spans = spans[(spans[:, 1] > mark - _LOOKING * self.size) & (spans[:, 0] < mark + _LOOKING * self.size)]
        return Obstacle(float(spans[0, 0]), float(spans[-1, 1])) if len(spans) else None

    def obstacle_of(self, corners: Array) -> tuple[Obstacle, float]:
        """What something with those corners puts in the way, and how far it is from the course."""
        flat = self.points[:, :2]
        nearest = int(norm(flat - corners.mean(0)[:2]).argmin())
        direction = np.gradient(flat, self.marks, axis=0)[nearest]
        offsets = corners[:, :2] - flat[nearest]
        marks = self.marks[nearest] + dot(offsets, direction)
        aside = float(norm(offsets.mean(0)) - norm(offsets - offsets.mean(0)).max())
        return Obstacle(float(marks.min()), float(marks.max()), float(corners[:, 2].max())), aside

    def ends_around(self, obstacle: Obstacle, ability: Ability) -> tuple[float, float]:
        """The last place to leave from and the first to land at. It keeps further from a wall than a brink."""
        inside = (self.marks >= obstacle.first) & (self.marks <= obstacle.last)
        top = np.nanmax(np.append(self.points[inside, 2], obstacle.top))
        margin = _SPACING * self.size
        walls = np.nan_to_num(
            top - np.array([self.height_at(obstacle.first - margin), self.height_at(obstacle.last + margin)])
        )
        walls = np.maximum(walls, 0.0)
        toes = _TOES * self.size
        room = np.where(walls > _EDGE * self.size, ability.span / 2 + toes, max(ability.span / 2 - toes, toes))
        room = room + _WALL_ROOM * walls
        return obstacle.first - float(room[0]), obstacle.last + float(room[1])

    def least_flight(self, first: float, last: float, gravity: float, obstacle: Obstacle | None = None) -> float:
        """For how many seconds a leap between those marks must fly to clear what lies between."""
        shares = (self.marks - first) / (last - first)
        heights = self.points[:, 2]
        if obstacle is not None:
            margin = _SPACING * self.size
            is_under = (self.marks >= obstacle.first - margin) & (self.marks <= obstacle.last + margin)
            heights = np.where(is_under, np.fmax(heights, obstacle.top), heights)
        start = self.height_at(first)
        over = heights - start - shares * (self.height_at(last) - start)
        counts = (shares > _ENDS) & (shares < 1 - _ENDS) & (over > _CLEARANCE * self.size)
        sags = (over + _CLEARANCE * self.size)[counts] / (shares * (1 - shares))[counts]
        return math.sqrt(2 * sags.max(initial=0.0) / gravity)


@dataclass(frozen=True, eq=False)
class Ledges(Surface):
    """The ground that leaps to other heights imply: level, with a step across the way of each."""

    edges: Array  # (ledges, 3): a point on each
    directions: Array  # (ledges, 3): over it
    rises: Array

    @classmethod
    def under(cls, starts: Array, ends: Array, rises: Array) -> "Ledges":
        """Each edge is near the upper end of its flight."""
        spans = (ends - starts) * [1.0, 1.0, 0.0]
        shares = np.where(rises > 0, 1 - _LEDGE, _LEDGE)
        return cls(starts + shares[:, None] * spans, unit(spans), rises)

    def nearest(self, points: Array, times: Array | float = 0.0) -> tuple[Array, Array]:
        heights, normals = self.below(points, 0.0)
        return np.column_stack([points[:, :2], heights]), normals

    def below(self, points: Array, headroom: float) -> tuple[Array, Array]:
        is_beyond = dot(points[:, None] - self.edges, self.directions) > 0
        return is_beyond @ self.rises, np.broadcast_to(UP, points.shape)
