"""Finding the chains that hang from the body's sides. The survey's midplane is x = 0."""

from itertools import pairwise

import numpy as np

from ..algebra.vectors import Array, norm, unit
from .survey import Chain, Pair, Survey

# Set by trial. In sizes of the skeleton:
_ON_MIDLINE = 0.0048
_OFF_MIDLINE = 0.024
_TWIN_GAP = 0.15  # between a chain and its twin's mirror image
_SAME_LEVEL = 0.01
_NO_LENGTH = 1e-3
# In heights of the body:
_LOOSE_FOOT = 0.2  # a short chain that lies below this is a foot
_FOOTLESS_END = 0.15  # a leg that ends above this lacks its foot
_FOOTLESS_GAP = 0.3  # as does one whose last bone starts this far from it
_LOWEST_HIP = 0.3
_SHORTEST_ARM = 0.35
# In heights of the limb:
_GROUNDED = 0.2
_TOE_LEVEL = 0.2  # what lies all below this may be a toe
_CLOVEN_LEVEL = 0.07  # below this, a fork into only two is toes as well
# Others:
_BODY_PERCENTILE = 75  # of the central bones' heights, which is taken for the body's
_FOOT_REACH = 0.5  # of a leg's length, to a foot that is parented elsewhere
_END_IN_ORDER = 0.01  # how much a chain's end counts beside its top, in sorting from the front
_END_IN_GAP = 0.2  # and in matching it to a twin
_STRAIGHT = 0.01  # radians
_LOOSE_FOOT_BONES = 2  # at most
_LONGEST_LEG = 6  # bones, where it is followed on past its lowest
_FULL_LEG = 4  # bones


def is_central(survey: Survey) -> Array:
    """A bone is lateral if it and all that hangs from it lie to one side."""
    across = survey.heads[:, 0]
    families = [across[survey.family(bone)] for bone in range(len(across))]
    one_sided = [xs.min() * xs.max() > 0 and np.abs(xs).max() > _OFF_MIDLINE * survey.size for xs in families]
    return np.asarray(~np.array(one_sided) | (np.abs(across) < _ON_MIDLINE * survey.size))


def side_chains(survey: Survey) -> tuple[list[Chain], list[Chain]]:
    """The chains that stand on the ground, each ending in any foot that is parented elsewhere; and the other chains."""
    central = is_central(survey)
    parents = survey.skeleton.parents
    tops = [bone for bone in np.flatnonzero(~central).tolist() if parents[bone] < 0 or central[parents[bone]]]
    chains = [_down_from(survey, top) for top in tops]
    ground = min((survey.lowest(bone) for chain in chains for bone in chain), default=0.0)
    height = float(np.percentile(survey.heads[central, 2], _BODY_PERCENTILE)) - ground if central.any() else survey.size

    def is_foot(chain: Chain) -> bool:
        return survey.heads[chain, 2].max() - ground < _LOOSE_FOOT * height and len(chain) <= _LOOSE_FOOT_BONES

    def stands(chain: Chain) -> bool:
        top = survey.heads[chain, 2].max() - ground
        if survey.lowest_in_motion is None:
            low = survey.bottom_of(chain) - ground
        else:
            low = survey.lowest_in_motion[survey.family(chain[-1]) + chain].min()
        return bool(low < _GROUNDED * top and top > _LOWEST_HIP * height)

    feet = [chain[0] for chain in chains if is_foot(chain)]
    chains = [chain for chain in chains if not is_foot(chain) and len(chain) > 1]
    _attach_feet(survey, chains, feet, ground, height)
    standing = [chain for chain in chains if stands(chain)]
    return standing, [chain for chain in chains if chain not in standing]


