"""Push-offs that are led by the legs' own interpolation: the published method, and one between two poses."""

import numpy as np

from ...algebra.headings import bearing
from ...algebra.rotations import apply, arc, attitude, frame, inverse, slerp
from ...algebra.signals import mix
from ...algebra.vectors import FORWARD, LEFT, UP, Array, cross, norm, unit
from ...errors import GaitwrightError
from ...motion.pose import Pose
from ...solve.flung import carrier_turn, joints_of, set_joints
from ...solve.linkage import place_leg
from . import limbslerp
from .jumper import HIND, Jumper
from .launch import Launch, reared

_JOIN_TOLERANCE = 2e-5  # of the hip height
_KNOTS = 25  # samples of the push-off, through which smooth curves are fitted

# Set by trial.
_START_PITCHES = np.radians(np.arange(0.0, 71.0, 5.0))
_LAST_MOMENT = np.array([0.99, 1.0])  # shares of the way
_CENTRE = 0.33  # of the way from hip to snout: about where the centre of mass is
_AIMINGS = 6
_STEEPEST_AIM = np.radians(88.0)
_LEAST_PUSH = 0.2  # leg lengths that the hips must travel


def published_launch(jumper: Jumper, pitch: float, yaw: float, start_pitch: float | None) -> Launch:
    """With no start pitch given, it is the one from which the frog travels most nearly along `pitch`."""
    if start_pitch is None:
        ends = np.array([_left_chain(jumper, pitch, yaw, trial, _LAST_MOMENT) for trial in _START_PITCHES])
        travels = np.diff(mix(ends[:, :, 1], ends[:, :, 0], _CENTRE), axis=1)[:, 0]
        start_pitch = float(_START_PITCHES[np.argmax(unit(travels * [0, 1, 1]) @ attitude(0.0, pitch) @ FORWARD)])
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
    body = jumper.body
    shares = _knots()
    rotation = slerp(np.eye(3), carrier_turn(take_off, body.legs[0])[0], shares)
    pose = jumper.trunk(rotation, np.zeros((len(shares), 3)))
    legs = []
    hips = []
    for leg in body.legs[: len(HIND)]:
        set_joints(pose, leg, slerp(np.eye(3), joints_of(take_off, leg)[0], shares[:, None]))
        points = pose.leg_points(leg)
        shift = leg.contact - points[:, -1]
        legs.append(points + shift[:, None])
        hips.append(shift)
    middle = np.mean(hips, axis=0)
    if norm(middle[-1] - middle[0]) < _LEAST_PUSH * jumper.leg_length or middle[-1, 2] <= middle[-2, 2]:
        raise GaitwrightError("The take-off pose does not lift the hips. Straighten the hind legs down and back in it")
    return _joined(jumper, jumper.rest_pitch, bearing(rotation[-1] @ FORWARD), rotation, middle, legs)


def _knots() -> Array:
    return (1 - np.cos(np.linspace(0.0, np.pi, _KNOTS))) / 2


def _left_chain(jumper: Jumper, pitch: float, yaw: float, start_pitch: float, shares: Array) -> Array:
    leg = jumper.body.joints(jumper.body.legs[0])
    snout = leg[0] + norm(jumper.snout - jumper.hips.rest) * attitude(0.0, start_pitch) @ FORWARD
    start = np.vstack([snout, leg[: jumper.linkages[0].free_bones + 1]])
    target = np.array([pitch, yaw])
    for _ in range(_AIMINGS):
        # The stop comes well short of the target, so aim past what is asked for.
        axis = unit(-np.diff(limbslerp.extend(start, target[0], target[1], np.ones(1))[0, :2], axis=0)[0])
        target = target + [pitch - np.arcsin(axis[2]), yaw - bearing(axis)]
        target[0] = np.clip(target[0], 0.0, _STEEPEST_AIM)
    # The published chain ends where the foot meets the ground, and the sole stays flat.
    sole = leg[jumper.linkages[0].free_bones + 1 :]
    return np.concatenate(
        [limbslerp.extend(start, target[0], target[1], shares), np.tile(sole, (len(shares), 1, 1))], 1
    )


def _joined(
    jumper: Jumper, start_pitch: float, heading: float, rotation: Array, hips: Array, legs: list[Array]
) -> Launch:
    """The launch whose trunk and legs pass through these samples, with each leg joined to its hip."""
    body = jumper.body
    knots = _knots()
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
            place_leg(pose, jumper.linkages[leg], _bone_turns(jumper, leg, at(legs[leg], shares)))
        return pose

    return Launch(jumper, jumper.stand(), start_pitch, heading, push)


def _bone_turns(jumper: Jumper, leg: int, points: Array) -> list[Array]:
    """Points say nothing of twist: the thigh takes it from the knee's plane, and each bone below adds none."""
    rest = jumper.linkages[leg].segments
    spans = np.diff(points, axis=1)
    turns = [frame(spans[:, 0], cross(spans[:, 0], spans[:, 1])) @ inverse(frame(rest[0], cross(rest[0], rest[1])))]
    for index in range(1, len(rest)):
        turns.append(arc(apply(turns[-1], rest[index]), spans[:, index]) @ turns[-1])
    return turns
