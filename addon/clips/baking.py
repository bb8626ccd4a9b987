"""Baking gaits and jumps. Each bake yields its progress while it solves, and changes the scene only at the end."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Any, TypeVar

import bpy
import numpy as np

from ...core.acts.gait.bake import gait_motion
from ...core.acts.gait.walker import Walker
from ...core.acts.jump.bake import JumpScene, jump_motion
from ...core.acts.jump.crouch import Crouch
from ...core.algebra.vectors import unit
from ...core.errors import GaitwrightError, NoGroundError
from ...core.motion.motion import Motion
from ...core.requests.clip import CLIP, CLIP_KINDS
from ...core.settings import Values, read_all
from ...core.solve.limits import LimitError, limited
from ...core.world.paths import Guide
from ...core.world.surfaces import Surface
from ..rigs import limits
from ..rigs.control_rigs import place_poles, pole_names, solve_controls
from ..rigs.detection import remember, rig_of
from ..rigs.rig import Rig, transformed
from ..scene import lookup, records, sampling, units
from ..scene.curves import Channel
from .keys import motion_channels, own_channels
from .scenery import Scenery, namesake_warnings
from .takes import Clip, name_of, settings_of, write_clip

_MOST_FOOTPRINTS = 500  # for each foot
_TALLEST_HIPS = 5.0  # m
Result = TypeVar("Result")
Bake = Generator[float, None, Clip]
SETTINGS = {kind: settings + CLIP for kind, settings in CLIP_KINDS.items()}


def finish(work: Generator[float, None, Result]) -> Result:
    while True:
        try:
            next(work)
        except StopIteration as done:
            return done.value  # type: ignore[no-any-return]


def gait_bake(subject: Any, given: Values) -> Bake:
    values = read_all(SETTINGS["gait"], given)
    rig = rig_of(lookup.armature_of(subject))
    scenery = Scenery.of(rig, values)
    guide = scenery.read_guide(values["frames"])
    ground = scenery.read_ground()
    yield 0.1
    motion = yield from solve_gait(rig, values, guide, ground)
    yield 0.9
    title = scenery.path.name if scenery.path else motion.summary["gait"]
    record = {"kind": "gait", "settings": values, "title": f"{rig.armature.name} {title}"}
    return write_motion(rig, motion, (yield from channels_for(rig, motion)), record)


def solve_gait(rig: Rig, values: Values, guide: Guide | None, ground: Surface | None) -> Generator[float, None, Motion]:
    """Where the rig's joint limits would unplant a foot, it steps shorter and holds its trunk stiller."""
    walker = Walker(rig.body, rig.body.habits, values, units.world(values["start_frame"]))
    for restraint in (1.0, 0.85, 0.65, 0.45):
        try:
            motion = within_limits(rig, (yield from gait_motion(walker.restrained(restraint), guide, ground)))
        except NoGroundError as error:
            raise error.at_frame(walker.world.frame_at(error.seconds)) from None
        except LimitError as error:
            refusal = error
            continue
        note = f"The rig's joint limits allow only {restraint:.0%} of the usual stride, with a stiller trunk"
        return motion if restraint == 1 else replace(motion, warnings=(*motion.warnings, note))
    raise refusal


def within_limits(rig: Rig, motion: Motion) -> Motion:
    ranges = {bone: joint for bone, joint in limits.ranges_in_force(rig.armature).items() if not rig.roles.controls}
    return limited(rig.body, motion, rig.joint_axes, rig.bones.skeleton.parents, ranges) if ranges else motion


