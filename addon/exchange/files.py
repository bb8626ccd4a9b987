"""Opening and importing the files that jobs and commands name."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import bpy

from ...core.datafiles import require_file
from ...core.errors import GaitwrightError
from ...core.formats.glb import document_of
from ...core.requests.job import MAX_FILE_BYTES, READABLE
from ..scene import records, units
from . import timing
from .bvh import import_bvh

_ADDONS = {".glb": "io_scene_gltf2", ".gltf": "io_scene_gltf2", ".fbx": "io_scene_fbx", ".bvh": "io_anim_bvh"}


def check_readable(path: Path, suffixes: tuple[str, ...] = READABLE) -> None:
    require_file(path, MAX_FILE_BYTES)
    if path.suffix.lower() not in suffixes:
        raise GaitwrightError(f"{path.name} is not a kind of file that can be read here. Use {', '.join(suffixes)}")


def start_afresh(blend: Path | None = None) -> None:
    """Close the open file for an empty one, or for `blend`, whose scripts and drivers' Python do not run."""
    with quietly(f"Cannot open {blend.name if blend else 'an empty file'}"):
        if blend is None:
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True, load_ui=False)
        else:
            bpy.ops.wm.open_mainfile(filepath=str(blend.resolve()), use_scripts=False, load_ui=False)
    if bpy.context.object and bpy.context.object.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")


def open_armature(path: Path, name: str | None = None) -> Any:
    """Replace the open file with this one, and return its armature."""
    check_readable(path)
    if path.suffix.lower() != ".blend":
        start_afresh()
        return add_armature(path, name, take_fps=True)
    start_afresh(path)
    return _main_armature(path, list(bpy.context.scene.objects), name)


def add_armature(path: Path, name: str | None = None, take_fps: bool = False) -> Any:
    """Bring the file's contents into the open scene, and return its armature.

    Clips that count in seconds keep their durations: the scene takes their frame rate, or else they take its.
    """
    check_readable(path)
    before, suffix = set(bpy.data.objects), path.suffix.lower()
    render = bpy.context.scene.render
    rate = render.fps, render.fps_base
    scene_fps = units.world().fps
    older = set(bpy.data.actions)
    with quietly(f"Cannot read {path.name}; it may be cut short or damaged"):
        require_addon(suffix)
        if suffix == ".bvh":
            import_bvh(path)
        elif suffix == ".fbx":
            bpy.ops.import_scene.fbx(filepath=str(path))
        elif suffix == ".blend":
            _append(path)
        else:
            render.fps_base = 1.0  # the importer mistakes a fractional rate
            bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
    if not take_fps:
        timing.retime(set(bpy.data.actions) - older, scene_fps / units.world().fps)
        render.fps, render.fps_base = rate
    bpy.context.view_layer.update()
    armature = _main_armature(path, [thing for thing in bpy.context.scene.objects if thing not in before], name)
    if suffix in (".glb", ".gltf"):
        _keep_licence(armature, path)
    return armature


def require_addon(suffix: str) -> None:
    import addon_utils  # the wheel provides it only once bpy is imported

    if suffix in _ADDONS and not addon_utils.check(_ADDONS[suffix])[1]:
        addon_utils.enable(_ADDONS[suffix], default_set=False)


@contextmanager
def quietly(failure: str) -> Iterator[None]:
    """Keep Blender's chatter out of the terminal, and turn an operator's failure into one line."""
    streams = (1, 2) if bpy.app.background else ()
    _flush()
    saved = [os.dup(stream) for stream in streams]
    with open(os.devnull, "w") as sink:
        for stream in streams:
            os.dup2(sink.fileno(), stream)
    try:
        # A Windows console fails a write once its descriptor has been replaced.
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            yield
    except (RuntimeError, OSError) as error:
        lines = [line for line in str(error).strip().splitlines() if not line.startswith(("Location:", " "))]
        raise GaitwrightError(
            f"{failure}: {lines[-1].removeprefix('Error: ') if lines else 'no reason given'}"
        ) from None
    finally:
        _flush()
        for stream, original in zip(streams, saved, strict=True):
            os.dup2(original, stream)
            os.close(original)


def _flush() -> None:
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()


def _main_armature(path: Path, objects: list[Any], name: str | None) -> Any:
    armatures = [thing for thing in objects if thing.type == "ARMATURE" and name in (None, thing.name)]
    if not armatures:
        raise GaitwrightError(f"{path.name} has no armature" + (f" named {name!r}" if name else ""))
    bound = [thing.find_armature() for thing in objects if thing.type == "MESH"]
    return max(armatures, key=lambda armature: (armature in bound, len(armature.data.bones)))


def _keep_licence(armature: bpy.types.Object, path: Path) -> None:
    """Blender's importer drops it, and most licences ask that the credit go with the model."""
    asset = document_of(path.read_bytes())["asset"]
    if licence := {key: asset[key] for key in ("copyright", "extras") if asset.get(key)}:
        records.store(armature, "licence", licence)


def _append(path: Path) -> None:
    with bpy.data.libraries.load(str(path.resolve())) as (source, target):
        target.objects, target.actions = source.objects, source.actions
    shapes = {bone.custom_shape for thing in target.objects if thing.pose for bone in thing.pose.bones}
    for thing in target.objects:
        if thing not in shapes and thing.type in ("ARMATURE", "MESH", "EMPTY"):
            bpy.context.scene.collection.objects.link(thing)
