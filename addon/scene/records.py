"""What Gaitwright remembers inside a .blend: versioned JSON in a custom property, which needs no add-on to keep."""

import json
from typing import Any

from ...core.errors import GaitwrightError
from ...core.settings import Values

RECORD_VERSION = 1


def load(owner: Any, kind: str) -> Values | None:
    text = owner.get(_key(kind))
    if text is None:
        return None
    try:
        record: Values = json.loads(text)
        version = record.pop("version")
    except (ValueError, TypeError, KeyError, AttributeError):
        raise GaitwrightError(f"The custom property {_key(kind)!r} of {owner.name!r} is damaged. Delete it") from None
    if version > RECORD_VERSION:
        raise GaitwrightError(f"{owner.name!r} was saved by a newer Gaitwright. Update Gaitwright")
    return record


def peek(owner: Any, kind: str) -> Values:
    """Like `load`, for drawing and searching, where a missing or unreadable record is just empty."""
    try:
        return (load(owner, kind) if owner is not None else None) or {}
    except GaitwrightError:
        return {}


def has(owner: Any, kind: str) -> bool:
    return _key(kind) in owner


def store(owner: Any, kind: str, record: Values) -> None:
    owner[_key(kind)] = json.dumps({"version": RECORD_VERSION, **record}, ensure_ascii=False)


def forget(owner: Any, kind: str) -> None:
    if has(owner, kind):
        del owner[_key(kind)]


def _key(kind: str) -> str:
    # The underscore keeps it out of the Custom Properties panel.
    return f"_gaitwright_{kind}"
