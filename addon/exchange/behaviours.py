"""Saving a rig's pose as a behaviour file."""

from dataclasses import replace
from pathlib import Path

import bpy

from ...core.acts.behaviour.capture import behaviour_table
from ...core.datafiles import naming, toml_text, write_text
from ...core.errors import GaitwrightError
from ...core.settings import is_data_file
from ..rigs.detection import rig_of
from ..rigs.flesh import outline_of


def save_pose(armature: bpy.types.Object, path: Path) -> None:
    if not is_data_file(path.name):
        raise GaitwrightError(f"A behaviour is saved as a .toml file, not as {path.name!r}")
    rig = rig_of(armature)
    with naming(f"The pose of {armature.name!r}"):
        table = behaviour_table(replace(rig.body, outline=outline_of(rig)), rig.current_pose())
    write_text(path, toml_text(table))
