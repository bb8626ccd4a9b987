"""The quality measures of a clip, taken from the pose that Blender evaluates."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core.algebra.rotations import attitude
from ..core.algebra.signals import resample
from ..core.algebra.vectors import Array, dot
from ..core.analysis.quality import SAMPLES_PER_CYCLE, Quality, measure_keyed, measure_loop, measure_pops
from ..core.gait.ground import Ground, RouteGround
from ..core.motion import Pose
from ..core.settings import Values
from . import compat, records, sampling, scene, stage
from .detection import rig_of
from .rig import Rig

_MOST_CYCLES = 6  # that are sampled for pops, spread over the clip


def check(armature: Any, action: Any) -> Values:
    rig, record, quality = rig_of(armature), records.load(action, "clip"), Quality()
    assert record is not None
    settings, frames = record["settings"], sampling.key_frames(action, armature)
    pose = _with_travel(rig.pose_from(*sampling.evaluated(armature, action, frames)), frames - frames[0], record["travel"])
    contacts = [np.array(record["contacts"][leg.name]).reshape(-1, 2) for leg in rig.body.legs]
    world = scene.world()
    world = replace(world, fps=world.fps * settings.get("slow_motion", 1.0))
    measure_keyed(quality, rig.body, frames, pose, contacts, world, _ground(rig, record, pose))
    if record["loops"]:
        measure_loop(quality, rig.body, frames, pose)
    _measure_pops(quality, rig, action, frames, record["cycle"])
    _measure_keys(quality, armature, action, frames)
    return quality.as_table()


def _with_travel(pose: Pose, frames: Array, rows: list[list[float]] | None) -> Pose:
    """A clip in place, moving over the ground again. `rows` hold one repeat's frames, positions and headings."""
    if not rows:
        return pose
    table = np.array(rows)
    repeat = np.minimum(frames // table[-1, 0], max(round(frames[-1] / table[-1, 0]) - 1, 0)).astype(int)
    travel = resample(frames - repeat * table[-1, 0], table[:, 0], table[:, 1:])
    turns = attitude(np.arange(repeat.max() + 1) * table[-1, 4])
    origins = np.cumsum(turns @ table[-1, 1:4], axis=0) - turns @ table[-1, 1:4]
    return pose.moved(attitude(travel[:, 3]), travel[:, :3]).moved(turns[repeat], origins[repeat])


def _ground(rig: Rig, record: Values, pose: Pose) -> Ground | None:
    settings = record["settings"]
    if settings.get("ground"):
        return stage.ground_of(rig, settings["ground"])
    if settings.get("path") and rig.body.root is not None:
        guide = stage.guide_of(rig, settings["path"], settings["start_frame"], settings.get("frames"))
        return RouteGround(guide.points, rig.body.hip_height) if guide else None
    # A jump down to a target has no floor but the lower of its two ends.
    lowest = pose.contact_points(rig.body)[[0, -1], :, 2].min() if record["kind"] == "jump" else 0.0
    return RouteGround(np.array([[0.0, 0.0, lowest], [0.0, 1.0, lowest]]), 1.0) if lowest < -1e-9 else None


def _measure_pops(quality: Quality, rig: Rig, action: Any, frames: Array, cycle: float) -> None:
    length = frames[-1] - frames[0]
    count = min(int(np.ceil(length / cycle - 1e-6)), _MOST_CYCLES)
    for start in np.linspace(frames[0], max(frames[-1] - cycle, frames[0]), count):
        at = start + np.linspace(0.0, min(cycle, length), SAMPLES_PER_CYCLE + 1)
        measure_pops(quality, at, rig.pose_from(*sampling.evaluated(rig.armature, action, at)), sorted(rig.body.moving))


def _measure_keys(quality: Quality, armature: Any, action: Any, frames: Array) -> None:
    channels: dict[str, list[Array]] = {}
    for curve in compat.curves_of(action, armature):
        if curve.data_path.startswith("pose."):
            channels.setdefault(curve.data_path, []).append(sampling.curve_values(curve, frames, 0.0))
    flips = np.zeros(len(frames) - 1)
    for path, columns in channels.items():
        values = np.stack(columns, axis=1)
        if path.endswith("rotation_quaternion"):
            flips += dot(values[1:], values[:-1]) < 0
        elif path.endswith("rotation_euler"):
            flips += np.abs(np.diff(values, axis=0)).max(1) > np.pi
    quality.record("key_flips", frames[1:], flips)
    quality.record("scale_keys", frames[:1], np.array([sum(path.endswith(".scale") for path in channels)]))
