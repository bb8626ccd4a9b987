"""The jump of any animal but a frog: from a stand, or out of a run and into it again."""

import math
from dataclasses import asdict, dataclass, replace

import numpy as np

from ...algebra.headings import bearing, forward
from ...algebra.vectors import Array, norm
from ...body.body import Body
from ...errors import GaitwrightError
from ...quality.reading import Reading
from ...settings import Values
from ...solve.ballistics import apex
from ...solve.plan import Plan, Summary
from ...world.paths import Guide
from ...world.world import World
from ..act import Planning
from ..gait.leaping.ability import Ability
from ..gait.leaping.leap import Leap, Leapt
from ..gait.leaping.survey import Ledges, Survey
from ..gait.settings import GaitSettings
from ..gait.shot import plan_shot
from ..gait.summary import GaitSummary
from ..gait.walker import Walker
from .settings import JumpSettings
from .standing import Bound, aimed, leap_standing

# Set by eye.
_RUNNING_IN = 2.2  # strides, before a leap and after it
_LEAST_RUN = 5.5  # steps of a leg
_NEAREST = 0.05  # hip heights
_BARELY = 0.98
_ROUNDS = 3


@dataclass(frozen=True)
class LeapSummary(Summary):
    """Of the first leap. From a stand, its distance is to where it stands next; from a run, it is that in the air."""

    pitch: float
    yaw: float
    speed: float
    distance: float
    height: float
    rise: float
    flight: float
    duration: float
    take_off_frame: float
    landing_frame: float
    slow_motion: float
    leaps: list[Leapt]
    ledge: float | None = None  # how far away the edge is taken to be, of a target at another height with no ground

    def as_table(self) -> Values:
        return {**super().as_table(), "leaps": [asdict(leap) for leap in self.leaps]}


def plan_leaps(body: Body, world: World, settings: JumpSettings) -> Planning:
    """`settings` are in radians."""
    ability = Ability(body, world.gravity)
    yaw = settings.yaw
    if world.target is not None:
        if norm(world.target[:2]) < _NEAREST * body.hip_height:
            raise GaitwrightError("The target is right over or under the animal. Move it away")
        yaw = bearing(world.target)
    plan = yield from _planned(ability, world, settings, yaw)
    if settings.height is None or plan.warnings:
        return plan
    # It seldom lands as tall as it left, which shows only once its legs are fitted.
    assert isinstance(plan.summary, LeapSummary)
    height = 2 * settings.height - plan.summary.height
    if height <= 0 or abs(height / settings.height - 1) < 1 - _BARELY:
        return plan
    truer = yield from _planned(ability, world, replace(settings, height=height), yaw)
    return plan if truer.warnings else truer


def _planned(ability: Ability, world: World, settings: JumpSettings, yaw: float) -> Planning:
    if settings.run_up:
        return (yield from _running(ability, world, settings, yaw))
    return _standing(ability, world, settings, yaw)


def over_ledge(reading: Reading, summary: Values) -> Reading:
    """A leap to another height with no ground is held to the ground that it was made for."""
    if "ledge" not in summary:
        return reading
    direction = forward(np.radians([summary["yaw"]]))
    ground = Ledges(summary["ledge"] * direction, direction, np.array([summary["rise"]]))
    return replace(reading, under_joints=ground, under_feet=ground, under_skin=ground)


def _standing(ability: Ability, world: World, settings: JumpSettings, yaw: float) -> Plan:
    direction = forward(np.array(yaw))
    distance = settings.distance if world.target is None else float(norm(world.target[:2]))
    rise = 0.0 if world.target is None else float(world.target[2])
    bound = aimed(ability, distance, settings.height, settings.pitch, rise)
    if world.surface.is_floor:
        bounds = [bound] * settings.hops
        stands = np.outer(np.arange(settings.hops + 1), [rise, 0.0])
        if rise:
            ledge = _ledge(ability, bound.distance, rise)
            world = replace(world, surface=Ledges(ledge * direction[None], direction[None], np.array([rise])))
            survey = Survey.along(np.outer([0.0, bound.distance], direction), world.surface, ability.body.hip_height)
            bounds = [_clearing(bound, survey, 0.0, distance, settings)]
    else:
        bounds, stands = _over_ground(ability, world, settings, bound, distance, direction)
    if world.target is not None and distance and bounds[0].distance < _BARELY * distance:
        raise GaitwrightError(
            f"The target is {distance:.3g} m away, and this animal jumps {bounds[0].distance:.3g} m from a stand. "
            "Move it nearer, or give a 'run_up'"
        )
    passage, leaps = leap_standing(world, bounds, yaw, stands)
    summary = _summary(leaps, world, settings, yaw, bounds[0].vault.arc.rise, float(passage.frames[-1]))
    summary = replace(summary, distance=bounds[0].distance)
    warnings = dict.fromkeys(warning for each in bounds for warning in each.vault.arc.warnings)
    return Plan([passage], summary, tuple(warnings))


