"""Rigs that are posed through controls: Rigify's, and any with IK constraints.

Each control follows one bone of the body rigidly, which gives its place in the armature. Rigify's controls hang from
bones that constraints move, so their own channels are then found by asking Blender.
"""

from collections import defaultdict
from collections.abc import Generator
from dataclasses import replace

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.rotations import inverse
from ...core.algebra.vectors import Array, norm
from ...core.body.roles import Roles
from ...core.body.skeleton import Skeleton
from ...core.motion.pose import Pose
from ..scene import arrays, poses, state
from ..scene.curves import rotation_values
from ..skin import reading, riders
from . import limits, mechanism
from .bones import Bones
from .rig import Rig
from .rigify import DEFORMING, ORIGINAL, anatomy_of, flipped_bones, rigify_followers

_AIMING = (
    bpy.types.KinematicConstraint,
    bpy.types.CopyRotationConstraint,
    bpy.types.CopyTransformsConstraint,
    bpy.types.CopyLocationConstraint,
    bpy.types.DampedTrackConstraint,
    bpy.types.TrackToConstraint,
)

# Set by trial.
_MOST_PASSES = 12
_PATIENCE = 6  # passes, after which each must make headway
_HEADWAY = 0.9  # of the last pass's error
_TOLERANCE = 1e-4  # radians, and hip heights
_BLOCK = 25  # samples between reports of progress
_PROGRESS_SHARE = 0.1  # the last part of a bake
_SHARED_POLE_DISTANCE = 4  # times its own: a pole that several legs share suits them all best from far away


def pole_names(armature: bpy.types.Object) -> list[str]:
    return [ik.pole_subtarget for bone in armature.pose.bones for ik in _poled_iks(armature, bone)]


def with_controls(armature: bpy.types.Object, bones: Bones, roles: Roles) -> Roles:
    """With their `followers` and `riders`, and for Rigify the `controls` that alone are keyed."""
    if anatomy_of(bones) is None:
        return _with_riders(armature, bones, replace(roles, followers=_ik_followers(armature, roles)))
    followers = rigify_followers(bones, roles)
    # Rigify's IK squashes a leg a little. The keyed tweaks undo that, and only the deform bones show it.
    legs = [name for leg in roles.legs for name in leg.bones]
    twins = {name: name.replace(ORIGINAL, DEFORMING, 1) for name in legs}
    deformers = {name: twin for name, twin in twins.items() if twin in bones.skeleton.names}
    flipped = [bones.skeleton.names[bone] for bone in flipped_bones(bones)]
    controls = (roles.root, *followers) if roles.root else tuple(followers)
    roles = replace(roles, loose=())  # constraints move them all
    return replace(roles, followers=followers, flipped=tuple(flipped), deformers=deformers, controls=controls)


def with_current_riders(armature: bpy.types.Object, roles: Roles) -> Roles:
    """For a stored mapping, whose riders may be of another skin or may never have been looked for."""
    if roles.controls or roles.skin == reading.outline_of(armature):
        return roles
    return _with_riders(armature, Bones.of(armature), roles)


def _with_riders(armature: bpy.types.Object, bones: Bones, roles: Roles) -> Roles:
    governed = {channel.bone for channel in mechanism.driven_channels(armature).values()}
    for bone in armature.pose.bones:
        if any(any(mechanism.targets_of(each, armature)) for each in filter(limits.is_active, bone.constraints)):
            governed.add(bone.name)
    rest = replace(bones.skeleton, pinned=frozenset(np.flatnonzero(bones.connected).tolist()))
    return riders.with_riders(armature, rest, roles, governed)


