"""From a survey to the roles of an armature's bones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..algebra.rotations import arc
from ..algebra.vectors import UP, Array, cross, norm, unit
from ..body.roles import LegRoles, Roles
from ..errors import GaitwrightError
from . import axis, legs, limbs
from .arms import arms_and_wings, without_wings
from .corrections import AXES, Corrections, corrected_legs
from .facing import forward_vote
from .spare.loose import loose_chains
from .survey import Chain, Pair, Survey
from .symmetry import facing_turn, midplane, mirror_score
from .tidying import tidied

_ABOUT_FACE = np.diag([-1.0, -1.0, 1.0])

# Set by trial.
_LEAST_LEVEL = 0.5  # the sine of the angle between a given facing and up
_CLEAR_VOTE = 0.6  # on which end is the front
_SHORTEST_BIPED_LEG = 0.12  # of the skeleton's size, in height
_PLAIN_BIPED_LEG = 0.3  # likewise, if it is to show which way is up
_LOPSIDED = 0.6  # of the joints: if fewer have a twin, another axis may be up
_SAME_AXIS = 0.999  # cosine
_SHORTEST_BONE = 1e-4  # of the skeleton's size


@dataclass(frozen=True, eq=False)
class _Faced:
    """A survey that has been turned to face -Y, with its midplane at x = 0."""

    survey: Survey
    turn: Array
    origin: Array
    standing: list[Chain]  # the side chains that reach the ground
    others: list[Chain]
    pairs: list[Pair]  # of those that stand
    is_doubtful: bool

    def to_world(self, point: Array) -> tuple[float, ...]:
        return tuple((point @ self.turn + self.origin).tolist())


def detect(survey: Survey, corrections: object, up: Array | None = None, axes: Sequence[Array] = ()) -> Roles:
    """The roles, with `turn`, `origin` and `tips` in the survey's space, and `doubts` for the animator.

    `up`, or else Z, is tried first. The world's other axes, and `axes`, count if the animal plainly has legs only then.
    """
    survey = tidied(survey)
    given = Corrections.read(survey, corrections)
    ups = [given.up if given.up is not None else UP if up is None else up]
    for other in (*AXES.values(), *axes) if given.up is None else ():
        if (np.array(ups) @ other).max() < _SAME_AXIS:
            ups.append(other)
    found = []
    failures = []
    for number, tried in enumerate(ups):
        upright = arc(tried, UP)
        try:
            faced = _faced(survey, upright, given)
            roles = _roles_of(faced, given, strict=number > 0)
        except GaitwrightError as error:
            failures.append(error)
            continue
        symmetry = mirror_score(faced.survey)
        if number == 0 and (up is not None or symmetry > _LOPSIDED):
            return roles
        found.append((symmetry * _footing(faced, roles), roles))
    if not found:
        raise failures[0]
    return max(found, key=lambda each: each[0])[1]


def _footing(faced: _Faced, roles: Roles) -> float:
    """How well the legs would carry the body: by their number, and how nearly they reach straight down."""
    survey = faced.survey
    spans = [survey.joints_of(list(survey.skeleton.indices(leg.bones)))[[0, -1]] for leg in roles.legs]
    return float(sum(max(unit(top - end)[2], 0.0) for top, end in spans))


def _faced(world: Survey, upright: Array, given: Corrections) -> _Faced:
    left, centre = midplane(world.moved(upright, np.zeros(3)))
    if given.facing is not None:
        left = cross(UP, upright @ given.facing)
        if norm(left) < _LEAST_LEVEL:
            raise GaitwrightError("it cannot face straight up or down")
    turn = facing_turn(left) @ upright
    origin = centre @ upright
    survey = world.moved(turn, origin)
    standing, others = limbs.side_chains(survey)
    pairs = limbs.paired(survey, standing, trim=True)
    vote = forward_vote(survey, pairs or limbs.paired(survey, list(given.legs.values())))
    if given.facing is None and vote < 0:
        turn = _ABOUT_FACE @ turn
        survey = world.moved(turn, origin)
        pairs = limbs.paired(survey, standing, trim=True)
    legs_only = without_wings(survey, pairs)
    others += [chain for pair in pairs if pair not in legs_only for chain in pair]
    standing = [chain for chain in standing if not any(chain[-1] == other[-1] for other in others)]
    is_doubtful = given.facing is None and abs(vote) < _CLEAR_VOTE
    return _Faced(survey, turn, origin, standing, others, legs_only, is_doubtful)


def _roles_of(faced: _Faced, given: Corrections, strict: bool) -> Roles:
    survey = faced.survey
    pairs = corrected_legs(survey, faced.pairs, given.legs)
    if not _stands_on(survey, pairs, strict):
        raise GaitwrightError("no pair of legs reaches the ground, so it does not look like an animal")
    leg_roles = legs.roles_of(survey, pairs, list(given.legs.values()))
    contacts = {leg.bones[-1]: legs.contact_point(survey, leg) for leg in leg_roles}
    ground = min(legs.standing_level(survey, leg, contacts[leg.bones[-1]]) for leg in leg_roles)
    taken = {bone for pair in pairs for leg in pair for bone in leg}
    arms, wings = arms_and_wings(survey, [each for each in faced.others if not taken & {*each}], pairs, ground)
    roles = _axial_roles(survey, pairs, leg_roles, arms or wings, ground, given)
    roles = replace(roles, wings=tuple(map(survey.names_of, wings)))
    roles = replace(roles, legs=leg_roles, arms=tuple(map(survey.names_of, arms)))
    roles = replace(roles, loose=tuple(map(survey.names_of, loose_chains(survey, roles, given))))

    tips = _chain_tips(survey, roles) | contacts
    girdles = [survey.heads[pair.left[0], 1] for pair in (pairs[0], pairs[-1])]
    return replace(
        roles,
        turn=tuple(map(tuple, faced.turn.tolist())),
        origin=faced.to_world(np.array([0.0, np.mean(girdles), ground])),
        tips={name: faced.to_world(tip) for name, tip in tips.items()},
        doubts=_doubts(faced, roles, given),
    )


def _stands_on(survey: Survey, pairs: list[Pair], strict: bool) -> bool:
    """With `strict`, a single pair must also be long, or named as legs are."""
    if len(pairs) != 1:
        return len(pairs) > 1
    leg = pairs[0].left
    joints = survey.heads[leg] if len(leg) > 2 else survey.joints_of(leg)
    drop = (joints[0, 2] - joints[:, 2].min()) / survey.size
    if strict and not any(survey.hints(bone, "foot", "leg") for bone in leg):
        return bool(len(leg) > 2 and drop > _PLAIN_BIPED_LEG)
    is_splayed = len(leg) <= 2 and np.ptp(joints[:, 0]) > np.ptp(joints[:, 2])  # as a fin is
    return bool(drop > _SHORTEST_BIPED_LEG and not is_splayed)


def _doubts(faced: _Faced, roles: Roles, given: Corrections) -> tuple[str, ...]:
    doubts = []
    if given.up is None and faced.survey.skinned and faced.turn[2] @ UP < _LEAST_LEVEL:
        doubts.append("Up: it is not standing upright, and will walk as it lies. Rotate the object to stand it up")
    if faced.is_doubtful:
        doubts.append("Facing: its two ends look alike. If it walks backwards, set the facing")
    if len(roles.legs) < len(faced.standing):
        doubts.append("Legs: a chain that reaches the ground has no twin on the other side, and was left out")
    for leg in roles.legs:
        if legs.is_bent_backwards(faced.survey, leg):
            doubts.append(f"Legs: {leg.bones[1]!r} is bent backwards at rest, and will bend the usual way")
    if roles.head is None and given.head is None and len(roles.legs) // 2 <= 2:
        doubts.append("Head: no bone lies ahead of the trunk on the midline")
    return tuple(doubts)


def _axial_roles(
    survey: Survey,
    pairs: list[Pair],
    leg_roles: tuple[LegRoles, ...],
    arms: list[Chain],
    ground: float,
    given: Corrections,
) -> Roles:
    lefts = [pair.left for pair in pairs]
    root = given.root
    if root is None:
        top = axis.root_of(survey, lefts[-1], ground)
        root = [] if top is None else [top]
    trunk = given.trunk or axis.trunk_of(survey, lefts, arms if len(pairs) == 1 else [], ground, root)
    if not trunk:
        raise GaitwrightError("no bone of its trunk was found")
    backward_tail: Chain = []
    if given.trunk is None and len(pairs) == 2:
        shoulder, hip = survey.skeleton.indices(leg.bones[0] for leg in leg_roles[::2])
        trunk, backward_tail = axis.split_at_girdles(survey, trunk, shoulder, hip)
    trunk, front = _trunk_and_front(survey, trunk, lefts, arms, given)
    head = front[-1:] if given.head is None else given.head
    neck = given.neck
    if neck is None:
        leading = survey.skeleton.lineage(head[0])[:0:-1] if head else front[:-1]
        neck = [bone for bone in leading if bone in front]
    tail = given.tail
    if tail is None:
        tail = backward_tail or axis.tail_of(survey, trunk + neck + head, survey.heads[lefts[-1][0]])
    _refuse_double_roles(survey, [root, trunk, neck, head, tail, *(leg for pair in pairs for leg in pair), *arms])
    return Roles(
        root=survey.skeleton.names[root[0]] if root else None,
        trunk=survey.names_of(trunk),
        neck=survey.names_of(neck),
        head=survey.skeleton.names[head[0]] if head else None,
        tails=(survey.names_of(tail),) if tail else (),
    )


def _trunk_and_front(
    survey: Survey, trunk: Chain, lefts: list[Chain], arms: list[Chain], given: Corrections
) -> tuple[Chain, Chain]:
    """The front is the neck and the head."""
    if len(lefts) > 2 and len(trunk) == 1:
        return trunk, []
    front = axis.neck_and_head(survey, trunk, upright=len(lefts) == 1)
    forelimbs = lefts[:-1] or (arms if len(trunk) == 1 else [])
    if given.trunk is None and given.neck is None and forelimbs:
        # What starts behind the shoulders is still the trunk.
        shoulders = survey.heads[forelimbs[0][0], 1]
        while len(front) > 2 and survey.heads[front[0], 1] > shoulders and not axis.is_neck(survey, front, shoulders):
            trunk = [*trunk, front.pop(0)]
        if len(trunk) > 1 and len(lefts) == 1 and survey.skinned and not survey.weights[trunk[0]]:
            trunk = trunk[1:]  # a control that all the parts hang from
    return trunk, front


def _refuse_double_roles(survey: Survey, parts: list[Chain]) -> None:
    used = [bone for part in parts for bone in part]
    if len(used) != len(set(used)):
        twice = next(bone for bone in used if used.count(bone) > 1)
        raise GaitwrightError(f"bone {survey.skeleton.names[twice]!r} has two roles")


def _chain_tips(survey: Survey, roles: Roles) -> dict[str, Array]:
    """Where each bone with a role ends, whatever its tail says."""
    index = survey.skeleton.index
    tips: dict[str, Array] = {}
    for chain in (roles.spine, *roles.tails, *roles.wings, *(roles.loose or ()), *(leg.chain for leg in roles.legs)):
        tips |= {name: survey.heads[index(below)] for name, below in pairwise(chain)}
        tips[chain[-1]] = _last_tip(survey, list(survey.skeleton.indices(chain)))
    for upper, lower in roles.arms:
        hands = survey.children[index(lower)]
        tips[upper] = survey.heads[index(lower)]
        tips[lower] = survey.heads[hands[0]] if hands else survey.end_of(index(lower))
    shortest = _SHORTEST_BONE * survey.size
    return {name: tip for name, tip in tips.items() if norm(tip - survey.heads[index(name)]) > shortest}


def _last_tip(survey: Survey, chain: Chain) -> Array:
    last = chain[-1]
    if len(chain) > 1 and last in survey.skeleton.lineage(chain[-2]):
        # The chain runs against the hierarchy, so all the rest of the animal hangs from its end.
        return np.asarray(survey.heads[last] + (survey.heads[last] - survey.heads[chain[-2]]) / 2)
    return survey.end_of(last)
