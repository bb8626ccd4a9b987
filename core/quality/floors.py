"""The ground that a clip is held to when it names none."""

import numpy as np

from ..algebra.signals import runs
from ..algebra.vectors import Array, norm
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


def jump_levels(frames: Array, contacts: list[Array], centres: Array, hops: int, rise: float) -> Array:
    """At each frame, the floor of hops that start at 0 and each land `rise` higher. In flight it is the lower one."""
    spells = runs(~planted(contacts, frames).any(1))
    # Quick steps may show no still foot for a frame or two, but the body goes nowhere meanwhile.
    covered = norm(centres[spells[:, 1]] - centres[spells[:, 0]])
    flights = spells[np.sort(np.argsort(-covered)[:hops])]
    changes = flights[:, 1] + 1 if rise > 0 else flights[:, 0]
    return rise * np.searchsorted(changes, np.arange(len(frames)), side="right")
