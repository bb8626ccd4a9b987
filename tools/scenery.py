"""Curves and terrain for the tests, the benchmarks and the example shot. Sizes follow the animal's hip height."""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np

Heights = Callable[[np.ndarray, np.ndarray], np.ndarray]
COURSES = ("s_curve", "circle", "hairpin", "slope", "stairs", "rough")


def linked(name: str, data: Any) -> Any:
    thing = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(thing)
    return thing


def curve(points: Any, kind: str = "BEZIER", closed: bool = False, name: str = "Route") -> Any:
    data = bpy.data.curves.new(name, "CURVE")
    data.dimensions, spline = "3D", data.splines.new(kind)
    knots = spline.bezier_points if kind == "BEZIER" else spline.points
    knots.add(len(points) - 1)
    for knot, point in zip(knots, points, strict=True):
        place = (*point, 0.0)[:3]
        knot.co = place if kind == "BEZIER" else (*place, 1.0)
        if kind == "BEZIER":
            knot.handle_left_type = knot.handle_right_type = "AUTO"
    spline.use_cyclic_u, spline.use_endpoint_u = closed, True
    return linked(name, data)


def terrain(xs: np.ndarray, ys: np.ndarray, heights: Heights, name: str = "Hills") -> Any:
    x, y = np.meshgrid(xs, ys, indexing="ij")
    corners = np.arange(x.size).reshape(x.shape)
    faces = np.stack([corners[:-1, :-1], corners[1:, :-1], corners[1:, 1:], corners[:-1, 1:]], axis=-1)
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(
        np.stack([x, y, heights(x, y)], axis=-1).reshape(-1, 3).tolist(), [], faces.reshape(-1, 4).tolist()
    )
    return linked(name, mesh)


def hills(h: float, height: float = 1.0) -> Heights:
    def heights(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        x, y = x / h, y / h
        return height * h * (0.3 * np.sin(0.45 * y) * np.cos(0.3 * x) + 0.05 * np.sin(1.9 * y) * np.sin(1.7 * x + 1))

    return heights


def course(kind: str, h: float) -> dict[str, Any]:
    """The `path` and `ground` settings for one of COURSES. Each starts at the origin and heads along -Y."""
    across, along, line = h * np.linspace(-12, 12, 61), h * np.linspace(-30, 12, 106), h * np.array([[0, 0], [0, -16]])
    bends = h * np.array([[0, 0], [2.2, -5], [0, -10], [-2.2, -15], [0, -20]])
    if kind == "s_curve":
        return {"path": curve(bends)}
    if kind == "circle":
        turns = np.linspace(0, 2 * np.pi, 8, endpoint=False)
        return {"path": curve(4 * h * np.column_stack([1 - np.cos(turns), -np.sin(turns)]), closed=True)}
    if kind == "hairpin":
        return {"path": curve(h * np.array([[0, 0], [0, -4], [0, -7], [1, -8], [2, -7], [2, -4], [2, 0]]))}
    if kind == "rough":
        return {"path": curve(bends), "ground": terrain(across, along, hills(h))}
    if kind == "slope":
        ground = terrain(across[::20], along, lambda x, y: np.tan(np.radians(25)) * np.clip(-y - 3 * h, 0, 9 * h))
    else:
        edges = -h * (4 + 0.9 * np.arange(9))
        rows = np.sort(np.concatenate([along[[0, -1]], edges, edges + 1e-4 * h]))
        ground = terrain(across[::20], rows, lambda x, y: 0.2 * h * (y[..., None] <= edges).sum(-1))
    return {"path": curve(line, "POLY"), "ground": ground}
