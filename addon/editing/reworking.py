"""Clips that are made from another: Reach, Look At and Plant Feet. Each writes a copy, and leaves its source alone."""

from typing import Any

import bpy
import numpy as np

from ...core.algebra import rotations
from ...core.algebra.vectors import Array, norm
from ...core.analysis.planting import plant
from ...core.analysis.settings import AnalysisSettings
from ...core.errors import GaitwrightError, unknown
from ...core.motion.pose import Pose
from ...core.settings import Values, read_all
from ...core.solve.gaze import look_at
from ...core.solve.limits import reach, within_ranges
from ..clips import analysis, baking, paths, takes
from ..clips.takes import Clip
from ..rigs import limits
from ..rigs.bones import Bones
from ..rigs.detection import rig_of
from ..scene import animation, lookup, sampling, state, units
from .copies import changes, frames_of_copy, rig_changes, write_copy

_FAR_MOVED = 30.0  # percent of hip height


def reach_bake(subject: Any, given: Values) -> Clip:
    values, armature = read_all(baking.SETTINGS["reach"], given), lookup.armature_of(subject)
    bones, source = Bones.of(armature), _source(armature, values)
    chain = _chain(armature, bones, values)
    frames, matrices, targets = _with_target(armature, source, values)
    old = Pose(bones.skeleton, *bones.turns_and_heads(matrices))
    pose, tip = old.copy(), bones.skeleton.tails[chain[-1]]
    turn = rotations.without_scale(targets[:, :3, :3]) @ bones.axes[chain[-1]].T if values["orient"] else None
    reach(pose, chain, tip, targets[:, :3, 3], (bones.axes, bones.axes), limits.ranges_with_hinges(armature), turn)
    pose.follow_changes(old, set(chain))
    misses = norm(pose.carried(chain[-1], tip) - targets[:, :3, 3])
    far = misses > 0.01 * norm(bones.skeleton.tails[chain] - bones.skeleton.heads[chain]).sum()
    world = units.world(0.0)
    warnings = [f"The target is out of reach at {world.frames_text(frames / world.fps, far)}"] if far.any() else []
    before, after = (bones.channels(each.rotations, each.heads, chain) for each in (old, pose))
    channels = changes(armature, bones, chain, before, after)
    summary = {"miss": float(misses.max() * armature.matrix_world.median_scale * units.metres_per_unit())}
    return write_copy(
        armature, source, frames, channels, {"kind": "reach", "settings": values, "summary": summary}, warnings
    )


def look_at_bake(subject: Any, given: Values) -> Clip:
    values, rig = read_all(baking.SETTINGS["look_at"], given), rig_of(lookup.armature_of(subject))
    source = _source(rig.armature, values)
    frames, matrices, targets = _with_target(rig.armature, source, values)
    old = rig.pose_from(matrices)
    pose = look_at(rig.body, old, rig.points_to_body(targets[:, :3, 3]), values["weight"])
    ranges = {bone: joint for bone, joint in limits.ranges_in_force(rig.armature).items() if bone not in rig.body.trunk}
    pose = within_ranges(pose, rig.joint_axes, rig.bones.skeleton.parents, ranges) if not rig.roles.controls else pose
    return write_copy(
        rig.armature,
        source,
        frames,
        rig_changes(rig, old, pose),
        {"kind": "look_at", "settings": values, "summary": {}},
        [],
    )


def plant_feet_bake(subject: Any, given: Values) -> Clip:
    values, armature = read_all(baking.SETTINGS["plant_feet"], given), lookup.armature_of(subject)
    source = _source(armature, values) or sampling.action_of(armature)
    if takes.baked_record(source) and not takes.was_edited(source):
        record = {
            "kind": "plant_feet",
            "settings": values,
            "summary": {"joints_moved_mean": 0.0, "joints_moved_most": 0.0},
        }
        return write_copy(
            armature, source, frames_of_copy(armature, source, None), [], record, ["Its feet were planted already"]
        )
    rig, found = analysis.studied(armature, source, None, AnalysisSettings())
    frames, body = found.frames[found.clip], rig.body
    matrices, places = sampling.evaluated(armature, source, frames)
    old, seen = rig.pose_from(matrices), rig.pose_from(matrices, places)
    # The object's own motion was counted to find the stances, and is taken out again for the keys.
    back = old.rotations[:, 0] @ rotations.inverse(seen.rotations[:, 0])
    pose = plant(found, rig.joint_axes, limits.ranges_in_force(armature))
    pose = pose.moved(back, old.heads[:, 0] - rotations.apply(back, seen.heads[:, 0]))
    others = sorted(body.moving - {body.root})
    moved = norm(pose.heads - old.heads)[:, others] * 100 / body.hip_height
    summary = {"joints_moved_mean": float(moved.mean()), "joints_moved_most": float(moved.max())}
    travel = np.column_stack([frames - frames[0], np.outer(np.arange(len(frames)), found.belt), 0 * frames])
    contacts = {leg.name: spans.tolist() for leg, spans in zip(body.legs, found.clip_contacts, strict=True)}
    record = {"kind": "plant_feet", "settings": values, "summary": summary, "contacts": contacts, "base": {}}
    warnings = ["Its feet slid so far that the pose is much changed. Look it over"] * bool(moved.max() > _FAR_MOVED)
    return write_copy(
        armature, source, frames, rig_changes(rig, old, pose), record | {"travel": travel[[0, -1]].tolist()}, warnings
    )


def _chain(armature: Any, bones: Bones, values: Values) -> list[int]:
    name = values["bone"] or getattr(armature.data.bones.active, "name", None)
    if name is None:
        raise GaitwrightError("Name the 'bone' that reaches, or make one active")
    if name not in bones.skeleton.names:
        raise unknown("bone", name, bones.skeleton.names)
    chain = bones.skeleton.lineage(bones.skeleton.index(name))[: values["chain"]][::-1]
    for bone in (armature.pose.bones[index] for index in chain):
        for constraint in filter(limits.is_active, bone.constraints):
            if getattr(constraint, "target", None):
                raise GaitwrightError(
                    f"{constraint.name!r} overrides any keys on {bone.name!r}. Move its control, or remove it"
                )
    return chain


def _source(armature: Any, values: Values) -> Any:
    if values["action"]:
        return lookup.named(bpy.data.actions, values["action"], "action")
    return armature.animation_data and armature.animation_data.action


def _with_target(armature: Any, source: Any, values: Values) -> tuple[Array, Array, Array]:
    """The frames to key, the pose matrices, and the target's matrices in armature space."""
    if values["target"] is None:
        raise GaitwrightError("Choose a 'target' object to follow")
    target = lookup.named(bpy.data.objects, values["target"], "target")
    if target == armature:
        raise GaitwrightError("The armature cannot be its own 'target'. Choose another object")
    frames = frames_of_copy(armature, source, paths.last_moving_frame(target))
    # The copy will lie over the same strips as its source does, so those count.
    is_on_top = source == animation.current_action(armature) and animation.plays_on_top(armature)
    shown = None if is_on_top else source
    with state.playing(armature, shown, target):  # the target may hang from the armature
        matrices, places = sampling.evaluated(armature, None, frames)
        return frames, matrices, np.linalg.inv(places) @ sampling.places_of(target, frames)
