"""Reading BVH files as people save them."""

import math
import re
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..algebra.vectors import Array
from ..datafiles import naming, read_text
from ..errors import GaitwrightError
from ..motion.motion import MAX_FRAMES

MAX_BVH_BYTES = 512 * 2**20
POSITIONS = ("Xposition", "Yposition", "Zposition")
ROTATIONS = ("Xrotation", "Yrotation", "Zrotation")

_LARGEST_VALUE = 1e9  # units or degrees; Blender's single precision would overflow on the cubes of much more
_SHORTEST_FRAME = 1e-4  # s
_LONGEST_FRAME = 10.0  # s
_KEYWORDS = ("ROOT", "JOINT", "END", "OFFSET", "CHANNELS", "{", "}")
# A name may hold spaces and braces. It runs to the end of its line, or to the brace that opens its block.
_WORD = re.compile(
    r"(?P<opener>ROOT|JOINT|END)(?![^\s{])(?P<name>.*?)(?=\{(?:\s|$)|$)|[{}]|[^\s{}]+", re.IGNORECASE | re.MULTILINE
)
_MOTION = re.compile(r"^[^\S\n]*MOTION[^\S\n]*$", re.IGNORECASE | re.MULTILINE)
_TIMING = re.compile(r"\s*Frames\s*:\s*(?P<count>\S+)\s+Frame\s+Time\s*:\s*(?P<seconds>\S+)", re.IGNORECASE)


@dataclass(eq=False)
class BvhJoint:
    """Filled in as its block is read."""

    name: str
    depth: int  # 0 for a root
    offset: list[float] = field(default_factory=list)
    channels: list[str] = field(default_factory=list)
    tip: list[float] = field(default_factory=list)  # the offset of its End Site, if it has one


@dataclass(frozen=True, eq=False)
class Bvh:
    joints: list[BvhJoint]  # each is followed by its descendants
    values: Array  # (frames, channels)
    frame_time: float  # s
    warnings: list[str]


@dataclass(frozen=True)
class _Word:
    text: str
    line: int
    name: str  # what follows ROOT or JOINT

    def refusal(self, fault: str) -> GaitwrightError:
        return GaitwrightError(f"line {self.line} {fault}. Correct it, or export the file again")


def read_bvh(path: Path) -> Bvh:
    # DOS programs end a file with Ctrl+Z, and fixed-width writers pad words with zeros.
    text = read_text(path, MAX_BVH_BYTES).replace("\x1a", " ").replace("\0", " ")
    if not re.match(r"\s*HIERARCHY", text, re.IGNORECASE):
        raise GaitwrightError(f"{path.name} is not a BVH file: it does not start with HIERARCHY")
    motion = _MOTION.search(text)
    timing = _TIMING.match(text, motion.end()) if motion else None
    if motion is None or timing is None:
        raise GaitwrightError(
            f"{path.name} is cut short: its hierarchy or MOTION header is incomplete. Export it again"
        )
    warnings: list[str] = []
    with naming(path.name):
        joints = _joints(_words(text[: motion.start()]), warnings)
        frame_time = _frame_time(timing["seconds"])
        first_line = text.count("\n", 0, timing.end()) + 1
        values = _rows(text[timing.end() :], first_line, sum(len(joint.channels) for joint in joints))
    if _number(timing["count"]) != len(values):
        warnings.append(
            f"its header says {timing['count']:.20} frames but it has {len(values)} rows, which were all read."
            " If some are missing or doubled, export it again"
        )
    return Bvh(joints, values, frame_time, [f"{path.name}: {warning}" for warning in warnings])


def _words(hierarchy: str) -> deque[_Word]:
    """Those after HIERARCHY, without comments."""
    words: deque[_Word] = deque()
    for number, line in enumerate(hierarchy.split("\n"), start=1):
        for found in _WORD.finditer(line):
            if found[0].startswith(("#", "//")):
                break
            words.append(_Word(found["opener"] or found[0], number, (found["name"] or "").strip()))
    words.popleft()
    return words


