"""Estimating joints from an armature's actions, and moving the results between files and armatures."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.vectors import Array
from ...core.datafiles import naming, read_json, without_version, write_json
from ...core.errors import GaitwrightError, unknown
from ...core.joints.estimate import estimate
from ...core.joints.joint import LIMITS_VERSION, Joint, joint_from_table
from ...core.joints.names import guess_bone_map
from ...core.joints.retarget import conversions
from ...core.joints.study import Recording, Study, study
from ...core.settings import Values
from ..rigs import limits
from ..rigs.bones import Bones
from ..scene import animation, compat, lookup, sampling

Span = tuple[float, float] | None


def recordings_of(armature: Any, actions: list[Any] | None, span: Span) -> list[Recording]:
    """Of these actions, or with None of whatever the armature plays now."""
    strips = animation.audible_strips(armature)
    if actions is None and strips:
        action = armature.animation_data.action
        ends = [*(action.frame_range if action else ()), *(end for s in strips for end in (s.frame_start, s.frame_end))]
        frames = sampling.whole_frames("The NLA", min(ends), max(ends), span)
        return [_evaluated(armature, None, "NLA", frames)]
    actions = (
        [sampling.action_of(armature)]
        if actions is None
        else [lookup.named(bpy.data.actions, a, "action") for a in actions]
    )
    if not actions:
        raise GaitwrightError(f"{armature.name!r} has no action. Import or assign one first")
    return [_recording(armature, action, sampling.frames_of(action, span)) for action in actions]


def estimate_on(
    armature: Any, recordings: list[Recording], bones: list[str] | None, values: Values, apply: bool
) -> Study:
    """The first recording must be of `armature`."""
    for name in bones or ():
        if name not in armature.pose.bones:
            raise unknown("bone", name, armature.pose.bones.keys())
    result = study(recordings, bones or armature.pose.bones.keys(), values)
    if apply:
        limits.apply(armature, result.joints, values["ik_limits"], np.radians(values["margin"]))
    return result


def save(armature: Any, path: Path) -> None:
    write_json(path, Study(_stored(armature), []).as_table())


def load(armature: Any, path: Path) -> list[str]:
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


def transfer(source: Any, target: Any, bone_map: dict[str, str] | None) -> dict[str, str]:
    if source == target:
        raise GaitwrightError(f"{source.name!r} cannot take limits from itself. Choose another armature")
    return carry_over(_stored(source), Bones.of(source), target, bone_map)


def carry_over(joints: dict[str, Joint], own: Bones, target: Any, bone_map: dict[str, str] | None) -> dict[str, str]:
    """Give `target` the same ranges of motion, in its own bones' axes. Returns the bone map that was used."""
    other = Bones.of(target)
    bone_map = guess_bone_map(own.skeleton.names, other.skeleton.names) if bone_map is None else bone_map
    pairs = {own.skeleton.index(name): other.skeleton.index(twin) for name, twin in bone_map.items()}
    if not set(bone_map) & set(joints):
        raise GaitwrightError(f"No estimated joint is mapped to a bone of {target.name!r}. Fill in the bone map")
    convert, moved = conversions(own.rest_pose, other.rest_pose, pairs, same_axes=False), {}
    for name in set(bone_map) & set(joints):
        joint, change = joints[name], convert[own.skeleton.index(name)]
        # Limits in other axes peak between the stored poses, so the arcs between them count too.
        fitted = estimate(change(_filled(joint))[:, None], np.radians(0.25))[0]
        axis = None if joint.axis is None else change.after.T @ joint.axis
        swing = joint.swing if fitted.swing is None or axis is None else fitted.swing
        axis = axis if fitted.axis is None or axis is None else fitted.axis
        moved[bone_map[name]] = replace(
            fitted,
            type=joint.type,
            dof=joint.dof,
            axis=axis,
            swing=swing,
            free=joint.free,
            figures={"doubt": joint.figures.get("doubt")},
        )
    limits.apply(target, moved, with_ik=True)
    return bone_map


def _filled(joint: Joint) -> Array:
    poses, shares = joint.poses, np.linspace(0.0, 1.0, 5)[:, None, None]
    between = quaternions.slerp(poses[:, None], poses[None], shares).reshape(-1, 4)
    return quaternions.from_matrix(joint.clamped(quaternions.to_matrix(between)))


def _stored(armature: Any) -> dict[str, Joint]:
    joints = limits.joints_of(armature)
    if not joints:
        raise GaitwrightError(f"{armature.name!r} has no estimated joints. Run Estimate Joints first")
    return joints


def _recording(armature: Any, action: Any, frames: Array) -> Recording:
    bones = armature.pose.bones
    paths = {bone.path_from_id() for bone in bones}
    if not any(curve.data_path.rpartition(".")[0] in paths for curve in compat.curves_of(action, armature)):
        raise GaitwrightError(f"Action {action.name!r} moves no bone of {armature.name!r}. Choose one of its own")
    constrained = any(
        limits.is_active(c) and c != limits.constraint_of(bone) for bone in bones for c in bone.constraints
    )
    if constrained or animation.drivers_of(armature):
        return _evaluated(armature, action, action.name, frames)
    return Recording(action.name, Bones.of(armature).rest_pose, frames, *sampling.keyed(armature, action, frames))


def _evaluated(armature: Any, action: Any, name: str, frames: Array) -> Recording:
    bones = Bones.of(armature)
    with limits.lifted(armature):
        matrices = sampling.evaluated(armature, action, frames)[0]
    rotations, locations = bones.channels(*bones.turns_and_heads(matrices), list(range(len(bones.skeleton))))
    return Recording(name, bones.rest_pose, frames, quaternions.from_matrix(rotations), locations)
