"""What the legs do to the trunk: its rise and fall, and the signals that turn and sway each girdle."""

from dataclasses import dataclass

import numpy as np

from ...algebra.signals import integral, mix
from ...algebra.vectors import Array
from ...body.body import Body
from ...solve.linkage import linkages_of
from .schedule import Schedule

_VAULT_TOP = 0.55  # of the stance


@dataclass(frozen=True, eq=False)
class Rhythm:
    """Arrays of (samples, girdles). All but `rise` run from -1 to 1."""

    rise: Array  # m, about 0
    reach: Array  # both feet forward
    twist: Array  # the left foot forward and the right one back
    support: Array  # on the left foot rather than the right
    load: Array  # on both feet rather than neither


def rhythm_of(body: Body, schedule: Schedule, gravity: float) -> Rhythm:
    style, samples = schedule.style, len(schedule.times)
    activity = np.reshape(style["activity"], (-1, 1))

    def by_girdle(values: Array, right_sign: int) -> Array:
        pairs = values.reshape(samples, -1, 2)
        return activity * (pairs[..., 0] + right_sign * pairs[..., 1]) / 2

    from_midstance = 2 * np.pi * (schedule.leg_phase - schedule.duty / 2)
    ahead, loaded = -np.sin(from_midstance), np.cos(from_midstance)
    vault = by_girdle(np.cos(4 * np.pi * (schedule.leg_phase - _VAULT_TOP * schedule.duty)), 1)
    vault = vault * along_body(body, style["pelvis_bounce"], style["neck_bounce"]) * body.hip_height
    rise = vault
    if np.any(style["bounce"]):
        rise = mix(vault, activity * _spring(schedule, gravity), np.reshape(style["bounce"], (-1, 1)))
    rear, front = (schedule.learnt(f"rise_{end}", schedule.phase, 4) for end in ("rear", "front"))
    if rear is not None and front is not None:
        hind, *_, fore = linkages_of(body)
        rise = activity * along_body(body, rear * hind.folding_length, front * fore.folding_length)
    load = by_girdle(loaded, 1)
    rise = rise + np.reshape(style["hump"], (-1, 1)) * body.hip_height * activity * ((1 - load) / 2) ** 3
    return Rhythm(rise, by_girdle(ahead, 1), by_girdle(ahead, -1), by_girdle(loaded, -1), load)


def along_body(body: Body, rear: Array | float, front: Array | float) -> Array:
    """(1 or samples, girdles): a value that runs from `rear` at the hips to `front` at the shoulders."""
    return mix(np.reshape(rear, (-1, 1)), np.reshape(front, (-1, 1)), np.linspace(0.0, 1.0, len(body.pairs)))


def _spring(schedule: Schedule, gravity: float) -> Array:
    """Each girdle's height when every stance pushes with half a sine wave, and together they carry the weight."""
    stance = np.minimum(schedule.leg_phase % 1.0 / schedule.duty, 1.0)
    push = np.pi / 2 / schedule.duty * np.sin(np.pi * stance)
    push = push.reshape(len(push), -1, 2).mean(-1)
    shared = push.mean(1, keepdims=True)
    signal = gravity * (shared + np.reshape(schedule.style["rock"], (-1, 1)) * (push - shared))
    for _ in range(2):
        signal = integral(signal - schedule.stride_mean(signal), float(schedule.times[1] - schedule.times[0]))
    return signal - schedule.stride_mean(signal)
