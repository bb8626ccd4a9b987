"""Where operating systems and locales differ: file names, files that are in use, and consoles."""

import os
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TextIO, TypeVar

_Result = TypeVar("_Result")

_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # s, between attempts on a file that is in use
_NOT_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
_WINDOWS_DEVICE = re.compile(r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[\d¹²³]) *(\..*)?", re.IGNORECASE)


def without_forbidden_characters(name: str) -> str:
    return _NOT_IN_FILE_NAMES.sub("_", name)


def portable_name(name: str) -> str:
    """The nearest file name that every system allows. It is empty if there is none."""
    plain = without_forbidden_characters(name).strip(". ")
    return f"_{plain}" if _WINDOWS_DEVICE.fullmatch(plain) else plain


def has_ascii_paths() -> bool:
    """Whether this Python was started in a locale in which it cannot spell other letters in a path."""
    return sys.getfilesystemencoding() == "ascii"


def reachable(path: Path) -> Path:
    """`path` in a form that Python can open. What the locale cannot spell becomes UTF-8, as it does in Blender."""
    try:
        os.fsencode(path)
    except UnicodeEncodeError:
        return Path(os.fsdecode(as_bytes(str(path))))
    return path


def as_bytes(text: str) -> bytes:
    """UTF-8, with any bytes of a file name that the locale could not decode as they were."""
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:  # half a surrogate pair, which Windows allows in a name
        return text.encode("utf-8", "replace")


def as_text(text: str) -> str:
    """`text`, which may hold file names, as proper Unicode that can be shown and stored."""
    return as_bytes(text).decode("utf-8", "replace")


def patiently(action: Callable[[], _Result]) -> _Result:
    """Windows refuses a file for as long as another shard, a virus scanner or an indexer has it open."""
    for pause in _PAUSES:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


def say(line: str, stream: TextIO | None) -> None:
    """Print a line, with escapes for what the console cannot show. Under pythonw.exe there is no stream."""
    if stream is not None:
        encoding = getattr(stream, "encoding", None) or "utf-8"
        print(as_text(line).encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
