"""Each step's part of a shot: its speed, how long it takes to reach that, and how long it keeps it."""

import math
from dataclasses import dataclass, replace
from typing import Any, Protocol, runtime_checkable

import numpy as np

from ....algebra.signals import ease
from ....algebra.vectors import FORWARD, Array, norm
from ....body.body import Body
from ....errors import GaitwrightError
from ....motion.motion import check_size
from ....world.paths import level_lengths
from ....world.world import World
from ...act import AnyStep
from ..leaping.ability import Ability
from ..leaping.leap import Leap
from ..walker import Itinerary, Walker

# Set by eye. Times are in units of sqrt(h / g).
_ACCELERATION = 0.4  # g, at the steepest of a change of speed
_EASE_STEEPNESS = 1.5  # the steepest slope of `ease`, over its mean
_EASY_CHANGE = (2.5, 4.0)  # the least and the most, of a change that could be quicker
_CHANGING = 0.6  # of a step's time
_WAITING = 0.5  # so that it starts from a full stand
_STEP = 0.12  # between samples
_USUAL_STRIDES = 4  # of a step that is given no length
_SLOWER = 0.97  # each time that a distance is too short for its speed
_SLOWEST = 0.2  # of the speed that was asked for
_MOSTLY = 0.7  # of a slowing down, after which it is in the slower step's gait
_SPURT = 1.15  # times its speed: for a leap that needs more, it changes gait
_LEAP_ROOM = 2.7  # steps of a leg, on the ground before a leap and after it
_RUNNING_IN = 2.0  # strides more, before a leap that starts a sequence
_FARTHEST_TARGET = 1.0  # hip heights to the side of its way


@dataclass(frozen=True)
class RunningLeap:
    speed: float | None  # of the run-up; that of the step before, unless given
    distance: float | None
    height: float | None
    count: int


@runtime_checkable
class Leaper(Protocol):
    """An act whose steps may be taken in a gait's stride."""

    def running_leap(self, body: Body, world: World, settings: Any) -> RunningLeap | None: ...


@dataclass(frozen=True, eq=False)
class Stage:
    """It begins with the change to its speed."""

    walker: Walker
    before: float  # the speed that it starts at
    speed: float
    change: float  # s
    seconds: float  # with the change
    leaps: tuple[Leap, ...] = ()  # measured from where it begins

    @property
    def distance(self) -> float:
        return self.speed * self.seconds + (self.before - self.speed) * self.change / 2


def change_time(walker: Walker, before: float | None, after: float, seconds: float | None = None) -> float:
    """With no speed before, it starts under way. It is brisker in a step of few `seconds`."""
    if before is None:
        return 0.0
    needed = _EASE_STEEPNESS * abs(after - before) / (_ACCELERATION * walker.world.gravity)
    easy = np.clip(_CHANGING * (seconds or math.inf) / walker.unit_time, *_EASY_CHANGE)
    return max(needed, float(easy) * walker.unit_time)


def timed_stage(walker: Walker, before: float | None, seconds: float | None) -> Stage:
    """It lasts longer than `seconds` if it needs that to take half a stride at its speed."""
    speed = walker.speed
    change = change_time(walker, before, speed, seconds)
    before = speed if before is None else before
    stride = walker.stride_time(abs(speed))
    if seconds is None:
        strides = walker.settings.cycles if walker.settings.cycles > 1 else _USUAL_STRIDES
        return Stage(walker, before, speed, change, change + strides * stride)
    is_faster = abs(speed) - abs(before) > walker.dawdle
    return Stage(walker, before, speed, change, max(seconds, change + stride / 2 * is_faster))


def measured_stage(walker: Walker, before: float | None, distance: float, stops: bool) -> Stage:
    """The distance takes in any stop that follows. It goes slower if it has no room to reach its speed."""
    speed = walker.speed
    while abs(speed) > _SLOWEST * abs(walker.speed):
        change = change_time(walker, before, speed)
        stage = Stage(walker, speed if before is None else before, speed, change, change)
        stopping = speed * change_time(walker, speed, 0.0) / 2 if stops else 0.0
        steady = (math.copysign(distance, speed) - stage.distance - stopping) / speed
        if steady >= 0:
            return replace(stage, seconds=change + steady)
        speed *= _SLOWER
    raise GaitwrightError(f"A 'distance' of {distance:.3g} m is too short at that speed. Give more, or 'seconds'")


