"""A standing pose for a rig whose skin was bound in some other pose, or lying somewhere else."""

import bpy
import numpy as np

from ...core.algebra.rotations import about, apply, arc, without_scale
from ...core.algebra.vectors import UP, Array, norm, reject, unit
from ...core.body.roles import Roles
from ...core.detect.stance import Posture
from ...core.detect.symmetry import facing_turn, snapped
from ..scene import arrays, state
from .bones import Bones
from .rig import transformed

# Set by trial.
_UPRIGHT = np.cos(np.radians(35.0))
_FAR = 4.0  # sizes of the animal, from the armature's origin
_POSED = 0.02  # of the skeleton's size, that some joint has moved


def current_posture(armature: bpy.types.Object, bones: Bones) -> Posture | None:
    """None if it is at rest."""
    with state.unanimated(armature):
        matrices = arrays.matrices(armature.pose.bones, "matrix")
    if not (np.isfinite(matrices).all() and (np.linalg.det(matrices) > 0).all()):
        return None
    posture = Posture(*bones.turns_and_heads(matrices))
    moved = np.abs(posture.heads - bones.skeleton.heads).max()
    return posture if moved > _POSED * np.ptp(posture.heads, axis=0).max() else None


def stood_up(armature: bpy.types.Object, bones: Bones, roles: Roles) -> Posture | None:
    """The rest pose, moved in one piece to where the current pose stands, if it does not stand there itself.

    `roles` were found at rest, in the world. The current pose itself would not do, as it may be in mid-stride.
    """
    to_world = np.array(armature.matrix_world)
    turn = np.array(roles.turn)
    tips = np.array(list(roles.tips.values()))
    far = _FAR * norm(np.ptp(tips, axis=0))
    lies = turn[2] @ UP < _UPRIGHT
    if not lies and norm(roles.origin - to_world[:3, 3]) < far:
        return None
    posture = current_posture(armature, bones)
    if posture is None:
        return None
    moves = to_world @ moves_of(bones, posture) @ np.linalg.inv(to_world)
    index = bones.skeleton.index
    trunk = moves[index(roles.trunk[0])]
    left, _, up = turn @ trunk[:3, :3].T
    origin = transformed(trunk, np.array(roles.origin))
    if up @ UP < _UPRIGHT or not (lies or norm(origin - to_world[:3, 3]) < far):
        return None
    feet = [leg.bones[-1] for leg in roles.legs if leg.bones[-1] in roles.tips]
    origin[2] = min(
        (transformed(moves[index(foot)], np.array(roles.tips[foot]))[2] for foot in feet), default=origin[2]
    )
    move = np.eye(4)
    move[:3, :3] = facing_turn(snapped(unit(reject(left, UP)))).T @ turn
    move[:3, 3] = origin - move[:3, :3] @ roles.origin
    return _moved(bones, roles, np.linalg.inv(to_world) @ move @ to_world)


def righting(armature: bpy.types.Object, roles: Roles) -> Array | None:
    """The turn in the world that would stand the animal on its feet, if it lies on its side or its back."""
    turn = np.array(roles.turn) @ without_scale(np.array(armature.matrix_world)[:3, :3]).T
    if turn[2] @ UP > _UPRIGHT:
        return None
    # Upside down, it is rolled over and not tumbled, so that it faces as it did.
    return about(turn[1], np.pi) if turn[2] @ UP < -_UPRIGHT else arc(turn[2], UP)


def moves_of(bones: Bones, posture: Posture) -> Array:
    """(bones, 4, 4): what takes each bone and its skin from rest to the posture."""
    moves = np.tile(np.eye(4), (len(posture.heads), 1, 1))
    moves[:, :3, :3] = posture.turns
    moves[:, :3, 3] = posture.heads - apply(posture.turns, bones.skeleton.heads)
    return moves


def _moved(bones: Bones, roles: Roles, move: Array) -> Posture:
    """Bones that were left at the armature's origin, as a root is, stay there."""
    skeleton = bones.skeleton
    trunk = skeleton.heads[skeleton.index(roles.trunk[0])]
    heads = transformed(move, skeleton.heads)
    stays = (norm(skeleton.heads) < _POSED * norm(trunk)) & (norm(heads) > norm(heads[skeleton.index(roles.trunk[0])]))
    stays[np.array(skeleton.parents)[bones.connected]] = False
    stays[list(skeleton.indices(roles.tips))] = False
    turns = np.where(stays[:, None, None], np.eye(3), without_scale(move[:3, :3]))
    return Posture(turns, np.where(stays[:, None], skeleton.heads, heads))
