"""Blender's own ways to find weights, and writing weights to a mesh."""

from contextlib import ExitStack

import bpy
import numpy as np
from mathutils.kdtree import KDTree

from ...core.algebra.vectors import UP, Array, norm
from ...core.mesh.framework import Framework
from ..scene import modes
from . import reading

# Set by trial.
_HEAT_SIZE = 20.0  # Blender units: its solver fails on small meshes
_SHORTEST_BONE = 1e-3  # at that size
_WEIGHT_STEPS = 1000  # weights are rounded to these, so that fewer calls assign them all


def nearest(among: Array, points: Array) -> Array:
    tree = KDTree(len(among))
    for index, point in enumerate(among.tolist()):
        tree.insert(point, index)
    tree.balance()
    return np.array([tree.find(point)[1] for point in points.tolist()], dtype=int)


def heat(points: Array, triangles: Array, framework: Framework) -> Array:
    """(points, bones): Automatic Weights, found on stand-ins for the mesh and the armature."""
    weights = np.zeros((len(points), len(framework.heads)), dtype=np.float32)
    if not len(triangles):
        return weights
    centre = points.mean(0)
    scale = _HEAT_SIZE / norm(np.ptp(points, axis=0))
    heads = (framework.heads[framework.takers] - centre) * scale
    spans = (framework.tails - framework.heads)[framework.takers] * scale
    spans[norm(spans) < _SHORTEST_BONE] = _SHORTEST_BONE * UP
    with ExitStack() as undo:
        armature = _stand_in(bpy.data.armatures.new(".gaitwright"), undo)
        with modes.editing_bones(armature) as bones:
            for number, head, span in zip(framework.takers, heads, spans, strict=True):
                bone = bones.new(str(number))
                bone.head = head
                bone.tail = head + span
        mesh = bpy.data.meshes.new(".gaitwright")
        thing = _stand_in(mesh, undo)
        mesh.from_pydata(((points - centre) * scale).tolist(), [], triangles.tolist())
        with modes.mode_of(armature, "OBJECT"):
            thing.select_set(True)
            bpy.ops.object.parent_set(type="ARMATURE_AUTO")
        found = reading.binding_of(thing, armature)
        numbers = np.array([int(name) for name in armature.pose.bones.keys()])
    np.add.at(weights, (np.arange(len(points))[:, None], numbers[found.bones]), found.shares)
    return weights


def assign(thing: bpy.types.Object, vertices: Array, weights: Array, names: tuple[str, ...]) -> None:
    """`weights` has a row for each of `vertices`, and a column for each of `names`."""
    steps = np.round(weights * _WEIGHT_STEPS).astype(int)
    steps[np.arange(len(steps)), steps.argmax(1)] += _WEIGHT_STEPS - steps.sum(1)
    is_mirrored = any(modifier.type == "MIRROR" for modifier in thing.modifiers)
    groups = thing.vertex_groups
    active = groups.active_index
    for bone in np.flatnonzero(steps.any(0)):
        group = groups.get(names[bone]) or groups.new(name=names[bone])
        column = steps[:, bone]
        for step in np.unique(column[column > 0]):
            group.add(vertices[column == step].tolist(), step / _WEIGHT_STEPS, "REPLACE")
        # A Mirror modifier gives the other side's weights only to groups that exist.
        twin = bpy.utils.flip_name(names[bone])
        if is_mirrored and twin in names and twin not in groups:
            groups.new(name=twin)
    groups.active_index = max(active or 0, 0)
    reading.mesh_of(thing).update()


def _stand_in(data: bpy.types.Armature | bpy.types.Mesh, undo: ExitStack) -> bpy.types.Object:
    thing = bpy.data.objects.new(".gaitwright", data)
    undo.callback(bpy.data.batch_remove, [thing, data])
    bpy.context.scene.collection.objects.link(thing)
    return thing
