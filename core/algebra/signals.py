"""Easing curves and operations on sampled signals. Time runs along the first axis."""

import numpy as np

from .vectors import Array


def ease(x: Array | float, start: Array | float = 0.0, end: Array | float = 1.0) -> Array:
    """0 before `start`, 1 after `end`, and level at both."""
    share = np.minimum(np.maximum((x - start) / (end - start), 0.0), 1.0)
    return share * share * (3 - 2 * share)


def hump(x: Array, start: Array | float, peak: Array | float, end: Array | float) -> Array:
    """Eases from 0 up to 1 at `peak` and back."""
    return ease(x, start, peak) - ease(x, peak, end)


def mix(a: Array | float, b: Array | float, share: Array | float) -> Array:
    return np.asarray(a + (b - a) * share)


def soft_ceiling(x: Array, start: Array | float, limit: Array | float) -> Array:
    """`x` unchanged up to `start`, then bending over so that it never passes `limit`."""
    room = np.maximum(limit - start, 1e-12)
    return np.minimum(x, start) + room * np.tanh(np.maximum(x - start, 0.0) / room)


def soft_floor(x: Array, start: Array | float, limit: Array | float) -> Array:
    """`x` unchanged down to `start`, then bending over so that it never passes `limit`."""
    return -soft_ceiling(-x, -start, -limit)


def resample(at: Array | float, times: Array, values: Array) -> Array:
    """Linear interpolation of `values`, which may have any trailing axes; held at both ends."""
    position = np.asarray(np.interp(at, times, np.arange(len(times))))
    before = np.minimum(position.astype(int), max(len(times) - 2, 0))
    share = (position - before).reshape(position.shape + (1,) * (values.ndim - 1))
    return values[before] * (1 - share) + values[np.minimum(before + 1, len(times) - 1)] * share


def integral(values: Array, step: float) -> Array:
    """The running trapezoid sum, from 0."""
    return (np.cumsum(values, axis=0) - (values + values[0]) / 2) * step


def runs(flags: Array) -> Array:
    """The first and last index of each run of true flags, as rows."""
    edges = np.diff(np.concatenate([[0], flags.astype(np.int8), [0]]))
    return np.stack([np.flatnonzero(edges > 0), np.flatnonzero(edges < 0) - 1], axis=1)
