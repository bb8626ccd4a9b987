"""Joints on an armature: a Limit Rotation constraint, the bone's IK limits, and a record of both."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.algebra import quaternions, rotations
from ...core.algebra.vectors import Array
from ...core.joints.ik_limits import ik_limits
from ...core.joints.intervals import is_unlimited
from ...core.joints.joint import Joint, box_poses, joint_from_table
from ..scene import overrides, records

_NAME = "Gaitwright Limits"
_IK_FIELDS = [f"{field}_{axis}" for field in ("lock_ik", "use_ik_limit", "ik_min", "ik_max") for axis in "xyz"]


def apply(armature: Any, joints: dict[str, Joint], with_ik: bool, margin: float = 0.0) -> None:
    """Ours are updated in place; the animator's constraints are not touched."""
    overrides.make_editable(armature)
    for name, joint in joints.items():
        bone = armature.pose.bones[name]
        constraint = constraint_of(bone)
        _restore_ik(bone)
        if joint.free and constraint is not None:
            _take_off(bone, constraint)
        elif not joint.free:
            constraint = constraint or bone.constraints.new("LIMIT_ROTATION")
            _set_constraint(constraint, joint, rename=constraint_of(bone) is None)
        before = {field: getattr(bone, field) for field in _IK_FIELDS} if with_ik and not joint.free else None
        records.store(
            bone,
            "joint",
            {"joint": joint.as_table(), "constraint": None if joint.free else constraint.name, "ik": before},
        )
        if before is not None:
            _set_ik(bone, joint, margin)
    bpy.context.view_layer.update()


def remove(armature: Any) -> int:
    """Returns how many joints there were."""
    bones = [bone for bone in armature.pose.bones if records.peek(bone, "joint")]
    overrides.make_editable(armature)
    for bone in bones:
        if (constraint := constraint_of(bone)) is not None:
            _take_off(bone, constraint)
        _restore_ik(bone)
        records.forget(bone, "joint")
    bpy.context.view_layer.update()
    return len(bones)


def constraint_of(bone: Any) -> Any:
    """Ours: the one with the name that it was given, or, if it has been renamed, with the limits."""
    record = records.peek(bone, "joint")
    if not record.get("constraint"):
        return None
    candidates = [constraint for constraint in bone.constraints if constraint.type == "LIMIT_ROTATION"]
    for constraint in candidates:
        if constraint.name == record["constraint"]:
            return constraint
    joint = joint_from_table(record["joint"])
    return next((each for each in candidates if _has_limits_of(joint, bone, each)), None)


def joint_of(bone: Any) -> Joint | None:
    """As estimated, with any edits that were made to its constraint since."""
    record = records.peek(bone, "joint")
    if not record:
        return None
    joint, constraint = joint_from_table(record["joint"]), constraint_of(bone)
    if constraint is None:
        return joint
    if _has_limits_of(joint, bone, constraint):
        return joint
    order, limits = _read_constraint(bone, constraint)
    return replace(joint, order=order, limits=limits, poses=box_poses(limits, order))


def joints_of(armature: Any) -> dict[str, Joint]:
    return {bone.name: joint for bone in armature.pose.bones if (joint := joint_of(bone)) is not None}


def has_ik_limits(bone: Any) -> bool:
    return records.peek(bone, "joint").get("ik") is not None


def ranges_in_force(armature: Any) -> dict[int, Joint]:
    """By bone index: any active Limit Rotation in the bone's own space, ours or the animator's."""
    found = {}
    for index, bone in enumerate(armature.pose.bones):
        for constraint in filter(is_plain_limit, bone.constraints):
            order, limits = _read_constraint(bone, constraint)
            found[index] = Joint("ball", 3, order, limits, np.zeros((0, 4)))
    return found


def ranges_with_hinges(armature: Any) -> dict[int, Joint]:
    """The ranges in force, with each estimated hinge as the one axis that it is, unless its limits were edited."""
    ranges = ranges_in_force(armature)
    for index in ranges:
        bone = armature.pose.bones[index]
        joint = joint_of(bone)
        if (
            joint is not None
            and joint.axis is not None
            and np.allclose(
                joint_from_table(records.peek(bone, "joint")["joint"]).limits, ranges[index].limits, atol=1e-4
            )
        ):
            along = quaternions.to_matrix(joint.along_hinge(9))
            # The constraint has the last word, so the hinge is used only where it lies inside that.
            ranges[index] = (
                joint if rotations.angle_between(along, joint.clamped(along)).max() < 1e-3 else ranges[index]
            )
    return ranges


def is_plain_limit(constraint: Any) -> bool:
    return bool(constraint.type == "LIMIT_ROTATION" and constraint.owner_space == "LOCAL" and is_active(constraint))


def is_active(constraint: Any) -> bool:
    return bool(not constraint.mute and constraint.influence > 0)


@contextmanager
def lifted(armature: Any) -> Iterator[None]:
    """Without our constraints, so that the motion can be seen as it was recorded."""
    constraints = [c for c in map(constraint_of, armature.pose.bones) if c is not None and not c.mute]
    try:
        for constraint in constraints:
            constraint.mute = True
        yield
    finally:
        for constraint in constraints:
            constraint.mute = False


def _take_off(bone: bpy.types.PoseBone, constraint: bpy.types.Constraint) -> None:
    if overrides.is_from_library(bone, constraint):
        constraint.mute = True
    else:
        bone.constraints.remove(constraint)


def _has_limits_of(joint: Joint, bone: bpy.types.PoseBone, constraint: bpy.types.Constraint) -> bool:
    order, limits = _read_constraint(bone, constraint)
    return order == joint.order and np.allclose(limits, joint.limits, atol=1e-4)


def _read_constraint(bone: Any, constraint: Any) -> tuple[str, Array]:
    order = constraint.euler_order if constraint.euler_order != "AUTO" else bone.rotation_mode
    rows = [
        [getattr(constraint, f"{end}_{axis}") for end in ("min", "max")]
        if getattr(constraint, f"use_limit_{axis}")
        else [-np.pi, np.pi]
        for axis in "xyz"
    ]
    return order if len(order) == 3 else "XYZ", np.maximum.accumulate(np.array(rows), axis=1)


def _set_constraint(constraint: Any, joint: Joint, rename: bool) -> None:
    if rename:
        constraint.name = _NAME
    constraint.owner_space, constraint.euler_order, constraint.use_transform_limit = "LOCAL", joint.order, True
    constraint.use_legacy_behavior = False  # the legacy way snaps at 180 degrees
    for axis, interval in zip("xyz", joint.limits, strict=True):
        setattr(constraint, f"use_limit_{axis}", not is_unlimited(interval))
        setattr(constraint, f"min_{axis}", interval[0])
        setattr(constraint, f"max_{axis}", interval[1])


def _set_ik(bone: Any, joint: Joint, margin: float) -> None:
    limits = ik_limits(joint, margin)
    for axis, locked, (low, high) in zip("xyz", limits.locked, limits.ranges, strict=True):
        for field, value in (
            ("lock_ik", bool(locked)),
            ("use_ik_limit", not locked),
            ("ik_min", low),
            ("ik_max", high),
        ):
            _set_ik_field(bone, f"{field}_{axis}", value)


def _restore_ik(bone: Any) -> None:
    for field, value in (records.peek(bone, "joint").get("ik") or {}).items():
        _set_ik_field(bone, field, value)


def _set_ik_field(bone: bpy.types.PoseBone, field: str, value: float) -> None:
    setattr(bone, field, value)
    overrides.keep(bone, field)
