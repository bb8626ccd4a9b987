"""Finding the chains that hang from the body's sides. The survey's midplane is x = 0."""

from itertools import pairwise

import numpy as np

from ..algebra.vectors import Array, distance_to_segment, mirrored, norm, unit
from .survey import Chain, Pair, Survey

# Set by trial. In sizes of the skeleton:
_ON_MIDLINE = 0.0048
_OFF_MIDLINE = 0.024
_TWIN_GAP = 0.15  # between a chain and its twin's mirror image
_TWIN_JOINTS = 0.08  # and between each joint and its twin's
_SAME_FOOT = 0.02  # between the ends of two chains that are one leg
_SAME_LEVEL = 0.01
_NO_LENGTH = 1e-3
# In heights of the body:
_LOOSE_FOOT = 0.2  # a short chain that lies below this is a foot
_FOOTLESS_END = 0.15  # a leg that ends above this lacks its foot
_FOOTLESS_GAP = 0.3  # as does one whose last bone starts this far from it
_LOWEST_HIP = 0.3
# In heights of the limb:
_GROUNDED = 0.2
_TOE_LEVEL = 0.2  # what lies all below this may be a toe
_CLOVEN_LEVEL = 0.07  # below this, a fork into only two is toes as well
_ABREAST = 0.03  # between two toes that start side by side
# Others:
_BODY_PERCENTILE = 75  # of the central bones' heights, which is taken for the body's
_FOOT_REACH = 0.5  # of a leg's length, to a foot that is parented elsewhere
_END_IN_ORDER = 0.01  # how much a chain's end counts beside its top, in sorting from the front
_END_IN_GAP = 0.2  # and in matching it to a twin
_STRAIGHT = 0.01  # radians
_LOOSE_FOOT_BONES = 2  # at most
_LONGEST_LEG = 6  # bones, where it is followed on past its lowest
_STEEP = 0.8  # of its length, that a leg of one bone drops
_BESIDE = 0.5  # of that drop: a lone bone so near a jointed leg only helps it
_FULL_LEG = 4  # bones


def is_central(survey: Survey) -> Array:
    """A bone is lateral if it and all that hangs from it lie to one side."""
    across = survey.heads[:, 0]
    families = [across[survey.family(bone)] for bone in range(len(across))]
    one_sided = [xs.min() * xs.max() > 0 and np.abs(xs).max() > _OFF_MIDLINE * survey.size for xs in families]
    central = ~np.array(one_sided) | (np.abs(across) < _ON_MIDLINE * survey.size)
    # Stubs that fan out to both sides from one point start on the midline, even if the artist's hand missed it.
    leads = np.array([xs.mean() for xs in families])
    orphans = [bone for bone, parent in enumerate(survey.skeleton.parents) if parent < 0]
    for siblings in (orphans, *survey.children):
        if len(siblings) > 1:
            together = norm(survey.heads[siblings][:, None] - survey.heads[siblings]) < _NO_LENGTH * survey.size
            central[siblings] |= (together & (np.outer(leads[siblings], leads[siblings]) < 0)).any(1)
    return np.asarray(central)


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
    chains = [chain for chain in chains if not is_foot(chain)]
    _attach_feet(survey, [chain for chain in chains if len(chain) > 1], feet, ground, height)
    standing: list[Chain] = []
    for chain in sorted(filter(stands, chains), key=lambda chain: (-survey.weights[chain].sum(), -len(chain))):
        if len(chain) > 1 and not any(_end_together(survey, chain, other) for other in standing):
            standing.append(chain)
    standing += [chain for chain in chains if len(chain) == 1 and stands(chain) and _is_peg(survey, chain[0], standing)]
    return standing, [chain for chain in chains if chain not in standing]


