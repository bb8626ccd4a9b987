"""Leaps in a shot: where each leaves and lands, and the course and track that take the animal through them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....algebra.signals import ease, resample
from ....algebra.vectors import Array
from ....errors import GaitwrightError
from ....solve.ballistics import lift_into_flights
from ....world.paths import level_lengths
from ....world.surfaces import RouteSurface, Surface
from ..course import Course
from ..pacing import Paced, pace
from ..stepping.track import Track
from ..walker import Walker
from .ability import Ability, Arc, can_run_up, refusal_to_leap
from .leap import Leap
from .survey import Ledges, Obstacle, Survey
from .vault import Vault

# Set by trial.
_SPURT = 0.35  # g, with which it changes speed for a leap
_ROOM = 2.0  # steps of a leg, on the ground before a leap and after it
_FARTHEST_MARK = 3.0  # hip heights to the side of the course
_SLOWEST = 0.05  # of the speed at a Froude number of 1
_BARELY = 0.99


@dataclass(frozen=True)
class Crossing:
    first: float  # m along the course
    arc: Arc

    @property
    def last(self) -> float:
        return self.first + self.arc.distance


@dataclass(frozen=True, eq=False)
class RunUp:
    """A course with leaps in it."""

    ability: Ability
    crossings: list[Crossing]
    paced: Paced  # as if each leap landed as high as it left
    surface: Surface

    @property
    def vaults(self) -> list[Vault]:
        course = self.paced.course
        vaults = []
        for each in self.crossings:
            start, end = np.interp([each.first, each.last], level_lengths(course.position), course.times).tolist()
            vaults.append(Vault(self.ability, replace(each.arc, seconds=end - start), start, is_standing=False))
        return vaults

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(warning for each in self.crossings for warning in each.arc.warnings))

    def flown(self, track: Track) -> Track:
        """Straight while it is in the air, and at the height where it has landed."""
        vaults = self.vaults
        spells = np.array([(vault.start, vault.end) for vault in vaults])
        position = track.position.copy()
        for axis in (0, 1):
            position[:, axis] += lift_into_flights(position[:, axis], track.times, spells, 0.0)
        position[:, 2] += sum(vault.arc.rise * ease(track.times, vault.start, vault.end) for vault in vaults)
        return replace(track, position=position)


def run_up_of(walker: Walker, course: Course, leaps: Sequence[Leap]) -> RunUp | None:
    """Those that are asked for, and one over each gap that the animal can clear. None if there are none."""
    body = walker.body
    world = walker.world
    settings = walker.settings
    sized = Leap(distance=settings.leap_distance, height=settings.leap_height)
    leaps = [*leaps, *(replace(sized, along=mark) for mark in settings.leap_at or ())]
    lengths = level_lengths(course.position)
    is_forward = walker.speed >= 0 and not walker.direction and lengths[-1] > 0
    is_able = can_run_up(body) and not refusal_to_leap(body)
    if not (leaps or world.marks) and (world.surface.is_floor or not (is_able and is_forward)):
        return None
    ability = Ability(body, world.gravity)
    if not is_able:
        raise GaitwrightError("An animal with so many legs cannot gather them for a leap as it goes. Jump from a stand")
    if not is_forward:
        raise GaitwrightError("A leap needs a run forward. Give a speed above 0, and no direction")
    survey = Survey.along(course.position, world.surface, body.hip_height)
    speeds = np.gradient(lengths, course.times)
    wishes = _wishes(survey, leaps, world.marks, sized)

    def mark_of(leap: Leap) -> float:
        return float(np.interp(leap.time or 0.0, course.times, lengths)) if leap.along is None else leap.along

    crossings: list[Crossing] = []

    def add(leap: Leap, obstacle: Obstacle | None) -> None:
        mark = mark_of(leap)
        speed = max(float(np.interp(mark, lengths, speeds)), _SLOWEST * walker.unit_speed)
        crossings.append(_crossing(ability, survey, leap, mark, speed, obstacle))

    for leap, obstacle in sorted(wishes, key=lambda wish: mark_of(wish[0])):
        survey = survey.near(mark_of(leap), ability)
        add(leap, obstacle)
    for gap in survey.gaps():
        if not any(each.first < gap.last and gap.first < each.last for each in crossings):
            add(Leap(along=(gap.first + gap.last) / 2), gap)
    if not crossings:
        return None
    crossings.sort(key=lambda each: each.first)
    _check_room(ability, crossings, float(lengths[-1]))

    course = _retimed(ability, course, crossings)
    if world.surface.is_floor:
        return RunUp(ability, crossings, pace(walker, course), _ledges(survey, crossings) or world.surface)
    position = course.position.copy()
    position[:, 2] = _levelled(survey, crossings, lengths)
    level = replace(walker, world=replace(world, surface=RouteSurface(position, body.hip_height)))
    return RunUp(ability, crossings, pace(level, replace(course, position=position)), world.surface)


def _wishes(
    survey: Survey, leaps: Sequence[Leap], marks: Sequence[Array], sized: Leap
) -> list[tuple[Leap, Obstacle | None]]:
    wishes: list[tuple[Leap, Obstacle | None]] = [(leap, None) for leap in leaps]
    for corners in marks:
        obstacle, aside = survey.obstacle_of(corners)
        if aside > _FARTHEST_MARK * survey.size:
            raise GaitwrightError(f"Something in 'leap_over' is {aside:.3g} m from the animal's way. Move it onto it")
        wishes.append((replace(sized, along=(obstacle.first + obstacle.last) / 2), obstacle))
    return wishes


def _crossing(
    ability: Ability, survey: Survey, leap: Leap, mark: float, speed: float, obstacle: Obstacle | None
) -> Crossing:
    arc = ability.running(speed, leap.distance, leap.height, leap.rise, 0.0)
    if leap.along is not None and (edges := survey.obstacle_at(mark)):
        obstacle = obstacle or edges
        obstacle = Obstacle(min(obstacle.first, edges.first), max(obstacle.last, edges.last), obstacle.top)
    first = mark if leap.along is None else mark - arc.distance / 2
    last = first + arc.distance
    if obstacle is not None:
        first, last = survey.ends_around(obstacle, ability)
        spare = max(arc.distance - (last - first), 0.0) / 2
        first -= spare
        last += spare
    rise = leap.rise if survey.surface.is_floor else survey.height_at(last) - survey.height_at(first)
    where = f"{mark:.3g} m along the way"
    if np.isnan(rise):
        raise GaitwrightError(f"The leap at {where} has no ground to leave from or to land on. Move it")
    least = survey.least_flight(first, last, ability.gravity, obstacle)
    if least > ability.longest_flight(rise):
        ability.briefest_flight(rise)
        raise GaitwrightError(f"What lies at {where} is too high for this animal to leap. Lower it, or go round")
    cleared = ability.running(speed, last - first, leap.height, rise, least)
    if cleared.distance < _BARELY * (last - first):
        raise GaitwrightError(
            f"The leap at {where} would be {last - first:.3g} m, and this animal can make {cleared.distance:.3g} "
            "at this speed. Go faster, or narrow the gap"
        )
    return Crossing(first, replace(cleared, warnings=(*arc.warnings, *cleared.warnings)))


def _check_room(ability: Ability, crossings: list[Crossing], length: float) -> None:
    room = _ROOM * ability.step
    if crossings[0].first < room or crossings[-1].last > length - room:
        outermost = crossings[0] if crossings[0].first < room else crossings[-1]
        raise GaitwrightError(
            f"The leap from {outermost.first:.3g} to {outermost.last:.3g} m needs {room:.2g} m before and after it, "
            f"and the shot is {length:.3g} m long. Move the leap, or lengthen the shot"
        )
    for before, after in zip(crossings, crossings[1:], strict=False):
        if after.first - before.last < 2.5 * room:
            raise GaitwrightError(
                f"The leaps that land at {before.last:.3g} m and leave at {after.first:.3g} m need "
                f"{2.5 * room:.2g} m between them. Move them apart"
            )


def _retimed(ability: Ability, course: Course, crossings: list[Crossing]) -> Course:
    """It speeds up or checks before each leap, to fly at the speed that the leap needs."""
    lengths = level_lengths(course.position)
    middles = (lengths[1:] + lengths[:-1]) / 2
    spans = np.diff(lengths)
    seconds = np.diff(course.times)
    speeds = spans / seconds
    for each in crossings:
        own = np.interp([each.first, each.last], middles, speeds)
        ramps = np.maximum(np.abs(each.arc.speed**2 - own**2) / (2 * _SPURT * ability.gravity), _ROOM * ability.step)
        first = max(each.first - ramps[0], 0.0)
        last = min(each.last + ramps[1], lengths[-1])
        weight = ease(middles, first, each.first) * ease(-middles, -last, -each.last)
        speeds = speeds + (each.arc.speed - speeds) * weight
    seconds = np.where(speeds > 0, spans / np.maximum(speeds, 1e-300), seconds)
    return replace(course, times=np.append(0.0, np.cumsum(seconds)))


def _levelled(survey: Survey, crossings: list[Crossing], lengths: Array) -> Array:
    heights = survey.points[:, 2].copy()
    for each in crossings:
        heights[survey.marks >= each.last] -= each.arc.rise
        leaves = heights[np.searchsorted(survey.marks, each.first) - 1]
        heights[(survey.marks >= each.first) & (survey.marks < each.last)] = leaves
    if np.isnan(heights).any():
        raise GaitwrightError(f"There is no ground {survey.marks[np.isnan(heights)][0]:.3g} m along the way. Extend it")
    return np.interp(lengths, survey.marks, heights)


def _ledges(survey: Survey, crossings: list[Crossing]) -> Ledges | None:
    rising = [each for each in crossings if each.arc.rise]
    if not rising:
        return None
    ends = resample(np.array([(each.first, each.last) for each in rising]), survey.marks, survey.points)
    rises = np.array([each.arc.rise for each in rising])
    return Ledges.under(ends[:, 0], ends[:, 1], rises)
