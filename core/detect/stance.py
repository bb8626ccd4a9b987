"""A standing pose for a skeleton whose rest pose is not one, taken from its own motion."""

from typing import NamedTuple

import numpy as np

from ..algebra import quaternions, rotations
from ..algebra.rotations import about, apply, inverse
from ..algebra.vectors import Array, X, Y, Z, angle_between, dot, norm, reject, signed_angle, unit
from ..body.skeleton import Skeleton
from ..joints.names import twins as twins_by_name
from ..joints.names import words_of
from ..motion.pose import Pose

_AXES = np.array([Z, X, Y, *-np.eye(3)])

# Set by trial.
_TOP_SPEED = 95  # the percentile that stands for it
_MOVING = 0.4  # of the top speed
_LOW = 25  # percentile of heights
_TWIN_GAP = 0.06  # of the skeleton's size
_LEAST_WIDTH = 0.05  # of its greatest reach
_LEG_BONES = 3  # from a foot up to its hip
_PLAINLY_UP = 0.85  # the cosine between an axis and the line from feet to hips
_ROUNDING = 0.6  # times that line, only its component along the axis rounds to 1
_LEAST_DOUBT = 0.05  # about any axis
_UNEVEN_FLOOR = 10  # doubt for each size of the skeleton by which the floor's level varies
_ALWAYS_LOWEST = 0.85  # of the samples: feet take turns, and a head does not
_DOUBT_OF_Z = 0.3  # of its due, since Blender's importers stand most files up already
_FOOT_LEVEL = 0.25  # of the body's height
_DEPARTURE = np.radians(40.0)  # of a bone's slope
_DEPARTING = 0.3  # of the length of the bones that hold the body up


class Posture(NamedTuple):
    """Each bone's turn from rest and its head, in one pose or along a first axis of samples."""

    turns: Array
    heads: Array

    def tails(self, rest: Skeleton) -> Array:
        return self.heads + apply(self.turns, rest.tails - rest.heads)


def mean_stance(skeleton: Skeleton, recording: Posture, up: Array, across: Array) -> Posture:
    """The mean of the samples in which the body is carried high. They come in neighbouring pairs.

    `across` is the normal of the rest pose's midplane. If it has one, the mirror image of each sample counts too.
    """
    up = unit(up)
    turns, heads = _standing(recording, up)
    mirror = np.eye(3) - 2 * np.outer(across, across)
    twins = _mirror_twins(skeleton, across, mirror)
    hips = _first_fork(skeleton)
    # Whichever way it heads, it is turned to face as in the first sample, or to keep its sides where they are at rest.
    if twins is None:
        relative = quaternions.from_matrix(turns[0, hips] @ inverse(turns[:, hips]))
        back = 2 * np.arctan2(relative[:, 1:] @ up, relative[:, 0])
        mean = _mean(about(up, back)[:, None] @ turns)
    else:
        back = signed_angle(turns[:, hips] @ across, across, up)
        faced = about(up, back)[:, None] @ turns
        heights = Posture(about(up, -back)[:, None] @ faced, heads).tails(skeleton) @ up
        mean = _evened(skeleton, faced, heights, twins, mirror)
    top = skeleton.order[0]
    pose = Pose.at_rest(skeleton, 1)
    pose.heads[0, top] = up * (heads[:, top] @ up).mean()
    for bone in skeleton.order:
        pose.attach(bone, mean[bone])
    return Posture(pose.rotations[0], pose.heads[0])


def up_axis(skeleton: Skeleton, heads: Array) -> Array:
    """From pairs of neighbouring samples: down is the way in which the furthest joint is still, at one level."""
    feet = [bone for bone, name in enumerate(skeleton.names) if {"foot", "ankle"} & set(words_of(name))]
    if feet:
        # Names settle it, if the feet keep plainly to one side of the hips.
        legs = [heads[:, skeleton.lineage(foot)[:_LEG_BONES][-1]] - heads[:, foot] for foot in feet]
        rise = unit(np.sum([leg.mean(0) for leg in legs], axis=0))
        if np.abs(rise).max() > _PLAINLY_UP:
            return np.asarray(np.round(rise * _ROUNDING))
    doubts = [_doubt_of_up(heads, axis) for axis in _AXES]
    doubts[0] *= _DOUBT_OF_Z
    return _AXES[np.argmin(doubts)].copy()


