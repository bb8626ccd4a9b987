"""Fitting leaps to the body that takes them: to its legs' reach, their quickness and its room over the ground."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....algebra.vectors import Array
from ....motion.pops import abruptness, abruptness_of_keys
from ....world.world import World
from ..stepping.engine import Attempt, step
from ..stepping.schedule import Schedule, Stance
from ..stepping.track import Track
from .overlay import leaping, overlaid, shortfalls_of
from .timing import scheduled
from .vault import Vault

# Set by trial.
_EASINGS = 3  # at most
_SOFTER = 0.5
_SHALLOWER = 0.78
_SMOOTH_ENOUGH = 0.86  # of the limits on pops
_FITTINGS = 2
_LEAST_STANCE = 0.4  # of what was planned
# In hip heights.
_MOST_FITTED = 0.3
_SPARE_REACH = 0.03  # for what the solver adds to make the flight exact
_GRAZING = 0.008
_HEADROOM = 0.4


def step_with_leaps(world: World, track: Track, schedule: Schedule, vaults: Sequence[Vault], cycle: float) -> Attempt:
    """`cycle` is the stride, in seconds, by which a leg's quickness is judged."""
    attempt = _fitted(world, track, schedule, vaults)
    for _ in range(_EASINGS):
        eased = [_eased(vault, attempt, cycle) for vault in vaults]
        if eased == list(vaults):
            break
        vaults = eased
        attempt = _fitted(world, track, schedule, vaults)
    return attempt


def _eased(vault: Vault, attempt: Attempt, cycle: float) -> Vault:
    """Softer if a leg whips round, and shallower if the body meets the ground. It is itself if all is well."""
    targets = attempt.targets
    body = targets.body
    own = leaping(targets.times, [vault])
    times = targets.times[own]
    pose = attempt.pose[own]
    haste = abruptness(pose) * cycle / np.ptp(times)
    if vault.is_standing:  # its slow strokes are keyed sparsely
        haste = abruptness_of_keys(pose, cycle / (times[1] - times[0]))
    is_abrupt = haste > _SMOOTH_ENOUGH
    is_sunk = attempt.failing[own].any()
    if body.skin is not None and len(flesh := body.skin.spread.of_bones(body.spine)):
        depths = targets.surface.depth(flesh.posed(pose.rotations, pose.heads)[::2], times[::2], _HEADROOM * body.size)
        is_sunk |= depths.max() > max(depths[0].max(), 0.0) + _GRAZING * body.size
    if is_sunk or (is_abrupt and vault.softness == 1):
        vault = replace(vault, depth=_SHALLOWER * vault.depth)
    return replace(vault, softness=min(vault.softness + _SOFTER, 1.0)) if is_abrupt else vault


def _fitted(world: World, track: Track, schedule: Schedule, vaults: Sequence[Vault]) -> Attempt:
    """Each leap leaves and lands as high as the legs reach, and no foot is down while its place is out of reach."""
    body = vaults[0].ability.body

    def taken() -> Attempt:
        return overlaid(step(body, world, track, scheduled(schedule, vaults)), track, vaults)

    for fit in (*[_stretched] * _FITTINGS, _trimmed):
        shortfalls = shortfalls_of(taken()) + _SPARE_REACH * body.hip_height
        vaults = [fit(vault, track.times, shortfalls) for vault in vaults]
    return taken()


def _stretched(vault: Vault, times: Array, shortfalls: Array) -> Vault:
    """The legs that leave last and land first are then at their full reach."""
    leaving = []
    landing = []
    for (before, after), own in zip(vault.stances, shortfalls, strict=True):
        if before.lift >= vault.start:
            pair = own[np.searchsorted(times, before.lift) - np.array([2, 1])]
            leaving.append(pair[1] + np.diff(pair)[0] * ((before.lift - times[0]) / (times[1] - times[0]) % 1.0))
        if after.touch <= vault.end:
            pair = own[np.searchsorted(times, after.touch) + np.array([1, 0])]
            landing.append(pair[1] + np.diff(pair)[0] * ((times[0] - after.touch) / (times[1] - times[0]) % 1.0))
    most = _MOST_FITTED * vault.ability.body.hip_height
    return replace(
        vault,
        hips=float(np.clip(vault.hips - max(leaving), -most, most)),
        shoulders=float(np.clip(vault.shoulders - max(landing), -most, most)),
    )


def _trimmed(vault: Vault, times: Array, shortfalls: Array) -> Vault:
    def trimmed(stance: Stance, own: Array, *, keeps_touch: bool, keeps_lift: bool) -> Stance:
        within = times[(times >= stance.touch) & (times <= stance.lift) & (own <= 0)]
        if len(within) < 2:
            return stance
        most = (1 - _LEAST_STANCE) * (stance.lift - stance.touch) / (1 if vault.is_standing else 2)
        touch = stance.touch if keeps_touch else min(within[0], stance.touch + most)
        lift = stance.lift if keeps_lift else max(within[-1], stance.lift - most)
        return replace(stance, touch=touch, lift=lift)

    stances = tuple(
        (
            trimmed(before, own, keeps_touch=vault.is_standing, keeps_lift=before.lift >= vault.start),
            trimmed(after, own, keeps_touch=after.touch <= vault.end, keeps_lift=vault.is_standing),
        )
        for (before, after), own in zip(vault.stances, shortfalls, strict=True)
    )
    return replace(vault, fitted_stances=stances)
