"""One closed quad surface around a set of shapes, by surface nets (Gibson 1998)."""

from collections.abc import Sequence

import numpy as np

from ..algebra.vectors import Array
from .shapes import Shape

# In cells, set by trial.
_MAX_CELLS = 1_200_000
_MAX_CELLS_ALONG = 170
_GRID_PADDING = 5  # both ends together
_SHAPE_MARGIN = 2  # around a shape, in which its distance is worked out
_FAR_OUTSIDE = 1e3
_THINNEST = 0.8  # a thinner shape is thickened, or it would break into beads


def surface(shapes: Sequence[Shape], fineness: float) -> tuple[Array, Array]:
    """Vertices and quads. `fineness` is how many cells span the radius of the thinnest shape."""
    low = np.min([shape.bounds(shape.fillet)[0] for shape in shapes], axis=0)
    high = np.max([shape.bounds(shape.fillet)[1] for shape in shapes], axis=0)
    size = high - low
    cell = max(
        min(shape.thickness for shape in shapes) / fineness,
        float(size.prod() / _MAX_CELLS) ** (1 / 3),
        float(size.max()) / _MAX_CELLS_ALONG,
    )
    # The grid is centred, so that a symmetric body gets a symmetric mesh.
    counts = np.ceil(size / cell).astype(int) + _GRID_PADDING
    origin = (low + high) / 2 - (counts - 1) * cell / 2
    vertices, quads = _nets(_field(shapes, origin, counts, cell))
    return origin + vertices * cell, quads


def _field(shapes: Sequence[Shape], origin: Array, counts: Array, cell: float) -> Array:
    field = np.full(counts, _FAR_OUTSIDE * cell)
    for shape in shapes:
        low, high = shape.bounds((shape.fillet + _SHAPE_MARGIN * cell) / min(*shape.squash, 1.0))
        first = np.maximum(((low - origin) / cell).astype(int), 0)
        last = np.minimum(((high - origin) / cell).astype(int) + 2, counts)
        box = tuple(map(slice, first, last))
        distance = shape.distance(origin + np.moveaxis(np.mgrid[box], 0, -1) * cell)
        distance -= max(_THINNEST * cell - shape.thickness, 0.0)
        overlap = np.maximum(shape.fillet - np.abs(field[box] - distance), 0.0)
        field[box] = np.minimum(field[box], distance) - overlap**2 / (4 * shape.fillet)
    return field


def _nets(field: Array) -> tuple[Array, Array]:
    """One vertex in each cell that the surface crosses, and one quad across each grid edge that it crosses."""
    inside = field < 0
    corners = []
    crossings = []
    for axis, step in enumerate(np.eye(3, dtype=int)):
        edges = np.argwhere(np.diff(inside, axis=axis))
        near = field[tuple(edges.T)]
        far = field[tuple((edges + step).T)]
        u = np.roll(step, 1)
        v = np.roll(step, 2)
        around = edges[:, None] - np.array([u + v, v, np.zeros_like(u), u])  # the four cells, in turn
        cells = np.ravel_multi_index(tuple(np.moveaxis(around, -1, 0)), field.shape, mode="clip")
        corners.append(np.where((near < 0)[:, None], cells, cells[:, ::-1]))
        crossings.append(edges + np.outer(near / (near - far), step))
    _, corner_vertices = np.unique(np.concatenate(corners).ravel(), return_inverse=True)
    points = np.repeat(np.concatenate(crossings), 4, axis=0)
    sums = np.stack([np.bincount(corner_vertices, points[:, axis]) for axis in range(3)], axis=1)
    return sums / np.bincount(corner_vertices)[:, None], corner_vertices.reshape(-1, 4)