def departs_from_rest(skeleton: Skeleton, stance: Posture, up: Array) -> bool:
    """Whether much of what holds the body up slopes quite differently in this pose."""
    heights = stance.tails(skeleton) @ up
    feet = np.flatnonzero(heights < heights.min() + _FOOT_LEVEL * np.ptp(heights))
    legs = sorted({bone for foot in feet for bone in skeleton.lineage(foot)})
    spans = (skeleton.tails - skeleton.heads)[legs]
    change = np.abs(angle_between(apply(stance.turns[legs], spans), up) - angle_between(spans, up))
    return bool(norm(spans)[change > _DEPARTURE].sum() > _DEPARTING * norm(spans).sum())


def _standing(recording: Posture, up: Array) -> Posture:
    """Lying and sitting are left out, as are the slow moments between."""
    heads = recording.heads
    heights = heads.mean(1) @ up
    steps = (heads[1::2] - heads[0::2]).mean(1)
    speeds = np.repeat(norm(reject(steps, up)), 2)
    moving = speeds >= _MOVING * np.percentile(speeds, _TOP_SPEED)
    standing = moving & (heights >= np.percentile(heights[moving], _LOW))
    return Posture(recording.turns[standing], heads[standing])


def _mirror_twins(skeleton: Skeleton, across: Array, mirror: Array) -> Array | None:
    """Each bone's mirror image, if the rest pose is symmetric."""
    ends = np.stack([skeleton.heads, skeleton.tails], axis=1) - skeleton.heads.mean(0)
    gaps = norm((ends @ mirror)[:, None] - ends).sum(-1)
    twins = gaps.argmin(1)
    all_match = gaps.min(1).max() < _TWIN_GAP * norm(np.ptp(ends[:, 0], axis=0))
    has_width = np.ptp(dot(ends[:, 1], across)) > _LEAST_WIDTH * np.abs(ends).max()
    # A layout of bones in one plane mirrors onto itself, which the names give away.
    named = twins_by_name(skeleton.names)
    names_agree = 2 * sum(twins[bone] == twin for bone, twin in named.items()) >= len(named)
    return twins if all_match and has_width and names_agree else None


def _first_fork(skeleton: Skeleton) -> int:
    if len(skeleton) <= 2:
        return skeleton.order[0]
    parents = np.array(skeleton.parents)
    return int(np.argmax(np.bincount(parents[parents >= 0]) >= 2))


def _mean(turns: Array) -> Array:
    return quaternions.to_matrix(quaternions.mean(quaternions.from_matrix(turns)))


def _evened(skeleton: Skeleton, turns: Array, heights: Array, twins: Array, mirror: Array) -> Array:
    """Mean turns that are the same on both sides. A limb counts only while its end is low, so that it stands."""
    means = np.empty((len(twins), 3, 3))
    for bone, twin in enumerate(twins):
        if twin == bone:
            samples = np.concatenate([turns[:, bone], mirror @ turns[:, bone] @ mirror])
        else:
            family = [other for other in range(len(twins)) if bone in skeleton.lineage(other)]
            lowest = heights[:, family].min(1)
            samples = turns[lowest <= np.percentile(lowest, _LOW), bone]
        means[bone] = _mean(samples)
    # Only directions are shared: many skeletons twist one side's bones half a turn against the other's.
    directions = apply(means, unit(skeleton.tails - skeleton.heads))
    return rotations.arc(directions, directions + directions[twins] @ mirror) @ means


def _doubt_of_up(heads: Array, axis: Array) -> float:
    speeds = norm(heads[1::2] - heads[0::2])
    size = norm(np.ptp(heads[0], axis=0))
    heights = heads[0::2] @ axis
    lowest = heights.argmin(1)
    sliding = np.median(np.take_along_axis(speeds, lowest[:, None], axis=1)) / (speeds.mean() + 1e-12 * size)
    doubt = sliding + _UNEVEN_FLOOR * np.std(heights.min(1)) / size + _LEAST_DOUBT
    if np.bincount(lowest).max() > _ALWAYS_LOWEST * len(heights):
        doubt += 1
    return float(doubt)
