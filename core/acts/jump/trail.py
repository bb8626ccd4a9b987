"""Hops along a route and over ground, each aimed at the next place to sit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...algebra.headings import bearing, turn_between
from ...algebra.rotations import attitude
from ...algebra.vectors import FORWARD, Array
from ...errors import GaitwrightError, NoGroundError
from ...solve.footholds import Stand, stand_on
from ...solve.plan import Passage, Plan
from ...solve.solver import solve
from ...world.paths import Route, route_through
from ...world.surfaces import HEADROOM, Surface, surface_under
from ...world.world import World
from ..act import Planning
from . import aim
from .hop import Hop
from .jumper import Jumper
from .launch import Launch, fitted_launch
from .passages import JumpSummary, hop_passage, pitch_warnings, summary_of, turn_on_the_spot, warnings_about
from .settings import JumpSettings

# All set by trial, on the tests' courses.
_EASY_HOP = 0.8  # of the usual hop's reach
# Over the length that is wanted. Each row is tried in order, and then again after a turn on the spot.
_LENGTHS = ((1.0, 0.87, 1.13, 0.74), (1.26, 0.62, 0.5, 1.5), (0.93, 1.07, 0.8, 0.68))
_SHORT_HOP = 0.7  # likewise; worth a warning
_ARRIVED = 0.3  # likewise, from the route's end
_PITCHES = np.radians([50.0, 66.0])  # tried when the easiest pitch hits something
_MOST_OPTIONS = 12
_SMOOTH_ENOUGH = 0.95  # of the limits on pops
_MOST_YAW = math.radians(48.0)
_LEAST_TURN = math.radians(12.0)  # on the spot
_MOST_TWIST = 1.0  # radians, in the air
_TURN_SAMPLES = 8
_HOP_SAMPLES = 90
# In hip heights.
_ROUTE_HEADROOM = 3
_FLAT = 3e-4
_GRAZING = 4e-4


@dataclass(frozen=True, eq=False)
class _Leap:
    turn: float  # on the spot, before the hop
    hop: Hop
    distance: float  # along the route, at its end
    is_short: bool


def plan_trail(jumper: Jumper, world: World, settings: JumpSettings) -> Planning:
    """`settings` are in radians."""
    trail = _trail(jumper, world, settings)
    stand = trail.sitting(0.0, trail.hop_length)
    frame = world.first_frame
    if stand is None:
        raise GaitwrightError(f"There is no even ground to sit on at frame {frame:.0f}. Move the start of the path")
    passages: list[Passage] = []
    summaries: list[JumpSummary] = []
    warnings: list[str] = []
    done = 0.0
    while not summaries or trail.route.length - done > _ARRIVED * trail.hop_length:
        leap = trail.next_leap(stand, done)
        if leap is None:
            raise GaitwrightError(f"The frog finds no landing within reach at frame {frame:.0f}. Move the path there")
        warnings += warnings_about(leap.hop, trail.surface)
        warnings += pitch_warnings(leap.hop, settings.pitch, "It finds no clear hop at that pitch")
        if leap.is_short:
            warnings.append(f"The hop at frame {frame:.0f} is shortened for the turn or the ground")
        if leap.turn:
            turning = yield from turn_on_the_spot(jumper.body, world, leap.turn)
            passages.append(replace(turning, place=stand.place))
            frame += float(turning.frames[-1])
        timed, passage = hop_passage(leap.hop, world.fps, trail.surface)
        passages.append(passage)
        summaries.append(summary_of(timed, world.fps, frame, settings.slow_motion))
        frame += float(passage.frames[-1])
        stand = leap.hop.end
        done = leap.distance
        yield done / trail.route.length
    return Plan(passages, replace(summaries[0], hops=len(summaries)), tuple(dict.fromkeys(warnings)))


def _trail(jumper: Jumper, world: World, settings: JumpSettings) -> "_Trail":
    height = jumper.body.hip_height
    surface = world.surface
    length = settings.distance or _easy_length(jumper)
    if world.path is not None:
        route = route_through(world.path.points, world.path.closed, height)
        surface = surface_under(route.points, surface, height)
    elif world.target is not None:
        route = route_through(np.array([np.zeros(3), world.target]), False, height)
        length = route.length
    else:
        end = length * settings.hops * attitude(settings.yaw) @ FORWARD
        route = route_through(np.array([np.zeros(3), end]), False, height)
    if not surface.is_floor:
        heights = surface.along(route.points, _ROUTE_HEADROOM * height)
        if np.isnan(heights[[0, -1]]).any():
            raise NoGroundError(0.0, "an end of the path")
        known = ~np.isnan(heights)  # a frog can clear a gap
        heights = np.interp(route.distances, route.distances[known], heights[known])
        route = replace(route, points=np.column_stack([route.points[:, :2], heights]))
    return _Trail(jumper, replace(route, closed=False), surface, length, settings)


def _easy_length(jumper: Jumper) -> float:
    return _EASY_HOP * aim.usual_hop(fitted_launch(jumper, jumper.stand(), aim.USUAL_PITCH, 0.0, None)).reach


@dataclass(frozen=True, eq=False)
class _Trail:
    jumper: Jumper
    route: Route  # on the surface
    surface: Surface
    hop_length: float
    settings: JumpSettings

    def sitting(self, distance: float, next_hop: float) -> Stand | None:
        """On the route, facing where the next hop will end."""
        ends = np.array([distance, min(distance + next_hop, self.route.length + next_hop / 2)])
        here, ahead = self.route.point(ends)
        return self._crouch(here, bearing(ahead - here))

    def next_leap(self, start: Stand, done: float) -> _Leap | None:
        """The first that is within the limits on pops, or else the nearest to it of the first few."""
        tried = []
        for leap in islice(self._options(start, done), _MOST_OPTIONS):
            tried.append(leap)
            if leap.hop.abruptness(self.surface) <= _SMOOTH_ENOUGH:
                break
        return min(tried, key=lambda leap: leap.hop.abruptness(self.surface), default=None)

    def _options(self, start: Stand, done: float) -> Iterator[_Leap]:
        left = self.route.length - done
        even = left / max(round(left / self.hop_length), 1)
        attempts = ((share, turns) for row in _LENGTHS for turns in (False, True) for share in row)
        for share, turns in attempts:
            distance = min(done + share * even, self.route.length)
            point = self.route.point(np.array([distance]))[0]
            turn = bearing(start.rotation.T @ (point - start.origin)) if turns else 0.0
            if turns and not self._can_turn(start, turn):
                continue
            facing = self._turned(start, turn) if turns else start
            for hop in self._clear_hops(facing, point, self.sitting(distance, even)):
                yield _Leap(turn, hop, distance, is_short=share < _SHORT_HOP)

    def _turned(self, stand: Stand, turn: float) -> Stand:
        return self.jumper.stand(stand.rotation @ attitude(turn), stand.origin)

    def _can_turn(self, stand: Stand, turn: float) -> bool:
        """Shuffling round takes a patch of flat ground."""
        height = self.jumper.body.hip_height
        tips = np.concatenate([self._turned(stand, angle).tips for angle in np.linspace(0, turn, _TURN_SAMPLES)])
        unevenness = np.ptp(self.surface.below(tips, HEADROOM * height)[0] - tips[:, 2])
        return bool(abs(turn) > _LEAST_TURN and unevenness < _FLAT * height)

    def _crouch(self, origin: Array, heading: float) -> Stand | None:
        """None where it cannot sit with every joint above the ground."""
        jumper = self.jumper
        stand = stand_on(self.surface, jumper.body, origin, heading)
        if stand is None or self.surface.is_floor:
            return stand
        pose = jumper.standing(jumper.trunk(stand.rotation, jumper.hips_in(stand)[None]), stand)
        joints = pose.heads[0, jumper.body.fleshed]
        heights = self.surface.below(joints, HEADROOM * jumper.body.hip_height)[0]
        return stand if np.all(heights < joints[:, 2]) else None

    def _clear_hops(self, start: Stand, point: Array, ahead: Stand | None) -> Iterator[Hop]:
        def launcher(pitch: float, heading: float) -> Launch:
            return fitted_launch(self.jumper, start, pitch, heading, self.settings.start_pitch)

        course = bearing(point - start.origin)
        if ahead is None or abs(turn_between(start.heading, course)) > _MOST_YAW:
            return
        # It twists in the air to land facing its next hop, as far as it can.
        twist = float(np.clip(turn_between(course, ahead.heading), -_MOST_TWIST, _MOST_TWIST))
        end = self._crouch(point, course + twist)
        if end is None:
            return
        for pitch in (self.settings.pitch, *_PITCHES):
            try:
                hop = aim.hop_onto(launcher, start, end, pitch)
            except GaitwrightError:
                continue
            if self._is_clear(hop):
                yield hop

    def _is_clear(self, hop: Hop) -> bool:
        body = self.jumper.body
        targets = hop.targets(np.linspace(0.0, hop.duration, _HOP_SAMPLES), self.surface)
        solution = solve(targets)
        points = np.concatenate([solution.pose.heads[:, body.fleshed], solution.pose.contact_points(body)], axis=1)
        depth = targets.surface.depth(points, targets.times, HEADROOM * body.hip_height).max()
        return bool(max(depth, solution.misses.max()) < _GRAZING * body.hip_height)
