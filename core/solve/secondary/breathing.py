"""The back bows and the chest lifts with each breath, over legs that stay where they are."""

import numpy as np

from ...algebra.rotations import about, apply, arc
from ...algebra.vectors import LEFT, TINY, Array, distance_to_segment, dot, norm, reject, unit
from ...body.body import Body
from ...body.limbs import Leg
from ...motion.pose import Pose
from ..axis import Anchor
from .breaths import fullness
from .take import Take

# Set by eye.
_DEPTH = 0.012  # hip heights, by which the middle of the back rises
_CHEST_LIFT = 0.35  # of that, between the shoulders
_STIFF_CHEST_LIFT = 0.7  # likewise, where the trunk has too few bones to bow well
_SHORTEST_TRUNK = 0.6  # hip heights: a shorter one does not bend more to rise as far
_MOST_GIRDLES = 2  # an animal with more has no ribs to move
_UNMOVED = 2e-5  # hip heights
_SLACK_USED = 0.25  # of what a leg has left before it is straight, or folded


def breathe(take: Take, strength: float) -> None:
    body = take.body
    if not body.legs or len(body.pairs) > _MOST_GIRDLES:
        return
    pose = take.motion.pose
    fixed = [leg for leg in body.legs if leg.top not in body.gliding]
    # Upright forelegs that cannot slide have little reach to spare, so the back only bows, if it has the bones to.
    is_propped = body.legs[-1] in fixed and not body.legs[-1].sprawled and len(body.trunk) > 1
    rises = fullness(take, strength * _DEPTH * body.size)
    if not rises.any():
        return
    lift = _CHEST_LIFT if len(body.trunk) > 2 else _STIFF_CHEST_LIFT
    pitches = np.outer(rises, _pitches(body, 0.0 if is_propped else lift))
    breathed = _bowed(body, pose, pitches)
    # The trunk turns about the line through the hips, so the hind legs need not bend.
    moves = norm(breathed.heads - pose.heads).max(0)
    bending = [leg for leg in fixed if moves[leg.top] > _UNMOVED * body.size]
    share = min((_bearable(leg, pose, breathed) for leg in bending), default=1.0)
    if share < 1:
        breathed = _bowed(body, pose, share * pitches)
    for leg in body.legs:
        if leg in bending:
            _bend(leg, pose, breathed)
        else:
            breathed.heads[:, [leg.top, *leg.bones]] = pose.heads[:, [leg.top, *leg.bones]]
    for bone in body.spare:
        breathed.follow_parent(pose, bone)
    pose.put(slice(None), breathed)


def _pitches(body: Body, lift: float) -> Array:
    """Radians for each bone of the trunk, to raise the back by a metre and the shoulders by `lift`."""
    skeleton = body.skeleton
    trunk = list(body.trunk)
    rear = body.girdles[0, 1]
    span = rear - body.girdles[-1, 1]
    if not span > TINY:
        length = float(norm(skeleton.tails[trunk[-1]] - body.girdles[0]))
        return np.full(len(trunk), 1 / max(length, _SHORTEST_TRUNK * body.size))
    places = np.clip((rear - (skeleton.heads[trunk, 1] + skeleton.tails[trunk, 1]) / 2) / span, 0.0, 1.0)
    bow = np.pi * np.cos(np.pi * places) / max(span, _SHORTEST_TRUNK * body.size)
    bow[places == 1] = 0.0  # ahead of the shoulders it would only nod the head
    # How far each bone takes the way from hips to shoulders forward, and so lifts them as it turns.
    # The shoulders count as part of the bone that they lie by, since an artist may hang all four legs from one.
    hips = Anchor.of_girdle(body, 0)
    gaps = distance_to_segment(body.girdles[-1], skeleton.heads[trunk], skeleton.tails[trunk])
    shoulders = Anchor(trunk[int(np.argmin(gaps))], body.girdles[-1])
    levers = np.zeros(len(skeleton))
    for anchor, sign in ((shoulders, 1.0), (hips, -1.0)):
        lineage = [bone for bone in skeleton.lineage(anchor.bone) if bone in trunk]
        levers[lineage] += sign * np.diff([anchor.rest[1], *skeleton.heads[lineage, 1]])
    return np.asarray(bow + (lift - levers[trunk] @ bow) / span)


