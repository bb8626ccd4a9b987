"""Each creature's identifier, which outlasts renaming, appending and linking.

Duplicating an object copies its identifier too. So the record also holds what tells the original from its copies, and
a copy gets an identifier of its own when it is first worked on.
"""

import uuid
from dataclasses import dataclass

import bpy

from ...core.settings import Values
from . import overrides
from .records import Record

_PROCESS = uuid.uuid4().hex  # a `session_uid` means nothing in another


@dataclass(frozen=True)
class OwnerRecord(Record):
    """An action's has only the `id`. An armature's also describes the object that it was written on."""

    KIND = "owner"

    id: str
    name: str | None = None
    data: str | None = None  # the name of its bones' data-block
    session: str | None = None

    def as_table(self) -> Values:
        return {key: value for key, value in super().as_table().items() if value is not None}


def armatures() -> list[bpy.types.Object]:
    """All in the file that could own an action."""
    overridden = overrides.references()
    return [thing for thing in bpy.data.objects if thing.type == "ARMATURE" and thing not in overridden]


def identifier_of(block: bpy.types.ID) -> str | None:
    """An armature's own, or that of an action's owner."""
    record = OwnerRecord.peek(block)
    return record.id if record else None


def holds_its_identifier(armature: bpy.types.Object) -> bool:
    """False if it has none, or has one only because it is a duplicate or an override of another."""
    identifier = identifier_of(armature)
    if identifier is None or _inherits(armature, identifier):
        return False
    twins = [thing for thing in armatures() if thing.library == armature.library and _has_own(thing, identifier)]
    return max(twins, key=_seniority, default=armature) == armature


def names_of(armature: bpy.types.Object) -> set[str]:
    """Those that it has or once had, as hints to what made an action that has no owner."""
    names = {armature.name, armature.data.name}
    record = _held_record(armature)
    if record and record.name:
        names.add(record.name)
    return names


def establish(armature: bpy.types.Object) -> str:
    """Returns its identifier, which is new unless it held one."""
    held = _held_record(armature)
    identifier = held.id if held and held.id else uuid.uuid4().hex
    record = OwnerRecord(identifier, armature.name, armature.data.name, _session_of(armature))
    if record != held:
        record.store(armature)
    return identifier


def _held_record(armature: bpy.types.Object) -> OwnerRecord | None:
    return OwnerRecord.peek(armature) if holds_its_identifier(armature) else None


def _has_own(armature: bpy.types.Object, identifier: str) -> bool:
    return identifier_of(armature) == identifier and not _inherits(armature, identifier)


def _inherits(armature: bpy.types.Object, identifier: str) -> bool:
    original = overrides.original_of(armature)
    return original is not None and identifier_of(original) == identifier


def _seniority(armature: bpy.types.Object) -> tuple[bool, bool, bool, int]:
    """Highest for the object that the record was written on."""
    record = OwnerRecord.peek(armature) or OwnerRecord("")
    return (
        record.session == _session_of(armature),
        record.data == armature.data.name,  # renaming an object leaves its data's name
        record.name == armature.name,
        -armature.session_uid,
    )


def _session_of(armature: bpy.types.Object) -> str:
    return f"{_PROCESS} {armature.session_uid}"
