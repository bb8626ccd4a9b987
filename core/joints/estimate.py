"""Joint types and limits from recorded rotations, after Engell-Nørregård and Erleben.

A hinge's quaternions lie on one great circle, whatever their signs and whatever its offset from the rest pose. So the
two leading eigenvectors of their second moment span that circle, and the other two measure how far it strays.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..algebra import euler, quaternions
from ..algebra.rotations import inverse
from ..algebra.vectors import Array, norm
from ..settings import Settings, setting
from .intervals import covering_interval, is_unlimited
from .joint import Joint


@dataclass(frozen=True)
class EstimateSettings(Settings):
    margin: float = setting("Room added at each end of a range that moves", 0.0, unit="°", low=0, high=90)
    hinge_tolerance: float = setting(
        "How far a hinge may stray from its axis, as RMS", 2.0, unit="°", low=0.01, high=30
    )
    symmetric: bool = setting("Give left and right the same limits, mirrored", False, "switch")
    clean: bool = setting("Skip a leading T-pose and isolated glitches", True, "switch")
    ik_limits: bool = setting("Also write the bones' IK limits and locks", True, "switch")


ESTIMATE = EstimateSettings.declared()
_USUAL_TOLERANCE = np.radians(EstimateSettings.hinge_tolerance)

# Set by trial.
_STILL = np.radians(1.0)  # RMS
_FROZEN = 0.01 * _STILL
_LEAST_RANGE = np.radians(15.0)  # to judge a joint by
_HINGE_RATIO = 3  # a hinge's spread about its axis is at least this many times that away from it
_NEAR_HINGE_RATIO = 4  # likewise, for a ball that may be a hinge
_THIRD_AXIS_RATIO = 4  # a third axis counts unless the second, and the tolerance, are both this many times its spread
_SLACK = np.radians(0.005)  # for single precision
_FEW = 200  # samples, from which the Euler order is chosen
_SAME_VOLUME = 1e-3  # of two boxes; the first order is taken, so that rounding does not choose
_TIE = 2e-3  # radians, between Blender's two Euler solutions

_DIRECTIONS = np.array([corner for corner in product((-1, 0, 1), repeat=3) if any(corner)], float)


def estimate(samples: Array, margin: float = 0.0, hinge_tolerance: float = _USUAL_TOLERANCE) -> list[Joint]:
    """One joint for each column of (samples, bones, 4) unit quaternions."""
    by_bone = np.moveaxis(samples, 0, 1)
    basis = np.linalg.eigh(inverse(by_bone) @ by_bone)[1][..., ::-1]
    parts = np.moveaxis(by_bone @ basis, 1, 0)
    parts = parts * np.where(parts[..., :1] < 0, -1.0, 1.0)
    along = 2 * np.arctan2(parts[..., 1], parts[..., 0])
    across = 2 * np.arcsin(np.clip(parts[..., 2:], -1, 1))
    spreads = np.sqrt(np.mean(np.dstack([along, across]) ** 2, axis=0))
    axes = quaternions.multiply(quaternions.conjugate(basis[..., 0]), basis[..., 1])[:, 1:]
    flips = np.sign(np.take_along_axis(axes, np.abs(axes).argmax(1)[:, None], axis=1))
    axes = axes * flips
    # Measured from the point of the circle that is nearest to the rest pose.
    swings = covering_interval((along - 2 * np.arctan2(basis[:, 0, 1], basis[:, 0, 0])) * flips[:, 0])

    matrices = quaternions.to_matrix(samples)
    extremes = np.argmax(_DIRECTIONS @ np.moveaxis(parts[..., 1:], 0, -1), axis=-1)
    orders, limits, edges = _tightest_limits(matrices, extremes)
    zyz = np.round(np.degrees(covering_interval(euler.zyz(matrices))), 3).tolist()
    edges = np.concatenate([edges, extremes], axis=1)
    joints = []
    for bone, spread in enumerate(spreads):
        kind, dof, doubt = _classify(spread, float(swings[bone, 1] - swings[bone, 0]), hinge_tolerance)
        moving = (limits[bone, :, 1] - limits[bone, :, 0] > 2 * _STILL) & (kind != "fixed")
        widened = limits[bone] + np.outer(_SLACK + margin * moving, [-1.0, 1.0])
        widened[is_unlimited(widened)] = -np.pi, np.pi
        figures = {"spread": np.round(np.degrees(spread), 3).tolist(), "zyz": zyz[bone], "doubt": doubt}
        axis = axes[bone] if kind == "hinge" else None
        swing = swings[bone] + [-margin, margin] if kind == "hinge" else None
        poses = samples[sorted(set(edges[bone].tolist())), bone]
        joints.append(Joint(kind, dof, orders[bone], widened, poses, axis, swing, figures=figures))
    return joints


def _classify(spread: Array, swing: float, hinge_tolerance: float) -> tuple[str, int, str | None]:
    """The type, the degrees of freedom, and any reason to doubt them."""
    astray = float(norm(spread[1:]))
    if norm(spread) < _STILL:
        return "fixed", 0, "it did not move" if norm(spread) < _FROZEN else "it barely moved"
    little = "it moved too little to judge" if swing < _LEAST_RANGE else None
    if astray < min(hinge_tolerance, spread[0] / _HINGE_RATIO):
        return "hinge", 1, little
    dof = 3 if spread[2] > min(hinge_tolerance, spread[1]) / _THIRD_AXIS_RATIO else 2
    if little is None and astray < spread[0] / _NEAR_HINGE_RATIO:
        return "ball", dof, "it kept nearly to one axis; more varied clips would tell"
    return "ball", dof, little


def _tightest_limits(matrices: Array, extremes: Array) -> tuple[list[str], Array, Array]:
    """For each bone: the Euler order with the smallest box, that box, and the samples that touch it."""
    bones = np.arange(matrices.shape[1])
    few = matrices
    if len(matrices) > _FEW:
        few = np.concatenate([matrices[:: len(matrices) // _FEW], matrices[extremes.T, bones]])
    widths = np.diff([_box(few, order)[1] for order in euler.ORDERS], axis=-1)[..., 0]
    volumes = np.prod(widths + _STILL, axis=-1)
    best = np.argmax(volumes <= (1 + _SAME_VOLUME) * volumes.min(0), axis=0)
    angles = np.empty(matrices.shape[:-1])
    limits = np.empty((len(bones), 3, 2))
    for index in np.unique(best):
        angles[:, best == index], limits[best == index] = _box(matrices[:, best == index], euler.ORDERS[index])
    offsets = euler.wrap(angles - limits.mean(-1))
    touching = np.concatenate([offsets.argmin(0), offsets.argmax(0)], axis=1)
    return [euler.ORDERS[index] for index in best], limits, touching


def _box(matrices: Array, order: str) -> tuple[Array, Array]:
    """The angles that Blender reads from each sample, and the intervals that hold them."""
    near, far = euler.solutions(matrices, order)
    lead = ((np.abs(far) - np.abs(near)) @ np.ones(3))[..., None]
    angles = np.where(lead < -_TIE, far, near)
    # Where the two solutions tie, rounding decides which Blender takes, so both must be allowed.
    tied = np.abs(lead) <= _TIE
    allowed = np.concatenate([angles, np.where(tied, far, angles)]) if tied.any() else angles
    return angles, covering_interval(allowed)
