"""What is kept of a skin as a clip is played: a few numbers for each frame, so that any length fits in memory."""

import copy

import numpy as np

from ..algebra.vectors import Array, dot, norm
from ..world.surfaces import Surface
from .skin import SKIN_HEADROOM, RestSkin

# Shares of the back's height. These define the measures, so they are not for tuning.
_GROUNDED = 0.01  # a vertex of a foot that is lower is on the ground
_SHORTEST_EDGE = 0.002  # the stretch of a shorter edge does not show

_STIRRED = 1e-4  # of the back's height: more than rounding moves a vertex


class SkinTrack:
    """Give `add` every frame in turn. Lengths are in metres."""

    def __init__(self, rest: RestSkin, ground: Surface, loose: list[str]) -> None:
        self.rest = rest
        self.ground = ground
        self.loose = loose  # the names of meshes that lie on the skin, and that nothing moves
        self.is_whole = True  # until a modifier remakes the mesh, after which only its depth can be told

        # For each frame.
        self.sinks: list[tuple[float, int]] = []
        self.extents: list[float] = []
        self.stretches: list[float] = []  # of the edge that is stretched most
        self.backs: list[Array] = []  # the middle of each end of the back
        self.foot_heights: list[Array] = []  # of each foot's lowest vertex
        self.foot_steps: list[Array] = []  # of each foot's stillest grounded vertex since the last frame, or infinity

        # Of the skin as Blender shows it.
        self.first = rest.points
        self.last = rest.points
        self.stirred = np.zeros(len(rest.points), dtype=bool)
        self.outlier = 0  # the vertex that is furthest out when the skin is at its widest
        self._widest = 0.0

        lengths = norm(rest.points[rest.edges[:, 0]] - rest.points[rest.edges[:, 1]])
        shows = lengths > _SHORTEST_EDGE * rest.back_height
        self.edges = np.ascontiguousarray(rest.edges[shows].T, dtype=np.intp)
        self._rest_squares = (lengths[shows] ** 2).astype(np.float32)
        self._most_squares = np.zeros_like(self._rest_squares)
        self._soles: tuple[Array, Array] | None = None

    @property
    def edge_stretches(self) -> Array:
        """The most that each of `edges` has been stretched, as a factor."""
        return np.sqrt(self._most_squares)

    def part(self, frames: slice) -> "SkinTrack":
        """What is not kept for each frame is still that of the whole."""
        part = copy.copy(self)
        for name in ("sinks", "extents", "stretches", "backs", "foot_heights", "foot_steps"):
            setattr(part, name, getattr(self, name)[frames])
        return part

    def add(self, shown: Array, move: Array) -> None:
        """`move` is the (4, 4) that brings the skin from where it is shown to where it is over the ground."""
        if not len(shown):
            self.is_whole = False
            self.sinks.append((0.0, 0))
            return
        points = shown if np.array_equal(move, np.eye(4)) else (move[:3, :3] @ shown.T + move[:3, 3:]).T
        self.sinks.append(self.rest.sink(points, self.ground))
        self.is_whole = self.is_whole and len(shown) == len(self.rest.points) and bool(np.isfinite(shown).all())
        if not self.is_whole:
            return
        self._add_spread(shown)
        self._add_edges(shown)
        if landmarks := self.rest.landmarks:
            self.backs.append(np.array([points.T.take(back, axis=1).mean(1) for back in landmarks.backs]))
            self._add_feet(points, landmarks.feet)

    def _add_spread(self, shown: Array) -> None:
        if not self.extents:
            self.first = shown
        self.last = shown
        self.stirred |= (np.abs(shown - self.first) > _STIRRED * self.rest.back_height).any(1)
        self.extents.append(float(np.ptp(shown, axis=0).max()))
        if self.extents[-1] > self._widest:
            self._widest = self.extents[-1]
            self.outlier = int(np.abs(shown - shown.mean(0)).sum(1).argmax())

    def _add_edges(self, shown: Array) -> None:
        squares = np.zeros_like(self._rest_squares)
        for axis in shown.T.astype(np.float32, order="C"):
            squares += (axis.take(self.edges[0]) - axis.take(self.edges[1])) ** 2
        squares /= self._rest_squares
        np.maximum(self._most_squares, squares, out=self._most_squares)
        self.stretches.append(float(np.sqrt(squares.max(initial=0.0))))

    def _add_feet(self, points: Array, feet: list[Array]) -> None:
        """Each foot's height counts from where it is lowest at rest, over the plane of the ground beneath it."""
        sizes = [len(foot) for foot in feet]
        starts = np.cumsum(sizes) - sizes
        vertices = np.concatenate(feet)
        soles = points[vertices]
        lowest = points[[foot[points[foot, 2].argmin()] for foot in feet]]
        levels, normals = self.ground.below(lowest, SKIN_HEADROOM * self.rest.body.size)
        planes = dot(np.column_stack([lowest[:, :2], levels]), normals)
        planes += np.minimum.reduceat(self.rest.points[vertices, 2], starts)
        heights = dot(soles, np.repeat(normals, sizes, axis=0)) - np.repeat(planes, sizes)
        heights = np.where(np.isnan(heights), self.rest.back_height, heights)
        grounded = heights < _GROUNDED * self.rest.back_height
        steps = np.full(len(soles), np.inf)
        if self._soles is not None:
            before, were_grounded = self._soles
            steps = np.where(grounded & were_grounded, norm((soles - before)[:, :2]), np.inf)
        self._soles = (soles, grounded)
        self.foot_heights.append(np.minimum.reduceat(heights, starts))
        self.foot_steps.append(np.minimum.reduceat(steps, starts))
