"""The bones that unweighted skin may be given to, and weights from distances to them."""

from dataclasses import dataclass

import numpy as np

from ..algebra.vectors import TINY, Array, distance_to_segment
from ..body.roles import Roles
from ..body.skeleton import Skeleton

# Set by trial.
_FALLOFF = 6  # the power of the distance by which a bone's weight falls
_MOSTLY = 0.5  # of the bones that have roles
_BLOCK = 4000  # points that are measured at once


@dataclass(frozen=True, eq=False)
class Framework:
    """Arrays have a row for each bone of the armature, and weights a column."""

    heads: Array
    tails: Array
    takers: Array  # the bones that may be given skin
    parts: Array  # those of them that should hold some
    legs: Array  # the leg that each is part of, or -1
    carriers: Array  # for each leg, the taker that it hangs from

    @classmethod
    def of(cls, skeleton: Skeleton, roles: Roles, deforms: Array) -> "Framework":
        """The bones that have roles and all that hang from them, such as ears and claws, but no root or IK target."""
        heads = skeleton.heads
        tails = skeleton.tails
        parts = np.array([bone for chain in roles.chains for bone in skeleton.indices(chain)], dtype=int)
        legs = np.full(len(skeleton), -1)
        for number, leg in enumerate(roles.legs):
            legs[list(skeleton.indices(leg.chain))] = number
        owners = [next((each for each in skeleton.lineage(bone) if each in parts), bone) for bone in range(len(legs))]
        is_taker = deforms & np.isin(owners, parts) & ~np.isin(skeleton.names, list(roles.followers))
        if len(parts) and deforms[parts].mean() < _MOSTLY:
            # A control rig: the bones that deform lie along those that have the roles.
            gaps = distance_to_segment((heads + tails)[:, None] / 2, heads[parts], tails[parts])
            owners = parts[gaps.argmin(1)].tolist()
            is_taker = deforms
        takers = np.flatnonzero(is_taker if is_taker.any() else deforms)
        legs = legs[owners]
        body = takers[legs[takers] < 0]
        hips = heads[list(skeleton.indices(leg.chain[0] for leg in roles.legs))] if len(body) else heads[:0]
        carriers = [body[distance_to_segment(hip, heads[body], tails[body]).argmin()] for hip in hips]
        return cls(heads, tails, takers, np.intersect1d(parts, takers), legs, np.array(carriers, dtype=int))

    def nearest(self, points: Array) -> Array:
        return np.asarray(self.takers[self._distances(points).argmin(1)])

    def weights_by_distance(self, points: Array) -> Array:
        """Rough, but there is no mesh on which it fails."""
        distances = np.maximum(self._distances(points), TINY)
        near = (distances.min(1, keepdims=True) / distances) ** _FALLOFF
        legs = self.legs[self.takers]
        own = legs[distances.argmin(1)][:, None]
        near[(own >= 0) & (legs >= 0) & (legs != own)] = 0.0
        weights = np.zeros((len(points), len(self.heads)), dtype=np.float32)
        weights[:, self.takers] = near / near.sum(1, keepdims=True)
        return weights

    def on_one_leg(self, weights: Array) -> Array:
        """Where legs contend for a point, the strongest keeps what it leads by and the trunk takes the rest.

        The weights therefore stay continuous across the belly.
        """
        if len(self.carriers) < 2:
            return weights
        rows = np.arange(len(weights))
        by_leg = weights @ np.equal.outer(self.legs, np.arange(len(self.carriers)))
        strongest = by_leg.argmax(1)
        second, first = np.sort(by_leg, axis=1)[:, -2:].T
        kept = np.where(self.legs == strongest[:, None], (1 - second / np.maximum(first, TINY))[:, None], self.legs < 0)
        result = weights * kept
        result[rows, self.carriers[strongest]] += weights.sum(1) - result.sum(1)
        return np.asarray(result)

    def _distances(self, points: Array) -> Array:
        heads = self.heads[self.takers]
        tails = self.tails[self.takers]
        blocks = np.array_split(points, len(points) // _BLOCK + 1)
        return np.concatenate([distance_to_segment(block[:, None], heads, tails) for block in blocks])
