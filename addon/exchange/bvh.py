"""Importing a BVH file, by way of the plain form that Blender's importer needs."""

import tempfile
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ...core.errors import GaitwrightError
from ...core.formats.bvh_reading import POSITIONS, ROTATIONS, Bvh, BvhJoint, read_bvh
from ...core.platforms import as_text
from ..scene import animation, compat
from ..scene.lookup import MAX_BONES
from ..scene.units import set_fps

_FPS_DECIMALS = 2  # files round their frame time; this gives back 30 or 29.97


def import_bvh(path: Path) -> None:
    bvh = read_bvh(path)
    if len(bvh.joints) > MAX_BONES:
        raise GaitwrightError(f"{path.name} has {len(bvh.joints)} joints; it needs 1 to {MAX_BONES}")
    stand_ins = _stand_ins(bvh.joints)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder, "clip.bvh")
        with copy.open("w", encoding="ascii") as stream:
            stream.writelines(f"{line}\n" for line in _plain_lines(bvh, stand_ins))
        bpy.ops.import_anim.bvh(filepath=str(copy))
    armature = compat.present(bpy.context.view_layer.objects.active)
    for stand_in, joint in zip(stand_ins, bvh.joints, strict=True):
        armature.data.bones[stand_in].name = joint.name
    action = compat.present(animation.current_action(armature))
    for block in (armature, armature.data, action):
        block.name = as_text(path.stem)
    set_fps(round(1 / bvh.frame_time, _FPS_DECIMALS))
    first, last = compat.frame_range(action)
    bpy.context.scene.frame_start = int(first)
    bpy.context.scene.frame_end = int(last)


def warnings_about(path: Path) -> list[str]:
    """What is odd about a file that can be read all the same, if it is a BVH file."""
    return read_bvh(path).warnings if path.suffix.lower() == ".bvh" else []


def _stand_ins(joints: list[BvhJoint]) -> list[str]:
    """Names that the importer cannot mangle. None is a joint's own, or renaming would find it taken."""
    taken = {joint.name for joint in joints}
    free = (name for number in count() if (name := f"joint{number}") not in taken)
    return list(islice(free, len(joints)))


def _plain_lines(bvh: Bvh, names: list[str]) -> Iterator[str]:
    yield "HIERARCHY"
    given = iter(bvh.values.T)
    columns: list[Array] = []
    next_depths = [*(joint.depth for joint in bvh.joints[1:]), 0]
    # Some exporters leave every offset at zero, for the position channels to give.
    is_zeroed = not any(any(joint.offset) for joint in bvh.joints if joint.depth)
    for joint, name, next_depth in zip(bvh.joints, names, next_depths, strict=True):
        channels = _in_threes(joint, {channel: next(given) for channel in joint.channels}, len(bvh.values))
        columns += channels.values()
        offset = joint.offset
        if is_zeroed and joint.depth and POSITIONS[0] in channels:
            offset = [float(np.median(channels[position])) for position in POSITIONS]
        yield f"{'JOINT' if joint.depth else 'ROOT'} {name}\n{{\nOFFSET {_numbers(offset)}"
        yield f"CHANNELS {len(channels)} {' '.join(channels)}"
        if joint.tip:
            yield f"End Site\n{{\nOFFSET {_numbers(joint.tip)}\n}}"
        yield from ["}"] * (joint.depth + 1 - next_depth)
    yield f"MOTION\nFrames: {len(bvh.values)}\nFrame Time: {bvh.frame_time}"
    for row in np.column_stack(columns):
        yield _numbers(row.tolist())


def _in_threes(joint: BvhJoint, given: dict[str, Array], frames: int) -> dict[str, Array]:
    """The importer needs all of a joint's positions or none, and so for rotations. Those added stay at rest."""
    channels = {name: column for name, column in given.items() if name in POSITIONS + ROTATIONS}
    for kind, rest in ((POSITIONS, joint.offset), (ROTATIONS, [0.0, 0.0, 0.0])):
        if any(name in given for name in kind):
            for name, value in zip(kind, rest, strict=True):
                channels.setdefault(name, np.full(frames, value))
    return channels


def _numbers(values: list[float]) -> str:
    return " ".join(map(repr, values))
