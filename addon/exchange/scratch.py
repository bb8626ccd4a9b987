"""Data that exists only while an export runs."""

from typing import TypeVar
from uuid import uuid4

import bpy

_Block = TypeVar("_Block", bound=bpy.types.ID)


class Scratch:
    """Removes what it was given when its `with` block ends."""

    def __init__(self) -> None:
        self._blocks: list[bpy.types.ID] = []
        self.names: dict[str, str] = {}  # each stand-in name, and the one that the exported file gives it

    def __enter__(self) -> "Scratch":
        return self

    def __exit__(self, *_: object) -> None:
        bpy.data.batch_remove(self._blocks)

    def keep(self, block: _Block) -> _Block:
        self._blocks.append(block)
        return block

    def stand_in_for(self, name: str) -> str:
        """Blender lets no two things share a name, and the original keeps its own."""
        stand_in = f"{len(self.names):05}{uuid4().hex}"
        self.names[stand_in] = name
        return stand_in
