"""Baking any act. A bake yields its progress while it solves, and changes the scene only at the end."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import bpy
import numpy as np

from ...core.acts.act import Staging
from ...core.acts.performance import Performance, perform
from ...core.acts.registry import ACTS, AnyAct
from ...core.algebra.vectors import unit
from ...core.body.body import Body
from ...core.body.traits import Quirks
from ...core.errors import GaitwrightError
from ...core.motion.state import State
from ...core.requests.clip import AnyRequest, request_for
from ...core.settings import Reference, Values
from ...core.solve.joins.ends import FREE, Ends
from ...core.solve.limits import JointLimits
from ...core.world.world import World
from ..rigs import limits
from ..rigs.character import size_warnings
from ..rigs.control_rigs import place_poles, pole_names, solve_controls
from ..rigs.detection import remember, rig_of
from ..rigs.flesh import outline_of, skin_of
from ..rigs.legless import any_rig_of
from ..rigs.rig import Rig
from ..scene import lookup, markers, sampling
from ..scene.clip_record import ClipRecord
from ..scene.curves import Channel
from ..skin import faults
from . import conflicts, quick_check
from .keys import keyed_bones, motion_channels, own_channels
from .scenery import Scenery, namesake_warnings
from .takes import Clip, earlier_bake, name_of, write_clip

_UPRIGHT = 0.999  # the cosine of the armature's tilt
_SCENE_READ = 0.1  # of the work
_SOLVED = 0.9

Result = TypeVar("Result")
Bake = Generator[float, None, Clip]


@dataclass(frozen=True, eq=False)
class Solved:
    """A clip that is ready to be written. The scene has not been changed."""

    rig: Rig
    request: AnyRequest
    scenery: Scenery
    body: Body
    world: World
    performance: Performance
    channels: list[Channel]

    @property
    def name(self) -> str:
        """An act that gives its clips titles of their own has a path's name take their place."""
        title = self.performance.title
        if title and self.scenery.path:
            title = self.scenery.path.name
        return self.request.output.name or f"{self.rig.armature.name} {title or self.request.kind}"


def finish(work: Generator[float, None, Result]) -> Result:
    while True:
        try:
            next(work)
        except StopIteration as done:
            return done.value  # type: ignore[no-any-return]


def bake(subject: Reference | None, request: AnyRequest) -> Bake:
    rig = rig_for(ACTS[request.kind], lookup.armature_of(subject))
    return write((yield from solve(rig, request)))


def rebake(subject: Reference | None, changes: Values) -> Bake:
    """The armature's current clip again, with the settings that it remembers."""
    armature = lookup.armature_of(subject)
    action = sampling.action_of(armature)
    record = ClipRecord.load(action)
    if record is None or record.kind not in ACTS:
        raise GaitwrightError(
            f"The action of {armature.name!r} was not baked by Gaitwright. Bake a gait or a jump first"
        )
    return bake(armature, request_for(record.kind, record.found_settings() | {"name": name_of(action)} | changes))


def rig_for(act: AnyAct, armature: bpy.types.Object) -> Rig:
    rig = any_rig_of(armature)
    if not rig.body.legs and not act.fits(rig.body):
        return rig_of(armature)  # which says why no legs were found
    return rig


def solve(rig: Rig, request: AnyRequest, ends: Ends = FREE) -> Generator[float, None, Solved]:
    scenery = Scenery.of(rig, request.settings, request.output.start_frame, request.all_settings[1:])
    entry = State.still(rig.current_pose()) if Staging.of(request.settings).from_pose else None
    world = scenery.read_world()
    yield _SCENE_READ
    body = replace(rig.body, quirks=_quirks_of(rig), skin=skin_of(rig), outline=outline_of(rig))
    act = ACTS[request.kind]
    performance = yield from perform(act, body, world, request.settings, entry, limits_of(rig), request.secondary, ends)
    yield _SOLVED

    motion = performance.motion
    if not (np.isfinite(motion.pose.heads).all() and np.isfinite(motion.pose.rotations).all()):
        raise GaitwrightError(f"{rig.armature.name!r} cannot be posed for this clip. Check its body mapping")
    place_poles(rig, motion.pose)
    # An animator's action may move what no act does, such as a jaw.
    also = set().union(*(keyed_bones(rig.armature, action) for action in scenery.played if not rig.roles.controls))
    keyed = (yield from solve_controls(rig, motion.pose)) if rig.roles.controls else own_channels(rig, motion, also)
    solved = Solved(rig, request, scenery, body, world, performance, motion_channels(rig, motion, keyed, also))
    if scenery.played and earlier_bake(rig.armature, solved.name, request.kind) in scenery.played:
        raise GaitwrightError(f"{solved.name!r} is one of its own steps, and would be replaced. Give another 'name'")
    return solved


def write(solved: Solved) -> Clip:
    rig = solved.rig
    scenery = solved.scenery
    motion = solved.performance.motion
    warnings = [
        *solved.performance.warnings,
        *rig.roles.doubts,
        *_placement_warnings(rig),
        *namesake_warnings(Staging.of(solved.request.settings).ground),
        *scenery.warnings(scenery.first_frame + motion.all_frames[-1]),
    ]
    if rig.body.legs:
        remember(rig)
    record = ClipRecord(solved.request.kind, solved.name, summary=solved.performance.summary.as_table())
    record = record.with_settings(solved.request.as_table() | scenery.found)
    clip = write_clip(rig, motion, solved.channels, record, solved.request.output, warnings)
    markers.replace_markers(rig.armature, ACTS[record.kind].marks(solved.request.settings, record.summary))
    # Whatever overrides the bake is the cause of all that a check would find.
    overrides = list(conflicts.warnings(rig, motion, solved.request.output.start_frame))
    measured = overrides or quick_check.warnings(rig, clip.action, motion, solved.request.settings, solved.world)
    # Once the clip is playing, a sound skin is quick to tell.
    return replace(clip, warnings=(*clip.warnings, *faults.review(rig.armature), *measured))


def limits_of(rig: Rig) -> JointLimits | None:
    """Those on a control rig's own mechanism are not planned for."""
    ranges = {} if rig.roles.controls else limits.ranges_in_force(rig.armature)
    return JointLimits(ranges, rig.joint_axes, rig.bones.skeleton.parents) if ranges else None


def _quirks_of(rig: Rig) -> Quirks:
    return Quirks(
        has_poles=bool(pole_names(rig.armature)) and not rig.roles.controls,
        has_eulers=any(bone.rotation_mode != "QUATERNION" for bone in rig.armature.pose.bones),
    )


def _placement_warnings(rig: Rig) -> Iterator[str]:
    """A clip is solved in the armature's own space, at its size and where it stands now."""
    yield from size_warnings(rig.armature, rig.body)
    if unit(rig.world_to_body[2, :3])[2] < _UPRIGHT:
        yield "It is not upright, so it moves in a tilted plane. Stand it up, and give a slope as 'ground'"
