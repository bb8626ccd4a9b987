"""What a clip is held to: the measures of any clip, and those of one that stands on legs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..algebra.rotations import apply, inverse
from ..algebra.signals import runs
from ..algebra.vectors import Array, norm, signed_angle
from ..motion.contacts import planted, slip
from ..motion.mass import centre_of_mass
from ..motion.pops import MOST_POP, MOST_TURN
from ..solve.linkage import linkages_of
from ..world.surfaces import HEADROOM
from .reading import Reading

_OF_SIZE = "% of hip height"
_LEAST_BEND = np.radians(2.0)


@dataclass(frozen=True)
class Measure:
    name: str
    limit: float
    unit: str
    # Its values, with frames along the first axis. None if it takes more than the pose, and is read apart.
    take: Callable[[Reading], Array | None] | None = None


def _below_ground(clip: Reading) -> Array:
    points = np.concatenate([clip.pose.heads[:, clip.body.fleshed], clip.tips], axis=1)
    depths = clip.under_joints.depth(points, clip.frames / clip.world.fps, HEADROOM * clip.body.size / 2)
    return clip.percent(np.maximum(depths, 0.0))


def _loop_gap(clip: Reading) -> Array | None:
    """How far the last pose is from the first, once the travel of the trunk's first bone is taken out."""
    if not clip.loops:
        return None
    anchor = clip.body.trunk[0]
    bones = sorted(clip.body.moving)
    ends = clip.pose[np.array([0, -1])]
    points = np.concatenate([ends.heads[:, bones], ends.tails()[:, bones]], axis=1)
    first, last = apply(inverse(ends.rotations[:, anchor])[:, None], points - ends.heads[:, anchor, None])
    gaps = np.zeros(len(clip.frames))
    gaps[-1] = norm(last - first).max()
    return clip.percent(gaps)


def _slip(clip: Reading) -> Array:
    return clip.percent(slip(clip.tips, clip.contacts, clip.frames))


def _above_ground(clip: Reading) -> Array:
    """How far any planted foot is above the ground. Over no ground at all, it counts as one hip height."""
    down = planted(clip.contacts, clip.frames)
    gaps = np.zeros(down.shape)
    if down.any():
        tips = (clip.tips - clip.foot_offsets)[down]
        heights = clip.under_feet.below(tips, HEADROOM * clip.body.size / 2)[0]
        gaps[down] = np.nan_to_num(tips[:, 2] - heights, nan=clip.body.size)
    return clip.percent(gaps)


def _stretch(clip: Reading) -> Array:
    changes = [
        norm(np.diff(clip.pose.leg_points(linkage.leg), axis=1)) - norm(linkage.segments)
        for linkage in linkages_of(clip.body)
    ]
    return clip.percent(np.abs(np.concatenate(changes, axis=1)))


def _overextension(clip: Reading) -> Array:
    return np.degrees(_LEAST_BEND - np.min(list(_bends(clip)), axis=0))


def _bends(clip: Reading) -> Iterator[Array]:
    """Each knee's, elbow's and hock's bend from straight; negative is backwards."""
    for linkage in linkages_of(clip.body):
        leg = linkage.leg
        spans = np.diff(clip.pose.leg_points(leg), axis=1)
        for joint in range(min(len(linkage.hinges), 1 if leg.fore else 2)):
            hinge = apply(clip.pose.rotations[:, leg.bones[joint]], linkage.hinges[joint])
            yield signed_angle(spans[:, joint], spans[:, joint + 1], hinge)


def _gravity_error(clip: Reading) -> Array:
    frames = clip.frames
    flying = ~planted(clip.contacts, frames).any(1)
    inside = np.flatnonzero(flying[:-2] & flying[1:-1] & flying[2:]) + 1
    climb = np.diff(centre_of_mass(clip.body, clip.pose)[:, 2]) / np.diff(frames) * clip.world.fps
    fall = (climb[inside - 1] - climb[inside]) / (frames[inside + 1] - frames[inside - 1]) * 2 * clip.world.fps
    error = np.zeros(len(frames))
    for first, last in runs(flying):
        # Each flight is judged whole: between close keys, rounding alone swamps a second difference.
        own = (inside > first) & (inside < last)
        if own.any():
            weights = (frames[inside[own]] - frames[first]) * (frames[last] - frames[inside[own]])
            error[first : last + 1] = abs(np.average(fall[own], weights=weights) / clip.world.gravity - 1) * 100
    return error


TURN = Measure("turn", MOST_TURN, "° a sample")
POP = Measure("pop", MOST_POP, "° a sample²")
KEY_FLIPS = Measure("key_flips", 0.0, "keys")
SCALE_KEYS = Measure("scale_keys", 0.0, "curves")
SKIN_BELOW_GROUND = Measure("skin_below_ground", 2.0, "% of the back's height")

COMMON_MEASURES = (
    Measure("below_ground", 0.1, _OF_SIZE, _below_ground),
    SKIN_BELOW_GROUND,
    TURN,
    POP,
    Measure("loop_gap", 0.1, _OF_SIZE, _loop_gap),
    KEY_FLIPS,
    SCALE_KEYS,
)
LEG_MEASURES = (
    Measure("slip", 0.1, _OF_SIZE, _slip),
    Measure("above_ground", 0.1, _OF_SIZE, _above_ground),
    Measure("stretch", 0.1, _OF_SIZE, _stretch),
    Measure("overextension", 0.0, "° past a 2° bend", _overextension),
    Measure("gravity_error", 5.0, "%", _gravity_error),
)
