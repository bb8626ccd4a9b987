"""The ground that a clip is held to when it names none."""

import numpy as np

from ..algebra.signals import runs
from ..algebra.vectors import Array
from ..motion.contacts import planted

# In hip heights, set by trial: how far from the floor a clip that we did not bake may keep its planted contact points.
_POSED_SLACK = 0.05
_RECORDED_SLACK = 0.15  # a recorded toe joint is inside a foot, and often a shoe


def nearest_floor(stances: float, origin: float, hip_height: float) -> tuple[float, float]:
    """The floor of a clip whose feet are planted at the height `stances`, and the height that they should have.

    An artist's clip stands where the rest pose does, at 0. A recording stands at the height of the rig's `origin`.
    """
    floors = [(0.0, _POSED_SLACK)]
    if abs(origin) > _RECORDED_SLACK * hip_height:
        floors.append((origin, _RECORDED_SLACK))
    floor, slack = min(floors, key=lambda each: abs(each[0] - stances))
    return floor, stances if abs(stances - floor) < slack * hip_height else floor


def jump_levels(frames: Array, contacts: list[Array], start: float, rise: float) -> Array:
    """At each frame, the floor of hops that each land `rise` higher. In flight it is the lower of the two."""
    flights = runs(~planted(contacts, frames).any(1))
    changes = flights[:, 1] + 1 if rise > 0 else flights[:, 0]
    return start + rise * np.searchsorted(changes, np.arange(len(frames)), side="right")
