"""Pinning the feet of a clip that slides."""

import numpy as np

from ..algebra.signals import ease, envelope
from ..algebra.vectors import UP, Array, norm
from ..body import Body
from ..ik.limited import Axes, reach
from ..joints.joint import Joint
from ..motion import Pose, planted
from .strides import Study

_LONGEST = 0.985  # of a straight leg


def floor_level(body: Body, frames: Array, pose: Pose, contacts: list[Array]) -> float:
    heights = pose.contact_points(body)[..., 2]
    down = planted(contacts, frames)
    return float(np.median(heights[down]) if down.any() else heights.min())


def plant(found: Study, axes: Axes, ranges: dict[int, Joint]) -> Pose:
    """The clip's pose with each stance held at its mean place. The hips drop where a leg would not reach."""
    body, old, frames = found.body, found.pose, found.frames
    tips, down = old.contact_points(body), planted(found.contacts, frames)
    level = floor_level(body, frames, old, found.contacts)
    flat = np.abs(tips[..., 2] - level)[down].max(initial=0.0) < 0.25 * body.hip_height
    goals = np.stack([_pinned(tips[:, leg], spans, frames, level if flat else None) for leg, spans in enumerate(found.contacts)], 1)

    hips = old.heads[:, [leg.bones[0] for leg in body.legs]]
    longest = np.array([_LONGEST * body.leg_length(leg) for leg in body.legs])
    room = np.sqrt(np.maximum(np.maximum(longest, norm(tips - hips)) ** 2 - norm((goals - hips)[..., :2]) ** 2, 0.0))
    shortfall = np.maximum(((hips - goals)[..., 2] - room) * down, 0.0).max(1)
    period = np.median([stride.end - stride.start for stride in found.strides]) if found.strides else np.ptp(frames) / 4
    drop = np.full(len(frames), shortfall.max()) if found.loops else envelope(shortfall, frames, max(period / 2, 2.0))
    pose = old.copy()
    pose.heads[:, [bone for bone in range(len(body.skeleton)) if bone != body.root]] -= drop[:, None, None] * UP
    pose, lowered = pose[found.clip], pose[found.clip].copy()
    for index, leg in enumerate(body.legs):
        reach(pose, list(leg.bones), leg.contact, goals[found.clip, index], axes, ranges)
    pose.follow_changes(lowered, {bone for leg in body.legs for bone in leg.bones})
    return pose.moved(np.eye(3), -np.outer(np.arange(len(pose)), found.belt))


def _pinned(tip: Array, spans: Array, frames: Array, level: float | None) -> Array:
    """The foot's path: still in each stance, with the correction eased from one stance to the next through the swing."""
    shifts, down = np.zeros_like(tip), np.zeros(len(tip), dtype=bool)
    for first, last in zip(*np.searchsorted(frames, spans + [-1e-4, 1e-4]).T, strict=True):
        if last > first:
            spot = tip[first:last].mean(0)
            shifts[first:last], down[first:last] = np.append(spot[:2], spot[2] if level is None else level) - tip[first:last], True
    if not down.any():
        return tip
    ticks, held = np.arange(len(tip)), np.flatnonzero(down)
    before, after = (held[np.clip(np.searchsorted(held, ticks, side) - shift, 0, len(held) - 1)] for side, shift in (("right", 1), ("left", 0)))
    share = ease((ticks - before) / np.maximum(after - before, 1))[:, None]
    path = tip + shifts[before] * (1 - share) + shifts[after] * share
    path[:, 2] = path[:, 2] if level is None else np.maximum(path[:, 2], level)
    return np.asarray(path)
