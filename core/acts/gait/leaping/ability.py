"""What an animal can do in a leap, and the flight that comes nearest to a wish."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....body.body import Body
from ....errors import GaitwrightError
from ....motion.mass import centre_of_mass
from ....motion.pose import Pose
from ....solve.ballistics import apex, climb_to, time_to_descend
from ....world.world import EARTH_GRAVITY
from ..stepping.reach import longest_steps

_GROUNDED_GAITS = {"walk", "amble"}
_TOO_HEAVY = 1.5  # m of hip height, in an animal that has only those gaits
_MOST_RUNNING_LEGS = 8  # more go in a wave, and cannot be gathered at speed

# Round figures, set by eye. Muscle does much the same work for its weight in any animal (Borelli's law).
_HIGHEST = 1.0  # m that the centre of mass rises in the air, on Earth
_HIGHEST_SHARE = 4.0  # and in hip heights, which is what holds a small animal
_DEEPEST_DROP = 2.5  # times that
_FASTEST_SPURT = 2.2  # of the speed at a Froude number of 1
_STEEPEST_RUNNING = math.radians(42.0)  # a slower animal speeds up rather than leave more steeply
_USUAL_FLIGHT = 1.7  # in units of sqrt(h / g)
_BRIEFEST_FLIGHT = 0.7
_PAST_THE_TOP = 1.2  # times the time to its apex, so that it comes down onto a ledge
_NOTICEABLE = 0.02  # of what was asked for
_SPRAWLED_GIVE = 0.7  # hip heights
_FLAT_FOOTED_GIVE = 0.72  # of that: with its heel down, it has one joint fewer to fold
_FLAT_FOOTED_STEP = 0.7
_STEP_OF_LEG = 1.2  # of the shortest leg's length, at the most; and so for the give
_BELLY_ROOM = 2.0  # times the height of the trunk's lowest skin
_LEAST_GIVE = 0.2  # hip heights


def refusal_to_leap(body: Body) -> str | None:
    if not body.legs:
        return "A jump needs legs, and this rig has none. Correct its body mapping"
    only_walks = body.habits.gaits and set(body.habits.gaits) <= _GROUNDED_GAITS
    if body.hip_height > _TOO_HEAVY and only_walks and not body.legs[0].sprawled:
        return (
            "This animal cannot jump: like an elephant, it is too heavy ever to have all its feet off the ground. "
            "Use a gait"
        )
    return None


def can_run_up(body: Body) -> bool:
    return len(body.legs) <= _MOST_RUNNING_LEGS


@dataclass(frozen=True)
class Arc:
    distance: float  # m over the ground, in the air
    seconds: float
    rise: float = 0.0
    warnings: tuple[str, ...] = ()

    @property
    def speed(self) -> float:
        return self.distance / self.seconds

    def climb(self, gravity: float) -> float:
        return self.rise / self.seconds + gravity * self.seconds / 2


@dataclass(frozen=True, eq=False)
class Ability:
    body: Body
    gravity: float

    def __post_init__(self) -> None:
        if reason := refusal_to_leap(self.body):
            raise GaitwrightError(reason)

    @property
    def unit_time(self) -> float:
        return math.sqrt(self.body.hip_height / self.gravity)

    @property
    def highest(self) -> float:
        return min(_HIGHEST * EARTH_GRAVITY / self.gravity, _HIGHEST_SHARE * self.body.hip_height)

    @property
    def step(self) -> float:
        """How far its legs can carry it in one stance."""
        step = min(float(longest_steps(self.body).min()), _STEP_OF_LEG * self._shortest_leg)
        return step * (_FLAT_FOOTED_STEP if self.is_flat_footed else 1.0)

    @property
    def is_flat_footed(self) -> bool:
        return self.body.legs[0].foot_bones > 1

    @property
    def _shortest_leg(self) -> float:
        return min(map(self.body.leg_length, self.body.legs))

    @property
    def span(self) -> float:
        """From its hips to its shoulders."""
        return float(np.ptp(self.body.girdles[:, 1]))

    @cached_property
    def give(self) -> float:
        """What a crouch is a share of: the hip height, or less in an animal whose belly is low."""
        body = self.body
        give = body.hip_height * (_SPRAWLED_GIVE if body.legs[0].sprawled else 1.0)
        give = min(give, _STEP_OF_LEG * self._shortest_leg)
        if self.is_flat_footed:
            give *= _FLAT_FOOTED_GIVE
        if body.skin is not None and len(trunk := body.skin.spread.of_bones(body.trunk)):
            give = min(give, _BELLY_ROOM * float(trunk.at_rest(body.skeleton.heads)[:, 2].min()))
        return max(give, _LEAST_GIVE * body.hip_height)

    @cached_property
    def top_weight(self) -> float:
        """How far its centre of mass is above its girdles."""
        centre = centre_of_mass(self.body, Pose.at_rest(self.body.skeleton, 1))[0]
        return float(centre[2] - self.body.girdles[:, 2].mean()) * (len(self.body.pairs) > 1)

    def usual_flight(self) -> float:
        return min(_USUAL_FLIGHT * self.unit_time, self.longest_flight(0.0))

    def longest_flight(self, rise: float) -> float:
        return self.flight_to(self.highest, rise)

    def flight_to(self, height: float, rise: float) -> float:
        return time_to_descend(climb_to(height, self.gravity), rise, self.gravity)

    def briefest_flight(self, rise: float) -> float:
        """It is refused a ledge that is too high to reach or to drop from."""
        most = self.highest * (1 - (1 - 2 / (1 + _PAST_THE_TOP**-2)) ** 2)
        if rise > most:
            raise GaitwrightError(f"This animal can jump up {most:.3g} m, not {rise:.3g}. Lower the landing")
        if -rise > _DEEPEST_DROP * self.highest:
            deepest = _DEEPEST_DROP * self.highest
            raise GaitwrightError(f"This animal can jump down {deepest:.3g} m, not {-rise:.3g}. Raise the landing")
        return max(_BRIEFEST_FLIGHT * self.unit_time, _PAST_THE_TOP * math.sqrt(2 * abs(rise) / self.gravity))

    def running(self, speed: float, distance: float | None, height: float | None, rise: float, least: float) -> Arc:
        """From a run at `speed`, and in the air for `least` seconds or more."""
        least = max(least, self.briefest_flight(rise))
        if height is not None:
            seconds = self.flight_to(height, rise)
        elif distance is None:
            seconds = self.usual_flight()
        else:
            seconds = min(distance / speed, math.sqrt(2 * distance * math.tan(_STEEPEST_RUNNING) / self.gravity))
        seconds = min(max(seconds, least), self.longest_flight(rise))
        slowest = self.gravity * seconds / 2 / math.tan(_STEEPEST_RUNNING)
        fastest = max(speed, _FASTEST_SPURT * self.body.hip_height / self.unit_time, slowest)
        flown = min(distance or max(speed, slowest) * seconds, fastest * seconds)
        arc = Arc(flown, seconds, rise)
        return Arc(flown, seconds, rise, self.shortcomings(arc, flown, distance, height))

    def shortcomings(self, arc: Arc, covered: float, distance: float | None, height: float | None) -> tuple[str, ...]:
        warnings = []
        if distance is not None and covered < (1 - _NOTICEABLE) * distance:
            warnings.append(f"{distance:.3g} m is too far for this animal at this speed; it leaps {covered:.3g} m")
        reached = apex(max(arc.climb(self.gravity), 0.0), self.gravity)
        if height is not None and abs(reached / height - 1) > _NOTICEABLE:
            reason = "too high for this animal" if reached < height else "too low for this leap"
            warnings.append(f"{height:.3g} m is {reason}; it rises {reached:.3g} m")
        return tuple(warnings)
