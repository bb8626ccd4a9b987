"""What the legs do to the trunk: its rise and fall, and the signals that turn and sway each girdle."""

from dataclasses import dataclass

import numpy as np

from ....algebra.signals import ease, integral, mix
from ....algebra.vectors import Array
from ....body.body import Body
from ....habits.style import Amount
from ....solve.linkage import linkages_of
from .schedule import Schedule, column

_VAULT_TOP = 0.55  # of the stance; set by eye
_VAULTING_DUTY = (0.44, 0.56)  # either side of the half at which both feet of a pair can be down
_FULL_BOUNCE = 0.7  # a gait with this much does not vault when it is run, and one with 1 never does
_RISE_HARMONICS = 4  # kept of a learnt rise
_HUMP_SHARPNESS = 3  # the power that keeps a segment down until its feet are well lifted


@dataclass(frozen=True, eq=False)
class Rhythm:
    """Arrays of (samples, girdles). All but `rise` run from -1 to 1."""

    rise: Array  # m, about 0
    reach: Array  # both feet forward
    twist: Array  # the left foot forward and the right one back
    support: Array  # on the left foot rather than the right
    load: Array  # on both feet rather than neither


def rhythm_of(body: Body, schedule: Schedule, gravity: float) -> Rhythm:
    from_midstance = 2 * np.pi * (schedule.leg_phase - schedule.duty / 2)
    ahead = -np.sin(from_midstance)
    loaded = np.cos(from_midstance)
    load = _by_girdle(schedule, loaded, 1)
    hump = column(schedule.style.hump) * body.hip_height * column(schedule.activity)
    return Rhythm(
        rise=_rise(body, schedule, gravity) + hump * ((1 - load) / 2) ** _HUMP_SHARPNESS,
        reach=_by_girdle(schedule, ahead, 1),
        twist=_by_girdle(schedule, ahead, -1),
        support=_by_girdle(schedule, loaded, -1),
        load=load,
    )


def along_body(body: Body, rear: Amount, front: Amount) -> Array:
    """(1 or samples, girdles): a value that runs from `rear` at the hips to `front` at the shoulders."""
    return mix(column(rear), column(front), np.linspace(0.0, 1.0, len(body.pairs)))


def _by_girdle(schedule: Schedule, by_leg: Array, right_sign: int) -> Array:
    pairs = by_leg.reshape(len(by_leg), -1, 2)
    return column(schedule.activity) * (pairs[..., 0] + right_sign * pairs[..., 1]) / 2


def _rise(body: Body, schedule: Schedule, gravity: float) -> Array:
    """As it was learnt, or else between a vault and a bounce."""
    style = schedule.style
    activity = column(schedule.activity)
    rear = schedule.learnt("rise_rear", schedule.beat.phase, _RISE_HARMONICS)
    front = schedule.learnt("rise_front", schedule.beat.phase, _RISE_HARMONICS)
    if rear is not None and front is not None:
        hind, *_, fore = linkages_of(body)
        return activity * along_body(body, rear * hind.folding_length, front * fore.folding_length)
    vault = _by_girdle(schedule, np.cos(4 * np.pi * (schedule.leg_phase - _VAULT_TOP * schedule.duty)), 1)
    rise = vault * along_body(body, style.pelvis_bounce, style.neck_bounce) * body.hip_height
    if np.any(schedule.bounce):
        rise = mix(rise, activity * column(style.spring) * _spring(schedule, gravity), column(_springiness(schedule)))
    leads = along_body(body, style.pelvis_lead, style.neck_lead).T
    if not leads.any():
        return rise
    return np.stack([schedule.beat.delayed(own, -lead) for own, lead in zip(rise.T, leads, strict=True)], axis=1)


def _springiness(schedule: Schedule) -> Array:
    """A gait that can be walked or run, as a pace can, only bounces once its feet are down too briefly to vault."""
    is_running = 1 - ease(schedule.duty.mean(1), *_VAULTING_DUTY)
    when_running = np.minimum(schedule.bounce / _FULL_BOUNCE, 1.0)
    return mix(is_running * when_running, 1.0, ease(schedule.bounce, _FULL_BOUNCE, 1.0))


def _spring(schedule: Schedule, gravity: float) -> Array:
    """Each girdle's height when every stance pushes with half a sine wave, and together they carry the weight."""
    stance = np.minimum(schedule.leg_phase % 1.0 / schedule.duty, 1.0)
    push = np.pi / 2 / schedule.duty * np.sin(np.pi * stance)
    push = push.reshape(len(push), -1, 2).mean(-1)
    shared = push.mean(1, keepdims=True)
    acceleration = gravity * (shared + column(schedule.style.rock) * (push - shared))
    step = float(schedule.times[1] - schedule.times[0])
    climb = integral(acceleration - schedule.beat.mean(acceleration), step)
    height = integral(climb - schedule.beat.mean(climb), step)
    return height - schedule.beat.mean(height)
