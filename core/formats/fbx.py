"""Finishing a binary FBX that Blender wrote: its names, and the times of its keys, which Blender spaces evenly."""

import struct
import zlib
from dataclasses import dataclass

import numpy as np

from ..algebra.vectors import Array

# The layout of binary FBX 7.4.
_TICKS = 46_186_158_000  # in a second
_START = 27  # bytes of the file's header
_RECORD = struct.Struct("<IIIB")  # where it ends, its number of values, their size, and its name's size
_STOP = bytes(_RECORD.size)
_FOOTER_ID = 20  # bytes, after which the footer is padded
_ALIGNMENT = 16  # to a multiple of this many bytes
_FOOTER_END = 140  # bytes after that padding
_CLASS = b"\x00\x01"  # between an object's name and its class
_ID = 9  # bytes of an object's number, before its name
_PREFIX = 5  # bytes of the type and the length that begin a text or an array
_TIME = struct.Struct("<q")


@dataclass
class _Record:
    name: bytes
    count: int
    values: bytes
    children: "list[_Record] | None"

    def all(self, name: bytes | None = None) -> "list[_Record]":
        return [child for child in self.children or () if name in (None, child.name)]


def finished(raw: bytes, names: dict[str, str], seconds: dict[str, Array]) -> bytes:
    """With objects and takes renamed, and with each take's keys at these times. Both go by the names in `raw`."""
    records, end = _read(raw, _START)
    top = _Record(b"", 0, b"", records)
    _finish_objects(top.all(b"Objects")[0], names, seconds)
    for take in top.all(b"Takes")[0].all(b"Take"):
        name = _text_at(take.values, 0).decode()
        take.values = _text(names[name].encode())
        take.all(b"FileName")[0].values = _text(f"{names[name]}.tak".encode())
        for span in (*take.all(b"LocalTime"), *take.all(b"ReferenceTime")):
            _set_stop(span, seconds[name])
    written = bytearray(raw[:_START])
    _write(records, written)
    written += raw[end : end + _FOOTER_ID]
    written += bytes(_ALIGNMENT - len(written) % _ALIGNMENT)
    return bytes(written) + raw[-_FOOTER_END:]


def _finish_objects(objects: _Record, names: dict[str, str], seconds: dict[str, Array]) -> None:
    key_times = b""
    for record in objects.all():
        title = _text_at(record.values, _ID)
        stem, _, kind = title.partition(_CLASS)
        name = stem.decode(errors="replace")
        if name in names:
            after = record.values[_ID + len(_text(title)) :]
            record.values = record.values[:_ID] + _text(names[name].encode() + _CLASS + kind) + after
        if record.name == b"AnimationStack":
            # A take's curves follow it in the file.
            key_times = _times(seconds[name])
            for setting in record.all(b"Properties70")[0].all():
                if _text_at(setting.values, 0).endswith(b"Stop"):
                    _set_stop(setting, seconds[name])
        for times in record.all(b"KeyTime"):
            if times.values[:_PREFIX] != key_times[:_PREFIX]:
                raise ValueError("Blender wrote another number of keys than it was given")
            times.values = key_times


def _set_stop(record: _Record, seconds: Array) -> None:
    record.values = record.values[: -_TIME.size] + _TIME.pack(round(seconds[-1] * _TICKS))


def _times(seconds: Array) -> bytes:
    packed = zlib.compress(np.rint(seconds * _TICKS).astype("<i8").tobytes())
    return b"l" + struct.pack("<III", len(seconds), 1, len(packed)) + packed


def _text(text: bytes) -> bytes:
    return b"S" + struct.pack("<I", len(text)) + text


def _text_at(values: bytes, start: int) -> bytes:
    (size,) = struct.unpack_from("<I", values, start + 1)
    return values[start + _PREFIX : start + _PREFIX + size]


def _read(raw: bytes, start: int) -> tuple[list[_Record], int]:
    """A list of records, and where it ends."""
    records: list[_Record] = []
    while True:
        end, count, size, name_size = _RECORD.unpack_from(raw, start)
        start += _RECORD.size
        if not end:
            return records, start
        values = start + name_size
        children = _read(raw, values + size)[0] if values + size < end else None
        records.append(_Record(raw[start:values], count, raw[values : values + size], children))
        start = end


def _write(records: list[_Record], written: bytearray) -> None:
    for record in records:
        start = len(written)
        written += _STOP + record.name + record.values
        if record.children is not None:
            _write(record.children, written)
        _RECORD.pack_into(written, start, len(written), record.count, len(record.values), len(record.name))
    written += _STOP
