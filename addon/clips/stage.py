"""The scene's curves, moving objects and meshes, as the generators see them."""

from typing import Any

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree

from ...core.algebra.vectors import UP, Array
from ...core.errors import GaitwrightError, unknown
from ...core.gait.course import Guide
from ...core.motion import MAX_FRAMES
from ..rigs.rig import Rig, transformed
from ..scene import arrays, lookup, sampling

_DOWN, _UP = (0.0, 0.0, -1.0), (0.0, 0.0, 1.0)
_CURVE_RESOLUTION = 64


class MeshGround:
    """Evaluated meshes in body space, behind one BVH tree."""

    def __init__(self, vertices: Array, triangles: Array) -> None:
        # The tree is single precision, so it is built about the middle of the ground.
        self._centre = (vertices.min(0) + vertices.max(0)) / 2
        # Rows as tuples: so many lists would keep the garbage collector busy for longer than the solve takes.
        points, faces = (list(zip(*rows.T.tolist(), strict=True)) for rows in (vertices - self._centre, triangles))
        self._tree = BVHTree.FromPolygons(points, faces, all_triangles=True)
        self._corners = vertices[triangles[:, 0]]
        normals = np.cross(vertices[triangles[:, 1]] - self._corners, vertices[triangles[:, 2]] - self._corners)
        self._normals = normals / np.maximum(np.linalg.norm(normals, axis=1), 1e-30)[:, None]
        self._nudge = 1e-6 * float(np.ptp(vertices, axis=0).max())

    def below(self, points: Array, headroom: float) -> tuple[Array, Array]:
        faces = np.array([self._face(*point) for point in (points + headroom * UP - self._centre).tolist()], dtype=int)
        return self._heights(points, faces)

    def along(self, points: Array, headroom: float) -> Array:
        cast, rows = self._tree.ray_cast, (points - self._centre).tolist()
        first = [hit for hit in (cast(rows[0], _DOWN), cast(rows[0], _UP)) if hit[0] is not None]
        level = min(first, key=lambda hit: hit[3])[0].z if first else rows[0][2]
        heights, before = np.full(len(rows), np.nan), rows[0]
        for index, (x, y, _) in enumerate(rows):
            eye, span = level + headroom, (x - before[0], y - before[1], 0.0)
            # A wall in the way is climbed; only what the line passes clear beneath is overhead.
            if any(span) and cast((before[0], before[1], eye), span, float(np.hypot(*span[:2])))[0] is not None:
                eye += 1e3 * headroom
            face = self._face(x, y, eye)
            if face >= 0:
                heights[index] = self._heights(points[index : index + 1], np.array([face]))[0][0]
                level = heights[index] - self._centre[2]
            before = [x, y]
        return heights

    def _face(self, x: float, y: float, z: float) -> int:
        cast = self._tree.ray_cast
        for origin in ((x, y, z), (x + self._nudge, y + 0.7 * self._nudge, z)):  # a ray can slip between triangles
            face = cast(origin, _DOWN)[2]
            if face is not None:
                return int(face)
        face = cast((x, y, z), _UP)[2]
        return -1 if face is None else int(face)

    def _heights(self, points: Array, faces: Array) -> tuple[Array, Array]:
        """On each face's plane, in double precision."""
        normals, corners = self._normals[faces], self._corners[faces]
        normals = np.where(normals[:, 2:] < 0, -normals, normals)
        drop = ((points - corners)[:, :2] * normals[:, :2]).sum(1) / np.maximum(normals[:, 2], 1e-6)
        return np.where(faces < 0, np.nan, corners[:, 2] - drop), np.where(faces[:, None] < 0, UP, normals)


