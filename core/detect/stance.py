"""A standing pose for a skeleton whose rest pose is not one, taken from its own motion."""

import numpy as np

from ..algebra import quaternions, rotations
from ..algebra.rotations import about, apply, inverse
from ..algebra.vectors import Array, angle_between, dot, norm, signed_angle, unit
from ..body import Skeleton
from ..motion import Pose

_DEPARTURE = np.radians(40.0)


def mean_stance(skeleton: Skeleton, turns: Array, heads: Array, up: Array, across: Array) -> tuple[Array, Array]:
    """Each bone's turn from rest and its head, in the mean of the samples in which the body is carried high.

    `across` is the normal of the rest pose's midplane. The mirror image of each sample counts too.
    """
    up, parents = unit(up), np.array(skeleton.parents)
    heights = heads.mean(1) @ up
    standing = heights >= np.percentile(heights, 35)
    turns, heads = turns[standing], heads[standing]
    top, mirror = skeleton.order[0], np.eye(3) - 2 * np.outer(across, across)
    # Whichever way it heads, it is turned to keep its sides where they are at rest.
    turns = about(up, signed_angle(turns[:, top] @ across, across, up))[:, None] @ turns
    own = inverse(np.where((parents >= 0)[:, None, None], turns[:, parents], np.eye(3))) @ turns
    ends = np.stack([skeleton.heads, skeleton.tails], axis=1) - skeleton.heads.mean(0)
    twins = norm((ends @ mirror)[:, None] - ends).sum(-1).argmin(1)
    own = np.concatenate([own, mirror @ own[:, twins] @ mirror])
    mean, pose = quaternions.to_matrix(quaternions.mean(quaternions.from_matrix(own))), Pose.at_rest(skeleton, 1)
    pose.heads[0, top] = up * (heads[:, top] @ up).mean()
    for bone in skeleton.order:
        pose.attach(bone, (pose.rotations[:, parents[bone]] if parents[bone] >= 0 else rotations.IDENTITY) @ mean[bone])
    return pose.rotations[0], pose.heads[0]


def up_axis(heads: Array) -> Array:
    """From pairs of neighbouring samples: the way down is the one in which the furthest joint is still, at one level."""
    speeds, size = norm(heads[1::2] - heads[0::2]), norm(np.ptp(heads[0], axis=0))
    axes, doubts = np.array([np.eye(3)[2], *np.eye(3)[:2], *-np.eye(3)]), []
    for axis in axes:
        heights = heads[0::2] @ axis
        lowest = np.take_along_axis(speeds, heights.argmin(1)[:, None], axis=1)
        doubts.append(np.median(lowest) / (speeds.mean() + 1e-12 * size) + 10 * np.std(heights.min(1)) / size + 0.05)
    # Blender's importers stand most files up already.
    return np.asarray(axes[np.argmin(doubts * np.array([0.3, 1, 1, 1, 1, 1]))])


def departs_from_rest(skeleton: Skeleton, turns: Array, up: Array) -> bool:
    """Whether much of the skeleton, by length, slopes quite differently in this pose."""
    spans = skeleton.tails - skeleton.heads
    change = np.abs(angle_between(apply(turns, spans), up) - angle_between(spans, up))
    return bool(dot(norm(spans), (change > _DEPARTURE).astype(float)) > 0.4 * norm(spans).sum())
