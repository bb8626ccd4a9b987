"""Which part each bone with no role should ride on, judged by the skin that it holds."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...algebra.vectors import Array, distance_to_segment, norm
from ...body.roles import Roles
from ...body.skeleton import Skeleton
from .riders_evidence import Evidence

# Set by trial.
_LEAST_HOLD = 0.02  # of some vertex: a bone with less moves no skin that shows
_ROOTS_HOLD = 0.15  # likewise, for a root to be worth giving up
_MOSTLY = 0.6  # of a skin's joins or votes
_TOUCHING = 0.2  # of a skin's joins or contacts
_JOINS_ALONE = 0.25  # what a join counts for where the skin does not lie around the bone, against 1 where it does
_FOOT_FIRST = 2.5  # times a foot's score, since a heel that goes with the shin is pushed into the ground
_TWIST_FIRST = 6.0  # times the score of a limb's bone that it lies along
_CLEARLY_BETTER = 2.0  # times the score of the part that the artist chose
_STRADDLING = 0.4  # of the votes for one limb: with so many for another, the skin lies between them
_SAME_JOINT = 0.15  # of a bone's length


def as_bound(skeleton: Skeleton, roles: Roles) -> Skeleton:
    """The rest pose, in which the skin is bound, with bones that end where the roles have them end."""
    tails = skeleton.tails.copy()
    for name, tip in () if roles.stance else roles.tips.items():
        tails[skeleton.index(name)] = tip
    for chain in roles.chains:
        for name, below in pairwise(chain):
            tails[skeleton.index(name)] = skeleton.heads[skeleton.index(below)]
    return replace(skeleton, tails=tails)


def without_skinned_root(evidence: Evidence) -> Roles:
    """A root stays level while the body bobs, so one that holds the body's skin gives up its role to a bone above."""
    roles = evidence.roles
    skeleton = evidence.skeleton
    if roles.root is None:
        return roles
    root, *above = skeleton.lineage(skeleton.index(roles.root))
    if evidence.holds[root] < _ROOTS_HOLD:
        return roles
    feet = skeleton.indices(name for leg in roles.legs for name in leg.bones[1:][-2:])
    if evidence.votes(root)[list(feet)].sum() > _MOSTLY:
        return roles  # stray weights on the soles, which are better left level
    return replace(roles, root=next((skeleton.names[b] for b in above if evidence.holds[b] < _ROOTS_HOLD), None))


def with_riders(evidence: Evidence, governed: Collection[str]) -> Roles:
    """Only bones that would otherwise go with the wrong part are listed. Something else moves the `governed`."""
    roles = evidence.roles
    names = evidence.skeleton.names
    left_alone = {roles.root, *governed, *roles.followers}
    carriers = {bone: bone for bone in evidence.parts}
    riders = {}
    haunches = []
    for bone in (bone for bone in evidence.tree.order if bone not in evidence.parts):
        carrier = carriers[bone] = carriers.get(evidence.tree.parents[bone], -1)
        if evidence.holds[bone] < _LEAST_HOLD or names[bone] in left_alone:
            continue
        best = _part_for(evidence, bone, carrier)
        thigh = _thigh_beside(evidence, bone) if names[best] in roles.trunk else None
        best = best if thigh is None else thigh
        if best != carrier and _can_follow(evidence, bone, best):
            carriers[bone] = best
            riders[names[bone]] = names[best]
            haunches += [] if thigh is None else [names[bone]]
    return replace(roles, riders=riders, haunches=tuple(haunches))


def _part_for(evidence: Evidence, bone: int, carrier: int) -> int:
    """`carrier` is the part that it goes with by its parents, or -1."""
    skeleton = evidence.skeleton
    trunk = list(skeleton.indices(evidence.roles.trunk))
    above = skeleton.lineage(bone)[1:]
    # With a part above it, or a bone that has been given one, the artist has had a say.
    is_hung = carrier >= 0 and any(each in evidence.parts or evidence.holds[each] > _LEAST_HOLD for each in above)
    bears_parts = _bears_parts(evidence, bone)
    if is_hung and (bears_parts or _belongs_with(evidence, bone, carrier)):
        return carrier
    scores = _scores(evidence, bone)
    choices = trunk if bears_parts and carrier in (-1, *trunk) else evidence.parts
    best = choices[int(np.argmax(scores[choices]))]
    is_no_better = scores[best] <= _CLEARLY_BETTER * scores[carrier] or {best, carrier} <= set(trunk)
    return carrier if is_hung and is_no_better else best


