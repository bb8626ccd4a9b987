"""Keeping an animal standing tall: how low a stride brings its back, and what is given up to spare it that."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.vectors import Array, norm
from ...body.body import Body
from ...motion.pose import Pose
from ...solve.back import back_of
from .manner import Manner
from .stepping.restraint import Restraint

# Set by trial.
_POSES = 48  # looked at, in a stride
_AIM = 0.96  # of what is allowed
_LEAST_CHANGE = 0.95  # in one pass
_MOST_CHANGE = 0.78
_SHORTEST_STEP = 0.45
_CALMEST = 0.3
_WITH_SWING = 1.06  # times the drop: a tail's swing, which is added later, takes the skin of the croup along
# Radians that the skin of the back may tilt: for each hip height that the head moves, and each radian of the rest.
_WITH_HEAD = 0.2
_WITH_TAIL = 0.1
_WITH_BOW = 0.25
_WITH_KNEES = 0.1  # for each hip height that a sprawler crouches, since its knees are part of its back


@dataclass(frozen=True)
class Posture:
    """The worst in a stride."""

    drop: float  # of the back, as a share of its height
    tilt: float  # of the back, in degrees
    sink: float  # of the skin into the ground, as a share of the back's height


# A little inside what Check Clip allows.
WALKING = Posture(drop=0.09, tilt=4.5, sink=0.017)
RUNNING = Posture(drop=0.185, tilt=19.5, sink=0.017)


def meant_posture(body: Body, given: Mapping[str, float], manner: Manner | None) -> Posture:
    """The drop and the tilt that the animator's style and the mood ask for."""
    hips = given.get("pelvis_offset", 0.0)
    shoulders = given.get("neck_offset", 0.0)
    if manner is None:
        return Posture(max(-hips, -shoulders, 0.0), _tilt_of(body, abs(hips - shoulders)), 0.0)
    hips += manner.added("pelvis_offset")
    shoulders += manner.added("neck_offset")
    dip = manner.limp.dip
    # The skin of the back goes a little way with the neck and the tail.
    head = abs(manner.added("head_offset")) + manner.limp.nod
    tail = abs(manner.tail_turn * manner.amount + math.radians(manner.added("tail_lift")))
    bow = math.radians(abs(manner.added("arch" if len(body.pairs) > 1 else "lean")))
    carried = _WITH_HEAD * head + _WITH_TAIL * tail + _WITH_BOW * bow
    crouch = max(-hips, -shoulders, 0.0)
    if body.legs[0].sprawled:
        carried += _WITH_KNEES * crouch
    return Posture(
        drop=crouch + dip + carried / 2,
        tilt=_tilt_of(body, abs(hips - shoulders) + dip) + math.degrees(carried),
        sink=0.0,
    )


def _tilt_of(body: Body, rise: float) -> float:
    """In degrees, with one end so many hip heights higher."""
    trunk = max(float(np.ptp(body.girdles[:, 1])) / body.hip_height, rise, 1e-9)
    return math.degrees(math.asin(rise / trunk))


def has_posture(body: Body) -> bool:
    """A sprawler's back is below its knees, so only its skin can say that it is too low."""
    return body.skin is not None or (len(body.legs) <= 4 and not body.legs[0].sprawled)


def posture_of(body: Body, stride: Pose, strides: int = 1) -> Posture:
    """On level ground."""
    back = back_of(body)
    pose = stride[:: max(len(stride) // (_POSES * strides), 1)]
    drops, tilts = drops_and_tilts(body, pose)
    sink = 0.0
    if body.skin is not None and len(body.skin.low):
        ground = min(body.skin.low.at_rest(body.skeleton.heads)[:, 2].min(), 0.0)
        sink = ground - body.skin.low.posed(pose.rotations, pose.heads)[..., 2].min()
    swing = _WITH_SWING if body.skin is not None and body.tails else 1.0
    return Posture(swing * float(drops.max()), float(tilts.max()), float(sink) / back.height)


def drops_and_tilts(body: Body, pose: Pose) -> tuple[Array, Array]:
    """At each sample, on level ground."""
    back = back_of(body)
    rest = np.concatenate([end.at_rest(body.skeleton.heads) for end in back.ends])
    moving = np.concatenate([end.posed(pose.rotations, pose.heads) for end in back.ends], axis=1)
    return (rest[:, 2] - moving[..., 2]).max(1) / back.height, np.abs(_slope(moving) - _slope(rest))


def excess(posture: Posture, allowed: Posture) -> float:
    """Over 1 is too much."""
    return max(posture.drop / allowed.drop, posture.tilt / allowed.tilt, posture.sink / allowed.sink)


def tightened(restraint: Restraint, posture: Posture, allowed: Posture) -> Restraint:
    """The next thing to try. The shoulders come first, since they cost the gait nothing."""
    if not restraint.is_supple:
        return replace(restraint, is_supple=True)
    # The back drops with the square of the step, and a rocking sole sinks in proportion to it.
    step = _change(max(np.sqrt(max(posture.drop, 0.0) / allowed.drop), posture.sink / allowed.sink))
    calm = _change(max(posture.tilt / allowed.tilt, posture.drop / allowed.drop))
    if posture.tilt > allowed.tilt:
        step = min(step, _LEAST_CHANGE)
    return replace(
        restraint, step=max(restraint.step * step, _SHORTEST_STEP), calm=max(restraint.calm * calm, _CALMEST)
    )


def _change(over: float) -> float:
    return 1.0 if over <= 1 else float(np.clip(_AIM / over, _MOST_CHANGE, _LEAST_CHANGE))


def _slope(ends: Array) -> Array:
    span = ends[..., -1, :] - ends[..., 0, :]
    return np.degrees(np.arctan2(span[..., 2], norm(span[..., :2])))
