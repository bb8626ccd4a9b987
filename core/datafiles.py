"""Reading and writing the text files that users keep: jobs, species, gaits and limits."""

import codecs
import json
import os
import re
import shutil
import tempfile
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .errors import GaitwrightError
from .settings import Setting, Values, canonical_keys

MAX_TEXT_BYTES = 16 * 2**20
_VERSION = Setting("version", "Format version", kind="whole", low=1, high=1_000_000)


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Start the message of any error inside with `place`."""
    try:
        yield
    except GaitwrightError as error:
        raise GaitwrightError(f"{place}: {error}") from None


def require_file(path: Path, max_bytes: int) -> None:
    if not os.path.isfile(path):
        raise GaitwrightError(f"There is no file {str(path)!r}. Check the path")
    if path.stat().st_size > max_bytes:
        raise GaitwrightError(f"{path.name} is larger than the limit of {max_bytes // 2**20} MiB")


def read_text(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The text of a UTF-8 or UTF-16 file, with plain line ends."""
    require_file(path, max_bytes)
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise GaitwrightError(f"Cannot read {path.name}: {error.strerror}") from None
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        return re.sub(r"\r\n?", "\n", raw.decode(encoding))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise GaitwrightError(f"{path.name}: line {line} is not UTF-8 or UTF-16 text. Save it as UTF-8") from None


def read_toml(path: Path) -> Values:
    try:
        return tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise GaitwrightError(f"{path.name} is not valid TOML: {error}") from None


def without_version(table: object, newest: int, what: str) -> Values:
    """A stored table less its `version` key, which must be one that this release reads."""
    values = canonical_keys(table, what)
    version = _VERSION.read(values.pop("version", 1))
    if version > newest:
        raise GaitwrightError(f"This {what} has format version {version}, newer than {newest}. Update Gaitwright")
    return values


def toml_text(table: Mapping[str, Any], path: str = "") -> str:
    """`table` as TOML. None values are left out."""
    lines, sections = [], []
    for key, value in table.items():
        name = f"{path}{_toml_key(key)}"
        if isinstance(value, Mapping):
            sections.append(f"\n[{name}]\n{toml_text(value, name + '.')}")
        elif isinstance(value, list) and value and isinstance(value[0], Mapping):
            sections += [f"\n[[{name}]]\n{toml_text(item, name + '.')}" for item in value]
        elif value is not None:
            lines.append(f"{_toml_key(key)} = {_toml_value(value)}\n")
    return "".join(lines + sections)


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml_value(key)


def _toml_value(value: object) -> str:
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml_value, value)) + "]"
    return json.dumps(float(f"{value:.7g}") if isinstance(value, float) else value, ensure_ascii=False)


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A scratch path to write to, which takes the place of `path` only if the block succeeds."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="gaitwright-") as folder:
            scratch, beside = Path(folder, path.name), path.with_name(f".{path.name}.{os.getpid()}.part")
            yield scratch
            try:
                # Only a rename within one folder is all or nothing.
                shutil.move(scratch, beside)
                beside.replace(path)
            finally:
                beside.unlink(missing_ok=True)
    except OSError as error:
        raise GaitwrightError(f"Cannot write {str(path)!r}: {error.strerror}") from None


def read_json(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> object:
    try:
        return json.loads(read_text(path, max_bytes))
    except (ValueError, RecursionError) as error:
        raise GaitwrightError(f"{path.name} is not valid JSON: {error}") from None


def refuse_to_replace(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    sources = [source for source in set(inputs) if source.exists()]
    for output in filter(Path.exists, outputs):
        if any(output.samefile(source) for source in sources):
            raise GaitwrightError(f"Writing {str(output)!r} would replace an input. Choose another name or folder")


def write_text(path: Path, text: str) -> None:
    with whole_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def write_json(path: Path, data: object) -> None:
    write_text(path, json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n")
