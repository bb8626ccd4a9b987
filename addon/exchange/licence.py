"""A glTF's credit. Blender's importer drops it, and most licences ask that it go with the model."""

from dataclasses import dataclass
from pathlib import Path

import bpy

from ...core.formats.glb import document_of
from ...core.settings import Values
from ..scene.records import Record


@dataclass(frozen=True)
class LicenceRecord(Record):
    """The fields are those of glTF's `asset`."""

    KIND = "licence"

    copyright: str | None = None
    extras: object = None  # any JSON

    def as_table(self) -> Values:
        return {key: value for key, value in super().as_table().items() if value}


def keep_licence(armature: bpy.types.Object, gltf: Path) -> None:
    licence = LicenceRecord.from_table(document_of(gltf.read_bytes())["asset"])
    if licence.copyright or licence.extras:
        licence.store(armature)
