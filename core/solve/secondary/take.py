"""A whole plan's motion, with what secondary motion must know of its time and place."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...algebra import signals
from ...algebra.vectors import Array, norm
from ...body.body import Body
from ...motion.motion import Motion

_STILL = 0.02  # of the greatest speed


@dataclass(frozen=True, eq=False)
class Take:
    """Secondary motion changes `motion.pose` in place."""

    body: Body
    motion: Motion  # one repeat, travelling
    fps: float
    gravity: float
    depth: Callable[[Array, Array], Array]  # how far (n, points, 3) are in the ground, at those n samples
    lead_in: Motion | None = None  # what came before its first key, at negative frames
    leaps: Array | None = None  # flags for the samples that are part of a leap
    driven: frozenset[int] = frozenset()  # as `Targets` has it
    driven_at: Array | None = None  # (samples, bones) flags, where some are so for only a part of the motion
    settles: bool = False  # as `Plan` has it

    @cached_property
    def times(self) -> Array:
        return self.motion.frames / self.fps

    @cached_property
    def speeds(self) -> Array:
        """Of the root, between each sample and the next."""
        return np.asarray(norm(np.diff(self.motion.way.positions, axis=0)) / np.diff(self.times))

    @cached_property
    def halts(self) -> tuple[bool, bool]:
        """Whether it goes somewhere but is at a stand at its start, and at its end. Another clip may join it there."""
        if self.settles:
            return True, True
        turning = np.abs(np.diff(self.motion.way.headings)) / np.diff(self.times)
        paces = self.speeds + self.body.size * turning
        first, last = (paces[[0, -1]] < _STILL * paces.max()).tolist()
        return (first and last, first and last) if self.motion.loops else (first, last)

    def fading(self, seconds: float, ends: Iterable[bool]) -> Array:
        """1, but easing to 0 over `seconds` at the start and at the end, where those are flagged."""
        times = self.times
        fading = np.ones(len(times))
        for fades, distance in zip(ends, (times, times[-1] - times), strict=True):
            if fades:
                fading = fading * signals.ease(distance, 0.0, min(seconds, times[-1] / 2))
        return fading

    def freedom(self, bones: Iterable[int], seconds: float) -> Array:
        """1, but easing to 0 over `seconds` before and after any of the bones is driven."""
        if self.driven_at is None:
            return np.ones(len(self.times))
        return 1 - np.minimum(self.envelope(self.driven_at[:, list(bones)].any(1).astype(float), seconds), 1.0)

    def envelope(self, values: Array, seconds: float) -> Array:
        """A curve that is nowhere below `values`, feels a peak from `seconds` away, and closes if the motion does."""
        times = self.times
        if not self.motion.loops:
            return signals.envelope(values, times, min(seconds, times[-1]))
        if 2 * seconds > times[-1]:
            return np.full(len(times), values.max())
        thrice = np.concatenate([times[:-1] + turn * times[-1] for turn in range(3)])
        middle = signals.envelope(np.tile(values[:-1], 3), thrice, seconds)[len(times) - 1 : 2 * len(times) - 2]
        return np.append(middle, middle[0])
