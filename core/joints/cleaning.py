"""Finding the samples of a recording that are not the performer's motion."""

import numpy as np

from ..algebra.vectors import Array, dot

_LEAST_LEAP = np.radians(20.0)
_LONGEST_GLITCH = 3  # samples


def leading_pose(samples: Array) -> int:
    """How many of the first (samples, bones, 4) quaternions are a T-pose that the recording then leaps away from."""
    if len(samples) < 12:
        return 0
    steps = _apart(samples[1:62], samples[:-1][:61]).sum(1)
    held = int(np.argmax(steps > 1e-3))
    later = steps[held + 1 :]
    if held > 10 or len(later) < 5:
        return 0
    leap = _apart(samples[held], samples[held + 1])
    sudden = steps[held] > 6 * np.percentile(later, 80) and steps[held] > 3 * later[0]
    return held + 1 if sudden and leap.max() > _LEAST_LEAP and np.percentile(later, 60) > 0 else 0


def glitches(samples: Array) -> Array:
    """(samples, bones) flags: brief leaps away from a smooth motion and straight back to it."""
    flags = np.zeros(samples.shape[:2], dtype=bool)
    if len(samples) < 12:
        return flags
    steps = _apart(samples[1:], samples[:-1])
    leaps = steps > np.maximum(_LEAST_LEAP, 6 * np.percentile(steps, 90, axis=0))
    for length in range(1, _LONGEST_GLITCH + 1):
        before, bones = np.nonzero(leaps[:-length] & leaps[length:])
        across = _apart(samples[before, bones], samples[before + length + 1, bones])
        returned = across < 0.4 * np.minimum(steps[before, bones], steps[before + length, bones])
        for offset in range(1, length + 1):
            flags[before[returned] + offset, bones[returned]] = True
    return flags


def _apart(a: Array, b: Array) -> Array:
    return 2 * np.arccos(np.minimum(np.abs(dot(a, b)), 1.0))
