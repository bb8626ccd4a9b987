"""Loose chains lag, overshoot and settle: each bone's tip is on a spring to where the act carries it."""

import numpy as np

from ...algebra.rotations import apply, from_vector, inverse
from ...algebra.signals import ease, soft_ceiling, soft_clip
from ...algebra.vectors import TINY, Array, cross, dot, norm, reject, unit
from ...motion.pops import MOST_POP, MOST_TURN, SAMPLES_PER_CYCLE
from ...motion.pose import Pose
from .chains import LooseChain
from .spring import accelerations, response
from .take import Take

# Set by eye.
_DAMPING = 0.3  # of critical: it swings past once clearly, and once barely
_BASE_TILT = 0.3  # of the most at its tip
_FADING = 0.5  # of its period, over which it is brought to rest where a clip halts
_OF_THE_POPS = 0.4  # of the limits, which the act's own motion also draws on


def swing(take: Take, chains: list[LooseChain], strength: float) -> list[Array]:
    """For each chain, the (samples, bones, 3, 3) turns that it adds in the world to each of its bones."""
    bones = [bone for chain in chains for bone in chain.bones]
    pose = take.motion.pose
    spans = apply(pose.rotations[:, bones], pose.skeleton.tails[bones] - pose.skeleton.heads[bones])
    tips = pose.heads[:, bones] + spans
    frequencies = np.concatenate([chain.frequencies(take.gravity) for chain in chains])
    # A chain is thickest at its base, so a lag bends it less there.
    gives = np.concatenate([strength * chain.give * np.sqrt(chain.shares) / chain.reaches for chain in chains])
    directions = unit(spans)
    leans = reject(_lags(take, bones, tips, frequencies), directions) * gives[:, None]
    tilts = []
    first = 0
    for chain in chains:
        own = slice(first, first + len(chain.bones))
        lean = _clear_of_body(pose, chain, tips[:, own][:, -1], _bounded(chain, leans[:, own], strength))
        fading = take.fading(_FADING * chain.period(take.gravity), take.halts)
        fading = fading * take.freedom(chain.bones, _FADING * chain.period(take.gravity))
        tilt = cross(directions[:, own], lean) * fading[:, None, None]
        tilts.append(tilt * _smooth_share(take, tilt))
        first = own.stop
    ends = np.cumsum([len(chain.bones) for chain in chains])
    return np.split(from_vector(np.concatenate(tilts, axis=1)), ends[:-1], axis=1)


def _lags(take: Take, bones: list[int], tips: Array, frequencies: Array) -> Array:
    """How far each tip is left from where it is carried. The springs turn with the way, so a turning loop closes."""
    motion = take.motion
    times = take.times
    facing = motion.way.rotations
    if motion.loops:
        turn, shift = motion.advance
        before = (tips[-2:-1] - shift) @ turn
        forces = -accelerations(np.concatenate([before, tips]), np.append(times[-2] - times[-1], times)) @ facing[:-1]
        forces = np.concatenate([forces, forces[:1]])
    else:
        if take.lead_in is not None:
            tips = np.concatenate([take.lead_in.pose.tails()[:, bones], tips])
            times = np.concatenate([take.lead_in.frames / take.fps, times])
            facing = np.concatenate([take.lead_in.way.rotations, facing])
        forces = np.pad(-accelerations(tips, times), ((1, 1), (0, 0), (0, 0)), "edge") @ facing
    lags = response(forces, times, frequencies, _DAMPING, motion.loops) @ inverse(facing)
    return np.asarray(lags[-len(take.times) :])


def _bounded(chain: LooseChain, leans: Array, strength: float) -> Array:
    most = chain.most_tilt * strength**0.5 * (_BASE_TILT + (1 - _BASE_TILT) * chain.shares)
    sizes = np.maximum(norm(leans), TINY)
    return np.asarray(leans * (soft_clip(sizes, most) / sizes)[..., None])


def _clear_of_body(pose: Pose, chain: LooseChain, tip: Array, leans: Array) -> Array:
    """A chain that is carried away from the body has that much more room to swing back."""
    if chain.carrier < 0:
        return leans
    inward = pose.rotations[:, chain.carrier] @ chain.inward
    away = dot(pose.carried(chain.carrier, pose.skeleton.tails[chain.bones[-1]]) - tip, inward)
    most = (chain.room + away * ease(away, 0.0, chain.room + TINY))[:, None] / chain.length
    toward = dot(leans, inward[:, None])
    return np.asarray(leans - (toward - soft_ceiling(toward, 0.0, most))[..., None] * inward[:, None])


def _smooth_share(take: Take, tilts: Array) -> float:
    """How much of these tilts keeps inside the limits on pops: a short ear would buzz after a hard landing."""
    motion = take.motion
    samples = motion.frames * SAMPLES_PER_CYCLE / (motion.cycle or motion.length)
    turn = np.degrees(norm(np.diff(tilts, axis=0)) / np.diff(samples)[:, None]).max() / MOST_TURN
    pop = np.degrees(norm(accelerations(tilts, samples))).max() / MOST_POP
    return float(_OF_THE_POPS / max(turn, pop, _OF_THE_POPS))
