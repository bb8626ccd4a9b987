"""What each bone of a leg is, and where the leg meets the ground. The survey faces -Y."""

from dataclasses import replace

import numpy as np

from ..algebra.vectors import FORWARD, LEFT, Array, mirrored, norm, signed_angle, unit
from ..body.roles import LegRoles
from ..errors import GaitwrightError
from .survey import Chain, Pair, Survey

# Set by trial. In heights of the leg:
_SPRAWL = 0.75  # how far sideways a sprawled leg reaches
_FOLDED_SPRAWL = 0.62  # the same, for a folded leg
_FOLDED_LENGTH = 2.1
_FLAT_FOOT = 0.17  # a third bone that starts below this is part of the foot
_PASTERN = 0.35  # as is one below this, under a hock or a wrist
_SOLE_DEPTH = 0.025
_SPLAY = 0.17  # how far sideways the foot of a splayed leg stands
# Components of a bone's direction:
_BLADE_SLOPE = 0.15  # forward for a shoulder blade, and backward for the bone below
_STUB_SIDEWAYS = 0.9  # in a sprawled leg
_GIRDLE_SIDEWAYS = 0.75
_PELVIS_BACKWARD = 0.2
_LEVEL_PELVIS = 0.8  # backward
# Others:
_STUB_LENGTH = 0.15  # of the leg's
_GIRDLE_LENGTH = 0.4  # of the next bone's
_MEANT_BEND = np.radians(4.0)  # in a leg's only joint; with less it is straight
_PLAIN_KNEE = np.radians(9.0)  # in the first of several
_CLEAR_KNEE = np.radians(15.0)
_WRIST_LEVEL = 0.36  # of the back's height: an elbow is higher
_FREE_BONES = 3  # above the foot, at most: thigh, shank and cannon
_FULL_LEG = _FREE_BONES + 1


def roles_of(survey: Survey, pairs: list[Pair], given: list[Chain]) -> tuple[LegRoles, ...]:
    """From the front, left before right. A chain that the animator gave keeps its first bone."""
    even = _evened(survey, pairs)
    sprawled = bool(np.mean([_is_sprawled(even, chain) for pair in pairs for chain in pair]) >= 0.5)
    legs: list[LegRoles] = []
    for number, pair in enumerate(pairs):
        fore = number == 0 and len(pairs) > 1
        for side, chain in pair.by_side:
            if chain not in given:
                chain = _without_girdle(even, chain, fore, sprawled)
            blade = None
            if fore and not sprawled and _starts_with_blade(even, chain):
                blade = survey.skeleton.names[chain[0]]
                chain = chain[1:]
            foot_bones = _foot_bones(even, chain, fore, sprawled)
            if side < 0 and len(chain) == len(legs[-1].bones):
                foot_bones = legs[-1].foot_bones
            legs.append(LegRoles(side, number, survey.names_of(chain), foot_bones, fore, sprawled, blade))
    return _with_reversals(survey, legs)


def _evened(survey: Survey, pairs: list[Pair]) -> Survey:
    """With twins' joints at their mean, so that both are read alike though one foot be forward."""
    heads = survey.heads.copy()
    tails = survey.skeleton.tails.copy()
    for left, right in (pair for pair in pairs if len(pair.left) == len(pair.right)):
        for points in (heads, tails):
            points[left] = (points[left] + mirrored(points[right])) / 2
            points[right] = mirrored(points[left])
    return replace(survey, skeleton=replace(survey.skeleton, heads=heads, tails=tails))


def is_bent_backwards(survey: Survey, leg: LegRoles) -> bool:
    """At rest, though not so far that its joint was taken for a hock or a wrist."""
    return not leg.reversed and _wrong_way_bend(survey, leg) > _PLAIN_KNEE


def contact_point(survey: Survey, leg: LegRoles) -> Array:
    """The front edge of the sole, which is what a foot rolls over."""
    chain = list(survey.skeleton.indices(leg.bones))
    foot = chain[-max(leg.foot_bones, 1) :]
    skin = survey.skin_of([bone for part in foot for bone in survey.family(part)])
    if (skin[:, 2].min() if len(skin) else survey.end_of(chain[-1])[2]) >= survey.heads[chain[0], 2]:
        # As it is when the wrong axis is tried for up.
        raise GaitwrightError(f"the foot of leg {leg.bones[0]!r} is above its hip")
    if not len(skin):
        return _bare_contact(survey, foot) if leg.foot_bones else survey.end_of(chain[-1])
    floor = skin[:, 2].min()
    sole = skin[skin[:, 2] <= floor + _SOLE_DEPTH * abs(survey.heads[chain, 2].max() - floor)]
    outward = FORWARD[:2]
    if leg.sprawled:
        shin = chain[max(len(chain) - leg.foot_bones - 1, 0)]
        outward = unit((sole.mean(0) - survey.heads[shin]) * [1, 1, 0])[:2]
    place = sole[:, :2].mean(0)
    if leg.foot_bones:
        place = place + outward * ((sole[:, :2] - place) @ outward).max()
    return np.append(place, min(floor, survey.heads[foot, 2].min()))


def standing_level(survey: Survey, leg: LegRoles, contact: Array) -> float:
    """Legs that are splayed at rest, as in mocap skeletons, reach lower once they stand plumb."""
    across, _, drop = np.abs(contact - survey.heads[survey.skeleton.index(leg.bones[0])])
    if not leg.sprawled and across > _SPLAY * drop:
        return float(contact[2] + (drop - np.hypot(across, drop)))
    return float(contact[2])


