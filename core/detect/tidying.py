"""Mending what exporters do to a hierarchy, before anything is read from it."""

from dataclasses import replace

import numpy as np

from ..algebra.vectors import Array, angle_between, distance_to_segment, norm
from ..body.skeleton import Skeleton
from .survey import Chain, Survey
from .symmetry import midplane

# Set by trial.
_SAME_PLACE = 1e-3  # of the skeleton's size
_ASTRAY = 0.1  # of the skeleton's size, from the bone above
_TO_ONE_SIDE = 0.012  # of the skeleton's size
_LOOSE_SHARE = 0.5  # of the bones, that have no relatives in a skeleton that has lost its hierarchy
_FEWEST_LOOSE = 8
_AIMED = np.radians(1.0)  # between a bone and the line to the next joint


def tidied(survey: Survey) -> Survey:
    return _rejoined(_without_strays(survey))


def _without_strays(survey: Survey) -> Survey:
    """glTF keeps no rest position for a bone that holds no skin, so one in mid-chain may lie at the origin."""
    if not survey.skinned:
        return survey
    skeleton = survey.skeleton

    def is_stray(bone: int) -> bool:
        lineage = skeleton.lineage(bone)
        holders = [above for above in lineage if survey.weights[above] > 0]
        if not holders or holders[0] == bone or survey.weights[lineage[-1]] > 0:
            return False
        from_top, from_holder = norm(survey.heads[[lineage[-1], holders[0]]] - survey.heads[bone]) / survey.size
        return bool(from_top < _SAME_PLACE and from_holder > _ASTRAY)

    kept = [bone for bone in range(len(skeleton)) if not is_stray(bone)]
    if len(kept) == len(skeleton):
        return survey
    place = np.full(len(skeleton), -1)
    place[kept] = np.arange(len(kept))
    parents = [next((int(place[up]) for up in skeleton.lineage(bone)[1:] if place[up] >= 0), -1) for bone in kept]
    pinned = frozenset(int(place[bone]) for bone in skeleton.pinned if place[bone] >= 0)
    fewer = Skeleton(survey.names_of(kept), tuple(parents), skeleton.heads[kept], skeleton.tails[kept], pinned)
    lowest = None if survey.lowest_in_motion is None else survey.lowest_in_motion[kept]
    return Survey(fewer, survey.vertices, place[survey.owners], survey.weights[kept], lowest)


def _rejoined(survey: Survey) -> Survey:
    """Deform bones that were exported without the rest of their rig have no parents, or all have the same one."""
    parents = list(survey.skeleton.parents)
    commonest = max(set(parents), key=parents.count)
    loose = [bone for bone, parent in enumerate(parents) if parent == commonest]
    lone = sum(not survey.children[bone] for bone in loose)
    if lone < max(_FEWEST_LOOSE, _LOOSE_SHARE * len(parents)):
        return survey
    chains = _aimed_chains(survey, loose)
    plane = midplane(survey)
    off_plane = np.abs((survey.heads - plane.centre) @ plane.normal) > _TO_ONE_SIDE * survey.size
    spine = max(chains, key=lambda chain: (not off_plane[chain].any(), len(chain) > 1, -_off_centre(survey, chain)))
    ends = survey.heads.copy()
    for chain in chains:
        ends[chain[:-1]] = survey.heads[chain[1:]]
        for above, bone in zip(chain, chain[1:], strict=False):
            parents[bone] = above
    for top, parent in _grafts(survey, ends, spine, [chain for chain in chains if chain != spine]).items():
        parents[top] = parent
    return replace(survey, skeleton=replace(survey.skeleton, parents=tuple(parents)))


def _off_centre(survey: Survey, chain: Chain) -> float:
    return float(norm(survey.heads[chain] - survey.heads.mean(0)).min())


def _aimed_chains(survey: Survey, loose: list[int]) -> list[Chain]:
    """An importer guesses a bone's length, but keeps its direction: it still points at the next joint."""
    heads = survey.heads[loose]
    spans = survey.skeleton.tails[loose] - heads
    offsets = heads - heads[:, None]
    distances = norm(offsets)
    aimed = (angle_between(spans[:, None], offsets) < _AIMED) & (distances > _SAME_PLACE * survey.size)
    # Where several bones start at one joint, the one that runs on straightest continues the chain.
    costs = distances + _SAME_PLACE * survey.size * angle_between(spans[:, None], spans)
    chain_of = {bone: [bone] for bone in loose}
    for row, column in sorted(np.argwhere(aimed).tolist(), key=lambda link: costs[link[0], link[1]]):
        upper = chain_of[loose[row]]
        lower = chain_of[loose[column]]
        is_nearest = distances[row, column] < distances[row, aimed[row]].min() + _SAME_PLACE * survey.size
        if is_nearest and upper is not lower and upper[-1] == loose[row] and lower[0] == loose[column]:
            upper += lower
            chain_of |= dict.fromkeys(lower, upper)
    return [chain for bone, chain in chain_of.items() if chain[0] == bone]


def _grafts(survey: Survey, ends: Array, spine: Chain, others: list[Chain]) -> dict[int, int]:
    """A parent for each chain's top. The tree grows from the spine, by the nearest chain first."""
    heads = survey.heads
    tops = heads[[chain[0] for chain in others]].reshape(-1, 3)
    gaps = distance_to_segment(tops[:, None], heads, ends)
    plane = midplane(survey)
    sides = np.zeros(len(heads))
    for chain in others:
        across = ((heads[chain] - plane.centre) @ plane.normal).mean()
        sides[chain] = np.sign(across) * (abs(across) > _TO_ONE_SIDE * survey.size)
    # What lies to one side carries only what lies to that side.
    gaps[(sides != 0) & (sides != sides[[chain[0] for chain in others]][:, None])] = np.inf
    joined = list(spine)
    waiting = list(range(len(others)))
    grafts = {}
    while waiting:
        near = gaps[np.ix_(waiting, joined)]
        row, column = np.unravel_index(near.argmin(), near.shape)
        chain = others[waiting.pop(row)]
        grafts[chain[0]] = joined[column]
        # Nothing hangs from a lone helper, such as a breast or a pelvic wing.
        joined += chain if len(chain) > 1 else []
    return grafts
