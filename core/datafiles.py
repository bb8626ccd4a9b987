"""Reading and writing the text files that users keep: jobs, species, gaits and limits."""

import codecs
import json
import os
import re
import secrets
import shutil
import tempfile
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import GaitwrightError
from .platforms import as_text, patiently, reachable
from .settings import Setting, Values, canonical_keys, is_data_file

_MIB = 2**20  # bytes
MAX_TEXT_BYTES = 16 * _MIB
_VERSION = Setting("version", "Format version", kind="whole", low=1, high=1_000_000)
_ODD_SPACE = r"[^\S \t\n]|[\u200b\u2060\ufeff]"  # no-break, thin and zero-width: they come with pasted text
_TOML_STRING_OR_COMMENT = "|".join(
    (r'"""(?:\\.|[^\\])*?"{3,5}', r"'''.*?'{3,5}", r'"(?:\\.|[^"\\\n])*"', r"'[^'\n]*'", r"#[^\n]*")
)


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Start the message of any error inside with `place`."""
    try:
        yield
    except GaitwrightError as error:
        raise GaitwrightError(f"{place}: {error}") from None


def require_file(path: Path, max_bytes: int) -> None:
    if not os.path.isfile(reachable(path)):
        raise GaitwrightError(f"There is no file {as_text(str(path))!r}. Check the path")
    if reachable(path).stat().st_size > max_bytes:
        raise GaitwrightError(f"{path.name} is larger than the limit of {max_bytes // _MIB} MiB")


def data_files_in(folder: Path) -> list[Path]:
    """Without the hidden twin, such as `._walk.toml`, that macOS gives each file on a foreign disk."""
    return [path for path in reachable(folder).glob("*") if is_data_file(path.name) and not path.name.startswith(".")]


def read_text(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The text of a UTF-8 or UTF-16 file, with plain line ends."""
    require_file(path, max_bytes)
    try:
        raw = patiently(reachable(path).read_bytes)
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
    text = _with_plain_spaces(read_text(path))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise GaitwrightError(f"{path.name} is not valid TOML: {error}{_toml_advice(text, str(error))}") from None


def _with_plain_spaces(toml: str) -> str:
    """Outside its strings and comments."""
    pattern = f"(?P<kept>{_TOML_STRING_OR_COMMENT})|{_ODD_SPACE}"
    return re.sub(pattern, lambda found: found["kept"] or " ", toml, flags=re.DOTALL)


def _toml_advice(text: str, error: str) -> str:
    """The line at fault, and the remedy for what word processors and Windows paths do to one."""
    place = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    advice = f", in {line.strip()!r:.80}"
    if re.search("[\u2018-\u201e]", line):
        return f"{advice}. Use straight quotes"
    if "\\" in line:
        return f"{advice}. Write a path with / or in single quotes"
    if re.search(r"=\s*[-+]?\d+,\d", line):
        return f"{advice}. Write a number with a decimal point and no commas"
    return advice


def without_version(table: object, newest: int, what: str) -> Values:
    """A stored table less its `version` key, which must be one that this release reads."""
    values = canonical_keys(table, what)
    version = _VERSION.read(values.pop("version", 1))
    if version > newest:
        raise GaitwrightError(f"This {what} has format version {version}, newer than {newest}. Update Gaitwright")
    return values


def toml_text(table: Mapping[str, object], path: str = "") -> str:
    """`table` as TOML. None values are left out."""
    lines = []
    sections = []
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
    path = reachable(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="gaitwright-", ignore_cleanup_errors=True) as folder:
            # Blender and Python agree on how an ASCII name is spelt, whatever the locale.
            scratch = Path(folder, path.name.encode("ascii", "replace").decode().replace("?", "_"))
            yield scratch
            _put_in_place(scratch, path)
    except OSError as error:
        raise _cannot_write(path, error) from None


def _put_in_place(scratch: Path, path: Path) -> None:
    """Only a rename within one folder is all or nothing."""
    # Shards on other machines may have this process's id, so the name is random.
    beside = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        # On Windows a moved file would keep the temporary folder's permissions, which shut other users out.
        shutil.copyfile(scratch, beside)
        patiently(lambda: beside.replace(path))
    finally:
        with suppress(OSError):
            beside.unlink()


def remove(path: Path) -> None:
    try:
        patiently(lambda: path.unlink(missing_ok=True))
    except OSError as error:
        raise _cannot_write(path, error) from None


def remove_leftovers(paths: Sequence[Path]) -> None:
    """Whatever a process that was killed left behind while it put these files in place."""
    for folder in {path.parent for path in paths}:
        for leftover in folder.glob(".*.*.part"):
            meant_name = leftover.name.removeprefix(".").rsplit(".", 2)[0]
            if folder / meant_name in paths:
                with suppress(OSError):
                    leftover.unlink()


def _cannot_write(path: Path, error: OSError) -> GaitwrightError:
    in_use = isinstance(error, PermissionError)
    remedy = "Close any program that has it open, or choose another folder" if in_use else "Check the path and the disk"
    return GaitwrightError(f"Cannot write {as_text(str(path))!r}: {error.strerror}. {remedy}")


def read_json(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> object:
    try:
        return json.loads(read_text(path, max_bytes))
    except (ValueError, RecursionError) as error:
        raise GaitwrightError(f"{path.name} is not valid JSON: {error}") from None


def refuse_to_replace(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    sources = [source for source in set(inputs) if os.path.exists(source)]
    for output in filter(os.path.exists, outputs):
        if any(output.samefile(source) for source in sources):
            name = as_text(str(output))
            raise GaitwrightError(f"Writing {name!r} would replace an input. Choose another name or folder")


def write_text(path: Path, text: str) -> None:
    with whole_file(path) as scratch:
        scratch.write_text(as_text(text), encoding="utf-8", newline="")


def write_json(path: Path, data: object) -> None:
    write_text(path, json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n")