def _bare_contact(survey: Survey, foot: Chain) -> Array:
    end = survey.end_of(foot[-1])
    lowest = min(survey.heads[foot, 2].min(), end[2])
    if survey.true_tails and not survey.skinned:
        lowest = min(lowest, survey.skeleton.tails[survey.family(foot[-1]), 2].min())
    return np.append(end[:2], lowest)


def _is_sprawled(survey: Survey, chain: Chain) -> bool:
    joints = survey.joints_of(chain)
    drop = joints[0, 2] - min(map(survey.lowest, chain))
    is_folded = survey.length_of(chain) > _FOLDED_LENGTH * drop
    return bool(np.ptp(joints[:, 0]) > (_FOLDED_SPRAWL if is_folded else _SPRAWL) * drop)


def _without_girdle(survey: Survey, chain: Chain, fore: bool, sprawled: bool) -> Chain:
    while len(chain) > 1 and _starts_with_girdle(survey, chain, fore, sprawled):
        chain = chain[1:]
    return chain


def _starts_with_girdle(survey: Survey, chain: Chain, fore: bool, sprawled: bool) -> bool:
    """A stub or a pelvic bone that leads from the spine out to the real hip."""
    spans = np.diff(survey.heads[chain], axis=0)
    sideways, backward, upward = unit(spans[0])
    if sprawled:
        is_short = norm(spans[0]) / survey.length_of(chain) < _STUB_LENGTH
        return bool(abs(sideways) > _STUB_SIDEWAYS and is_short and len(chain) >= _FULL_LEG)
    if abs(sideways) > _GIRDLE_SIDEWAYS or upward > 0:
        return True
    if fore or len(chain) < _FULL_LEG:
        return False
    if len(chain) == _FULL_LEG:
        return bool(backward > _LEVEL_PELVIS)
    is_short = norm(spans[0]) < _GIRDLE_LENGTH * norm(spans[1])
    return bool(is_short or (backward > _PELVIS_BACKWARD and unit(spans[1])[1] < 0.0))


def _starts_with_blade(survey: Survey, chain: Chain) -> bool:
    if len(chain) < _FULL_LEG:
        return False
    spans = np.diff(survey.heads[chain], axis=0)
    if signed_angle(spans[0], spans[1], LEFT) < -_PLAIN_KNEE:
        return False  # its first joint points backward, as an elbow does
    zigzags = unit(spans[0])[1] < -_BLADE_SLOPE and unit(spans[1])[1] > _BLADE_SLOPE
    return bool(len(chain) > _FULL_LEG or zigzags or survey.hints(chain[0], "scapula", "shoulder", "clavicle"))


def _foot_bones(survey: Survey, chain: Chain, fore: bool, sprawled: bool) -> int:
    """How many of its bones rest on the ground."""
    may_be_free = len(chain) - 1 if sprawled else len(chain)
    free = min(max(may_be_free, 2), _FREE_BONES, len(chain))
    if free == _FREE_BONES and not sprawled:
        heights = survey.heads[chain, 2] - survey.bottom_of(chain)
        upper, lower = np.diff(survey.heads[chain[:_FREE_BONES]], axis=0)
        starts_low = signed_angle(upper, lower, LEFT) * (1 if fore else -1) > _CLEAR_KNEE
        if heights[2] < (_PASTERN if starts_low else _FLAT_FOOT) * heights[0]:
            free = 2
    return len(chain) - free


def _with_reversals(survey: Survey, legs: list[LegRoles]) -> tuple[LegRoles, ...]:
    """Simple rigs hide the thigh and upper arm in the body, so their first joint is a hock or a wrist."""
    bends = np.reshape([_wrong_way_bend(survey, leg) for leg in legs], (-1, 2)).mean(1)

    def is_reversed(leg: LegRoles) -> bool:
        bend = bends[leg.pair]
        if leg.sprawled or _free_bones(leg) != 2:
            return bool(bend > _CLEAR_KNEE)
        # With no bone for the foot, its toes draw the sole forward, which looks like the bend of an elbow.
        is_straight = -(_MEANT_BEND if leg.foot_bones else _CLEAR_KNEE) < bend <= _MEANT_BEND
        if not is_straight or not leg.fore or leg.blade:
            return bool(bend > _MEANT_BEND)
        # A straight foreleg is built as the hind leg is, unless its joint is too low for an elbow.
        return is_reversed(legs[-1]) or _joint_level(survey, legs[0]) < _WRIST_LEVEL

    return tuple(replace(leg, reversed=is_reversed(leg)) for leg in legs)


def _free_bones(leg: LegRoles) -> int:
    return len(leg.bones) - leg.foot_bones


def _joint_level(survey: Survey, leg: LegRoles) -> float:
    """The height of its first joint, over that of the middle of the back."""
    chain = list(survey.skeleton.indices(leg.bones))
    points = survey.vertices if survey.skinned else survey.heads
    ground = survey.bottom_of(chain)
    top = survey.heads[chain[0]]
    behind = points[points[:, 1] >= top[1] + (top[2] - ground) / 2, 2]
    return float((survey.heads[chain[1], 2] - ground) / (behind.max(initial=top[2]) - ground))


def _wrong_way_bend(survey: Survey, leg: LegRoles) -> float:
    """How far a leg's first joint is bent against a knee's or an elbow's way at rest."""
    if leg.sprawled or _free_bones(leg) < 2:
        return 0.0
    joints = np.vstack([survey.heads[list(survey.skeleton.indices(leg.bones))], contact_point(survey, leg)])
    spans = np.diff(joints, axis=0)
    bend = float(signed_angle(spans[0], spans[1], LEFT))
    return bend if leg.fore else -bend
