"""Carrying joint rotations to a skeleton with other rolls or another rest pose, or to the other side of this one."""

from dataclasses import dataclass

import numpy as np

from ..algebra import quaternions
from ..algebra.rotations import IDENTITY, arc, inverse
from ..algebra.vectors import Array, norm, unit
from ..body.skeleton import Skeleton

_COLLINEAR = 1e-3  # second singular value over the first, under which the bones show no turn; set by trial


@dataclass(frozen=True, eq=False)
class RestPose:
    skeleton: Skeleton
    axes: Array  # (bones, 3, 3): each bone's own axes in the armature


@dataclass(frozen=True, eq=False)
class Conversion:
    """new = before * old * after, for one joint."""

    before: Array
    after: Array

    def __call__(self, samples: Array) -> Array:
        before, after = quaternions.from_matrix(np.array([self.before, self.after]))
        return quaternions.multiply(quaternions.multiply(before, samples), after)


def conversions(source: RestPose, target: RestPose, pairs: dict[int, int], same_axes: bool) -> dict[int, Conversion]:
    """For each source bone in `pairs`.

    With `same_axes`, each bone's axes are fixed to the limb in the same way on both, as after Apply Pose as Rest Pose.
    Otherwise the rest poses are taken to differ by the least turn at each joint, and rolls may be anything.
    """
    overall = IDENTITY if same_axes else _overall_turn(source.skeleton, target.skeleton, pairs)
    carried: dict[int, Array] = {}  # what turns the source bone at rest onto the target bone at rest
    result = {}
    for bone in source.skeleton.order:
        above = next((b for b in source.skeleton.lineage(bone)[1:] if b in pairs), None)
        inherited = overall if above is None else carried[above]
        if bone in pairs:
            own = source.axes[bone]
            other = target.axes[pairs[bone]]
            carried[bone] = other @ own.T if same_axes else arc(inherited @ own[:, 1], other[:, 1]) @ inherited
            result[bone] = Conversion(other.T @ inherited @ own, own.T @ carried[bone].T @ other)
    return result


def mirrorings(rest: RestPose, pairs: dict[int, int]) -> dict[int, Conversion]:
    """For each bone in `pairs`, what gives its twin the mirror image of its rotation."""
    heads = (rest.skeleton.heads + rest.skeleton.tails) / 2
    across = np.array([heads[bone] - heads[twin] for bone, twin in pairs.items()])
    normal = np.linalg.eigh(across.T @ across)[1][:, -1]
    # A mirror is a half turn about its normal, negated, and the sign cancels around a rotation.
    half_turn = 2 * np.outer(normal, normal) - IDENTITY
    turns = {bone: rest.axes[twin].T @ half_turn @ rest.axes[bone] for bone, twin in pairs.items()}
    return {bone: Conversion(turn, inverse(turn)) for bone, turn in turns.items()}


def _overall_turn(source: Skeleton, target: Skeleton, pairs: dict[int, int]) -> Array:
    """The quarter turns about the axes that best lay one skeleton on the other: up and facing vary between files."""
    own = _centred(source.heads[list(pairs)])
    other = _centred(target.heads[list(pairs.values())])
    left, strengths, right = np.linalg.svd(other.T @ own)
    if strengths[1] < _COLLINEAR * strengths[0] or strengths[0] == 0:
        return IDENTITY
    turn = left @ np.diag([1.0, 1.0, np.linalg.det(left @ right)]) @ right
    snapped = np.round(turn)
    is_rotation = np.allclose(norm(snapped), 1) and np.linalg.det(snapped) > 0.5
    return np.asarray(snapped if is_rotation else unit(turn))


def _centred(points: Array) -> Array:
    return points - points.mean(0)
