"""A plain copy of the creature in a scene of its own, for Blender's exporters to write."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import cast

import bpy
import numpy as np
from mathutils import Matrix

from ...core.algebra import quaternions
from ...core.algebra.rotations import apply, inverse
from ...core.algebra.vectors import Array
from ...core.formats.transforms import Transforms, affine, moved, rigid
from ...core.formats.weights import Weights
from ..scene import animation, compat, isolation, poses, units
from ..scene.curves import Channel, bone_channel, write_channels
from .model import Model, Piece
from .scratch import Scratch

_SHAPE_RANGE = 10.0  # the most that Blender lets a shape key's value be


@dataclass(frozen=True, eq=False)
class Double:
    armature: bpy.types.Object
    things: list[bpy.types.Object]  # one for each of the model's pieces
    keys: list[Transforms]  # each joint's, in the file's axes and unit


@contextmanager
def double_of(model: Model, name: str, axes: Array, metres: float, scratch: Scratch) -> Iterator[Double]:
    """`axes` turn the model into the file's, whose unit is `metres`. Its scene is the current one meanwhile."""
    to_file = affine(axes / metres)
    with _empty_scene(metres, scratch):
        bones = scratch.keep(bpy.data.armatures.new(scratch.stand_in_for(name)))
        armature = _new_object(name, bones, scratch)
        binds = rigid(to_file @ np.array([joint.bind for joint in model.tree.joints]))
        _add_bones(armature, model, binds, metres)
        armature.matrix_basis = Matrix((affine(axes) @ model.frame @ affine(axes.T)).tolist())
        things = [_add_piece(armature, model, piece, to_file, scratch) for piece in model.pieces]
        keys = [replace(key, translations=key.translations / metres) for key in model.tree.keys]
        keys[0] = Transforms.nearest(affine(axes) @ keys[0].matrices)
        bpy.context.view_layer.update()
        yield Double(armature, things, keys)


def key_clips(double: Double, model: Model, scratch: Scratch) -> dict[str, Array]:
    """One sample to a frame, and one NLA strip to a clip. Returns each strip's name and the times of its keys."""
    armature = double.armature
    tracks = armature.animation_data_create().nla_tracks
    seconds = {}
    timeline = [0]
    for span in model.spans:
        samples = np.arange(span.samples.start, span.samples.stop)
        times = span.seconds
        if len(samples) == 1:  # a strip lasts at least a frame
            samples = samples.repeat(2)
            times = np.array([0.0, 1 / units.world().fps])
        channels = []
        for joint, key in zip(model.tree.joints, double.keys, strict=True):
            channels += _channels_of(armature.pose.bones[joint.name], key, samples)
        action = scratch.keep(bpy.data.actions.new(scratch.stand_in_for(span.name)))
        write_channels(action, armature, len(timeline) + np.arange(len(samples)), channels, cyclic=False)
        strip = tracks.new().strips.new(action.name, len(timeline), action)
        strip.name = action.name
        strip.extrapolation = "NOTHING"
        seconds[strip.name] = times
        timeline += samples.tolist()
    for thing, piece in zip(double.things, model.pieces, strict=True):
        if np.ptp(piece.shape_values, axis=0).any():
            _key_shapes(compat.present(thing.data.shape_keys), piece.shape_values[timeline], scratch)
    bpy.context.scene.frame_set(0)
    return seconds


def _channels_of(bone: bpy.types.PoseBone, key: Transforms, samples: Array) -> list[Channel]:
    # Blender rounds a bone's roll, so its rest is not quite the joint's.
    above = bone.parent.bone.matrix_local if bone.parent else Matrix()
    rest = np.array(above.inverted() @ bone.bone.matrix_local)
    back = inverse(rest[:3, :3])
    shifts = apply(back, key.translations[samples] - rest[:3, 3])
    turns = quaternions.continuous(quaternions.from_matrix(back @ key.rotations[samples]))
    return [
        bone_channel(bone, "location", shifts),
        bone_channel(bone, "rotation_quaternion", turns),
        bone_channel(bone, "scale", key.scales[samples]),
    ]


@contextmanager
def _empty_scene(metres: float, scratch: Scratch) -> Iterator[None]:
    window = bpy.context.window or bpy.context.window_manager.windows[0]
    home = window.scene
    layer = window.view_layer
    scene = scratch.keep(bpy.data.scenes.new(scratch.stand_in_for(bpy.context.scene.name)))
    scene.render.fps = bpy.context.scene.render.fps
    scene.render.fps_base = bpy.context.scene.render.fps_base
    scene.unit_settings.system = "METRIC"
    scene.unit_settings.scale_length = metres
    # The glTF exporter works on the window's scene, and coming back from another drops what is not keyed.
    unkeyed = poses.Snapshot(isolation.originals_in(bpy.context.evaluated_depsgraph_get()))
    window.scene = scene
    try:
        with bpy.context.temp_override(window=window, scene=scene, view_layer=scene.view_layers[0]):
            yield
    finally:
        window.scene = home
        window.view_layer = layer
        layer.update()
        unkeyed.restore()
        layer.update()


