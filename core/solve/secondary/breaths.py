"""When an animal breathes: by its size and its speed, and in a gallop once in each stride."""

import numpy as np

from ...algebra.signals import extrapolate, runs
from ...algebra.vectors import Array
from .take import Take

# Breaths a second of a resting mammal of 1 kg, and their power of its mass, as quoted from Stahl (1967).
_RESTING_RATE = 53.5 / 60
_MASS_POWER = -0.26
# Set by eye.
_DENSITY = 160.0  # kg for each cubed metre of hip height
_EFFORT_GAIN = 3.0  # times the resting rate, for each unit of speed in sqrt(g h)
_GALLOPING = 1.4  # in that unit
_TOGETHER = 0.35  # of a stride: forefeet that leave closer than this are a pair, as in a canter, gallop or bound
_FEWEST_FRAMES = 6  # of a breath: a quicker one would flicker
_MOST_HEAVE = 0.04  # of gravity: the back's acceleration, which would otherwise spoil the body's free fall


def fullness(take: Take, depth: float) -> Array:
    """For each sample, in metres from 0 with the chest empty to at most `depth`."""
    times = take.times
    size = take.body.size
    paces = take.speeds / np.sqrt(take.gravity * size)
    resting = _RESTING_RATE * (_DENSITY * size**3) ** _MASS_POWER
    rates = np.minimum(resting * (1 + _EFFORT_GAIN * paces), take.fps / _FEWEST_FRAMES)
    due = np.append(0.0, np.cumsum(rates * np.diff(times)))  # breaths so far, if they did not have to come out whole
    gallop = _gallop_marks(take, paces) if take.leaps is None else np.zeros(0)
    result = np.zeros(len(times))
    # The breath is held through a leap.
    for first, last in runs(np.ones(len(times), dtype=bool) if take.leaps is None else ~take.leaps):
        if first == last:
            continue
        own = slice(first, last + 1)
        marks = _stride_marks(take, gallop) if len(gallop) else times[[first, last]]
        due_at_marks = extrapolate(marks, times, due)
        counts = np.maximum(np.round(np.diff(due_at_marks)), 1.0)
        if len(gallop):
            counts[_is_one_stride(take, marks)] = 1.0
        taken = np.append(0.0, np.cumsum(counts))
        phase = np.interp(due[own], due_at_marks, taken)
        # A breath that is hurried to fit is shallower.
        bounds = np.interp(np.arange(taken[-1] + 1), taken, due_at_marks)
        seconds = np.diff(extrapolate(bounds, due, times))
        heaves = _MOST_HEAVE * take.gravity * seconds**2 / (2 * np.pi**2)
        depths = np.minimum(depth * np.minimum(np.diff(bounds), 1.0), heaves)
        result[own] = depths[np.minimum(phase.astype(int), len(depths) - 1)] * np.sin(np.pi * phase) ** 2
    return result


def _stride_marks(take: Take, marks: Array) -> Array:
    """A gallop's marks, with one more at the start or before it and one at the end or after it."""
    end = take.times[-1]
    if take.motion.loops:
        return np.concatenate([marks[-1:] - end, marks, marks[:1] + end])
    before = 0.0
    after = end
    if len(marks) > 1:
        # A clip that is cut out of a gallop starts or ends in mid-breath.
        before = min(2 * marks[0] - marks[1], before)
        after = max(2 * marks[-1] - marks[-2], after)
    return np.unique([before, *marks, after])


def _gallop_marks(take: Take, paces: Array) -> Array:
    """Times at which the chest is empty. The forelegs' load empties it, until the later of them leaves the ground."""
    motion = take.motion
    if len(take.body.legs) != 4 or len(motion.contacts) != 4 or paces.max() < _GALLOPING:
        return np.zeros(0)
    end = take.times[-1]
    lifts = np.sort(np.concatenate([spans[:, 1] for spans in motion.contacts[2:]])) / take.fps
    lifts = lifts[(lifts > 0) & (lifts <= end)]
    around = np.concatenate([lifts[-1:] - end, lifts, lifts[:1] + end]) if motion.loops else lifts
    gaps = np.diff(around)
    marks = around[1:-1][gaps[:-1] < _TOGETHER * (gaps[:-1] + gaps[1:])]
    return np.asarray(marks[np.interp(marks, take.times[1:], paces) >= _GALLOPING])


def _is_one_stride(take: Take, marks: Array) -> Array:
    """Flags for the spans between marks in which a hind foot lifts no more than once."""
    lifts = take.motion.contacts[0][:, 1] / take.fps
    if take.motion.loops:
        lifts = lifts[(lifts > 0) & (lifts <= take.times[-1])]
        lifts = np.concatenate([lifts + turn * take.times[-1] for turn in (-1, 0, 1)])
    return np.asarray(np.diff(np.searchsorted(lifts, marks)) <= 1)
