"""Ranges of angles on a circle."""

import numpy as np

from ..algebra.euler import wrap
from ..algebra.vectors import Array

UNLIMITED_GAP = np.radians(20.0)  # a joint that leaves less than this of the circle unvisited turns freely


def covering_interval(angles: Array) -> Array:
    """(..., 2): the shortest arc that holds every sample along the first axis. It may run past plus or minus pi."""
    columns = wrap(angles).reshape(len(angles), -1)
    intervals = np.column_stack([columns.min(0), columns.max(0)])
    wide = np.ptp(intervals, axis=1) > np.pi  # only these can be shorter the other way round, and need sorting
    intervals[wide] = _outside_widest_gap(columns[:, wide])
    return intervals.reshape(*angles.shape[1:], 2)


def _outside_widest_gap(angles: Array) -> Array:
    ordered = np.sort(angles, axis=0)
    gaps = np.diff(ordered, axis=0, append=ordered[:1] + 2 * np.pi)
    widest = np.argmax(gaps, axis=0)[None]
    width = 2 * np.pi - np.take_along_axis(gaps, widest, axis=0)[0]
    middle = wrap(np.take_along_axis(ordered, widest, axis=0)[0] - width / 2)
    return np.stack([middle - width / 2, middle + width / 2], axis=-1)


def is_unlimited(interval: Array) -> Array:
    return np.asarray(interval[..., 1] - interval[..., 0] > 2 * np.pi - UNLIMITED_GAP)


def clamp(angles: Array, interval: Array) -> Array:
    """The nearest angle inside the interval, going round the circle either way."""
    middle = interval.mean(-1)
    half = (interval[..., 1] - interval[..., 0]) / 2
    return middle + np.clip(wrap(angles - middle), -half, half)
