"""The feet in a leap's flight."""

import math
from dataclasses import replace

import numpy as np

from ....algebra.rotations import apply, inverse
from ....algebra.signals import ease, mix, resample, soft_floor, through_keys
from ....algebra.vectors import FORWARD, UP, Array
from ....motion.pose import Pose
from ....solve.feet import FootTarget
from ....solve.linkage import trunk_turn
from ..stepping.schedule import Stance, column
from .vault import Vault

# Set by eye. Where a foot is carried: rows of the share of its swing, how far ahead it is and how far down,
# in heights of its leg.
_FORE_CARRIAGE = ((0.3, 0.18, 0.52), (0.55, 0.4, 0.55))
_HIND_CARRIAGE = ((0.25, -0.66, 0.62), (0.62, -0.25, 0.55))
_BIPED_CARRIAGE = ((0.35, -0.2, 0.68), (0.65, 0.15, 0.64))
_SPRAWLED_CARRIAGE = 0.4  # of those
_FLAT_FOOTED_CARRIAGE = 0.5
_FULL_FLIGHT = 1.3  # in units of sqrt(h / g): a briefer one has no time for all of that
_LETTING_GO = 0.35  # of the push, over which a foot goes from standing still to being carried
_SOFT_CARRIAGE = 0.5  # of the usual, in the softest leap
_EASY_BEND = (math.radians(30.0), math.radians(66.0))  # of the knee at full reach: usually, and at the softest
_ROOM = 0.09  # heights of the leg, kept under the foot
_ROOM_POWER = 0.8  # under 1, so that it rises before it is drawn along
_UPPER_END = 0.2  # of the swing, in which it keeps over the higher of its two holds


def carried(limb: FootTarget, pose: Pose, vault: Vault, before: Stance, after: Stance) -> FootTarget:
    """In the air a foot goes with the trunk, from where it left the ground to where it will meet it."""
    times = limb.steps.times
    inside = np.flatnonzero((times > before.lift) & (times < after.touch))
    ends = np.array([before.lift, after.touch])
    holds = limb.tip[[inside[0] - 1, inside[-1] + 1]]
    leg = limb.linkage.leg
    turns = trunk_turn(pose, leg)
    tops = pose.heads[:, leg.bones[0]]
    leaving, landing = apply(inverse(resample(ends, times, turns)), holds - resample(ends, times, tops))
    swing = (times[inside] - before.lift) / (after.touch - before.lift)
    way = tops[inside] + apply(turns[inside], _against_trunk(limb, vault, leaving, landing, swing))

    since = ease(times[inside] - before.lift, 0.0, _LETTING_GO * vault.push)
    until = ease(after.touch - times[inside], 0.0, _LETTING_GO * vault.braking)
    way = mix(holds[1], mix(holds[0], way, column(since)), column(until))
    is_up = holds[1, 2] > holds[0, 2]
    floor = mix(holds[0, 2], holds[1, 2], ease(swing, 1 - _UPPER_END, 1.0) if is_up else ease(swing, 0.0, _UPPER_END))
    room = _ROOM * abs(limb.linkage.segments[:, 2].sum()) * (since * until) ** _ROOM_POWER
    way[:, 2] = soft_floor(way[:, 2], floor + 2 * room, floor + room)

    tip = limb.tip.copy()
    tip[inside] = way
    along = np.array(np.broadcast_to(limb.carried, tip.shape))
    along[inside] = 0.0
    first, last = vault.window
    nearness = ease(times, first, vault.start - vault.push) - ease(times, vault.end + vault.braking, last)
    bend = np.maximum(limb.linkage.standing_bend, mix(*_EASY_BEND, vault.softness))
    return replace(limb, tip=tip, carried=along, easy_bend=mix(limb.easy_bend, bend, nearness))


def _against_trunk(limb: FootTarget, vault: Vault, leaving: Array, landing: Array, swing: Array) -> Array:
    """From the top of the leg to the foot: forelegs tuck and then reach, and hind legs trail and then gather."""
    ability = vault.ability
    leg = limb.linkage.leg
    rest = limb.linkage.segments.sum(0)
    carriage = _BIPED_CARRIAGE if len(ability.body.pairs) == 1 else _FORE_CARRIAGE if leg.fore else _HIND_CARRIAGE
    shares, aheads, downs = np.array(carriage).T
    plain = leaving + np.outer(shares, landing - leaving)
    if leg.sprawled:
        posed = rest - _SPRAWLED_CARRIAGE * rest[2] * (np.outer(aheads, FORWARD) + np.outer(1 - downs, UP))
    else:
        posed = np.column_stack([plain[:, 0], aheads * rest[2], downs * rest[2]])
    fullness = min(vault.arc.seconds / (_FULL_FLIGHT * ability.unit_time), 1.0)
    if ability.is_flat_footed:
        fullness *= _FLAT_FOOTED_CARRIAGE
    keys = np.vstack([leaving, mix(plain, posed, fullness * mix(1.0, _SOFT_CARRIAGE, vault.softness)), landing])
    return np.column_stack([through_keys(swing, np.array([0.0, *shares, 1.0]), axis) for axis in keys.T])
