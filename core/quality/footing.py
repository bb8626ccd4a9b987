"""Which feet are down, from their motion over the ground alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..algebra.signals import runs
from ..algebra.vectors import Array, norm

ON_GROUND = 1e-3  # hip heights: the limit on a planted foot's height

# Set by trial. Lengths are in hip heights, and speeds are shares of the foot's own mean speed.
_ROUNDING = 1e-5
_FROZEN = 0.002
_STILL = 0.02
_SLOW = 0.25
_HIGHEST_STANCE = 0.3  # a slow foot that is higher is being held up
_SHALLOWEST = 0.01  # the slope of a foot's way to or from the ground
_SAME_PLACE = 0.005
_HICCUP = 0.25  # of a stride: a foot that is back in its place sooner has taken no step
_GOING_ON = 0.03  # the trunk's travel meanwhile, without which it may be hopping on the spot


def still_feet(tips: Array, frames: Array) -> Array:
    """(frames, legs) flags: the feet that keep their place to the next frame or from the last, at any height."""
    return _slower_than(_STILL, tips, frames)


def as_contacts(flags: Array, frames: Array) -> list[Array]:
    return [frames[runs(column)] for column in flags.T]


@dataclass(frozen=True, eq=False)
class Footing:
    frames: Array
    tips: Array  # (frames, legs, 3)
    gaps: Array  # (frames, legs): how high each foot is over the place where it would stand
    centres: Array  # of the trunk
    size: float
    cycle: float

    @cached_property
    def touching(self) -> Array:
        """(frames, legs) flags. They take in the first and last moments of a swing."""
        return np.asarray(np.abs(self.gaps) <= ON_GROUND * self.size)

    @cached_property
    def planted(self) -> Array:
        """(frames, legs) flags: on the ground, and neither still arriving nor already leaving."""
        flags = np.zeros_like(self.touching)
        for leg in range(flags.shape[1]):
            rises = np.diff(self.gaps[:, leg])
            least = np.maximum(_SHALLOWEST * norm(np.diff(self.tips[:, leg], axis=0)), _ROUNDING * self.size)
            before = None
            for first, last in runs(self.touching[:, leg]).tolist():
                while first < last and rises[first] < -least[first]:
                    first += 1
                while first < last and rises[last - 1] > least[last - 1]:
                    last -= 1
                start = before if before is not None and self._is_hiccup(leg, before, first) else first
                flags[start : last + 1, leg] = True
                before = last
        return flags

    @cached_property
    def hovering(self) -> Array:
        """(frames, legs): the height of each foot that stands on air, or that never lands; elsewhere 0."""
        heights = np.zeros(self.gaps.shape)
        slow = _slower_than(_SLOW, self.tips, self.frames)
        still = _slower_than(_FROZEN, self.tips, self.frames)
        for leg, gaps in enumerate(self.gaps.T):
            for first, last in runs(slow[:, leg]).tolist():
                lowest = gaps[first : last + 1].min()
                # A foot is slow at the top of a step on the spot too, and in a swing that the clip cuts short.
                is_dip = lowest <= gaps[max(first - 1, 0) : last + 2].min()
                # With no other foot down, it is for the body's fall to show whether this is a flight.
                is_step = first > 0 and last < len(gaps) - 1 and self.touching[first : last + 1].any()
                if is_dip and (
                    (is_step and lowest < _HIGHEST_STANCE * self.size) or still[first : last + 1, leg].any()
                ):
                    heights[first : last + 1, leg] = lowest
            if np.ptp(self.frames) >= self.cycle:
                heights[gaps.argmin(), leg] = gaps.min()
        return heights

    def _is_hiccup(self, leg: int, left: int, back: int) -> bool:
        return bool(
            self.frames[back] - self.frames[left] < _HICCUP * self.cycle
            and norm(self.tips[back, leg] - self.tips[left, leg]) < _SAME_PLACE * self.size
            and norm(self.centres[back, :2] - self.centres[left, :2]) > _GOING_ON * self.size
        )


def _slower_than(share: float, tips: Array, frames: Array) -> Array:
    if len(frames) < 2:
        return np.ones(tips.shape[:2], dtype=bool)
    steps = norm(np.diff(tips, axis=0))
    usual = np.outer(np.diff(frames) / np.ptp(frames), steps.sum(0))
    slow = np.pad(steps <= share * usual, ((1, 1), (0, 0)))
    return np.asarray(slow[1:] | slow[:-1])
