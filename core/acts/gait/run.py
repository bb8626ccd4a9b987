"""Gaits that follow each other in a sequence, as one shot in which the animal does not stop between them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.signals import ease
from ...errors import GaitwrightError
from ...motion.motion import check_size
from ...solve.plan import Plan
from ...world.paths import route_through
from ..act import AnyStep, Cue, Run, Running
from .settings import GaitSettings
from .shot import plan_shot
from .summary import GaitSummary
from .walker import Itinerary, Walker

# Set by eye. Times are in units of sqrt(h / g).
_ACCELERATION = 0.4  # g, at the steepest of a change of speed
_EASE_STEEPNESS = 1.5  # the steepest slope of `ease`, over its mean
_BRIEFEST_CHANGE = 4.0
_WAITING = 0.5  # so that it starts from a full stand
_SETTLED = 0.5  # after the last foot is down
_STEP = 0.12  # between samples
_USUAL_STRIDES = 4  # of a step that is given no length
_SLOWER = 0.97  # each time that a distance is too short for its speed
_SLOWEST = 0.2  # of the speed that was asked for
_NOTICEABLE = 1.1  # times longer or slower than was asked
_MOSTLY = 0.7  # of a slowing down, after which it is in the slower step's gait
_HALTED = 1e-5  # hip heights from one key to the next
_SHARED = ("mood", "mood_amount", "limp_leg", "direction")  # a shot has one of each


@dataclass(frozen=True, eq=False)
class _Stage:
    """One step's part of the shot. It begins with the change to its speed."""

    walker: Walker
    speed: float
    change: float  # s
    seconds: float  # with the change


def run_length(steps: list[AnyStep]) -> int:
    """How many of them it takes without a stop."""
    last: GaitSettings = steps[0].settings
    for count, step in enumerate(steps[1:], start=1):
        own = step.settings
        if not isinstance(own, GaitSettings) or last.to_standing or own.from_standing:
            return count
        if any(getattr(own, name) != getattr(last, name) for name in _SHARED):
            return count
        last = own
    return len(steps)


def plan_run(cue: Cue, steps: list[AnyStep]) -> Running:
    world = steps[0].world
    walkers = [Walker(cue.body, world, step.settings) for step in steps]
    starts_still = not cue.is_first or walkers[0].settings.from_standing
    stops = bool(cue.later) or walkers[-1].settings.to_standing
    stages: list[_Stage] = []
    warnings = []
    left = _path_length(cue, walkers[0])
    for step, walker in zip(steps, walkers, strict=True):
        walker.check_speed(walker.speed)
        is_last = step is steps[-1]
        before = stages[-1].speed if stages else 0.0 if starts_still else walker.speed
        distance = step.distance or (left if is_last and not step.seconds and left > 0 and walker.speed > 0 else None)
        stage = _stage(walker, before, bool(stages) or starts_still, step.seconds, distance, stops and is_last)
        if step.seconds and stage.seconds > _NOTICEABLE * step.seconds:
            warnings.append(f"It takes {stage.seconds:.2g} s to get into the gait of step {step.number}")
        if abs(walker.speed) > _NOTICEABLE * abs(stage.speed):
            warnings.append(f"Step {step.number} has room only for {abs(stage.speed):.3g} m/s")
        left -= stage.speed * stage.seconds + (before - stage.speed) * stage.change / 2
        stages.append(stage)

    fastest = max(walkers, key=lambda each: abs(each.speed))
    settings = replace(fastest.settings, from_standing=starts_still, to_standing=stops)
    plan = yield from plan_shot(Walker(cue.body, world, settings, _itinerary(stages, starts_still, stops)))
    assert isinstance(plan.summary, GaitSummary)
    begun = {change.step: change.frame - world.first_frame for change in reversed(plan.summary.gaits or [])}
    starts = np.maximum.accumulate([begun.get(number, 0.0) for number in range(len(steps))]).tolist()
    plan = replace(plan, warnings=(*warnings, *plan.warnings))
    return Run(_until_settled(plan, fastest) if cue.later else plan, starts)


