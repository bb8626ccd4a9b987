"""The objects, collections and actions that a clip's settings point to, stored as names and found again.

A pointer would drag a whole terrain along whenever the action was appended. So each name goes with hints, which tell it
from a namesake and find it after it has been renamed.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import bpy

from ...core.settings import Values

_HOLDERS = {"OBJECT": "objects", "COLLECTION": "collections", "ACTION": "actions"}


@dataclass(frozen=True)
class _Hint:
    type: str  # a key of _HOLDERS
    library: str | None
    data: str | None  # the name of an object's data

    @classmethod
    def of(cls, block: bpy.types.ID) -> "_Hint":
        library = block.library
        data = getattr(block, "data", None)
        return cls(block.id_type, library.name if library else None, data.name if data else None)


def as_names(settings: Values) -> Values:
    return dict(_changed(settings, lambda _, value: value.name if isinstance(value, bpy.types.ID) else value))


def hints_for(settings: Values) -> Values:
    """By the key of each, which within a list of tables is like "steps.2.action"."""
    hints = {}

    def note(key: str, value: object) -> None:
        if isinstance(value, bpy.types.ID):
            hints[key] = asdict(_Hint.of(value))

    _changed(settings, note)
    return hints


def found_again(settings: Values, hints: Values) -> Values:
    """With each name that still leads somewhere replaced by what it names."""

    def found(key: str, value: Any) -> object:
        return (_find(value, _Hint(**hints[key])) or value) if value and key in hints else value

    return dict(_changed(settings, found))


def _changed(value: Any, change: Callable[[str, Any], object], key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _changed(item, change, f"{key}.{name}" if key else name) for name, item in value.items()}
    if isinstance(value, list):
        return [_changed(item, change, f"{key}.{number}") for number, item in enumerate(value, start=1)]
    return change(key, value)


def _find(name: str, hint: _Hint) -> bpy.types.ID | None:
    blocks = getattr(bpy.data, _HOLDERS[hint.type])
    # Renaming an object leaves the name of its data.
    alike = [block for block in blocks if _Hint.of(block) == hint]
    namesakes = [block for block in alike if block.name == name]
    if namesakes:
        return namesakes[0]
    return alike[0] if len(alike) == 1 and hint.data else blocks.get(name)
