"""Turning a Motion into the channels of an armature's bones, and channels into F-curves."""

from collections.abc import Set

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.rotations import slerp
from ...core.algebra.vectors import Array
from ...core.motion.motion import Motion, end_to_end
from ...core.motion.pose import Pose
from ..rigs.rig import Rig
from ..scene import compat
from ..scene.curves import Channel, bone_channel, rotation_values
from ..scene.poses import rotation_path

_HAUNCH_SWING = 0.5  # of its thigh's against the trunk, as in an artist's walk of a fox


def keyed_bones(armature: bpy.types.Object, action: bpy.types.Action) -> set[int]:
    owners = {curve.data_path.rpartition(".")[0] for curve in compat.curves_of(action, armature)}
    return {number for number, bone in enumerate(armature.pose.bones) if bone.path_from_id() in owners}


def own_channels(rig: Rig, motion: Motion, also: Set[int] = frozenset()) -> tuple[list[int], Array, Array]:
    """The bones to key on a rig without controls, with their rotation matrices and locations."""
    bones = sorted(rig.body.moving | _loose(rig) | also)
    rotations, locations = rig.bones.channels(*rig.to_armature(_turns(rig, motion.pose), motion.pose.heads), bones)
    rotations[:, np.isin(bones, _left_to_ik(rig.armature))] = np.eye(3)
    return bones, rotations, locations


def _turns(rig: Rig, pose: Pose) -> Array:
    """With each haunch turned part of the way from the trunk to its thigh."""
    if not rig.roles.haunches:
        return pose.rotations
    parents = np.array(pose.skeleton.parents)
    haunches = list(pose.skeleton.indices(rig.roles.haunches))
    turns = pose.rotations.copy()
    turns[:, haunches] = slerp(turns[:, parents[parents[haunches]]], turns[:, haunches], _HAUNCH_SWING)
    return turns


def _left_to_ik(armature: bpy.types.Object) -> list[int]:
    """An artist's IK chain with locked axes solves well from rest, and badly from a pose that breaks its locks."""
    bones = armature.pose.bones
    found = []
    for bone in bones:
        for ik in bone.constraints:
            if not isinstance(ik, bpy.types.KinematicConstraint) or not ik.target or ik.mute or ik.influence != 1:
                continue
            chain = [bone, *bone.parent_recursive][: ik.chain_count or None]
            if any(link.lock_ik_x or link.lock_ik_z for link in chain):
                found += [bones.find(link.name) for link in chain]
    return found


def motion_channels(
    rig: Rig, motion: Motion, solved: tuple[list[int], Array, Array], also: Set[int] = frozenset()
) -> list[Channel]:
    """Rotations for each of the `solved` bones, and locations for those that can leave their place."""
    bones, rotations, locations = solved
    body = rig.body
    real = rig.bones.skeleton.parents
    trunk_tops = {bone for bone in body.trunk if real[bone] not in body.trunk}
    sliding = _loose(rig) | body.gliding | trunk_tops | also
    turns = quaternions.continuous(quaternions.from_matrix(rotations))
    channels = []
    for column, bone in enumerate(bones):
        pose_bone = rig.armature.pose.bones[bone]
        if real[bone] < 0 and motion.repeats > 1:
            travel, location = _travelling(rig, motion, bone)
            turn = rotation_values(quaternions.continuous(quaternions.from_matrix(travel)), pose_bone.rotation_mode)
        else:
            turn = _repeated(rotation_values(turns[:, column], pose_bone.rotation_mode), motion.repeats)
            location = _repeated(locations[:, column], motion.repeats)
        if bone in sliding and not rig.bones.connected[bone]:
            channels.append(bone_channel(pose_bone, "location", location))
        channels.append(bone_channel(pose_bone, rotation_path(pose_bone), turn))
    return channels


def _loose(rig: Rig) -> set[int]:
    """The bones that do not simply ride on their parents in the armature."""
    pairs = zip(rig.body.skeleton.parents, rig.bones.skeleton.parents, rig.bones.inherits_rotation, strict=True)
    return {bone for bone, (parent, real, inherits) in enumerate(pairs) if parent != real or parent < 0 or not inherits}


def _repeated(values: Array, repeats: int) -> Array:
    return values if repeats == 1 else end_to_end(np.broadcast_to(values, (repeats, *values.shape)))


def _travelling(rig: Rig, motion: Motion, bone: int) -> tuple[Array, Array]:
    """The channels of a bone with no parent, which differ from one repeat to the next."""
    turns, heads = rig.to_armature(*motion.repeated([bone]), [bone])
    shape = (len(turns), len(rig.bones.skeleton))
    rotations, locations = rig.bones.channels(
        np.broadcast_to(turns, (*shape, 3, 3)), np.broadcast_to(heads, (*shape, 3)), [bone]
    )
    return rotations[:, 0], locations[:, 0]
