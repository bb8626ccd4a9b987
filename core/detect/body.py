"""From a survey to the roles of an armature's bones."""

from itertools import pairwise

import numpy as np

from ..algebra.rotations import arc
from ..algebra.vectors import UP, Array, cross, norm
from ..body.roles import Roles
from ..errors import GaitwrightError
from ..settings import Values
from . import axis, limbs
from .corrections import AXES, corrected_legs, read_corrections
from .facing import forward_vote
from .survey import Survey
from .symmetry import facing_turn, midplane

_PLAIN_KNEE, _CLEAR_KNEE = np.radians([9.0, 28.0])


def detect(survey: Survey, corrections: object, up: Array | None = None) -> Roles:
    """The roles, with `turn`, `origin` and `tips` in the survey's space, and `doubts` for the animator."""
    given, failure = read_corrections(survey, corrections), None
    # `up` is tried first, then Z; another axis counts if the animal plainly has legs only then.
    for tried in [given["up"]] if "up" in given else [UP if up is None else up, *AXES.values()]:
        upright = arc(tried, UP)
        try:
            return Roles.from_table(_detect_upright(survey, upright, given, strict=failure is not None))
        except GaitwrightError as error:
            failure = failure or error
    assert failure is not None
    raise failure


def _detect_upright(world: Survey, upright: Array, given: Values, strict: bool) -> Values:
    left, centre = midplane(world.moved(upright, np.zeros(3)))
    if "facing" in given:
        left = cross(UP, upright @ given["facing"])
        if norm(left) < 0.5:
            raise GaitwrightError("it cannot face straight up or down")
    turn, origin, doubts = facing_turn(left) @ upright, centre @ upright, []
    survey = world.moved(turn, origin)
    found, others = limbs.side_chains(survey)
    pairs = limbs.paired(survey, found)
    vote = forward_vote(survey, pairs or limbs.paired(survey, list(given["legs"].values())))
    if "facing" not in given and vote < 0:
        turn = np.diag([-1.0, -1.0, 1.0]) @ turn
        survey = world.moved(turn, origin)
        pairs = limbs.paired(survey, found)
    if "facing" not in given and abs(vote) < 0.6:
        doubts.append("Facing: its two ends look alike. If it walks backwards, set the facing")
    pairs = corrected_legs(survey, pairs, given["legs"])
    plain = len(pairs) > 1 or any(survey.hints(bone, "foot", "leg") for pair in pairs for bone in pair[0])
    stands = pairs and (len(pairs) > 1 or np.ptp(survey.heads[pairs[0][0], 2]) > 0.12 * survey.size)
    if not stands or (strict and not plain):
        raise GaitwrightError("no pair of legs reaches the ground, so it does not look like an animal")
    if 2 * len(pairs) < len(found):
        doubts.append("Legs: a chain that reaches the ground has no twin on the other side, and was left out")

    sprawled = np.mean([limbs.is_sprawled(survey, chain) for pair in pairs for chain in pair]) >= 0.5
    legs: list[Values] = [
        {"side": side, "pair": number}
        | limbs.leg_role(survey, chain, number == 0 and len(pairs) > 1, bool(sprawled), chain in given["legs"].values())
        for number, pair in enumerate(pairs)
        for side, chain in zip((1, -1), pair, strict=True)
    ]
    _mark_reversed(survey, legs, doubts)
    tips = {leg["bones"][-1]: limbs.contact_point(survey, leg) for leg in legs}
    ground = min(_standing_level(survey, leg, tips[leg["bones"][-1]]) for leg in legs)
    arms = _arms(survey, others, pairs, ground)
    roles = _axial_roles(survey, pairs, arms, ground, given, doubts)
    names = survey.skeleton.names
    roles |= {"legs": legs, "arms": [[names[bone] for bone in arm] for arm in arms]}
    tips = _chain_tips(survey, roles) | tips
    middle = np.array([0.0, np.mean([survey.heads[pair[0][0], 1] for pair in (pairs[0], pairs[-1])]), ground])
    placed = {name: (tip @ turn + origin).tolist() for name, tip in tips.items()}
    return roles | {
        "turn": turn.tolist(),
        "origin": (middle @ turn + origin).tolist(),
        "tips": placed,
        "doubts": doubts,
    }


def _mark_reversed(survey: Survey, legs: list[Values], doubts: list[str]) -> None:
    """Simple rigs hide the thigh and upper arm in the body, so their one joint is a hock or a wrist."""
    bends = [limbs.wrong_way_bend(survey, leg) for leg in legs]
    for leg, bend in zip(legs, bends, strict=True):
        leg["reversed"] = bool(bend > _CLEAR_KNEE or (len(legs) > 2 and min(bends) > _PLAIN_KNEE))
        if bend > _PLAIN_KNEE and not leg["reversed"]:
            doubts.append(f"Legs: {leg['bones'][1]!r} is bent backwards at rest, and will bend the usual way")


