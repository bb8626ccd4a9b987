"""The speed of a clip in place, from how its planted feet slide."""

import numpy as np

from ..algebra.vectors import FORWARD, Array, norm

# Set by trial. Heights are in hip heights.
_LEAST_BELT = 0.3  # of the feet's mean speed
_MOST_DRIFT = 0.2  # of the belt's speed: a body that moves faster is travelling
_LOWEST_PERCENTILE = 8  # of a foot's heights
_LOW_PERCENTILE = 25
_LOW_BAND = 0.004
_EXACT_BAND = 2e-5  # a baked foot keeps this close to its lowest
_MANY_EXACT = 0.04  # of all the feet's samples
_LEVELS = np.arange(0, 100, 2)  # percentiles of a foot's heights, which are tried as its floor
_FLOOR_BAND = 0.008  # above and below the floor, within which a foot is on it
_HIGHEST_FLOOR = 0.7  # of the way from a foot's lowest to its highest
_IN_STEP = 0.2  # a foot that rides the belt is within this share of its velocity
_MANY_RIDERS = 0.25  # of all the feet's samples
_CLEARLY_MORE = 3.0  # times as many samples


def treadmill_velocity(tips: Array, centre: Array, height: float) -> Array:
    """The travel, for each sample, that a clip in place leaves out; zero for one that travels."""
    steps = np.diff(tips, axis=0) * [1.0, 1.0, 0.0]
    lowest = _at_lowest(tips[..., 2], height)
    if not lowest.any():
        return np.zeros(3)
    belt = np.median(steps[lowest], axis=0)
    # Toes often dip through the floor as they leave it, and are then lowest when they are not planted.
    level = np.stack([_on_floor(tips[:, leg], height) for leg in range(tips.shape[1])], axis=1)
    if level.any():
        belt = _likelier(steps, belt, np.median(steps[level], axis=0))
    drift = norm((centre[-1] - centre[0])[:2]) / len(steps)
    is_in_place = norm(belt) > _LEAST_BELT * norm(steps).mean() and drift < _MOST_DRIFT * norm(belt)
    return -belt if is_in_place else np.zeros(3)


def _at_lowest(heights: Array, hip_height: float) -> Array:
    """(steps, legs) flags: the foot is about as low as it gets."""
    above = heights - np.percentile(heights, _LOWEST_PERCENTILE, axis=0)
    higher_end = np.maximum(above[1:], above[:-1])
    exact = higher_end <= _EXACT_BAND * hip_height
    if exact.mean() > _MANY_EXACT:
        return np.asarray(exact)
    return np.asarray(higher_end <= np.maximum(np.percentile(above, _LOW_PERCENTILE, axis=0), _LOW_BAND * hip_height))


def _on_floor(tip: Array, hip_height: float) -> Array:
    """Flags for one foot's steps: it is at the height that it keeps to for longest."""
    heights = tip[:, 2]
    levels = np.percentile(heights, _LEVELS)
    levels = levels[levels <= heights.min() + _HIGHEST_FLOOR * np.ptp(heights)]
    if not len(levels):
        return np.zeros(len(tip) - 1, dtype=bool)
    near = np.abs(heights - levels[:, None]) < _FLOOR_BAND * hip_height
    held = near[:, 1:] & near[:, :-1]
    return np.asarray(held[held.sum(1).argmax()])


def _likelier(steps: Array, usual: Array, other: Array) -> Array:
    """Of two velocities for the belt. Hand-keyed feet agree poorly with either, so `other` must win clearly."""
    with_usual = _riders(steps, usual)
    with_other = _riders(steps, other)
    if with_other > _MANY_RIDERS:
        return other if with_other > with_usual else usual
    goes_forward = other @ FORWARD < 0
    return other if goes_forward and with_other > _CLEARLY_MORE * with_usual else usual


def _riders(steps: Array, belt: Array) -> float:
    """The share of the feet's steps that go with the belt."""
    return float(np.mean(norm(steps - belt) < _IN_STEP * norm(belt)))
