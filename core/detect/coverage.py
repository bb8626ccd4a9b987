"""Whether a skin covers its animal. One that does not, such as a head or a saddle, is no evidence of its shape."""

from dataclasses import replace

import numpy as np

from ..algebra.vectors import Array, distance_to_segment
from ..body.roles import Roles
from ..errors import GaitwrightError
from .body import detect
from .survey import Survey

# Set by trial.
_LEAST_WEIGHTED = 0.3  # of the bones: with fewer, the skin cannot follow the animal's shape wherever it lies
_FURTHEST_SKIN = 0.2  # of the skeleton's size, from any bone
_LOW_ROOT = 0.3  # of the skeleton's height
_MARGIN = 0.02  # of the skeleton's size, around the skin that each bone holds


def covers(skinned: Survey, bare: Survey, corrections: object) -> bool:
    """`bare` is the same armature as it would be surveyed with no mesh."""
    weighted = {name for name, weight in zip(skinned.skeleton.names, skinned.weights, strict=True) if weight > 0}
    unweighted = [name for name in bare.skeleton.names if name not in weighted]
    if not unweighted:
        return True
    try:
        roles = detect(bare, corrections)
    except GaitwrightError:
        return len(weighted) >= _LEAST_WEIGHTED * len(bare.skeleton)
    # Helpers such as IK targets have no weights either, so only the bones of the anatomy count.
    anatomy = _anatomy(roles)
    if np.mean([name in weighted for name in anatomy]) < _LEAST_WEIGHTED:
        return False
    lowest, highest = _boxes(skinned, _MARGIN * bare.size)
    for bone in map(bare.skeleton.index, set(anatomy) - weighted):
        if weighted.intersection(bare.names_of(bare.family(bone))):
            continue  # a root or a helper, wherever it lies
        middle = (bare.heads[bone] + bare.end_of(bone)) / 2
        is_inside = ((lowest < middle) & (middle < highest)).all(1).any()
        if not is_inside and not _may_only_mark_an_end(bare, bone, weighted, lowest[:, 2].min()):
            return False
    return True


def with_nearest_skin(bare: Survey, points: Array) -> Survey:
    """As if each point of a mesh that lacks weights belonged to the nearest bone."""
    gaps = np.empty((len(bare.skeleton), len(points)))
    for bone, head in enumerate(bare.heads):
        ends = [bare.end_of(bone)] if bare.true_tails or not bare.children[bone] else bare.heads[bare.children[bone]]
        gaps[bone] = np.min([distance_to_segment(points, head, end) for end in ends], axis=0)
    # A root on the ground would take the belly, or the feet.
    tops = [bone for bone, parent in enumerate(bare.skeleton.parents) if parent < 0 and bare.children[bone]]
    low = bare.heads[:, 2].min() + _LOW_ROOT * np.ptp(bare.heads[:, 2])
    gaps[[top for top in tops if bare.heads[top, 2] < low]] = np.inf
    near = gaps.min(0) < _FURTHEST_SKIN * bare.size
    owners = gaps.argmin(0)[near]
    weights = np.bincount(owners, minlength=len(bare.skeleton)).astype(float)
    return replace(bare, vertices=points[near], owners=owners, weights=weights)


def _may_only_mark_an_end(survey: Survey, bone: int, weighted: set[str], skin_bottom: float) -> bool:
    """Many rigs finish a chain with a bone that sticks out of the skin. A head or a foot is no such bone."""
    parent = survey.skeleton.parents[bone]
    if survey.children[bone] or parent < 0 or survey.skeleton.names[parent] not in weighted:
        return False
    is_head = survey.hints(bone, "head") and not survey.hints(parent, "head")
    is_foot = survey.true_tails and survey.heads[bone, 2] > skin_bottom > survey.end_of(bone)[2]
    return not (is_head or is_foot)


def _anatomy(roles: Roles) -> list[str]:
    chains = [roles.spine, *roles.tails, *(leg.bones for leg in roles.legs)]
    return [name for chain in chains for name in chain]


def _boxes(survey: Survey, margin: float) -> tuple[Array, Array]:
    """The corners of a box around each bone's skin."""
    parts = [survey.vertices[survey.owners == bone] for bone in np.unique(survey.owners)]
    lowest = np.array([part.min(0) - margin for part in parts])
    highest = np.array([part.max(0) + margin for part in parts])
    return lowest, highest
