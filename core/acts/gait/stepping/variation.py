"""Seeded differences from one stride to the next."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np

from ....algebra.signals import hermite
from ....algebra.vectors import Array
from .schedule import Schedule, column

# Standard deviations at a variation of 1. They are about twice those from stride to stride in the horses of the
# Vienna Horse Data Collection, whose treadmill keeps them as steady as an animal gets.
_CLOCK = 0.03  # strides early or late; a stride's period has the difference of two
_FOOTFALL = 0.018  # strides, for each foot against the others
_AHEAD = 0.02  # hip heights
_ACROSS = 0.014
_HEIGHT = 0.005
_HEAD = 0.05
_LIFT = 0.13  # of its usual size
_BOUNCE = 0.17
_NOD = 0.45
# Set by eye, since those horses do not show them.
_DUTY = 0.025  # of the briefer of stance and swing
_HEAD_PITCH = np.radians(3.0)
_TAIL_LIFT = np.radians(4.0)
_TAIL_SWING = 0.25

_STEPS = 2  # in a stride: how often the feet change their minds
_WIDEST = np.sqrt(3.0)  # of an even spread whose standard deviation is 1


@dataclass(frozen=True)
class Variation:
    amount: float
    seed: int
    strides: int | None = None  # after which it repeats

    def applied(self, schedule: Schedule) -> Schedule:
        """It fades as the animal comes to a stand."""
        if not self.amount:
            return schedule
        phase = schedule.beat.phase
        legs = schedule.duty.shape[1]
        amount = self.amount * schedule.stepping

        def slow(name: str, size: float) -> Array:
            return np.asarray(size * amount * self._drift(name, phase, 1, 1)[:, 0])

        def by_step(name: str, size: float, count: int) -> Array:
            return size * column(amount) * self._drift(name, phase, _STEPS, count)

        footfalls = by_step("footfall", _FOOTFALL, legs)
        footfalls[:, 0] = 0.0  # the first foot keeps the clock
        briefer = np.minimum(schedule.duty, 1 - schedule.duty)
        hind_lift, fore_lift = 1 + by_step("lift", _LIFT, 2).T
        style = schedule.style
        bearing = schedule.bearing
        return replace(
            schedule,
            beat=replace(schedule.beat, phase=phase + slow("clock", _CLOCK), is_varied=True),
            offsets=schedule.offsets + footfalls,
            duty=schedule.duty + briefer * by_step("duty", _DUTY, legs),
            style=replace(
                style,
                hind_step_height=style.hind_step_height * hind_lift,
                fore_step_height=style.fore_step_height * fore_lift,
                pelvis_bounce=style.pelvis_bounce * (1 + slow("pelvis", _BOUNCE)),
                neck_bounce=style.neck_bounce * (1 + slow("neck", _BOUNCE)),
                head_bounce=style.head_bounce * (1 + slow("nod", _NOD)),
                tail_swing=style.tail_swing * (1 + slow("wag", _TAIL_SWING)),
            ),
            bearing=replace(
                bearing,
                heights=bearing.heights + column(slow("height", _HEIGHT)),
                head_offset=bearing.head_offset + slow("head", _HEAD),
                head_pitch=bearing.head_pitch + slow("pitch", _HEAD_PITCH),
                tail_lift=bearing.tail_lift + slow("tail", _TAIL_LIFT),
                ahead=by_step("ahead", _AHEAD, legs),
                across=by_step("across", _ACROSS, legs),
            ),
        )

    def _drift(self, name: str, phase: Array, rate: int, count: int) -> Array:
        """(samples, count): smooth curves through `rate` random knots in each stride.

        Knots are numbered outward from phase 0, so every clip with this seed is alike there, and can follow another.
        """
        places = phase * rate
        before = np.floor(places).astype(int)
        numbers = np.arange(before.min() - 1, before.max() + 3)
        index = before - numbers[0]
        if self.strides is not None:
            period = self.strides * rate
            numbers = (numbers + period // 2) % period - period // 2
        knots = np.array([_draws(f"{self.seed} {name} {number}", count) for number in numbers.tolist()])
        if name == "clock":
            knots[numbers == 0] = 0.0  # a clip starts as the first foot lands
        slopes = np.gradient(knots, axis=0)
        return hermite(column(places - before), knots[index], knots[index + 1], slopes[index], slopes[index + 1])


def _draws(key: str, count: int) -> Array:
    """From a hash, since no generator promises the same numbers on every platform and version."""
    whole = np.frombuffer(hashlib.shake_128(key.encode()).digest(2 * count), dtype="<u2")
    return np.asarray(_WIDEST * (2 * (whole / np.iinfo(whole.dtype).max) - 1))
