"""Making one motion end in the pose that another starts in, without sliding a planted foot.

A motion that steps near that end takes up the difference in its last steps. Otherwise a bridge is put between them.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.headings import turn_between
from ...algebra.rotations import angle_between, apply, from_vector, inverse, to_vector
from ...algebra.signals import ease, envelope
from ...algebra.vectors import UP, Array, norm
from ...body.body import Body
from ...motion.contacts import planted
from ...motion.motion import Motion
from ...motion.pose import Pose
from ...motion.way import Way
from ...world.world import World
from .replanting import replant

START = 0
END = -1

# Set by eye or by trial. Lengths are shares of the body's size, and times are in units of sqrt(size / g).
_SAME = 2e-5
_SAME_FOOTHOLD = 3e-4  # well inside what Check Clip allows a foot to slip
_HOVERING = 0.02
_LONGEST_CORRECTION = 0.2  # of a step
_LARGEST_EASING = math.radians(40.0)  # of any bone, and over that it takes a bridge
_EASING_TIME = 2.5
_FULL_SWING = 0.6  # of a leg's usual one
_BRIDGE_TIME = 1.5  # and as much again for each radian or body's size that anything has to go
_STEPPING_TIME = 3.0  # at the least, for a bridge with steps in it
_BRIDGE_KEYS = 32  # at the least
_LIFT = (0.025, 0.08)  # the least and the most
_RISING = 0.15  # of a swing, in which the foot goes only up or down
_CROUCHES = 4
_CROUCH_GAIN = 1.5  # times a leg's shortfall
_CROUCH_WIDTH = 0.3  # of the time in which it eases


@dataclass(frozen=True, eq=False)
class _Shares:
    """How much of the difference between two moments is made up at each sample."""

    body: Array
    # (samples, legs)
    steps: Array  # of each foot's way over the ground
    rises: Array  # of its height and its turn
    lifts: Array  # m more


def moment_of(motion: Motion, end: int) -> Motion:
    """Its first or its last sample. A foot that is down then has a contact of no length."""
    sample = np.array([end])
    down = planted(motion.contacts, motion.frames[sample])[0]
    return Motion(np.zeros(1), motion.pose[sample], motion.way[sample], [np.zeros((int(each), 2)) for each in down])


def is_same(body: Body, a: Motion, b: Motion) -> bool:
    """Of two moments."""
    gaps = np.concatenate([a.pose.heads - b.pose.heads, a.pose.tails() - b.pose.tails()], axis=1)
    return bool(norm(gaps).max() < _SAME * body.size)


def can_ease(body: Body, motion: Motion, end: int, wanted: Motion) -> bool:
    """Whether that end of it is near enough to the moment `wanted`, and each foot that is not there takes a step."""
    own = moment_of(motion, end)
    gaps = _foot_gaps(body, own, wanted)
    has_steps = all(_last_swing(motion, leg, end) is not None for leg in np.flatnonzero(gaps > _SAME_FOOTHOLD))
    is_near = gaps.max(initial=0.0) < _LONGEST_CORRECTION and _largest_turn(body, own, wanted) < _LARGEST_EASING
    return bool(has_steps and is_near)


def eased(body: Body, world: World, motion: Motion, end: int, wanted: Motion) -> Motion:
    """With that end of it brought to the moment `wanted`. The other end is as it was."""
    away = motion.length - motion.frames if end == END else motion.frames
    swings = [_last_swing(motion, leg, end) for leg in range(len(body.legs))]
    is_moved = _foot_gaps(body, moment_of(motion, end), wanted) > _SAME_FOOTHOLD
    reaches = [swing[1] for swing, moved in zip(swings, is_moved, strict=True) if swing is not None and moved]
    reach = min(max([_EASING_TIME * _unit_frames(body, world), *reaches]), motion.length)
    share = 1 - ease(away, 0.0, reach)
    steps = np.tile(share[:, None], len(swings))
    rises = steps.copy()
    for leg, swing in enumerate(swings):
        if swing is not None and swing[1] <= reach:
            steps[:, leg] = 1 - _through_swing(away, *swing)
            rises[:, leg] = steps[:, leg]
        # A foot that is in the air at the end has stood on the ground until it last left it.
        lifted = _swings(motion, leg, end)[0, 1]
        if lifted > 0:
            rises[:, leg] = 1 - ease(away, 0.0, min(lifted, reach))
    return _blended(body, motion, end, wanted, _Shares(share, steps, rises, np.zeros_like(steps)))


def bridge(body: Body, world: World, start: Motion, end: Motion) -> Motion:
    """From one moment to another. Feet that must move take a step each, diagonal ones together."""
    gaps = _foot_gaps(body, start, end)
    is_moved = gaps > _SAME_FOOTHOLD
    farthest = float(norm(start.pose.heads - end.pose.heads)[0, body.fleshed].max()) / body.size
    time = _BRIDGE_TIME * (1 + max(_largest_turn(body, start, end), farthest))
    length = math.ceil(max(time, _STEPPING_TIME if is_moved.any() else 0.0) * _unit_frames(body, world))
    frames = np.linspace(0.0, length, length * math.ceil(_BRIDGE_KEYS / length) + 1)
    share = ease(frames, 0.0, length)

    foot_shares = np.tile(share[:, None], len(gaps))
    lifts = np.zeros_like(foot_shares)
    contacts = []
    for number, leg in enumerate(body.legs):
        is_down = np.array([len(start.contacts[number]), len(end.contacts[number])]) > 0
        if not is_moved[number]:
            contacts.append(np.array([[0.0, length]])[: int(is_down.all())])
            continue
        half = (leg.pair + (leg.side > 0)) % 2
        lifting, landing = np.array([half, half + 1]) * length / 2 if is_down.all() else (0.0, length)
        foot_shares[:, number] = _through_swing(frames, lifting, landing)
        swing = np.clip((frames - lifting) / (landing - lifting), 0.0, 1.0)
        lifts[:, number] = np.clip(gaps[number] / 2, *_LIFT) * body.size * np.sin(np.pi * swing) ** 2
        contacts.append(np.array([[0.0, lifting], [landing, length]])[is_down])
    held = np.zeros(len(frames), dtype=int)
    holding = Motion(frames, start.pose[held], start.way[held], contacts)
    return _blended(body, holding, END, end, _Shares(share, foot_shares, foot_shares, lifts))


def _unit_frames(body: Body, world: World) -> float:
    return math.sqrt(body.size / world.gravity) * world.fps


def _through_swing(frames: Array, first: float, last: float) -> Array:
    margin = _RISING * (last - first)
    return ease(frames, first + margin, last - margin)


def _foot_gaps(body: Body, a: Motion, b: Motion) -> Array:
    """A foot that is modelled a little off the ground is put down on it without a step."""
    moves = (a.pose.contact_points(body) - b.pose.contact_points(body))[0] / body.size
    return np.where(np.abs(moves[:, 2]) < _HOVERING, norm(moves[:, :2]), norm(moves))


def _largest_turn(body: Body, a: Motion, b: Motion) -> float:
    return float(angle_between(a.pose.rotations, b.pose.rotations)[0, body.fleshed].max())


def _swings(motion: Motion, leg: int, end: int) -> Array:
    """Rows of frames away from that end. The first is of no length if the foot is down there."""
    spans = np.clip(motion.contacts[leg], 0.0, motion.length)
    spans = motion.length - spans[::-1, ::-1] if end == END else spans
    return np.concatenate([[0.0], spans.ravel(), [motion.length]]).reshape(-1, 2)


def _last_swing(motion: Motion, leg: int, end: int) -> tuple[float, float] | None:
    """The nearest to that end that is not cut too short."""
    swings = _swings(motion, leg, end)
    lengths = swings[:, 1] - swings[:, 0]
    if lengths.max() <= np.diff(motion.frames).min():
        return None
    nearest, farthest = swings[np.argmax(lengths >= _FULL_SWING * np.median(lengths[lengths > 0]))]
    return float(nearest), float(farthest)


def _blended(body: Body, motion: Motion, end: int, wanted: Motion, shares: _Shares) -> Motion:
    """With those shares of the difference between that end and `wanted` added."""
    share = shares.body
    own = moment_of(motion, end)
    changing = np.flatnonzero((share > 0) | (shares.steps > 0).any(1))
    before = motion.pose[changing]
    pose = _offset(before, own.pose, wanted.pose, share[changing])
    if body.legs:
        steps = wanted.pose.contact_points(body) - own.pose.contact_points(body)
        made_up = np.stack([shares.steps, shares.steps, shares.rises], axis=-1)[changing]
        tips = before.contact_points(body) + made_up * steps + shares.lifts[changing, :, None] * UP
        feet = before.copy()
        turns = to_vector(wanted.pose.rotations @ inverse(own.pose.rotations))
        for number, leg in enumerate(body.legs):
            bones = list(leg.bones)
            turned = from_vector(turns[:, bones] * shares.rises[changing, number, None, None])
            feet.rotations[:, bones] = turned @ before.rotations[:, bones]
        pose = _standing_on(body, pose, tips, feet, motion.frames[changing])
    whole = motion.pose.copy()
    whole.put(changing, pose)
    whole.put(np.array([end]), wanted.pose)
    turn = turn_between(float(own.way.headings[0]), float(wanted.way.headings[0]))
    positions = motion.way.positions + np.outer(share, wanted.way.positions - own.way.positions)
    return replace(motion, pose=whole, way=Way(positions, motion.way.headings + share * turn))


def _standing_on(body: Body, pose: Pose, tips: Array, feet: Pose, frames: Array) -> Pose:
    """It crouches wherever a leg would not reach, but not at either end."""
    length = float(np.ptp(frames))
    width = _CROUCH_WIDTH * length
    inside = ease(np.minimum(frames - frames[0], frames[-1] - frames), 0.0, width) if length else np.zeros(1)
    lowered = [bone for bone in range(len(pose.skeleton)) if bone != body.root or not _is_free(body)]
    for _ in range(_CROUCHES):
        standing = pose.copy()
        shortfall = replant(body, standing, tips, feet)
        if shortfall.max() < _SAME * body.size or not length:
            break
        pose.heads[:, lowered, 2] -= (_CROUCH_GAIN * envelope(shortfall, frames, width) * inside)[:, None]
    return standing


def _is_free(body: Body) -> bool:
    """Whether the trunk can move without the root."""
    return not any(body.skeleton.parents[bone] == body.root for bone in body.skeleton.pinned)


def _offset(pose: Pose, start: Pose, end: Pose, share: Array) -> Pose:
    """Each bone moves against its parent by `share` of what it does from `start` to `end`."""
    turns, places = _against_parents(pose)
    start_turns, start_places = _against_parents(start)
    end_turns, end_places = _against_parents(end)
    turns = turns @ from_vector(to_vector(inverse(start_turns) @ end_turns) * share[:, None, None])
    places = places + (end_places - start_places) * share[:, None, None]
    for bone in pose.skeleton.order:
        parent = pose.skeleton.parents[bone]
        if parent >= 0:
            places[:, bone] = places[:, parent] + apply(turns[:, parent], places[:, bone])
            turns[:, bone] = turns[:, parent] @ turns[:, bone]
    return Pose(pose.skeleton, turns, places)


def _against_parents(pose: Pose) -> tuple[Array, Array]:
    parents = np.array(pose.skeleton.parents)
    children = np.flatnonzero(parents >= 0)
    back = inverse(pose.rotations[:, parents[children]])
    turns = pose.rotations.copy()
    places = pose.heads.copy()
    turns[:, children] = back @ turns[:, children]
    places[:, children] = apply(back, places[:, children] - pose.heads[:, parents[children]])
    return turns, places
