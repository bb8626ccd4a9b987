"""Easing curves and operations on sampled signals. Time runs along the first axis."""

import numpy as np

from .vectors import Array

_BINS = 8  # in an envelope's width
_HELD_BINS = _BINS // 2 + 1  # on each side of a peak: enough that smoothing does not lower it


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
    share = _against(values, position - before)
    return values[before] * (1 - share) + values[np.minimum(before + 1, len(times) - 1)] * share


def integral(values: Array, step: float) -> Array:
    """The running trapezoid sum, from 0."""
    return (np.cumsum(values, axis=0) - (values + values[0]) / 2) * step


def runs(flags: Array) -> Array:
    """The first and last index of each run of true flags, as rows."""
    edges = np.diff(np.concatenate([[0], flags.astype(np.int8), [0]]))
    return np.stack([np.flatnonzero(edges > 0), np.flatnonzero(edges < 0) - 1], axis=1)


def hermite(
    x: Array, start: Array | float, end: Array | float, start_slope: Array | float, end_slope: Array | float
) -> Array:
    """The cubic from `start` at x = 0 to `end` at x = 1 with those slopes; held outside."""
    x = np.minimum(np.maximum(x, 0.0), 1.0)
    return start + (end - start) * x * x * (3 - 2 * x) + x * (1 - x) * (start_slope * (1 - x) - end_slope * x)


def soft_clip(x: Array, limit: Array | float) -> Array:
    """Close to `x` while that is small, and never beyond plus or minus `limit`."""
    return x / (1 + (x / np.maximum(limit, 1e-12)) ** 4) ** 0.25


def extrapolate(at: Array, times: Array, values: Array) -> Array:
    """Like `resample`, but carrying on in a straight line past both ends."""
    before = np.clip(np.searchsorted(times, at) - 1, 0, len(times) - 2)
    share = (at - times[before]) / (times[before + 1] - times[before])
    return values[before] + (values[before + 1] - values[before]) * _against(values, share)


def moving_mean(values: Array, along: Array, width: float) -> Array:
    """The mean over a window of `width` in the rising coordinate `along`. Straight trends pass unchanged."""
    # Mirroring through each end point keeps a ramp a ramp there.
    head, tail = (np.searchsorted(along, [along[0] + width, along[-1] - width]) + [1, -1]).clip(0, len(along) - 1)
    before = slice(head, 0, -1)
    after = slice(-2, tail - 1 if tail else None, -1)
    places = np.concatenate([2 * along[0] - along[before], along, 2 * along[-1] - along[after]])
    padded = np.concatenate([2 * values[0] - values[before], values, 2 * values[-1] - values[after]])
    steps = _against(values, np.diff(places))
    areas = np.concatenate([np.zeros_like(padded[:1]), np.cumsum((padded[1:] + padded[:-1]) / 2 * steps, axis=0)])
    return (extrapolate(along + width / 2, places, areas) - extrapolate(along - width / 2, places, areas)) / width


def smoothed(values: Array, along: Array, width: float) -> Array:
    """A moving mean with a triangular window whose base is `width`."""
    return moving_mean(moving_mean(values, along, width / 2), along, width / 2)


def envelope(values: Array, along: Array, width: float) -> Array:
    """A smooth curve that is nowhere below `values`, and feels a peak from `width` away."""
    bins = ((along - along[0]) / width * _BINS).astype(int)
    window = 2 * _HELD_BINS + 1
    peaks = np.full((bins[-1] + window, *values.shape[1:]), values.min())
    np.maximum.at(peaks, bins + _HELD_BINS, values)
    held = np.lib.stride_tricks.sliding_window_view(peaks, window, axis=0).max(-1)
    return np.maximum(smoothed(held[bins], along, width), values)


def through_keys(at: Array, times: Array, values: Array) -> Array:
    """A smooth curve through the keys that never overshoots them, level at both ends and held beyond."""
    if len(times) == 1:
        return np.full(len(at), float(values[0]))
    spans = np.diff(times)
    rates = np.diff(values) / spans
    agree = rates[:-1] * rates[1:] > 0
    inner = np.where(agree, 2 * rates[:-1] * rates[1:] / np.where(agree, rates[:-1] + rates[1:], 1.0), 0.0)
    slopes = np.concatenate([[0.0], inner, [0.0]])
    key = np.clip(np.searchsorted(times, at) - 1, 0, len(spans) - 1)
    share = (at - times[key]) / spans[key]
    return hermite(share, values[key], values[key + 1], slopes[key] * spans[key], slopes[key + 1] * spans[key])


def _against(values: Array, factors: Array) -> Array:
    """One factor for each time, shaped to multiply `values`."""
    return factors.reshape(factors.shape + (1,) * (values.ndim - 1))
