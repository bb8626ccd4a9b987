"""Reading a clip for its measures: over the ground that it was baked for, or else the one that it shows."""

from dataclasses import replace

import bpy
import numpy as np

from ...core.acts.act import Staging, Stretch
from ...core.acts.registry import ACTS
from ...core.algebra.rotations import apply, attitude
from ...core.algebra.signals import resample
from ...core.algebra.vectors import Array
from ...core.analysis.planting import floor_level
from ...core.analysis.settings import AnalysisSettings
from ...core.motion.pose import Pose
from ...core.quality.floors import nearest_floor
from ...core.quality.footing import as_contacts, still_feet
from ...core.quality.reading import Reading
from ...core.requests.clip import Output
from ...core.settings import Settings
from ...core.world.surfaces import FLAT, FLOOR, Level, RouteSurface, Surface
from ...core.world.world import World
from ..rigs.flesh import outline_of, skin_of
from ..rigs.rig import Rig
from ..scene import sampling, units
from ..scene.clip_record import ClipRecord
from . import analysis
from .scenery import Scenery


def as_baked(rig: Rig, action: bpy.types.Action, record: ClipRecord) -> Reading:
    remembered = record.found_settings()
    settings = ACTS[record.kind].settings.picked_from(remembered)
    frames = np.union1d(sampling.key_frames(action, rig.armature), sampling.frames_of(action))
    shown = rig.pose_from(*sampling.evaluated(rig.armature, action, frames))
    scenery = Scenery.of(rig, settings, Output.picked_from(remembered).start_frame)
    world = replace(units.world(), surface=scenery.read_ground() or FLOOR)
    if world.surface.is_floor:
        world = replace(world, path=scenery.read_guide())
    return part_as_baked(rig, record, settings, world, frames, shown, frames[0], action.name)


def part_as_baked(
    rig: Rig, record: ClipRecord, settings: Settings, world: World, frames: Array, shown: Pose, first: float, name: str
) -> Reading:
    """`shown` is the pose at `frames`, of a clip that starts at the frame `first`."""
    travel = _travel(frames - first, record.travel)
    pose = _moved(shown, travel)
    surface = _surface_of(world, rig.body.size)
    reading = Reading(
        body=replace(rig.body, skin=skin_of(rig), outline=outline_of(rig)),
        frames=frames,
        pose=pose,
        contacts=_still_contacts(rig, frames, pose),
        world=replace(world, fps=world.fps * Staging.of(settings).slow_motion),
        cycle=record.cycle,
        loops=record.loops,
        under_joints=surface,
        under_feet=surface,
        under_skin=surface,
        travel=travel,
        skin_moves=travel,
        name=name,
        first_frame=float(first),
    )
    return ACTS[record.kind].as_meant(reading, settings, record.summary)


def stretches_of(record: ClipRecord, reading: Reading) -> list[Stretch]:
    act = ACTS[record.kind]
    return list(act.stretches(reading, act.settings.picked_from(record.settings), record.summary))


def as_found(rig: Rig, action: bpy.types.Action) -> Reading:
    _, found = analysis.studied(rig.armature, action, None, AnalysisSettings())
    frames = found.frames[found.clip]
    pose = found.pose[found.clip]
    contacts = found.clip_contacts
    travel = _travel(frames, None)
    travel[:, :3, 3] = np.outer(np.arange(len(frames)), found.belt)
    record = ClipRecord.peek(action)
    if record is not None and record.kind == "plant_feet":
        pose = pose.moved(np.eye(3), -travel[:, :3, 3])
        travel = _travel(frames - frames[0], record.travel)
        pose = _moved(pose, travel)
        contacts = _still_contacts(rig, frames, pose)
    periods = [stride.end - stride.start for stride in found.strides]
    cycle = np.median(periods) if periods else min(np.ptp(frames), found.world.fps)
    stances = floor_level(found.body, frames, pose, contacts)
    origin = float(rig.points_to_body(np.zeros(3))[2])
    floor, footing = nearest_floor(stances, origin, rig.body.hip_height)
    return Reading(
        body=replace(found.body, skin=skin_of(rig)),
        frames=frames,
        pose=pose,
        contacts=contacts,
        world=replace(found.world, gravity=found.world.gravity / found.scale),
        cycle=float(cycle),
        loops=found.loops,
        under_joints=Level(max(stances, footing)),
        under_feet=Level(footing),
        under_skin=Level(floor),
        travel=travel,
        skin_moves=travel,
        is_exact=False,
        name=action.name,
    )


def watched_bones(rig: Rig) -> list[int]:
    """Those in which a pop would show: every one that deforms or has a role."""
    bones = rig.armature.data.bones
    deforming = {index for index, name in enumerate(rig.body.skeleton.names) if bones[name].use_deform}
    return sorted(rig.body.moving | deforming)


def _surface_of(world: World, size: float) -> Surface:
    guide = world.path
    if guide is None or not world.surface.is_floor:
        return world.surface
    is_level = np.ptp(guide.points[:, 2]) < FLAT * size
    return Level(float(guide.points[0, 2])) if is_level else RouteSurface(guide.points, size)


def _still_contacts(rig: Rig, frames: Array, pose: Pose) -> list[Array]:
    return as_contacts(still_feet(pose.contact_points(rig.body), frames), frames)


def _travel(frames: Array, rows: list[list[float]] | None) -> Array:
    """(frames, 4, 4): what a clip in place leaves out. `rows` hold one repeat's frames, positions and headings."""
    moves = np.tile(np.eye(4), (len(frames), 1, 1))
    if not rows:
        return moves
    table = np.array(rows)
    length = table[-1, 0]
    repeat = np.minimum(frames // length, max(round(frames[-1] / length) - 1, 0)).astype(int)
    travel = resample(frames - repeat * length, table[:, 0], table[:, 1:])
    turns = attitude(np.arange(repeat.max() + 1) * table[-1, 4])
    advances = turns @ table[-1, 1:4]
    origins = np.cumsum(advances, axis=0) - advances
    moves[:, :3, :3] = turns[repeat] @ attitude(travel[:, 3])
    moves[:, :3, 3] = apply(turns[repeat], travel[:, :3]) + origins[repeat]
    return moves


def _moved(pose: Pose, moves: Array) -> Pose:
    return pose.moved(moves[:, :3, :3], moves[:, :3, 3])
