"""Near the ground a whole chain is held higher, rather than kinked where it would touch."""

import numpy as np

from ...algebra.rotations import about, apply
from ...algebra.vectors import UP, Array, cross, reject, unit
from ...motion.pose import Pose
from ...world.surfaces import HEADROOM
from .chains import LooseChain
from .take import Take

# Set by eye.
_PASSES = 16
_GAIN = 0.6
_MOST_CURL = 2.0  # radians
_BASE_CURL = 0.5  # of that, which grows by 1 toward the tip
_OUTWARD = 0.5  # of its length: a chain that hangs straight down is lifted away from the body
_PROBES = 16  # in its period, which is enough with so much room to spare
_LOW_ROOM = 0.6  # of its height at rest, if that is less than the room below
# Of the body's size.
_ROOM = 0.08
_SKIN_ROOM = 0.02
_GRAZING = 1e-6


def set_chain(pose: Pose, chain: LooseChain, rotations: Array) -> None:
    """Its base stays where it is."""
    bones = chain.bones
    steps = apply(rotations[:, :-1], np.diff(pose.skeleton.heads[bones], axis=0))
    pose.rotations[:, bones] = rotations
    pose.heads[:, bones[1:]] = pose.heads[:, bones[:1]] + np.cumsum(steps, axis=1)


def keep_off_ground(take: Take, chain: LooseChain) -> None:
    body = take.body
    pose = take.motion.pose
    heights = pose.heads[:, chain.bones[0], 2] - take.motion.way.positions[:, 2]
    if heights.min() - chain.length > HEADROOM * body.size:
        return
    period = chain.period(take.gravity)
    spacing = min(period, (take.motion.cycle or take.motion.length) / take.fps / 2) / _PROBES
    samples = np.unique([*np.searchsorted(take.times, np.arange(0.0, take.times[-1], spacing)), len(pose) - 1])
    depths = _depths(take, chain, samples)
    carried = pose.rotations[:, chain.bones]
    fading = take.fading(period / 2, (depths[[0, -1]] <= _GRAZING * body.size) & take.halts)
    curl = np.zeros(len(pose))
    for _ in range(_PASSES):
        if depths.max() <= _GRAZING * body.size:
            return
        lacking = np.interp(take.times, take.times[samples], np.maximum(depths, 0.0))
        more = fading * take.envelope(_GAIN * np.sqrt(lacking / chain.length), period)
        curl = np.minimum(curl + more, _MOST_CURL)
        lift = about(_lifting_axis(take, chain)[:, None], np.outer(curl, _BASE_CURL + chain.shares))
        set_chain(pose, chain, lift @ carried)
        moved = more[samples] > _GRAZING
        depths[moved] = _depths(take, chain, samples[moved])


def _lifting_axis(take: Take, chain: LooseChain) -> Array:
    skeleton = take.body.skeleton
    base = skeleton.heads[chain.bones[0]]
    outward = unit(reject(base - skeleton.heads[list(take.body.trunk)].mean(0), UP))
    chord = skeleton.tails[chain.bones[-1]] - base
    axis = unit(cross(chord + _OUTWARD * chain.length * outward, UP))
    return np.asarray(unit(reject(take.motion.pose.rotations[:, chain.carrier] @ axis, UP)))


def _depths(take: Take, chain: LooseChain, samples: Array) -> Array:
    """How far it lies inside the room that is kept above the ground. It may be as low as it is modelled."""
    body = take.body
    skeleton = body.skeleton
    pose = take.motion.pose[samples]
    bones = chain.bones[len(chain.bones) // 3 :]
    points = pose.heads[:, bones] + apply(pose.rotations[:, bones], skeleton.tails[bones] - skeleton.heads[bones])
    heights = skeleton.tails[bones, 2]
    rooms = np.minimum(np.minimum(_ROOM * body.size, _LOW_ROOM * heights), heights)
    # A bushy tail meets the ground long before its bones do.
    if body.skin is not None and len(flesh := body.skin.spread.of_bones(bones)):
        skin = flesh.posed(pose.rotations, pose.heads)
        lowest = skin[np.arange(len(skin)), skin[..., 2].argmin(1)]
        points = np.concatenate([points, lowest[:, None]], axis=1)
        rooms = np.append(rooms, min(_SKIN_ROOM * body.size, flesh.at_rest(skeleton.heads)[:, 2].min()))
    return np.asarray((take.depth(points, samples) + rooms).max(1))
