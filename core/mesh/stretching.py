"""Stretching a mesh from one build of a creature to another, so that its vertices and faces stay what they were."""

from dataclasses import dataclass

import numpy as np

from ..algebra.rotations import apply, arc, inverse
from ..algebra.vectors import LEFT, UP, Array, cross, norm, reject, unit
from ..body.skeleton import Skeleton
from .skin import Skin

# Set by trial.
_LEAST_VERTICES = 8  # on a bone, to tell how thick its flesh is
_SIDEWAYS = 0.9  # a cosine: a bone that lies this near to X takes its axes from Z


@dataclass(frozen=True, eq=False)
class Stretch:
    """One affine map for each bone."""

    names: tuple[str, ...]
    linear: Array  # (bones, 3, 3)
    shift: Array  # (bones, 3)

    def moved(self, points: Array, weights: Array) -> Array:
        """`weights` is (points, bones), and each row sums to 1."""
        linear = (weights @ self.linear.reshape(-1, 9)).reshape(-1, 3, 3)
        return apply(linear, points) + weights @ self.shift


def stretch_between(old: Skeleton, new: Skeleton, skins: tuple[Skin, Skin] | None = None) -> Stretch:
    """For skeletons of the same bones. Across each bone it follows their skins, or else the overall size."""
    old_lengths = norm(old.tails - old.heads)
    new_lengths = norm(new.tails - new.heads)
    old_axes = _axes_of(old)
    new_axes = arc(old_axes[..., 1], unit(new.tails - new.heads)) @ old_axes
    scales = np.full((len(old), 3), np.median(new_lengths / old_lengths))
    if skins is not None:
        before = _thickness(old, old_axes, skins[0])
        after = _thickness(new, new_axes, skins[1])
        np.divide(after, before, out=scales, where=(before > 0) & (after > 0))
    scales[:, 1] = new_lengths / old_lengths
    linear = (new_axes * scales[:, None]) @ inverse(old_axes)
    return Stretch(old.names, linear, new.heads - apply(linear, old.heads))


def _axes_of(skeleton: Skeleton) -> Array:
    """(bones, 3, 3), with Y along each bone."""
    along = unit(skeleton.tails - skeleton.heads)
    is_sideways = np.abs(along @ LEFT)[:, None] > _SIDEWAYS
    across = unit(reject(np.where(is_sideways, UP, LEFT), along))
    return np.stack([across, along, cross(across, along)], axis=-1)


def _thickness(skeleton: Skeleton, axes: Array, skin: Skin) -> Array:
    """(bones, 3): how far the skin that each bone holds reaches along its axes, as an RMS; 0 where it has none."""
    owners = skin.bones[:, 0]
    local = apply(inverse(axes[owners]), skin.vertices - skeleton.heads[owners])
    counts = np.bincount(owners, minlength=len(skeleton))
    squares = np.stack([np.bincount(owners, column**2, len(skeleton)) for column in local.T], axis=1)
    reach = np.sqrt(squares / np.maximum(counts, 1)[:, None])
    return np.where(counts[:, None] >= _LEAST_VERTICES, reach, 0.0)
