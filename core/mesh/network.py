"""A mesh as points that edges join, whatever seams it was split along."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..algebra.vectors import TINY, Array, norm
from .binding import Binding

_WELD = 1e-5  # of the skin's size, set by trial


@dataclass(frozen=True, eq=False)
class Network:
    points: Array
    edges: Array  # (edges, 2): each both ways round, in order of the first end
    triangles: Array
    of_vertex: Array  # the point that each of the mesh's vertices became

    @classmethod
    def of(cls, skin: Binding) -> "Network":
        cells = np.round(skin.points / max(_WELD * norm(np.ptp(skin.points, axis=0)), TINY)).astype(np.int64)
        _, firsts, places = np.unique(cells, axis=0, return_index=True, return_inverse=True)
        places = places.ravel()
        edges = places[np.concatenate([skin.edges, skin.edges[:, ::-1]])]
        edges = np.unique(edges[edges[:, 0] != edges[:, 1]], axis=0)
        triangles = places[skin.triangles]
        triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(1)]
        _, once = np.unique(np.sort(triangles, axis=1), axis=0, return_index=True)
        return cls(skin.points[firsts], edges, triangles[once], places)

    @cached_property
    def size(self) -> float:
        return float(norm(np.ptp(self.points, axis=0)))

    def patches(self, among: Array) -> list[Array]:
        """The points of each connected piece of those that `among` marks."""
        starts, ends = self.edges[among[self.edges].all(1)].T
        labels = np.arange(len(self.points))
        while (labels[starts] != labels[ends]).any():
            np.minimum.at(labels, labels[starts], labels[ends])
            while (labels != labels[labels]).any():
                labels = labels[labels]
        members = np.flatnonzero(among)
        members = members[np.argsort(labels[members], kind="stable")]
        return np.split(members, np.flatnonzero(np.diff(labels[members])) + 1) if len(members) else []

    def nearest_along(self, sources: Array) -> tuple[Array, Array]:
        """For each point, the nearest along the edges of those that `sources` marks, and how far that is."""
        origins = np.arange(len(self.points))
        depths = np.where(sources, 0.0, np.inf)
        starts, ends = self.edges[~sources[self.edges[:, 1]]].T
        lengths = norm(self.points[starts] - self.points[ends])
        while (is_shorter := depths[starts] + lengths < depths[ends]).any():
            reached = depths[starts[is_shorter]] + lengths[is_shorter]
            order = np.argsort(-reached)  # so that the shortest is written last
            origins[ends[is_shorter][order]] = origins[starts[is_shorter][order]]
            depths[ends[is_shorter][order]] = reached[order]
        return origins, depths

    def smooth(self, values: Array, free: Array, passes: int) -> None:
        """Move each row that `free` marks toward the mean of its neighbours'."""
        starts, ends = self.edges[free[self.edges[:, 0]]].T
        rows, firsts, counts = np.unique(starts, return_index=True, return_counts=True)
        for column in np.flatnonzero(values[np.unique(ends)].any(0)):
            own = values[:, column].copy()
            for _ in range(passes):
                own[rows] = (own[rows] + np.add.reduceat(own[ends], firsts) / counts) / 2
            values[:, column] = own
