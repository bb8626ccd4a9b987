"""How an animal moves unless told otherwise: as its species does, or as the species that is built most like it."""

from functools import cache

import numpy as np

from ..algebra.vectors import Array, norm
from ..body.body import Body
from ..body.traits import Habits
from ..habits.catalogue import gaits_for
from ..settings import Values
from .catalogue import load_species, species_names
from .creature import blueprint_of
from .form import Species


def habits_table(species: Species) -> Values:
    return {"style": species.walk, "gaits": species.gaits, "changes": species.changes}


def habits_of(body: Body, stored: Values | None) -> Habits:
    if stored:
        return Habits(**stored)
    habits = Habits(**habits_table(nearest_species(body)))
    fitting = gaits_for(len(body.legs))
    return habits if set(habits.gaits) <= set(fitting) else Habits(habits.style, ["walk"], [])


def nearest_species(body: Body) -> Species:
    own = _proportions(body)
    return load_species(min(species_names(), key=lambda name: float(norm(_reference(name) - own))))


@cache
def _reference(name: str) -> Array:
    return _proportions(blueprint_of(load_species(name)).body())


def _proportions(body: Body) -> Array:
    """Size-free measures that tell walkers apart: leg count and stance, then the legs' and trunk's proportions."""
    hind, fore, height = body.joints(body.legs[0]), body.joints(body.legs[-1]), body.hip_height
    if body.legs[0].reversed:
        # Its thigh and upper arm are hidden in the body.
        height = height / 0.7
        hind, fore = (np.vstack([chain[:1], chain]) for chain in (hind, fore))
    sole = float(norm(hind[-1] - hind[-1 - body.legs[0].foot_bones]))
    stance = [10 * np.log(len(body.legs)), 10 * body.legs[0].sprawled, body.leg_length(body.legs[0]) / body.hip_height]
    heights = np.array([hind[1, 2], hind[2, 2], fore[1, 2], fore[2, 2], sole, np.ptp(body.girdles[:, 1]) / 3])
    return np.concatenate([stance, heights / height])
