"""From a survey to the roles of an armature's bones."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..algebra.rotations import arc
from ..algebra.vectors import UP, Array, cross, norm
from ..body.roles import Roles
from ..errors import GaitwrightError
from . import axis, legs, limbs
from .corrections import AXES, Corrections, corrected_legs
from .facing import forward_vote
from .survey import Chain, Pair, Survey
from .symmetry import facing_turn, midplane

_ABOUT_FACE = np.diag([-1.0, -1.0, 1.0])

# Set by trial.
_LEAST_LEVEL = 0.5  # the sine of the angle between a given facing and up
_CLEAR_VOTE = 0.6  # on which end is the front
_SHORTEST_BIPED_LEG = 0.12  # of the skeleton's size, in height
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


def detect(survey: Survey, corrections: object, up: Array | None = None) -> Roles:
    """The roles, with `turn`, `origin` and `tips` in the survey's space, and `doubts` for the animator."""
    given = Corrections.read(survey, corrections)
    # `up` is tried first, then Z; another axis counts if the animal plainly has legs only then.
    ups = [UP if up is None else up, *AXES.values()] if given.up is None else [given.up]
    failures: list[GaitwrightError] = []
    for tried in ups:
        try:
            return _roles_of(_faced(survey, arc(tried, UP), given), given, strict=bool(failures))
        except GaitwrightError as error:
            failures.append(error)
    raise failures[0]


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
    pairs = limbs.paired(survey, standing)
    vote = forward_vote(survey, pairs or limbs.paired(survey, list(given.legs.values())))
    if given.facing is None and vote < 0:
        turn = _ABOUT_FACE @ turn
        survey = world.moved(turn, origin)
        pairs = limbs.paired(survey, standing)
    is_doubtful = given.facing is None and abs(vote) < _CLEAR_VOTE
    return _Faced(survey, turn, origin, standing, others, pairs, is_doubtful)


def _roles_of(faced: _Faced, given: Corrections, strict: bool) -> Roles:
    survey = faced.survey
    pairs = corrected_legs(survey, faced.pairs, given.legs)
    if not _stands_on(survey, pairs, strict):
        raise GaitwrightError("no pair of legs reaches the ground, so it does not look like an animal")
    leg_roles = legs.roles_of(survey, pairs, list(given.legs.values()))
    contacts = {leg.bones[-1]: legs.contact_point(survey, leg) for leg in leg_roles}
    ground = min(legs.standing_level(survey, leg, contacts[leg.bones[-1]]) for leg in leg_roles)
    arms = limbs.arms_among(survey, faced.others, pairs[0], ground) if len(pairs) == 1 else []
    roles = _axial_roles(survey, pairs, arms, ground, given)
    roles = replace(roles, legs=leg_roles, arms=tuple(map(survey.names_of, arms)))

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
    """With `strict`, a single pair must also be named as legs are."""
    if len(pairs) != 1:
        return len(pairs) > 1
    leg = pairs[0].left
    if strict and not any(survey.hints(bone, "foot", "leg") for bone in leg):
        return False
    return bool(np.ptp(survey.heads[leg, 2]) > _SHORTEST_BIPED_LEG * survey.size)


def _doubts(faced: _Faced, roles: Roles, given: Corrections) -> tuple[str, ...]:
    doubts = []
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


def _axial_roles(survey: Survey, pairs: list[Pair], arms: list[Chain], ground: float, given: Corrections) -> Roles:
    lefts = [pair.left for pair in pairs]
    root = given.root
    if root is None:
        top = axis.root_of(survey, lefts[-1], ground)
        root = [] if top is None else [top]
    trunk, front = _trunk_and_front(survey, lefts, arms, ground, given)
    head = front[-1:] if given.head is None else given.head
    neck = given.neck
    if neck is None:
        leading = survey.skeleton.lineage(head[0])[:0:-1] if head else front[:-1]
        neck = [bone for bone in leading if bone in front]
    tail = given.tail
    if tail is None:
        tail = axis.tail_of(survey, trunk + neck + head, survey.heads[lefts[-1][0]])
    _refuse_double_roles(survey, [root, trunk, neck, head, tail, *(leg for pair in pairs for leg in pair), *arms])
    return Roles(
        root=survey.skeleton.names[root[0]] if root else None,
        trunk=survey.names_of(trunk),
        neck=survey.names_of(neck),
        head=survey.skeleton.names[head[0]] if head else None,
        tails=(survey.names_of(tail),) if tail else (),
    )


def _trunk_and_front(
    survey: Survey, lefts: list[Chain], arms: list[Chain], ground: float, given: Corrections
) -> tuple[Chain, Chain]:
    """The front is the neck and the head."""
    trunk = given.trunk or axis.trunk_of(survey, lefts, arms, ground)
    if not trunk:
        raise GaitwrightError("no bone of its trunk was found")
    if len(lefts) > 2 and len(trunk) == 1:
        return trunk, []
    front = axis.neck_and_head(survey, trunk, upright=len(lefts) == 1)
    if given.trunk is None and given.neck is None and len(lefts) > 1:
        # What starts behind the shoulders is still the trunk.
        shoulders = survey.heads[lefts[0][0], 1]
        while len(front) > 2 and survey.heads[front[0], 1] > shoulders:
            trunk = [*trunk, front.pop(0)]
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
    for chain in (roles.spine, *roles.tails, *(leg.chain for leg in roles.legs)):
        tips |= {name: survey.heads[index(below)] for name, below in pairwise(chain)}
        tips[chain[-1]] = survey.end_of(index(chain[-1]))
    for upper, lower in roles.arms:
        hands = survey.children[index(lower)]
        tips[upper] = survey.heads[index(lower)]
        tips[lower] = survey.heads[hands[0]] if hands else survey.end_of(index(lower))
    shortest = _SHORTEST_BONE * survey.size
    return {name: tip for name, tip in tips.items() if norm(tip - survey.heads[index(name)]) > shortest}
