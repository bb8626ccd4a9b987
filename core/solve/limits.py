"""Bringing a solved clip inside a rig's joint limits while its feet stay where they are."""

from dataclasses import replace

import numpy as np

from ..algebra.rotations import apply, inverse
from ..algebra.vectors import Array, norm
from ..body.body import Body
from ..errors import GaitwrightError
from ..joints.joint import Joint
from ..motion.contacts import planted, slip
from ..motion.motion import Motion
from ..motion.pose import Pose
from .bone_chain import FREE, BoneChain

_TOLERANCE = 6e-4  # of the hip height
Axes = tuple[Array, Array]  # each bone's own at rest, and those that its rotation is counted from


class LimitError(GaitwrightError):
    """The limits and the planted feet cannot both be kept."""


def limited(body: Body, motion: Motion, axes: Axes, real_parents: tuple[int, ...], ranges: dict[int, Joint]) -> Motion:
    """`ranges` are against each bone's parent in the armature."""
    free, in_legs = motion.pose, {bone for leg in body.legs for bone in leg.bones}
    pose = within_ranges(
        free, axes, real_parents, {bone: joint for bone, joint in ranges.items() if bone not in in_legs}
    )
    goals = free.contact_points(body)
    for index, leg in enumerate(body.legs):
        bones, goal, tip = list(leg.bones), goals[:, index], leg.contact
        if is_loose := bones[0] not in replace(body.skeleton, parents=real_parents).lineage(bones[-1]):
            # A foot that is parented outside its leg is limited against something else, so it is settled first.
            sole = _clamped(pose, bones.pop(), axes, real_parents, ranges)
            tip = body.skeleton.heads[leg.bones[-1]]
            goal = goal - apply(sole, leg.contact - tip)
        keeps_foot = leg.foot_bones and not is_loose and bones[-1] not in ranges
        reach(pose, bones, tip, goal, axes, ranges, free.rotations[:, bones[-1]] if keeps_foot else None)
        if is_loose:
            pose.attach(leg.bones[-1], sole)
    pose.attach_others(body.moving)

    tips, spans = pose.contact_points(body), motion.contacts
    down = planted(spans, motion.frames)
    sliding = slip(tips, spans, motion.frames) if motion.travel is None else norm(tips - goals) * down
    faults = np.maximum(sliding, np.where(down, np.abs(tips - goals)[..., 2], (np.minimum(goals, 0.0) - tips)[..., 2]))
    if faults.max() > _TOLERANCE * body.hip_height:
        leg = body.legs[int(np.argmax(faults.max(0)))]
        raise LimitError(
            f"The rig's joint limits do not let its {leg.name} foot stay planted. Widen or remove them, or go slower"
        )
    return replace(motion, pose=pose)


def within_ranges(free: Pose, axes: Axes, real_parents: tuple[int, ...], ranges: dict[int, Joint]) -> Pose:
    """What the limits make of a pose."""
    pose = free.copy()
    for bone in pose.skeleton.order:
        pose.follow_parent(free, bone)
        pose.rotations[:, bone] = _clamped(pose, bone, axes, real_parents, ranges)
    return pose


def _clamped(pose: Pose, bone: int, axes: Axes, real_parents: tuple[int, ...], ranges: dict[int, Joint]) -> Array:
    if bone not in ranges:
        return pose.rotations[:, bone].copy()
    above = pose.rotations[:, real_parents[bone]] if real_parents[bone] >= 0 else np.eye(3)
    own = ranges[bone].clamped(axes[1][bone].T @ inverse(above) @ pose.rotations[:, bone] @ axes[0][bone])
    return np.asarray(above @ axes[1][bone] @ own @ axes[0][bone].T)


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
    turns, own_axes, zero_axes = pose.rotations[:, bones], axes[0][bones], axes[1][bones]
    own = inverse(zero_axes) @ inverse(np.concatenate([base[:, None], turns[:, :-1]], axis=1)) @ turns @ own_axes
    chain = BoneChain(skeleton.heads[bones], own_axes, zero_axes, [ranges.get(bone, FREE) for bone in bones], tip)
    target = apply(inverse(base), goal - pose.heads[:, bones[0]]) + skeleton.heads[bones[0]]
    solved = chain.solve(own, target, None if turn is None else inverse(base) @ turn, 0.0 if turn is None else 0.3)
    for index, bone in enumerate(bones):
        base = base @ zero_axes[index] @ solved[:, index] @ own_axes[index].T
        if index:
            pose.attach(bone, base)
        else:
            pose.rotations[:, bone] = base
