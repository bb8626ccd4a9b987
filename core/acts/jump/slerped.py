"""Push-offs that are led by the legs' own interpolation: the published method, and one between two poses."""

import numpy as np

from ...algebra.rotations import apply, arc, attitude, frame, inverse, slerp
from ...algebra.signals import mix
from ...algebra.vectors import FORWARD, LEFT, UP, Array, cross, norm, unit
from ...errors import GaitwrightError
from ...motion.pose import Pose
from ...solve.linkage import place_leg
from . import limbslerp
from .jumper import HIND, Jumper
from .launch import Launch, reared

_JOIN_TOLERANCE = 2e-5  # of the hip height
_KNOTS = 25


def published_launch(jumper: Jumper, pitch: float, yaw: float, start_pitch: float | None) -> Launch:
    """With no start pitch given, it is the one from which the frog travels most nearly along `pitch`."""
    if start_pitch is None:
        trials = np.radians(np.arange(0.0, 71.0, 5.0))
        ends = np.array([_left_chain(jumper, pitch, yaw, trial, np.array([0.99, 1.0])) for trial in trials])
        travels = np.diff(mix(ends[:, :, 1], ends[:, :, 0], 0.33), axis=1)[:, 0]
        start_pitch = float(trials[np.argmax(unit(travels * [0, 1, 1]) @ attitude(0.0, pitch) @ FORWARD)])
    shares = _knots()
    left = _left_chain(jumper, pitch, yaw, start_pitch, shares)
    start = jumper.stand()
    axis = unit(left[:, 0] - left[:, 1])
    rotation = frame(axis, UP) @ inverse(frame(axis[0], UP)) @ reared(jumper, start, start_pitch)
    right = limbslerp.reflected(left[:, 1:], np.zeros(3), LEFT)
    # Each leg alone would carry the body toward its own foot. They meet halfway, and both are bent to get there.
    hips = left[:, 1] * [0.0, 1.0, 1.0]
    hips[:, 0] = -np.tan(yaw) * (hips[:, 1] - hips[0, 1])
    return _joined(jumper, start_pitch, yaw, rotation, hips, [left[:, 1:], right])


def posed_launch(jumper: Jumper, take_off: Pose) -> Launch:
    """Every joint of the hind legs, and the trunk, turns evenly from the crouch to the animator's pose."""
    body, shares = jumper.body, _knots()
    rotation = slerp(np.eye(3), jumper.carrier(take_off, 0)[0], shares)
    pose = jumper.trunk(rotation, np.zeros((len(shares), 3)))
    legs, hips = [], []
    for leg in HIND:
        jumper.set_joints(pose, leg, slerp(np.eye(3), jumper.joints(take_off, leg)[0], shares[:, None]))
        shift = body.legs[leg].contact - pose.contact_points(body)[:, leg]
        points = [*(pose.heads[:, bone] for bone in body.legs[leg].bones), pose.contact_points(body)[:, leg]]
        legs.append(np.stack(points, axis=1) + shift[:, None])
        hips.append(shift)
    middle = np.mean(hips, axis=0)
    if norm(middle[-1] - middle[0]) < 0.2 * jumper.limbs[0].full_length or middle[-1, 2] <= middle[-2, 2]:
        raise GaitwrightError("The take-off pose does not lift the hips. Straighten the hind legs down and back in it")
    facing = rotation[-1] @ FORWARD
    return _joined(jumper, jumper.rest_pitch, float(np.arctan2(facing[0], -facing[1])), rotation, middle, legs)


def _knots() -> Array:
    return (1 - np.cos(np.linspace(0.0, np.pi, _KNOTS))) / 2


def _left_chain(jumper: Jumper, pitch: float, yaw: float, start_pitch: float, shares: Array) -> Array:
    leg = jumper.body.joints(jumper.body.legs[0])
    snout = leg[0] + norm(jumper.snout - jumper.hips) * attitude(0.0, start_pitch) @ FORWARD
    start, target = np.vstack([snout, leg[: jumper.limbs[0].free_bones + 1]]), np.array([pitch, yaw])
    for _ in range(6):
        # The stop comes well short of the target, so aim past what is asked for.
        axis = unit(-np.diff(limbslerp.extend(start, target[0], target[1], np.ones(1))[0, :2], axis=0)[0])
        target = target + [pitch - np.arcsin(axis[2]), yaw - np.arctan2(axis[0], -axis[1])]
        target[0] = np.clip(target[0], 0.0, np.radians(88.0))
    # The published chain ends where the foot meets the ground, and the sole stays flat.
    sole = leg[jumper.limbs[0].free_bones + 1 :]
    return np.concatenate(
        [limbslerp.extend(start, target[0], target[1], shares), np.tile(sole, (len(shares), 1, 1))], 1
    )


def _joined(
    jumper: Jumper, start_pitch: float, heading: float, rotation: Array, hips: Array, legs: list[Array]
) -> Launch:
    """The launch whose trunk and legs pass through these samples, with each leg joined to its hip."""
    body, knots = jumper.body, _knots()
    trunk = jumper.trunk(rotation, hips)
    tolerance = _JOIN_TOLERANCE * body.hip_height
    legs = [limbslerp.join(legs[leg], trunk.heads[:, body.legs[leg].bones[0]], tolerance) for leg in HIND]

    def at(values: Array, shares: Array) -> Array:
        fit = np.polynomial.chebyshev.chebfit(2 * knots - 1, values.reshape(_KNOTS, -1), _KNOTS // 2)
        return np.asarray(np.polynomial.chebyshev.chebval(2 * shares - 1, fit).T.reshape(-1, *values.shape[1:]))

    def push(shares: Array) -> Pose:
        turn = at(rotation, shares)
        pose = jumper.trunk(frame(turn[..., 0], turn[..., 1]), at(hips, shares))
        for leg in HIND:
            place_leg(pose, jumper.limbs[leg], _bone_turns(jumper, leg, at(legs[leg], shares)))
        return pose

    return Launch(jumper, jumper.stand(), start_pitch, heading, push)


def _bone_turns(jumper: Jumper, leg: int, points: Array) -> list[Array]:
    """Points say nothing of twist: the thigh takes it from the knee's plane, and each bone below adds none."""
    rest, spans = jumper.limbs[leg].segments, np.diff(points, axis=1)
    turns = [frame(spans[:, 0], cross(spans[:, 0], spans[:, 1])) @ inverse(frame(rest[0], cross(rest[0], rest[1])))]
    for index in range(1, len(rest)):
        turns.append(arc(apply(turns[-1], rest[index]), spans[:, index]) @ turns[-1])
    return turns
