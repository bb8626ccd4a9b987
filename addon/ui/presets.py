"""Saved sidebar settings, and the job file for what is on screen."""

import os
from pathlib import Path
from typing import Any

import bpy

from ...core.anatomy.catalogue import species_names
from ...core.anatomy.creature import SHAPE
from ...core.datafiles import data_files_in, naming, read_toml, toml_text, without_version, write_text
from ...core.errors import GaitwrightError
from ...core.platforms import portable_name
from ...core.requests.job import JOB_VERSION
from ...core.settings import Values, read_all
from ..clips.baking import SETTINGS
from ..clips.scenery import namesake_warnings
from ..clips.takes import settings_of
from ..rigs import creatures
from ..scene import ownership, records, references, units
from .sidebar import SECTIONS, show, values_for

PRESET_VERSION = 1
_PACKAGE = __name__.removesuffix(".addon.ui.presets")
_NOT_IN_PRESETS = ("name", "path", "ground", "target", "take_off_pose", "start_frame")


def preset_folder(kind: str) -> Path:
    """Where presets are saved: the extension's own user folder, which a pip install does not have."""
    try:
        return Path(bpy.utils.extension_path_user(_PACKAGE, path="presets"), kind)
    except ValueError:
        return _config_folder(kind)


def saved_presets(kind: str) -> list[Path]:
    """In order of name. One in the user folder hides its namesake in the config folder, where 0.1 saved them."""
    folders = (_config_folder(kind), preset_folder(kind))
    by_name = {path.stem: path for folder in folders for path in data_files_in(folder)}
    return [by_name[name] for name in sorted(by_name, key=str.casefold)]


def _config_folder(kind: str) -> Path:
    return Path(bpy.utils.user_resource("CONFIG"), "gaitwright", kind)


def save_preset(armature: Any, kind: str, name: str) -> Path:
    stem = portable_name(name)
    if not stem:
        raise GaitwrightError("Give the preset a name")
    values = {
        key: value for key, value in _changed(kind, values_for(armature, kind)).items() if key not in _NOT_IN_PRESETS
    }
    path = preset_folder(kind) / f"{stem}.toml"
    write_text(path, toml_text({"version": PRESET_VERSION, **values}))
    return path


def load_preset(armature: Any, kind: str, path: Path | None) -> None:
    """With no path, the defaults."""
    table = {} if path is None else read_toml(path)
    with naming(path.name if path else "Defaults"):
        values = read_all(SECTIONS[kind], without_version(table, PRESET_VERSION, "preset"))
    show(armature, kind, {key: value for key, value in values.items() if key not in _NOT_IN_PRESETS})


def write_job(armature: Any, path: Path) -> list[str]:
    """A job that bakes this creature's clips again. Returns anything that the animator must still do."""
    creature = {"name": portable_name(armature.name) or "creature", "export": ["blend", "glb"]}
    baked = {action.name: records.peek(action, "clip") for action in ownership.holdings_of(armature).own}
    clips = [
        _clip_table(record["kind"], settings_of(record) | {"name": name}) for name, record in baked.items() if record
    ]
    clips = clips or [_clip_table("gait", values_for(armature, "gait"))]
    record = records.peek(armature, "creature")
    shipped = record and record["species"] in species_names() and not creatures.was_edited(armature)
    names_things = any(
        key in str(clips)
        for key in ("'path'", "'ground'", "'target'", "'to_cursor'", "'from_pose'", "'take_off_pose'", "'action'")
    )
    if shipped and not names_things and not any(bone.constraints for bone in armature.pose.bones):
        shape = {
            setting.name: record["shape"][setting.name]
            for setting in SHAPE
            if record["shape"][setting.name] != setting.default
        }
        creature |= {"species": record["species"], "mesh": creatures.mesh_choice(armature), **shape}
    elif not bpy.data.filepath:
        raise GaitwrightError("This job needs the open file as its source. Save the file first")
    else:
        creature |= {"source": _relative(Path(bpy.data.filepath), path.parent), "armature": armature.name}
    world = units.world()
    job = {"version": JOB_VERSION, "fps": world.fps, "gravity": world.gravity, "creature": [creature | {"clip": clips}]}
    write_text(path, toml_text(job))
    grounds = {clip.get("jump", clip).get("ground") for clip in clips}
    warnings = [warning for ground in grounds for warning in namesake_warnings(ground)]
    if "source" in creature and bpy.data.is_dirty:
        warnings.append("Save the .blend before running the job")
    return warnings


def _changed(kind: str, values: Values) -> Values:
    values = read_all(SETTINGS[kind], values)
    return {s.name: values[s.name] for s in SETTINGS[kind] if values[s.name] not in (None, s.default)}


def _clip_table(kind: str, values: Values) -> Values:
    changed = references.as_names(_changed(kind, values))
    return changed if kind == "gait" else {"name": changed.pop("name", None), kind: changed}


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive
        return path.as_posix()
