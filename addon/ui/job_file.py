"""The job file for what is on screen."""

import os
from pathlib import Path

import bpy

from ...core.acts.act import Staging
from ...core.acts.registry import DEFAULT_ACT
from ...core.anatomy.catalogue import species_names
from ...core.anatomy.creature import SHAPE
from ...core.datafiles import toml_text, write_text
from ...core.errors import GaitwrightError
from ...core.platforms import portable_name
from ...core.requests.clip import KINDS, AnyRequest, request_for, table_for
from ...core.requests.job import JOB_VERSION
from ...core.settings import Settings, Values
from ..built import creatures
from ..clips.scenery import namesake_warnings
from ..rigs.built_records import CreatureRecord
from ..rigs.character import character_of
from ..scene import ownership, references, units
from ..scene.clip_record import ClipRecord
from .sidebar import request_of


def write_job(armature: bpy.types.Object, path: Path) -> list[str]:
    """A job that bakes this creature's clips again. Returns anything that the animator must still do."""
    requests = _baked_requests(armature) or [request_of(armature, DEFAULT_ACT)]
    built = None if any(map(_needs_the_scene, requests)) else _as_species(armature)
    creature = {
        "name": portable_name(armature.name) or "creature",
        "export": ["blend", "glb"],
        **(built or _as_source(armature, path.parent)),
        **character_of(armature).as_table(),
        "clip": [table_for(request.kind, references.as_names(request.changes())) for request in requests],
    }
    world = units.world()
    job = {"version": JOB_VERSION, "fps": world.fps, "gravity": world.gravity, "creature": [creature]}
    write_text(path, toml_text(job))
    grounds = {references.as_names(request.changes()).get("ground") for request in requests}
    warnings = [warning for ground in grounds for warning in namesake_warnings(ground)]
    if built is None and bpy.data.is_dirty:
        warnings.append("Save the .blend before running the job")
    return warnings


def _baked_requests(armature: bpy.types.Object) -> list[AnyRequest]:
    requests = []
    for action in ownership.holdings_of(armature).own:
        record = ClipRecord.peek(action)
        if record is not None and record.kind in KINDS:
            requests.append(request_for(record.kind, record.found_settings() | {"name": action.name}))
    return requests


def _needs_the_scene(request: AnyRequest) -> bool:
    return any(map(_points_to_the_scene, request.all_settings))


def _points_to_the_scene(settings: Settings) -> bool:
    staging = Staging.of(settings)
    pointers = (each.name for each in settings.declared() if each.kind in ("object", "action"))
    return staging.to_cursor or staging.from_pose or any(getattr(settings, name) for name in pointers)


def _as_species(armature: bpy.types.Object) -> Values | None:
    """None unless a job would build the same creature."""
    record = CreatureRecord.peek(armature)
    if not record or record.species not in species_names() or creatures.was_edited(armature):
        return None
    if any(bone.constraints for bone in armature.pose.bones):
        return None
    values = record.shape.as_table()
    shape = {each.name: values[each.name] for each in SHAPE if values[each.name] != each.default}
    return {"species": record.species, "mesh": creatures.mesh_choice(armature), **shape}


def _as_source(armature: bpy.types.Object, folder: Path) -> dict[str, str]:
    if not bpy.data.filepath:
        raise GaitwrightError("This job needs the open file as its source. Save the file first")
    try:
        source = Path(os.path.relpath(bpy.data.filepath, folder))
    except ValueError:  # another drive
        source = Path(bpy.data.filepath)
    return {"source": source.as_posix(), "armature": armature.name}
