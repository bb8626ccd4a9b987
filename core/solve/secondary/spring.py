"""Damped springs, solved for all times at once in the frequency domain. Time runs along the first axis."""

import math

import numpy as np

from ...algebra.signals import resample
from ...algebra.vectors import Array

_FORGOTTEN = 7.0  # time constants, after which a thousandth of a swing is left
_EVEN = 1e-6  # of the mean step
_MOST_REFINING = 4  # times as many even steps as there are uneven ones


def accelerations(points: Array, times: Array) -> Array:
    """At every time but the first and the last."""
    steps = np.diff(times)[:, None, None]
    return np.asarray(np.diff(np.diff(points, axis=0) / steps, axis=0) * 2 / (steps[1:] + steps[:-1]))


def response(forces: Array, times: Array, frequencies: Array, damping: float, loops: bool) -> Array:
    """x in x'' + 2 damping w x' + w² x = force, for (times, springs, 3) forces and each spring's w in radians a second.

    In a loop, whose last time is its first again, this is the swing that repeats. Otherwise it starts from rest.
    """
    steps = np.diff(times)
    if np.ptp(steps) < _EVEN * steps.mean():
        return _even_response(forces, float(steps.mean()), frequencies, damping, loops)
    count = min(math.ceil(2 * steps.sum() / steps.min()), _MOST_REFINING * len(steps))
    even = np.linspace(times[0], times[-1], count + 1)
    swings = _even_response(resample(even, times, forces), float(even[1] - even[0]), frequencies, damping, loops)
    return resample(times, even, swings)


def _even_response(forces: Array, step: float, frequencies: Array, damping: float, loops: bool) -> Array:
    # The transform takes every signal for a loop, so one that is not gets the time to die away before it comes round.
    dying = _FORGOTTEN / (damping * frequencies.min() * step)
    count = len(forces) - 1 if loops else 2 ** math.ceil(math.log2(len(forces) + dying))
    rates = 2 * np.pi * np.fft.rfftfreq(count, step)[:, None]
    gains = 1 / (frequencies**2 - rates**2 + 2j * damping * frequencies * rates)
    swings = np.fft.irfft(np.fft.rfft(forces, count, axis=0) * gains[..., None], count, axis=0)
    return np.concatenate([swings, swings[:1]]) if loops else swings[: len(forces)]
