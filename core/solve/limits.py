"""Bringing a solved clip inside a rig's joint limits while its feet stay where they are."""

from dataclasses import dataclass, replace

import numpy as np

from ..algebra.rotations import IDENTITY, apply, inverse
from ..algebra.vectors import Array, norm
from ..body.body import Body
from ..body.limbs import Leg
from ..errors import GaitwrightError
from ..joints.joint import Joint
from ..motion.contacts import planted, slip
from ..motion.motion import Motion
from ..motion.pose import Pose
from .bone_chain import FREE, BoneChain

_TOLERANCE = 6e-4  # hip heights: inside what Check Clip allows
_TURN_WEIGHT = 0.3  # of a radian of the last bone's turn, against the chain's size in distance; set by trial
Axes = tuple[Array, Array]  # each bone's own at rest, and those that its rotation is counted from


class LimitError(GaitwrightError):
    """The limits and the planted feet cannot both be kept."""


@dataclass(frozen=True, eq=False)
class JointLimits:
    ranges: dict[int, Joint]  # against each bone's parent in the armature
    axes: Axes
    real_parents: tuple[int, ...]  # in the armature

    def applied_to(self, free: Pose) -> Pose:
        """What the limits make of a pose."""
        pose = free.copy()
        for bone in pose.skeleton.order:
            pose.follow_parent(free, bone)
            pose.rotations[:, bone] = self.clamped(pose, bone)
        return pose

    def without(self, bones: set[int]) -> "JointLimits":
        return replace(self, ranges={bone: joint for bone, joint in self.ranges.items() if bone not in bones})

    def clamped(self, pose: Pose, bone: int) -> Array:
        if bone not in self.ranges:
            return pose.rotations[:, bone].copy()
        own_axes, zero_axes = self.axes
        parent = self.real_parents[bone]
        zero = (pose.rotations[:, parent] if parent >= 0 else IDENTITY) @ zero_axes[bone]
        own = self.ranges[bone].clamped(inverse(zero) @ pose.rotations[:, bone] @ own_axes[bone])
        return np.asarray(zero @ own @ own_axes[bone].T)


def limited(body: Body, motion: Motion, limits: JointLimits) -> Motion:
    free = motion.pose
    pose = limits.without({bone for leg in body.legs for bone in leg.bones}).applied_to(free)
    goals = free.contact_points(body)
    for index, leg in enumerate(body.legs):
        _replant(pose, free, leg, goals[:, index], limits)
    pose.attach_others(body.moving)

    tips = pose.contact_points(body)
    down = planted(motion.contacts, motion.frames)
    sliding = norm(tips - goals) * down if motion.is_in_place else slip(tips, motion.contacts, motion.frames)
    sinking = (np.minimum(goals, 0.0) - tips)[..., 2]
    faults = np.maximum(sliding, np.where(down, np.abs(tips - goals)[..., 2], sinking))
    if faults.max(initial=0.0) > _TOLERANCE * body.size:
        leg = body.legs[int(np.argmax(faults.max(0)))]
        raise LimitError(
            f"The rig's joint limits do not let its {leg.name} foot stay planted. Widen or remove them, or go slower"
        )
    return replace(motion, pose=pose)


def _replant(pose: Pose, free: Pose, leg: Leg, goal: Array, limits: JointLimits) -> None:
    *above, foot = leg.bones
    if above[0] in replace(pose.skeleton, parents=limits.real_parents).lineage(foot):
        keeps_turn = leg.foot_bones and foot not in limits.ranges
        turn = free.rotations[:, foot] if keeps_turn else None
        reach(pose, list(leg.bones), leg.contact, goal, limits.axes, limits.ranges, turn)
    else:
        # A foot that is parented outside its leg is limited against something else, so it is settled first.
        sole = limits.clamped(pose, foot)
        ankle = pose.skeleton.heads[foot]
        reach(pose, above, ankle, goal - apply(sole, leg.contact - ankle), limits.axes, limits.ranges)
        pose.attach(foot, sole)


def reach(
    pose: Pose,
    bones: list[int],
    tip: Array,
    goal: Array,
    axes: Axes,
    ranges: dict[int, Joint],
    turn: Array | None = None,
) -> None:
    """Turn a chain as little as brings the rest point `tip` of its last bone to `goal`, and that bone to any `turn`."""
    skeleton = pose.skeleton
    parent = skeleton.parents[bones[0]]
    base = pose.rotations[:, parent] if parent >= 0 else np.tile(np.eye(3), (len(pose), 1, 1))
    turns = pose.rotations[:, bones]
    own_axes = axes[0][bones]
    zero_axes = axes[1][bones]
    own = inverse(zero_axes) @ inverse(np.concatenate([base[:, None], turns[:, :-1]], axis=1)) @ turns @ own_axes
    chain = BoneChain(skeleton.heads[bones], own_axes, zero_axes, [ranges.get(bone, FREE) for bone in bones], tip)
    target = apply(inverse(base), goal - pose.heads[:, bones[0]]) + skeleton.heads[bones[0]]
    solved = chain.solve(own, target) if turn is None else chain.solve(own, target, inverse(base) @ turn, _TURN_WEIGHT)
    for index, bone in enumerate(bones):
        base = base @ zero_axes[index] @ solved[:, index] @ own_axes[index].T
        if index:
            pose.attach(bone, base)
        else:
            pose.rotations[:, bone] = base
