"""How an animal moves unless told otherwise: as its species does, or as the species that is built most like it."""

from functools import cache

import numpy as np

from ..algebra.vectors import Array, norm
from ..body.body import Body
from ..body.traits import Habits
from ..habits.catalogue import gaits_for
from .catalogue import load_species, species_names
from .creature import blueprint_of
from .form import Species

# Set by trial.
_STANCE_WEIGHT = 10  # how much more the number of legs and their sprawl count than a proportion
_TRUNK_DISCOUNT = 3  # how much less the trunk's length counts
_VISIBLE_LEG = 0.7  # of the true hip height, where a rig hides the thigh and upper arm in the body


def habits_of(body: Body, own: Habits | None) -> Habits:
    """`own` are those of its species, if it has one."""
    if own is not None:
        return own
    habits = nearest_species(body).habits
    if set(habits.gaits) <= set(gaits_for(len(body.legs))):
        return habits
    return Habits(habits.style, ["walk"], [])


def nearest_species(body: Body) -> Species:
    own = _proportions(body)
    return load_species(min(species_names(), key=lambda name: float(norm(_reference(name) - own))))


@cache
def _reference(name: str) -> Array:
    return _proportions(blueprint_of(load_species(name)).body())


def _proportions(body: Body) -> Array:
    """Size-free measures that tell walkers apart: leg count and stance, then the legs' and trunk's proportions."""
    leg = body.legs[0]
    hind = body.joints(leg)
    fore = body.joints(body.legs[-1])
    height = body.hip_height
    if leg.reversed:
        height = height / _VISIBLE_LEG
        hind = np.vstack([hind[:1], hind])
        fore = np.vstack([fore[:1], fore])
    stance = [
        _STANCE_WEIGHT * np.log(len(body.legs)),
        _STANCE_WEIGHT if leg.sprawled else 0,
        body.leg_length(leg) / body.hip_height,
    ]
    sole = float(norm(hind[-1] - hind[-1 - leg.foot_bones]))
    trunk = np.ptp(body.girdles[:, 1]) / _TRUNK_DISCOUNT
    lengths = np.array([hind[1, 2], hind[2, 2], fore[1, 2], fore[2, 2], sole, trunk])
    return np.concatenate([stance, lengths / height])
