"""Finding the samples of a recording that are not the performer's motion."""

import numpy as np

from ..algebra.vectors import Array, dot

# Set by trial.
_FEWEST_SAMPLES = 12  # in which anything can be told from the motion
_LEAST_LEAP = np.radians(20.0)
_LEAP_RATIO = 6  # times a brisk step of the same recording
_OPENING = 61  # steps, in which a T-pose is looked for
_HELD_STEP = 1e-3  # radians, summed over the bones, under which the pose has not changed
_LONGEST_HOLD = 10  # steps
_FEWEST_LATER = 5  # steps after a T-pose, to compare its leap with
_NEXT_RATIO = 3  # the leap from a T-pose, over the step after it
_BRISK_OPENING = 80  # percentile of the opening's steps
_MOVING_OPENING = 60  # the percentile of them that must be above zero
_BRISK_BONE = 90  # percentile of one bone's steps
_LONGEST_GLITCH = 3  # samples
_RETURN = 0.4  # of its leaps: how near a glitch ends to where it began


def leading_pose(samples: Array) -> int:
    """How many of the first (samples, bones, 4) quaternions are a T-pose that the recording then leaps away from."""
    if len(samples) < _FEWEST_SAMPLES:
        return 0
    opening = samples[: _OPENING + 1]
    steps = _apart(opening[1:], opening[:-1]).sum(1)
    held = int(np.argmax(steps > _HELD_STEP))
    later = steps[held + 1 :]
    if held > _LONGEST_HOLD or len(later) < _FEWEST_LATER:
        return 0
    is_sudden = steps[held] > max(_LEAP_RATIO * np.percentile(later, _BRISK_OPENING), _NEXT_RATIO * later[0])
    is_large = _apart(samples[held], samples[held + 1]).max() > _LEAST_LEAP
    moves_on = np.percentile(later, _MOVING_OPENING) > 0
    return held + 1 if is_sudden and is_large and moves_on else 0


def glitches(samples: Array) -> Array:
    """(samples, bones) flags: brief leaps away from a smooth motion and straight back to it."""
    flags = np.zeros(samples.shape[:2], dtype=bool)
    if len(samples) < _FEWEST_SAMPLES:
        return flags
    steps = _apart(samples[1:], samples[:-1])
    leaps = steps > np.maximum(_LEAST_LEAP, _LEAP_RATIO * np.percentile(steps, _BRISK_BONE, axis=0))
    for length in range(1, _LONGEST_GLITCH + 1):
        before, bones = np.nonzero(leaps[:-length] & leaps[length:])
        across = _apart(samples[before, bones], samples[before + length + 1, bones])
        returned = across < _RETURN * np.minimum(steps[before, bones], steps[before + length, bones])
        for offset in range(1, length + 1):
            flags[before[returned] + offset, bones[returned]] = True
    return flags


def _apart(a: Array, b: Array) -> Array:
    return 2 * np.arccos(np.minimum(np.abs(dot(a, b)), 1.0))
