"""How an animal moves unless told otherwise: as its species does, or as the species that is built most like it."""

from dataclasses import replace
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
_FEWEST_CRAB_LEGS = 6
_BROAD_STANCE = 1.5  # its width over its length
_BROAD_SHELL = 1.2  # likewise
_SIZE_WEIGHT = 0.12  # for each factor of e by which a species is larger or smaller
_MOST_SIZE_FACTORS = 2  # a rig that is further off than this was made at no real size
_VISIBLE_LEG = 0.7  # of the true hip height, where a rig hides the thigh and upper arm in the body
_PLAIN = Habits(gaits=["walk"])


def habits_of(body: Body, own: Habits | None, like: str | None = None) -> Habits:
    """`own` are those of its species, if it has one. Gaits for another number of legs are not borrowed."""
    if own is not None and like is None:
        return own
    habits = (nearest_species(body) if like is None else load_species(like)).habits
    if set(habits.gaits) <= set(gaits_for(len(body.legs))):
        return habits
    return replace(own or _PLAIN, style=habits.style, by_gait=habits.by_gait)


def is_crab(body: Body) -> bool:
    """Many sprawled legs, on a stance or a shell that is broader than it is long."""
    if len(body.legs) < _FEWEST_CRAB_LEGS or not body.legs[0].sprawled:
        return False
    width, length, _ = np.ptp([leg.contact for leg in body.legs], axis=0)
    if width > _BROAD_STANCE * length:
        return True
    if body.skin is None or not len(shell := body.skin.spread.of_bones(body.spine)):
        return False
    # The middle half leaves out claws and eye stalks.
    width, length, _ = np.ptp(np.percentile(shell.at_rest(body.skeleton.heads), [25, 75], axis=0), axis=0)
    return bool(width > _BROAD_SHELL * length)


def nearest_species(body: Body) -> Species:
    own = _proportions(body)

    def distance(species: Species) -> float:
        factors = min(abs(np.log(species.hip_height / body.hip_height)), _MOST_SIZE_FACTORS)
        return float(norm(_reference(species.name) - own) + _SIZE_WEIGHT * factors)

    return min(map(load_species, species_names()), key=distance)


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
    # A leg of one bone has no joints to compare.
    hind, fore = (np.pad(joints, [(0, 1), (0, 0)], "edge") if len(joints) < 3 else joints for joints in (hind, fore))
    stance = [
        _STANCE_WEIGHT * np.log(len(body.legs)),
        _STANCE_WEIGHT if leg.sprawled else 0,
        body.leg_length(leg) / body.hip_height,
    ]
    sole = float(norm(hind[-1] - hind[-1 - leg.foot_bones]))
    trunk = np.ptp(body.girdles[:, 1]) / _TRUNK_DISCOUNT
    lengths = np.array([hind[1, 2], hind[2, 2], fore[1, 2], fore[2, 2], sole, trunk])
    return np.concatenate([stance, lengths / height])