def ground_of(rig: Rig, name: str | None) -> MeshGround | None:
    """Everything that the named object or collection shows, modifiers and instances included."""
    if name is None:
        return None
    holder = bpy.data.objects.get(name) or bpy.data.collections.get(name)
    if holder is None:
        raise unknown("ground", name, [*bpy.data.objects.keys(), *bpy.data.collections.keys()])
    members = {holder} if isinstance(holder, bpy.types.Object) else set(holder.all_objects)
    members = {member for member in members if rig.armature not in (member, member.find_armature())}
    graph, to_body, parts, seen = bpy.context.evaluated_depsgraph_get(), rig.world_to_body, [], set()
    for instance in graph.object_instances:
        source = (instance.parent if instance.is_instance else instance.object).original
        if source in members and instance.object.type == "MESH":
            parts.append(_triangles(instance.object.data, to_body @ np.array(instance.matrix_world)))
            seen.add(source)
    for hidden in sorted(members - seen, key=lambda member: member.name):
        if hidden.type == "MESH":
            parts.append(_triangles(hidden.evaluated_get(graph).data, to_body @ np.array(hidden.matrix_world)))
    if not sum(len(triangles) for _, triangles in parts):
        raise GaitwrightError(f"{name!r} has no faces to walk on. Choose a mesh, or a collection of meshes")
    firsts = np.cumsum([0] + [len(vertices) for vertices, _ in parts])
    triangles = np.concatenate([faces + first for (_, faces), first in zip(parts, firsts, strict=False)])
    return MeshGround(np.concatenate([vertices for vertices, _ in parts]), triangles)


def guide_of(rig: Rig, name: str | None, first_frame: int, frames: int | None = None) -> Guide | None:
    if name is None:
        return None
    thing = lookup.named(bpy.data.objects, name, "path")
    if thing.type == "CURVE":
        return _along_curve(thing, rig.world_to_body @ np.array(thing.matrix_world))
    if rig.armature == thing or thing in rig.armature.children_recursive:
        raise GaitwrightError(
            f"{name!r} moves with the rig, so the rig cannot follow it. Choose a curve or another object"
        )
    action = thing.animation_data and thing.animation_data.action
    last = (
        first_frame + frames
        if frames
        else int(np.ceil(action.frame_range[1]))
        if action
        else bpy.context.scene.frame_end
    )
    if not 2 <= last - first_frame <= MAX_FRAMES:
        raise GaitwrightError(f"{name!r} has no motion after frame {first_frame}. Key it, or choose a curve")
    places = rig.world_to_body @ sampling.places_of(thing, np.arange(first_frame, last + 1))
    points, backward = np.array(places)[:, :3, 3], np.array(places)[:, :3, 1]
    headings = np.unwrap(np.arctan2(-backward[:, 0], backward[:, 1]))
    turns = np.ptp(headings) > 1e-3
    if not turns and np.ptp(points[:, :2], axis=0).max() < 1e-3 * rig.body.hip_height:
        raise GaitwrightError(f"{name!r} is not a curve and does not move. Choose a curve or an animated object")
    return Guide(points, timed=True, headings=headings if turns else None)


def point_of(rig: Rig, world_point: Any) -> Array:
    return transformed(rig.world_to_body, np.array(world_point))


def _triangles(mesh: Any, to_body: Array) -> tuple[Array, Array]:
    corners = np.empty(3 * len(mesh.loop_triangles), dtype=np.int32)
    mesh.loop_triangles.foreach_get("vertices", corners)
    return transformed(to_body, arrays.vectors(mesh.vertices, "co")), corners.reshape(-1, 3)


def _along_curve(curve: Any, to_body: Array) -> Guide:
    """Its first spline, without any bevel or fill, and finer than it is drawn."""
    if not curve.data.splines:
        raise GaitwrightError(f"Curve {curve.name!r} is empty. Draw a spline in it")
    curve.update_from_editmode()
    data = curve.data.copy()
    copy = bpy.data.objects.new("path", data)
    try:
        for spline in list(data.splines)[1:]:
            data.splines.remove(spline)
        data.dimensions, data.bevel_mode, data.bevel_depth, data.extrude, data.offset = "3D", "ROUND", 0.0, 0.0, 0.0
        data.resolution_u = data.splines[0].resolution_u = _CURVE_RESOLUTION
        points = arrays.vectors(copy.to_mesh().vertices, "co")
        if len(points) < 2:
            raise GaitwrightError(f"Curve {curve.name!r} has one point. Draw it longer")
        return Guide(transformed(to_body, points), closed=data.splines[0].use_cyclic_u)
    finally:
        bpy.data.objects.remove(copy)
        bpy.data.curves.remove(data)
