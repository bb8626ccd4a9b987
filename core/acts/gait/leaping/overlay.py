"""The engine's steps, with the trunk and the feet taken over for each leap."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from ....algebra.rotations import apply, inverse
from ....algebra.signals import ease, mix, resample, through_keys
from ....algebra.vectors import FORWARD, Array, norm
from ....motion.mass import centre_of_mass
from ....motion.pose import Pose
from ....solve.axis import Girdles
from ....solve.feet import FootTarget
from ....solve.linkage import standing_heights, trunk_turn
from ....world.world import World
from ..stepping.engine import Attempt, step
from ..stepping.schedule import Schedule, Stance, column
from ..stepping.track import Track
from .leap import Leapt
from .timing import scheduled
from .vault import Vault

# Set by eye. Where a foot is carried: rows of the share of its swing, how far ahead it is and how far down,
# in heights of its leg.
_FORE_CARRIAGE = ((0.3, 0.18, 0.52), (0.55, 0.4, 0.55))
_HIND_CARRIAGE = ((0.25, -0.66, 0.62), (0.62, -0.25, 0.55))
_BIPED_CARRIAGE = ((0.35, -0.2, 0.68), (0.65, 0.15, 0.64))
_SPRAWLED_CARRIAGE = 0.4  # of those
_FULL_FLIGHT = 1.3  # in units of sqrt(h / g): a briefer one has no time for all of that
_LETTING_GO = 0.35  # of the push, over which a foot goes from standing still to being carried
_ARCH = math.radians(9.0)  # of the back, as it gathers; it is as hollow when it stretches
_BIPED_PITCH = 0.3  # of a quadruped's
_BIPED_LEAN = 1.0  # radians forward, for each hip height that it crouches
_EASY_BEND = math.radians(30.0)

# Set by trial.
_SPARE_REACH = 0.03  # hip heights, for what the solver adds to make the flight exact
_FITTINGS = 2
_LEAST_STANCE = 0.4  # of what was planned


def step_with_leaps(world: World, track: Track, schedule: Schedule, vaults: Sequence[Vault]) -> Attempt:
    """Each leap leaves and lands as high as the legs reach, and no foot is down while its place is out of reach."""
    body = vaults[0].ability.body

    def overlaid() -> Attempt:
        return _overlaid(step(body, world, track, scheduled(schedule, vaults)), track, vaults)

    for fit in (*[_stretched] * _FITTINGS, _trimmed):
        attempt = overlaid()
        pose = _trunk_pose(attempt, cast(Girdles, attempt.targets.axis))
        shortfalls = np.array([limb.shortfall(pose) for limb in attempt.targets.limbs]) + _SPARE_REACH * body.hip_height
        vaults = [fit(vault, track.times, shortfalls) for vault in vaults]
    return overlaid()


def leaping(times: Array, vaults: Sequence[Vault], margin: float = 0.0) -> Array:
    """Flags for the samples that are part of a leap, or within `margin` seconds of one."""
    windows = np.reshape([vault.window for vault in vaults], (-1, 2))
    return np.asarray(((times[:, None] >= windows[:, 0] - margin) & (times[:, None] <= windows[:, 1] + margin)).any(1))


def leapt(vault: Vault, attempt: Attempt, world: World) -> Leapt:
    times = attempt.targets.times
    centres = centre_of_mass(vault.ability.body, attempt.pose)
    flight = resample(np.linspace(vault.start, vault.end), times, centres)
    travel = flight[-1] - flight[0]
    seconds = vault.arc.seconds
    speed = float(norm(travel[:2])) / seconds
    climb = travel[2] / seconds + world.gravity * seconds / 2
    return Leapt(
        crouch_frame=world.frame_at(vault.window[0]),
        take_off_frame=world.frame_at(vault.start),
        landing_frame=world.frame_at(vault.end),
        recovery_frame=world.frame_at(vault.window[1]),
        distance=speed * seconds,
        height=float(flight[:, 2].max() - flight[0, 2]),
        flight=seconds,
        speed=math.hypot(speed, climb),
        pitch=math.degrees(math.atan2(climb, speed)),
    )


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
    most = vault.ability.give / 4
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


def _overlaid(attempt: Attempt, track: Track, vaults: Sequence[Vault]) -> Attempt:
    girdles = cast(Girdles, attempt.targets.axis)
    for vault in vaults:
        girdles = _girdles(girdles, track, vault)
    pose = _trunk_pose(attempt, girdles)
    limbs = [cast(FootTarget, limb) for limb in attempt.targets.limbs]
    for vault in vaults:
        limbs = [_carried(limb, pose, vault, *stances) for limb, stances in zip(limbs, vault.stances, strict=True)]
    return replace(attempt, targets=replace(attempt.targets, axis=girdles, limbs=limbs))


def _trunk_pose(attempt: Attempt, girdles: Girdles) -> Pose:
    body = attempt.targets.body
    pose = Pose.at_rest(body.skeleton, len(attempt.targets.times))
    girdles.bends(body, girdles.lowering).place(body, pose)
    for bone in body.hanging:
        pose.attach(bone)
    return pose


def _girdles(girdles: Girdles, track: Track, vault: Vault) -> Girdles:
    body = vault.ability.body
    times = track.times
    weight = vault.weight(times)
    height, pitch = vault.trunk(track)
    aheads = body.girdles[:, 1].mean() - body.girdles[:, 1]
    standing = standing_heights(body)
    turned = np.outer(np.cos(pitch), standing - standing.mean()) + np.outer(np.sin(pitch), aheads)
    centres = girdles.centres.copy()
    centres[..., 2] = mix(centres[..., 2], standing.mean() + height[:, None] + turned, column(weight))
    # The back is round as the hind feet come under it, before the flight and after it, and hollow between.
    first, last = vault.window
    moments = np.array([first, vault.start - vault.push, vault.start, vault.end, vault.end + vault.braking, last])
    arch = through_keys(times, moments, _ARCH * np.array([0.0, 1.0, -0.6, -0.2, 1.0, 0.0]))
    crouch = through_keys(times, moments, np.array([0.0, 0.25, 0.1, 0.0, 0.25, 0.0])) * vault.is_standing
    return replace(
        girdles,
        centres=centres,
        roll=girdles.roll * column(1 - weight),
        arch=mix(girdles.arch, arch * (len(body.legs) == 4), weight),
        lean=girdles.lean + weight * (_BIPED_LEAN * crouch - _BIPED_PITCH * pitch),
        lowering=girdles.lowering * column(1 - weight),
    )


def _carried(limb: FootTarget, pose: Pose, vault: Vault, before: Stance, after: Stance) -> FootTarget:
    """In the air a foot goes with the trunk, from where it left the ground to where it will meet it."""
    body = vault.ability.body
    leg = limb.linkage.leg
    times = limb.steps.times
    inside = np.flatnonzero((times > before.lift) & (times < after.touch))
    ends = np.array([before.lift, after.touch])
    holds = limb.tip[[inside[0] - 1, inside[-1] + 1]]
    turns = trunk_turn(pose, leg)
    tops = pose.heads[:, leg.bones[0]]
    leaving, landing = apply(inverse(resample(ends, times, turns)), holds - resample(ends, times, tops))

    rest = leg.contact - body.skeleton.heads[leg.bones[0]]
    carriage = _BIPED_CARRIAGE if len(body.pairs) == 1 else _FORE_CARRIAGE if leg.fore else _HIND_CARRIAGE
    shares, aheads, downs = np.array(carriage).T
    plumb = np.outer(shares, landing - leaving) + leaving
    if leg.sprawled:
        posed = rest + _SPRAWLED_CARRIAGE * -rest[2] * (np.outer(aheads, FORWARD) + np.outer(1 - downs, [0, 0, 1]))
    else:
        posed = np.column_stack([plumb[:, 0], aheads * rest[2], downs * rest[2]])
    posed = mix(plumb, posed, min(vault.arc.seconds / (_FULL_FLIGHT * vault.ability.unit_time), 1.0))
    swing = (times[inside] - before.lift) / (after.touch - before.lift)
    keys = np.vstack([leaving, posed, landing])
    local = np.column_stack([through_keys(swing, np.array([0.0, *shares, 1.0]), axis) for axis in keys.T])

    carried = tops[inside] + apply(turns[inside], local)
    carried = mix(holds[0], carried, column(ease(times[inside] - before.lift, 0.0, _LETTING_GO * vault.push)))
    carried = mix(holds[1], carried, column(ease(after.touch - times[inside], 0.0, _LETTING_GO * vault.braking)))
    tip = limb.tip.copy()
    tip[inside] = carried
    along = np.array(np.broadcast_to(limb.carried, tip.shape))
    along[inside] = 0.0
    easy_bend = mix(limb.easy_bend, max(limb.linkage.standing_bend, _EASY_BEND), vault.weight(times))
    return replace(limb, tip=tip, carried=along, easy_bend=easy_bend)
