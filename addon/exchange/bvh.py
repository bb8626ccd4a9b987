"""BVH files as people save them, checked and put in the plain form that Blender's importer needs."""

import math
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import bpy

from ...core.datafiles import read_text
from ...core.errors import GaitwrightError
from ...core.motion import MAX_FRAMES
from ..scene.lookup import MAX_BONES
from ..scene.units import set_fps

MAX_BVH_BYTES = 512 * 2**20


@dataclass(frozen=True)
class PlainBvh:
    text: str
    names: dict[str, str]  # each joint's stand-in name in `text`, and its own
    fps: float


def import_bvh(path: Path) -> None:
    plain = plain_bvh(path, MAX_BVH_BYTES, MAX_BONES)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "clip.bvh")
        copy.write_text(plain.text, encoding="utf-8")
        bpy.ops.import_anim.bvh(filepath=str(copy))
    armature = bpy.context.view_layer.objects.active
    for stand_in, name in plain.names.items():
        armature.data.bones[stand_in].name = name
    action = armature.animation_data.action
    armature.name = armature.data.name = action.name = path.stem
    set_fps(round(plain.fps, 2))
    bpy.context.scene.frame_start, bpy.context.scene.frame_end = (int(frame) for frame in action.frame_range)


def plain_bvh(path: Path, max_bytes: int, max_bones: int) -> PlainBvh:
    parts = re.split(r"^\s*MOTION\s*$", read_text(path, max_bytes), maxsplit=1, flags=re.M | re.I)
    if not parts[0].lstrip().upper().startswith("HIERARCHY"):
        raise GaitwrightError(f"{path.name} is not a BVH file: it does not start with HIERARCHY")
    timing = re.match(r"\s*Frames\s*:\s*\S+\s+Frame\s+Time\s*:\s*([\d.]+(?:e[-+]?\d+)?)", parts[-1], flags=re.I)
    if len(parts) < 2 or timing is None or parts[0].count("{") != parts[0].count("}"):
        raise GaitwrightError(
            f"{path.name} is cut short: its hierarchy or MOTION header is incomplete. Export it again"
        )
    lines, names, channels = _hierarchy(path, parts[0])
    if not 0 < len(names) <= max_bones:
        raise GaitwrightError(f"{path.name} has {len(names)} joints; it needs 1 to {max_bones}")
    rows = [line for line in parts[1][timing.end() :].split("\n") if line.strip()]
    if not 0 < len(rows) <= MAX_FRAMES:
        raise GaitwrightError(f"{path.name} has {len(rows)} frames; it needs 1 to {MAX_FRAMES}")
    for number, row in enumerate(rows, start=1):
        _check_row(path, number, row.split(), channels)
    seconds = _number(timing[1])
    if not 1e-4 <= seconds <= 10:
        raise GaitwrightError(f"{path.name} has a frame time of {timing[1]} s. Correct it")
    header = ["MOTION", f"Frames: {len(rows)}", f"Frame Time: {timing[1]}"]
    return PlainBvh("\n".join([*lines, *header, *rows, ""]), names, 1 / seconds)


def _hierarchy(path: Path, text: str) -> tuple[list[str], dict[str, str], int]:
    names: dict[str, str] = {}
    lines, channels = [], 0
    for line in filter(None, map(str.strip, re.sub(r"\{\s*$", "\n{", text, flags=re.M).split("\n"))):
        keyword, *rest = line.split()
        if keyword.upper() in ("ROOT", "JOINT"):
            names[f"joint{len(names)}"] = line[len(keyword) :].strip() or "Joint"
            line = f"{keyword.upper()} joint{len(names) - 1}"
        elif keyword.upper() == "CHANNELS":
            channels += len(rest) - 1
        elif keyword.upper() == "OFFSET" and (len(rest) != 3 or not all(math.isfinite(_number(x)) for x in rest)):
            raise GaitwrightError(f"{path.name} has an OFFSET that is not three numbers: {line!r:.60}")
        lines.append(line)
    return lines, names, channels


def _check_row(path: Path, number: int, cells: list[str], channels: int) -> None:
    if len(cells) < channels:
        raise GaitwrightError(f"{path.name} is cut short: frame {number} has {len(cells)} of its {channels} values")
    try:
        finite = math.isfinite(sum(map(float, cells[:channels])))
    except ValueError:
        finite = False
    if not finite:
        raise GaitwrightError(f"{path.name}: frame {number} has a value that is NaN or not a number")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
