"""The centre of mass, from the roles of the bones."""

from functools import lru_cache

import numpy as np

from ..algebra.vectors import Array, norm
from ..body.body import Body
from .pose import Pose

# Round figures for a running mammal. Parts that a body lacks are shared out among the rest.
_TRUNK = 0.66
_NECK = 0.06
_HEAD = 0.06
_TAILS = 0.01
_LEGS = 0.21
_LEG_TAPER = 0.35  # each leg bone weighs this much of the one above


@lru_cache(maxsize=8)
def bone_masses(body: Body) -> Array:
    """Each bone's share of the body's mass."""
    lengths = norm(body.skeleton.tails - body.skeleton.heads) + 1e-9
    masses = np.zeros(len(lengths))
    head = [] if body.head is None else [body.head]
    trailing = [bone for tail in body.tails for bone in tail]
    for bones, share in ((list(body.trunk), _TRUNK), (list(body.neck), _NECK), (head, _HEAD), (trailing, _TAILS)):
        masses[bones] += share * lengths[bones] / lengths[bones].sum()
    for leg in body.legs:
        taper = _LEG_TAPER ** np.arange(len(leg.bones))
        masses[list(leg.bones)] += _LEGS / len(body.legs) * taper / taper.sum()
    return masses / masses.sum()


def centre_of_mass(body: Body, pose: Pose) -> Array:
    """(samples, 3), with each bone's mass at its middle."""
    masses = bone_masses(body)
    moments = masses[:, None] * (body.skeleton.tails - body.skeleton.heads) / 2
    return masses @ pose.heads + np.einsum("sbij,bj->si", pose.rotations, moments)
