"""Each run of steps is planned at the origin, facing -Y. This shows it the world from where it really starts."""

from dataclasses import dataclass, replace

import numpy as np

from ...algebra.headings import forward, turn_between
from ...algebra.rotations import attitude
from ...algebra.signals import ease
from ...algebra.vectors import FORWARD, Array, norm
from ...errors import GaitwrightError, NoGroundError
from ...motion.way import Place, Way
from ...world.paths import Guide, Route, level_lengths, route_through
from ...world.surfaces import FLAT, FLOOR, HEADROOM, Surface, surface_under
from ...world.world import World

# Set by eye, in units of the body's size.
_SPACING = 0.05
_SHORTEST_PATH = 1.0  # that is left to follow, beyond the end of the one that was drawn
_REJOINING = 4.0  # times how far it is off the path, or for each radian that it faces away
_PAST_THE_END = 0.5  # worth a warning
_SEARCH = 1.2  # times the distance covered: how far along the path it may have got
_PREFERENCE = 0.01  # for having got just as far as it went, where the path passes a place twice
_LEVEL = 1e-3


@dataclass(frozen=True, eq=False)
class PlacedSurface(Surface):
    """A surface as it is seen from an upright place."""

    surface: Surface
    place: Place

    def nearest(self, points: Array, times: Array | float = 0.0) -> tuple[Array, Array]:
        found, normals = self.surface.nearest(self.place.outward(points), times)
        return self.place.inward(found), normals @ self.place.rotation

    def below(self, points: Array, headroom: float) -> tuple[Array, Array]:
        heights, normals = self.surface.below(self.place.outward(points), headroom)
        return heights - self.place.origin[2], normals @ self.place.rotation

    def along(self, points: Array, headroom: float) -> Array:
        return np.asarray(self.surface.along(self.place.outward(points), headroom) - self.place.origin[2])


@dataclass(frozen=True, eq=False)
class Progress:
    """Where a sequence has got to."""

    world: World  # with the surface that a path in the air implies
    size: float
    route: Route | None
    place: Place
    done: float = 0.0  # along the route

    @classmethod
    def at_start(cls, world: World, size: float) -> "Progress":
        guide = world.path
        route = None
        origin = np.zeros(3)
        heading = 0.0
        if guide is not None:
            if guide.timed:
                raise GaitwrightError("Steps keep their own time, so their 'path' must be a curve. Draw one")
            route = route_through(guide.points, guide.closed, size)
            world = replace(world, surface=surface_under(route.points, world.surface, size))
            origin = route.points[0].copy()
            heading = float(route.headings[0])
        origin[2] = world.surface.along(origin[None], HEADROOM * size)[0]
        if np.isnan(origin[2]):
            raise NoGroundError(0.0, "the animal")
        return cls(world, size, route, Place(attitude(heading), origin, heading))

    @property
    def is_past_the_end(self) -> bool:
        route = self.route
        return route is not None and not route.closed and self.done > route.length + _PAST_THE_END * self.size

    def after(self, way: Way) -> "Progress":
        """`way` is that of a run, once it has been put in its place."""
        origin = way.positions[-1].copy()
        if self.world.surface.is_floor:
            if abs(origin[2]) > _LEVEL * self.size:
                raise GaitwrightError("It ends at another height, so the steps need a 'ground' to go on over")
            origin[2] = 0.0
        heading = float(way.headings[-1])
        place = Place(attitude(heading), origin, heading)
        if self.route is None:
            return replace(self, place=place)
        covered = float(level_lengths(way.positions)[-1])
        further = np.append(np.arange(0.0, _SEARCH * covered, _SPACING * self.size / 10), covered)
        costs = norm((self.route.point(self.done + further) - origin)[:, :2]) + _PREFERENCE * np.abs(further - covered)
        return replace(self, place=place, done=self.done + float(further[costs.argmin()]))

    def seen(self, frame: float) -> World:
        """From here, for a run that starts at that frame."""
        surface = self.world.surface
        seen = FLOOR if surface.is_floor else PlacedSurface(surface, self.place)
        return replace(self.world, first_frame=frame, surface=seen, path=self._path_ahead(), parts=())

    def with_own(self, seen: World, own: World) -> World:
        """With the target, the marks and the poses of one step."""
        target = None if own.target is None else self.place.inward(own.target)
        return replace(seen, poses=own.poses, target=target, marks=tuple(map(self.place.inward, own.marks)))

    def _path_ahead(self) -> Guide | None:
        """It starts where the animal stands and as it faces, and comes back to the line if the animal has left it."""
        route = self.route
        if route is None:
            return None
        length = route.length if route.closed else max(route.length - self.done, _SHORTEST_PATH * self.size)
        ahead = np.linspace(0.0, length, int(length / (_SPACING * self.size)) + 2)
        points = self.place.inward(route.point(self.done + ahead))
        turn = turn_between(self.place.heading, float(route.heading(np.array(self.done))))
        rejoining = _REJOINING * (float(norm(points[0, :2])) + abs(turn) * self.size)
        if rejoining > FLAT * self.size:
            astray = np.outer(ahead, FORWARD - forward(np.array(turn))) - points[0]
            points[:, :2] += astray[:, :2] * (1 - ease(ahead, 0.0, min(rejoining + self.size, length)))[:, None]
        if self.world.surface.is_floor:
            points[:, 2] = 0.0
        return Guide(points[:-1], closed=True) if route.closed else Guide(points)


def advance_of(way: Way) -> Place:
    """From one repeat of a loop to the next."""
    heading = float(way.headings[-1])
    return Place(attitude(heading), way.positions[-1], heading)
