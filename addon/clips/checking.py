"""The quality measures of any action, taken from the pose that Blender evaluates."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.algebra.rotations import attitude
from ...core.algebra.signals import resample
from ...core.algebra.vectors import Array, dot
from ...core.analysis.planting import floor_level
from ...core.analysis.quality import SAMPLES_PER_CYCLE, Quality, measure_keyed, measure_loop, measure_pops
from ...core.analysis.strides import ANALYZE
from ...core.gait.ground import Ground, RouteGround
from ...core.motion import Pose, World
from ...core.settings import Values, read_all
from ..rigs.detection import rig_of
from ..rigs.rig import Rig
from ..scene import compat, records, sampling, units
from . import analysis, takes
from .scenery import Scenery

_MOST_CYCLES = 8  # that are sampled for pops, spread over the clip


@dataclass(frozen=True, eq=False)
class _Reading:
    """A clip with all that the measures need: remembered from its bake, or else found in its motion."""

    frames: Array
    pose: Pose
    contacts: list[Array]
    world: World
    ground: Ground | None
    cycle: float
    loops: bool


def check(armature: Any, action: Any) -> Values:
    rig, record, quality = rig_of(armature), records.peek(action, "clip"), Quality()
    baked = takes.baked_record(action)
    is_ours = set(baked.get("contacts", ())) == {leg.name for leg in rig.body.legs}
    clip = _as_baked(rig, action, baked) if is_ours else _as_found(rig, action, record)
    measure_keyed(quality, rig.body, clip.frames, clip.pose, clip.contacts, clip.world, clip.ground)
    if clip.loops:
        measure_loop(quality, rig.body, clip.frames, clip.pose)
    _measure_pops(quality, rig, action, clip.frames, clip.cycle)
    _measure_keys(quality, armature, action, clip.frames)
    return quality.as_table()


def _as_baked(rig: Rig, action: Any, record: Values) -> _Reading:
    settings = takes.settings_of(record)
    scenery = Scenery.of(rig, settings)
    frames = np.union1d(sampling.key_frames(action, rig.armature), sampling.frames_of(action))
    pose = _with_travel(
        rig.pose_from(*sampling.evaluated(rig.armature, action, frames)), frames - frames[0], record["travel"]
    )
    contacts = [np.reshape(record["contacts"][leg.name], (-1, 2)) for leg in rig.body.legs]
    world = replace(units.world(), fps=units.world().fps * settings.get("slow_motion", 1.0))
    ground: Ground | None = scenery.read_ground()
    if ground is None and (guide := scenery.read_guide(settings.get("frames"))):
        ground = RouteGround(guide.points, rig.body.hip_height)
    elif ground is None and record["kind"] == "jump":
        # A jump down to a target has no floor but the lower of its two ends.
        ground = _level(min(pose.contact_points(rig.body)[[0, -1], :, 2].min(), 0.0))
    return _Reading(frames, pose, contacts, world, ground, record["cycle"], record["loops"])


def _as_found(rig: Rig, action: Any, record: Values) -> _Reading:
    found = analysis.studied(rig.armature, action, None, read_all(ANALYZE, {}))[1]
    frames, pose, contacts = found.frames[found.clip], found.pose[found.clip], found.clip_contacts
    if record.get("kind") == "plant_feet":
        pose = _with_travel(
            pose.moved(np.eye(3), -np.outer(np.arange(len(frames)), found.belt)), frames - frames[0], record["travel"]
        )
        contacts = [np.reshape(record["contacts"][leg.name], (-1, 2)) for leg in rig.body.legs]
    cycle = (
        np.median([stride.end - stride.start for stride in found.strides])
        if found.strides
        else min(np.ptp(frames), found.world.fps)
    )
    world = replace(found.world, gravity=found.world.gravity / found.scale)
    return _Reading(
        frames, pose, contacts, world, _level(floor_level(rig.body, frames, pose, contacts)), float(cycle), found.loops
    )


def _level(height: float) -> Ground | None:
    return RouteGround(np.array([[0.0, 0.0, height], [0.0, 1.0, height]]), 1.0) if height else None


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


def _measure_pops(quality: Quality, rig: Rig, action: Any, frames: Array, cycle: float) -> None:
    length = frames[-1] - frames[0]
    count = min(int(np.ceil(length / cycle - 1e-6)), _MOST_CYCLES) if length else 0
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
            flips += np.abs(np.diff(values, axis=0)).max(1, initial=0.0) > np.pi
    quality.record("key_flips", frames[1:], flips)
    quality.record("scale_keys", frames[:1], np.array([sum(path.endswith(".scale") for path in channels)]))
