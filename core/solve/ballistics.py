"""Free fall: with no foot down, the centre of mass follows a parabola."""

import math
from dataclasses import dataclass

import numpy as np

from ..algebra.signals import hermite
from ..algebra.vectors import UP, Array, unit
from ..motion.contacts import airborne

_LEAST_EASING = 12  # samples, over which a correction fades while feet are down


@dataclass(frozen=True, eq=False)
class Flight:
    """A throw whose start is known."""

    start: float  # s
    end: float
    centre: Array  # of mass, at the start
    velocity: Array

    def shift(self, centres: Array, times: Array, gravity: float) -> Array:
        """What puts each of `centres` on the parabola; nothing outside the flight."""
        since = times - self.start
        thrown: Array = self.centre + np.outer(since, self.velocity) - np.outer(fallen(since, gravity), UP)
        return (thrown - centres) * ((since > 0) & (times < self.end))[:, None]


def fallen(seconds: Array, gravity: float) -> Array:
    return gravity * seconds**2 / 2


def apex(climb: float, gravity: float) -> float:
    """How far something rises that leaves at this upward speed."""
    return climb**2 / (2 * gravity)


def climb_to(height: float, gravity: float) -> float:
    """The upward speed that rises so far."""
    return math.sqrt(2 * gravity * height)


def time_to_descend(climb: float, rise: float, gravity: float) -> float:
    """Until it comes down to `rise` above its start, or until its apex if it never gets so high."""
    return (climb + math.sqrt(max(climb**2 - 2 * gravity * rise, 0.0))) / gravity


def throw_across(direction: Array, gap: Array, gravity: float) -> tuple[float, float]:
    """The speed and time in which a throw along `direction` covers `gap`. If it cannot, the speed is 0 or infinite."""
    direction = unit(direction)
    level = float(np.hypot(*direction[:2]))
    run = float(gap[:2] @ direction[:2]) / level
    drop = run * direction[2] / level - gap[2]
    if run <= 0:
        return 0.0, 0.0
    if drop <= 0:
        return math.inf, 0.0
    seconds = math.sqrt(2 * drop / gravity)
    return run / level / seconds, seconds


def flights_between(contacts: list[Array], times: Array) -> Array:
    """Rows of the first and last moment of each spell with no foot down, within evenly spaced `times`."""
    if not contacts or len(times) < 2:
        return np.zeros((0, 2))
    spells = airborne(contacts)
    lasting = spells[:, 1] - spells[:, 0] > (times[1] - times[0]) / 2
    return spells[lasting & (spells[:, 0] > times[0]) & (spells[:, 1] < times[-1])]


def lift_into_flights(heights: Array, times: Array, spells: Array, gravity: float, easing: float = math.inf) -> Array:
    """What to add to the centre of mass's `heights`: exact in flight, and eased out while feet are down.

    Each flight is the throw that joins the heights at its two ends. `easing` is the most seconds that it may take.
    """
    step = times[1] - times[0]
    knots = spells.ravel()
    climb = np.gradient(heights, step)
    before = np.clip(((knots - times[0]) / step).astype(int), 0, len(times) - 2)
    share = (knots - times[before]) / step
    at_knots = hermite(share, heights[before], heights[before + 1], climb[before] * step, climb[before + 1] * step)
    start, end = at_knots.reshape(-1, 2).T
    lasting = spells[:, 1] - spells[:, 0]
    launch = (end - start + fallen(lasting, gravity)) / lasting
    kinks = np.stack([launch, launch - gravity * lasting], axis=1).ravel() - np.interp(knots, times, climb)

    latest = np.searchsorted(knots, times, side="right") - 1
    spell = np.clip(latest // 2, 0, len(spells) - 1)
    since = times - spells[spell, 0]
    in_flight = start[spell] + launch[spell] * since - fallen(since, gravity) - heights

    knots = np.concatenate([[times[0]], knots, [times[-1]]])
    kinks = np.concatenate([[0.0], kinks, [0.0]])
    landed = knots[latest + 1]
    leaves = knots[latest + 2]
    ease_over = np.minimum(leaves - landed, max(min(2 * lasting.max(), easing), _LEAST_EASING * step))
    grounded = hermite((times - landed) / ease_over, 0.0, 0.0, kinks[latest + 1] * ease_over, 0.0)
    grounded += hermite(1 - (leaves - times) / ease_over, 0.0, 0.0, 0.0, kinks[latest + 2] * ease_over)
    return np.where(latest % 2 == 0, in_flight, grounded)
