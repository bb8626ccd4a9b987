"""The footfall plan: when and where each foot is down."""

from dataclasses import astuple, dataclass

import numpy as np

from ....algebra.headings import forward, leftward
from ....algebra.rotations import arc, attitude
from ....algebra.signals import extrapolate
from ....algebra.vectors import UP, Array, norm
from ....body.body import Body
from ....errors import NoGroundError
from ....habits.style import Amount
from ....motion.way import Way
from ....solve.footholds import footholds_on
from ....solve.linkage import linkages_of
from ....world.surfaces import Surface
from .lanes import lane_of
from .reach import longest_steps
from .schedule import Interlude, Schedule, column

_STILL = 1e-4  # of the hip height: a step this short is not taken
_FULL_STEP = 0.9  # of the longest stance: a step this long has all its vigour; set by eye
_JUST_LIFTED = 1e-4  # of the swing


@dataclass(frozen=True, eq=False)
class Footfalls:
    """One leg's stances, and where each sample falls among them."""

    touch: Array  # s
    lift: Array
    points: Array  # (stances, 3)
    headings: Array
    tilts: Array  # (stances, 3), the ground's normal
    vigour: Array  # 0 to 1: how full a step follows each stance
    index: Array  # (samples,), the latest stance
    stance: Array  # (samples,), 0 to 1, and 1 in swing
    swing: Array  # (samples,), 0 to 1, and 0 in stance

    @property
    def planted(self) -> Array:
        return (self.swing < _JUST_LIFTED) | (self.vigour[self.index] == 0)

    @property
    def contacts(self) -> Array:
        """Rows of touch-down and lift-off time, leaving out steps that are not taken."""
        lifts = np.flatnonzero(np.append(self.vigour[:-1] > 0, True))
        return np.stack([self.touch[np.append(0, lifts[:-1] + 1)], self.lift[lifts]], axis=1)

    @property
    def steps(self) -> Array:
        """From each foothold to the next."""
        return np.diff(self.points, axis=0, append=self.points[-1:])

    def orientation(self, share: Array) -> Array:
        """The flat foot's rotation at each sample, `share` of the way from this foothold to the next."""

        def between(values: Array, share: Array) -> Array:
            return values[self.index] + (values[self.index + 1] - values[self.index]) * share

        turn = attitude(between(self.headings, share))
        return turn if (self.tilts[:, 2] == 1).all() else arc(UP, between(self.tilts, share[:, None])) @ turn


def plan_footfalls(body: Body, number: int, schedule: Schedule, station: Way, surface: Surface) -> Footfalls:
    """Each foot lands where it will be under its girdle's `station` halfway through its stance."""
    times = schedule.times
    phase = schedule.leg_phase[:, number]
    counts = np.arange(np.floor(phase[0]) - 1, np.ceil(phase[-1]) + 2)
    touch = extrapolate(counts, phase, times)
    lift = extrapolate(counts + np.interp(touch, times, schedule.duty[:, number]), phase, times)
    placed_at = (touch + lift) / 2
    if schedule.starts_still:
        # A step that would be under way at the start is put off, so that the clip begins on all its feet.
        placed_at[np.append(-np.inf, lift[:-1]) < 0] = 0.0
    for interlude in schedule.interludes[number] if schedule.interludes else ():
        touch, lift, placed_at = _with_interlude(np.array([touch, lift, placed_at]), interlude)

    longest = longest_steps(body)[number]
    points = extrapolate(placed_at, times, _neutral_points(body, number, schedule, station))
    headings = extrapolate(placed_at, times, station.headings)
    tilts = np.tile(UP, (len(points), 1))
    if not surface.is_floor:
        leg = body.legs[number]
        holds = footholds_on(surface, body, leg, points, headings, longest)
        lacking = holds.missing & (lift >= 0) & (touch <= times[schedule.beat.clip][-1])
        if lacking.any():
            raise NoGroundError(max(float(touch[lacking][0]), 0.0), f"the {leg.name} foot")
        points = holds.points
        tilts = holds.normals
    length = np.append(norm(np.diff(points, axis=0)), 0.0)
    vigour = np.sqrt(np.minimum(length / (_FULL_STEP * longest), 1.0)) * (length > _STILL * body.hip_height)
    vigour = vigour * np.interp(lift, times, _of_leg(schedule.bearing.vigour, schedule, number))

    index = np.searchsorted(touch, times + 1e-9, side="right") - 1
    stance = np.clip((times - touch[index]) / (lift - touch)[index], 0.0, 1.0)
    swing = np.maximum((times - lift[index]) / (touch[index + 1] - lift[index]), 0.0)
    return Footfalls(touch, lift, points, headings, tilts, vigour, index, stance, swing)


def _with_interlude(stances: Array, interlude: Interlude) -> Array:
    """`stances` has rows of touch-down, lift-off and placing."""
    before = stances[:, stances[1] < interlude.first]
    after = stances[:, stances[0] > interlude.last]
    return np.hstack([before, np.transpose([astuple(stance) for stance in interlude.stances]), after])


def _of_leg(amount: Amount, schedule: Schedule, number: int) -> Array:
    return np.broadcast_to(amount, schedule.duty.shape)[:, number]


def _neutral_points(body: Body, number: int, schedule: Schedule, station: Way) -> Array:
    linkage = linkages_of(body)[number]
    leg = linkage.leg
    style = schedule.style.of_leg(leg.fore)
    girdle = body.girdles[len(body.pairs) - 1 - leg.pair]
    ahead = girdle[1] - leg.contact[1]
    if not leg.sprawled:
        # A moving leg centres its sole under the girdle, wherever the rest pose has it.
        sole = body.heel(leg)[1] - leg.contact[1]
        ahead = ahead + (sole / 2 - ahead) * schedule.stepping
    ahead = ahead + style.step_centre * body.hip_height * schedule.stepping
    ahead = ahead + _of_leg(schedule.bearing.ahead, schedule, number) * body.hip_height
    across = lane_of(body, linkage, schedule) + _of_leg(schedule.bearing.across, schedule, number) * body.hip_height
    return station.positions + column(ahead) * forward(station.headings) + column(across) * leftward(station.headings)
