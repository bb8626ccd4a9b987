"""The animal's midplane."""

import numpy as np

from ..algebra.vectors import UP, Array, cross, norm, unit
from ..joints.names import twins as twins_by_name
from .survey import Survey

_MATCH = 0.035  # of the skeleton's size
_MOST_CANDIDATES = 80


def midplane(survey: Survey) -> tuple[Array, Array]:
    """A level unit normal, and a point on the plane: the upright mirror under which most joints have a twin."""
    points = np.unique(survey.heads.round(9), axis=0)
    points, tolerance = points[:: len(points) // 400 + 1], _MATCH * survey.size
    first, second = np.triu_indices(len(points), 1)
    spans = points[first] - points[second]
    level = np.flatnonzero((np.abs(spans[:, 2]) < tolerance) & (norm(spans[:, :2]) > 0.5 * tolerance))
    level = level[np.argsort(np.abs(spans[level, 2]) / norm(spans[level]), kind="stable")]
    level = np.concatenate([level[: _MOST_CANDIDATES // 2], level[:: len(level) // _MOST_CANDIDATES + 1]])
    best, most = None, 0.35 * len(points)
    for pair in level:
        normal, centre = unit(spans[pair] * [1, 1, 0]), (points[first[pair]] + points[second[pair]]) / 2
        twins, gaps = _twins(points, normal, centre)
        # Bones that lie in a plane are their own twins, so a flat T-pose would match the mirror through it.
        score = np.maximum(1 - gaps / tolerance, 0.0) @ np.where(twins == np.arange(len(points)), 0.4, 1.0)
        if score > most:
            best, most = (normal, centre), score
    if best is None:
        return _without_mirror(survey)
    twins, gaps = _twins(points, *best)
    across = (points - points[twins])[gaps < tolerance]
    normal = unit((across * np.sign(across @ best[0])[:, None]).sum(0) * [1, 1, 0] + 1e-12 * best[0])
    # A rig that faces along an axis, give or take an artist's hand, faces exactly along it.
    normal = np.round(normal) if np.abs(normal).max() > np.cos(np.radians(2.0)) else normal
    return normal, np.median((points + points[twins])[gaps < tolerance] / 2, axis=0)


def _without_mirror(survey: Survey) -> tuple[Array, Array]:
    """For a pose caught in mid-stride: across the bones named left and right, or else where it is narrowest."""
    pairs, heads = twins_by_name(survey.skeleton.names), survey.heads
    tops = [bone for bone in pairs if survey.skeleton.parents[bone] not in pairs]
    spans = heads[tops] - heads[[pairs[bone] for bone in tops]]
    if np.abs(spans[:, :2]).max(initial=0.0) > 0.02 * survey.size:
        return np.append(np.linalg.eigh(spans[:, :2].T @ spans[:, :2])[1][:, -1], 0.0), heads[tops].mean(0)
    flat = (heads - heads.mean(0))[:, :2]
    return np.append(np.linalg.eigh(flat.T @ flat)[1][:, 0], 0.0), np.median(heads, axis=0)


def facing_turn(left: Array) -> Array:
    """From the world's axes to those of a body whose left is `left`."""
    return np.array([left, cross(UP, left), UP])


def _twins(points: Array, normal: Array, centre: Array) -> tuple[Array, Array]:
    images = points - 2 * np.outer((points - centre) @ normal, normal)
    distances = norm(images[:, None] - points)
    return distances.argmin(1), distances.min(1)