def jump_bake(subject: Any, given: Values) -> Bake:
    values = read_all(SETTINGS["jump"], given)
    rig = rig_of(lookup.armature_of(subject))
    crouch = Crouch.of(rig.body, rig.current_pose() if values["from_pose"] else None)
    scenery = Scenery.of(rig, values)
    target = scenery.read_target()
    if target is None and values["to_cursor"]:
        target = transformed(rig.world_to_body, np.array(bpy.context.scene.cursor.location))
    place = JumpScene(None if target is None else crouch.local(target), scenery.read_guide(), scenery.read_ground())
    place = replace(place, has_poles=bool(pole_names(rig.armature)) and not rig.roles.controls)
    place = replace(place, has_eulers=any(bone.rotation_mode != "QUATERNION" for bone in rig.armature.pose.bones))
    if values["take_off_pose"]:
        action = lookup.named(bpy.data.actions, values["take_off_pose"], "action")
        matrices = sampling.evaluated(rig.armature, action, np.array([action.frame_range[0]]))[0]
        place = replace(place, take_off=crouch.relative(rig.pose_from(matrices)))
    motion = yield from jump_motion(crouch.body, rig.body.habits, values, place, units.world(values["start_frame"]))
    record = {"kind": "jump", "settings": values, "title": f"{rig.armature.name} jump"}
    motion = within_limits(rig, crouch.restored(motion))
    return write_motion(rig, motion, (yield from channels_for(rig, motion)), record)


def rebake(subject: Any, changes: Values) -> Bake:
    """The armature's current clip again, with the settings that it remembers."""
    armature = lookup.armature_of(subject)
    record = records.load(sampling.action_of(armature), "clip")
    if not record or record["kind"] not in ("gait", "jump"):
        raise GaitwrightError(
            f"The action of {armature.name!r} was not baked by Gaitwright. Bake a gait or a jump first"
        )
    bake = gait_bake if record["kind"] == "gait" else jump_bake
    return bake(armature, settings_of(record) | {"name": name_of(sampling.action_of(armature))} | changes)


def channels_for(rig: Rig, motion: Motion) -> Generator[float, None, list[Channel]]:
    if not (np.isfinite(motion.pose.heads).all() and np.isfinite(motion.pose.rotations).all()):
        raise GaitwrightError(f"{rig.armature.name!r} cannot be posed for this clip. Check its body mapping")
    place_poles(rig, motion.pose)
    solved = (yield from solve_controls(rig, motion.pose)) if rig.roles.controls else own_channels(rig, motion)
    return motion_channels(rig, motion, solved)


def write_motion(rig: Rig, motion: Motion, channels: list[Channel], record: Values) -> Clip:
    settings = record["settings"]
    scenery = Scenery.of(rig, settings)
    warnings = (
        *motion.warnings,
        *rig.roles.doubts,
        *_placement_warnings(rig),
        *namesake_warnings(settings["ground"]),
        *scenery.warnings(scenery.first_frame + motion.all_frames[-1]),
    )
    remember(rig)
    record = record | {"settings": settings | scenery.settings, "footprints": _footprints(rig, motion)}
    return write_clip(rig, replace(motion, warnings=warnings), channels, record)


def _placement_warnings(rig: Rig) -> Iterator[str]:
    """A clip is solved in the armature's own space, at its size and where it stands now."""
    if rig.body.hip_height > _TALLEST_HIPS and not records.has(rig.armature, "creature"):
        yield f"Its hips are {rig.body.hip_height:.3g} m high, so it moves like a giant. Scale it down if it is not one"
    if unit(rig.world_to_body[2, :3])[2] < 0.999:
        yield "It is not upright, so it moves in a tilted plane. Stand it up, and give a slope as 'ground'"


def _footprints(rig: Rig, motion: Motion) -> Values:
    """For each foot and stance, in armature space: its heel, its toe, and half its width."""
    prints, size = {}, rig.body.hip_height
    for leg, spans in zip(rig.body.legs, motion.contacts, strict=True):
        keys = np.minimum(np.searchsorted(motion.all_frames, spans[:_MOST_FOOTPRINTS, 0]), len(motion.all_frames) - 1)
        turns, heads = (values[keys, 0] for values in motion.repeated([leg.bones[-1]]))
        toes = heads + turns @ (leg.contact - rig.body.skeleton.heads[leg.bones[-1]])
        marks = (
            np.stack([toes + 0.16 * size * turns[..., 1], toes, 0.05 * size * turns[..., 0]], axis=1)
            @ rig.turn
            / rig.scale
        )
        prints[leg.name] = (marks + np.outer([1, 1, 0], rig.origin)).round(6).tolist()
    return prints
