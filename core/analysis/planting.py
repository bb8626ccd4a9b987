"""Pinning the feet of a clip that slides."""

import numpy as np

from ..algebra.rotations import about, apply, arc
from ..algebra.signals import ease, envelope
from ..algebra.vectors import UP, Array, cross, dot, norm, signed_angle
from ..body.body import Body
from ..joints.joint import Joint
from ..motion.contacts import planted
from ..motion.pose import Pose
from ..solve.limits import Axes, reach
from ..solve.linkage import Linkage, linkages_of
from .strides import Study

_SAME_FRAME = 1e-4  # frames

# Set by eye.
_STRAIGHTEST = np.radians(16.0)  # from straight, unless the clip's own knee is straighter
_MOST_FOLDED = -0.99  # the cosine of a knee's bend
_FLAT = 0.25  # hip heights from one level, within which every stance is put on it
_CLEARANCE = 0.005  # hip heights: a swinging foot keeps this far off the floor, or it would drag
_USUAL_STRIDES = 4  # taken to be in a clip in which none was found
_QUICKEST_DROP = 2.0  # frames


def floor_level(body: Body, frames: Array, pose: Pose, contacts: list[Array]) -> float:
    heights = pose.contact_points(body)[..., 2]
    down = planted(contacts, frames)
    return float(np.median(heights[down]) if down.any() else heights.min())


def plant(found: Study, axes: Axes, ranges: dict[int, Joint]) -> Pose:
    """The clip's pose with each stance held at its mean place. The hips drop where a leg would not reach."""
    body = found.body
    old = found.pose
    tips = old.contact_points(body)
    down = planted(found.contacts, found.frames)
    level = floor_level(body, found.frames, old, found.contacts)
    is_flat = np.abs(tips[..., 2] - level)[down].max(initial=0.0) < _FLAT * body.hip_height
    floor = level if is_flat else None
    clearance = _CLEARANCE * body.hip_height
    paths = [_pinned(tips[:, leg], spans, found.frames, floor, clearance) for leg, spans in enumerate(found.contacts)]
    goals = np.stack(paths, axis=1)

    knees = [_Knee(old, limb, tips[:, index]) for index, limb in enumerate(linkages_of(body))]
    shortfalls = np.stack([knee.shortfall(goals[:, index]) for index, knee in enumerate(knees)], axis=1)
    drop = _hip_drop(found, np.maximum(shortfalls * down, 0.0).max(1))
    pose = old.copy()
    pose.heads[:, [bone for bone in range(len(body.skeleton)) if bone != body.root]] -= drop[:, None, None] * UP
    lowered = pose[found.clip].copy()
    for index, knee in enumerate(knees):
        knee.bend_to(pose, goals[:, index])
    pose = pose[found.clip]
    for index, leg in enumerate(body.legs):
        reach(pose, list(leg.bones), leg.contact, goals[found.clip, index], axes, ranges)
    pose.follow_changes(lowered, {bone for leg in body.legs for bone in leg.bones})
    return pose.moved(np.eye(3), -np.outer(np.arange(len(pose)), found.belt))


def _hip_drop(found: Study, shortfall: Array) -> Array:
    """Smooth, and nowhere less than the legs fall short by. A loop's is steady, so that it still closes."""
    if found.loops:
        return np.full(len(shortfall), shortfall.max())
    periods = [stride.period for stride in found.strides]
    period = np.median(periods) if periods else np.ptp(found.frames) / _USUAL_STRIDES
    return envelope(shortfall, found.frames, max(float(period) / 2, _QUICKEST_DROP))


class _Knee:
    """A leg as the clip has it, with the knee set free to take the correction, so that no joint bends backwards."""

    def __init__(self, pose: Pose, limb: Linkage, tip: Array) -> None:
        bones = limb.leg.bones
        knee = pose.heads[:, bones[1]]
        hock = pose.heads[:, bones[2]] if len(bones) > 2 else tip
        ankle = pose.heads[:, bones[limb.free_bones]] if limb.leg.foot_bones else tip
        self._limb = limb
        self._hip = pose.heads[:, bones[0]]
        self._upper = knee - self._hip
        self._lower = ankle - knee
        self._sole = tip - ankle
        self._hinge = apply(pose.rotations[:, bones[0]], limb.hinges[0])
        self._bend = signed_angle(self._upper, self._lower, self._hinge)
        lead = signed_angle(self._upper, hock - knee, self._hinge) - self._bend
        self._least = np.minimum(np.abs(self._bend), _STRAIGHTEST + np.maximum(-lead, 0.0))
        # The chord's square is _constant + _amplitude * cos(bend).
        self._amplitude = 2 * norm(cross(self._upper, self._hinge)) * norm(cross(self._lower, self._hinge))
        self._constant = norm(ankle - self._hip) ** 2 - self._amplitude * np.cos(self._bend)

    def shortfall(self, goal: Array) -> Array:
        chord = goal - self._sole - self._hip
        room = self._constant + self._amplitude * np.cos(self._least) - dot(chord[:, :2], chord[:, :2])
        return np.asarray(-chord[:, 2] - np.sqrt(np.maximum(room, 0.0)))

    def bend_to(self, pose: Pose, goal: Array) -> None:
        bones = self._limb.leg.bones
        chord = goal - self._sole - pose.heads[:, bones[0]]
        cosine = np.clip((dot(chord, chord) - self._constant) / self._amplitude, _MOST_FOLDED, np.cos(self._least))
        knee = about(self._hinge, np.arccos(cosine) - self._bend)
        swing = arc(self._upper + apply(knee, self._lower), chord)
        pose.rotations[:, bones[0]] = swing @ pose.rotations[:, bones[0]]
        for place, bone in enumerate(bones[1:], start=1):
            rotation = pose.rotations[:, bone]
            pose.attach(bone, swing @ knee @ rotation if place < self._limb.free_bones else rotation)


def _pinned(tip: Array, spans: Array, frames: Array, level: float | None, clearance: float) -> Array:
    """The foot's path: still in each stance, with the correction eased from one to the next through the swing."""
    shifts = np.zeros_like(tip)
    down = np.zeros(len(tip), dtype=bool)
    for first, last in np.searchsorted(frames, spans + [-_SAME_FRAME, _SAME_FRAME]):
        if last > first:
            spot = tip[first:last].mean(0)
            if level is not None:
                spot[2] = level
            shifts[first:last] = spot - tip[first:last]
            down[first:last] = True
    if not down.any():
        return tip
    ticks = np.arange(len(tip))
    held = np.flatnonzero(down)
    before = held[np.maximum(np.searchsorted(held, ticks, "right") - 1, 0)]
    after = held[np.minimum(np.searchsorted(held, ticks), len(held) - 1)]
    share = ease((ticks - before) / np.maximum(after - before, 1))[:, None]
    path = tip + shifts[before] * (1 - share) + shifts[after] * share
    if level is not None:
        path[:, 2] = np.maximum(path[:, 2], level + clearance * ~down)
    return np.asarray(path)
