"""The scene's meshes as ground."""

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree

from ...core.algebra.vectors import UP, Array
from ...core.errors import GaitwrightError
from ...core.world.surfaces import Surface
from ..rigs.rig import transformed
from ..scene import arrays, lookup

_DOWN = (0.0, 0.0, -1.0)
_UP = (0.0, 0.0, 1.0)
_HIGH_ABOVE = 1e3  # times the headroom: over any wall
_NUDGE = 1e-6  # of the ground's extent
_SKEW = 0.7  # of a nudge, so that it runs along no edge of a grid


class MeshGround(Surface):
    """Evaluated meshes in body space, behind one BVH tree."""

    def __init__(self, vertices: Array, triangles: Array) -> None:
        # The tree is single precision, so it is built about the middle of the ground.
        self._centre = (vertices.min(0) + vertices.max(0)) / 2
        # Rows as tuples: so many lists would keep the garbage collector busy for longer than the solve takes.
        points, faces = (list(zip(*rows.T.tolist(), strict=True)) for rows in (vertices - self._centre, triangles))
        self._tree: BVHTree = BVHTree.FromPolygons(points, faces, all_triangles=True)  # type: ignore[assignment]
        self._corners = vertices[triangles[:, 0]]
        normals = np.cross(vertices[triangles[:, 1]] - self._corners, vertices[triangles[:, 2]] - self._corners)
        self._normals = normals / np.maximum(np.linalg.norm(normals, axis=1), 1e-30)[:, None]
        self._nudge = _NUDGE * float(np.ptp(vertices, axis=0).max())

    def nearest(self, points: Array, times: Array | float = 0.0) -> tuple[Array, Array]:
        """The meshes were read at one frame, so the time makes no difference."""
        hits = [self._tree.find_nearest(point) for point in (points - self._centre).tolist()]
        places = np.array([hit[0] for hit in hits]).reshape(-1, 3) + self._centre
        return places, self._normals[[hit[2] for hit in hits]]

    def below(self, points: Array, headroom: float) -> tuple[Array, Array]:
        faces = np.array([self._face(*point) for point in (points + headroom * UP - self._centre).tolist()], dtype=int)
        return self._heights(points, faces)

    def along(self, points: Array, headroom: float) -> Array:
        cast = self._tree.ray_cast
        rows = (points - self._centre).tolist()
        first = [hit for hit in (cast(rows[0], _DOWN), cast(rows[0], _UP)) if hit[0] is not None]
        level = min(first, key=lambda hit: hit[3] or 0.0)[0].z if first else rows[0][2]
        heights = np.full(len(rows), np.nan)
        before = rows[0]
        for index, (x, y, _) in enumerate(rows):
            eye = level + headroom
            span = (x - before[0], y - before[1], 0.0)
            # A wall in the way is climbed; only what the line passes clear beneath is overhead.
            if any(span) and cast((before[0], before[1], eye), span, float(np.hypot(*span[:2])))[0] is not None:
                eye += _HIGH_ABOVE * headroom
            face = self._face(x, y, eye)
            if face >= 0:
                heights[index] = self._heights(points[index : index + 1], np.array([face]))[0][0]
                level = heights[index] - self._centre[2]
            before = [x, y]
        return heights

    def _face(self, x: float, y: float, z: float) -> int:
        cast = self._tree.ray_cast
        for origin in ((x, y, z), (x + self._nudge, y + _SKEW * self._nudge, z)):  # a ray can slip between triangles
            face = cast(origin, _DOWN)[2]
            if face is not None:
                return int(face)
        face = cast((x, y, z), _UP)[2]
        return -1 if face is None else int(face)

    def _heights(self, points: Array, faces: Array) -> tuple[Array, Array]:
        """On each face's plane, in double precision."""
        normals = self._normals[faces]
        corners = self._corners[faces]
        normals = np.where(normals[:, 2:] < 0, -normals, normals)
        drop = ((points - corners)[:, :2] * normals[:, :2]).sum(1) / np.maximum(normals[:, 2], 1e-6)
        return np.where(faces < 0, np.nan, corners[:, 2] - drop), np.where(faces[:, None] < 0, UP, normals)


def ground_members(
    ground: bpy.types.Object | bpy.types.Collection, armature: bpy.types.Object
) -> list[bpy.types.Object]:
    """Its objects, less the creature and whatever that carries."""
    members = [ground] if isinstance(ground, bpy.types.Object) else list(ground.all_objects)
    return [each for each in members if armature not in (each, each.find_armature(), *lookup.parents_of(each))]


def ground_triangles(name: str, members: list[bpy.types.Object]) -> tuple[Array, Array]:
    """The world vertices and the triangles of these isolated objects, modifiers and instances included."""
    vertices = []
    triangles = []
    count = 0
    wanted = set(members)
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        source = (instance.parent if instance.is_instance else instance.object).original
        if source in wanted and instance.object.type == "MESH":
            mesh = instance.object.to_mesh() if source.mode == "EDIT" else instance.object.data
            vertices.append(transformed(np.array(instance.matrix_world), arrays.vectors(mesh.vertices, "co")))
            triangles.append(arrays.indices(mesh.loop_triangles, "vertices", 3) + count)
            count += len(mesh.vertices)
    if not any(map(len, triangles)):
        raise GaitwrightError(f"{name!r} has no faces to walk on. Choose a mesh, or a collection of meshes")
    return np.concatenate(vertices), np.concatenate(triangles)
