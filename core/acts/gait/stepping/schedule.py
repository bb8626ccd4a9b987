"""The clock that the legs step to, and the style at each moment."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ....algebra.vectors import Array
from ....habits.curves import stride_curve, swing_curve
from ....habits.style import Amount, Style
from ....motion.beat import Beat
from .bearing import Bearing


@dataclass(frozen=True)
class Stance:
    touch: float  # s
    lift: float
    placed_at: float  # when the foot is under its girdle


@dataclass(frozen=True)
class Interlude:
    """A time in which a leg takes these stances instead of those of the clock."""

    first: float
    last: float
    stances: tuple[Stance, ...]


@dataclass(frozen=True, eq=False)
class Schedule:
    times: Array
    beat: Beat  # a cycle is a stride
    offsets: Array  # (samples, legs): the phase at which each foot lands
    duty: Array  # (samples, legs)
    style: Style[Amount]  # in radians
    # Each from 0 to 1.
    bounce: Amount  # from vaulting over stiff legs to bouncing on springy ones
    effort: Amount  # up to the gait's highest speed
    activity: Amount = 1.0  # how fully the trunk, head and tail move
    stepping: Amount = 1.0  # and how fully the legs do
    is_supple: bool = False  # see `Restraint`
    starts_still: bool = False
    curves: dict[str, Array] = field(default_factory=dict)
    bearing: Bearing = field(default_factory=Bearing)
    interludes: tuple[tuple[Interlude, ...], ...] = ()  # for each leg, if there are any

    @cached_property
    def leg_phase(self) -> Array:
        """(samples, legs): a whole number at each touch-down."""
        return self.beat.phase[:, None] - self.offsets

    def learnt_swing(self, name: str, swing: Array, softness: float) -> Array | None:
        return swing_curve(self.curves[name], swing, softness) if name in self.curves else None

    def learnt(self, name: str, phase: Array, harmonics: int) -> Array | None:
        """A measured curve that repeats each stride, if the gait has it."""
        return stride_curve(self.curves[name], phase, harmonics) if name in self.curves else None


def column(amount: Amount) -> Array:
    """(1 or samples, 1), to go with an array that has something for each girdle or axis."""
    return np.reshape(amount, (-1, 1))
