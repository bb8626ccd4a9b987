"""Rolling a bone so that its oblique hinge lies along X, without anything moving."""

from dataclasses import replace
from typing import Any

import numpy as np
from mathutils import Matrix

from ...core.algebra import quaternions
from ...core.algebra.rotations import about
from ...core.algebra.vectors import Array, Y
from ...core.errors import GaitwrightError
from ...core.joints.estimate import estimate
from ...core.joints.joint import Joint
from ..rigs import limits
from ..scene import arrays, compat, modes, poses, sampling
from ..scene.curves import Channel, rotation_values, set_channel
from ..scene.ownership import rewritable

_LEAST_ROLL = np.radians(0.5)
_MOST_LENGTHWISE = 0.7  # a hinge along the bone is a twist, which no roll changes


def roll_for(joint: Joint | None) -> float:
    """The roll that would lay the hinge along X, or 0 if none is needed."""
    if joint is None or joint.axis is None or abs(joint.axis[1]) > _MOST_LENGTHWISE:
        return 0.0
    roll = float((np.arctan2(-joint.axis[2], joint.axis[0]) + np.pi / 2) % np.pi - np.pi / 2)
    return roll if min(abs(roll), np.pi / 2 - abs(roll)) > _LEAST_ROLL else 0.0


def align(armature: Any, names: list[str] | None) -> list[str]:
    """Returns the bones that were rolled."""
    joints, actions = limits.joints_of(armature), rewritable(armature).own
    rolls = {
        name: roll for name, joint in joints.items() if (roll := roll_for(joint)) and (names is None or name in names)
    }
    if not rolls:
        raise GaitwrightError(f"{armature.name!r} has no oblique hinge to align. Run Estimate Joints first")
    _refuse_if_unsafe(armature, set(rolls), actions)

    turns = {name: about(Y, roll) for name, roll in rolls.items()}
    converted = [
        (action, [c for name in rolls for c in _converted(armature, action, name, turns[name])]) for action in actions
    ]
    poses = {name: armature.pose.bones[name].matrix_basis.copy() for name in rolls}
    with modes.mode_of(armature, "EDIT"):
        mirror, armature.data.use_mirror_x = armature.data.use_mirror_x, False
        for name, roll in rolls.items():
            armature.data.edit_bones[name].roll += roll
        armature.data.use_mirror_x = mirror
    for action, channels in converted:
        for frames, channel in channels:
            set_channel(action, armature, frames, channel)
    for name, turn in turns.items():
        change, bone = Matrix(turn.tolist()).to_4x4(), armature.pose.bones[name]
        bone.matrix_basis = change.transposed() @ poses[name] @ change
        for child in armature.children:
            if child.parent_type == "BONE" and child.parent_bone == name:
                child.matrix_parent_inverse = change.transposed() @ child.matrix_parent_inverse
        limits.apply(armature, {name: _rolled(joints[name], turn)}, limits.has_ik_limits(bone))
    return list(rolls)


def _refuse_if_unsafe(armature: Any, names: set[str], actions: list[Any]) -> None:
    if (
        armature.data.library
        or armature.data.users > 1 + armature.data.use_fake_user
        or any(a.library for a in actions)
    ):
        raise GaitwrightError(
            f"The bones or actions of {armature.name!r} are shared or linked. Make them single-user first"
        )
    for bone in armature.pose.bones:
        for constraint in bone.constraints:
            aimed = getattr(constraint, "target", None) == armature and getattr(constraint, "subtarget", "") in names
            if constraint != limits.constraint_of(bone) and (aimed or bone.name in names):
                raise GaitwrightError(
                    f"Constraint {constraint.name!r} on {bone.name!r} depends on a roll that would change"
                )


def _converted(armature: Any, action: Any, name: str, turn: Array) -> list[tuple[Array, Channel]]:
    """The bone's keys in its new axes. Sparse keys are filled in, since their curves would bend differently."""
    bone, curves, result = armature.pose.bones[name], list(compat.curves_of(action, armature)), []
    for field in (poses.rotation_path(bone), "location"):
        own = {curve.array_index: curve for curve in curves if curve.data_path == bone.path_from_id(field)}
        keys = np.unique([x for curve in own.values() for x in arrays.vectors(curve.keyframe_points, "co", 2)[:, 0]])
        if len(keys):
            frames = np.union1d(keys, np.arange(np.ceil(keys[0]), keys[-1]))
            values = np.stack(
                [sampling.curve_values(own.get(i), frames, x) for i, x in enumerate(getattr(bone, field))], axis=1
            )
            if field == "location":
                values = values @ turn
            else:
                values = rotation_values(
                    quaternions.continuous(_in_axes(sampling.as_quaternions(values, bone.rotation_mode), turn)),
                    bone.rotation_mode,
                )
            result.append((frames, Channel(bone.path_from_id(field), name, values)))
    return result


def _in_axes(turns: Array, axes: Array) -> Array:
    return np.column_stack([turns[:, 0], turns[:, 1:] @ axes])


def _rolled(joint: Joint, turn: Array) -> Joint:
    # Along the whole swing, so that a wide hinge is not mistaken for its short way round.
    poses = np.concatenate([joint.poses, joint.along_hinge(40)])
    fitted = estimate(_in_axes(poses, turn)[:, None], hinge_tolerance=np.pi)[0]
    return replace(fitted, type="hinge", dof=1, figures=joint.figures | {"zyz": fitted.figures["zyz"]})
