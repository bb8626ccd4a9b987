"""Rigs that are posed through controls: Rigify's, and any with IK constraints.

Each control follows one bone of the body rigidly, which gives its place in the armature. Rigify's controls hang from
bones that constraints move, so their own channels are then found by asking Blender.
"""

from collections import defaultdict
from collections.abc import Generator
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.rotations import inverse
from ...core.algebra.vectors import Array, norm
from ...core.body.roles import Roles
from ...core.motion.pose import Pose
from ..scene import arrays, poses, state
from ..scene.curves import rotation_values
from . import limits
from .bones import Bones
from .rig import Rig
from .rigify import ORIGINAL, anatomy_of, flipped_bones, rigify_followers

_AIMING = ("IK", "COPY_ROTATION", "COPY_TRANSFORMS", "COPY_LOCATION", "DAMPED_TRACK", "TRACK_TO")
_PASSES, _TOLERANCE = 12, 1e-4


def pole_names(armature: Any) -> list[str]:
    return [
        c.pole_subtarget
        for bone in armature.pose.bones
        for c in bone.constraints
        if c.type == "IK" and c.pole_target == armature
    ]


def with_controls(armature: Any, bones: Bones, roles: Roles) -> Roles:
    """With their `followers`, and for Rigify the `controls` that alone are keyed."""
    if anatomy_of(bones) is None:
        return replace(roles, followers=_ik_followers(armature, roles))
    followers = rigify_followers(bones, roles)
    # Rigify's IK squashes a leg a little. The keyed tweaks undo that, and only the deform bones show it.
    legs = [name for leg in roles.legs for name in leg.bones]
    deformers = {name: twin for name in legs if (twin := name.replace(ORIGINAL, "DEF-", 1)) in bones.skeleton.names}
    flipped = [bones.skeleton.names[bone] for bone in flipped_bones(bones)]
    controls = (*filter(None, [roles.root]), *followers)
    return replace(roles, followers=followers, flipped=tuple(flipped), deformers=deformers, controls=controls)


def solve_controls(rig: Rig, pose: Pose) -> Generator[float, None, tuple[list[int], Array, Array]]:
    """The controls, and the rotation matrices and locations that put them where `pose` has them."""
    skeleton, armature = rig.bones.skeleton, rig.armature
    controls = sorted(map(skeleton.index, rig.roles.controls), key=lambda bone: len(skeleton.lineage(bone)))
    leaders = [next((controls.index(b) for b in skeleton.lineage(bone)[1:] if b in controls), -1) for bone in controls]
    turns, heads = rig.to_armature(pose.rotations, pose.heads)
    wanted = np.tile(np.eye(4), (len(pose), len(controls), 1, 1))
    wanted[..., :3, :3], wanted[..., :3, 3] = turns[:, controls] @ rig.bones.axes[controls], heads[:, controls]
    own, basis = np.empty_like(wanted), np.tile(np.eye(4), (len(controls), 1, 1))
    height = rig.body.hip_height / rig.scale
    for block in np.array_split(np.arange(len(pose)), len(pose) // 25 + 1):
        with state.unanimated(armature):
            poses.clear(armature)
            for sample in block:
                worst = np.inf
                for attempt in range(_PASSES):
                    seen = _posed(armature, controls, basis)
                    error = np.abs((seen - wanted[sample])[:, :3] * [1, 1, 1, 1 / height]).max()
                    if error < _TOLERANCE or (attempt > 6 and error > 0.9 * worst):
                        break
                    worst = error
                    basis = _corrected(rig.bones, controls, leaders, basis, seen, wanted[sample])
                own[sample] = basis
        yield 0.9 + 0.1 * block[-1] / len(pose)
    return controls, own[..., :3, :3], own[..., :3, 3]


def _posed(armature: Any, controls: list[int], basis: Array) -> Array:
    turns = quaternions.from_matrix(basis[:, :3, :3])
    for index, turn, matrix in zip(controls, turns, basis, strict=True):
        bone = armature.pose.bones[index]
        bone.location = matrix[:3, 3]
        setattr(
            bone,
            poses.rotation_path(bone),
            turn if bone.rotation_mode == "QUATERNION" else rotation_values(turn[None], bone.rotation_mode)[0],
        )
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


def _ik_followers(armature: Any, roles: Roles) -> dict[str, str]:
    """The target of a constraint on a bone with a role goes with that bone."""
    used = {
        *(name for leg in roles.legs for name in leg.bones),
        *roles.trunk,
        *roles.neck,
        roles.head,
        roles.root,
    }
    followers = {}
    for bone in (bone for bone in armature.pose.bones if bone.name in used):
        for constraint in filter(limits.is_active, bone.constraints):
            if constraint.type in _AIMING and constraint.target == armature and constraint.subtarget not in used:
                followers[constraint.subtarget] = bone.name
            if constraint.type == "IK" and constraint.pole_target == armature:
                followers[constraint.pole_subtarget] = roles.trunk[-1]  # until `place_poles` puts it right
    return {name: leader for name, leader in followers.items() if name in armature.pose.bones}


def place_poles(rig: Rig, pose: Pose) -> None:
    """Put each IK pole where its chain already points, so that Blender's solver finds nothing to change."""
    skeleton, axes, wanted = pose.skeleton, rig.joint_axes[0], defaultdict(list)
    for index, bone in enumerate(rig.armature.pose.bones if not rig.roles.controls else ()):
        for ik in (
            c
            for c in bone.constraints
            if c.type == "IK" and c.pole_target == rig.armature and c.pole_subtarget in rig.roles.followers
        ):
            top = rig.bones.skeleton.lineage(index)[: ik.chain_count or None][-1]
            pole = skeleton.index(ik.pole_subtarget)
            toward = pose.rotations[:, top] @ axes[top] @ [np.cos(ik.pole_angle), 0.0, np.sin(ik.pole_angle)]
            wanted[pole].append((pose.heads[:, top], toward * norm(skeleton.heads[pole] - skeleton.heads[top])))
    for pole, places in wanted.items():
        # A pole that several legs share suits them all best from far away.
        origin, offset = np.mean(places, axis=0)
        pose.heads[:, pole] = origin + offset * (1 if len(places) == 1 else 4)
