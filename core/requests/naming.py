"""The names of a job's creatures, clips and files."""

import unicodedata
from collections import Counter
from pathlib import Path

from ..anatomy.blueprint import LONGEST_NAME
from ..errors import GaitwrightError
from ..platforms import as_text, portable_name


def stem_of(path: str) -> str:
    """The same on every system and in every locale."""
    return as_text(Path(path.replace("\\", "/")).stem)


def creature_name(given: str | None, origin: str, suffix: str) -> str:
    """`origin` is its species or its source, and `suffix` tells it from the rest of a sweep."""
    if given:
        name = given + suffix
    elif suffix.startswith(f"_{stem_of(origin)}"):
        name = suffix.removeprefix("_")
    else:
        name = stem_of(origin) + suffix
    if not name.isprintable():
        raise GaitwrightError(f"'name' holds an invisible character: {name!r:.80}. Type it again")
    if not name or portable_name(name) != name or len(name.encode()) > LONGEST_NAME:
        raise GaitwrightError(f"'name' must be a plain file name of at most {LONGEST_NAME} bytes, not {name!r:.80}")
    return name


def clip_name(stem: str, suffix: str) -> str:
    name = stem + suffix if stem else suffix.removeprefix("_")
    if len(name.encode()) > LONGEST_NAME or not name.isprintable():
        raise GaitwrightError(f"'name' must be printable and at most {LONGEST_NAME} bytes, not {name!r:.80}")
    return name


def refuse_twins(names: list[str], what: str) -> None:
    """Windows and macOS ignore letter case in file names, and macOS also how an accent is encoded."""
    for name, count in Counter(unicodedata.normalize("NFC", name.casefold()) for name in names).items():
        if count > 1:
            raise GaitwrightError(f"More than one {what} is named {name!r}. Give each its own 'name'")
