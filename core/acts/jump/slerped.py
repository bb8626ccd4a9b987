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
_STEEPEST_START = np.radians(85.0)
_MOST_DIP = np.radians(6.0)  # of the snout from rest, before the elbows touch the ground
_AIM_FOR_DIP = 0.5  # how much higher the trunk is aimed, for each radian that it cannot dip
_FIRST_START = 0.75  # of the pitch: where the search for a start pitch begins
_FIRST_SLOPE = -1.0  # of the direction of travel against the start pitch
_SLOPES = (-2.5, -0.4)
_AIMINGS = 8
_ON_AIM = 1e-3  # radians
_MOST_STRETCH = 0.35  # of the way from the leading leg's reach to a straight leg's, for the outside one
_SHORTENINGS = np.linspace(0.5, 1.0, 21)  # of the hips' travel
_LEAST_PUSH = 0.2  # leg lengths that the hips must travel


def published_launch(jumper: Jumper, pitch: float, yaw: float, start_pitch: float | None) -> Launch:
    """The trunk comes to point along `pitch` and `yaw`. Which way the frog travels depends on the start pitch.

    With none given, it is the one from which the centre of mass travels along `pitch`. For a shallow jump that would
    put the chest on the ground, so the trunk is aimed higher instead.
    """
    lowest = jumper.rest_pitch - _MOST_DIP

    def launch_from(start: float, drift: float) -> Launch:
        lacking = max(lowest - start, 0.0) if start_pitch is None else 0.0
        return _published(jumper, pitch + _AIM_FOR_DIP * lacking, yaw, start + lacking, drift)

    start = _FIRST_START * pitch if start_pitch is None else start_pitch
    slope = _FIRST_SLOPE
    drift = 0.0
    launch = launch_from(start, drift)
    for _ in range(_AIMINGS):
        climb = launch.climb
        step = min((pitch - climb) / slope, _STEEPEST_START - start) if start_pitch is None else 0.0
        # The trunk is still turning at take-off, which swings the centre of mass off the hips' line.
        aside = float((unit(launch.tangent) @ attitude(yaw))[0])
        if max(abs(step), abs(aside)) < _ON_AIM:
            break
        start += step
        drift -= aside
        launch = launch_from(start, drift)
        if abs(step) > _ON_AIM:
            slope = float(np.clip((launch.climb - climb) / step, *_SLOPES))
    return launch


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


def _published(jumper: Jumper, pitch: float, yaw: float, start_pitch: float, drift: float) -> Launch:
    """The inside leg leads, as in the paper's left turn. The hips go left of their line by `drift` of their travel."""
    body = jumper.body
    inside, outside = HIND if yaw >= 0 else HIND[::-1]
    torso = norm(jumper.snout - jumper.hips.rest) * attitude(0.0, start_pitch) @ FORWARD
    leg = body.joints(body.legs[inside])
    # An artist's legs may not match, so the outside one is the mirror image of a twin with its own shape.
    twin = limbslerp.reflected(body.joints(body.legs[outside]), jumper.hips.rest, LEFT)
    chains, twins = (limbslerp.extend_to(np.vstack([one[0] + torso, one]), pitch, yaw, _knots()) for one in (leg, twin))
    axis = unit(chains[:, 0] - chains[:, 1])
    rotation = frame(axis, UP) @ inverse(frame(axis[0], UP)) @ reared(jumper, jumper.stand(), start_pitch)
    legs = {inside: chains[:, 1:], outside: limbslerp.opposite_leg(twins, body.legs[outside].contact)}
    # One leg alone carries the body sideways, as no frog does. Both are bent to keep it on its line.
    travel = (chains[:, 1] - leg[0]) @ attitude(yaw) * [0.0, 1.0, 1.0]
    travel = apply(attitude(yaw), travel + drift * np.outer(norm(travel), LEFT))
    travel = travel * _reachable_share(jumper, outside, rotation[-1], travel[-1], float(norm(chains[-1, 1] - leg[-1])))
    return _joined(jumper, start_pitch, yaw, rotation, jumper.hips.rest + travel, [legs[number] for number in HIND])


def _reachable_share(jumper: Jumper, outside: int, rotation: Array, travel: Array, leading_reach: float) -> float:
    """Of the hips' travel. In a sharp turn the outside leg would lock straight before the inside one had stopped."""
    leg = jumper.body.joints(jumper.body.legs[outside])
    hips = jumper.hips.rest + rotation @ (leg[0] - jumper.hips.rest) + np.outer(_SHORTENINGS, travel)
    most = mix(leading_reach, norm(np.diff(leg, axis=0)).sum(), _MOST_STRETCH)
    return float(np.interp(most, np.maximum.accumulate(norm(hips - leg[-1])), _SHORTENINGS))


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
    """Points say nothing of twist: the thigh takes it from the knee's plane, and shank and tarsus add none."""
    rest = jumper.linkages[leg].segments
    spans = np.diff(points, axis=1)
    turns = [frame(spans[:, 0], cross(spans[:, 0], spans[:, 1])) @ inverse(frame(rest[0], cross(rest[0], rest[1])))]
    free = jumper.linkages[leg].free_bones
    for index in range(1, free):
        turns.append(arc(apply(turns[-1], rest[index]), spans[:, index]) @ turns[-1])
    # The foot takes none from the leg, which would roll its edge into the ground.
    turns += [arc(rest[index], spans[:, index]) for index in range(free, len(rest))]
    return turns
