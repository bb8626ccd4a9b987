"""A clip as it would look going over the ground: with any travel put back, and repeated if it is a cycle."""

from dataclasses import dataclass

import numpy as np

from ..algebra.rotations import apply, attitude
from ..algebra.vectors import FORWARD, Array, norm
from ..body.body import Body
from ..motion.pose import Pose
from .contacts import FEWEST_SAMPLES
from .treadmill import changing_travel, treadmill_velocity

_REPEATS = 4  # so that a cycle's one stride is whole and has neighbours

# Set by trial. Lengths are in hip heights.
_LONGEST_CYCLE = 5000  # samples
_HELD_STEP = 1e-5  # feet that move less between samples are held
_LATEST_HOLD = 0.8  # of the clip: a hold that begins later is part of the cycle
_LEAST_TRAVEL = 0.1  # of a cycle that is not in place
_SEAM = 0.02  # how far a foot may end from where it began
_BRISK_PERCENTILE = 90  # of the feet's steps


@dataclass(frozen=True, eq=False)
class Travelled:
    frames: Array  # a loop's run on past both ends of the clip
    pose: Pose
    clip: slice  # the samples that are the clip
    belt: Array  # the travel, for each sample, that was added; its mean, if it changes


def hips_of(body: Body, pose: Pose) -> Array:
    return np.asarray(pose.heads[:, [body.legs[leg].bones[0] for leg in body.pairs[0]]].mean(1))


def as_travelled(body: Body, frames: Array, pose: Pose) -> Travelled:
    own = len(pose)
    if own < FEWEST_SAMPLES:
        return Travelled(frames, pose, slice(0, own), np.zeros(3))
    cycle = _closed(body, pose) if own <= _LONGEST_CYCLE else None
    if cycle is not None:
        pose = cycle
    count = len(pose)
    ahead = apply(pose.rotations[:, body.trunk[0]], FORWARD)
    tips = pose.contact_points(body)
    hips = hips_of(body, pose)
    if cycle is None and (way := changing_travel(tips, hips, body.hip_height, ahead)) is not None:
        return Travelled(frames, pose.moved(np.eye(3), way), slice(0, count), way[-1] / (count - 1))
    belt = treadmill_velocity(tips, hips, body.hip_height, ahead.mean(0))
    pose = pose.moved(np.eye(3), np.outer(np.arange(count), belt))
    if cycle is None:
        return Travelled(frames, pose, slice(0, count), belt)
    turn, shift = _advance(body, pose)
    parts = [pose.moved(turn.T, -turn.T @ shift)]
    while len(parts) < _REPEATS:
        parts.append(parts[-1].moved(turn, shift))
    joined = Pose.joined([part[:-1] for part in parts])
    frames = frames[0] + (np.arange(len(joined)) - count + 1) * (frames[1] - frames[0])
    return Travelled(frames, joined, slice(count - 1, count - 1 + min(count, own)), belt)


def _closed(body: Body, pose: Pose) -> Pose | None:
    """The cycle, ending in the pose that it began in. Some are held at the end, and some stop a sample short."""
    tips = pose.contact_points(body)
    steps = norm(np.diff(tips, axis=0)).max(1)
    moving = np.flatnonzero(steps > _HELD_STEP * body.hip_height)
    is_held = len(moving) >= FEWEST_SAMPLES and moving[-1] < _LATEST_HOLD * len(steps)
    held = pose[: moving[-1] + 2] if is_held else pose
    turn, shift = _advance(body, held)
    closed_gap = norm(held[:1].moved(turn, shift).contact_points(body)[0] - tips[len(held) - 1]).max()
    if norm(shift[:2]) > _LEAST_TRAVEL * body.hip_height:
        return held if closed_gap < _SEAM * body.hip_height else None
    # A clip in place is nearly always meant as a cycle, so a seam of up to one step is forgiven.
    open_gap = norm(tips[0] - tips[-1] - (tips[1] - tips[0] + tips[-1] - tips[-2]) / 2).max()
    if min(closed_gap, open_gap) > max(_SEAM * body.hip_height, np.percentile(steps, _BRISK_PERCENTILE)):
        return None
    return held if closed_gap <= open_gap else Pose.joined([pose, pose[:1]])


def _advance(body: Body, pose: Pose) -> tuple[Array, Array]:
    """The turn and shift of the trunk from the first sample to the last."""
    ends = pose[np.array([0, -1])]
    bone = body.trunk[0]
    change = ends.rotations[1, bone] @ ends.rotations[0, bone].T
    turn = attitude(np.arctan2(change[1, 0], change[0, 0]))
    return turn, hips_of(body, ends)[1] - turn @ hips_of(body, ends)[0]