def _path_length(cue: Cue, walker: Walker) -> float:
    """What is left of the path, unless a later gait is to have it."""
    guide = walker.world.path
    if guide is None or any(isinstance(step.settings, GaitSettings) for step in cue.later):
        return 0.0
    return route_through(guide.points, guide.closed, cue.body.hip_height).length


def _change_time(walker: Walker, before: float, after: float) -> float:
    needed = _EASE_STEEPNESS * abs(after - before) / (_ACCELERATION * walker.world.gravity)
    return max(needed, _BRIEFEST_CHANGE * walker.unit_time)


def _stage(
    walker: Walker, before: float, changes: bool, seconds: float | None, distance: float | None, stops: bool
) -> _Stage:
    """A time leaves out any stop that follows, and a distance takes it in."""
    speed = walker.speed
    if distance is None:
        change = _change_time(walker, before, speed) if changes else 0.0
        stride = walker.stride_time(abs(speed))
        strides = walker.settings.cycles if walker.settings.cycles > 1 else _USUAL_STRIDES
        least = change + (stride if abs(speed - before) > walker.dawdle else 0.0)
        return _Stage(walker, speed, change, max(seconds, least) if seconds else change + strides * stride)
    while abs(speed) > _SLOWEST * abs(walker.speed):
        change = _change_time(walker, before, speed) if changes else 0.0
        stopping = _change_time(walker, speed, 0.0) if stops else 0.0
        steady = (math.copysign(distance, speed) - (before + speed) * change / 2 - speed * stopping / 2) / speed
        if steady >= 0:
            return _Stage(walker, speed, change, change + steady)
        speed *= _SLOWER
    raise GaitwrightError(f"A distance of {distance:.3g} m cannot be covered at that speed. Give 'seconds' instead")


def _itinerary(stages: list[_Stage], starts_still: bool, stops: bool) -> Itinerary:
    walker = stages[0].walker
    waiting = _WAITING * walker.unit_time if starts_still else 0.0
    ends = waiting + np.cumsum([stage.seconds for stage in stages])
    stopping = _change_time(walker, stages[-1].speed, 0.0) if stops else 0.0
    duration = max(float(ends[-1]) + stopping, 2 / walker.world.fps)
    frames = duration * walker.world.fps
    check_size(walker.body.skeleton, frames, frames)
    times = np.linspace(0.0, duration, math.ceil(max(duration / (_STEP * walker.unit_time), 2 * frames)) + 1)

    rates = np.zeros((len(times), 2))
    before = np.zeros(2)
    gaited = np.zeros(len(times), dtype=int)
    for number, (stage, end) in enumerate(zip(stages, ends, strict=True)):
        start = end - stage.seconds
        after = np.array([stage.speed, math.radians(stage.walker.settings.turn)])
        rates += np.outer(
            ease(times, start, start + stage.change) if stage.change else np.ones(len(times)), after - before
        )
        # It slows down through the faster step's gaits, as it speeds up through them.
        is_slowing = abs(after[0]) < abs(before[0])
        gaited[times >= start + (stage.change if is_slowing else 0.0) * _MOSTLY] = number
        before = after
    if stops:
        rates -= np.outer(ease(times, ends[-1], duration), before)
    steps = np.minimum(np.searchsorted(ends, times, side="right"), len(stages) - 1)
    return Itinerary(times, rates[:, 0], rates[:, 1], steps, gaited, tuple(stage.walker for stage in stages))


def _until_settled(plan: Plan, walker: Walker) -> Plan:
    """Without the wait that ends a shot, since something follows."""
    passage = plan.passages[-1]
    way = passage.targets.way[passage.samples]
    moves = np.abs(np.diff(way.positions, axis=0)).sum(1) + np.abs(np.diff(way.headings)) * walker.body.hip_height
    halted = passage.frames[np.flatnonzero(np.append(True, moves > _HALTED * walker.body.hip_height))[-1]]
    landed = max(spans[-1, 0] for spans in passage.contacts)
    last = math.ceil(max(halted, landed) + _SETTLED * walker.unit_time * walker.world.fps)
    kept = passage.frames <= last
    samples = np.arange(len(passage.targets.times))[passage.samples][kept]
    return replace(plan, passages=[*plan.passages[:-1], replace(passage, frames=passage.frames[kept], samples=samples)])
