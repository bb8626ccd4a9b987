"""Estimating joints from an armature's actions, and moving the results between files and armatures."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.vectors import Array
from ...core.datafiles import naming, read_json, without_version, write_json
from ...core.errors import GaitwrightError, unknown
from ...core.joints.estimate import EstimateSettings, estimate
from ...core.joints.joint import LIMITS_VERSION, Joint, joint_from_table
from ...core.joints.names import guess_bone_map
from ...core.joints.retarget import Conversion, conversions
from ...core.joints.study import Recording, Study, study
from ...core.settings import Reference
from ..rigs import limits
from ..rigs.bones import Bones
from ..scene import animation, compat, lookup, sampling

Span = tuple[float, float] | None

# Set by trial.
_TRANSFER_MARGIN = np.radians(0.25)
_ARC_SHARES = np.linspace(0.0, 1.0, 5)  # of the way from each stored pose to each other


def recordings_of(armature: bpy.types.Object, chosen: Sequence[Reference] | None, span: Span) -> list[Recording]:
    """Of these actions, or with None of whatever the armature plays now."""
    strips = animation.audible_strips(armature)
    if chosen is None and strips:
        ends = [end for strip in strips for end in (strip.frame_start, strip.frame_end)]
        if action := animation.current_action(armature):
            ends += action.frame_range[:]
        frames = sampling.whole_frames("The NLA", min(ends), max(ends), span)
        return [_evaluated(armature, None, "NLA", frames)]
    if chosen is None:
        actions = [sampling.action_of(armature)]
    else:
        actions = [lookup.named(bpy.data.actions, each, "action") for each in chosen]
    if not actions:
        raise GaitwrightError(f"{armature.name!r} has no action. Import or assign one first")
    return [_recording(armature, action, sampling.frames_of(action, span)) for action in actions]


def estimate_on(
    armature: bpy.types.Object,
    recordings: list[Recording],
    bones: list[str] | None,
    settings: EstimateSettings,
    apply: bool,
) -> Study:
    """The first recording must be of `armature`."""
    for name in bones or ():
        if name not in armature.pose.bones:
            raise unknown("bone", name, armature.pose.bones.keys())
    result = study(recordings, bones or armature.pose.bones.keys(), settings)
    if apply:
        limits.apply(armature, result.joints, settings.ik_limits, np.radians(settings.margin))
    return result


def save(armature: bpy.types.Object, path: Path) -> None:
    write_json(path, Study(_stored(armature), []).as_table())


def load(armature: bpy.types.Object, path: Path) -> list[str]:
    """Returns the names of the file's joints that the armature lacks."""
    stored = read_json(path)
    with naming(path.name):
        rows = without_version(stored, LIMITS_VERSION, "limits file").get("joints")
        if not isinstance(rows, dict):
            raise GaitwrightError("It has no 'joints' table. Choose a file that Gaitwright's limits wrote")
        joints = {}
        for name, row in rows.items():
            with naming(f"joint {name!r}"):
                joints[name] = joint_from_table(row)
        known = {name: joint for name, joint in joints.items() if name in armature.pose.bones}
        if not known:
            raise GaitwrightError(
                f"None of its joints is a bone of {armature.name!r}. Use Transfer for another skeleton"
            )
    limits.apply(armature, known, with_ik=True)
    return [name for name in joints if name not in known]


def transfer(source: bpy.types.Object, target: bpy.types.Object, bone_map: dict[str, str] | None) -> dict[str, str]:
    if source == target:
        raise GaitwrightError(f"{source.name!r} cannot take limits from itself. Choose another armature")
    return carry_over(_stored(source), Bones.of(source), target, bone_map)


def carry_over(
    joints: dict[str, Joint], own: Bones, target: bpy.types.Object, bone_map: dict[str, str] | None
) -> dict[str, str]:
    """Give `target` the same ranges of motion, in its own bones' axes. Returns the bone map that was used."""
    other = Bones.of(target)
    bone_map = guess_bone_map(own.skeleton.names, other.skeleton.names) if bone_map is None else bone_map
    pairs = {own.skeleton.index(name): other.skeleton.index(twin) for name, twin in bone_map.items()}
    if not set(bone_map) & set(joints):
        raise GaitwrightError(f"No estimated joint is mapped to a bone of {target.name!r}. Fill in the bone map")
    convert = conversions(own.rest_pose, other.rest_pose, pairs, same_axes=False)
    moved = {}
    for name, twin in bone_map.items():
        if name in joints:
            moved[twin] = _converted(joints[name], convert[own.skeleton.index(name)])
    limits.apply(target, moved, with_ik=True)
    return bone_map


def _converted(joint: Joint, change: Conversion) -> Joint:
    """It keeps its type, whatever its poses look like in the other axes."""
    fitted = estimate(change(_filled(joint))[:, None], _TRANSFER_MARGIN)[0]
    fitted = replace(fitted, type=joint.type, dof=joint.dof, free=joint.free, figures={"doubt": joint.doubt})
    if joint.axis is None:
        return replace(fitted, axis=None, swing=None)
    if fitted.axis is None:
        return replace(fitted, axis=change.after.T @ joint.axis, swing=joint.swing)
    return fitted


def _filled(joint: Joint) -> Array:
    """Limits in other axes peak between the stored poses, so the arcs between them count too."""
    between = quaternions.slerp(joint.poses[:, None], joint.poses[None], _ARC_SHARES[:, None, None]).reshape(-1, 4)
    return quaternions.from_matrix(joint.clamped(quaternions.to_matrix(between)))


def _stored(armature: bpy.types.Object) -> dict[str, Joint]:
    joints = limits.joints_of(armature)
    if not joints:
        raise GaitwrightError(f"{armature.name!r} has no estimated joints. Run Estimate Joints first")
    return joints


def _recording(armature: bpy.types.Object, action: bpy.types.Action, frames: Array) -> Recording:
    bones = armature.pose.bones
    paths = {bone.path_from_id() for bone in bones}
    if not any(curve.data_path.rpartition(".")[0] in paths for curve in compat.curves_of(action, armature)):
        raise GaitwrightError(f"Action {action.name!r} moves no bone of {armature.name!r}. Choose one of its own")
    if any(map(_has_other_constraint, bones)) or animation.drivers_of(armature):
        return _evaluated(armature, action, action.name, frames)
    return Recording(action.name, Bones.of(armature).rest_pose, frames, *sampling.keyed(armature, action, frames))


def _has_other_constraint(bone: bpy.types.PoseBone) -> bool:
    return any(limits.is_active(each) and each != limits.constraint_of(bone) for each in bone.constraints)


def _evaluated(armature: bpy.types.Object, action: bpy.types.Action | None, name: str, frames: Array) -> Recording:
    bones = Bones.of(armature)
    with limits.lifted(armature):
        matrices = sampling.evaluated(armature, action, frames)[0]
    rotations, locations = bones.channels(*bones.turns_and_heads(matrices), list(range(len(bones.skeleton))))
    return Recording(name, bones.rest_pose, frames, quaternions.from_matrix(rotations), locations)
