"""Weights for the parts of a skin that have none."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..algebra.vectors import Array, norm
from .binding import Binding
from .framework import Framework
from .network import Network

# Set by trial.
SMALL = 0.12  # of the skin's size: a separate piece that is no larger stays rigid
_NEAR = 0.08  # of the skin's size: how far weights are copied
_MOSTLY_NEAR = 80  # per cent of a separate piece
_AROUND_BARE_BONES = 0.3  # of a patch: with more, copied weights would leave a bone with nothing to move
_FEW = 3  # points, which always go with their neighbours, however coarse the mesh
_IDLE = 0.15  # of any vertex: a bone with less is bare
_PASSES = 12  # of smoothing
_MOST_BONES = 4  # to a vertex, as every engine takes
_LEAST_SHARE = 0.01


@dataclass(frozen=True)
class Tools:
    """What Blender does better."""

    nearest: Callable[[Array, Array], Array]  # among the first points, for each of the second
    heat: Callable[[Array, Array, Framework], Array]  # from points and triangles; a row is 0 where it fails


def mended(skin: Binding, framework: Framework, tools: Tools) -> Array:
    """(vertices, bones), with every row adding up to 1."""
    mender = _Mender(skin, framework, tools)
    network = mender.network
    was_bare = ~mender.is_held
    patches = network.patches(was_bare)
    origins, depths = network.nearest_along(mender.is_held)
    unguided = np.zeros(len(was_bare), dtype=bool)
    is_by_held = np.isin(np.arange(len(was_bare)), network.edges[mender.is_held[network.edges[:, 1]], 0])
    small: list[Array] = []
    apart: list[Array] = []
    for patch in patches:
        if np.isinf(depths[patch[0]]):
            is_small = norm(np.ptp(network.points[patch], axis=0)) < SMALL * network.size
            (small if is_small else apart).append(patch)
        elif (len(patch) <= _FEW and is_by_held[patch].all()) or mender.may_copy(patch, depths[patch].max()):
            # Along the edges, since through the air the nearest skin may be another leg's.
            mender.weights[patch] = mender.weights[origins[patch]]
        else:
            unguided[patch] = True
    for patch, sources, gaps in mender.across_gaps(apart):
        if mender.may_copy(patch, float(np.percentile(gaps, _MOSTLY_NEAR))):
            mender.weights[patch] = mender.weights[sources]
        else:
            unguided[patch] = True
    mender.weigh_afresh(unguided)
    mender.settle(was_bare, unguided, depths)
    mender.fasten(small)
    weights = mender.weights
    weights[was_bare] = _tidied(framework.on_one_leg(weights[was_bare]))
    return np.asarray(weights[network.of_vertex])


class _Mender:
    def __init__(self, skin: Binding, framework: Framework, tools: Tools) -> None:
        self.network = Network.of(skin)
        self._framework = framework
        self._tools = tools
        self.weights = np.zeros((len(self.network.points), len(framework.heads)), dtype=np.float32)
        held = np.flatnonzero(skin.is_held)
        points, firsts = np.unique(self.network.of_vertex[held], return_index=True)
        np.add.at(self.weights, (points[:, None], skin.bones[held[firsts]]), skin.shares[held[firsts]])
        self._take_stock()
        unskinned = framework.parts[self.weights[:, framework.parts].max(0) < _IDLE]
        self._bare_middles = (framework.heads + framework.tails)[unskinned] / 2

    def _take_stock(self) -> None:
        self.is_held = self.weights.any(1)
        parts = self._framework.parts
        idle = parts[self.weights[:, parts].max(0) < _IDLE]
        self._is_by_idle_bone = np.zeros(len(self.weights), dtype=bool)
        nearest = self._framework.nearest(self.network.points[~self.is_held])
        self._is_by_idle_bone[~self.is_held] = np.isin(nearest, idle)

    def may_copy(self, patch: Array, gap: float) -> bool:
        return bool(gap < _NEAR * self.network.size and self._is_by_idle_bone[patch].mean() < _AROUND_BARE_BONES)

    def across_gaps(self, patches: list[Array]) -> list[tuple[Array, Array, Array]]:
        """Each with the nearest weighted point to each of its own, and how far that is."""
        points = self.network.points
        held = np.flatnonzero(self.is_held)
        sources = np.arange(len(points))
        gaps = np.full(len(points), 2 * self.network.size)
        if patches and len(held):
            asked = np.concatenate(patches)
            sources[asked] = held[self._tools.nearest(points[held], points[asked])]
            gaps[asked] = norm(points[asked] - points[sources[asked]])
        return [(patch, sources[patch], gaps[patch]) for patch in patches]

    def weigh_afresh(self, chosen: Array) -> None:
        """By heat, over the whole of each piece that they are part of; and by distance where that fails."""
        if not chosen.any():
            return
        network = self.network
        pieces = network.patches(np.ones(len(chosen), dtype=bool))
        whole = np.sort(np.concatenate([piece for piece in pieces if chosen[piece].any()]))
        triangles = np.searchsorted(whole, network.triangles[np.isin(network.triangles[:, 0], whole)])
        heat = self._tools.heat(network.points[whole], triangles, self._framework)[chosen[whole]]
        totals = heat.sum(1, keepdims=True)
        self.weights[chosen] = np.where(totals > _LEAST_SHARE, heat / np.maximum(totals, _LEAST_SHARE), 0.0)
        failed = chosen & ~self.weights.any(1)
        self.weights[failed] = self._framework.weights_by_distance(network.points[failed])
        network.smooth(self.weights, failed, _PASSES)

    def settle(self, was_bare: Array, unguided: Array, depths: Array) -> None:
        """Blend copied weights, and fresh ones where they meet the artist's."""
        is_rim = depths < _NEAR * self.network.size / 2
        self.network.smooth(self.weights, was_bare & (~unguided | is_rim), _PASSES)
        self._take_stock()

    def fasten(self, pieces: list[Array]) -> None:
        """Each goes wholly with one bone."""
        for piece, sources, gaps in self.across_gaps(pieces):
            if self.may_copy(piece, gaps.min()) and not self._is_shell(piece):
                # Where it touches counts the most: a horn belongs to the head, wherever its tip is.
                votes = (gaps <= np.median(gaps)) @ self.weights[sources]
            else:
                votes = self._framework.weights_by_distance(self.network.points[piece]).sum(0)
            self.weights[piece, np.argmax(votes)] = 1.0

    def _is_shell(self, piece: Array) -> bool:
        """Whether it encloses a bone that had no skin, as each joint of a crab's leg does."""
        points = self.network.points[piece]
        return bool(((self._bare_middles > points.min(0)) & (self._bare_middles < points.max(0))).all(1).any())


def _tidied(weights: Array) -> Array:
    least = np.sort(weights, axis=1)[:, -_MOST_BONES:][:, :1]
    kept = np.where((weights >= least) & (weights >= _LEAST_SHARE * weights.max(1, keepdims=True)), weights, 0.0)
    return np.asarray(kept / kept.sum(1, keepdims=True))
