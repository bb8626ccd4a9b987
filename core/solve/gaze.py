"""Turning the neck, head and eyes toward a target."""

import numpy as np

from ..algebra.rotations import about, apply, arc_vector, from_vector, inverse
from ..algebra.signals import ease
from ..algebra.vectors import FORWARD, UP, Array, angle_between, cross, norm, signed_angle, unit
from ..body.body import Body
from ..errors import GaitwrightError
from ..joints.names import words_of
from ..motion.pose import Pose

# Set by eye.
_MOST_YAW = np.radians(105.0)
_MOST_PITCH = np.radians(65.0)
_MOST_EYE = np.radians(45.0)
_LOSES_INTEREST = 1.15 * _MOST_YAW  # from here to right behind
_HEAD_SHARE = 0.35  # of the turn; the neck has the rest
_FORWARD_EYE = np.radians(60.0)  # an eye bone that points further from ahead does not show where the eye looks
_ROUNDS = 8

_NOT_EYEBALLS = {"lid", "brow", "lash", "target", "end", "mch", "master"}


def eyes_of(body: Body) -> list[int]:
    skeleton = body.skeleton
    named = []
    for bone, name in enumerate(skeleton.names):
        words = words_of(name)
        if "eye" in words and _NOT_EYEBALLS.isdisjoint(words) and body.head in skeleton.lineage(bone)[1:]:
            named.append(bone)
    return [bone for bone in named if skeleton.parents[bone] not in named]


def look_at(body: Body, old: Pose, targets: Array, weight: float) -> Pose:
    """The head's rest pose counts as looking straight ahead. It loses interest in what is right behind it."""
    if body.head is None:
        raise GaitwrightError("This rig has no head in its body mapping. Name one there")
    pose = old.copy()
    bones = [*body.neck, body.head]
    shares = np.append(np.linspace(0.0, 1 - _HEAD_SHARE, len(bones))[1:], 1.0)
    gaze = apply(old.rotations[:, body.head], FORWARD)
    for _ in range(_ROUNDS):
        # The head moves as the neck turns, and with it the direction to the target.
        toward = unit(targets - pose.heads[:, body.head])
        yaw = signed_angle(gaze, toward, UP)
        interest = weight * (1 - ease(np.abs(yaw), _LOSES_INTEREST, np.pi))
        yaw = interest * np.clip(yaw, -_MOST_YAW, _MOST_YAW)
        pitch = interest * np.clip(np.arcsin(toward[:, 2]) - np.arcsin(gaze[:, 2]), -_MOST_PITCH, _MOST_PITCH)
        for bone, share in zip(bones, shares, strict=True):
            turn = about(UP, share * yaw) @ about(unit(cross(gaze, UP)), share * pitch) @ old.rotations[:, bone]
            if bone == bones[0]:
                pose.rotations[:, bone] = turn
            else:
                pose.attach(bone, turn)
    pose.follow_changes(old, set(bones))
    headed = pose.copy()
    eyes = eyes_of(body)
    for eye in eyes:
        pose.rotations[:, eye] = pose.rotations[:, body.head] @ _listing(body, pose, eye, targets, interest)
    pose.follow_changes(headed, set(eyes))
    return pose


def _listing(body: Body, pose: Pose, eye: int, targets: Array, interest: Array) -> Array:
    """Listing's law: an eye gets to any direction by the one turn from straight ahead that has no torsion."""
    own = unit(body.skeleton.tails[eye] - body.skeleton.heads[eye])
    primary = own if angle_between(own, FORWARD) < _FORWARD_EYE else FORWARD
    turn = arc_vector(primary, apply(inverse(pose.rotations[:, body.head]), targets - pose.heads[:, eye]))
    return from_vector(unit(turn) * (np.minimum(norm(turn), _MOST_EYE) * interest)[:, None])
