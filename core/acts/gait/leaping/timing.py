"""The schedule around leaps: strides are adjusted to meet each one, and fall back into the gait after it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....algebra.signals import ease, hump, mix
from ....algebra.vectors import Array
from ..stepping.schedule import Interlude, Schedule
from .vault import Vault

# Set by eye.
_ADJUSTING = 3.0  # strides
_LEAST_ADJUSTING = 1.2
_MOST_DELAY = 0.2  # strides: it had rather put in short steps than reach
_TUCKED_WRIST = math.radians(100.0)
_TAIL_LIFT = math.radians(24.0)  # not of a biped, whose tail is its counterweight
_HEAD_LIFT = 0.16  # hip heights, as the forelegs take the landing


def scheduled(schedule: Schedule, vaults: Sequence[Vault]) -> Schedule:
    """A learnt gait's curves are left out: they know nothing of a stride that has a flight in it."""
    times = schedule.times
    weight = sum(vault.weight(times) for vault in vaults)
    flourish = sum(hump(times, vault.start - vault.push, vault.end, vault.window[1]) for vault in vaults)
    landing = sum(hump(times, vault.start, vault.end + vault.braking / 2, vault.window[1]) for vault in vaults)
    bearing = schedule.bearing
    wrist = mix(schedule.style.carpus_fold, _TUCKED_WRIST, weight)
    return replace(
        schedule,
        offsets=schedule.offsets - _shifts(schedule, [vault for vault in vaults if not vault.is_standing]),
        style=replace(schedule.style, carpus_fold=wrist),
        bearing=replace(
            bearing,
            tail_lift=bearing.tail_lift + _TAIL_LIFT * flourish * (len(vaults[0].ability.body.pairs) > 1),
            head_offset=bearing.head_offset + _HEAD_LIFT * landing,
        ),
        activity=schedule.activity * (1 - weight),
        curves={},
        interludes=tuple(tuple(_interlude(vault, leg) for vault in vaults) for leg in range(schedule.duty.shape[1])),
    )


def _interlude(vault: Vault, leg: int) -> Interlude:
    before, after = vault.stances[leg]
    if vault.is_standing:
        return Interlude(min(vault.window[0], before.touch), vault.window[1], (before, after))
    return Interlude(before.touch - vault.push / 4, after.lift, (before, after))


def _shifts(schedule: Schedule, vaults: Sequence[Vault]) -> Array:
    """(samples, legs): what is added to each leg's phase, so that it is whole as each of the leap's stances begins."""
    times = schedule.times
    phase = schedule.beat.phase
    first, last = phase[schedule.beat.clip][[0, -1]]
    shifts = np.zeros(schedule.duty.shape)

    def lacking(moments: Array) -> Array:
        phases = (schedule.leg_phase + shifts).T
        return -np.array([np.interp(moment, times, own) for moment, own in zip(moments, phases, strict=True)])

    touches = [np.array([[stance.touch for stance in pair] for pair in vault.stances]).T for vault in vaults]
    marks = [np.interp(each, times, phase) for each in touches]
    free_from = np.minimum(first, marks[0][0] - _LEAST_ADJUSTING) if marks else first
    for number, ((pushes, lands), (pushing, landed)) in enumerate(zip(touches, marks, strict=True)):
        shifts += _together(lacking(pushes)) * ease(
            phase[:, None], np.maximum(pushing - _ADJUSTING, free_from), pushing
        )
        shifts += lacking(lands) % 1.0 * ease(phase[:, None], pushing, landed)
        free_from = landed
        is_last = number == len(vaults) - 1
        if is_last or (marks[number + 1][0] - landed).min() > 2 * _ADJUSTING:
            free_from = np.clip(last, landed + _LEAST_ADJUSTING, landed + _ADJUSTING)
            shifts += _together(-shifts[-1]) * ease(phase[:, None], landed, free_from)
    return shifts


def _together(shifts: Array) -> Array:
    """The same but for whole strides, and as near to each other as can be."""
    choices = (shifts - shifts[:, None]) % 1.0 + (shifts[:, None] + _MOST_DELAY) % 1.0 - _MOST_DELAY
    return np.asarray(choices[np.argmin(np.ptp(choices, axis=1) + np.abs(choices).max(1))])
