"""Saved sidebar settings."""

from pathlib import Path

import bpy

from ...core.datafiles import data_files_in, naming, read_toml, toml_text, without_version, write_text
from ...core.errors import GaitwrightError
from ...core.platforms import portable_name
from ...core.settings import Values, read_all
from ..scene import references
from .sidebar import SECTIONS, request_of, show

PRESET_VERSION = 1
_PACKAGE = __name__.removesuffix(".addon.ui.presets")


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


def save_preset(armature: bpy.types.Object, kind: str, name: str) -> Path:
    stem = portable_name(name)
    if not stem:
        raise GaitwrightError("Give the preset a name")
    values = _for_any_scene(kind, references.as_names(request_of(armature, kind).changes()))
    path = preset_folder(kind) / f"{stem}.toml"
    write_text(path, toml_text({"version": PRESET_VERSION, **values}))
    return path


def load_preset(armature: bpy.types.Object, kind: str, path: Path | None) -> None:
    """With no path, the defaults."""
    table = {} if path is None else read_toml(path)
    with naming(path.name if path else "Defaults"):
        values = read_all(SECTIONS[kind], without_version(table, PRESET_VERSION, "preset"))
    show(armature, kind, _for_any_scene(kind, values))


def _for_any_scene(kind: str, values: Values) -> Values:
    """A preset leaves out what belongs to one clip."""
    pointers = [setting.name for setting in SECTIONS[kind] if setting.kind in ("object", "action")]
    return {key: value for key, value in values.items() if key not in ("name", "start_frame", *pointers)}
