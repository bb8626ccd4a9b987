"""Bringing the feet of a ready-made pose to other places, with as little change to its legs as will do."""

import numpy as np

from ...algebra.rotations import IDENTITY, about, apply, arc
from ...algebra.vectors import TINY, Array, angle_between, cross, dot, norm, unit
from ...body.body import Body
from ...body.limbs import Leg
from ...motion.pose import Pose

# Set by trial.
_LEAST_BEND = np.radians(3.0)  # a little inside what Check Clip allows
_MOST_BEND = np.radians(170.0)
_MOST_STRAIGHTENING = 0.85  # of a joint's bend
_HALVINGS = 26


def replant(body: Body, pose: Pose, tips: Array, feet: Pose) -> Array:
    """Bend the legs of `pose` to (samples, legs, 3) `tips`, with each foot turned as it is in `feet`.

    Returns (samples,), m: how far the most stretched leg falls short.
    """
    before = pose.copy()
    shortfall = np.zeros(len(pose))
    for number, leg in enumerate(body.legs):
        shortfall = np.maximum(shortfall, _replant_leg(body, leg, pose, tips[:, number], feet))
    pose.follow_changes(before, {bone for leg in body.legs for bone in (leg.top, *leg.bones)})
    return shortfall


def _replant_leg(body: Body, leg: Leg, pose: Pose, tip: Array, feet: Pose) -> Array:
    bones = list(leg.bones)
    upper = max(len(bones) - leg.foot_bones, 1)
    points = pose.leg_points(leg)
    spans = np.diff(points, axis=1)
    turns = np.empty((len(pose), len(bones), 3, 3))
    turns[:, upper:] = feet.rotations[:, bones[upper:]] @ pose.rotations[:, bones[upper:]].swapaxes(-1, -2)
    chord = tip - apply(turns[:, upper:], spans[:, upper:]).sum(1) - points[:, 0]
    folds = _folds(spans[:, :upper], norm(chord))
    turns[:, :upper] = arc(apply(folds, spans[:, :upper]).sum(1), chord)[:, None] @ folds

    spans = apply(turns, spans)
    pose.rotations[:, bones] = turns @ pose.rotations[:, bones]
    pose.heads[:, bones] = points[:, :1] + np.cumsum(spans, axis=1) - spans
    miss = tip - points[:, 0] - spans.sum(1)
    if leg.top in body.gliding:
        pose.heads[:, sorted({leg.top, *bones})] += miss[:, None]
        if upper == 1:
            return np.zeros(len(pose))
    return np.maximum(dot(miss, unit(chord)), 0.0)


def _folds(spans: Array, length: Array) -> Array:
    """The turn of each of a chain's (samples, n, 3) spans that gives it that length. All its bends change alike."""
    folds = np.tile(IDENTITY, (*spans.shape[:2], 1, 1))
    if spans.shape[1] < 2:
        return folds
    axes = unit(cross(spans[:, :-1], spans[:, 1:]))
    bends = angle_between(spans[:, :-1], spans[:, 1:])

    def folded(change: Array) -> Array:
        for joint in range(bends.shape[1]):
            folds[:, joint + 1] = folds[:, joint] @ about(axes[:, joint], change * bends[:, joint])
        return folds

    is_long = norm(spans.sum(1)) > length
    straightest = np.clip(_LEAST_BEND / np.maximum(bends[:, 0], TINY) - 1, -_MOST_STRAIGHTENING, 0.0)
    tightest = np.maximum(_MOST_BEND / np.maximum(bends.max(1), _LEAST_BEND) - 1, 0.0)
    low = np.where(is_long, 0.0, straightest)
    high = np.where(is_long, tightest, 0.0)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_long = norm(apply(folded(middle), spans).sum(1)) > length
        low = np.where(is_long, middle, low)
        high = np.where(is_long, high, middle)
    return folded((low + high) / 2)
