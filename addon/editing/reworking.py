"""Clips that are made from another: Reach, Look At and Plant Feet. Each writes a copy, and leaves its source alone."""

from collections.abc import Callable

import bpy
import numpy as np

from ...core.algebra import rotations
from ...core.algebra.vectors import Array, norm
from ...core.analysis.planting import plant
from ...core.analysis.settings import AnalysisSettings
from ...core.errors import GaitwrightError, unknown
from ...core.motion.pose import Pose
from ...core.requests.clip import AnyRequest, ClipRequest
from ...core.requests.reworks import LookAtSettings, PlantFeetSettings, ReachSettings
from ...core.settings import Reference
from ...core.solve.gaze import look_at
from ...core.solve.limits import reach
from ..clips import analysis, baking, paths, takes
from ..clips.takes import Clip
from ..rigs import limits
from ..rigs.bones import Bones
from ..rigs.detection import rig_of
from ..scene import animation, lookup, sampling, state, units
from .copies import Footfalls, Rework, changes, frames_of_copy, rig_changes, write_copy

_OUT_OF_REACH = 0.01  # of the chain's length
_FAR_MOVED = 30.0  # percent of hip height


def rework(subject: Reference | None, request: AnyRequest) -> Clip:
    armature = lookup.armature_of(subject)
    return write_copy(armature, _REWORKS[request.kind](armature, request), request)


def _reach(armature: bpy.types.Object, request: ClipRequest[ReachSettings]) -> Rework:
    settings = request.settings
    bones = Bones.of(armature)
    source = _source(armature, settings.action)
    chain = _chain(armature, bones, settings)
    frames, matrices, targets = _with_target(armature, source, settings.target)
    goals = targets[:, :3, 3]
    old = Pose(bones.skeleton, *bones.turns_and_heads(matrices))
    pose = old.copy()
    tip = bones.skeleton.tails[chain[-1]]
    turn = rotations.without_scale(targets[:, :3, :3]) @ bones.axes[chain[-1]].T if settings.orient else None
    reach(pose, chain, tip, goals, (bones.axes, bones.axes), limits.ranges_with_hinges(armature), turn)
    pose.follow_changes(old, set(chain))

    misses = norm(pose.carried(chain[-1], tip) - goals)
    far = misses > _OUT_OF_REACH * norm(bones.skeleton.tails[chain] - bones.skeleton.heads[chain]).sum()
    world = units.world(0.0)
    warnings = [f"The target is out of reach at {world.frames_text(frames / world.fps, far)}"] if far.any() else []
    before = bones.channels(old.rotations, old.heads, chain)
    after = bones.channels(pose.rotations, pose.heads, chain)
    miss = float(misses.max() * armature.matrix_world.median_scale * units.metres_per_unit())
    return Rework(source, frames, changes(armature, bones, chain, before, after), {"miss": miss}, warnings)


def _look_at(armature: bpy.types.Object, request: ClipRequest[LookAtSettings]) -> Rework:
    settings = request.settings
    rig = rig_of(armature)
    source = _source(armature, settings.action)
    frames, matrices, targets = _with_target(armature, source, settings.target)
    old = rig.pose_from(matrices)
    pose = look_at(rig.body, old, rig.points_to_body(targets[:, :3, 3]), settings.weight)
    if in_force := baking.limits_of(rig):
        pose = in_force.without(set(rig.body.trunk)).applied_to(pose)
    return Rework(source, frames, rig_changes(rig, old, pose))


def _plant_feet(armature: bpy.types.Object, request: ClipRequest[PlantFeetSettings]) -> Rework:
    source = _source(armature, request.settings.action) or sampling.action_of(armature)
    if takes.baked_record(source) and not takes.was_edited(source):
        frames = frames_of_copy(armature, source, None)
        return Rework(source, frames, [], _moves(np.zeros(1)), ["Its feet were planted already"])
    rig, found = analysis.studied(armature, source, None, AnalysisSettings())
    body = rig.body
    frames = found.frames[found.clip]
    matrices, places = sampling.evaluated(armature, source, frames)
    old = rig.pose_from(matrices)
    seen = rig.pose_from(matrices, places)
    # The object's own motion was counted to find the stances, and is taken out again for the keys.
    back = old.rotations[:, 0] @ rotations.inverse(seen.rotations[:, 0])
    pose = plant(found, rig.joint_axes, limits.ranges_in_force(armature))
    pose = pose.moved(back, old.heads[:, 0] - rotations.apply(back, seen.heads[:, 0]))

    moved = norm(pose.heads - old.heads)[:, body.fleshed] * 100 / body.hip_height
    warnings = ["Its feet slid so far that the pose is much changed. Look it over"] if moved.max() > _FAR_MOVED else []
    travel = np.column_stack([frames - frames[0], np.outer(np.arange(len(frames)), found.belt), np.zeros(len(frames))])
    contacts = {leg.name: spans.tolist() for leg, spans in zip(body.legs, found.clip_contacts, strict=True)}
    footfalls = Footfalls(contacts, travel[[0, -1]].tolist())
    return Rework(source, frames, rig_changes(rig, old, pose), _moves(moved), warnings, footfalls)


_REWORKS: dict[str, Callable[[bpy.types.Object, AnyRequest], Rework]] = {
    "reach": _reach,
    "look_at": _look_at,
    "plant_feet": _plant_feet,
}


def _moves(percent: Array) -> dict[str, float]:
    return {"joints_moved_mean": float(percent.mean()), "joints_moved_most": float(percent.max())}


def _source(armature: bpy.types.Object, given: Reference | None) -> bpy.types.Action | None:
    if given:
        return lookup.named(bpy.data.actions, given, "action")
    return armature.animation_data.action if armature.animation_data else None


def _chain(armature: bpy.types.Object, bones: Bones, settings: ReachSettings) -> list[int]:
    name = settings.bone or getattr(armature.data.bones.active, "name", None)
    if name is None:
        raise GaitwrightError("Name the 'bone' that reaches, or make one active")
    if name not in bones.skeleton.names:
        raise unknown("bone", name, bones.skeleton.names)
    chain = bones.skeleton.lineage(bones.skeleton.index(name))[: settings.chain][::-1]
    for bone in (armature.pose.bones[index] for index in chain):
        for constraint in filter(limits.is_active, bone.constraints):
            if getattr(constraint, "target", None):
                raise GaitwrightError(
                    f"{constraint.name!r} overrides any keys on {bone.name!r}. Move its control, or remove it"
                )
    return chain


def _with_target(
    armature: bpy.types.Object, source: bpy.types.Action | None, given: Reference | None
) -> tuple[Array, Array, Array]:
    """The frames to key, the pose matrices, and the target's matrices in armature space."""
    if given is None:
        raise GaitwrightError("Choose a 'target' object to follow")
    target = lookup.named(bpy.data.objects, given, "target")
    if target == armature:
        raise GaitwrightError("The armature cannot be its own 'target'. Choose another object")
    frames = frames_of_copy(armature, source, paths.last_moving_frame(target))
    # The copy will lie over the same strips as its source does, so those count.
    is_on_top = source == animation.current_action(armature) and animation.plays_on_top(armature)
    shown = None if is_on_top else source
    with state.playing(armature, shown, target):  # the target may hang from the armature
        matrices, places = sampling.evaluated(armature, None, frames)
        return frames, matrices, np.linalg.inv(places) @ sampling.places_of(target, frames)
