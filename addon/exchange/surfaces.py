"""A part of the creature at rest: its mesh with modifiers applied, its shape keys and its weights."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain

import bpy
import numpy as np
from mathutils.kdtree import KDTree

from ...core.algebra.vectors import Array
from ...core.formats.transforms import moved, undone
from ...core.formats.weights import Weights
from ..scene import arrays
from ..scene.compat import present
from ..scene.isolation import evaluated
from . import parts
from .scratch import Scratch

_NO_WEIGHT = 1e-4  # in all, below which Blender leaves a vertex where it is
# Values of a shape key, set by trial: a weaker one may leave a Mirror's seam merged where the full one opens it.
_STRENGTHS = (1.0, 0.03, 0.002)


@dataclass(frozen=True, eq=False)
class Surface:
    thing: bpy.types.Object
    place: Array  # its world matrix at rest
    mesh: bpy.types.Mesh | None = None  # a scratch copy, in the object's space; an empty has none
    points: Array = field(default_factory=lambda: np.zeros((0, 3)))
    shapes: dict[str, Array] = field(default_factory=dict)  # each shape key's offsets
    weights: Weights | None = None  # on pose bones; the number after the last bone's stands for the object itself
    lost_shapes: tuple[str, ...] = ()


def surfaces_of(armature: bpy.types.Object, things: list[bpy.types.Object], scratch: Scratch) -> list[Surface]:
    """The armature must be in Rest Position. Geometry that has no faces is passed over."""
    surfaces = (_surface(armature, thing, scratch) for thing in things)
    return [surface for surface in surfaces if surface.mesh is None or len(surface.mesh.polygons)]


def evaluated_points(thing: bpy.types.Object) -> Array:
    with _evaluated_mesh(thing) as mesh:
        return arrays.vectors(mesh.vertices, "co")


def _surface(armature: bpy.types.Object, thing: bpy.types.Object, scratch: Scratch) -> Surface:
    place = np.array(evaluated(thing).matrix_world)
    if thing.type not in parts.GEOMETRY:
        return Surface(thing, place)
    if thing.mode == "EDIT":
        thing.update_from_editmode()
    with _stand_in(thing) as stand_in:
        mesh = scratch.keep(_applied(stand_in))
        surface = Surface(thing, place, mesh, arrays.vectors(mesh.vertices, "co"))
        if _has_shapes(thing):
            surface = _with_shapes(surface, stand_in)
    if parts.is_skin(thing, armature):
        return replace(surface, weights=_weights(armature, surface))
    cage = parts.cage_of(thing)
    if cage is not None and parts.is_skin(cage, armature):
        return replace(surface, weights=_weights_of_nearest(_surface(armature, cage, scratch), surface))
    return surface


def _has_shapes(thing: bpy.types.Object) -> bool:
    return bool(thing.type == "MESH" and thing.data.shape_keys and thing.data.shape_keys.use_relative)


@contextmanager
def _stand_in(thing: bpy.types.Object) -> Iterator[bpy.types.Object]:
    """The object, or a copy whose shape keys are at 0 and free to set."""
    if not _has_shapes(thing) and thing.mode != "EDIT":
        yield thing
        return
    with Scratch() as scratch:
        copy = scratch.keep(thing.copy())
        copy.data = scratch.keep(thing.data.copy())
        copy.animation_data_clear()
        copy.hide_viewport = False
        copy.show_only_shape_key = False
        bpy.context.scene.collection.objects.link(copy)
        if _has_shapes(copy):
            copy.data.shape_keys.animation_data_clear()
            for block in copy.data.shape_keys.key_blocks:
                block.slider_min = 0.0
                block.slider_max = 1.0
                block.value = 0.0
                block.mute = False
        yield copy


def _applied(thing: bpy.types.Object) -> bpy.types.Mesh:
    graph = bpy.context.evaluated_depsgraph_get()
    mesh = bpy.data.meshes.new_from_object(thing.evaluated_get(graph), preserve_all_data_layers=True, depsgraph=graph)
    for index, slot in enumerate(thing.material_slots[: len(mesh.materials)]):
        if slot.link == "OBJECT":
            mesh.materials[index] = slot.material
    return mesh


@contextmanager
def _evaluated_mesh(thing: bpy.types.Object) -> Iterator[bpy.types.Mesh]:
    current = evaluated(thing)
    try:
        yield current.to_mesh()
    finally:
        current.to_mesh_clear()


def _with_shapes(surface: Surface, stand_in: bpy.types.Object) -> Surface:
    """Blender cannot apply modifiers to a mesh with shape keys, so each key goes through them alone."""
    corners = _corners(present(surface.mesh))
    blocks = stand_in.data.shape_keys.key_blocks[1:]
    shapes = {}
    for block in blocks:
        for strength in _STRENGTHS:
            block.value = strength
            with _evaluated_mesh(stand_in) as mesh:
                if len(mesh.vertices) == len(surface.points) and np.array_equal(_corners(mesh), corners):
                    shapes[block.name] = (arrays.vectors(mesh.vertices, "co") - surface.points) / strength
                    break
        block.value = 0.0
    lost = tuple(block.name for block in blocks if block.name not in shapes)
    return replace(surface, shapes=shapes, lost_shapes=lost)


def _corners(mesh: bpy.types.Mesh) -> Array:
    return arrays.indices(mesh.loops, "vertex_index", 1)


def _weights(armature: bpy.types.Object, surface: Surface) -> Weights:
    """As the Armature modifier has them."""
    count = len(surface.points)
    bones = armature.pose.bones
    binding = parts.binding_of(surface.thing, armature)
    groups = surface.thing.vertex_groups
    painted = _painted(present(surface.mesh), len(groups))
    deforming = {bone.name: index for index, bone in enumerate(bones) if bone.bone.use_deform}
    numbers = np.array([deforming.get(group.name, -1) for group in groups], dtype=int)
    weights = replace(painted, joints=numbers[painted.joints])
    weights = weights.only((weights.joints >= 0) & (binding is None or binding.use_vertex_groups))
    if binding is not None and binding.use_bone_envelopes:
        bare = np.setdiff1d(np.arange(count), weights.vertices)
        weights = Weights.joined([weights, _envelopes(armature, surface, bare, list(deforming.values()))])
    totals = np.bincount(weights.vertices, weights.shares, count)
    bound = (totals > _NO_WEIGHT).astype(float)
    if binding is not None and binding.vertex_group in groups:
        mask = painted.only(np.equal(painted.joints, groups[binding.vertex_group].index))
        masked = np.bincount(mask.vertices, mask.shares, count)
        bound = bound * (1 - masked if binding.invert_vertex_group else masked)
    shares = weights.shares * (bound / np.maximum(totals, _NO_WEIGHT))[weights.vertices]
    unmoved = Weights(np.arange(count), np.full(count, len(bones)), 1 - bound)
    return Weights.joined([replace(weights, shares=shares), unmoved])


def _painted(mesh: bpy.types.Mesh, group_count: int) -> Weights:
    entries = ((vertex.index, each.group, each.weight) for vertex in mesh.vertices for each in vertex.groups)
    weights = _from_rows(entries)
    return weights.only(weights.joints < group_count)


def _envelopes(armature: bpy.types.Object, surface: Surface, vertices: Array, bones: list[int]) -> Weights:
    to_armature = undone(np.array(armature.matrix_world)) @ surface.place
    points = moved(to_armature, surface.points[vertices]).tolist()
    entries = []
    for index in bones:
        bone = armature.pose.bones[index].bone
        for vertex, point in zip(vertices, points, strict=True):
            if share := bone.evaluate_envelope(point):
                entries.append((vertex, index, share * bone.envelope_weight))
    return _from_rows(entries)


def _from_rows(entries: Iterable[tuple[int, int, float]]) -> Weights:
    table = np.fromiter(chain.from_iterable(entries), dtype=float).reshape(-1, 3)
    return Weights(table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2])


def _weights_of_nearest(cage: Surface, surface: Surface) -> Weights | None:
    """Each vertex takes those of the cage's nearest."""
    if cage.weights is None or not len(cage.points):
        return None
    tree = KDTree(len(cage.points))
    for index, point in enumerate(moved(cage.place, cage.points).tolist()):
        tree.insert(point, index)
    tree.balance()
    starts = np.searchsorted(cage.weights.vertices, np.arange(len(cage.points) + 1))
    nearest = [tree.find(point)[1] for point in moved(surface.place, surface.points).tolist()]
    entries = np.concatenate([np.arange(starts[vertex], starts[vertex + 1]) for vertex in nearest])
    return replace(cage.weights.only(entries), vertices=np.repeat(np.arange(len(nearest)), np.diff(starts)[nearest]))