def _new_object(name: str, data: bpy.types.ID | None, scratch: Scratch) -> bpy.types.Object:
    thing = scratch.keep(bpy.data.objects.new(scratch.stand_in_for(name), data))
    bpy.context.scene.collection.objects.link(thing)
    return thing


def _add_bones(armature: bpy.types.Object, model: Model, binds: Array, metres: float) -> None:
    bpy.context.view_layer.objects.active = armature
    bpy.ops.object.mode_set(mode="EDIT")
    bones: list[bpy.types.EditBone] = []
    for joint, bind in zip(model.tree.joints, binds, strict=True):
        bone = armature.data.edit_bones.new(joint.name)
        bone.tail = (0.0, joint.length / metres, 0.0)
        bone.matrix = Matrix(bind.tolist())
        bone.parent = bones[joint.parent] if joint.parent >= 0 else None
        bones.append(bone)
    bpy.ops.object.mode_set(mode="OBJECT")


def _add_piece(
    armature: bpy.types.Object, model: Model, piece: Piece, to_file: Array, scratch: Scratch
) -> bpy.types.Object:
    surface = piece.surface
    thing = _new_object(surface.thing.name, surface.mesh, scratch)
    thing.parent = armature
    place: Array = to_file @ piece.place
    if piece.weights is None:
        bone = armature.data.bones[model.tree.joints[piece.holder].name]
        origin = rigid(place)
        thing.parent_type = "BONE"
        thing.parent_bone = bone.name
        tail = bone.matrix_local @ Matrix.Translation((0.0, bone.length, 0.0))
        thing.matrix_basis = tail.inverted() @ Matrix(origin.tolist())
        place = np.linalg.inv(origin) @ place
    if surface.mesh is not None:
        surface.mesh.name = scratch.stand_in_for(surface.thing.data.name)
        thing.vertex_groups.clear()
        _reshape(thing, piece, place)
    if piece.weights is not None:
        binding = cast(bpy.types.ArmatureModifier, thing.modifiers.new("Armature", "ARMATURE"))
        binding.object = armature
        binding.show_viewport = False  # the exporters read the weights, and need not deform it on each frame
        _weigh(thing, piece.weights, [joint.name for joint in model.tree.joints])
    return thing


def _reshape(thing: bpy.types.Object, piece: Piece, place: Array) -> None:
    thing.shape_key_clear()
    thing.data.transform(Matrix(place.tolist()))
    if np.linalg.det(place) < 0:
        thing.data.flip_normals()
    if piece.shapes:
        thing.shape_key_add(name="Basis")
    for (name, offsets), value in zip(piece.shapes.items(), piece.shape_values[0], strict=True):
        block = thing.shape_key_add(name=name, from_mix=False)
        block.data.foreach_set("co", moved(place, piece.surface.points + offsets).astype(np.float32).ravel())
        block.slider_min = -_SHAPE_RANGE
        block.slider_max = _SHAPE_RANGE
        block.value = value


def _weigh(thing: bpy.types.Object, weights: Weights, names: list[str]) -> None:
    for joint in np.unique(weights.joints):
        held = weights.only(weights.joints == joint)
        group = thing.vertex_groups.new(name=names[joint])
        by_share: dict[float, list[int]] = {}
        for vertex, share in zip(held.vertices.tolist(), held.shares.tolist(), strict=True):
            by_share.setdefault(share, []).append(vertex)
        for share, vertices in by_share.items():
            group.add(vertices, share, "REPLACE")


def _key_shapes(key: bpy.types.Key, values: Array, scratch: Scratch) -> None:
    for block in key.key_blocks[1:]:
        block.keyframe_insert("value", frame=0)
    action = scratch.keep(compat.present(animation.current_action(key)))
    curves = {curve.data_path: curve for curve in compat.all_curves(action)}
    for block, column in zip(key.key_blocks[1:], values.T, strict=True):
        curve = curves[block.path_from_id("value")]
        points = np.column_stack([np.arange(len(column)), column])
        curve.keyframe_points.add(len(points) - 1)
        curve.keyframe_points.foreach_set("co", points.astype(np.float32).ravel())
        curve.update()
