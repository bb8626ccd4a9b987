"""4 by 4 matrices, and the translation, rotation and scale that an engine keeps of each."""

from dataclasses import dataclass

import numpy as np

from ..algebra.rotations import apply, inverse, without_scale
from ..algebra.vectors import Array

# Set by trial.
_SQUARE = 1e-5  # the cosine between two axes that still counts as a right angle
_EVEN = 10 * _SQUARE  # the spread of squared scales that still counts as none
_LEAST_SCALE = 1e-4  # a bone that is scaled to nothing must still have an inverse for its children


@dataclass(frozen=True, eq=False)
class Transforms:
    translations: Array  # (..., 3)
    rotations: Array  # (..., 3, 3)
    scales: Array  # (..., 3)

    @classmethod
    def nearest(cls, matrices: Array) -> "Transforms":
        """Any shear is lost."""
        linear = matrices[..., :3, :3]
        rotations = _nearest_rotations(linear)
        scales = (rotations * linear).sum(-2)
        scales = np.where(np.abs(scales) < _LEAST_SCALE, _LEAST_SCALE, scales)
        return cls(matrices[..., :3, 3], rotations, scales)

    @property
    def matrices(self) -> Array:
        return affine(self.rotations * self.scales[..., None, :], self.translations)


def affine(linear: Array, translation: Array | float = 0.0) -> Array:
    matrices = np.zeros((*linear.shape[:-2], 4, 4))
    matrices[..., :3, :3] = linear
    matrices[..., :3, 3] = translation
    matrices[..., 3, 3] = 1.0
    return matrices


def rigid(matrices: Array) -> Array:
    """Without scale, shear or mirroring."""
    return affine(_nearest_rotations(matrices[..., :3, :3]), matrices[..., :3, 3])


def undone(matrix: Array) -> Array:
    """The inverse, or the nearest thing to one where a scale is zero."""
    linear = np.linalg.pinv(matrix[..., :3, :3])
    return affine(linear, -apply(linear, matrix[..., :3, 3]))


def moved(matrices: Array, points: Array) -> Array:
    linear = matrices[..., :3, :3]
    turned = points @ linear.T if linear.ndim == 2 else apply(linear, points)
    return np.asarray(turned + matrices[..., :3, 3])


def uneven_part(matrix: Array) -> Array:
    """A rotation and scale such that what is left of `matrix` scales all ways alike. The identity if it does so."""
    linear = matrix[:3, :3]
    squared = linear @ linear.T
    squares, axes = np.linalg.eigh(squared)
    if squares[0] <= 0 or np.ptp(squares) < _EVEN * squares[-1]:
        return np.eye(4)
    if np.allclose(squared, np.diag(squared.diagonal()), atol=_SQUARE * squares[-1]):
        squares = squared.diagonal()
        axes = np.eye(3)
    scales = np.sqrt(squares)
    return affine(axes * np.linalg.det(axes) * scales / np.cbrt(scales.prod()))


def _nearest_rotations(linear: Array) -> Array:
    rotations = without_scale(linear)
    rotations[..., 0] *= np.where(np.linalg.det(rotations) < 0, -1.0, 1.0)[..., None]
    if np.abs(inverse(rotations) @ rotations - np.eye(3)).max() < _SQUARE:
        return rotations
    left, _, right = np.linalg.svd(rotations)
    left[..., 2] *= np.linalg.det(left @ right)[..., None]
    return np.asarray(left @ right)
