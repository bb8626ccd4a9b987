"""A creature's meshes in Blender."""

from typing import Any

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ...core.mesh.skin import Skin
from ..scene import records
from . import mesh_edits

_WEIGHT_STEPS = 64  # weights are rounded to these, so that a few calls assign them all
_COLOUR = "Color"


def new_skinned_object(name: str, armature: Any, skin: Skin) -> Any:
    thing = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    for collection in armature.users_collection:
        collection.objects.link(thing)
    thing.parent = armature
    thing.modifiers.new("Armature", "ARMATURE").object = armature
    thing.data.materials.append(_material(name))
    thing.data.materials[0].diffuse_color = (*np.median(skin.colours, axis=0), 1.0)  # lighter, as Solid shading is dim
    return thing


def fill(thing: Any, kind: str, skin: Skin, bone_names: list[str], metres_per_unit: float) -> None:
    """Replace the object's geometry and weights. Its materials and modifiers stay."""
    mesh = thing.data
    mesh.clear_geometry()
    mesh.vertices.add(len(skin.vertices))
    mesh.vertices.foreach_set("co", (skin.vertices / metres_per_unit).astype(np.float32).ravel())
    mesh.loops.add(skin.quads.size)
    mesh.loops.foreach_set("vertex_index", skin.quads.astype(np.int32).ravel())
    mesh.polygons.add(len(skin.quads))
    mesh.polygons.foreach_set("loop_start", np.arange(0, skin.quads.size, 4, dtype=np.int32))
    mesh.update(calc_edges=True)
    mesh.shade_smooth()
    linear = np.where(skin.colours < 0.04045, skin.colours / 12.92, ((skin.colours + 0.055) / 1.055) ** 2.4)
    colours = mesh.color_attributes.new(_COLOUR, "BYTE_COLOR", "POINT")
    colours.data.foreach_set("color", np.column_stack([linear, np.ones(len(linear))]).astype(np.float32).ravel())
    mesh.color_attributes.active_color_name = mesh.color_attributes.default_color_name = _COLOUR
    weights = _assign_weights(thing, skin, bone_names)
    records.store(thing, "mesh", {"kind": kind, "checksum": mesh_edits.checksum(thing, weights)})


def _assign_weights(thing: Any, skin: Skin, bone_names: list[str]) -> Array:
    """Returns them as they were rounded, (vertices, bones)."""
    steps = np.floor(skin.weights * _WEIGHT_STEPS + 0.5).astype(int)
    steps[:, 0] += _WEIGHT_STEPS - steps.sum(1)
    vertices, influences = np.nonzero(steps > 0)
    keys = skin.bones[vertices, influences] * (_WEIGHT_STEPS + 1) + steps[vertices, influences]
    order = np.argsort(keys, kind="stable")
    kinds, firsts = np.unique(keys[order], return_index=True)
    thing.vertex_groups.clear()
    for kind, members in zip(kinds.tolist(), np.split(vertices[order], firsts[1:]), strict=True):
        bone, step = divmod(kind, _WEIGHT_STEPS + 1)
        group = thing.vertex_groups.get(bone_names[bone]) or thing.vertex_groups.new(name=bone_names[bone])
        group.add(members.tolist(), step / _WEIGHT_STEPS, "ADD")
    weights = np.zeros((len(steps), len(bone_names)), dtype=np.float32)
    np.add.at(weights, (vertices, skin.bones[vertices, influences]), steps[vertices, influences] / _WEIGHT_STEPS)
    return weights


def _material(name: str) -> Any:
    material = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    nodes = material.node_tree.nodes
    shader = next(node for node in nodes if node.type == "BSDF_PRINCIPLED")
    colour = nodes.new("ShaderNodeVertexColor")
    colour.layer_name, colour.location = _COLOUR, (-250, 250)
    material.node_tree.links.new(colour.outputs["Color"], shader.inputs["Base Color"])
    shader.inputs["Roughness"].default_value = material.roughness = 0.75
    return material
