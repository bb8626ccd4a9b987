"""An armature read as a Body, with the way between its space and body space."""

from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.rotations import apply, inverse
from ...core.algebra.vectors import Array, norm
from ...core.anatomy.reference import habits_of
from ...core.body.body import Body
from ...core.body.hierarchy import body_skeleton
from ...core.body.roles import Roles
from ...core.body.skeleton import Skeleton
from ...core.errors import GaitwrightError
from ...core.motion.pose import Pose
from ..scene import arrays, state, units
from .bones import Bones
from .built_records import CreatureRecord
from .character import character_of
from .loose import free_chains

# Set by trial.
_EVEN_SCALE = 1e-3  # of an object's scale, by which its axes may differ
_LOWEST_HIPS = 1e-6  # m


@dataclass(frozen=True, eq=False)
class Rig:
    armature: bpy.types.Object
    bones: Bones
    roles: Roles
    body: Body
    turn: Array  # from armature space to body space
    origin: Array  # of body space, in armature space
    scale: float  # metres in one unit of armature space
    stance: Array | None  # each bone's turn from a rest pose that is no way to stand, to the Body's

    def points_to_body(self, points: Array) -> Array:
        return self.scale * (points - self.origin) @ self.turn.T

    @property
    def world_to_body(self) -> Array:
        """(4, 4)"""
        matrix = np.eye(4)
        matrix[:3, :3] = self.scale * self.turn
        matrix[:3, 3] = self.points_to_body(np.zeros(3))
        return matrix @ np.linalg.inv(np.array(self.armature.matrix_world))

    def to_armature(self, turns: Array, heads: Array, bones: slice | list[int] = slice(None)) -> tuple[Array, Array]:
        turns = self.turn.T @ turns @ self.turn
        if self.stance is not None:
            turns = turns @ self.stance[bones]
        return turns, heads @ self.turn / self.scale + self.origin

    def pose_from(self, matrices: Array, places: Array | None = None) -> Pose:
        """From evaluated pose matrices. With the object's world matrices, its own motion counts too."""
        if places is not None:
            matrices = (np.linalg.inv(np.array(self.armature.matrix_world)) @ places)[:, None] @ matrices
        turns, heads = self.bones.turns_and_heads(matrices)
        for name, deformer in self.roles.deformers.items():
            bone = self.body.skeleton.index(name)
            shown = self.body.skeleton.index(deformer)
            turns[:, bone] = turns[:, shown]
            heads[:, bone] = heads[:, shown]
        if self.stance is not None:
            turns = turns @ inverse(self.stance)
        return Pose(self.body.skeleton, self.turn @ turns @ self.turn.T, self.points_to_body(heads))

    @property
    def joint_axes(self) -> tuple[Array, Array]:
        """In body space: each bone's own axes in the Body's rest pose, and those that its rotation is counted from."""
        stance = np.tile(np.eye(3), (len(self.bones.axes), 1, 1)) if self.stance is None else self.stance
        parents = np.array(self.bones.skeleton.parents)
        above = np.where((parents >= 0)[:, None, None], stance[parents], np.eye(3))
        return self.turn @ stance @ self.bones.axes, self.turn @ above @ self.bones.axes

    def current_pose(self) -> Pose:
        """As it is posed now, unkeyed changes included."""
        with state.unanimated(self.armature):
            return self.pose_from(arrays.matrices(self.armature.pose.bones, "matrix")[None])


def transformed(matrix: Array, points: Array) -> Array:
    return apply(matrix[:3, :3], points) + matrix[:3, 3]


def object_scale(armature: bpy.types.Object) -> float:
    matrix = np.array(armature.matrix_world)[:3, :3]
    scales = norm(matrix.T)
    if not np.ptp(scales) < _EVEN_SCALE * scales.max() or np.linalg.det(matrix) <= 0:
        raise GaitwrightError(f"{armature.name!r} is scaled unevenly or mirrored. Apply its scale first (Ctrl A)")
    return float(scales.mean())


def read_rig(armature: bpy.types.Object, roles: Roles) -> Rig:
    """Its body is at its real size, if that was given."""
    bones = Bones.of(armature)
    free = replace(roles, loose=free_chains(armature, roles))
    character = character_of(armature)
    scale = object_scale(armature) * units.metres_per_unit()
    skeleton, stance = _standing(bones, roles)
    body = _body(bones, skeleton, free, scale)
    if body.legs and not body.hip_height > _LOWEST_HIPS:
        raise GaitwrightError(f"The hips of {armature.name!r} are not above its feet. Mend its rest pose")
    if character.real_size:
        scale *= character.real_size / body.size
        body = _body(bones, skeleton, free, scale)
    creature = CreatureRecord.load(armature)
    if body.legs:
        body = replace(body, habits=habits_of(body, None if creature is None else creature.habits, character.like))
    return Rig(armature, bones, roles, body, np.array(roles.turn), np.array(roles.origin), scale, stance)


def _body(bones: Bones, standing: Skeleton, roles: Roles, scale: float) -> Body:
    turn = np.array(roles.turn)
    pinned = set(np.flatnonzero(bones.connected).tolist())
    if roles.rest is None:  # a built creature's hips stay in their sockets
        pinned |= {standing.index(leg.bones[0]) for leg in roles.legs}
    placed = replace(
        standing,
        heads=scale * (standing.heads - roles.origin) @ turn.T,
        tails=scale * (standing.tails - roles.origin) @ turn.T,
        pinned=frozenset(pinned),
    )
    return Body.from_roles(body_skeleton(placed, roles), roles)


def _standing(bones: Bones, roles: Roles) -> tuple[Skeleton, Array | None]:
    """The bones as the roles have them stand and end, in armature space; and any turns from rest to there."""
    skeleton = bones.skeleton.with_flipped(list(bones.skeleton.indices(roles.flipped)))
    stance = None
    if roles.stance:
        rows = np.array([roles.stance[name] for name in skeleton.names])
        stance = quaternions.to_matrix(rows[:, :4])
        heads = rows[:, 4:]
        skeleton = replace(skeleton, heads=heads, tails=heads + apply(stance, skeleton.tails - skeleton.heads))
    for name, tip in roles.tips.items():
        skeleton.tails[skeleton.index(name)] = tip
    return skeleton, stance
