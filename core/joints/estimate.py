"""Joint types and limits from recorded rotations, after Engell-Nørregård and Erleben.

A hinge's quaternions lie on one great circle, whatever their signs and whatever its offset from the rest pose. So the
two leading eigenvectors of their second moment span that circle, and the other two measure how far it strays.
"""

import numpy as np

from ..algebra import euler, quaternions
from ..algebra.rotations import inverse
from ..algebra.vectors import Array, norm
from ..settings import Setting
from .intervals import covering_interval, is_unlimited
from .joint import Joint

ESTIMATE = (
    Setting("margin", "Room added at each end of a range that moves", 0.0, unit="°", low=0, high=90),
    Setting("hinge_tolerance", "How far a hinge may stray from its axis, as RMS", 2.0, unit="°", low=0.01, high=30),
    Setting("symmetric", "Give left and right the same limits, mirrored", False, "switch"),
    Setting("clean", "Skip a leading T-pose and isolated glitches", True, "switch"),
    Setting("ik_limits", "Also write the bones' IK limits and locks", True, "switch"),
)
_STILL = np.radians(1.0)  # RMS
_LEAST_RANGE = np.radians(15.0)  # to judge a joint by
_SLACK = np.radians(0.005)  # for single precision
_FEW = 200  # samples, from which the Euler order is chosen
_SAME_VOLUME = 1e-3  # of two boxes; the first order is taken, so that rounding does not choose
_TIE = 2e-3  # between Blender's two Euler solutions
_DIRECTIONS = np.array([[x, y, z] for x in (-1, 0, 1) for y in (-1, 0, 1) for z in (-1, 0, 1) if x or y or z], float)


def estimate(samples: Array, margin: float = 0.0, hinge_tolerance: float = np.radians(2.0)) -> list[Joint]:
    """One joint for each column of (samples, bones, 4) unit quaternions."""
    by_bone = np.moveaxis(samples, 0, 1)
    basis = np.linalg.eigh(inverse(by_bone) @ by_bone)[1][..., ::-1]
    parts = np.moveaxis(by_bone @ basis, 1, 0)
    parts = parts * np.where(parts[..., :1] < 0, -1.0, 1.0)
    along = 2 * np.arctan2(parts[..., 1], parts[..., 0])
    spreads = np.sqrt(np.mean(np.dstack([along, 2 * np.arcsin(np.clip(parts[..., 2:], -1, 1))]) ** 2, axis=0))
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
        axis, swing = (axes[bone], swings[bone] + [-margin, margin]) if kind == "hinge" else (None, None)
        poses = samples[sorted(set(edges[bone].tolist())), bone]
        joints.append(Joint(kind, dof, orders[bone], widened, poses, axis, swing, figures=figures))
    return joints


def _classify(spread: Array, swing: float, hinge_tolerance: float) -> tuple[str, int, str | None]:
    """The type, the degrees of freedom, and any reason to doubt them."""
    astray = float(norm(spread[1:]))
    if norm(spread) < _STILL:
        return "fixed", 0, "it did not move" if norm(spread) < 0.01 * _STILL else "it barely moved"
    little = "it moved too little to judge" if swing < _LEAST_RANGE else None
    if astray < min(hinge_tolerance, spread[0] / 3):
        return "hinge", 1, little
    nearly = "it kept nearly to one axis; more varied clips would tell" if astray < spread[0] / 4 else None
    return "ball", 3 if spread[2] > min(hinge_tolerance / 4, spread[1] / 4) else 2, little or nearly


def _tightest_limits(matrices: Array, extremes: Array) -> tuple[list[str], Array, Array]:
    """For each bone: the Euler order with the smallest box, that box, and the samples that touch it."""
    bones, few = np.arange(matrices.shape[1]), matrices
    if len(matrices) > _FEW:
        few = np.concatenate([matrices[:: len(matrices) // _FEW], matrices[extremes.T, bones]])
    widths = np.diff([_box(few, order)[1] for order in euler.ORDERS], axis=-1)[..., 0]
    volumes = np.prod(widths + _STILL, axis=-1)
    best = np.argmax(volumes <= (1 + _SAME_VOLUME) * volumes.min(0), axis=0)
    angles, limits = np.empty(matrices.shape[:-1]), np.empty((len(bones), 3, 2))
    for index in np.unique(best):
        angles[:, best == index], limits[best == index] = _box(matrices[:, best == index], euler.ORDERS[index])
    offsets = euler.wrap(angles - limits.mean(-1))
    return [euler.ORDERS[index] for index in best], limits, np.concatenate([offsets.argmin(0), offsets.argmax(0)], 1)


def _box(matrices: Array, order: str) -> tuple[Array, Array]:
    """The angles that Blender reads from each sample, and the intervals that hold them."""
    near, far = euler.solutions(matrices, order)
    lead = ((np.abs(far) - np.abs(near)) @ np.ones(3))[..., None]
    angles = np.where(lead < -_TIE, far, near)
    # Where the two solutions tie, rounding decides which Blender takes, so both must be allowed.
    tied = np.abs(lead) <= _TIE
    return angles, covering_interval(np.concatenate([angles, np.where(tied, far, angles)]) if tied.any() else angles)