def _ledge(ability: Ability, distance: float, rise: float) -> float:
    """Just clear of the feet that stand on it."""
    places = [-leg.contact[1] for leg in ability.body.legs]
    room = ability.step / 3
    behind = max(places) + room
    beyond = distance + min(places) - room
    if beyond < behind:
        least = distance + behind - beyond
        raise GaitwrightError(f"A target at another height must be {least:.3g} m away or more. Move it further off")
    return float(beyond if rise > 0 else behind)


def _over_ground(
    ability: Ability, world: World, settings: JumpSettings, bound: Bound, distance: float | None, direction: Array
) -> tuple[list[Bound], Array]:
    size = ability.body.hip_height
    half = max(ability.span, size) / 2
    distance = distance or bound.distance
    line = np.outer([-half, settings.hops * distance + half], direction)
    survey = Survey.along(line, world.surface, size)

    def stand_at(mark: float) -> tuple[float, float]:
        behind = survey.height_at(mark - half)
        ahead = survey.height_at(mark + half)
        if not abs(ahead - behind) < 2 * half:
            raise GaitwrightError(
                f"There is no ground to stand on {mark - half:.3g} m from the start, or an edge in it. "
                "Aim the jump elsewhere"
            )
        return (behind + ahead) / 2, math.atan2(ahead - behind, 2 * half)

    mark = half
    stands = [stand_at(mark)]
    bounds = []
    for _ in range(settings.hops):
        survey = survey.looking_up(mark + half, mark + distance + half, ability)
        reach = min(distance, bound.distance)
        for _ in range(_ROUNDS):
            stand = stand_at(mark + reach)
            own = aimed(ability, distance, settings.height, settings.pitch, stand[0] - stands[-1][0])
            own = _clearing(own, survey, mark, distance, settings)
            reach = own.distance
        bounds.append(own)
        stands.append(stand)
        mark += reach
    return bounds, np.array(stands)


def _clearing(bound: Bound, survey: Survey, mark: float, distance: float | None, settings: JumpSettings) -> Bound:
    ability = bound.vault.ability
    rise = bound.vault.arc.rise
    least = survey.least_flight(mark, mark + bound.distance, ability.gravity)
    if least > ability.longest_flight(rise):
        raise GaitwrightError("What lies in the way is too high or too near for this animal to jump. Lower or move it")
    return aimed(ability, distance, settings.height, settings.pitch, rise, least)


def height_for(settings: JumpSettings, speed: float, gravity: float) -> float | None:
    """Of a running leap: as it is given, or as its pitch implies."""
    if settings.height or not settings.pitch:
        return settings.height
    slope = math.tan(settings.pitch)
    return settings.distance * slope / 4 if settings.distance else apex(speed * slope, gravity)


def _running(ability: Ability, world: World, settings: JumpSettings, yaw: float) -> Planning:
    speed = settings.run_up or 0.0
    walker = Walker(ability.body, world, GaitSettings(speed=speed))
    walker.check_speed(speed)
    height = height_for(settings, speed, world.gravity)
    rise = 0.0 if world.target is None or not world.surface.is_floor else float(world.target[2])
    arc = ability.running(speed, settings.distance, height, rise, 0.0)
    run = max(_RUNNING_IN * speed * walker.stride_time(speed), _LEAST_RUN * ability.step)
    first = run if world.target is None else float(norm(world.target[:2])) - arc.distance
    if first < run / 2:
        raise GaitwrightError(
            f"With this run-up the target must be {run / 2 + arc.distance:.3g} m away or more. "
            "Move it, or leave out 'run_up'"
        )
    length = first + settings.hops * (arc.distance + run)
    guide = Guide(np.outer([0.0, length], forward(np.array(yaw))))
    middles = first + arc.distance / 2 + np.arange(settings.hops) * (arc.distance + run)
    leaps = [Leap(along=middle, distance=settings.distance, height=height, rise=rise) for middle in middles.tolist()]
    plan = yield from plan_shot(replace(walker, world=replace(world, path=guide)), leaps)
    assert isinstance(plan.summary, GaitSummary)
    assert plan.summary.leaps
    passage = plan.passages[0]
    leap = plan.summary.leaps[0]
    ends = (np.array([leap.take_off_frame, leap.landing_frame]) - world.first_frame) / world.fps
    rise = float(np.diff(np.interp(ends, passage.targets.times, passage.targets.way.positions[:, 2]))[0])
    world = replace(world, surface=passage.targets.surface)
    summary = _summary(plan.summary.leaps, world, settings, yaw, rise, float(passage.frames[-1]))
    return replace(plan, summary=summary, title="")


def _summary(
    leaps: list[Leapt], world: World, settings: JumpSettings, yaw: float, rise: float, frames: float
) -> LeapSummary:
    first = leaps[0]
    ledges = world.surface if isinstance(world.surface, Ledges) else None
    return LeapSummary(
        pitch=first.pitch,
        yaw=math.degrees(yaw),
        speed=first.speed,
        distance=first.distance,
        height=first.height,
        rise=rise if ledges is None else float(ledges.rises[0]),
        flight=first.flight,
        duration=frames / world.fps,
        take_off_frame=first.take_off_frame,
        landing_frame=first.landing_frame,
        slow_motion=settings.slow_motion,
        leaps=leaps,
        ledge=None if ledges is None else float(norm(ledges.edges[0, :2])),
    )