def solve_controls(rig: Rig, pose: Pose) -> Generator[float, None, tuple[list[int], Array, Array]]:
    """The controls, and the rotation matrices and locations that put them where `pose` has them."""
    skeleton = rig.bones.skeleton
    controls = sorted(skeleton.indices(rig.roles.controls), key=lambda bone: len(skeleton.lineage(bone)))
    leaders = [_leader_of(skeleton, bone, controls) for bone in controls]
    turns, heads = rig.to_armature(pose.rotations, pose.heads)
    wanted = np.tile(np.eye(4), (len(pose), len(controls), 1, 1))
    wanted[..., :3, :3] = turns[:, controls] @ rig.bones.axes[controls]
    wanted[..., :3, 3] = heads[:, controls]
    own = np.empty_like(wanted)
    basis = np.tile(np.eye(4), (len(controls), 1, 1))
    for block in np.array_split(np.arange(len(pose)), len(pose) // _BLOCK + 1):
        with state.unanimated(rig.armature):
            poses.clear(rig.armature)
            for sample in block:
                basis = _settled(rig, controls, leaders, basis, wanted[sample])
                own[sample] = basis
        yield 1 - _PROGRESS_SHARE + _PROGRESS_SHARE * block[-1] / len(pose)
    return controls, own[..., :3, :3], own[..., :3, 3]


def _leader_of(skeleton: Skeleton, bone: int, controls: list[int]) -> int:
    """The place among `controls` of the nearest above it, or -1."""
    return next((controls.index(above) for above in skeleton.lineage(bone)[1:] if above in controls), -1)


def _settled(rig: Rig, controls: list[int], leaders: list[int], basis: Array, wanted: Array) -> Array:
    """The controls' own matrices for one sample, starting from `basis`."""
    height = rig.body.hip_height / rig.scale
    last_error = np.inf
    for attempt in range(_MOST_PASSES):
        seen = _posed(rig.armature, controls, basis)
        error = np.abs((seen - wanted)[:, :3] * [1, 1, 1, 1 / height]).max()
        if error < _TOLERANCE or (attempt > _PATIENCE and error > _HEADWAY * last_error):
            break
        last_error = error
        basis = _corrected(rig.bones, controls, leaders, basis, seen, wanted)
    return basis


def _posed(armature: bpy.types.Object, controls: list[int], basis: Array) -> Array:
    turns = quaternions.from_matrix(basis[:, :3, :3])
    for index, turn, matrix in zip(controls, turns, basis, strict=True):
        bone = armature.pose.bones[index]
        bone.location = matrix[:3, 3]
        rotation = turn if bone.rotation_mode == "QUATERNION" else rotation_values(turn[None], bone.rotation_mode)[0]
        setattr(bone, poses.rotation_path(bone), rotation)
    bpy.context.view_layer.update()
    seen = arrays.matrices(armature.pose.bones, "matrix")[controls]
    left, _, right = np.linalg.svd(seen[:, :3, :3])
    seen[:, :3, :3] = left @ right
    return seen


def _corrected(
    bones: Bones, controls: list[int], leaders: list[int], basis: Array, seen: Array, wanted: Array
) -> Array:
    """Each control takes up its own error, less what the control above it is about to."""
    moves = wanted @ np.linalg.inv(seen)
    expected = np.where((np.array(leaders) < 0)[:, None, None], seen, moves[leaders] @ seen)
    change = np.linalg.inv(expected) @ wanted
    result = basis @ change
    for column, bone in enumerate(controls):
        if bones.connected[bone]:
            result[column, :3, 3] = 0.0
        elif not bones.local_location[bone]:
            parent = bones.skeleton.parents[bone]
            to_parent = (inverse(bones.axes[parent]) if parent >= 0 else np.eye(3)) @ bones.axes[bone]
            result[column, :3, 3] = basis[column, :3, 3] + to_parent @ basis[column, :3, :3] @ change[column, :3, 3]
    return np.asarray(result)


def _ik_followers(armature: bpy.types.Object, roles: Roles) -> dict[str, str]:
    """The target of a constraint on a bone with a role goes with that bone."""
    used = {roles.root, *roles.spine, *(name for leg in roles.legs for name in leg.bones)}
    followers = {}
    for bone in armature.pose.bones:
        if bone.name not in used:
            continue
        for constraint in filter(limits.is_active, bone.constraints):
            if isinstance(constraint, _AIMING) and constraint.target == armature and constraint.subtarget not in used:
                followers[constraint.subtarget] = bone.name
            if isinstance(constraint, bpy.types.KinematicConstraint) and constraint.pole_target == armature:
                followers[constraint.pole_subtarget] = roles.trunk[-1]  # until `place_poles` puts it right
    return {name: leader for name, leader in followers.items() if name in armature.pose.bones}


def place_poles(rig: Rig, pose: Pose) -> None:
    """Put each IK pole where its chain already points, so that Blender's solver finds nothing to change."""
    if rig.roles.controls:
        return
    skeleton = pose.skeleton
    axes, _ = rig.joint_axes
    wanted = defaultdict(list)
    for index, bone in enumerate(rig.armature.pose.bones):
        for ik in _poled_iks(rig.armature, bone):
            if ik.pole_subtarget not in rig.roles.followers:
                continue
            top = rig.bones.skeleton.lineage(index)[: ik.chain_count or None][-1]
            pole = skeleton.index(ik.pole_subtarget)
            toward = pose.rotations[:, top] @ axes[top] @ [np.cos(ik.pole_angle), 0.0, np.sin(ik.pole_angle)]
            wanted[pole].append((pose.heads[:, top], toward * norm(skeleton.heads[pole] - skeleton.heads[top])))
    for pole, places in wanted.items():
        origin, offset = np.mean(places, axis=0)
        pose.heads[:, pole] = origin + offset * (1 if len(places) == 1 else _SHARED_POLE_DISTANCE)


def _poled_iks(armature: bpy.types.Object, bone: bpy.types.PoseBone) -> list[bpy.types.KinematicConstraint]:
    """Its IK constraints whose pole is in the same armature."""
    iks = [each for each in bone.constraints if isinstance(each, bpy.types.KinematicConstraint)]
    return [ik for ik in iks if ik.pole_target == armature]
