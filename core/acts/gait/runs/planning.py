"""Gaits and running leaps that follow each other in a sequence, as one shot with no stop in it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....body.body import Body
from ....errors import GaitwrightError
from ....solve.plan import Plan
from ....world.paths import route_through
from ...act import AnyStep, Cue, Run, Running
from ..leaping.leap import Leap
from ..settings import GaitSettings
from ..shot import plan_shot
from ..summary import GaitSummary
from ..walker import Walker
from .stages import Leaper, RunningLeap, Stage, itinerary_of, leaping_stage, measured_stage, timed_stage

# Set by eye.
_SETTLED = 0.5  # in units of sqrt(h / g), after the last foot is down
_HALTED = 1e-5  # hip heights from one key to the next
_NOTICEABLE = 1.1  # times longer or slower than was asked
_SHARED = ("mood", "mood_amount", "limp_leg", "direction")  # a shot has one of each


def run_length(body: Body, steps: list[AnyStep]) -> int:
    """How many of them it takes without a stop."""
    last: GaitSettings | None = None
    for count, step in enumerate(steps):
        own = step.settings
        if last is not None and last.to_standing:
            return count
        if isinstance(own, GaitSettings):
            usual = last or GaitSettings()
            if count and (own.from_standing or any(getattr(own, name) != getattr(usual, name) for name in _SHARED)):
                return count
            last = own
        elif (leap := _leap_in(body, step)) is None or not _can_run_into(leap, body, step, last):
            return count
    return len(steps)


def plan_run(cue: Cue, steps: list[AnyStep]) -> Running:
    world = replace(steps[0].world, target=None, marks=tuple(mark for step in steps for mark in step.world.marks))
    starts_still = not cue.is_first or getattr(steps[0].settings, "from_standing", False)
    stops = bool(cue.later) or getattr(steps[-1].settings, "to_standing", False)
    stages = _stages(cue, steps, starts_still, stops)
    leaps = []
    done = 0.0
    for stage in stages:
        leaps += [replace(leap, along=done + (leap.along or 0.0)) for leap in stage.leaps]
        done += abs(stage.distance)

    fastest = max(stages, key=lambda stage: abs(stage.speed)).walker
    over = next((step.settings for step in steps if step.world.marks), fastest.settings)
    settings = replace(fastest.settings, from_standing=starts_still, to_standing=stops, leap_at=None)
    settings = replace(settings, leap_distance=over.leap_distance, leap_height=over.leap_height)
    plan = yield from plan_shot(Walker(cue.body, world, settings, itinerary_of(stages, starts_still, stops)), leaps)
    assert isinstance(plan.summary, GaitSummary)
    begun = {change.step: change.frame - world.first_frame for change in reversed(plan.summary.gaits or [])}
    starts = np.maximum.accumulate([begun.get(number, 0.0) for number in range(len(steps))]).tolist()
    plan = replace(plan, warnings=(*_warnings(steps, stages), *plan.warnings))
    return Run(_until_settled(plan, fastest) if cue.later else plan, starts)


def _leap_in(body: Body, step: AnyStep) -> RunningLeap | None:
    return step.act.running_leap(body, step.world, step.settings) if isinstance(step.act, Leaper) else None


def _can_run_into(leap: RunningLeap, body: Body, step: AnyStep, last: GaitSettings | None) -> bool:
    if last is None:
        return True  # the run began with a run-up
    walker = Walker(body, step.world, last)
    return not walker.direction and (walker.speed > 0 or bool(leap.speed))


def _stages(cue: Cue, steps: list[AnyStep], starts_still: bool, stops: bool) -> list[Stage]:
    world = steps[0].world
    stages: list[Stage] = []
    for step in steps:
        before = stages[-1].speed if stages else 0.0 if starts_still else None
        done = sum(stage.distance for stage in stages)
        if (leap := _leap_in(cue.body, step)) is not None:
            walker = stages[-1].walker if stages else Walker(cue.body, world, GaitSettings())
            walker.check_speed(leap.speed or 0.0)
            stages.append(leaping_stage(walker, before, step, leap, done))
            continue
        own = step.settings
        walker = Walker(cue.body, world, own)
        walker.check_speed(walker.speed)
        if own.turn and world.path is not None:
            raise GaitwrightError("Give either 'path' or 'turn', not both")
        distance = step.distance
        if step is steps[-1] and not (distance or step.seconds) and own.cycles == 1 and walker.speed > 0:
            distance = max(_path_length(cue, walker) - done, 0.0)
        if distance:
            stage = measured_stage(walker, before, distance, stops and step is steps[-1])
        else:
            stage = timed_stage(walker, before, step.seconds)
        marked = (Leap(along=mark, distance=own.leap_distance, height=own.leap_height) for mark in own.leap_at or ())
        stages.append(replace(stage, leaps=tuple(marked)))
    return stages


def _path_length(cue: Cue, walker: Walker) -> float:
    """Of what is left of the path, unless a later gait is to have it."""
    guide = walker.world.path
    if guide is None or any(isinstance(step.settings, GaitSettings) for step in cue.later):
        return 0.0
    return route_through(guide.points, guide.closed, cue.body.hip_height).length


def _warnings(steps: list[AnyStep], stages: list[Stage]) -> Iterator[str]:
    for step, stage in zip(steps, stages, strict=True):
        if step.seconds and stage.seconds > _NOTICEABLE * step.seconds and not stage.leaps:
            yield f"Step {step.number} was made {stage.seconds:.2g} s long, to reach its speed"
        if abs(stage.walker.speed) > _NOTICEABLE * abs(stage.speed):
            yield f"Step {step.number} has room only for {abs(stage.speed):.3g} m/s"


def _until_settled(plan: Plan, walker: Walker) -> Plan:
    """Without the wait that ends a shot, since something follows."""
    passage = plan.passages[-1]
    size = walker.body.hip_height
    way = passage.targets.way[passage.samples]
    moves = np.abs(np.diff(way.positions, axis=0)).sum(1) + np.abs(np.diff(way.headings)) * size
    halted = passage.frames[np.flatnonzero(np.append(True, moves > _HALTED * size))[-1]]
    landed = max(spans[-1, 0] for spans in passage.contacts)
    kept = passage.frames <= math.ceil(max(halted, landed) + _SETTLED * walker.unit_time * walker.world.fps)
    samples = np.arange(len(passage.targets.times))[passage.samples][kept]
    return replace(plan, passages=[*plan.passages[:-1], replace(passage, frames=passage.frames[kept], samples=samples)])
