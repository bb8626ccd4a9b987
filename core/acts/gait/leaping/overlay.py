"""The engine's steps, with the trunk and the feet taken over for each leap."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from ....algebra.headings import forward
from ....algebra.signals import mix, resample, through_keys
from ....algebra.vectors import Array, norm
from ....motion.mass import centre_of_mass
from ....motion.pose import Pose
from ....solve.axis import Girdles
from ....solve.feet import FootTarget
from ....solve.linkage import standing_heights
from ....world.world import World
from ..stepping.engine import Attempt
from ..stepping.schedule import column
from ..stepping.track import Track
from .air import carried
from .leap import Leapt
from .vault import Vault

# Set by eye.
_ARCH = math.radians(9.0)  # of the back, as it gathers; it is as hollow when it stretches
_BIPED_PITCH = 0.3  # of a quadruped's
# At the start, the push, the take-off, the landing, the end of the fall and the end.
_ARCHING = (0.0, 1.0, -0.6, -0.2, 1.0, 0.0)
_BIPED_LEANING = (0.0, 0.25, 0.1, 0.0, 0.25, 0.0)  # radians forward, from a stand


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


def overlaid(attempt: Attempt, track: Track, vaults: Sequence[Vault]) -> Attempt:
    girdles = cast(Girdles, attempt.targets.axis)
    for vault in vaults:
        girdles = _girdles(girdles, track, vault)
    pose = _trunk_pose(attempt, girdles)
    limbs = [cast(FootTarget, limb) for limb in attempt.targets.limbs]
    for vault in vaults:
        limbs = [carried(limb, pose, vault, *stances) for limb, stances in zip(limbs, vault.stances, strict=True)]
    easing = min(min(vault.push, vault.braking) for vault in vaults)
    return replace(attempt, targets=replace(attempt.targets, axis=girdles, limbs=limbs, flight_easing=easing))


def shortfalls_of(attempt: Attempt) -> Array:
    """(legs, samples), m: how far each planted foot is out of reach, before the solver lowers anything."""
    pose = _trunk_pose(attempt, cast(Girdles, attempt.targets.axis))
    return np.array([limb.shortfall(pose) for limb in attempt.targets.limbs])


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
    if not vault.is_standing:
        swung = vault.ability.top_weight * np.sin(pitch - track.slope) * weight
        centres += (swung[:, None] * forward(track.heading))[:, None]
    # The back is round as the hind feet come under it, before the flight and after it, and hollow between.
    first, last = vault.window
    moments = np.array([first, vault.start - vault.push, vault.start, vault.end, vault.end + vault.braking, last])
    arch = through_keys(times, moments, _ARCH * np.array(_ARCHING))
    crouch = through_keys(times, moments, np.array(_BIPED_LEANING)) * vault.is_standing
    return replace(
        girdles,
        centres=centres,
        roll=girdles.roll * column(1 - weight),
        arch=mix(girdles.arch, arch * (len(body.legs) == 4), weight),
        lean=girdles.lean + weight * (crouch - _BIPED_PITCH * pitch),
        lowering=girdles.lowering * column(1 - weight),
    )
