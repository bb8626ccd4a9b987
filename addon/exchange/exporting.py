"""Writing a creature and its clips for other programs. These change the open file, so jobs save the .blend first."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ...core.bvh_text import bvh_text
from ...core.datafiles import whole_file, write_text
from ..rigs.bones import Bones
from ..scene import arrays, compat, lookup, poses, records, sampling, units
from . import files

_MOST_OVERSAMPLING = 8


def save_blend(path: Path) -> None:
    with whole_file(path) as scratch, files.quietly(f"Cannot write {path.name}"):
        if bpy.data.filepath:
            bpy.ops.file.make_paths_absolute()
        bpy.ops.wm.save_as_mainfile(filepath=str(scratch), copy=True, relative_remap=False, compress=True)


def export_bvh(armature: Any, action: Any, path: Path) -> None:
    """In metres, Y up, facing +Z."""
    bones, frames = Bones.of(armature), sampling.frames_of(action)
    matrices, places = sampling.evaluated(armature, action, frames)
    y_up = np.array([[1.0, 0, 0], [0, 0, 1.0], [0, -1.0, 0]])
    linear = y_up @ places[0, :3, :3] * units.metres_per_unit()
    shift = y_up @ places[0, :3, 3] * units.metres_per_unit()
    turn = linear / np.cbrt(np.linalg.det(linear))
    turns, heads = bones.turns_and_heads(matrices)
    rest = replace(
        bones.skeleton, heads=bones.skeleton.heads @ linear.T + shift, tails=bones.skeleton.tails @ linear.T + shift
    )
    write_text(path, bvh_text(rest, turn @ turns @ turn.T, heads @ linear.T + shift, units.world().fps))


def keep_only(armature: Any, actions: list[Any]) -> None:
    """Select the creature alone, with no action but these."""
    data = armature.animation_data or armature.animation_data_create()
    for track in list(data.nla_tracks):
        data.nla_tracks.remove(track)
    for action in [action for action in bpy.data.actions if action not in actions]:
        bpy.data.actions.remove(action)
    for thing in bpy.context.view_layer.objects:
        thing.select_set(thing == armature or thing in lookup.skins_of(armature))
    bpy.context.view_layer.objects.active = armature


def export_gltf(armature: Any, actions: list[Any], path: Path) -> None:
    _set_unit(armature, actions, 1.0)
    # glTF counts in seconds, so keys between frames survive if the frames are made finer.
    steps = [np.median(np.diff(sampling.key_frames(action, armature))) for action in actions]
    finer = int(np.clip(round(1 / min([1.0, *steps])), 1, _MOST_OVERSAMPLING))
    _stretch_time(actions, finer)
    with whole_file(path) as scratch, files.quietly(f"Cannot write {path.name}"):
        files.require_addon(".glb")
        bpy.ops.export_scene.gltf(
            filepath=str(scratch),
            export_format="GLB",
            use_selection=True,
            export_animation_mode="ACTIONS",
            export_anim_slide_to_zero=True,
            export_force_sampling=True,
            export_def_bones=_has_controls(armature),
        )
    _stretch_time(actions, 1 / finer)


def export_fbx(armature: Any, actions: list[Any], path: Path, engine: str) -> None:
    unreal, name, data = engine == "unreal", armature.name, armature.animation_data
    _set_unit(armature, actions, 0.01 if unreal else 1.0)
    # A take is named after its strip; an action's would carry the object's name too.
    for action in actions:
        strip = data.nla_tracks.new().strips.new(action.name, int(action.frame_range[0]), action)
        strip.name = action.name
    compat.assign(armature, None)
    poses.clear(armature)
    if unreal:
        # Unreal makes a root bone of the armature object unless it has exactly this name.
        for namesake in (thing for thing in bpy.data.objects if thing.name == "Armature" and thing != armature):
            namesake.name = "Armature.other"
        armature.name = "Armature"
    with whole_file(path) as scratch, files.quietly(f"Cannot write {path.name}"):
        files.require_addon(".fbx")
        bpy.ops.export_scene.fbx(
            filepath=str(scratch),
            use_selection=True,
            object_types={"ARMATURE", "MESH"},
            apply_scale_options="FBX_SCALE_NONE" if unreal else "FBX_SCALE_ALL",
            add_leaf_bones=False,
            use_armature_deform_only=_has_controls(armature),
            mesh_smooth_type="FACE",
            bake_anim_use_all_actions=False,
            bake_anim_simplify_factor=0.0,
            bake_anim=bool(actions),
        )
    armature.name = name
    for track in list(data.nla_tracks):
        data.nla_tracks.remove(track)


def _has_controls(armature: Any) -> bool:
    """Ours or Rigify's, which an engine has no use for."""
    is_ours = records.has(armature, "creature") and records.peek(armature, "body").get("followers")
    return bool(is_ours or any(bone.name.startswith("DEF-") for bone in armature.data.bones))


def _set_unit(armature: Any, actions: list[Any], metres: float) -> None:
    """Restate the creature in another unit, so that no object is left with a scale of 100."""
    factor, settings = units.metres_per_unit() / metres, bpy.context.scene.unit_settings
    settings.system, settings.scale_length = "METRIC", metres
    if np.isclose(factor, 1.0):
        return
    if not records.peek(armature, "creature"):
        # Another artist's constraints may hold distances, so their rig is scaled as a whole.
        armature.matrix_world = Matrix.Scale(factor, 4) @ armature.matrix_world
    else:
        armature.data.transform(Matrix.Scale(factor, 4))
        for thing in (armature, *lookup.skins_of(armature)):
            thing.location *= factor
            if thing.type == "MESH":
                thing.data.transform(Matrix.Scale(factor, 4))
        for curve in (curve for action in actions for curve in compat.all_curves(action)):
            if curve.data_path.endswith("location"):
                _scale_keys(curve, 1.0, factor)
    bpy.context.view_layer.update()


def _stretch_time(actions: list[Any], factor: float) -> None:
    if factor != 1:
        bpy.context.scene.render.fps = round(bpy.context.scene.render.fps * factor)
        for action in actions:
            first, last = action.frame_range
            for curve in compat.all_curves(action):
                _scale_keys(curve, factor, 1.0)
            action.frame_range = first * factor, last * factor


def _scale_keys(curve: Any, time: float, value: float) -> None:
    for name in ("co", "handle_left", "handle_right"):
        points = arrays.vectors(curve.keyframe_points, name, 2) * [time, value]
        curve.keyframe_points.foreach_set(name, points.astype(np.float32).ravel())
    curve.update()
