"""An armature's bones as arrays, and Blender's arithmetic between armature space and each bone's own channels."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...core.algebra.rotations import apply, inverse, without_scale
from ...core.algebra.vectors import Array
from ...core.body.skeleton import Skeleton
from ...core.joints.retarget import RestPose
from ..scene.arrays import matrices, vectors


@dataclass(frozen=True, eq=False)
class Bones:
    """In the order of `armature.pose.bones`, in armature space."""

    skeleton: Skeleton
    axes: Array  # (bones, 3, 3)
    inherits_rotation: Array
    local_location: Array
    connected: Array

    @classmethod
    def of(cls, armature: bpy.types.Object) -> "Bones":
        data = armature.data.bones
        names = tuple(armature.pose.bones.keys())
        indices = {name: index for index, name in enumerate(names)}
        listed = [data[name] for name in names]
        order = np.argsort([indices[name] for name in data.keys()])
        parents = tuple(indices[bone.parent.name] if bone.parent else -1 for bone in listed)
        skeleton = Skeleton(names, parents, vectors(data, "head_local")[order], vectors(data, "tail_local")[order])
        # Made square again, in double precision.
        left, _, right = np.linalg.svd(matrices(data, "matrix_local")[order, :3, :3])
        return cls(
            skeleton,
            axes=left @ right,
            inherits_rotation=np.array([bone.use_inherit_rotation for bone in listed]),
            local_location=np.array([bone.use_local_location for bone in listed]),
            connected=np.array([bone.use_connect and bone.parent is not None for bone in listed]),
        )

    @property
    def rest_pose(self) -> RestPose:
        return RestPose(self.skeleton, self.axes)

    def channels(self, turns: Array, heads: Array, bones: list[int]) -> tuple[Array, Array]:
        """The rotation matrices and locations to key on `bones`, from every bone's turn from rest and its head."""
        parents = np.array(self.skeleton.parents)[bones]
        jointed = parents >= 0
        axes = self.axes[bones]
        above = np.where(jointed[:, None, None], turns[:, parents], np.eye(3))
        inherited = np.where(self.inherits_rotation[bones, None, None], above, np.eye(3))
        rotations = inverse(inherited @ axes) @ turns[:, bones] @ axes
        offsets = self.skeleton.heads[bones] - self.skeleton.heads[parents] * jointed[:, None]
        shifts = heads[:, bones] - heads[:, parents] * jointed[:, None] - apply(above, offsets)
        parent_axes = np.where(jointed[:, None, None], self.axes[parents], np.eye(3))
        frames = above @ np.where(self.local_location[bones, None, None], axes, parent_axes)
        return rotations, apply(inverse(frames), shifts)

    def turns_and_heads(self, evaluated: Array) -> tuple[Array, Array]:
        """From (samples, bones, 4, 4) pose matrices."""
        return without_scale(evaluated[..., :3, :3]) @ inverse(self.axes), evaluated[..., :3, 3].copy()
