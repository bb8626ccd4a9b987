"""Each creature's identifier, which outlasts renaming, appending and linking.

Duplicating an object copies its identifier too. So the record also holds what tells the original from its copies, and
a copy gets an identifier of its own when it is first worked on.
"""

import uuid

import bpy

from . import overrides, records

_PROCESS = uuid.uuid4().hex  # a `session_uid` means nothing in another


def armatures() -> list[bpy.types.Object]:
    """All in the file that could own an action."""
    overridden = overrides.references()
    return [thing for thing in bpy.data.objects if thing.type == "ARMATURE" and thing not in overridden]


def identifier_of(block: bpy.types.ID) -> str | None:
    """An armature's own, or that of an action's owner."""
    return records.peek(block, "owner").get("id")


def holds_its_identifier(armature: bpy.types.Object) -> bool:
    """False if it has none, or has one only because it is a duplicate or an override of another."""
    identifier = identifier_of(armature)
    override = armature.override_library
    if identifier is None or (override and identifier_of(override.reference) == identifier):
        return False
    twins = [thing for thing in armatures() if thing.library == armature.library and _has_own(thing, identifier)]
    return max(twins, key=_seniority, default=armature) == armature


def names_of(armature: bpy.types.Object) -> set[str]:
    """Those that it has or once had, as hints to what made an action that has no owner."""
    known = records.peek(armature, "owner").get("name") if holds_its_identifier(armature) else None
    return {armature.name, armature.data.name, *filter(None, [known])}


def establish(armature: bpy.types.Object) -> str:
    """Returns its identifier, which is new unless it held one."""
    identifier = identifier_of(armature) if holds_its_identifier(armature) else None
    record = {
        "id": identifier or uuid.uuid4().hex,
        "name": armature.name,
        "data": armature.data.name,
        "session": _session_of(armature),
    }
    if records.peek(armature, "owner") != record:
        records.store(armature, "owner", record)
    return record["id"]


def _has_own(armature: bpy.types.Object, identifier: str) -> bool:
    override = armature.override_library
    is_borrowed = override is not None and identifier_of(override.reference) == identifier
    return identifier_of(armature) == identifier and not is_borrowed


def _seniority(armature: bpy.types.Object) -> tuple[bool, bool, bool, int]:
    """Highest for the object that the record was written on."""
    record = records.peek(armature, "owner")
    return (
        record.get("session") == _session_of(armature),
        record.get("data") == armature.data.name,  # renaming an object leaves its data's name
        record.get("name") == armature.name,
        -armature.session_uid,
    )


def _session_of(armature: bpy.types.Object) -> str:
    return f"{_PROCESS} {armature.session_uid}"
