"""What a measure is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..algebra.vectors import Array
from .reading import Reading


@dataclass(frozen=True, eq=False)
class Finding:
    values: Array  # with frames along the first axis
    culprit: str = ""  # the bone or mesh that does worst, as a message names it

    @classmethod
    def among(cls, values: Array, bones: Sequence[int], clip: Reading) -> "Finding":
        """From (frames, bones) values."""
        worst = bones[int(np.argmax(values.max(0)))]
        return cls(values, f"bone {clip.body.skeleton.names[worst]!r}")


@dataclass(frozen=True)
class Measure:
    name: str
    limit: float
    unit: str
    # It gives None for a clip of which it means nothing. With no `take`, it needs more than a Reading.
    take: Callable[[Reading], Finding | None] | None = None
    remedy: str = "Bake it again with settings nearer the usual"
    walk_limit: float | None = None  # where a walk is held to less
    is_least: bool = False  # the limit is the least that is allowed

    def limit_for(self, clip: Reading) -> float:
        return self.walk_limit if self.walk_limit is not None and clip.is_walk else self.limit