def paired(survey: Survey, chains: list[Chain], trim: bool = False) -> list[Pair]:
    """From -Y to +Y. A chain with no partner is left out. With `trim`, so is a bone that has none."""
    lefts = [chain for chain in chains if survey.heads[chain, 0].mean() > 0]
    rights = [chain for chain in chains if survey.heads[chain, 0].mean() < 0]
    options = [(left, right, Pair(left, right)) for left in lefts for right in rights]
    if trim:
        options = [(left, right, _matched(survey, pair)) for left, right, pair in options]
    pairs = []
    for left, right, pair in sorted(options, key=lambda option: _twin_gap(survey, option[2])):
        if left in lefts and right in rights and _twin_gap(survey, pair) < _TWIN_GAP * survey.size:
            lefts.remove(left)
            rights.remove(right)
            pairs.append(pair)
    return sorted(pairs, key=lambda pair: survey.heads[[pair.left[0], pair.left[-1]], 1] @ [1.0, _END_IN_ORDER])


def _twin_gap(survey: Survey, pair: Pair) -> float:
    left, right = (survey.heads[[chain[0], chain[-1]]] for chain in pair)
    return float(norm(mirrored(left) - right) @ [1.0, _END_IN_GAP])


def _matched(survey: Survey, pair: Pair) -> Pair:
    """The longer chain without the stubs, twist bones or end markers that its twin lacks."""
    short, long = sorted(pair, key=len)
    gaps = norm(mirrored(survey.heads[long])[:, None] - survey.heads[short])
    kept = list(range(len(long)))
    while len(kept) > len(short):
        kept.pop(int(gaps[kept].min(1).argmax()))
    run = [long[place] for place in kept]
    if np.diagonal(gaps[kept]).max() > _TWIN_JOINTS * survey.size:
        return pair
    return Pair(short, run) if short is pair.left else Pair(run, short)


def _end_together(survey: Survey, chain: Chain, other: Chain) -> bool:
    """As the copies of a leg do that a rig keeps for IK and FK."""
    ends = survey.heads[[chain[-1], other[-1]]]
    return bool(ends[0, 0] * ends[1, 0] > 0 and norm(ends[0] - ends[1]) < _SAME_FOOT * survey.size)


def _is_peg(survey: Survey, bone: int, jointed: list[Chain]) -> bool:
    """Whether this one bone is a whole leg."""
    span = survey.end_of(bone) - survey.heads[bone]
    drop = survey.heads[bone, 2] - survey.lowest(bone)
    joints = survey.heads[[each for chain in jointed for each in chain]]
    is_apart = (norm((joints - survey.heads[bone])[:, :2]) > _BESIDE * drop).all()
    return bool(-span[2] > _STEEP * norm(span) and is_apart)


def _attach_feet(survey: Survey, chains: list[Chain], feet: list[int], ground: float, height: float) -> None:
    """Lengthens each chain that lacks a foot by the nearest one."""
    for chain in (chain for chain in chains if len(chain) > 2):
        halfway = (survey.heads[chain[-2]] + survey.heads[feet]) / 2
        if (norm(halfway - survey.heads[chain[-1]]) < _NO_LENGTH * survey.size).any():
            chain.pop()  # the second half of a split bone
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
        are_abreast = len(toes) == 2 and np.ptp(survey.heads[toes, 1:], axis=0).max() < _ABREAST * rise
        if len(toes) > 2 or (len(toes) == 2 and heights[bone] < (_TOE_LEVEL if are_abreast else _CLOVEN_LEVEL) * rise):
            return chain[: place + 1]
    while survey.children[chain[-1]] and len(chain) < _LONGEST_LEG:
        chain.append(survey.furthest(survey.children[chain[-1]], chain[-1]))
    if len(chain) > 1 and _lies_within(survey, chain[-1], chain[-2]):
        chain.pop()
    return _without_twist_bones(survey, chain)


def _lies_within(survey: Survey, bone: int, parent: int) -> bool:
    """As a twist bone does."""
    tails = survey.skeleton.tails
    ends = np.array([survey.heads[bone], tails[bone]])
    return bool(distance_to_segment(ends, survey.heads[parent], tails[parent]).max() < _NO_LENGTH * survey.size)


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
