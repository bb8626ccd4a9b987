"""The speed of a clip in place, from how its planted feet slide."""

import numpy as np

from ..algebra.signals import resample, smoothed
from ..algebra.vectors import FORWARD, Array, dot, norm
from .contacts import FEWEST_SAMPLES

# Set by trial. Lengths are in hip heights.
_LEAST_BELT = 0.3  # of the feet's mean speed
_MOST_DRIFT = 0.2  # of the belt's speed: a body that moves faster is travelling
_LEVELS = np.arange(0, 100, 2)  # percentiles of a foot's heights, which are tried as its floor
_FLOOR_BAND = 0.008  # above and below the floor, within which a foot is on it
_SOLE_BAND = 0.02  # and within which it may still be planted, as it rolls
_BAND_OF_LIFT = 0.12  # that band is at most this share of the range of its heights
_HIGHEST_FLOOR = 0.7  # of the way from a foot's lowest to its highest
_IN_STEP = 0.5  # a foot that rides the belt is within this share of its velocity
_STILL = 0.1  # and one that stands is slower than this share
_FEWEST_RIDERS = 0.6  # for each that stands
_CLEARLY_MORE = 1.5  # times as much ground is covered on the floor, if an animal is to be walking backwards
_ROOM = 0.8  # the hips of a recording in place keep within this
_BRISK_PERCENTILE = 90  # of the ground's speeds
_STEADY_WAY = 3.0  # the ground's velocity is smoothed over the time in which it briskly goes this far
_LEAST_WAY = 4.0
_LEAST_CHANGE = 0.1  # of its speed, by which its velocity differs from the mean


def treadmill_velocity(tips: Array, centre: Array, height: float, ahead: Array = FORWARD) -> Array:
    """The travel, for each sample, that a clip in place leaves out; zero for one that travels.

    Toes often dip through the floor as they swing, so the floor is not where a foot is lowest. It is the level along
    which the foot covers most ground in one direction.
    """
    steps = np.diff(tips, axis=0) * [1.0, 1.0, 0.0]
    flat = steps.reshape(-1, 3)
    line = np.linalg.eigh(flat.T @ flat)[1][:, -1]
    back = -line if line @ ahead > 0 else line
    heights = tips[..., 2] / height
    floors, covered = _floors(heights, steps @ back)
    other_floors, other_covered = _floors(heights, -steps @ back)
    if other_covered > _CLEARLY_MORE * covered:
        floors = other_floors
        back = -back

    band = np.clip(_BAND_OF_LIFT * np.ptp(heights, axis=0), _FLOOR_BAND / 2, _SOLE_BAND)
    down = _throughout(np.abs(heights - floors) < band)
    riding = down & (steps @ back > 0)
    if not riding.any():
        return np.zeros(3)
    speed = np.median(steps[down] @ back)
    drift = norm((centre[-1] - centre[0])[:2]) / len(steps)
    is_in_place = speed > _LEAST_BELT * norm(steps).mean() and drift < _MOST_DRIFT * speed
    belt = np.median(steps[riding], axis=0)
    # In a dance, or a walk there and back, far more feet stand still than go with any belt.
    riders = np.sum(norm(steps - belt) < _IN_STEP * norm(belt))
    is_borne = riders > _FEWEST_RIDERS * np.sum(norm(steps) < _STILL * norm(belt))
    return -belt if is_in_place and is_borne else np.zeros(3)


def changing_travel(tips: Array, centre: Array, height: float, ahead: Array) -> Array | None:
    """(samples, 3): the way that a recording went, if its travel was cut out while it started, stopped or turned.

    `ahead` is the way that it faces at each sample.
    """
    if norm(np.ptp(centre[:, :2], axis=0)) > _ROOM * height:
        return None
    steps = np.diff(tips, axis=0) * [1.0, 1.0, 0.0]
    heights = tips[..., 2] / height
    floors, _ = _floors(heights, -dot(steps, ahead[1:, None]))
    down = _throughout(np.abs(heights - floors) < _SOLE_BAND)
    # Of the feet that are down, the one that goes back fastest is the least likely to be leaving.
    leading = np.where(down, dot(steps, ahead[1:, None]), np.inf).argmin(1)
    borne = np.flatnonzero(down.any(1))
    if len(borne) < FEWEST_SAMPLES:
        return None
    ticks = np.arange(len(steps), dtype=float)
    velocities = resample(ticks, ticks[borne], -steps[borne, leading[borne]])
    brisk = max(float(np.percentile(norm(velocities), _BRISK_PERCENTILE)), 1e-9 * height)
    velocities = smoothed(velocities, ticks, min(_STEADY_WAY * height / brisk, len(steps) / 2))
    way = norm(velocities).sum()
    is_changing = norm(velocities - velocities.mean(0)).sum() > _LEAST_CHANGE * way
    is_walked = dot(velocities, ahead[1:]).sum() > max(_LEAST_WAY * height, _LEAST_BELT * norm(steps).mean(1).sum())
    return np.cumsum(np.vstack([np.zeros(3), velocities]), axis=0) if is_changing and is_walked else None


def _floors(heights: Array, progress: Array) -> tuple[Array, float]:
    """For each foot, the level at which it makes most of this progress; and all that the feet make there."""
    levels = np.percentile(heights, _LEVELS, axis=0)
    made = np.array([(_throughout(np.abs(heights - level) < _FLOOR_BAND) * progress).sum(0) for level in levels])
    made[levels > heights.min(0) + _HIGHEST_FLOOR * np.ptp(heights, axis=0)] = -np.inf
    return levels[made.argmax(0), np.arange(heights.shape[1])], float(made.max(0).sum())


def _throughout(flags: Array) -> Array:
    """From samples to the steps between them."""
    return np.asarray(flags[1:] & flags[:-1])
