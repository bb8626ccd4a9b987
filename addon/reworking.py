"""Clips that are made from another: Reach, Look At and Plant Feet. Each writes a copy, and leaves its source alone."""

from typing import Any

import bpy
import numpy as np

from ..core.algebra import quaternions, rotations
from ..core.algebra.vectors import Array, norm
from ..core.analysis.planting import plant
from ..core.analysis.strides import ANALYZE
from ..core.errors import GaitwrightError, unknown
from ..core.ik.gaze import look_at
from ..core.ik.limited import reach, within_ranges
from ..core.motion import Pose
from ..core.settings import Values, read_all
from . import analysis, baking, clips, limits, records, sampling, scene
from .bones import Bones
from .clips import Clip
from .control_rigs import place_poles, solve_controls
from .detection import rig_of
from .keys import Channel, bone_channel, rotation_values, set_channel
from .rig import Rig


def reach_bake(subject: Any, given: Values) -> Clip:
    values, armature = read_all(baking.SETTINGS["reach"], given), scene.armature_of(subject)
    bones, source = Bones.of(armature), _source(armature, values)
    name = values["bone"] or getattr(armature.data.bones.active, "name", None)
    if name not in bones.skeleton.names:
        raise (
            unknown("bone", name, bones.skeleton.names)
            if name
            else GaitwrightError("Name the 'bone' that reaches, or make one active")
        )
    chain, frames = (
        bones.skeleton.lineage(bones.skeleton.index(name))[: values["chain"]][::-1],
        _frames(armature, source, values),
    )
    matrices, targets = _with_target(armature, source, frames, values)
    old = Pose(bones.skeleton, *bones.turns_and_heads(matrices))
    pose, tip = old.copy(), bones.skeleton.tails[chain[-1]]
    turn = rotations.without_scale(targets[:, :3, :3]) @ bones.axes[chain[-1]].T if values["orient"] else None
    reach(pose, chain, tip, targets[:, :3, 3], (bones.axes, bones.axes), limits.ranges_with_hinges(armature), turn)
    pose.follow_changes(old, set(chain))
    misses = norm(pose.carried(chain[-1], tip) - targets[:, :3, 3])
    far = misses > 0.01 * norm(bones.skeleton.tails[chain] - bones.skeleton.heads[chain]).sum()
    world = scene.world(0.0)
    warnings = [f"The target is out of reach at {world.frames_text(frames / world.fps, far)}"] if far.any() else []
    channels = _changes(
        armature,
        bones,
        chain,
        bones.channels(old.rotations, old.heads, chain),
        bones.channels(pose.rotations, pose.heads, chain),
    )
    summary = {"miss": float(misses.max() * armature.matrix_world.median_scale * scene.metres_per_unit())}
    return _write_copy(
        armature, source, frames, channels, {"kind": "reach", "settings": values, "summary": summary}, warnings
    )


def look_at_bake(subject: Any, given: Values) -> Clip:
    values, rig = read_all(baking.SETTINGS["look_at"], given), rig_of(scene.armature_of(subject))
    source = _source(rig.armature, values)
    frames = _frames(rig.armature, source, values)
    matrices, targets = _with_target(rig.armature, source, frames, values)
    old = rig.pose_from(matrices)
    pose = look_at(rig.body, old, rig.points_to_body(targets[:, :3, 3]), values["weight"])
    ranges = {bone: joint for bone, joint in limits.ranges_in_force(rig.armature).items() if bone not in rig.body.trunk}
    pose = (
        within_ranges(pose, rig.joint_axes, rig.bones.skeleton.parents, ranges) if "controls" not in rig.roles else pose
    )
    return _write_copy(
        rig.armature,
        source,
        frames,
        _rig_changes(rig, old, pose),
        {"kind": "look_at", "settings": values, "summary": {}},
        [],
    )


