"""Writing a creature and its clips for other programs."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.rotations import inverse
from ...core.datafiles import whole_file, write_text
from ...core.errors import GaitwrightError, unknown
from ...core.formats import fbx
from ...core.formats.bvh_text import bvh_text
from ...core.formats.glb import Glb
from ...core.formats.transforms import affine, moved, rigid
from ...core.requests.tasks import ENGINE_FORMATS
from ..rigs.bones import Bones
from ..scene import sampling, units
from ..scene.modes import changed
from . import fidelity, files
from .companions import track_names
from .double import Double, double_of, key_clips
from .fidelity import ExportWarning
from .licence import LicenceRecord
from .model import Model, model_of
from .parts import parts_of
from .recording import Take, record
from .scratch import Scratch

_Y_UP = np.array([[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, -1.0, 0.0]])
_MOST_WEIGHTS = {".glb": 4, ".fbx": 8}  # to a vertex: what every reader of glTF takes, and what Unreal does
_CENTIMETRE = 0.01  # m


def save_blend(path: Path) -> None:
    with whole_file(path) as scratch, files.quietly(f"Cannot write {path.name}"):
        # The FBX importer can leave shape keys that belong to no mesh, and Blender calls saving those an error.
        bpy.data.batch_remove([keys for keys in bpy.data.shape_keys if keys.user is None])
        if bpy.data.filepath:
            bpy.ops.file.make_paths_absolute()
        bpy.ops.wm.save_as_mainfile(filepath=str(scratch), copy=True, relative_remap=False, compress=True)


def export_bvh(armature: bpy.types.Object, action: bpy.types.Action, path: Path) -> None:
    """In metres, Y up, facing +Z."""
    bones = Bones.of(armature)
    matrices, places = sampling.evaluated(armature, action, sampling.frames_of(action))
    places = affine(_Y_UP * units.metres_per_unit()) @ places
    facings = rigid(places)[:, None, :3, :3]
    turns, heads = bones.turns_and_heads(matrices)
    skeleton = bones.skeleton
    rest = replace(skeleton, heads=moved(places[0], skeleton.heads), tails=moved(places[0], skeleton.tails))
    turns = facings @ turns @ inverse(facings[0])
    write_text(path, bvh_text(rest, turns, moved(places[:, None], heads), units.world().fps))


def export_creature(
    armature: bpy.types.Object,
    actions: Sequence[bpy.types.Action],
    path: Path,
    engine: str = "none",
    rates: Mapping[bpy.types.Action, float] | None = None,
) -> list[ExportWarning]:
    """Write a .glb or an .fbx, and leave the open file as it is.

    `rates` has the frames a second of any action that was not made at the scene's.
    """
    suffix = path.suffix.lower()
    if suffix not in _MOST_WEIGHTS:
        raise GaitwrightError(f"Cannot export to {path.name}. End its name with .glb or .fbx")
    if engine not in ENGINE_FORMATS:
        raise unknown("engine", engine, ENGINE_FORMATS)
    # Unreal turns an FBX back to Z up as it reads it, so there the root keeps Blender's axes.
    for_unreal = engine == "unreal" and suffix == ".fbx"
    axes = np.eye(3) if for_unreal else _Y_UP
    # Unreal makes a root bone of the armature object unless it has exactly this name.
    name = "Armature" if for_unreal else armature.name
    parts = parts_of(armature)
    with Scratch() as scratch, whole_file(path) as draft:
        recording = record(armature, parts, _takes(armature, actions, rates or {}), scratch)
        model = model_of(armature, recording, axes.T, _MOST_WEIGHTS[suffix])
        model, flaws = fidelity.corrected(armature, parts, recording, model)
        warnings = [*map(ExportWarning, parts.warnings), *fidelity.loose_meshes(parts.carried, model), *flaws]
        with (
            files.quietly(f"Cannot write {path.name}"),
            double_of(model, name, axes, _CENTIMETRE if for_unreal else 1.0, scratch) as double,
        ):
            files.require_addon(suffix)
            if suffix == ".fbx":
                _write_fbx(double, model, draft, scratch, for_unreal)
            else:
                _write_glb(double, model, draft, scratch, armature)
    return warnings


def _takes(
    armature: bpy.types.Object, actions: Sequence[bpy.types.Action], rates: Mapping[bpy.types.Action, float]
) -> list[Take]:
    takes = []
    taken = {action.name for action in actions}
    for action in dict.fromkeys(actions):
        # Before 4.4 the glTF importer adds the object's name to each action's, and keeps the clip's on its track.
        tracks = track_names(armature, action) if bpy.app.version < (4, 4) else []
        free = [track for track in tracks if action.name.startswith(f"{track}_") and track not in taken]
        name = free[0] if free else action.name
        taken.add(name)
        takes.append(Take(action, name, rates.get(action, units.world().fps)))
    return takes


def _write_glb(double: Double, model: Model, path: Path, scratch: Scratch, original: bpy.types.Object) -> None:
    """The clips are added afterwards, as Blender's exporter rounds the frame rate and flips quaternions' signs."""
    bpy.ops.export_scene.gltf(
        filepath=str(path), export_format="GLB", use_active_scene=True, export_yup=False, export_animations=False
    )
    glb = Glb(path.read_bytes())
    for span in model.spans:
        channels = {}
        for joint, key in zip(model.tree.joints, double.keys, strict=True):
            turns = quaternions.continuous(quaternions.from_matrix(key.rotations[span.samples]))
            channels[joint.name, "translation"] = key.translations[span.samples]
            channels[joint.name, "rotation"] = np.roll(turns, -1, axis=1)
            channels[joint.name, "scale"] = key.scales[span.samples]
        for thing, piece in zip(double.things, model.pieces, strict=True):
            if np.ptp(piece.shape_values, axis=0).any():
                channels[thing.name, "weights"] = piece.shape_values[span.samples]
        glb.add_clip(span.name, span.seconds, channels)
    glb.rename(scratch.names)
    if licence := LicenceRecord.peek(original):
        glb.document["asset"] |= licence.as_table()
    path.write_bytes(glb.to_bytes())


def _write_fbx(double: Double, model: Model, path: Path, scratch: Scratch, for_unreal: bool) -> None:
    seconds = key_clips(double, model, scratch)
    with ExitStack() as undo:
        for image in bpy.data.images:
            if image.packed_file and not image.filepath:  # the exporter tells textures apart by their paths
                name = f"//{bpy.path.clean_name(image.name)}.{image.file_format.lower()}"
                undo.enter_context(changed(image, "filepath_raw", name))
        bpy.ops.export_scene.fbx(
            filepath=str(path),
            object_types={"ARMATURE", "MESH", "EMPTY"},
            use_space_transform=for_unreal,
            apply_scale_options="FBX_SCALE_NONE" if for_unreal else "FBX_SCALE_ALL",
            use_mesh_modifiers=False,
            add_leaf_bones=False,
            mesh_smooth_type="FACE",
            path_mode="COPY",
            embed_textures=True,
            bake_anim=bool(seconds),
            bake_anim_use_all_actions=False,
            bake_anim_simplify_factor=0.0,
        )
    path.write_bytes(fbx.finished(path.read_bytes(), scratch.names, seconds))
