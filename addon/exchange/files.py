"""Opening and importing the files that jobs and commands name."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Protocol, cast

import bpy

from ...core.datafiles import require_file
from ...core.errors import GaitwrightError
from ...core.requests.job import MAX_FILE_BYTES
from ...core.requests.tasks import READABLE
from ..scene import units
from . import timing
from .bvh import import_bvh
from .licence import keep_licence

_ADDONS = {".glb": "io_scene_gltf2", ".gltf": "io_scene_gltf2", ".fbx": "io_scene_fbx", ".bvh": "io_anim_bvh"}
_OUTPUT_DESCRIPTORS = (1, 2)  # of standard output and standard error


class Shelf(Protocol):
    """Names while a .blend is being loaded. Afterwards, those that were asked for have become data-blocks."""

    objects: list[str]
    collections: list[str]
    actions: list[str]
    scenes: list[str]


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


def open_armature(path: Path, name: str | None = None) -> bpy.types.Object:
    """Replace the open file with this one, and return its armature."""
    check_readable(path)
    if path.suffix.lower() != ".blend":
        start_afresh()
        return add_armature(path, name, take_fps=True)
    start_afresh(path)
    return _main_armature(path, list(bpy.context.scene.objects), name)


def add_armature(path: Path, name: str | None = None, take_fps: bool = False) -> bpy.types.Object:
    """Bring the file's contents into the open scene, and return its armature.

    Clips that count in seconds keep their durations: the scene takes their frame rate, or else they take its.
    """
    check_readable(path)
    suffix = path.suffix.lower()
    before = set(bpy.data.objects)
    render = bpy.context.scene.render
    old_fps = render.fps
    old_base = render.fps_base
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
        render.fps = old_fps
        render.fps_base = old_base
    bpy.context.view_layer.update()
    armature = _main_armature(path, [thing for thing in bpy.context.scene.objects if thing not in before], name)
    if suffix in (".glb", ".gltf"):
        keep_licence(armature, path)
    return armature


def loading(data: bpy.types.BlendData, blend: Path, link: bool = False) -> AbstractContextManager[tuple[Shelf, Shelf]]:
    """What a .blend holds, and what to take from it. The stubs do not know that this is a context manager."""
    return data.libraries.load(str(blend), link=link)  # type: ignore[func-returns-value, return-value]


def require_addon(suffix: str) -> None:
    import addon_utils  # the wheel provides it only once bpy is imported

    if suffix in _ADDONS and not addon_utils.check(_ADDONS[suffix])[1]:
        addon_utils.enable(_ADDONS[suffix], default_set=False)


@contextmanager
def quietly(failure: str) -> Iterator[None]:
    """Keep Blender's chatter out of the terminal, and turn an operator's failure into one line."""
    streams = _OUTPUT_DESCRIPTORS if bpy.app.background else ()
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
        reason = lines[-1].removeprefix("Error: ") if lines else "no reason given"
        raise GaitwrightError(f"{failure}: {reason}") from None
    finally:
        _flush()
        for stream, original in zip(streams, saved, strict=True):
            os.dup2(original, stream)
            os.close(original)


def _flush() -> None:
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()


def _main_armature(path: Path, objects: list[bpy.types.Object], name: str | None) -> bpy.types.Object:
    armatures = [thing for thing in objects if thing.type == "ARMATURE" and name in (None, thing.name)]
    if not armatures:
        raise GaitwrightError(f"{path.name} has no armature" + (f" named {name!r}" if name else ""))
    bound = [thing.find_armature() for thing in objects if thing.type == "MESH"]
    return max(armatures, key=lambda armature: (armature in bound, len(armature.data.bones)))


def _append(path: Path) -> None:
    with loading(bpy.data, path.resolve()) as (source, target):
        target.objects = source.objects
        target.actions = source.actions
    things = cast("list[bpy.types.Object]", target.objects)
    shapes = {bone.custom_shape for thing in things if thing.pose for bone in thing.pose.bones}
    for thing in things:
        if thing not in shapes and thing.type in ("ARMATURE", "MESH", "EMPTY"):
            bpy.context.scene.collection.objects.link(thing)
