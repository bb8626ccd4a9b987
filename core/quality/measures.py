"""What a clip is held to: the measures of any clip, and those of one that stands on legs."""

from collections.abc import Iterator

import numpy as np

from ..algebra.rotations import apply, inverse
from ..algebra.signals import runs
from ..algebra.vectors import Array, norm, signed_angle
from ..motion.contacts import slip
from ..motion.mass import centre_of_mass
from ..motion.pops import MOST_POP, MOST_TURN
from ..solve.linkage import linkages_of
from ..world.surfaces import HEADROOM
from .footing import ON_GROUND, as_contacts
from .measure import Finding, Measure
from .reading import Reading
from .skin_measures import FEWEST_FRAMES, MOST_UPRIGHT_LEGS, SKIN_MEASURES, STANDING_MEASURES

_OF_SIZE = "% of hip height"
_LEAST_BEND = np.radians(2.0)


def _feet(clip: Reading) -> list[int]:
    return [leg.bones[-1] for leg in clip.body.legs]


def _below_ground(clip: Reading) -> Finding:
    points = np.concatenate([clip.pose.heads[:, clip.body.fleshed], clip.tips], axis=1)
    depths = clip.under_joints.depth(points, clip.frames / clip.world.fps, HEADROOM * clip.body.size / 2)
    return Finding.among(clip.percent(np.maximum(depths, 0.0)), clip.body.fleshed + _feet(clip), clip)


def _loop_gap(clip: Reading) -> Finding | None:
    """How far the last pose is from the first, once the travel of the trunk's first bone is taken out."""
    if not clip.loops:
        return None
    anchor = clip.body.trunk[0]
    bones = sorted(clip.body.moving)
    ends = clip.pose[np.array([0, -1])]
    points = np.concatenate([ends.heads[:, bones], ends.tails()[:, bones]], axis=1)
    first, last = apply(inverse(ends.rotations[:, anchor])[:, None], points - ends.heads[:, anchor, None])
    gaps = np.zeros((len(clip.frames), len(first)))
    gaps[-1] = norm(last - first)
    return Finding.among(clip.percent(gaps), bones * 2, clip)


def _slip(clip: Reading) -> Finding:
    distances = slip(clip.tips, as_contacts(clip.down, clip.frames), clip.frames)
    return Finding.among(clip.percent(distances) * ~clip.rolling.legs, _feet(clip), clip)


def _above_ground(clip: Reading) -> Finding:
    gaps = clip.footing.gaps * clip.down
    if clip.is_exact:
        gaps = np.maximum(gaps, clip.footing.hovering)
    return Finding.among(clip.percent(gaps) * ~clip.rolling.legs, _feet(clip), clip)


def _stretch(clip: Reading) -> Finding:
    linkages = linkages_of(clip.body)
    changes = [norm(np.diff(clip.pose.leg_points(each.leg), axis=1)) - norm(each.segments) for each in linkages]
    bones = [bone for each in linkages for bone in each.leg.bones]
    return Finding.among(clip.percent(np.abs(np.concatenate(changes, axis=1))), bones, clip)


def _overextension(clip: Reading) -> Finding:
    bends = dict(_bends(clip))
    if not bends:
        return Finding(np.zeros(len(clip.frames)))
    return Finding.among(np.degrees(_LEAST_BEND - np.column_stack(list(bends.values()))), list(bends), clip)


def _bends(clip: Reading) -> Iterator[tuple[int, Array]]:
    """The bone below each knee, elbow and hock, and its bend from straight; negative is backwards."""
    for linkage in linkages_of(clip.body):
        leg = linkage.leg
        spans = np.diff(clip.pose.leg_points(leg), axis=1)
        for joint in range(min(len(linkage.hinges), 1 if leg.fore else 2)):
            hinge = apply(clip.pose.rotations[:, leg.bones[joint]], linkage.hinges[joint])
            yield leg.bones[joint + 1], signed_angle(spans[:, joint], spans[:, joint + 1], hinge)


def _stride_frames(clip: Reading) -> Finding | None:
    """Insects and galloping mice do step faster than frames are shown, which matters once there is a skin to see."""
    is_held = clip.is_named_walk or (len(clip.body.legs) <= MOST_UPRIGHT_LEGS and (clip.is_walk or clip.skin))
    if not (is_held and clip.takes_steps):
        return None
    return Finding(np.full(len(clip.frames), clip.cycle), f"bone {clip.body.skeleton.names[_feet(clip)[0]]!r}")


def _gravity_error(clip: Reading) -> Finding:
    frames = clip.frames
    flying = ~(clip.down | clip.footing.touching | clip.rolling.down).any(1)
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
    return Finding.among(error[:, None], clip.body.trunk, clip)


_AGAIN = "Bake it again"
_SMOOTHER = "Smooth its keys there, or bake with a shorter stride or a lower step"
_PLANT = "Bake it again or use Plant Feet, and mute whatever else moves that leg"
_GROUND = "Bake it again on the ground as it is now"
_SIZE = "Check the rig's size and give 'real_size', or raise the frame rate"

TURN = Measure("turn", MOST_TURN, "° a sample", remedy=_SMOOTHER)
POP = Measure("pop", MOST_POP, "° a sample²", remedy=_SMOOTHER)
KEY_FLIPS = Measure("key_flips", 0.0, "keys", remedy=f"{_AGAIN}, or use the Graph Editor's Discontinuity Filter")
SCALE_KEYS = Measure("scale_keys", 0.0, "curves", remedy="Delete its scale keys")

COMMON_MEASURES = (
    Measure("below_ground", 0.1, _OF_SIZE, _below_ground, _GROUND),
    *SKIN_MEASURES,
    TURN,
    POP,
    Measure("loop_gap", 0.1, _OF_SIZE, _loop_gap, "Make its last key the same as its first"),
    KEY_FLIPS,
    SCALE_KEYS,
)
LEG_MEASURES = (
    Measure("slip", 0.1, _OF_SIZE, _slip, _PLANT),
    Measure("above_ground", ON_GROUND * 100, _OF_SIZE, _above_ground, _GROUND),
    Measure("stretch", 0.1, _OF_SIZE, _stretch, "Remove the keys or constraints that scale it or move the next bone"),
    Measure("overextension", 0.0, "° past a 2° bend", _overextension, "Bend that joint more, or shorten the stride"),
    Measure("gravity_error", 5.0, "%", _gravity_error, f"{_AGAIN} at the scene's gravity and frame rate"),
)
GAIT_MEASURES = (
    *LEG_MEASURES,
    *STANDING_MEASURES,
    Measure("stride_frames", FEWEST_FRAMES, "frames", _stride_frames, _SIZE, is_least=True),
)
