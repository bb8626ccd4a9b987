"""Checking the objects that a job names against its files, before any work."""

from pathlib import Path

import bpy

from ...core.datafiles import naming
from ...core.errors import unknown
from ...core.job import CreatureTask
from ..exchange import files


def check_names(task: CreatureTask) -> None:
    """That the objects which its clips name are in its files, without opening them."""
    blends = [task.source[key] for key in ("scene", "source") if task.source[key]]
    if not all(name.lower().endswith(".blend") for name in blends):
        blends = blends[:1] if task.source["scene"] else []
    known: list[str] = []
    for blend in blends:
        with files.quietly(f"Cannot read {Path(blend).name}"), bpy.data.libraries.load(blend) as (held, _):
            known += [*held.objects, *held.collections]
    for clip in task.clips if blends else ():
        for key in ("path", "ground", "target"):
            if clip.settings.get(key) and clip.settings[key] not in known:
                with naming(f"creature {task.name!r}: clip {clip.name!r}"):
                    raise unknown(f"'{key}'", clip.settings[key], known)