def plant_feet_bake(subject: Any, given: Values) -> Clip:
    values, armature = read_all(baking.SETTINGS["plant_feet"], given), scene.armature_of(subject)
    source = _source(armature, values) or sampling.action_of(armature)
    rig, found = analysis.studied(armature, source, None, read_all(ANALYZE, {}))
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
    record = {"kind": "plant_feet", "settings": values, "summary": summary, "contacts": contacts}
    return _write_copy(
        armature, source, frames, _rig_changes(rig, old, pose), record | {"travel": travel[[0, -1]].tolist()}, []
    )


def _source(armature: Any, values: Values) -> Any:
    if values["action"]:
        return scene.named(bpy.data.actions, values["action"], "action")
    return armature.animation_data and armature.animation_data.action


def _frames(armature: Any, source: Any, values: Values) -> Array:
    if source and not source.use_cyclic:
        return sampling.even_frames(source, armature, None)
    ends = [bpy.context.scene.frame_start, bpy.context.scene.frame_end, *(source.frame_range if source else ())]
    return sampling.whole_frames("The scene", min(ends), max(ends), None)


def _with_target(armature: Any, source: Any, frames: Array, values: Values) -> tuple[Array, Array]:
    """The pose matrices, and the target's matrices in armature space."""
    if values["target"] is None:
        raise GaitwrightError("Choose a 'target' object to follow")
    target = scene.named(bpy.data.objects, values["target"], "target")
    if target == armature:
        raise GaitwrightError("The armature cannot be its own 'target'. Choose another object")
    matrices, places = sampling.evaluated(armature, source, frames)
    return matrices, np.linalg.inv(places) @ sampling.evaluated(armature, source, frames, target)[1]


def _rig_changes(rig: Rig, old: Pose, new: Pose) -> list[Channel]:
    if "controls" in rig.roles:
        (bones, *before), (_, *after) = (baking.finish(solve_controls(rig, pose)) for pose in (old, new))
    else:
        place_poles(rig, new)
        bones = list(range(len(rig.bones.skeleton)))
        before, after = (
            list(rig.bones.channels(*rig.to_armature(pose.rotations, pose.heads), bones)) for pose in (old, new)
        )
    return _changes(rig.armature, rig.bones, bones, (before[0], before[1]), (after[0], after[1]))


def _changes(
    armature: Any, bones: Bones, chosen: list[int], old: tuple[Array, Array], new: tuple[Array, Array]
) -> list[Channel]:
    turned = rotations.angle_between(old[0], new[0]).max(0) > 1e-4
    shifted = norm(old[1] - new[1]).max(0) > 2e-5 * np.ptp(bones.skeleton.heads, axis=0).max()
    channels = []
    for column, index in enumerate(chosen):
        bone = armature.pose.bones[index]
        if shifted[column] and not bones.connected[index]:
            channels.append(bone_channel(bone, "location", new[1][:, column]))
        if turned[column]:
            turns = quaternions.continuous(quaternions.from_matrix(new[0][:, column]))
            channels.append(
                bone_channel(bone, sampling.rotation_path(bone), rotation_values(turns, bone.rotation_mode))
            )
    return channels


def _write_copy(
    armature: Any, source: Any, frames: Array, channels: list[Channel], record: Values, warnings: list[str]
) -> Clip:
    name = record["settings"]["name"] or f"{(source or armature).name} {record['kind'].replace('_', ' ')}"
    action = source.copy() if source else bpy.data.actions.new(name)
    action.name, action.use_fake_user = name, True
    for channel in channels:
        set_channel(action, armature, frames, channel)
    if tuple(action.frame_range) != (frames[0], frames[-1]):
        action.use_frame_range, action.use_cyclic, action.frame_range = True, False, (frames[0], frames[-1])
    settings = {key: value for key, value in record["settings"].items() if key != "replace_edited"} | {
        "action": source and source.name
    }
    records.store(
        action,
        "clip",
        {"contacts": {}} | record | {"name": action.name, "armature": armature.name, "settings": settings},
    )
    warnings += clips.make_current(armature, action, clear=False)
    if settings["fit_timeline"]:
        clips.fit_timeline(action)
    return Clip(action, record["summary"], record.get("contacts", {}), tuple(warnings))
