"""A clip with all that its measures need: remembered from its bake, or else found in its motion."""

from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...core.algebra.rotations import apply, attitude
from ...core.algebra.signals import resample
from ...core.algebra.vectors import UP, Array
from ...core.analysis.floors import jump_levels, nearest_floor
from ...core.analysis.planting import floor_level
from ...core.analysis.settings import AnalysisSettings
from ...core.motion.contacts import planted
from ...core.motion.pose import Pose
from ...core.settings import Values
from ...core.world.surfaces import Level, RouteSurface, Surface
from ...core.world.world import World
from ..rigs.rig import Rig
from ..scene import records, sampling, units
from . import analysis, takes
from .scenery import Scenery

_FLAT = 1e-6  # hip heights: a path that rises less is level


@dataclass(frozen=True, eq=False)
class Reading:
    """The three grounds are one, unless the clip had to show where its ground is."""

    frames: Array
    pose: Pose  # with any travel that a clip in place leaves out
    contacts: list[Array]
    world: World
    cycle: float
    loops: bool
    under_joints: Surface
    under_feet: Surface
    under_skin: Surface
    skin_moves: Array  # (frames, 4, 4): from where Blender shows the skin to where it is over `under_skin`
    foot_offsets: Array | float = 0.0  # (frames, legs, 3): from `under_feet` to where a planted foot belongs


def reading_of(rig: Rig, action: bpy.types.Action) -> Reading:
    baked = takes.baked_record(action)
    if set(baked.get("contacts", ())) == {leg.name for leg in rig.body.legs}:
        return _as_baked(rig, action, baked)
    return _as_found(rig, action, records.peek(action, "clip"))


def _as_baked(rig: Rig, action: bpy.types.Action, record: Values) -> Reading:
    settings = takes.settings_of(record)
    frames = np.union1d(sampling.key_frames(action, rig.armature), sampling.frames_of(action))
    travel = _travel(frames - frames[0], record["travel"])
    pose = _moved(rig.pose_from(*sampling.evaluated(rig.armature, action, frames)), travel)
    world = replace(units.world(), fps=units.world().fps * settings.get("slow_motion", 1.0))
    named = _named_ground(rig, settings)
    ground = named or Level()
    contacts = _contacts(rig, record)
    clip = Reading(frames, pose, contacts, world, record["cycle"], record["loops"], ground, ground, ground, travel)
    if record["kind"] != "jump":
        return clip
    # A jumper lands as it sat, so a hand that is off the ground at rest stays that high.
    clip = replace(clip, foot_offsets=np.outer([leg.contact[2] for leg in rig.body.legs], UP))
    return clip if named else _between_levels(rig, clip, record)


def _named_ground(rig: Rig, settings: Values) -> Surface | None:
    scenery = Scenery.of(rig, settings)
    if ground := scenery.read_ground():
        return ground
    guide = scenery.read_guide(settings.get("frames"))
    if guide is None:
        return None
    if np.ptp(guide.points[:, 2]) < _FLAT * rig.body.hip_height:
        return Level(float(guide.points[0, 2]))
    return RouteSurface(guide.points, rig.body.hip_height)


def _between_levels(rig: Rig, clip: Reading, record: Values) -> Reading:
    """A jump with no ground has one level where it starts, and another at the height of its target."""
    settings = record["settings"]
    heights = clip.pose.contact_points(rig.body)[..., 2]
    start = 0.0
    offsets = clip.foot_offsets
    if settings["from_pose"]:
        start = float(heights[0].min())
        offsets = np.outer(heights[0] - start, UP)
    rise = 0.0
    if settings["target"] or settings["to_cursor"]:
        # A reworked copy may not remember how high the target was.
        shown = (heights[-1].min() - heights[0].min()) / settings["hops"]
        rise = record.get("summary", {}).get("rise", shown)
    levels = jump_levels(clip.frames, clip.contacts, start, rise)
    moves = clip.skin_moves.copy()
    # Between two levels there is no telling where the edge is, so skin is held to the upper only by all its feet.
    standing = planted(clip.contacts, clip.frames).all(1)
    moves[:, 2, 3] -= np.where(standing, levels, levels.min())
    return replace(
        clip,
        under_joints=Level(min(float(levels.min()), 0.0)),
        skin_moves=moves,
        foot_offsets=offsets + levels[:, None, None] * UP,
    )


def _as_found(rig: Rig, action: bpy.types.Action, record: Values) -> Reading:
    found = analysis.studied(rig.armature, action, None, AnalysisSettings())[1]
    frames = found.frames[found.clip]
    pose = found.pose[found.clip]
    contacts = found.clip_contacts
    if record.get("kind") == "plant_feet":
        pose = pose.moved(np.eye(3), -np.outer(np.arange(len(frames)), found.belt))
        pose = _moved(pose, _travel(frames - frames[0], record["travel"]))
        contacts = _contacts(rig, record)
    periods = [stride.end - stride.start for stride in found.strides]
    cycle = np.median(periods) if periods else min(np.ptp(frames), found.world.fps)
    stances = floor_level(rig.body, frames, pose, contacts)
    origin = float(rig.points_to_body(np.zeros(3))[2])
    floor, footing = nearest_floor(stances, origin, rig.body.hip_height)
    return Reading(
        frames=frames,
        pose=pose,
        contacts=contacts,
        world=replace(found.world, gravity=found.world.gravity / found.scale),
        cycle=float(cycle),
        loops=found.loops,
        under_joints=Level(max(stances, footing)),
        under_feet=Level(footing),
        under_skin=Level(floor),
        skin_moves=_travel(frames, None),
    )


def _contacts(rig: Rig, record: Values) -> list[Array]:
    return [np.reshape(record["contacts"][leg.name], (-1, 2)) for leg in rig.body.legs]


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
