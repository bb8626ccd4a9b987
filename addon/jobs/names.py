"""Checking the objects that a job names against its files, before any work and without opening them."""

import os
import shutil
import tempfile
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path

import bpy

from ...core.datafiles import naming
from ...core.errors import unknown
from ...core.platforms import reachable
from ...core.requests.tasks import CreatureTask
from ..exchange import files


def check_names(tasks: list[CreatureTask]) -> None:
    own_names = cache(_own_names)
    linked_names = cache(_linked_names)
    for task in tasks:
        blends = _blends(task)
        if not blends:
            continue
        known = [name for blend in blends for name in own_names(blend)]
        for clip in task.clips:
            for key in ("path", "ground", "target", "leap_over"):
                name = getattr(clip.request.settings, key, None)
                if not name or name in known:
                    continue
                linked = [other for blend in blends for other in linked_names(blend)]
                if name not in linked:
                    with naming(f"creature {task.name!r}: clip {clip.name!r}"):
                        raise unknown(f"'{key}'", name, dict.fromkeys(known + linked))


def is_open(path: Path) -> bool:
    try:
        return os.path.samefile(path, reachable(Path(bpy.data.filepath)))
    except OSError:
        return False


def _blends(task: CreatureTask) -> list[Path]:
    given = [Path(name) for name in (task.source.scene, task.source.source) if name]
    return [path for path in given if path.suffix.lower() == ".blend"]


def _own_names(blend: Path) -> list[str]:
    with files.quietly(f"Cannot read {blend.name}"):
        if not is_open(blend):
            return _listed(blend)
        # Blender will not list the file that it has open, and what is on screen may differ from what is saved.
        with tempfile.TemporaryDirectory(prefix="gaitwright-", ignore_cleanup_errors=True) as folder:
            return _listed(shutil.copyfile(blend, Path(folder, "copy.blend")))


def _scratch_data() -> AbstractContextManager[bpy.types.BlendData]:
    return bpy.data.temp_data()  # type: ignore[return-value]  # the stubs do not know that it is a context manager


def _listed(blend: Path) -> list[str]:
    with _scratch_data() as scratch, files.loading(scratch, blend) as (held, _):
        return [*held.objects, *held.collections]


def _linked_names(blend: Path) -> list[str]:
    """What the file takes from libraries, which its own list leaves out."""
    if is_open(blend):
        return [thing.name for thing in (*bpy.data.objects, *bpy.data.collections) if thing.library]
    with files.quietly(f"Cannot read {blend.name}"), _scratch_data() as scratch:
        with files.loading(scratch, blend, link=True) as (held, wanted):
            wanted.scenes = held.scenes
        return [thing.name for thing in (*scratch.objects, *scratch.collections)]
