"""How long a step each leg can take."""

from functools import lru_cache

import numpy as np

from ....algebra.vectors import Array, norm
from ....body.body import Body
from ....errors import GaitwrightError
from ....solve.linkage import Linkage, linkages_of

# Set by trial.
_UPRIGHT_STEP = 1.06  # the longest stance, over the leg's height
_BIPED_STEP = 0.85  # of that
_SPRAWLED_REACH = 0.94  # of the leg's length
_SHORTEST_SPRAWLED_STEP = 0.25  # likewise
_LOWEST_LEG_TOP = 0.02  # hip heights


@lru_cache(maxsize=8)
def longest_steps(body: Body) -> Array:
    """How far each leg can carry the body in one stance."""
    return np.array([_longest_step(body, linkage) for linkage in linkages_of(body)])


def _longest_step(body: Body, linkage: Linkage) -> float:
    leg = linkage.leg
    if not np.allclose(norm(linkage.hinges), 1.0):
        raise GaitwrightError(f"Leg {leg.name} hangs dead straight and has no way to fold. Move its knee out")
    if leg.sprawled:
        across, along, down = linkage.rest_chord
        room = np.sqrt(max((_SPRAWLED_REACH * linkage.full_length) ** 2 - across**2 - down**2, 0.0)) - abs(along)
        return float(max(2 * room, _SHORTEST_SPRAWLED_STEP * linkage.full_length))
    height = body.skeleton.heads[leg.top, 2]
    if height < _LOWEST_LEG_TOP * body.hip_height:
        raise GaitwrightError(f"The top of leg {leg.name} is on or below the ground. Move it up")
    return float(_UPRIGHT_STEP * height * (1 if len(body.legs) > 2 else _BIPED_STEP))