def _joints(words: deque[_Word], warnings: list[str]) -> list[BvhJoint]:
    joints: list[BvhJoint] = []
    inside: list[BvhJoint] = []
    while words:
        word = words.popleft()
        keyword = word.text.upper()
        if keyword in ("ROOT", "JOINT"):
            _expect(words, "{", word)
            joints.append(BvhJoint(word.name or "Joint", len(inside)))
            inside.append(joints[-1])
        elif not inside:
            raise word.refusal(f"has {word.text!r:.40} outside any joint")
        elif keyword == "OFFSET" and not inside[-1].offset:
            inside[-1].offset = _offset(words, word)
        elif keyword == "CHANNELS" and inside[-1] is joints[-1] and not inside[-1].channels:
            inside[-1].channels = _channels(words, word, warnings)
        elif keyword == "END":
            _expect(words, "{", word)
            inside[-1].tip = _offset(words, _expect(words, "OFFSET", word))
            _expect(words, "}", word)
        elif keyword == "}":
            closed = inside.pop()
            if not closed.offset:
                raise word.refusal(f"ends joint {closed.name!r:.70}, which has no OFFSET")
        else:
            raise word.refusal(f"has {word.text!r:.40}, which does not belong there")
    if inside:
        raise GaitwrightError(f"the hierarchy is cut short: {inside[-1].name!r:.70} is never closed. Export it again")
    return joints


def _expect(words: deque[_Word], wanted: str, opener: _Word) -> _Word:
    if not words or words[0].text.upper() != wanted:
        raise opener.refusal(f"starts a block that lacks its {wanted!r}")
    return words.popleft()


def _arguments(words: deque[_Word]) -> list[str]:
    found = []
    while words and words[0].text.upper() not in _KEYWORDS:
        found.append(words.popleft().text)
    return found


def _offset(words: deque[_Word], keyword: _Word) -> list[float]:
    cells = _arguments(words)
    if len(cells) != 3 or not all(map(_is_usable, cells)):
        raise keyword.refusal(f"has an OFFSET that is not three numbers: {' '.join(cells)!r:.60}")
    return [float(cell) for cell in cells]


def _channels(words: deque[_Word], keyword: _Word, warnings: list[str]) -> list[str]:
    cells = _arguments(words)
    if not cells or math.isnan(_number(cells[0])):
        raise keyword.refusal("has CHANNELS without their number")
    channels = [cell.capitalize() for cell in cells[1:]]
    if len(set(channels)) < len(channels):
        raise keyword.refusal("lists a channel twice")
    if _number(cells[0]) != len(channels):
        fault = f"counts {cells[0]:.20} channels but lists {len(channels)}"
        if not set(channels) <= {*POSITIONS, *ROTATIONS}:
            raise keyword.refusal(fault)
        warnings.append(f"line {keyword.line} {fault}. The list was followed")
    for channel in channels:
        warning = f"channel {channel!r:.40} is not a position or a rotation, and was left out"
        if channel not in POSITIONS + ROTATIONS and warning not in warnings:
            warnings.append(warning)
    return channels


def _frame_time(cell: str) -> float:
    if not _SHORTEST_FRAME <= _number(cell) <= _LONGEST_FRAME:
        raise GaitwrightError(f"its frame time is {cell!r:.40}. Give it in seconds, such as 0.033333")
    return float(cell)


def _rows(text: str, first_line: int, channels: int) -> Array:
    """A row of the wrong length is refused: nothing tells which of its values belong to which joint."""
    if not channels:
        raise GaitwrightError("no joint has a channel, so it holds no motion. Export it again")
    rows = [(line, row) for line, row in enumerate(text.split("\n"), start=first_line) if row.strip()]
    if not 0 < len(rows) <= MAX_FRAMES:
        raise GaitwrightError(f"it has {len(rows)} frames; it needs 1 to {MAX_FRAMES}")
    values = []
    for frame, (line, row) in enumerate(rows, start=1):
        cells = row.split()
        place = f"frame {frame}, on line {line},"
        if len(cells) != channels:
            fault = "is cut short" if len(cells) < channels else "has too many values"
            raise GaitwrightError(f"{place} {fault}: {len(cells)} for {channels} channels. Export it again")
        values.append(np.array([_number(cell) for cell in cells]))
        usable = np.abs(values[-1]) <= _LARGEST_VALUE
        if not usable.all():
            cell = cells[int(np.argmin(usable))]
            raise GaitwrightError(f"{place} has {cell!r:.40}, which is NaN, too large or not a number. Correct it")
    return np.array(values)


def _is_usable(cell: str) -> bool:
    return abs(_number(cell)) <= _LARGEST_VALUE


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
