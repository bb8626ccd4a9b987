"""Skin weights as an engine blends them: linearly, adding up to 1, and few to a vertex."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..algebra.vectors import Array
from .transforms import moved

# Set by trial.
_BLOCK = 2000  # vertices that are fitted at once
_STEADYING = 1e-4  # how hard a fit holds to the painted weights, as a share of how much its joints disagree


@dataclass(frozen=True, eq=False)
class Weights:
    """One entry for each pair of a vertex and a joint that moves it."""

    vertices: Array
    joints: Array
    shares: Array

    @classmethod
    def joined(cls, pieces: list["Weights"]) -> "Weights":
        """In order of vertex, with the shares of a repeated pair added up."""
        vertices = np.concatenate([piece.vertices for piece in pieces])
        joints = np.concatenate([piece.joints for piece in pieces])
        width = joints.max(initial=0) + 1
        pairs, places = np.unique(vertices * width + joints, return_inverse=True)
        shares = np.bincount(places, np.concatenate([piece.shares for piece in pieces]))
        return cls(pairs // width, pairs % width, shares).only(shares > 0)

    def only(self, chosen: Array) -> "Weights":
        return Weights(self.vertices[chosen], self.joints[chosen], self.shares[chosen])

    def blend(self, moves: Array) -> Array:
        """Each vertex's matrix, (vertices, 3, 4), from one pose's moves, (joints, 4, 4)."""
        joints, shares = self._by_vertex
        cells = moves[:, :3].reshape(-1, 12).take(joints, axis=0)
        return np.einsum("vj,vjc->vc", shares, cells).reshape(-1, 3, 4)

    @cached_property
    def _by_vertex(self) -> tuple[Array, Array]:
        """Joints and shares in a row for each vertex, padded with shares of 0. The entries must be in order."""
        columns = np.arange(len(self.vertices)) - np.searchsorted(self.vertices, self.vertices)
        joints = np.zeros((self.vertices[-1] + 1, columns.max() + 1), dtype=int)
        shares = np.zeros(joints.shape)
        joints[self.vertices, columns] = self.joints
        shares[self.vertices, columns] = self.shares
        return joints, shares


def limited(weights: Weights, most: int, points: Array, moves: Array) -> Weights:
    """At most `most` joints to a vertex, weighted to keep the skin where it was in `moves`, (poses, joints, 4, 4)."""
    weights = Weights.joined([weights])
    counts = np.bincount(weights.vertices)[weights.vertices]
    pieces = [weights.only(counts <= most)]
    for count in np.unique(counts[counts > most]):
        entries = np.flatnonzero(counts == count).reshape(-1, count)
        for block in np.array_split(entries, len(entries) // _BLOCK + 1):
            crowded = weights.only(block)
            tracks = moved(moves[:, crowded.joints], points[crowded.vertices])
            shares = _thinned(np.moveaxis(tracks, 0, 2).reshape(*block.shape, -1), crowded.shares, most)
            pieces.append(Weights(crowded.vertices.ravel(), crowded.joints.ravel(), shares.ravel()))
    return Weights.joined(pieces)


def _thinned(tracks: Array, painted: Array, most: int) -> Array:
    """Drops the joint that is missed least and refits the others, until few are left and none is negative.

    `tracks`, (vertices, joints, coordinates), hold where each joint alone would take the vertex.
    """
    count, width = painted.shape
    offsets = tracks - (painted[..., None] * tracks).sum(1, keepdims=True)
    costs = offsets @ np.swapaxes(offsets, 1, 2)
    spread = np.trace(costs, axis1=1, axis2=2)[:, None, None]
    costs = costs / np.maximum(spread, 1e-12) + _STEADYING * np.eye(width)
    # The changes that keep the sum at 1, each as free as it is cheap.
    freedom = np.linalg.inv(costs)
    sums = freedom.sum(2)
    freedom -= sums[:, :, None] * sums[:, None] / sums.sum(1)[:, None, None]
    shares = painted.copy()
    kept = np.ones((count, width), dtype=bool)
    for _ in range(width - 1):
        negative = shares < 0
        rows = np.flatnonzero((kept.sum(1) > most) | negative.any(1))
        ease = np.maximum(np.diagonal(freedom, axis1=1, axis2=2), 1e-12)
        missed = np.where(kept, shares * np.abs(shares) / ease, np.inf)
        dropped = missed[rows].argmin(1)
        column = freedom[rows, :, dropped]
        step = column / ease[rows, dropped, None]
        shares[rows] -= step * shares[rows, dropped, None]
        freedom[rows] -= step[:, :, None] * column[:, None]
        kept[rows, dropped] = False
        shares[~kept] = 0.0
    return np.asarray(shares / shares.sum(1, keepdims=True))
