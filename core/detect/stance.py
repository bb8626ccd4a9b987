"""A standing pose for a skeleton whose rest pose is not one, taken from its own motion."""

import numpy as np

from ..algebra import quaternions, rotations
from ..algebra.rotations import about, apply, inverse
from ..algebra.vectors import Array, angle_between, dot, norm, reject, signed_angle, unit
from ..body.skeleton import Skeleton
from ..joints.names import twins as twins_by_name
from ..joints.names import words_of
from ..motion.pose import Pose

_DEPARTURE = np.radians(40.0)


def mean_stance(skeleton: Skeleton, turns: Array, heads: Array, up: Array, across: Array) -> tuple[Array, Array]:
    """Each bone's turn from rest and its head, in the mean of the samples in which the body is carried high.

    `across` is the normal of the rest pose's midplane. If it has one, the mirror image of each sample counts too.
    """
    up, parents = unit(up), np.array(skeleton.parents)
    # The samples come in pairs. Lying and sitting are left out, as are the slow moments between.
    heights, speeds = heads.mean(1) @ up, np.repeat(norm(reject((heads[1::2] - heads[0::2]).mean(1), up)), 2)
    moving = speeds >= 0.4 * np.percentile(speeds, 95)
    standing = moving & (heights >= np.percentile(heights[moving], 25))
    turns, heads = turns[standing], heads[standing]
    top, mirror = skeleton.order[0], np.eye(3) - 2 * np.outer(across, across)
    ends = np.stack([skeleton.heads, skeleton.tails], axis=1) - skeleton.heads.mean(0)
    gaps = norm((ends @ mirror)[:, None] - ends).sum(-1)
    twins, sideways = gaps.argmin(1), dot(ends[:, 1], across)
    symmetric = (
        gaps.min(1).max() < 0.06 * norm(np.ptp(ends[:, 0], axis=0)) and np.ptp(sideways) > 0.05 * np.abs(ends).max()
    )
    # A layout of bones in one plane mirrors onto itself, which the names give away.
    named = twins_by_name(skeleton.names)
    symmetric = symmetric and 2 * sum(twins[bone] == twin for bone, twin in named.items()) >= len(named)
    # Whichever way it heads, it is turned to face as in the first sample, or to keep its sides where they are at rest.
    hips = int(np.argmax(np.bincount(parents[parents >= 0]) >= 2)) if len(parents) > 2 else top
    relative = quaternions.from_matrix(turns[0, hips] @ inverse(turns[:, hips]))
    back = (
        signed_angle(turns[:, hips] @ across, across, up)
        if symmetric
        else 2 * np.arctan2(relative[:, 1:] @ up, relative[:, 0])
    )
    turns = about(up, back)[:, None] @ turns
    spans = skeleton.tails - skeleton.heads
    mean = quaternions.to_matrix(quaternions.mean(quaternions.from_matrix(turns)))
    if symmetric:
        mean = _evened(skeleton, turns, (heads + apply(about(up, -back)[:, None] @ turns, spans)) @ up, twins, mirror)
    pose = Pose.at_rest(skeleton, 1)
    pose.heads[0, top] = up * (heads[:, top] @ up).mean()
    for bone in skeleton.order:
        pose.attach(bone, mean[bone])
    return pose.rotations[0], pose.heads[0]


def _evened(skeleton: Skeleton, turns: Array, heights: Array, twins: Array, mirror: Array) -> Array:
    """Mean turns that are the same on both sides. A limb counts only while its end is low, so that it stands."""
    spans, means = unit(skeleton.tails - skeleton.heads), []
    for bone, twin in enumerate(twins):
        lowest = heights[:, [other for other in range(len(twins)) if bone in skeleton.lineage(other)]].min(1)
        both = np.concatenate([turns[:, bone], mirror @ turns[:, bone] @ mirror])
        samples = both if twin == bone else turns[lowest <= np.percentile(lowest, 25), bone]
        means.append(quaternions.to_matrix(quaternions.mean(quaternions.from_matrix(samples))))
    # Only directions are shared: many skeletons twist one side's bones half a turn against the other's.
    directions = apply(np.array(means), spans)
    return rotations.arc(directions, directions + directions[twins] @ mirror) @ np.array(means)


def up_axis(skeleton: Skeleton, heads: Array) -> Array:
    """From pairs of neighbouring samples: down is the way in which the furthest joint is still, at one level."""
    feet = [bone for bone, name in enumerate(skeleton.names) if {"foot", "ankle"} & set(words_of(name))]
    if feet:
        # Names settle it, if the feet keep plainly to one side of the hips.
        rise = unit(
            np.sum([(heads[:, skeleton.lineage(foot)[:3][-1]] - heads[:, foot]).mean(0) for foot in feet], axis=0)
        )
        if np.abs(rise).max() > 0.85:
            return np.asarray(np.round(rise * 0.6))
    speeds, size = norm(heads[1::2] - heads[0::2]), norm(np.ptp(heads[0], axis=0))
    axes, doubts = np.array([np.eye(3)[2], *np.eye(3)[:2], *-np.eye(3)]), []
    for axis in axes:
        heights = heads[0::2] @ axis
        lowest = np.take_along_axis(speeds, heights.argmin(1)[:, None], axis=1)
        doubts.append(np.median(lowest) / (speeds.mean() + 1e-12 * size) + 10 * np.std(heights.min(1)) / size + 0.05)
        doubts[-1] += np.bincount(heights.argmin(1)).max() > 0.85 * len(heights)  # feet take turns; a head does not
    # Blender's importers stand most files up already.
    return np.asarray(axes[np.argmin(doubts * np.array([0.3, 1, 1, 1, 1, 1]))])


def departs_from_rest(skeleton: Skeleton, turns: Array, heads: Array, up: Array) -> bool:
    """Whether much of what holds the body up slopes quite differently in this pose."""
    heights = (heads + apply(turns, skeleton.tails - skeleton.heads)) @ up
    legs = sorted(
        {
            bone
            for foot in np.flatnonzero(heights < heights.min() + 0.25 * np.ptp(heights))
            for bone in skeleton.lineage(foot)
        }
    )
    spans, turns = (skeleton.tails - skeleton.heads)[legs], turns[legs]
    change = np.abs(angle_between(apply(turns, spans), up) - angle_between(spans, up))
    return bool(dot(norm(spans), (change > _DEPARTURE).astype(float)) > 0.3 * norm(spans).sum())
