"""What an action remembers of how Gaitwright made it."""

from dataclasses import dataclass, field, replace
from typing import Self

from ...core.settings import Values
from . import references
from .records import Record

Spans = list[list[float]]


@dataclass(frozen=True)
class ClipRecord(Record):
    KIND = "clip"

    kind: str  # the act, or the way of reworking
    name: str = ""  # that was asked for
    action: str | None = None  # the name that a bake's action got, to which Blender may have added a number
    armature: str = ""  # its name at the time
    settings: Values = field(default_factory=dict)  # with names for what they point to
    references: Values = field(default_factory=dict)  # hints for finding those things again
    summary: Values = field(default_factory=dict)
    contacts: dict[str, Spans] = field(default_factory=dict)  # each foot's frames of touch-down and lift-off
    loops: bool = False
    cycle: float = 0.0  # frames in one stride or hop
    travel: Spans | None = None  # rows of frame, position and heading, that a clip in place leaves out
    footprints: dict[str, list[Spans]] = field(default_factory=dict)  # heel, toe and half width, in armature space
    fingerprint: int | None = None  # of the keys as they were baked
    base: "ClipRecord | None" = None  # of the bake that a reworked copy was made from

    @classmethod
    def from_table(cls, table: Values) -> Self:
        base = table.get("base")
        return super().from_table(table | {"base": cls.from_table(base) if base else None})

    def as_table(self) -> Values:
        return super().as_table() | {"base": self.base.as_table() if self.base else {}}

    def with_settings(self, settings: Values) -> Self:
        kept = {key: value for key, value in settings.items() if key != "replace_edited"}
        return replace(self, settings=references.as_names(kept), references=references.hints_for(kept))

    def found_settings(self) -> Values:
        """With the things that they name."""
        return references.found_again(self.settings, self.references)
