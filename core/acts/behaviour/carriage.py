"""How a posture carries the head and the tails."""

import numpy as np

from ...algebra.rotations import about, apply, attitude, from_vector, slerp
from ...algebra.signals import soft_floor
from ...algebra.vectors import FORWARD, TINY, UP, Array, cross, dot, norm, reject, unit
from ...body.body import Body
from ...motion.pose import Pose
from .ground import Ground
from .stance import Stance

# Set by eye.
_NECK_BASE = 0.45  # of the neck's pitch, that it has at its base
_NECK_GAIN = 0.8  # more over its length, up to the whole
_TAIL_BASE = 0.55  # likewise
_TAIL_ROOM = 0.04  # hip heights, under a thin tail, in which it may swing
_OUTWARD = 0.8  # how strongly a tail that meets the ground is laid away from the body
_TAIL_EASING = 0.25  # radians


def bent_chains(body: Body) -> dict[str, list[int]]:
    """The bones that a file's `bends` are spread along."""
    head = () if body.head is None else (body.head,)
    chains = {"trunk": body.trunk, "neck": body.neck, "head": head, "tail": body.tails[0] if body.tails else ()}
    return {name: list(bones) for name, bones in chains.items() if bones}


def carry_head(body: Body, stance: Stance, pose: Pose) -> None:
    bones = body.spine[len(body.trunk) :]
    if not bones:
        return
    pose.attach(bones[0])
    chest = pose.rotations[:, bones[0]].copy()
    heading = stance.yaw + stance.curl / 2
    roll = stance.roll + stance.twist / 2
    for number, bone in enumerate(bones, start=1):
        share = number / len(bones)
        pitch = stance.head if bone == body.head else stance.neck
        if bone == body.head and not body.neck:
            pitch = pitch + np.maximum(stance.neck, 0.0)  # so that it too can be lifted off the ground
        turn = attitude(heading + share * stance.turn, pitch, roll + share * stance.tilt)
        pose.attach(
            bone, slerp(chest, turn, min(_NECK_BASE + _NECK_GAIN * share, 1.0)) @ from_vector(stance.bends[:, bone])
        )


def carry_tails(body: Body, stance: Stance, radii: Array, ground: Ground, pose: Pose) -> None:
    """Each hangs as it did standing, however the body is pitched, and lies along the ground where it meets it."""
    skeleton = body.skeleton
    for chain in body.tails:
        lengths = norm(skeleton.tails - skeleton.heads)[list(chain)]
        pose.attach(chain[0])
        base = pose.rotations[:, chain[0]].copy()
        is_on_head = body.head in skeleton.lineage(chain[0])
        heading = stance.yaw + (stance.curl / 2 + stance.turn if is_on_head else -stance.curl / 2)
        for number, bone in enumerate(chain, start=1):
            share = number / len(chain)
            wag = 0.0 if is_on_head else -stance.wag * share
            own = attitude(heading, 0.0 if is_on_head else -stance.tail, stance.roll)
            pose.attach(bone, slerp(base, own, min(_TAIL_BASE + share, 1.0)) @ from_vector(stance.bends[:, bone]))
            span = skeleton.tails[bone] - skeleton.heads[bone]
            room = max(radii[list(chain[number - 1 : number + 1])].max(), _TAIL_ROOM * body.size)
            lacking = min(room, skeleton.tails[bone, 2]) + ground.heights(pose.heads[:, bone]) - pose.heads[:, bone, 2]
            lacking = lacking + stance.room
            away = apply(attitude(heading), FORWARD if is_on_head else -FORWARD)
            # It aims its tip at the ground, so that the whole of it swings out and no one bone has to snap.
            reach = np.where(lacking < 0, lengths[number - 1 :].sum(), max(lengths[number - 1], room))
            lift = _lift(apply(pose.rotations[:, bone], unit(span)), away, lacking / (reach + TINY), stance)
            pose.rotations[:, bone] = attitude(wag) @ lift @ pose.rotations[:, bone]


def _lift(direction: Array, away: Array, least_rise: Array, stance: Stance) -> Array:
    """The turn that leaves a bone rising by at least that share of its length."""
    outward = unit(reject(direction, UP) + _OUTWARD * away)
    slope = np.arctan2(direction[:, 2], np.abs(dot(direction, outward)))
    # Taking the sine for the angle starts the bend early, where an arcsine would snap.
    least = np.minimum(least_rise, 1.0)
    lacking = soft_floor(slope, least + _TAIL_EASING, least) - slope
    behind = np.minimum(dot(direction, outward), 0.0) * np.minimum(lacking / _TAIL_EASING, 1.0)
    return about(cross(outward, UP), (lacking - 2 * np.arcsin(behind) * (direction[:, 2] < 0)) * stance.ready)
