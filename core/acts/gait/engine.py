"""The one engine behind every gait: from a track and a schedule to a pose."""

from dataclasses import dataclass

import numpy as np

from ...algebra.rotations import angle_between, attitude
from ...algebra.vectors import Array, norm
from ...body.body import Body
from ...motion.mass import centre_of_mass
from ...motion.pose import Pose
from ...solve.linkage import linkages_of
from ...world.surfaces import Surface
from .carriage import carry_head, swing_arms, trail_tails
from .feet import move_foot
from .flight import ballistic_correction, flights
from .footfalls import Footfalls, plan_footfalls
from .legs import SteppingLeg
from .rhythm import Rhythm, rhythm_of
from .schedule import Schedule
from .track import Track
from .trunk import Trunk, plan_trunk

_MOST_TURN = np.radians(6.5) * 200  # in a stride
_DEEPEST_CROUCH = 0.4  # of a girdle's height


@dataclass(frozen=True, eq=False)
class Stepped:
    pose: Pose
    footfalls: list[Footfalls]
    miss: Array  # (samples,), m: how far a planted foot is from its foothold, or a joint under level ground
    strained: Array  # (samples,): a leg is in the ground, or whips round faster than the limit on pops


def step(body: Body, track: Track, schedule: Schedule, ground: Surface | None, gravity: float) -> Stepped:
    positions, headings = stations = track.stations(-body.girdles[:, 1], body.hip_height, ground)
    footfalls = [
        plan_footfalls(body, leg, schedule, positions[:, leg // 2], headings[:, leg // 2], ground)
        for leg in range(len(body.legs))
    ]
    legs = [
        SteppingLeg(limb, move_foot(body, index, falls, schedule), schedule, body.hip_height)
        for index, (limb, falls) in enumerate(zip(linkages_of(body), footfalls, strict=True))
    ]
    rhythm = rhythm_of(body, schedule, gravity)
    trunk = plan_trunk(body, track, schedule, rhythm, footfalls, stations, gravity)

    pose = Pose.at_rest(body.skeleton, len(track.times))
    if body.root is not None:
        pose.rotations[:, body.root] = attitude(track.heading)
        pose.heads[:, body.root] = track.position + pose.rotations[:, body.root] @ body.skeleton.heads[body.root]
    chest_pitch = _settle(pose, trunk, legs, schedule, rhythm)
    carry_head(body, pose, track, schedule, rhythm, trunk, chest_pitch)
    swing_arms(body, pose, schedule, rhythm)
    trail_tails(body, pose, schedule, rhythm, trunk, ground)
    _solve_legs(pose, legs, rhythm)
    if ground is not None:
        legs = [leg.stepping_over(pose, rhythm.rise[:, index // 2], ground) for index, leg in enumerate(legs)]
    spells = flights([falls.contacts for falls in footfalls], track.times)
    for _ in range(2 if len(spells) else 0):
        # Planted legs do not rise with the trunk, so the correction is made twice.
        lift = ballistic_correction(centre_of_mass(body, pose)[:, 2], track.times, spells, gravity)
        pose.heads[:, list(body.borne), 2] += lift[:, None]
        _solve_legs(pose, legs, rhythm)
    pose.attach_others(body.moving)

    tips = pose.contact_points(body)
    misses = [norm(tips[:, index] - leg.foot.tip) * leg.foot.footfalls.planted for index, leg in enumerate(legs)]
    if ground is None:
        misses.append(-pose.heads[:, sorted(body.moving - {body.root}), 2].min(1))
    return Stepped(pose, footfalls, np.max(misses, axis=0), _strained(body, pose, schedule, ground))


def _strained(body: Body, pose: Pose, schedule: Schedule, ground: Surface | None) -> Array:
    if ground is None:
        return np.zeros(len(pose), dtype=bool)
    turns = pose.rotations[:, [bone for leg in body.legs for bone in leg.bones]]
    rates = np.append(angle_between(turns[1:], turns[:-1]).max(1) / np.diff(schedule.phase), 0.0)
    joints = pose.heads[:, [bone for leg in body.legs for bone in leg.bones[2:]]]
    under = ground.below(joints.reshape(-1, 3), 0.4 * body.hip_height)[0].reshape(joints.shape[:2])
    return np.asarray((rates > _MOST_TURN) | (np.nan_to_num(under - joints[..., 2]) > 5e-4 * body.hip_height).any(1))


def _settle(pose: Pose, trunk: Trunk, legs: list[SteppingLeg], schedule: Schedule, rhythm: Rhythm) -> Array:
    """Place the trunk so that each girdle stands at its own height, or as much lower as its steps need."""
    body, samples = trunk.body, len(pose)
    down = np.stack([leg.foot.footfalls.planted for leg in legs], axis=1).reshape(samples, -1, 2).mean(-1)
    bouncing = np.reshape(schedule.style["bounce"], (-1, 1))
    # A running leg is at its standing length as it lands, and gives from there.
    landing = schedule.stride_mean(rhythm.rise * down) / np.maximum(schedule.stride_mean(down), 0.05)
    lowering = bouncing * 0.3 * landing * ("rise_rear" not in schedule.curves)
    for _ in range(3):
        pitch = trunk.place(pose, lowering)
        shortfall = np.stack([leg.shortfall(pose) for leg in legs], axis=1).reshape(samples, -1, 2).max(-1)
        if shortfall[schedule.clip].max() < 5e-4 * body.hip_height:
            return pitch
        lowering = lowering + schedule.stride_peak(np.maximum(shortfall, 0.0))
        lowering = np.minimum(lowering, _DEEPEST_CROUCH * body.girdles[:, 2])
    return trunk.place(pose, lowering)


def _solve_legs(pose: Pose, legs: list[SteppingLeg], rhythm: Rhythm) -> None:
    for index, leg in enumerate(legs):
        leg.solve(pose, rhythm.rise[:, index // 2])
