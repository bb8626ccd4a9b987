"""A posture on one body, as numbers that can be mixed."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from ...algebra.vectors import Array


@dataclass(frozen=True, eq=False)
class Stance:
    """In metres and radians, with samples along the first axis. A file's `Shape` has the meanings."""

    heights: Array  # (samples, 2), of hips and shoulders
    forward: Array
    left: Array
    yaw: Array
    roll: Array
    twist: Array
    arch: Array
    curl: Array
    neck: Array
    head: Array
    turn: Array
    tilt: Array
    tail: Array
    wag: Array
    room: Array  # kept under the tails, beyond their thickness
    ready: Array  # 0 in the rest pose, whose legs may be straighter than a solved leg can be; otherwise 1
    bends: Array  # (samples, bones, 3): a further turn of any bone of the axis, as a vector

    # (samples, legs), or with a further axis of 3.
    spots: Array  # where each foot is on the ground
    offsets: Array  # or from its place at rest, in the trunk's frame
    carried: Array  # from the first of those at 0 to the second at 1
    limp: Array  # how far a carried foot has dropped to the ground
    raised: Array  # in a step, or by its own skin as it rolls
    stepping: Array  # 0 unless it is between two places
    toe: Array
    fold: Array
    knee: Array

    def __len__(self) -> int:
        return len(self.heights)

    def __getitem__(self, samples: Array | slice) -> Self:
        return type(self)(**{each.name: getattr(self, each.name)[samples] for each in fields(self)})

    def repeated(self, count: int) -> Self:
        return self[np.zeros(count, dtype=int)]

    def with_legs(self, legs: int | list[int], **values: Array | float) -> Self:
        changed = {name: getattr(self, name).copy() for name in values}
        for name, value in values.items():
            changed[name][:, legs] = value
        return replace(self, **changed)

    @property
    def planted(self) -> Array:
        return np.asarray((self.carried == 0) & (self.stepping == 0))
