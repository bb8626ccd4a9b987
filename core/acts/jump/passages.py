"""Hops, and turns on the spot, as passages of a plan: where their keys go, and what they report."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.headings import bearing
from ...algebra.signals import mix
from ...algebra.vectors import Array, unit
from ...body.body import Body
from ...errors import GaitwrightError
from ...motion.motion import check_size
from ...motion.way import Way
from ...solve.plan import Passage, Summary
from ...solve.solver import SLIP_TOLERANCE, solve
from ...world.paths import Guide
from ...world.surfaces import FLOOR, Surface
from ...world.world import World
from ..gait.settings import GaitSettings
from ..gait.shot import plan_shot
from ..gait.walker import Walker
from .hop import Hop

# Set by trial.
_LEAST_KEYS = 72  # in a hop; at 24 fps most of them fall between frames
_STRAYING_KEYS = 3  # times as many, on a rig whose curves stray between keys
_NEAR_THE_LIMIT = 0.93  # of that on pops: between sparse keys, a curve would add pops of its own
_CLOSEST_KEYS = 1 / 32  # frames; Blender merges keys that are under 0.01 apart
_KEY_ROOM = 0.4  # of the keys' spacing
_LEAST_SETTLING = 0.6  # of its usual time
_PITCH_TOLERANCE = math.radians(1.0)

# Of a turn on the spot, in units of sqrt(h / g).
_TURN_RATE = math.radians(8.0)  # on average
_BRIEFEST_TURN = 8.0
_WAITING = 2.0  # so that it starts from a full stand
_WAITING_FRAMES = 3  # more


@dataclass(frozen=True)
class JumpSummary(Summary):
    """Of the first hop."""

    pitch: float
    yaw: float
    start_pitch: float
    speed: float
    distance: float
    rise: float
    push_off: float
    flight: float
    duration: float
    take_off_frame: float
    landing_frame: float
    slow_motion: float
    hops: int | None = None  # along a path or over ground


def hop_passage(hop: Hop, fps: float, surface: Surface) -> tuple[Hop, Passage]:
    """The hop as it is timed to end on a whole frame, and its passage. Take-off and landing get keys of their own."""
    body = hop.jumper.body
    length = max(round(hop.duration * fps), math.ceil(mix(hop.hind_landing, hop.duration, _LEAST_SETTLING) * fps))
    check_size(body.skeleton, length, length)
    hop = hop.lasting(length / fps)
    spells = np.array([hop.airborne(leg) for leg in range(len(body.legs))])
    least = _LEAST_KEYS * (_STRAYING_KEYS if body.quirks.has_eulers or body.quirks.has_poles else 1)
    if hop.abruptness(surface) > _NEAR_THE_LIMIT:
        least *= 2
    targets = hop.targets(_key_times(length, least, np.unique(spells), fps), surface)
    misses = solve(targets).misses.max(1)
    if not misses.max() <= 2 * SLIP_TOLERANCE * body.hip_height:
        leg = body.legs[int(np.argmax(misses))]
        raise GaitwrightError(f"The {leg.name} foot cannot stay planted in this jump. Try less yaw or another pitch")
    contacts = [np.array([[0.0, leaves * fps], [lands * fps, length]]) for leaves, lands in spells]
    return hop, Passage(targets, np.round(targets.times * fps, 9), contacts=contacts)


def turn_on_the_spot(body: Body, world: World, angle: float) -> Generator[float, None, Passage]:
    """A few steps of the animal's own walk, from the rest pose to the rest pose."""
    world = replace(world, surface=FLOOR, path=None)
    walker = Walker(body, world, GaitSettings(speed=0.0, from_standing=True, to_standing=True))
    turning = max(abs(angle) / _TURN_RATE, _BRIEFEST_TURN) * walker.unit_time
    waiting = _WAITING * walker.unit_time + _WAITING_FRAMES / world.fps
    times = np.arange(math.ceil((waiting + turning + walker.settling_time) * world.fps) + 1) / world.fps
    headings = angle * (1 - np.cos(np.pi * np.clip((times - waiting) / turning, 0.0, 1.0))) / 2
    guide = Guide(np.zeros((len(times), 3)), timed=True, headings=headings)
    plan = yield from plan_shot(replace(walker, world=replace(world, path=guide)))
    frames = plan.passages[0].frames
    way = Way(np.zeros((len(frames), 3)), np.interp(frames / world.fps, times, headings))
    return replace(plan.passages[0], loops=True, rests=True, way=way)


def summary_of(hop: Hop, fps: float, first_frame: float, slow_motion: float) -> JumpSummary:
    direction = unit(hop.velocity)
    return JumpSummary(
        pitch=math.degrees(math.asin(direction[2])),
        yaw=math.degrees(bearing(direction)),
        start_pitch=math.degrees(hop.launch.start_pitch),
        speed=hop.speed,
        distance=hop.reach,
        rise=float(hop.end.origin[2] - hop.launch.start.origin[2]),
        push_off=hop.push,
        flight=hop.flight,
        duration=hop.duration,
        take_off_frame=first_frame + hop.take_off * fps,
        landing_frame=first_frame + hop.landing * fps,
        slow_motion=slow_motion,
    )


def warnings_about(hop: Hop, surface: Surface) -> tuple[str, ...]:
    if hop.abruptness(surface) <= 1:
        return ()
    return (
        "This push-off is as quick as a real one, and quicker than the limit on pops. Jump less far for a smoother one",
    )


def pitch_warnings(hop: Hop, asked: float | None, reason: str) -> tuple[str, ...]:
    climb = hop.launch.climb
    if asked is None or abs(climb - asked) <= _PITCH_TOLERANCE:
        return ()
    way = "backwards, " if abs(climb) > math.pi / 2 else ""
    pitch = math.degrees(math.asin(math.sin(climb)))
    return (f"The frog leaves {way}at a pitch of {pitch:.0f}°, not {math.degrees(asked):.0f}°. {reason}",)


def _key_times(length: int, least: int, events: Array, fps: float) -> Array:
    """Uneven neighbours make a curve overshoot, so an event replaces a near key, unless that is a whole frame."""
    halvings = max(math.ceil(math.log2(least / length)), 0)
    step = max(0.5**halvings, _CLOSEST_KEYS)
    grid = np.arange(0.0, length + step / 2, step)
    events = events[np.abs(events * fps - np.round(events * fps)) >= _KEY_ROOM * step]
    has_room = (np.abs(grid[:, None] - events * fps) >= _KEY_ROOM * step).all(1)
    return np.sort(np.concatenate([grid[has_room] / fps, events]))
