"""What an armature moves like, and at what size."""

from collections.abc import Iterator
from dataclasses import dataclass

import bpy

from ...core.anatomy.character import Character
from ...core.body.body import Body
from ..scene import records
from ..scene.records import Record

# Hip heights in metres, outside which no animal of that stance lives, or lived in any number.
_UPRIGHT = (0.02, 5.0)
_SPRAWLED = (0.0005, 2.0)


@dataclass(frozen=True)
class CharacterRecord(Record):
    KIND = "character"

    like: str | None = None
    real_size: float | None = None


def character_of(armature: bpy.types.Object) -> Character:
    record = CharacterRecord.load(armature)
    return Character() if record is None else Character.read(record.as_table())


def set_character(armature: bpy.types.Object, character: Character) -> None:
    if character == Character():
        records.forget(armature, CharacterRecord.KIND)
    else:
        CharacterRecord(character.like, character.real_size).store(armature)


def size_warnings(armature: bpy.types.Object, body: Body) -> Iterator[str]:
    """For a rig whose size nobody has vouched for."""
    if not body.legs or records.has(armature, "creature") or character_of(armature).real_size:
        return
    least, most = _SPRAWLED if body.legs[0].sprawled else _UPRIGHT
    remedy = "If it is not one, give its 'real_size' (in the Body panel) or scale it"
    if body.hip_height > most:
        yield f"Its hips are {body.hip_height:.3g} m high, so it moves like a giant. {remedy}"
    elif body.hip_height < least:
        yield f"Its hips are {body.hip_height * 1000:.3g} mm high, so it scurries like a mite. {remedy}"
