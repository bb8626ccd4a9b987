"""Where a body goes, as its root sees it."""

from dataclasses import dataclass

import numpy as np

from ..algebra.rotations import apply, attitude
from ..algebra.vectors import Array


@dataclass(frozen=True, eq=False)
class Way:
    positions: Array  # (samples, 3), on the ground
    headings: Array  # unwrapped

    def __getitem__(self, samples: slice | Array) -> "Way":
        return Way(self.positions[samples], self.headings[samples])

    @property
    def rotations(self) -> Array:
        return attitude(self.headings)

    def moved_to(self, place: "Place") -> "Way":
        return Way(apply(place.rotation, self.positions) + place.origin, self.headings + place.heading)


@dataclass(frozen=True, eq=False)
class Place:
    """Somewhere to carry out a motion that was solved at the origin."""

    rotation: Array  # with the tilt of any slope
    origin: Array
    heading: float

    @classmethod
    def facing(cls, heading: float) -> "Place":
        return cls(attitude(heading), np.zeros(3), heading)

    def outward(self, points: Array) -> Array:
        return np.asarray(points @ self.rotation.T + self.origin)

    def inward(self, points: Array) -> Array:
        """As they are seen from here."""
        return np.asarray((points - self.origin) @ self.rotation)

    def within(self, outer: "Place") -> "Place":
        """This one, taken as seen from `outer`."""
        return Place(outer.rotation @ self.rotation, outer.outward(self.origin), self.heading + outer.heading)
