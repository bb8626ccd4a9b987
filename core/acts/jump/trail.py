"""Hops along a route and over ground, each aimed at the next place to sit."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...algebra.rotations import apply, arc, attitude
from ...algebra.vectors import UP, Array, dot, norm, unit
from ...errors import GaitwrightError, NoGroundError
from ...motion.pose import Pose
from ...settings import Values
from ...world.paths import Route
from ...world.surfaces import HEADROOM, Surface
from . import aim
from .clearance import depth_in_ground, lift_legs
from .clip import heading_of
from .hop import Hop
from .jumper import Jumper, Stand
from .launch import fitted_launch

_MOST_YAW = math.radians(24.0)
# Tried in order: a length, over the one that is wanted, and whether to turn on the spot first.
_ATTEMPTS = [
    (share, turning)
    for shares in ((1.0, 0.87, 1.13, 0.74), (1.26, 0.62, 0.5, 1.5), (0.93, 1.07, 0.8, 0.68))
    for turning in (False, True)
    for share in shares
]
_MOST_OPTIONS = 12
_PITCHES = np.radians([50.0, 66.0])  # tried when the easiest pitch hits something


@dataclass(frozen=True, eq=False)
class Leap:
    before: Stand
    turn: float  # on the spot, before the hop
    hop: Hop
    progress: float  # the share of the route that it completes
    warnings: tuple[str, ...]


def hops_along(
    jumper: Jumper, route: Route, ground: Surface | None, length: float, values: Values, frame: Callable[[], float]
) -> Iterator[Leap]:
    """`frame` tells where the clip has got to."""
    points = route.points.copy()
    if ground is not None:
        points[:, 2] = ground.along(points, 3 * jumper.body.hip_height)
        if np.isnan(points[[0, -1], 2]).any():
            raise NoGroundError(0.0, "an end of the path").at_frame(frame())
        known = ~np.isnan(points[:, 2])  # a frog can clear a gap
        points[:, 2] = np.interp(route.distances, route.distances[known], points[known, 2])
    route = replace(route, points=points, closed=False)

    def sitting(distance: float, wanted: float) -> Stand | None:
        here, ahead = route.point(np.array([distance, min(distance + wanted, route.length + wanted / 2)]))
        return stand_on(jumper, ground, here, math.atan2((ahead - here)[0], -(ahead - here)[1]))

    def options(start: Stand, done: float) -> Iterator[Leap]:
        even = (route.length - done) / max(round((route.length - done) / length), 1)
        for share, turning in _ATTEMPTS:
            distance = min(done + share * even, route.length)
            point = route.point(np.array([distance]))[0]
            facing, turn = _turned_toward(jumper, ground, start, point) if turning else (start, 0.0)
            note = f"The hop at frame {frame():.0f} is shortened for the turn or the ground"
            for hop in _clear_hops(jumper, ground, facing, point, sitting(distance, even), values) if facing else ():
                yield Leap(start, turn, hop, distance / route.length, (note,) if share < 0.7 else ())

    start, done = sitting(0.0, length), 0.0
    if start is None:
        raise GaitwrightError(f"There is no even ground to sit on at frame {frame():.0f}. Move the start of the path")
    while route.length - done > 0.3 * length:
        leap = _smoothest(options(start, done), ground)
        if leap is None:
            raise GaitwrightError(f"The frog finds no landing within reach at frame {frame():.0f}. Move the path there")
        yield leap
        start, done = leap.hop.end, leap.progress * route.length


def _smoothest(leaps: Iterator[Leap], ground: Surface | None) -> Leap | None:
    """The first that is within the limits on pops, or else the nearest to it of the first few."""
    best, least = None, math.inf
    for leap in islice(leaps, _MOST_OPTIONS):
        if (abruptness := aim.abruptness(leap.hop, ground)) < least:
            best, least = leap, abruptness
        if least <= 0.95:
            break
    return best


def _turned_toward(jumper: Jumper, ground: Surface | None, start: Stand, point: Array) -> tuple[Stand | None, float]:
    """The crouch after shuffling round to face `point`, which takes a patch of flat ground."""
    local = start.rotation.T @ (point - start.origin)
    turn = math.atan2(local[0], -local[1])
    if ground is not None:
        tips = np.concatenate(
            [jumper.stand(start.rotation @ attitude(a), start.origin).tips for a in np.linspace(0, turn, 8)]
        )
        if (
            not np.ptp(ground.below(tips, HEADROOM * jumper.body.hip_height)[0] - tips[:, 2])
            < 3e-4 * jumper.body.hip_height
        ):
            return None, 0.0
    return (jumper.stand(start.rotation @ attitude(turn), start.origin) if abs(turn) > _MOST_YAW / 2 else None), turn


def stand_on(jumper: Jumper, ground: Surface | None, origin: Array, heading: float) -> Stand | None:
    """The crouch on the plane that best fits the ground under it, or None where that is missing or too uneven."""
    if ground is None:
        return jumper.stand(attitude(heading), origin)
    body, height = jumper.body, jumper.body.hip_height
    rest = np.concatenate([[leg.contact for leg in body.legs], *(body.joints(leg)[:-1] for leg in body.legs)])
    rotation = attitude(heading)
    for _ in range(3):
        points = origin + apply(rotation, rest)
        floor = ground.below(points * [1, 1, 0] + origin[2] * UP, 2 * height)[0]
        if np.isnan(floor).any():
            return None
        plane = np.linalg.lstsq(np.column_stack([(points - origin)[:, :2], np.ones(len(points))]), floor, rcond=None)[0]
        rotation, origin = (
            arc(UP, unit(np.append(-plane[:2], 1.0))) @ attitude(heading),
            np.append(origin[:2], plane[2]),
        )
    stand = jumper.stand(rotation, origin)
    tips = np.column_stack([stand.tips[:, :2], ground.below(stand.tips, HEADROOM * height)[0]])
    stand = replace(stand, tips=tips)
    if not np.abs(dot(tips - origin, rotation[:, 2])).max() < 0.6 * height or rotation[2, 2] < 0.75:
        return None
    pose = jumper.trunk(rotation, (origin + rotation @ jumper.hips)[None])
    for leg in range(4):
        jumper.plant(pose, leg, tips[leg], rotation, rotation)
    joints = pose.heads[0, sorted(body.moving - {body.root})]
    return stand if np.all(ground.below(joints, HEADROOM * height)[0] < joints[:, 2]) else None


def _clear_hops(
    jumper: Jumper, ground: Surface | None, start: Stand, point: Array, ahead: Stand | None, values: Values
) -> Iterator[Hop]:
    def off(a: float, b: float) -> float:
        return (a - b + math.pi) % (2 * math.pi) - math.pi

    bearing = math.atan2((point - start.origin)[0], -(point - start.origin)[1])
    if ahead is None or abs(off(bearing, heading_of(start))) > 2 * _MOST_YAW:
        return
    # It twists in the air to land facing its next hop, as far as it can.
    end = stand_on(jumper, ground, point, bearing + float(np.clip(off(heading_of(ahead), bearing), -1.0, 1.0)))
    if end is None:
        return
    for pitch in (values["pitch"], *_PITCHES):
        try:
            hop = aim.hop_onto(
                lambda p, h: fitted_launch(jumper, start, p, h, values["start_pitch"]), start, end, pitch
            )
        except GaitwrightError:
            continue
        if _is_clear(hop, ground):
            yield hop


def _is_clear(hop: Hop, ground: Surface | None) -> bool:
    body, times = hop.jumper.body, np.linspace(0.0, hop.duration, 90)
    pose: Pose = hop.pose(times)
    lift_legs(hop, pose, times, ground)
    tips = pose.contact_points(body)
    points = np.concatenate([pose.heads[:, sorted(body.moving - {body.root})], tips], axis=1)
    spells = np.array([hop.airborne(leg) for leg in range(4)])
    misses = np.where(times[:, None] <= spells[:, 0], norm(tips - hop.launch.start.tips), 0.0)
    misses += np.where(times[:, None] >= spells[:, 1], norm(tips - hop.end.tips), 0.0)
    return bool(max(depth_in_ground(hop, points, times, ground).max(), misses.max()) < 4e-4 * body.hip_height)