def _belongs_with(evidence: Evidence, bone: int, carrier: int) -> bool:
    """As an ear does, or an eye, or the tip of any chain, whatever other bones it lies near."""
    if _is_island(evidence, bone):
        # A separate shell, such as a claw's, leaves the trunk only if its bone sits on another part's.
        skeleton = evidence.skeleton
        sits = any(_share_joint(skeleton, bone, part) or _lies_along(skeleton, bone, part) for part in evidence.parts)
        return skeleton.names[carrier] not in evidence.roles.trunk or not sits
    parent = evidence.skeleton.parents[bone]
    continues = parent not in evidence.parts and evidence.holds[parent] > _LEAST_HOLD
    is_tip = continues and evidence.contacts[bone, evidence.parts].sum() < _TOUCHING
    enough = _TOUCHING if evidence.skeleton.names[carrier] == evidence.roles.head else _MOSTLY
    return bool(is_tip or evidence.joins[bone, carrier] > enough)


def _scores(evidence: Evidence, bone: int) -> Array:
    roles = evidence.roles
    skeleton = evidence.skeleton
    joins = evidence.joins[bone]
    if roles.head and joins[skeleton.index(roles.head)] > _MOSTLY:
        return np.asarray(joins)  # ears and horns are often nearer to the neck's bones than to the head's
    votes = evidence.votes(bone)
    scores = votes.copy() if _is_island(evidence, bone) else evidence.joins_around(bone) * votes + _JOINS_ALONE * joins
    scores[list(skeleton.indices(leg.bones[-1] for leg in roles.legs if len(leg.bones) > 1))] *= _FOOT_FIRST
    limbs = [list(skeleton.indices(chain)) for chain in (*(leg.chain for leg in roles.legs), *roles.arms, *roles.wings)]
    for part in (each for limb in limbs for each in limb if _lies_along(skeleton, bone, each)):
        scores[part] *= _TWIST_FIRST
    second, first = sorted([0.0, 0.0, *(votes[limb].sum() for limb in limbs)])[-2:]
    gaps = distance_to_segment(skeleton.heads[bone], skeleton.heads, skeleton.tails)
    from_trunk = gaps[list(skeleton.indices(roles.trunk))].min()
    for limb in limbs:
        # A chest's or a belly's skin is often nearer to a leg's bones than to the spine.
        if second > _STRADDLING * first or gaps[limb].min() > from_trunk + _slack(skeleton, limb[0]):
            scores[limb] = -1.0
    return scores


def _lies_along(skeleton: Skeleton, bone: int, part: int) -> bool:
    """Whether it starts between the part's two joints, as a twist bone does."""
    head = skeleton.heads[bone]
    near = _slack(skeleton, part)
    is_between = min(norm(head - skeleton.heads[part]), norm(head - skeleton.tails[part])) > near
    return bool(is_between and distance_to_segment(head, skeleton.heads[part], skeleton.tails[part]) < near / 2)


def _is_island(evidence: Evidence, bone: int) -> bool:
    return bool(evidence.joins[bone].sum() < _TOUCHING)


def _bears_parts(evidence: Evidence, bone: int) -> bool:
    return any(bone in evidence.skeleton.lineage(part) for part in evidence.parts)


def _thigh_beside(evidence: Evidence, bone: int) -> int | None:
    """The top of a leg that turns about the same joint, and whose skin it joins to the trunk's."""
    for thigh in evidence.skeleton.indices(leg.bones[0] for leg in evidence.roles.legs):
        if _share_joint(evidence.skeleton, bone, thigh) and evidence.joins_around(bone)[thigh] > _TOUCHING:
            is_joined = evidence.joins[bone, thigh] > _TOUCHING or evidence.holds[thigh] < _LEAST_HOLD
            return thigh if is_joined and not _bears_parts(evidence, bone) else None
    return None


def _can_follow(evidence: Evidence, bone: int, part: int) -> bool:
    """A connected bone cannot slide from its parent, nor a parent from a part that is connected to it."""
    skeleton = evidence.skeleton
    for each in evidence.parts:
        lineage = skeleton.lineage(each)
        if bone in lineage and skeleton.pinned.issuperset(lineage[: lineage.index(bone)]):
            return False
    return bone not in skeleton.pinned or _share_joint(skeleton, bone, part)


def _share_joint(skeleton: Skeleton, bone: int, part: int) -> bool:
    gap = norm(skeleton.heads[bone] - skeleton.heads[part])
    return bool(gap < _slack(skeleton, part))


def _slack(skeleton: Skeleton, part: int) -> float:
    return _SAME_JOINT * float(norm(skeleton.tails[part] - skeleton.heads[part]))
