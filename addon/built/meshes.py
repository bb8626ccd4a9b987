"""A creature's meshes in Blender."""

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ...core.mesh.skin import Skin
from ..rigs.built_records import MeshRecord
from . import mesh_edits

_WEIGHT_STEPS = 64  # weights are rounded to these, so that a few calls assign them all
_COLOUR = "Color"

# Set by eye.
_ROUGHNESS = 0.75
_COLOUR_NODE_PLACE = (-250, 250)


def new_skinned_object(name: str, armature: bpy.types.Object, skin: Skin) -> bpy.types.Object:
    thing = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    for collection in armature.users_collection:
        collection.objects.link(thing)
    thing.parent = armature
    modifier = thing.modifiers.new("Armature", "ARMATURE")
    assert isinstance(modifier, bpy.types.ArmatureModifier)
    modifier.object = armature
    thing.data.materials.append(_material(name))
    thing.data.materials[0].diffuse_color = (*np.median(skin.colours, axis=0), 1.0)  # lighter, as Solid shading is dim
    return thing


def fill(thing: bpy.types.Object, kind: str, skin: Skin, bone_names: list[str], metres_per_unit: float) -> None:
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
    linear = _linear(skin.colours)
    colours = mesh.color_attributes.new(_COLOUR, "BYTE_COLOR", "POINT")
    colours.data.foreach_set("color", np.column_stack([linear, np.ones(len(linear))]).astype(np.float32).ravel())
    mesh.color_attributes.active_color_name = _COLOUR
    mesh.color_attributes.default_color_name = _COLOUR
    weights = _assign_weights(thing, skin, bone_names)
    MeshRecord(kind, mesh_edits.checksum(thing, weights)).store(thing)


def _linear(srgb: Array) -> Array:
    """The sRGB standard's transfer function."""
    return np.where(srgb < 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def _assign_weights(thing: bpy.types.Object, skin: Skin, bone_names: list[str]) -> Array:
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


def _material(name: str) -> bpy.types.Material:
    material = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    nodes = material.node_tree.nodes
    shader = next(node for node in nodes if node.type == "BSDF_PRINCIPLED")
    colour = nodes.new("ShaderNodeVertexColor")
    assert isinstance(colour, bpy.types.ShaderNodeVertexColor)
    colour.layer_name = _COLOUR
    colour.location = _COLOUR_NODE_PLACE
    material.node_tree.links.new(colour.outputs["Color"], shader.inputs["Base Color"])  # type: ignore[index]
    roughness = shader.inputs["Roughness"]
    assert isinstance(roughness, bpy.types.NodeSocketFloatFactor)
    roughness.default_value = _ROUGHNESS
    material.roughness = _ROUGHNESS
    return material
