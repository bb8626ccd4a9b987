"""Joints on an armature: a Limit Rotation constraint, the bone's IK limits, and a record of both."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...core.algebra import euler, quaternions, rotations
from ...core.algebra.vectors import Array
from ...core.joints.ik_limits import ik_limits
from ...core.joints.intervals import is_unlimited
from ...core.joints.joint import Joint, box_poses, joint_from_table
from ...core.settings import Values
from ..scene import overrides, records

_NAME = "Gaitwright Limits"
_IK_FIELDS = [f"{field}_{axis}" for field in ("lock_ik", "use_ik_limit", "ik_min", "ik_max") for axis in "xyz"]

# Set by trial.
_SAME_LIMIT = 1e-4  # radians
_HINGE_PROBES = 9  # poses along a hinge's swing
_HINGE_OUTSIDE = 1e-3  # radians by which they may lie outside its constraint


@dataclass(frozen=True)
class JointRecord(records.Record):
    """On a pose bone."""

    KIND = "joint"

    joint: Values  # left as it is stored, since a list draws many and needs little of each
    constraint: str | None = None  # its name; a joint that carries the body has none
    ik: dict[str, float] | None = None  # the bone's IK settings from before, if they were changed

    @property
    def type(self) -> str:
        return self.joint["type"]

    @property
    def is_doubtful(self) -> bool:
        return bool(self.joint.get("doubt"))

    def estimated(self) -> Joint:
        return joint_from_table(self.joint)


def apply(armature: bpy.types.Object, joints: dict[str, Joint], with_ik: bool, margin: float = 0.0) -> None:
    """Ours are updated in place; the animator's constraints are not touched."""
    overrides.make_editable(armature)
    for name, joint in joints.items():
        bone = armature.pose.bones[name]
        _restore_ik(bone)
        constraint = _constrain(bone, joint)
        before = {field: getattr(bone, field) for field in _IK_FIELDS} if with_ik and not joint.free else None
        JointRecord(joint.as_table(), constraint, before).store(bone)
        if before is not None:
            _set_ik(bone, joint, margin)
    bpy.context.view_layer.update()


def remove(armature: bpy.types.Object) -> int:
    """Returns how many joints there were."""
    bones = [bone for bone in armature.pose.bones if JointRecord.peek(bone)]
    overrides.make_editable(armature)
    for bone in bones:
        if (constraint := constraint_of(bone)) is not None:
            _take_off(bone, constraint)
        _restore_ik(bone)
        records.forget(bone, JointRecord.KIND)
    bpy.context.view_layer.update()
    return len(bones)


def has_joint(bone: bpy.types.PoseBone) -> bool:
    return records.has(bone, JointRecord.KIND)


def constraint_of(bone: bpy.types.PoseBone) -> bpy.types.LimitRotationConstraint | None:
    """Ours: the one with the name that it was given, or, if it has been renamed, with the limits."""
    record = JointRecord.peek(bone)
    if record is None or not record.constraint:
        return None
    candidates = _rotation_limits(bone)
    for constraint in candidates:
        if constraint.name == record.constraint:
            return constraint
    joint = record.estimated()
    return next((each for each in candidates if _has_limits_of(joint, bone, each)), None)


def joint_of(bone: bpy.types.PoseBone) -> Joint | None:
    """As estimated, with any edits that were made to its constraint since."""
    record = JointRecord.peek(bone)
    if record is None:
        return None
    joint = record.estimated()
    constraint = constraint_of(bone)
    if constraint is None or _has_limits_of(joint, bone, constraint):
        return joint
    order, limits = _read_constraint(bone, constraint)
    return replace(joint, order=order, limits=limits, poses=box_poses(limits, order))


def joints_of(armature: bpy.types.Object) -> dict[str, Joint]:
    return {bone.name: joint for bone in armature.pose.bones if (joint := joint_of(bone)) is not None}


def has_ik_limits(bone: bpy.types.PoseBone) -> bool:
    record = JointRecord.peek(bone)
    return record is not None and record.ik is not None


def ranges_in_force(armature: bpy.types.Object) -> dict[int, Joint]:
    """By bone index: any active Limit Rotation in the bone's own space, ours or the animator's."""
    found = {}
    for index, bone in enumerate(armature.pose.bones):
        for constraint in filter(is_plain_limit, _rotation_limits(bone)):
            order, limits = _read_constraint(bone, constraint)
            found[index] = Joint("ball", 3, order, limits, np.zeros((0, 4)))
    return found


