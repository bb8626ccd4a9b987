"""A curve or a moving object as a line to follow."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ...core.errors import GaitwrightError
from ...core.motion.motion import MAX_FRAMES
from ...core.world.paths import Guide
from ..rigs.rig import Rig, transformed
from ..scene import animation, arrays, isolation, lookup, sampling, units

_CURVE_RESOLUTION = 64
_LEAST_TURN = 1e-3  # radians
_LEAST_TRAVEL = 1e-3  # of the body's size


def guide_of(rig: Rig, path: bpy.types.Object, first_frame: int, frames: int | None) -> Guide:
    if path.type == "CURVE":
        points, closed = _first_line(path, first_frame)
        return Guide(transformed(rig.world_to_body, points), closed=closed)
    if rig.armature in (path, *lookup.parents_of(path)):
        raise GaitwrightError(
            f"{path.name!r} moves with the rig, so the rig cannot follow it. Choose a curve or another object"
        )
    last = first_frame + frames if frames else int(np.ceil(last_moving_frame(path) or units.scene_span()[1]))
    if not 2 <= last - first_frame <= MAX_FRAMES:
        raise GaitwrightError(f"{path.name!r} has no motion after frame {first_frame}. Key it, or choose a curve")
    places = rig.world_to_body @ sampling.places_of(path, np.arange(first_frame, last + 1))
    points = places[:, :3, 3]
    backward = places[:, :3, 1]
    headings = np.unwrap(np.arctan2(-backward[:, 0], backward[:, 1]))
    turns = np.ptp(headings) > _LEAST_TURN
    if not turns and np.ptp(points[:, :2], axis=0).max() < _LEAST_TRAVEL * rig.body.size:
        raise GaitwrightError(f"{path.name!r} is not a curve and does not move. Choose a curve or an animated object")
    return Guide(points, timed=True, headings=headings if turns else None)


def last_moving_frame(thing: bpy.types.Object) -> float | None:
    """The end of its own keys and strips, or of the scene if something else may move it. None if it is still."""
    keyed = animation.last_keyed_frame(thing)
    if keyed is not None:
        return keyed
    return units.scene_span()[1] if lookup.may_move(thing) else None


def drawn_points(curve: bpy.types.Object) -> Array:
    """In the world, as it is evaluated now."""
    return _wire(curve)[0]


def _first_line(curve: bpy.types.Object, frame: int) -> tuple[Array, bool]:
    """Its points in the world, with its hooks and other modifiers, and whether it closes."""
    if not curve.data.splines:
        raise GaitwrightError(f"Curve {curve.name!r} is empty. Draw a spline in it")
    with _bare_copy(curve) as copy, isolation.isolated(copy):
        isolation.go_to(frame)
        points, edges, has_faces = _wire(copy)
        # What makes a road or a tube of the line is no part of its shape.
        for modifier in reversed(copy.modifiers):
            if has_faces or not len(edges):
                modifier.show_viewport = False
                points, edges, has_faces = _wire(copy)
    if not len(edges):
        raise GaitwrightError(f"Curve {curve.name!r} has one point. Draw it longer")
    order, closed = _traced(edges)
    return points[order], closed


@contextmanager
def _bare_copy(curve: bpy.types.Object) -> Iterator[bpy.types.Object]:
    """Without any bevel or fill, and finer than it is drawn."""
    curve.update_from_editmode()
    copy = curve.copy()
    data = copy.data = cast(bpy.types.Curve, curve.data.copy())
    try:
        data.dimensions = "3D"
        data.bevel_mode = "ROUND"
        data.bevel_depth = data.extrude = data.offset = 0.0
        data.resolution_u = _CURVE_RESOLUTION
        for spline in data.splines:
            spline.resolution_u = _CURVE_RESOLUTION
        yield copy
    finally:
        bpy.data.objects.remove(copy)
        bpy.data.curves.remove(data)


def _wire(curve: bpy.types.Object) -> tuple[Array, Array, bool]:
    """Its vertices in the world, its edges, and whether it has faces."""
    shown = isolation.evaluated(curve)
    mesh = shown.to_mesh()
    if mesh is None:
        return np.zeros((0, 3)), np.zeros((0, 2), dtype=int), False
    points = transformed(np.array(shown.matrix_world), arrays.vectors(mesh.vertices, "co"))
    edges = arrays.indices(mesh.edges, "vertices", 2)
    has_faces = len(mesh.polygons) > 0
    shown.to_mesh_clear()
    return points, edges, has_faces


def _traced(edges: Array) -> tuple[list[int], bool]:
    """The vertices of the line that starts at the first, and whether it comes back to that."""
    neighbours: dict[int, list[int]] = {}
    for start, end in edges.tolist():
        neighbours.setdefault(start, []).append(end)
        neighbours.setdefault(end, []).append(start)
    order = [min(neighbours)]
    seen = set(order)
    while ahead := [vertex for vertex in neighbours[order[-1]] if vertex not in seen]:
        order.append(min(ahead))
        seen.add(order[-1])
    return order, len(order) > 2 and order[0] in neighbours[order[-1]]
