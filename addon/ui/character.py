"""The sidebar's Like and Real Size. They are views of the armature's record, which needs no add-on to be kept."""

from dataclasses import replace
from typing import cast

import bpy

from ...core.anatomy.catalogue import species_names
from ...core.anatomy.character import Character
from ...core.errors import GaitwrightError
from ..rigs.character import character_of, set_character
from . import props

_LIKE = Character.declaration("like")
_REAL_SIZE = Character.declaration("real_size")
_CHOICES = (None, *species_names())
_ITEMS = [(name or "auto", (name or "auto").replace("_", " ").title(), "") for name in _CHOICES]


def _armature(group: bpy.types.PropertyGroup) -> bpy.types.Object:
    return cast(bpy.types.Object, group.id_data)


def _character(group: bpy.types.PropertyGroup) -> Character:
    try:
        return character_of(_armature(group))
    except GaitwrightError:  # the bake will say so
        return Character()


def _set_like(group: bpy.types.PropertyGroup, number: int) -> None:
    set_character(_armature(group), replace(_character(group), like=_CHOICES[number]))


def _set_real_size(group: bpy.types.PropertyGroup, metres: float) -> None:
    size = max(float(f"{metres:.6g}"), _REAL_SIZE.low) if metres else None
    set_character(_armature(group), replace(_character(group), real_size=size))


CHARACTER_PROPERTIES = {
    "like": props.EnumProperty(
        name=_LIKE.label,
        description=_LIKE.help,
        items=_ITEMS,
        get=lambda group: _CHOICES.index(_character(group).like),
        set=_set_like,
        options=set(),
        override={"LIBRARY_OVERRIDABLE"},
    ),
    "real_size": props.FloatProperty(
        name=f"{_REAL_SIZE.label} (m)",
        description=f"{_REAL_SIZE.help}. At 0 it moves at the size that it has",
        min=0.0,
        max=_REAL_SIZE.high,
        precision=3,
        get=lambda group: _character(group).real_size or 0.0,
        set=_set_real_size,
        options=set(),
        override={"LIBRARY_OVERRIDABLE"},
    ),
}
