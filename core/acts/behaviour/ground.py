"""The ground about an animal that stays on the spot."""

from functools import cached_property

import numpy as np

from ...algebra.vectors import UP, Array
from ...body.body import Body
from ...errors import GaitwrightError
from ...world.surfaces import HEADROOM, Surface

_MARKS = 64  # along each side of the patch that is looked up
_REACH = 0.7  # hip heights beyond the furthest bone


class Ground:
    """All of the skin is tried against it many times over, so it is looked up once, on a grid."""

    def __init__(self, body: Body, surface: Surface) -> None:
        self.surface = surface
        self._headroom = HEADROOM * body.size
        self._reach = float(np.abs(body.skeleton.tails[body.fleshed, :2]).max()) + _REACH * body.size

    def under_feet(self, points: Array) -> tuple[Array, Array]:
        """The exact heights and normals under (n, 3) points."""
        if self.surface.is_floor:
            return np.zeros(len(points)), np.broadcast_to(UP, points.shape)
        heights, normals = self.surface.below(points * [1.0, 1.0, 0.0], self._headroom)
        if np.isnan(heights).any():
            raise GaitwrightError("There is no ground under one of its feet. Move it, or widen the ground")
        return heights, normals

    def heights(self, points: Array) -> Array:
        """Under points of any shape."""
        if self.surface.is_floor:
            return np.zeros(points.shape[:-1])
        places = np.clip((points[..., :2] / self._reach + 1) / 2, 0.0, 1.0) * (_MARKS - 1)
        cells = np.minimum(places.astype(int), _MARKS - 2)
        across, along = np.moveaxis(places - cells, -1, 0)
        x, y = np.moveaxis(cells, -1, 0)
        grid = self._grid
        near = grid[x, y] * (1 - across) + grid[x + 1, y] * across
        far = grid[x, y + 1] * (1 - across) + grid[x + 1, y + 1] * across
        return np.asarray(near * (1 - along) + far * along)

    @cached_property
    def _grid(self) -> Array:
        """Past its edge, the ground is taken to go on at its lowest."""
        marks = np.linspace(-self._reach, self._reach, _MARKS)
        points = np.stack(np.meshgrid(marks, marks, [0.0], indexing="ij"), axis=-1).reshape(-1, 3)
        heights = self.surface.below(points, self._headroom)[0]
        lowest = heights[np.isfinite(heights)].min(initial=0.0)
        return np.asarray(np.nan_to_num(heights, nan=lowest).reshape(_MARKS, _MARKS))
