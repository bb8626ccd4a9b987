"""Keeping an animal standing tall: how low a stride brings its back, and what is given up to spare it that."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...algebra.vectors import Array, norm
from ...body.body import Body
from ...body.flesh import Flesh
from ...motion.pose import Pose
from ...solve.axis import Anchor
from .stepping.restraint import Restraint

# Set by trial.
_BACK_OVER_GIRDLE = 1.1  # where there is no skin to say
_BACK_REACH = 0.1  # of the body's length, before and behind a pair of feet
_BACK_FROM = 0.55  # of the height of the skin there
_TOP = 90  # the percentile of that height which counts as the top
_POSES = 48  # looked at, in a stride
_AIM = 0.96  # of what is allowed
_LEAST_CHANGE = 0.95  # in one pass
_MOST_CHANGE = 0.78
_SHORTEST_STEP = 0.45
_CALMEST = 0.3


@dataclass(frozen=True)
class Posture:
    """The worst in a stride."""

    drop: float  # of the back, as a share of its height
    tilt: float  # of the back, in degrees
    sink: float  # of the skin into the ground, as a share of the back's height


# A little inside what Check Clip allows.
WALKING = Posture(drop=0.09, tilt=4.5, sink=0.017)
RUNNING = Posture(drop=0.185, tilt=19.5, sink=0.017)


@dataclass(frozen=True, eq=False)
class _Back:
    ends: list[Flesh]  # a point over the hind feet, and one over any forefeet
    height: float


def has_posture(body: Body) -> bool:
    """A sprawler's back is below its knees, and lies as the ground does."""
    return len(body.legs) <= 4 and not body.legs[0].sprawled


def posture_of(body: Body, stride: Pose) -> Posture:
    """On level ground."""
    back = _back_of(body)
    pose = stride[:: max(len(stride) // _POSES, 1)]
    rest = np.concatenate([end.at_rest(body.skeleton.heads) for end in back.ends])
    moving = np.concatenate([end.posed(pose.rotations, pose.heads) for end in back.ends], axis=1)
    sink = 0.0
    if body.skin is not None and len(body.skin.low):
        ground = min(body.skin.low.at_rest(body.skeleton.heads)[:, 2].min(), 0.0)
        sink = ground - body.skin.low.posed(pose.rotations, pose.heads)[..., 2].min()
    return Posture(
        drop=float((rest[:, 2] - moving[..., 2]).max()) / back.height,
        tilt=float(np.abs(_slope(moving) - _slope(rest)).max()),
        sink=float(sink) / back.height,
    )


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


@lru_cache(maxsize=8)
def _back_of(body: Body) -> _Back:
    ends = []
    heights = []
    for girdle, pair in enumerate(body.pairs):
        end, height = _skin_over(body, pair) or _over_girdle(body, girdle)
        ends.append(end)
        heights.append(height)
    return _Back(ends, min(heights))


def _skin_over(body: Body, pair: list[int]) -> tuple[Flesh, float] | None:
    if body.skin is None:
        return None
    points = body.skin.spread.at_rest(body.skeleton.heads)
    feet = np.mean([(body.legs[leg].contact + body.heel(body.legs[leg]))[1] / 2 for leg in pair])
    is_near = np.abs(points[:, 1] - feet) < _BACK_REACH * np.ptp(points[:, 1])
    if not is_near.any():
        return None
    is_back = is_near & (points[:, 2] >= _BACK_FROM * np.percentile(points[is_near, 2], _TOP))
    height = float(np.percentile(points[is_back, 2], _TOP)) if is_back.any() else 0.0
    # Skin that stops short of the hips is no back.
    return (body.skin.spread[is_back].middle(), height) if height > body.hip_height / 2 else None


def _over_girdle(body: Body, girdle: int) -> tuple[Flesh, float]:
    anchor = Anchor.of_girdle(body, girdle)
    weights = np.eye(len(body.skeleton))[[anchor.bone]]
    return Flesh.of(anchor.rest[None], weights, body.skeleton.heads), _BACK_OVER_GIRDLE * float(anchor.rest[2])