def leaping_stage(walker: Walker, before: float | None, step: AnyStep, wish: RunningLeap, done: float) -> Stage:
    """`walker` is that of the step before, and `done` how far the shot has gone."""
    ability = Ability(walker.body, walker.world.gravity)
    arc = ability.running(wish.speed or walker.speed, wish.distance, wish.height, 0.0, 0.0)
    is_changed = bool(wish.speed) or arc.speed > _SPURT * walker.speed
    own = replace(walker.settings, turn=0.0, leap_at=None)
    if is_changed:
        own = replace(own, gait="auto", speed=wish.speed or arc.speed, froude=None, more_presets=None, triggers=None)
        own = replace(own, duty_factor=None, duty_factors=None)
    turns = bool(walker.settings.turn)
    walker = replace(walker, settings=own)
    speed = walker.speed
    change = change_time(walker, before, speed) if is_changed or turns else 0.0
    stage = Stage(walker, speed if before is None else before, speed, change, change)

    room = _LEAP_ROOM * ability.step
    running_in = _RUNNING_IN * speed * walker.stride_time(speed) if before is None else 0.0
    first = stage.distance + room + running_in
    if step.world.target is not None:
        first = _along(step.world, walker.body.hip_height) - done - arc.distance
        if done + first < room or first < stage.distance - room:
            raise GaitwrightError("The jump's target is too near. Move it further off, or shorten the steps before")
    middles = first + arc.distance / 2 + np.arange(wish.count) * (arc.distance + 2 * room)
    leaps = tuple(Leap(along=middle, distance=wish.distance, height=wish.height) for middle in middles.tolist())
    length = middles[-1] + arc.distance / 2 + room
    return replace(stage, seconds=max(change + (length - stage.distance) / speed, step.seconds or 0.0), leaps=leaps)


def itinerary_of(stages: list[Stage], starts_still: bool, stops: bool) -> Itinerary:
    walker = stages[0].walker
    fps = walker.world.fps
    ends = _WAITING * walker.unit_time * starts_still + np.cumsum([stage.seconds for stage in stages])
    stopping = change_time(walker, stages[-1].speed, 0.0) if stops else 0.0
    duration = max(float(ends[-1]) + stopping, 2 / fps)
    check_size(walker.body.skeleton, duration * fps, duration * fps)
    times = np.linspace(0.0, duration, math.ceil(duration * max(1 / (_STEP * walker.unit_time), 2 * fps)) + 1)

    rates = np.zeros((len(times), 2))  # of travel and of turning
    before = np.zeros(2)
    gaited = np.zeros(len(times), dtype=int)
    for number, (stage, end) in enumerate(zip(stages, ends, strict=True)):
        start = end - stage.seconds
        after = np.array([stage.speed, math.radians(stage.walker.settings.turn)])
        share = ease(times, start, start + stage.change) if stage.change else times >= start * bool(number)
        rates += np.outer(share, after - before)
        # It slows down through the faster step's gaits, as it speeds up through them.
        is_slowing = abs(after[0]) < abs(before[0])
        gaited[times >= start + _MOSTLY * stage.change * is_slowing] = number
        before = after
    if stops:
        rates -= np.outer(ease(times, ends[-1], duration), before)
    steps = np.minimum(np.searchsorted(ends, times, side="right"), len(stages) - 1)
    return Itinerary(times, rates[:, 0], rates[:, 1], steps, gaited, tuple(stage.walker for stage in stages))


def _along(world: World, size: float) -> float:
    """How far the target is along the path, or straight ahead."""
    assert world.target is not None
    ahead = np.outer([max(world.target @ FORWARD, 0.0)], FORWARD)
    points: Array = np.vstack([np.zeros(3), ahead]) if world.path is None else world.path.points
    gaps = norm((points - world.target)[:, :2])
    if gaps.min() > _FARTHEST_TARGET * size:
        raise GaitwrightError(f"The jump's target is {gaps.min():.3g} m from the animal's way. Move it, or draw a path")
    return float(level_lengths(points)[gaps.argmin()])
