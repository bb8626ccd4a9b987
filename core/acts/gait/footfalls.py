"""The footfall plan: when and where each foot is down."""

from dataclasses import dataclass

import numpy as np

from ...algebra.headings import forward, leftward
from ...algebra.rotations import arc, attitude
from ...algebra.signals import extrapolate
from ...algebra.vectors import UP, Array, norm
from ...body.body import Body
from ...body.limbs import Leg
from ...solve.linkage import linkages_of
from ...world.surfaces import Surface
from .footholds import footholds_on
from .laws import longest_steps
from .schedule import Schedule

_STILL = 1e-4  # of the hip height: a step this short is not taken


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
        return (self.swing < 1e-4) | (self.vigour[self.index] == 0)

    @property
    def contacts(self) -> Array:
        """Rows of touch-down and lift-off time, leaving out steps that are not taken."""
        lifts = np.flatnonzero(np.append(self.vigour[:-1] > 0, True))
        return np.stack([self.touch[np.append(0, lifts[:-1] + 1)], self.lift[lifts]], axis=1)

    def orientation(self, share: Array) -> Array:
        """The flat foot's rotation at each sample, `share` of the way from this foothold to the next."""

        def between(values: Array, share: Array) -> Array:
            return values[self.index] + (values[self.index + 1] - values[self.index]) * share

        turn = attitude(between(self.headings, share))
        return turn if (self.tilts[:, 2] == 1).all() else arc(UP, between(self.tilts, share[:, None])) @ turn


def plan_footfalls(
    body: Body, leg_index: int, schedule: Schedule, station: Array, heading: Array, ground: Surface | None
) -> Footfalls:
    """Each foot lands where it will be under its girdle, at `station` and `heading`, halfway through its stance."""
    leg, times, phase = body.legs[leg_index], schedule.times, schedule.leg_phase[:, leg_index]
    counts = np.arange(np.floor(phase[0]) - 1, np.ceil(phase[-1]) + 2)
    touch = extrapolate(counts, phase, times)
    lift = extrapolate(counts + np.interp(touch, times, schedule.duty[:, leg_index]), phase, times)
    placed_at = (touch + lift) / 2
    if schedule.starts_still:
        # A step that would be under way at the start is put off, so that the clip begins on all its feet.
        placed_at[np.append(-np.inf, lift[:-1]) < 0] = 0.0

    neutral = _neutral_points(body, leg, schedule, station, heading)
    points, headings = extrapolate(placed_at, times, neutral), extrapolate(placed_at, times, heading)
    tilts = np.tile(UP, (len(points), 1))
    if ground is not None:
        used = (lift >= 0) & (touch <= times[schedule.clip][-1])
        points, tilts = footholds_on(ground, body, leg, points, headings, touch, used)
    length = np.append(norm(np.diff(points, axis=0)), 0.0)
    vigour = np.sqrt(np.minimum(length / (0.9 * longest_steps(body)[leg_index]), 1.0)) * (
        length > _STILL * body.hip_height
    )

    index = np.searchsorted(touch, times + 1e-9, side="right") - 1
    stance = np.clip((times - touch[index]) / (lift - touch)[index], 0.0, 1.0)
    swing = np.maximum((times - lift[index]) / (touch[index + 1] - lift[index]), 0.0)
    return Footfalls(touch, lift, points, headings, tilts, vigour, index, stance, swing)


def _neutral_points(body: Body, leg: Leg, schedule: Schedule, station: Array, heading: Array) -> Array:
    end, style = "fore" if leg.fore else "hind", schedule.style
    girdle = body.girdles[len(body.pairs) - 1 - leg.pair]
    rest_ahead = girdle[1] - leg.contact[1]
    # A moving leg centres its sole under the girdle, wherever the rest pose has it.
    sole = body.heel(leg)[1] - leg.contact[1]
    ahead = rest_ahead if leg.sprawled else rest_ahead + (0.5 * sole - rest_ahead) * style["stepping"]
    ahead = ahead + style[f"{end}_step_centre"] * body.hip_height * style["stepping"]
    hip = body.skeleton.heads[leg.bones[0], 0]
    across = (hip if linkages_of(body)[body.legs.index(leg)].splay else leg.contact[0]) * (
        1 + (style[f"{end}_step_width"] - 1) * style["stepping"]
    )
    return station + np.reshape(ahead, (-1, 1)) * forward(heading) + np.reshape(across, (-1, 1)) * leftward(heading)