def _bowed(body: Body, pose: Pose, pitches: Array) -> Pose:
    """Everything else keeps its turn, and goes where the trunk takes it."""
    skeleton = body.skeleton
    trunk = list(body.trunk)
    bowed = pose.copy()
    bowed.rotations[:, trunk] = pose.rotations[:, trunk] @ about(_hip_axis(body), -pitches)
    changes = np.zeros_like(pose.rotations)
    changes[:, trunk] = bowed.rotations[:, trunk] - pose.rotations[:, trunk]
    shifts = np.zeros_like(pose.heads)
    for bone in skeleton.order:
        parent = skeleton.parents[bone]
        if parent >= 0:
            shifts[:, bone] = shifts[:, parent]
        if parent in trunk:
            shifts[:, bone] += changes[:, parent] @ (skeleton.heads[bone] - skeleton.heads[parent])
    hips = Anchor.of_girdle(body, 0)
    shifts -= (shifts[:, hips.bone] + changes[:, hips.bone] @ (hips.rest - skeleton.heads[hips.bone]))[:, None]
    if body.root is not None and not any(skeleton.parents[bone] == body.root for bone in skeleton.pinned):
        shifts[:, body.root] = 0.0
    bowed.heads[:] += shifts
    return bowed


def _hip_axis(body: Body) -> Array:
    left, right = body.skeleton.heads[[body.legs[leg].top for leg in body.pairs[0]]]
    return unit(left - right) if norm(left - right) > _UNMOVED * body.size else LEFT


def _joints(leg: Leg, pose: Pose) -> Array:
    """(3, samples, 3): the top of its upper bone, its first joint, and the end of its lower bone."""
    return np.asarray(pose.leg_points(leg)[:, :3].swapaxes(0, 1))


def _bearable(leg: Leg, pose: Pose, breathed: Pose) -> float:
    """The share of the breath that leaves its first joint well bent."""
    if len(leg.bones) < 2:
        return 0.0
    top, joint, end = _joints(leg, pose)
    upper = norm(joint - top)
    lower = norm(end - joint)
    distance = norm(end - top)
    change = norm(end - breathed.heads[:, leg.bones[0]]) - distance
    slack = np.where(change > 0, upper + lower - distance, distance - np.abs(upper - lower))
    return float(min((_SLACK_USED * np.maximum(slack, 0.0) / np.maximum(np.abs(change), TINY)).min(), 1.0))


def _bend(leg: Leg, pose: Pose, breathed: Pose) -> None:
    """Its first two bones take up the move of its top."""
    if len(leg.bones) < 2:
        return
    top, joint, end = _joints(leg, pose)
    moved = breathed.heads[:, leg.bones[0]]
    upper = dot(joint - top, joint - top)
    distance = np.maximum(norm(end - moved), TINY)
    along = (upper - dot(end - joint, end - joint) + distance**2) / (2 * distance)
    aside = apply(arc(end - top, end - moved), unit(reject(joint - top, unit(end - top))))
    bent = moved + unit(end - moved) * along[:, None] + aside * np.sqrt(np.maximum(upper - along**2, 0.0))[:, None]
    first, second, *lower = leg.bones
    breathed.rotations[:, first] = arc(joint - top, bent - moved) @ pose.rotations[:, first]
    breathed.rotations[:, second] = arc(end - joint, end - bent) @ pose.rotations[:, second]
    breathed.heads[:, second] = bent
    breathed.heads[:, lower] = pose.heads[:, lower]
