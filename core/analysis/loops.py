"""A clip as it would look going over the ground: with any travel put back, and repeated if it is a cycle."""

import numpy as np

from ..algebra.rotations import attitude
from ..algebra.vectors import Array, norm
from ..body.body import Body
from ..motion.pose import Pose
from .contacts import treadmill_velocity

_REPEATS = 4  # so that a cycle's one stride is whole and has neighbours
_LONGEST_CYCLE = 5000  # samples


def hips_of(body: Body, pose: Pose) -> Array:
    return np.asarray(pose.heads[:, [body.legs[leg].bones[0] for leg in body.pairs[0]]].mean(1))


def as_travelled(body: Body, frames: Array, pose: Pose) -> tuple[Array, Pose, slice, Array]:
    """The frames and poses, which of them are the clip, and the travel that was added for each sample."""
    if len(frames) < 4:
        return frames, pose, slice(0, len(frames)), np.zeros(3)
    cycle = _closed(body, pose) if len(pose) <= _LONGEST_CYCLE else None
    own, pose = len(pose), pose if cycle is None else cycle
    belt = treadmill_velocity(pose.contact_points(body), hips_of(body, pose), body.hip_height)
    pose, count = pose.moved(np.eye(3), np.outer(np.arange(len(pose)), belt)), len(pose)
    if cycle is None:
        return frames, pose, slice(0, count), belt
    turn, shift = _advance(body, pose)
    parts = [pose.moved(turn.T, -turn.T @ shift)]
    while len(parts) < _REPEATS:
        parts.append(parts[-1].moved(turn, shift))
    joined = Pose.joined([part[:-1] for part in parts])
    frames = frames[0] + (np.arange(len(joined)) - count + 1) * (frames[1] - frames[0])
    return frames, joined, slice(count - 1, count - 1 + min(count, own)), belt


def _closed(body: Body, pose: Pose) -> Pose | None:
    """The cycle, ending in the pose that it began in. Some are held at the end, and some stop a sample short."""
    tips = pose.contact_points(body)
    steps = norm(np.diff(tips, axis=0)).max(1)
    moving = np.flatnonzero(steps > 1e-5 * body.hip_height)
    held = pose[: moving[-1] + 2] if len(moving) > 3 and moving[-1] < 0.8 * len(steps) else pose
    turn, shift = _advance(body, held)
    closed_gap = norm(held[:1].moved(turn, shift).contact_points(body)[0] - tips[len(held) - 1]).max()
    if norm(shift[:2]) > 0.1 * body.hip_height:
        return held if closed_gap < 0.02 * body.hip_height else None
    # A clip in place is nearly always meant as a cycle, so a seam of up to one step is forgiven.
    open_gap = norm(tips[0] - tips[-1] - (tips[1] - tips[0] + tips[-1] - tips[-2]) / 2).max()
    if min(closed_gap, open_gap) > max(0.02 * body.hip_height, np.percentile(steps, 90)):
        return None
    return held if closed_gap <= open_gap else Pose.joined([pose, pose[:1]])


def _advance(body: Body, pose: Pose) -> tuple[Array, Array]:
    """The turn and shift of the trunk from the first sample to the last."""
    ends, bone = pose[np.array([0, -1])], body.trunk[0]
    change = ends.rotations[1, bone] @ ends.rotations[0, bone].T
    turn = attitude(np.arctan2(change[1, 0], change[0, 0]))
    return turn, hips_of(body, ends)[1] - turn @ hips_of(body, ends)[0]
