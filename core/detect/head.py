"""Which bone of the chain that leads forward from the trunk is the head. The survey faces -Y."""

from itertools import pairwise

import numpy as np

from ..algebra.vectors import unit
from .survey import Chain, Survey

# Set by trial.
_TO_ONE_SIDE = 0.008  # of the skeleton's size: where an ear or an eye lies
_OVERHANG = 0.5  # of the length of a jaw's skin, that the skull's lies over at the least
_HEAVY = 0.5  # of the heaviest bone's weight, from which the next may be the head instead
_LIMB_END = 0.2  # of the height at which a limb starts
_FACE = 0.3  # of the skeleton's size: how far from the head its ears and eyes start


def up_to_head(survey: Survey, chain: Chain) -> Chain:
    """The chain may run on into a jaw, a horn or an ear, or may have turned into a jaw that hangs beside the head."""
    # Where tails are an importer's guesses, the head's may point back at its ears.
    heads = [bone for bone in survey.children[chain[-1]] if survey.hints(bone, "head") or _has_face(survey, bone)]
    chain = chain + heads[:1]
    for place, bone in enumerate(chain):
        if survey.hints(bone, "head", "skull"):
            return chain[: place + 1]
    for place, (above, bone) in enumerate(pairwise(chain), start=1):
        for other in survey.children[above]:
            if other != bone and _is_skull_beside(survey, other, bone):
                return [*chain[:place], other]
    return chain[: 1 + (_by_skin(survey, chain) if survey.skinned else _by_bones(survey, chain))]


def _by_skin(survey: Survey, chain: Chain) -> int:
    """The heaviest bone, unless that is a jaw, an ear or a neck with a mane."""

    def weight(bone: int) -> float:
        branches = [child for child in survey.children[bone] if child not in chain and not _is_limb(survey, child)]
        return survey.weights[bone] + sum(survey.weights[survey.family(child)].sum() for child in branches)

    weights = list(map(weight, chain))
    place = int(np.argmax(weights))
    if _has_face(survey, chain[place]):
        return place
    for earlier in reversed(range(place)):
        if _has_face(survey, chain[earlier]) or _overhangs(survey, chain[earlier], chain[place]):
            return earlier
    if place + 1 < len(chain) and not _overhangs(survey, chain[place], chain[place + 1]):
        onward = unit(survey.middles[chain[place + 1]] - survey.heads[chain[place + 1]])
        is_like_a_head = weights[place + 1] > _HEAVY * weights[place] and -onward[1] > abs(onward[2]) / 2
        is_like_a_head &= survey.weights[chain[place]] > _HEAVY * weights[place]  # or its branches would stay behind
        return place + int(is_like_a_head or _has_face(survey, chain[place + 1]))
    return place


def _is_limb(survey: Survey, bone: int) -> bool:
    """Forelegs may hang from the neck."""
    floor = survey.vertices[:, 2].min()
    lowest = min(map(survey.lowest, survey.family(bone)))
    return bool(lowest - floor < _LIMB_END * (survey.heads[bone, 2] - floor))


def _by_bones(survey: Survey, chain: Chain) -> int:
    """The bone with a face, or else the last of those that run end to end."""
    faced = [place for place, bone in enumerate(chain) if _has_face(survey, bone)]
    breaks = [place for place, bone in enumerate(chain[1:]) if survey.true_tails and not survey.continues(bone)]
    return min([*faced[-1:], *breaks], default=len(chain) - 1)


def _has_face(survey: Survey, bone: int) -> bool:
    """Ears, eyes or horns hang from it to both sides."""
    floor = survey.heads[bone, 2] - _TO_ONE_SIDE * survey.size
    parts = [survey.middles[survey.family(child)].mean(0) for child in survey.children[bone]]
    across = [x for x, y, z in parts if z > floor and abs(y - survey.heads[bone, 1]) < _FACE * survey.size]
    return bool(across) and min(-min(across), max(across)) > _TO_ONE_SIDE * survey.size


def _overhangs(survey: Survey, skull: int, jaw: int) -> bool:
    upper = survey.skin_of([skull])
    lower = survey.skin_of(survey.family(jaw))
    if not (len(upper) and len(lower)):
        return False
    front = lower[:, 1].min()
    covers = upper[:, 1].min() < front + (1 - _OVERHANG) * np.ptp(lower[:, 1])
    return bool(covers and upper[:, 2].mean() > lower[:, 2].mean())


def _is_skull_beside(survey: Survey, other: int, bone: int) -> bool:
    if abs(survey.middles[other, 0]) > _TO_ONE_SIDE * survey.size or _has_face(survey, bone):
        return False
    is_above = survey.middles[other, 2] > survey.middles[bone, 2]
    is_marked = survey.hints(other, "head", "skull") or _has_face(survey, other)
    is_heavy = survey.weights[other] >= _HEAVY * survey.weights[bone]
    return bool(is_above and is_marked and is_heavy) or (_overhangs(survey, other, bone) and not survey.children[bone])
