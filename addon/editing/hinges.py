"""Rolling a bone so that its oblique hinge lies along X, without anything moving."""

from dataclasses import replace
from typing import Any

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
    rolls = {
        name: roll for name, joint in joints.items() if (roll := roll_for(joint)) and (names is None or name in names)
    }
    if not rolls:
        raise GaitwrightError(f"{armature.name!r} has no oblique hinge to align. Run Estimate Joints first")
    lookup.require_own_data(armature)
    _refuse_if_depended_on(armature, set(rolls))
    holdings = ownership.rewritable(armature)
    turns = {name: about(Y, roll) for name, roll in rolls.items()}
    rekeyings = [
        rekeying
        for action in holdings.own
        for name in rolls
        for rekeying in _converted(armature, action, name, turns[name])
    ]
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
    for thing in bpy.data.objects:
        for holder in (thing, *getattr(thing.pose, "bones", ())):
            is_rolled = thing == armature and holder != thing and holder.name in names
            for constraint in holder.constraints:
                if constraint not in ours and (is_rolled or names & set(mechanism.targets_of(constraint, armature))):
                    raise GaitwrightError(
                        f"Constraint {constraint.name!r} on {holder.name!r} depends on a roll that would change"
                    )
    for name in names & mechanism.bones_in_drivers(armature):
        raise GaitwrightError(f"A driver sets or reads {name!r}, and depends on a roll that would change")


def _converted(armature: Any, action: Any, name: str, turn: Array) -> list[Rekeying]:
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
            result.append(Rekeying(action, frames, Channel(bone.path_from_id(field), name, values)))
    return result


def _in_axes(turns: Array, axes: Array) -> Array:
    return np.column_stack([turns[:, 0], turns[:, 1:] @ axes])


def _rolled(joint: Joint, turn: Array) -> Joint:
    # Along the whole swing, so that a wide hinge is not mistaken for its short way round.
    poses = np.concatenate([joint.poses, joint.along_hinge(40)])
    fitted = estimate(_in_axes(poses, turn)[:, None], hinge_tolerance=np.pi)[0]
    return replace(fitted, type="hinge", dof=1, figures=joint.figures | {"zyz": fitted.figures["zyz"]})
