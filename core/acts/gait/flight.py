"""Free fall: with no foot down, the centre of mass follows a parabola."""

import numpy as np

from ...algebra.signals import hermite
from ...algebra.vectors import Array


def flights(contacts: list[Array], times: Array) -> Array:
    """Rows of the first and last moment of each spell with no foot down, within `times`."""
    spans = np.concatenate(contacts)
    spans = spans[np.argsort(spans[:, 0])]
    gaps = np.stack([np.maximum.accumulate(spans[:-1, 1]), spans[1:, 0]], axis=1)
    lasting = gaps[:, 1] - gaps[:, 0] > 0.5 * (times[1] - times[0])
    return gaps[lasting & (gaps[:, 0] > times[0]) & (gaps[:, 1] < times[-1])]


def ballistic_correction(heights: Array, times: Array, spells: Array, gravity: float) -> Array:
    """What to add to the centre of mass's `heights`: exact in flight, and eased out while feet are down."""
    step, knots = times[1] - times[0], spells.ravel()
    climb = np.gradient(heights, step)
    before = np.clip(((knots - times[0]) / step).astype(int), 0, len(times) - 2)
    share = (knots - times[before]) / step
    at_knots = hermite(share, heights[before], heights[before + 1], climb[before] * step, climb[before + 1] * step)
    start, end = at_knots[0::2], at_knots[1::2]
    lasting = spells[:, 1] - spells[:, 0]
    launch = (end - start) / lasting + gravity * lasting / 2
    kinks = np.stack([launch, launch - gravity * lasting], axis=1).ravel() - np.interp(knots, times, climb)

    latest = np.searchsorted(knots, times, side="right") - 1
    spell = np.clip(latest // 2, 0, len(spells) - 1)
    since = times - spells[spell, 0]
    airborne = start[spell] + launch[spell] * since - gravity * since**2 / 2 - heights
    knots, kinks = np.concatenate([[times[0]], knots, [times[-1]]]), np.concatenate([[0.0], kinks, [0.0]])
    left, right = knots[latest + 1], knots[latest + 2]
    ease_over = np.minimum(right - left, max(2 * lasting.max(), 12 * step))
    grounded = hermite((times - left) / ease_over, 0.0, 0.0, kinks[latest + 1] * ease_over, 0.0)
    grounded += hermite(1 - (right - times) / ease_over, 0.0, 0.0, 0.0, kinks[latest + 2] * ease_over)
    return np.where(latest % 2 == 0, airborne, grounded)
