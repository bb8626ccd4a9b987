"""An animal ready to step: its body, its habits and the animator's settings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..body import Body
from ..motion import World
from ..settings import Values
from .catalogue import Gait, load_gait
from .laws import Pattern, pattern_of


@dataclass(frozen=True)
class Habits:
    """How a kind of animal moves."""

    style: Values
    gaits: list[str]  # from slowest to fastest
    changes: list[float]  # the Froude number at which each gives way to the next


@dataclass(frozen=True, eq=False)
class Walker:
    body: Body
    habits: Habits
    values: Values  # the GAIT settings
    world: World

    @cached_property
    def gaits(self) -> list[Gait]:
        """Those that it may use, from slowest to fastest."""
        names = self.habits.gaits if self.values["gait"] == "auto" else [self.values["gait"]]
        return [load_gait(name) for name in names]

    @property
    def changes(self) -> list[float]:
        return self.habits.changes if len(self.gaits) > 1 else []

    @property
    def unit_speed(self) -> float:
        """The speed at a Froude number of 1."""
        return float(np.sqrt(self.world.gravity * self.body.hip_height))

    @property
    def speed(self) -> float:
        if self.values["speed"] is not None:
            return float(self.values["speed"])
        froude = self.gaits[0].froude[1] if self.values["froude"] is None else self.values["froude"]
        return float(np.sqrt(froude)) * self.unit_speed

    @property
    def turning_radius(self) -> float:
        """How far the outermost feet are from the middle of a turn on the spot."""
        return float(max(np.hypot(*leg.contact[:2]) for leg in self.body.legs))

    def pattern(self, gait: Gait, turning: float = 0.0) -> Pattern:
        """`turning` is positive in a left turn, which takes the left lead."""
        inside = ("left" if turning > 0 else "right") if turning and self.values["lead"] == "auto" else None
        return pattern_of(self.body, gait, self.habits.style, self.values, inside)
