"""A standing pose for a skeleton whose rest pose is not one, taken from its own motion."""

from typing import NamedTuple

import numpy as np

from ..algebra import quaternions
from ..algebra.rotations import about, apply, inverse
from ..algebra.vectors import Array, X, Y, Z, angle_between, norm, reject, signed_angle, unit
from ..body.skeleton import Skeleton
from ..joints.names import words_of
from .evening import evened, family_of, fits_mirror, joints_in, mirror_twins, squared, with_markers_in_line

_AXES = np.array([Z, X, Y, *-np.eye(3)])

# Set by trial.
_TOP_SPEED = 95  # the percentile that stands for it
_MOVING = 0.4  # of the top speed
_LOW = 25  # percentile of heights
_LOW_IN_MOTION = 10  # the percentile of a bone's heights that says how near the ground it comes
_HIGH = 80  # percentile of the hips' heights over the lowest joint
_UPRIGHT = 0.75  # of that height: lower hips are sitting or lying
_MOSTLY = 0.7  # of the moving samples
_TRAVELLING = 0.5  # the hips' speed, over that of the average joint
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
    hips = _first_fork(skeleton)
    standing = _standing(recording.heads, hips, up)
    turns = recording.turns[standing]
    heads = recording.heads[standing]
    footing = _footing(skeleton, recording, standing, up)
    twins = mirror_twins(skeleton, across)
    # Whichever way it heads, it is turned to keep its sides where they are at rest, or to face as in the first sample.
    faced = about(up, signed_angle(turns[:, hips] @ across, across, up))[:, None] @ turns
    if twins is not None and fits_mirror(skeleton, faced, twins, across):
        mean = evened(skeleton, faced, footing, twins, across, up)
    else:
        relative = quaternions.from_matrix(turns[0, hips] @ inverse(turns[:, hips]))
        back = 2 * np.arctan2(relative[:, 1:] @ up, relative[:, 0])
        mean = squared(skeleton, about(up, back)[:, None] @ turns, footing, up)
    mean = with_markers_in_line(skeleton, mean)
    top = skeleton.order[0]
    joints = joints_in(skeleton, mean)
    joints[family_of(skeleton, top)] += up * (heads[:, top] @ up).mean() - joints[top]
    return Posture(mean, joints)


def lowest_in_motion(heights: Array) -> Array:
    """How near each bone's end comes to the floor, from its (samples, bones) heights.

    A toe may swing through the floor, so that is put where the lowest of them usually is.
    """
    above = heights - heights.min(1, keepdims=True)
    return np.maximum(np.percentile(above, _LOW_IN_MOTION, axis=0) - np.median(above, axis=0).min(), 0.0)


def up_axis(skeleton: Skeleton, heads: Array) -> Array:
    """From pairs of neighbouring samples: down is the way in which the furthest joint is still, at one level."""
    named = {bone for bone, name in enumerate(skeleton.names) if {"foot", "ankle"} & set(words_of(name))}
    feet = [bone for bone in named if skeleton.parents[bone] not in named]
    if feet:
        # Names settle it, if the feet keep plainly to one side of the hips.
        legs = [heads[:, skeleton.lineage(foot)[:_LEG_BONES][-1]] - heads[:, foot] for foot in feet]
        rise = unit(np.sum([leg.mean(0) for leg in legs], axis=0))
        if np.abs(rise).max() > _PLAINLY_UP:
            return np.asarray(np.round(rise * _ROUNDING))
    # The last joints may be markers on toes that swing through the floor.
    inner = heads[:, sorted(set(skeleton.parents) - {-1}) or slice(None)]
    doubts = [min(_doubt_of_up(heads, axis), _doubt_of_up(inner, axis)) for axis in _AXES]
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


def _standing(heads: Array, hips: int, up: Array) -> Array:
    """Flags for the samples. Lying and sitting are left out, as are the slow moments between."""
    levels = heads @ up
    clearance = levels[:, hips] - levels.min(1)
    upright = clearance >= _UPRIGHT * np.percentile(clearance, _HIGH)
    speeds = _speeds(reject(heads.mean(1), up))
    moving = speeds >= _MOVING * np.percentile(speeds, _TOP_SPEED)
    if upright[moving].mean() < _MOSTLY:
        # It moves most as it gets up and lies down.
        moving = upright & (speeds >= _MOVING * np.percentile(speeds[upright], _TOP_SPEED))
    heights = levels.mean(1)
    return np.asarray(moving & (heights >= np.percentile(heights[moving], _LOW)))


def _footing(skeleton: Skeleton, recording: Posture, standing: Array, up: Array) -> Array:
    """(standing samples, bones) flags: the end of the limb that the bone leads to is low, and does not swing."""
    ends = recording.tails(skeleton)
    heights = ends[standing] @ up
    speeds = _speeds(ends)[standing]
    hips = reject(recording.heads[:, _first_fork(skeleton)], up)
    travels = _speeds(hips)[standing].mean() > _TRAVELLING * speeds.mean()
    flags = np.empty(heights.shape, dtype=bool)
    for bone in range(len(skeleton)):
        family = family_of(skeleton, bone)
        lowest = heights[:, family].min(1)
        if travels:
            pace = speeds[:, family].mean(1)
            lowest[pace > np.median(pace)] = lowest.max()
        flags[:, bone] = lowest <= np.percentile(lowest, _LOW)
    return flags


def _speeds(points: Array) -> Array:
    return np.repeat(norm(points[1::2] - points[0::2]), 2, axis=0)


def _first_fork(skeleton: Skeleton) -> int:
    if len(skeleton) <= 2:
        return skeleton.order[0]
    parents = np.array(skeleton.parents)
    return int(np.argmax(np.bincount(parents[parents >= 0]) >= 2))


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
