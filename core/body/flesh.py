"""Enough of a body's skin to plan by."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..algebra.vectors import Array, unit
from .skeleton import Skeleton

_BLENDS = 3  # steps in which weights are told apart
_BROAD = 0.12  # of the whole's length: between the extremes of a longer patch, much can bulge out


def _compass(steps: int) -> Array:
    return unit(np.array([way for way in product(range(-steps, steps + 1), repeat=3) if any(way)], dtype=float)).T


_COARSE = _compass(1)
_FINE = _compass(3)


@dataclass(frozen=True, eq=False)
class Flesh:
    """Points that follow bones by linear blending."""

    weights: Array  # (points, bones); each row adds up to 1
    moments: Array  # (points, bones, 3): each bone's weight times where it has the point at rest, from its head

    @classmethod
    def of(cls, points: Array, weights: Array, heads: Array) -> "Flesh":
        return cls(weights, weights[..., None] * (points[:, None] - heads))

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, points: Array) -> "Flesh":
        return Flesh(self.weights[points], self.moments[points])

    def middle(self) -> "Flesh":
        """One point, which stays at the mean of these."""
        return Flesh(self.weights.mean(0, keepdims=True), self.moments.mean(0, keepdims=True))

    def on(self, bones: set[int], skeleton: Skeleton) -> "Flesh":
        """With each other bone's share given to the nearest of `bones` above it, which it follows rigidly."""
        weights = self.weights.copy()
        moments = self.moments.copy()
        for bone in reversed(skeleton.order):
            parent = skeleton.parents[bone]
            if bone not in bones and parent >= 0 and weights[:, bone].any():
                offset = skeleton.heads[bone] - skeleton.heads[parent]
                moments[:, parent] += moments[:, bone] + np.outer(weights[:, bone], offset)
                weights[:, parent] += weights[:, bone]
                moments[:, bone] = 0.0
                weights[:, bone] = 0.0
        return Flesh(weights, moments)

    def of_bones(self, bones: Sequence[int]) -> "Flesh":
        """The points that mostly follow these."""
        return self[self.weights[:, list(bones)].sum(1) > 1 / 2]

    def outermost(self, heads: Array) -> "Flesh":
        """Those that may be the lowest in some pose: the extremes of each patch that follows its bones alike."""
        points = self.at_rest(heads)
        blends = np.round(self.weights[:, self.weights.any(0)] * _BLENDS).astype(np.int8)
        patches = np.unique(np.ascontiguousarray(blends).view(f"V{blends.shape[1]}"), return_inverse=True)[1].ravel()
        broad = _BROAD * np.ptp(points, axis=0).max()
        extremes = []
        for patch in range(patches.max() + 1):
            own = np.flatnonzero(patches == patch)
            ways = _FINE if np.ptp(points[own], axis=0).max() > broad else _COARSE
            extremes.append(own[(points[own] @ ways).argmax(0)])
        return self[np.unique(np.concatenate(extremes))]

    def at_rest(self, heads: Array) -> Array:
        return np.asarray(self.weights @ heads + self.moments.sum(1))

    def posed(self, rotations: Array, heads: Array) -> Array:
        """(samples, points, 3)"""
        used = self.weights.any(0)
        turned = np.tensordot(rotations[:, used], self.moments[:, used], axes=([1, 3], [1, 2]))
        turned += np.tensordot(heads[:, used], self.weights[:, used], axes=(1, 1))
        return turned.transpose(0, 2, 1)


@dataclass(frozen=True, eq=False)
class Skin:
    spread: Flesh  # evenly through the meshes' vertices
    low: Flesh  # what lies near the ground at rest
