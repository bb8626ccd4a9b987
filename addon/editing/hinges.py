"""Rolling a bone so that its oblique hinge lies along X, without anything moving."""

from dataclasses import replace

import bpy
import numpy as np
from mathutils import Matrix

from ...core.algebra import quaternions
from ...core.algebra.rotations import about
from ...core.algebra.vectors import Array, Y
from ...core.errors import GaitwrightError
from ...core.joints.estimate import estimate
from ...core.joints.joint import Joint
from ..rigs import limits, mechanism
from ..scene import arrays, compat, lookup, modes, ownership, poses, sampling
from ..scene.curves import Channel, rotation_values
from . import conversion
from .conversion import Rekeying

# Set by trial.
_SWING_SAMPLES = 40
_LEAST_ROLL = np.radians(0.5)
_MOST_LENGTHWISE = 0.7  # a hinge along the bone is a twist, which no roll changes


def roll_for(joint: Joint | None) -> float:
    """The roll that would lay the hinge along X, or 0 if none is needed."""
    if joint is None or joint.axis is None or abs(joint.axis[1]) > _MOST_LENGTHWISE:
        return 0.0
    roll = float((np.arctan2(-joint.axis[2], joint.axis[0]) + np.pi / 2) % np.pi - np.pi / 2)
    return roll if min(abs(roll), np.pi / 2 - abs(roll)) > _LEAST_ROLL else 0.0


def align(armature: bpy.types.Object, names: list[str] | None) -> tuple[list[str], list[str]]:
    """Returns the bones that were rolled, and warnings."""
    joints = limits.joints_of(armature)
    chosen = [name for name in joints if names is None or name in names]
    rolls = {name: roll for name in chosen if (roll := roll_for(joints[name]))}
    if not rolls:
        raise GaitwrightError(f"{armature.name!r} has no oblique hinge to align. Run Estimate Joints first")
    lookup.require_own_data(armature)
    _refuse_if_depended_on(armature, set(rolls))
    holdings = ownership.rewritable(armature)
    turns = {name: about(Y, roll) for name, roll in rolls.items()}
    rekeyings = []
    for action in holdings.own:
        for name, turn in turns.items():
            rekeyings += _converted(armature, action, name, turn)
    conversion.refuse_to_spoil(armature, rekeyings)

    ownership.claim(armature)
    for name, turn in turns.items():
        change = Matrix(turn.tolist()).to_4x4()
        bone = armature.pose.bones[name]
        bone.matrix_basis = change.transposed() @ bone.matrix_basis @ change
        for child in armature.children:
            if child.parent_type == "BONE" and child.parent_bone == name:
                child.matrix_parent_inverse = change.transposed() @ child.matrix_parent_inverse
    unkeyed = poses.values_of(armature)
    with modes.editing_bones(armature) as bones:
        for name, roll in rolls.items():
            bones[name].roll += roll
    with conversion.still_bakes(holdings.own):
        conversion.rekey(armature, rekeyings)
    for name, turn in turns.items():
        limits.apply(armature, {name: _rolled(joints[name], turn)}, limits.has_ik_limits(armature.pose.bones[name]))
    poses.set_values(armature, unkeyed)
    return list(rolls), holdings.warnings


def _refuse_if_depended_on(armature: bpy.types.Object, names: set[str]) -> None:
    ours = {limits.constraint_of(bone) for bone in armature.pose.bones}
    rolled = {armature.pose.bones[name] for name in names}
    for holder in conversion.constraint_holders():
        for constraint in holder.constraints:
            if constraint not in ours and (holder in rolled or names & set(mechanism.targets_of(constraint, armature))):
                raise GaitwrightError(
                    f"Constraint {constraint.name!r} on {holder.name!r} depends on a roll that would change"
                )
    for name in names & mechanism.bones_in_drivers(armature):
        raise GaitwrightError(f"A driver sets or reads {name!r}, and depends on a roll that would change")


def _converted(armature: bpy.types.Object, action: bpy.types.Action, name: str, turn: Array) -> list[Rekeying]:
    """The bone's keys in its new axes. Sparse keys are filled in, since their curves would bend differently."""
    bone = armature.pose.bones[name]
    curves = compat.curves_of(action, armature)
    rekeyings = []
    for field in (poses.rotation_path(bone), "location"):
        path = bone.path_from_id(field)
        own = {curve.array_index: curve for curve in curves if curve.data_path == path}
        keys = np.unique([x for curve in own.values() for x in arrays.vectors(curve.keyframe_points, "co", 2)[:, 0]])
        if not len(keys):
            continue
        frames = conversion.with_whole_frames(keys)
        unkeyed = getattr(bone, field)
        columns = [sampling.curve_values(own.get(index), frames, value) for index, value in enumerate(unkeyed)]
        values = np.stack(columns, axis=1)
        if field == "location":
            values = values @ turn
        else:
            turns = _in_axes(sampling.as_quaternions(values, bone.rotation_mode), turn)
            values = rotation_values(quaternions.continuous(turns), bone.rotation_mode)
        rekeyings.append(Rekeying(action, frames, Channel(path, name, values)))
    return rekeyings


def _in_axes(turns: Array, axes: Array) -> Array:
    return np.column_stack([turns[:, 0], turns[:, 1:] @ axes])


def _rolled(joint: Joint, turn: Array) -> Joint:
    # Along the whole swing, so that a wide hinge is not mistaken for its short way round.
    poses = np.concatenate([joint.poses, joint.along_hinge(_SWING_SAMPLES)])
    fitted = estimate(_in_axes(poses, turn)[:, None], hinge_tolerance=np.pi)[0]
    return replace(fitted, type="hinge", dof=1, figures=joint.figures | {"zyz": fitted.figures["zyz"]})
