"""Choosing the few keys from which cubic curves give back all the rest."""

import numpy as np

from ..algebra.signals import hermite
from ..algebra.vectors import Array


def slopes_of(frames: Array, values: Array, cyclic: bool) -> Array:
    """Of (frames, components). A cycle has the same slope at both ends."""
    slopes = np.gradient(values, frames, axis=0)
    if cyclic:
        slopes[[0, -1]] = (slopes[0] + slopes[-1]) / 2
    return np.asarray(slopes)


def keys_to_keep(frames: Array, values: Array, slopes: Array, needed: Array, tolerance: float) -> Array:
    """Flags. The worst sample of each span that is out by more than `tolerance` is added, until none is."""
    kept = needed.copy()
    kept[[0, -1]] = True
    while True:
        keys = np.flatnonzero(kept)
        span = np.minimum(np.cumsum(kept) - 1, len(keys) - 2)
        left = keys[span]
        right = keys[span + 1]
        width = (frames[right] - frames[left])[:, None]
        share = (frames - frames[left])[:, None] / width
        fitted = hermite(share, values[left], values[right], slopes[left] * width, slopes[right] * width)
        errors = np.linalg.norm(fitted - values, axis=1)
        worst = (errors == np.maximum.reduceat(errors, keys[:-1])[span]) & (errors > tolerance) & ~kept
        if not worst.any():
            return kept
        kept |= worst
