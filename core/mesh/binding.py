"""Any skin at rest, with the bones that hold it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..algebra.vectors import Array


@dataclass(frozen=True, eq=False)
class Binding:
    points: Array  # (vertices, 3), in the armature's space
    edges: Array  # (edges, 2)
    triangles: Array  # (triangles, 3)
    bones: Array  # (vertices, influences), the strongest first
    shares: Array  # likewise; a row adds up to 1, or to 0 if no bone holds the vertex

    @classmethod
    def joined(cls, parts: Sequence["Binding"]) -> "Binding":
        starts = np.cumsum([0, *(len(part.points) for part in parts)])
        width = max(part.bones.shape[1] for part in parts)

        def widened(rows: Array) -> Array:
            return np.pad(rows, ((0, 0), (0, width - rows.shape[1])))

        return cls(
            np.concatenate([part.points for part in parts]),
            np.concatenate([part.edges + start for part, start in zip(parts, starts, strict=False)]),
            np.concatenate([part.triangles + start for part, start in zip(parts, starts, strict=False)]),
            np.concatenate([widened(part.bones) for part in parts]),
            np.concatenate([widened(part.shares) for part in parts]),
        )

    @property
    def is_held(self) -> Array:
        return np.asarray(self.shares[:, 0] > 0)

    def totals(self, count: int) -> Array:
        """How much skin each of `count` bones holds, in vertices."""
        return np.bincount(self.bones.ravel(), self.shares.ravel(), count)

    def shares_of(self, bone: int) -> Array:
        return np.asarray((self.shares * (self.bones == bone)).sum(1))