def paired(survey: Survey, chains: list[Chain]) -> list[Pair]:
    """From -Y to +Y. A chain with no partner is left out."""
    lefts = [chain for chain in chains if survey.heads[chain, 0].mean() > 0]
    rights = [chain for chain in chains if survey.heads[chain, 0].mean() < 0]
    lefts.sort(key=lambda chain: survey.heads[chain[0], 1] + _END_IN_ORDER * survey.heads[chain[-1], 1])
    pairs = []
    for left in lefts:
        image = survey.heads[[left[0], left[-1]]] * [-1, 1, 1]
        gaps = [float(norm(survey.heads[[right[0], right[-1]]] - image) @ [1.0, _END_IN_GAP]) for right in rights]
        if gaps and min(gaps) < _TWIN_GAP * survey.size:
            pairs.append(Pair(left, rights.pop(int(np.argmin(gaps)))))
    return pairs


def arms_among(survey: Survey, chains: list[Chain], legs: Pair, ground: float) -> list[Chain]:
    """A biped's upper arm and forearm, left and then right; or none."""
    height = survey.heads[legs.left[0], 2] - ground
    arms = []
    for top, *_ in chains:
        chain = survey.path(top, _furthest(survey, survey.family(top), top))
        spans = norm(np.diff(survey.heads[chain], axis=0))
        if len(chain) > 2 and spans.sum() > _SHORTEST_ARM * height:
            first = int(np.argmax(spans[:-1] + spans[1:]))
            arms.append(chain[first : first + 2])
    pairs = paired(survey, arms)
    return list(pairs[0]) if pairs else []


def _attach_feet(survey: Survey, chains: list[Chain], feet: list[int], ground: float, height: float) -> None:
    """Lengthens each chain that lacks a foot by the nearest one."""
    gaps = [
        (float(norm(survey.end_of(chain[-1]) - survey.heads[foot])), chain, foot) for chain in chains for foot in feet
    ]
    free = set(feet)
    for gap, chain, foot in sorted(gaps):
        has_one = chain[-1] not in survey.family(chain[0])
        if foot in free and not has_one and gap < _FOOT_REACH * survey.length_of(chain):
            free.remove(foot)
            end = survey.heads[chain[-1]]
            if end[2] - ground > _FOOTLESS_END * height or norm(end - survey.heads[foot]) > _FOOTLESS_GAP * height:
                chain.append(foot)


def _down_from(survey: Survey, top: int) -> Chain:
    """To the lowest bone, stopping where the chain fans out into toes."""

    def lowness(bone: int) -> tuple[int, int]:
        return round(survey.lowest(bone) / survey.size / _SAME_LEVEL), -len(survey.path(top, bone))

    bottom = min(survey.family(top), key=lowness)
    chain = survey.path(top, bottom)
    heights = survey.heads[:, 2] - survey.lowest(bottom)
    rise = heights[chain].max()
    for place, bone in enumerate(chain[2:], start=2):
        toes = [child for child in survey.children[bone] if heights[survey.family(child)].max() < _TOE_LEVEL * rise]
        if len(toes) > 2 or (len(toes) == 2 and heights[bone] < _CLOVEN_LEVEL * rise):
            return chain[: place + 1]
    while survey.children[chain[-1]] and len(chain) < _LONGEST_LEG:
        chain.append(_furthest(survey, survey.children[chain[-1]], chain[-1]))
    return _without_twist_bones(survey, chain)


def _furthest(survey: Survey, bones: list[int], start: int) -> int:
    return max(bones, key=lambda bone: float(norm(survey.heads[bone] - survey.heads[start])))


def _without_twist_bones(survey: Survey, chain: Chain) -> Chain:
    """Nor any of no length. A straight run stays unless the leg is bent elsewhere and long enough without it."""
    shortest = _NO_LENGTH * survey.size
    kept = [bone for bone, below in pairwise(chain) if norm(survey.heads[below] - survey.heads[bone]) > shortest]
    kept.append(chain[-1])
    directions = unit(np.diff(survey.heads[kept], axis=0))
    bent = [True, *(norm(np.diff(directions, axis=0)) > _STRAIGHT), True]
    fewer = [bone for bone, is_bent in zip(kept, bent, strict=False) if is_bent]
    enough = _FULL_LEG - 1 if len(kept) > _FULL_LEG else _FULL_LEG
    return fewer if len(fewer) >= enough else kept