def _standing_level(survey: Survey, leg: Values, contact: Array) -> float:
    """Legs that are splayed at rest, as in mocap skeletons, reach lower once they stand plumb."""
    span = contact - survey.heads[survey.skeleton.index(leg["bones"][0])]
    splayed = not leg["sprawled"] and abs(span[0]) > 0.17 * abs(span[2])
    return float(contact[2] + splayed * (abs(span[2]) - np.hypot(span[0], span[2])))


def _arms(
    survey: Survey, others: list[list[int]], pairs: list[tuple[list[int], list[int]]], ground: float
) -> list[list[int]]:
    height = survey.heads[pairs[0][0][0], 2] - ground
    arms = []
    for chain in others if len(pairs) == 1 else ():
        far = max(survey.family(chain[0]), key=lambda bone: float(norm(survey.heads[bone] - survey.heads[chain[0]])))
        chain = survey.path(chain[0], far)
        spans = norm(np.diff(survey.heads[chain], axis=0))
        if len(chain) > 2 and spans.sum() > 0.35 * height:
            first = int(np.argmax(spans[:-1] + spans[1:]))
            arms.append(chain[first : first + 2])
    return [chain for pair in limbs.paired(survey, arms)[:1] for chain in pair]


def _axial_roles(
    survey: Survey,
    pairs: list[tuple[list[int], list[int]]],
    arms: list[list[int]],
    ground: float,
    given: Values,
    doubts: list[str],
) -> Values:
    lefts, names = [pair[0] for pair in pairs], survey.skeleton.names
    root = given.get("root", [bone for bone in [axis.root_of(survey, lefts, ground)] if bone is not None])
    trunk = given.get("trunk") or axis.trunk_of(survey, lefts, arms, ground)
    if not trunk:
        raise GaitwrightError("no bone of its trunk was found")
    front = axis.neck_and_head(survey, trunk, upright=len(pairs) == 1) if len(pairs) <= 2 or len(trunk) > 1 else []
    while (
        "trunk" not in given
        and "neck" not in given
        and len(pairs) > 1
        and len(front) > 2
        and survey.heads[front[0], 1] > survey.heads[lefts[0][0], 1]
    ):
        trunk, front = [*trunk, front[0]], front[1:]
    head, neck = given.get("head", front[-1:]), given.get("neck", front[:-1])
    if head and "neck" not in given:
        neck = [bone for bone in survey.skeleton.lineage(head[0])[:0:-1] if bone in front]
    tail = given.get("tail", axis.tail_of(survey, trunk, neck + head, survey.heads[lefts[-1][0]]))
    if not head and "head" not in given and len(pairs) <= 2:
        doubts.append("Head: no bone lies ahead of the trunk on the midline")
    parts = [root, trunk, neck, head, tail, *(chain for pair in pairs for chain in pair), *arms]
    used = [bone for part in parts for bone in part]
    if len(used) != len(set(used)):
        twice = next(bone for bone in used if used.count(bone) > 1)
        raise GaitwrightError(f"bone {names[twice]!r} has two roles")
    root_name, trunk_names, neck_names, head_name, tail_names = ([names[bone] for bone in part] for part in parts[:5])
    single = {"root": next(iter(root_name), None), "head": next(iter(head_name), None)}
    return single | {"trunk": trunk_names, "neck": neck_names, "tails": [tail_names] if tail else []}


def _chain_tips(survey: Survey, roles: Values) -> dict[str, Array]:
    """Where each bone with a role ends, whatever its tail says."""
    index = survey.skeleton.index
    tips: dict[str, Array] = {}
    legs = [[*filter(None, [leg.get("blade")]), *leg["bones"]] for leg in roles["legs"]]
    for chain in (roles["trunk"] + roles["neck"] + [roles["head"]] * bool(roles["head"]), *roles["tails"], *legs):
        tips |= {name: survey.heads[index(below)] for name, below in pairwise(chain)}
        tips[chain[-1]] = survey.end_of(index(chain[-1]))
    for arm in roles["arms"]:
        below = survey.children[index(arm[1])]
        tips |= {
            arm[0]: survey.heads[index(arm[1])],
            arm[1]: survey.heads[below[0]] if below else survey.end_of(index(arm[1])),
        }
    return {name: tip for name, tip in tips.items() if norm(tip - survey.heads[index(name)]) > 1e-4 * survey.size}
