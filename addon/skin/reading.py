"""Meshes and their weights as arrays, as an Armature modifier is handed them."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ...core.mesh.binding import Binding
from ..scene import arrays

NO_WEIGHT = 1e-4  # in all, below which Blender leaves a vertex where it is
_MOVERS = {"SURFACE_DEFORM", "MESH_DEFORM", "HOOK", "SHRINKWRAP", "MESH_CACHE", "MESH_SEQUENCE_CACHE"}


def bound_meshes(armature: bpy.types.Object) -> list[bpy.types.Object]:
    meshes = (thing for thing in bpy.context.scene.objects if thing.type == "MESH" and len(thing.data.vertices))
    return [thing for thing in meshes if is_bound(thing, armature)]


def is_bound(thing: bpy.types.Object, armature: bpy.types.Object) -> bool:
    return bool(modifiers_for(thing, armature)) or (thing.parent == armature and thing.parent_type == "ARMATURE")


def modifiers_for(thing: bpy.types.Object, armature: bpy.types.Object) -> list[bpy.types.ArmatureModifier]:
    modifiers = (each for each in thing.modifiers if isinstance(each, bpy.types.ArmatureModifier))
    return [each for each in modifiers if each.object == armature]


def rigs_of(thing: bpy.types.Object) -> set[bpy.types.Object]:
    """Those that its modifiers name."""
    return {each.object for each in thing.modifiers if isinstance(each, bpy.types.ArmatureModifier) and each.object}


def is_moved_otherwise(thing: bpy.types.Object) -> bool:
    """By a bone or a vertex that it hangs from, a constraint, or a modifier that needs no weights of its own."""
    if thing.parent and thing.parent_type not in ("OBJECT", "ARMATURE"):
        return True
    return any(each.enabled for each in thing.constraints) or any(map(_may_move, thing.modifiers))


def _may_move(modifier: bpy.types.Modifier) -> bool:
    if isinstance(modifier, bpy.types.DataTransferModifier):
        return "VGROUP_WEIGHTS" in modifier.data_types_verts
    return modifier.type in _MOVERS


def outline_of(armature: bpy.types.Object) -> int:
    """A checksum of what is quick to read: which bones there are, and each skin's size and groups."""
    skins = sorted((len(thing.data.vertices), thing.vertex_groups.keys()) for thing in bound_meshes(armature))
    bones = [(bone.name, bone.use_deform) for bone in armature.data.bones]
    return zlib.crc32(ascii((bones, skins)).encode())


def place_of(thing: bpy.types.Object, armature: bpy.types.Object) -> Array:
    """From its own space to the armature's."""
    return np.asarray(np.linalg.pinv(np.array(armature.matrix_world)) @ np.array(thing.matrix_world))


def points_of(thing: bpy.types.Object, armature: bpy.types.Object) -> Array:
    """Those of `binding_of`."""
    points = _moved(place_of(thing, armature), positions_of(mesh_of(thing)))
    for reflection, _ in _mirrors(thing, armature):
        points = np.concatenate([points, _moved(reflection, points)])
    return points


def binding_of(thing: bpy.types.Object, armature: bpy.types.Object, with_weights: bool = True) -> Binding:
    """Its own vertices come first, and then their mirror images. Bones are counted as `armature.pose.bones` are."""
    mesh = mesh_of(thing)
    names = thing.vertex_groups.keys()
    groups, weights = _painted(mesh, len(names)) if with_weights else _blank(len(mesh.vertices), 1, len(names))
    points = _moved(place_of(thing, armature), positions_of(mesh))
    triangles = arrays.indices(mesh.loop_triangles, "vertices", 3)
    painted = Binding(points, arrays.indices(mesh.edges, "vertices", 2), triangles, groups, weights)
    for reflection, flips in _mirrors(thing, armature):
        twins = _twins(names) if flips else np.arange(len(names) + 1)
        image = replace(painted, points=_moved(reflection, painted.points), bones=twins[painted.bones])
        painted = Binding.joined([painted, replace(image, triangles=image.triangles[:, ::-1])])

    deforming = {bone.name: index for index, bone in enumerate(armature.pose.bones) if bone.bone.use_deform}
    bones = np.array([*(deforming.get(name, -1) for name in names), -1])[painted.bones]
    weights = np.where(bones >= 0, painted.shares, 0.0)
    totals = weights.sum(1, keepdims=True)
    shares = np.where(totals > NO_WEIGHT, weights / np.maximum(totals, NO_WEIGHT), 0.0)
    order = np.argsort(-shares, axis=1, kind="stable")[:, : max(1, np.count_nonzero(shares, axis=1).max())]
    bones = np.take_along_axis(np.maximum(bones, 0), order, 1)
    return replace(painted, bones=bones, shares=np.take_along_axis(shares, order, 1))


def mesh_of(thing: bpy.types.Object) -> bpy.types.Mesh:
    assert isinstance(thing.data, bpy.types.Mesh)
    return thing.data


def positions_of(mesh: bpy.types.Mesh) -> Array:
    """The attribute is copied in one piece, but cannot be read in Edit Mode."""
    positions = None if mesh.is_editmode else mesh.attributes.get("position")
    if isinstance(positions, bpy.types.FloatVectorAttribute):
        return arrays.vectors(positions.data, "vector")
    return arrays.vectors(mesh.vertices, "co")


def _painted(mesh: bpy.types.Mesh, group_count: int) -> tuple[Array, Array]:
    """Groups and weights in a row for each vertex. `group_count` stands for no group."""
    entries = ((vertex.index, each.group, each.weight) for vertex in mesh.vertices for each in vertex.groups)
    table = np.fromiter(chain.from_iterable(entries), dtype=float).reshape(-1, 3)
    table = table[(table[:, 2] > 0) & (table[:, 1] < group_count)]
    vertices = table[:, 0].astype(int)
    columns = np.arange(len(vertices)) - np.searchsorted(vertices, vertices)
    groups, weights = _blank(len(mesh.vertices), columns.max(initial=0) + 1, group_count)
    groups[vertices, columns] = table[:, 1]
    weights[vertices, columns] = table[:, 2]
    return groups, weights


def _blank(vertices: int, width: int, group_count: int) -> tuple[Array, Array]:
    return np.full((vertices, width), group_count), np.zeros((vertices, width))


def _twins(names: Sequence[str]) -> Array:
    """Each group's on the other side, or itself; with a last for no group."""
    places = {name: index for index, name in enumerate(names)}
    return np.array([*(places.get(bpy.utils.flip_name(name), places[name]) for name in names), len(names)])


def _mirrors(thing: bpy.types.Object, armature: bpy.types.Object) -> list[tuple[Array, bool]]:
    """Each reflection in the armature's space, and whether it swaps the groups of left and right."""
    found = []
    for modifier in thing.modifiers:
        if isinstance(modifier, bpy.types.ArmatureModifier):
            break
        if isinstance(modifier, bpy.types.MirrorModifier) and (modifier.show_viewport or modifier.show_render):
            frame = place_of(modifier.mirror_object or thing, armature)
            for axis in np.flatnonzero(list(modifier.use_axis)):
                flip = np.diag(np.where(np.arange(4) == axis, -1.0, 1.0))
                found.append((frame @ flip @ np.linalg.pinv(frame), modifier.use_mirror_vertex_groups))
    return found


def _moved(matrix: Array, points: Array) -> Array:
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3])
