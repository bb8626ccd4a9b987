"""The objects, collections and actions that a clip's settings point to, stored as names and found again.

A pointer would drag a whole terrain along whenever the action was appended. So each name goes with hints, which tell it
from a namesake and find it after it has been renamed.
"""

from dataclasses import asdict, dataclass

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
    return {key: value.name if isinstance(value, bpy.types.ID) else value for key, value in settings.items()}


def hints_for(settings: Values) -> Values:
    return {key: asdict(_Hint.of(value)) for key, value in settings.items() if isinstance(value, bpy.types.ID)}


def found_again(settings: Values, hints: Values) -> Values:
    """With each name that still leads somewhere replaced by what it names."""
    found = {key: _find(settings[key], _Hint(**hint)) for key, hint in hints.items() if settings.get(key)}
    return settings | {key: block for key, block in found.items() if block is not None}


def _find(name: str, hint: _Hint) -> bpy.types.ID | None:
    blocks = getattr(bpy.data, _HOLDERS[hint.type])
    # Renaming an object leaves the name of its data.
    alike = [block for block in blocks if _Hint.of(block) == hint]
    namesakes = [block for block in alike if block.name == name]
    if namesakes:
        return namesakes[0]
    return alike[0] if len(alike) == 1 and hint.data else blocks.get(name)
