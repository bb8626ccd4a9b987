"""limbSLERP as Richards and Porro published it, on chains of points: snout, hip, knee, ankle, ball and toe.

Their frog faces +Y and ours -Y. Their segments point toward the snout and start from +Z, which gives the same
quaternions as these, which point toward the toe and start from -Z.
"""

import numpy as np

from ...algebra import quaternions, rotations
from ...algebra.vectors import LEFT, UP, Array, angle_between, cross, dot, norm, unit

# From the paper.
STOP_HIP_ANGLE = np.radians(130.0)
_TIME_LAW = np.polynomial.Polynomial([0.0, 0.0, 0.145, 1.383, -0.549])
_JOIN_RATE = 0.1

# Set by trial.
_JOIN_STEPS = 400
_JOIN_DAMPING = 0.02  # of the leg's length
_STOP_SAMPLES = 201  # among which the stop is sought
_AIMINGS = 40
_FURTHEST_TARGET = np.radians(150.0)  # from the start pitch: at half a turn, the shortest arc goes the other way
_AIMING_GAIN = 1.4  # the trunk goes about 0.6 of the way to its target
_ON_AIM = 1e-5  # radians
_LEAST_LEVER = 0.7  # of a change of yaw on the snout: a steep target swings it by twisting, too


def time_law(time: Array) -> Array:
    """The paper's polynomial, moved and scaled to run from exactly 0 to exactly 1."""
    return np.asarray(_TIME_LAW(time) / _TIME_LAW(1.0))


FINAL_RATE = float(_TIME_LAW.deriv()(1.0) / _TIME_LAW(1.0))


def quaternionize(points: Array) -> Array:
    """(..., segments, 4): the shortest turn from each segment to the next, in the world's axes, starting from -Z."""
    spans = np.diff(points, axis=-2)
    before = np.concatenate([np.broadcast_to(-UP, spans[..., :1, :].shape), spans[..., :-1, :]], axis=-2)
    return quaternions.from_vector(rotations.arc_vector(before, spans))


def chain_points(joints: Array, lengths: Array, anchor: Array) -> Array:
    """The reverse of `quaternionize`, with the last point at `anchor`."""
    direction = -UP
    points = [np.zeros((*joints.shape[:-2], 3))]
    for index, length in enumerate(lengths):
        direction = unit(quaternions.rotate(joints[..., index, :], direction))
        points.append(points[-1] + length * direction)
    return np.stack(points, axis=-2) - points[-1][..., None, :] + anchor


def target_joints(pitch: float, yaw: float, segments: int) -> Array:
    """A straight chain whose snout points along `pitch` and `yaw`: equations 7 to 10. The pitch may pass upright."""
    tilt = quaternions.from_vector((np.pi / 2 - pitch) * LEFT)
    joints = np.tile(quaternions.IDENTITY, (segments, 1))
    joints[0] = quaternions.multiply(quaternions.from_vector(yaw * UP), tilt)
    return joints


def interior_angles(points: Array) -> Array:
    """At each point but the two ends."""
    spans = np.diff(points, axis=-2)
    return np.pi - angle_between(spans[..., :-1, :], spans[..., 1:, :])


def extend(start: Array, pitch: float, yaw: float, shares: Array) -> Array:
    """The chain at `shares` of the way from `start` to take-off, which is where the hip has opened to 130 degrees."""
    joints = quaternionize(start)
    lengths = norm(np.diff(start, axis=0))
    target = target_joints(pitch, yaw, len(lengths))

    def chain(at: Array) -> Array:
        return chain_points(quaternions.slerp(joints, target, at[:, None]), lengths, start[-1])

    trials = np.linspace(0.0, 1.0, _STOP_SAMPLES)
    opening = np.maximum.accumulate(interior_angles(chain(trials))[:, 0])
    return chain(shares * np.interp(STOP_HIP_ANGLE, opening, trials))


def extend_to(start: Array, pitch: float, yaw: float, shares: Array) -> Array:
    """Like `extend`, with the target so far beyond `pitch` and `yaw` that the trunk stops at them.

    From a level start the hip may open before the trunk has got there, whatever the target.
    """
    target = np.array([pitch, yaw])
    furthest = np.arcsin(unit(start[0] - start[1])[2]) + _FURTHEST_TARGET
    for _ in range(_AIMINGS):
        snout, hip = extend(start, target[0], target[1], np.ones(1))[0, :2]
        axis = rotations.attitude(-yaw) @ unit(snout - hip)
        miss = np.array([pitch - np.arctan2(axis[2], -axis[1]), -np.arcsin(axis[0])])
        step = np.minimum(_AIMING_GAIN * miss / [1.0, max(np.cos(pitch), _LEAST_LEVER)], [furthest - target[0], np.inf])
        if norm(step) < _ON_AIM:
            break
        target = target + step
    return extend(start, target[0], target[1], shares)


def reflected(points: Array, origin: Array, normal: Array) -> Array:
    return points - 2 * dot(points - origin, normal)[..., None] * normal


def opposite_leg(chains: Array, toe: Array) -> Array:
    """From hip to toe: the leg mirrored in the trunk's upright plane at each sample, and stood on `toe`, for `join`."""
    normal = unit(cross(chains[:, :1] - chains[:, 1:2], UP))
    leg = reflected(chains[:, 1:], chains[:, 1:2], normal)
    return np.asarray(leg - leg[:, -1:] + toe)


def join(legs: Array, hips: Array, tolerance: float) -> Array:
    """(samples, points, 3) legs, from hip to toe, bent until their hips reach `hips` while their toes stay.

    Each joint turns about its own axis by a tenth of what the Jacobian's pseudoinverse asks, again and again.
    """
    legs = legs.copy()
    damping = (_JOIN_DAMPING * norm(np.diff(legs[0], axis=0)).sum()) ** 2 * np.eye(3)
    for _ in range(_JOIN_STEPS):
        error = hips - legs[:, 0]
        if norm(error).max() < tolerance:
            break
        spans = np.diff(legs, axis=1)
        hinges = unit(cross(spans[:, :-1], spans[:, 1:]))
        # The toe is a ball joint on the ground.
        axes = np.concatenate([hinges, np.broadcast_to(np.eye(3), (len(legs), 3, 3))], axis=1)
        pivots = [*range(1, legs.shape[1]), legs.shape[1] - 1, legs.shape[1] - 1]
        jacobian = cross(axes, legs[:, :1] - legs[:, pivots])
        pull = np.linalg.solve(rotations.inverse(jacobian) @ jacobian + damping, error[..., None])
        for column, pivot in enumerate(pivots):
            turn = rotations.about(axes[:, column], _JOIN_RATE * (jacobian @ pull)[:, column, 0])
            legs[:, :pivot] = legs[:, [pivot]] + rotations.apply(turn[:, None], legs[:, :pivot] - legs[:, [pivot]])
    return legs