def ranges_with_hinges(armature: bpy.types.Object) -> dict[int, Joint]:
    """The ranges in force, with each estimated hinge as the one axis that it is, unless its limits were edited."""
    ranges = ranges_in_force(armature)
    for index in ranges:
        bone = armature.pose.bones[index]
        record = JointRecord.peek(bone)
        joint = joint_of(bone)
        if record is None or joint is None or joint.axis is None:
            continue
        is_unedited = np.allclose(record.estimated().limits, ranges[index].limits, atol=_SAME_LIMIT)
        # The constraint has the last word, so the hinge is used only where it lies inside that.
        if is_unedited and _swings_inside_limits(joint):
            ranges[index] = joint
    return ranges


def is_plain_limit(constraint: bpy.types.Constraint) -> bool:
    return bool(constraint.type == "LIMIT_ROTATION" and constraint.owner_space == "LOCAL" and is_active(constraint))


def is_active(constraint: bpy.types.Constraint) -> bool:
    return bool(not constraint.mute and constraint.influence > 0)


@contextmanager
def lifted(armature: bpy.types.Object) -> Iterator[None]:
    """Without our constraints, so that the motion can be seen as it was recorded."""
    constraints = [c for c in map(constraint_of, armature.pose.bones) if c is not None and not c.mute]
    try:
        for constraint in constraints:
            constraint.mute = True
        yield
    finally:
        for constraint in constraints:
            constraint.mute = False


def _rotation_limits(bone: bpy.types.PoseBone) -> list[bpy.types.LimitRotationConstraint]:
    return [each for each in bone.constraints if isinstance(each, bpy.types.LimitRotationConstraint)]


def _swings_inside_limits(hinge: Joint) -> bool:
    along = quaternions.to_matrix(hinge.along_hinge(_HINGE_PROBES))
    return bool(rotations.angle_between(along, hinge.clamped(along)).max() < _HINGE_OUTSIDE)


def _constrain(bone: bpy.types.PoseBone, joint: Joint) -> str | None:
    """Returns the name of the constraint, if the joint needs one."""
    constraint = constraint_of(bone)
    if joint.free:
        if constraint is not None:
            _take_off(bone, constraint)
        return None
    if constraint is None:
        added = bone.constraints.new("LIMIT_ROTATION")
        assert isinstance(added, bpy.types.LimitRotationConstraint)
        constraint = added
        if constraint_of(bone) is None:
            constraint.name = _NAME
    _set_constraint(constraint, joint)
    return constraint.name


def _take_off(bone: bpy.types.PoseBone, constraint: bpy.types.Constraint) -> None:
    if overrides.is_from_library(bone, constraint):
        constraint.mute = True
    else:
        bone.constraints.remove(constraint)


def _has_limits_of(joint: Joint, bone: bpy.types.PoseBone, constraint: bpy.types.LimitRotationConstraint) -> bool:
    order, limits = _read_constraint(bone, constraint)
    return order == joint.order and np.allclose(limits, joint.limits, atol=_SAME_LIMIT)


def _read_constraint(bone: bpy.types.PoseBone, constraint: bpy.types.LimitRotationConstraint) -> tuple[str, Array]:
    order = bone.rotation_mode if constraint.euler_order == "AUTO" else constraint.euler_order
    rows = []
    for axis in "xyz":
        if getattr(constraint, f"use_limit_{axis}"):
            rows.append([getattr(constraint, f"min_{axis}"), getattr(constraint, f"max_{axis}")])
        else:
            rows.append([-np.pi, np.pi])
    return order if order in euler.ORDERS else "XYZ", np.maximum.accumulate(np.array(rows), axis=1)


def _set_constraint(constraint: bpy.types.LimitRotationConstraint, joint: Joint) -> None:
    constraint.owner_space = "LOCAL"
    constraint.euler_order = joint.order  # type: ignore[assignment]
    constraint.use_transform_limit = True
    constraint.use_legacy_behavior = False  # the legacy way snaps at 180 degrees
    for axis, interval in zip("xyz", joint.limits, strict=True):
        setattr(constraint, f"use_limit_{axis}", not is_unlimited(interval))
        setattr(constraint, f"min_{axis}", interval[0])
        setattr(constraint, f"max_{axis}", interval[1])


def _set_ik(bone: bpy.types.PoseBone, joint: Joint, margin: float) -> None:
    limits = ik_limits(joint, margin)
    for axis, locked, (low, high) in zip("xyz", limits.locked, limits.ranges, strict=True):
        _set_ik_field(bone, f"lock_ik_{axis}", bool(locked))
        _set_ik_field(bone, f"use_ik_limit_{axis}", not locked)
        _set_ik_field(bone, f"ik_min_{axis}", low)
        _set_ik_field(bone, f"ik_max_{axis}", high)


def _restore_ik(bone: bpy.types.PoseBone) -> None:
    record = JointRecord.peek(bone)
    if record is None or record.ik is None:
        return
    for field, value in record.ik.items():
        _set_ik_field(bone, field, value)


def _set_ik_field(bone: bpy.types.PoseBone, field: str, value: float) -> None:
    setattr(bone, field, value)
    overrides.keep(bone, field)
