"""What Gaitwright remembers inside a .blend: versioned JSON in a custom property, which needs no add-on to keep."""

import json
import zlib
from dataclasses import dataclass, fields
from typing import ClassVar, Self, TypeAlias

import bpy

from ...core.errors import GaitwrightError
from ...core.settings import Values
from . import overrides
from .compat import present

RECORD_VERSION = 1
_FORGOTTEN = ""  # in an annex, hides the record that the library has

Holder: TypeAlias = bpy.types.ID | bpy.types.PoseBone


@dataclass(frozen=True)
class Record:
    """One kind of record, typed. Each field is a key of the stored JSON, so one that is added needs a default."""

    KIND: ClassVar[str]

    @classmethod
    def load(cls, owner: Holder) -> Self | None:
        table = load(owner, cls.KIND)
        try:
            return None if table is None else cls.from_table(table)
        except (TypeError, AttributeError):
            raise _damaged(owner, cls.KIND) from None

    @classmethod
    def peek(cls, owner: Holder | None) -> Self | None:
        """Like `load`, for drawing and searching, where an unreadable record counts as none."""
        try:
            return None if owner is None else cls.load(owner)
        except GaitwrightError:
            return None

    @classmethod
    def is_on(cls, owner: Holder) -> bool:
        """Readable or not."""
        return has(owner, cls.KIND)

    @classmethod
    def from_table(cls, table: Values) -> Self:
        return cls(**{each.name: table[each.name] for each in fields(cls) if each.name in table})

    def as_table(self) -> Values:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def store(self, owner: Holder) -> None:
        store(owner, self.KIND, self.as_table())


def load(owner: Holder, kind: str) -> Values | None:
    text = _text(owner, kind)
    if text is None:
        return None
    try:
        record: Values = json.loads(text)
        is_newer = record.pop("version") > RECORD_VERSION
    except (ValueError, TypeError, KeyError, AttributeError):
        raise _damaged(owner, kind) from None
    if is_newer:
        raise GaitwrightError(f"{owner.name!r} was saved by a newer Gaitwright. Update Gaitwright")
    return record


def peek(owner: Holder | None, kind: str) -> Values:
    """Like `load`, for drawing and searching, where a missing or unreadable record is just empty."""
    try:
        table = None if owner is None else load(owner, kind)
    except GaitwrightError:
        return {}
    return table or {}


def has(owner: Holder, kind: str) -> bool:
    return _text(owner, kind) is not None


def store(owner: Holder, kind: str, record: Values) -> None:
    text = json.dumps({"version": RECORD_VERSION, **record}, ensure_ascii=False)
    if annex := _annex_to_write(owner):
        annex[_annex_key(owner, kind)] = text
    else:
        owner[_key(kind)] = text


def forget(owner: Holder, kind: str) -> None:
    if not has(owner, kind):
        return
    if annex := _annex_to_write(owner):
        annex[_annex_key(owner, kind)] = _FORGOTTEN
    else:
        del owner[_key(kind)]


def _damaged(owner: Holder, kind: str) -> GaitwrightError:
    return GaitwrightError(f"The custom property {_key(kind)!r} of {owner.name!r} is damaged. Delete it")


def _text(owner: Holder, kind: str) -> str | None:
    annex = overrides.annex_of(present(owner.id_data))
    text = None if annex is None else annex.get(_annex_key(owner, kind))
    if text is None:
        return owner.get(_key(kind))
    return text or None


def _annex_to_write(owner: Holder) -> bpy.types.Text | None:
    block = present(owner.id_data)
    return overrides.annex_of(block) or (overrides.new_annex(block) if block.override_library else None)


def _key(kind: str) -> str:
    # The underscore keeps it out of the Custom Properties panel.
    return f"_gaitwright_{kind}"


def _annex_key(owner: Holder, kind: str) -> str:
    # A key has room for 63 bytes, and so has a bone's name.
    is_bone = isinstance(owner, bpy.types.PoseBone)
    return f"{_key(kind)}_{zlib.crc32(owner.name.encode()):08x}" if is_bone else _key(kind)
