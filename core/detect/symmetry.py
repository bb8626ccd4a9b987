"""The animal's midplane."""

from typing import NamedTuple

import numpy as np

from ..algebra.vectors import LEFT, UP, Array, cross, norm, unit
from ..joints.names import twins as twins_by_name
from .survey import Survey

# Set by trial.
_MATCH = 0.035  # of the skeleton's size, between a joint and its twin's mirror image
_LEAST_WIDTH = 0.02  # of the skeleton's size, between bones that are named left and right
_MOST_POINTS = 400
_MOST_CANDIDATES = 80
_LEAST_MATCHED = 0.35  # of the joints
_OWN_TWIN = 0.4  # what a joint on the plane counts for; at 1, a flat T-pose would match the mirror through it
_UNLIKE_TWIN = 0.4  # and one whose twin is at another depth in the hierarchy, as a fore foot's and a hind foot's are
_SNAP = np.radians(2.0)  # a rig that faces along an axis, give or take an artist's hand, faces exactly along it


class Plane(NamedTuple):
    normal: Array  # level, and of unit length
    centre: Array


def midplane(survey: Survey) -> Plane:
    """The upright mirror under which most joints have a twin."""
    order = np.array(survey.skeleton.order)
    bones = order[np.unique(survey.heads[order].round(9), axis=0, return_index=True)[1]]
    bones = bones[:: len(bones) // _MOST_POINTS + 1]
    points = survey.heads[bones]
    depths = np.array([len(survey.skeleton.lineage(bone)) for bone in bones])
    tolerance = _MATCH * survey.size
    best = None
    most = _LEAST_MATCHED * len(points)
    for plane in _candidates(points, tolerance):
        twins, gaps = _twins(points, plane)
        worth = np.where(depths == depths[twins], 1.0, _UNLIKE_TWIN)
        score = np.maximum(1 - gaps / tolerance, 0.0) @ np.where(twins == np.arange(len(points)), _OWN_TWIN, worth)
        if score > most:
            best = plane
            most = score
    return _without_mirror(survey) if best is None else _refined(points, _refined(points, best, tolerance), tolerance)


def mirror_score(survey: Survey) -> float:
    """The share of the joints that have a twin across x = 0."""
    points = survey.heads[:: len(survey.heads) // _MOST_POINTS + 1]
    _, gaps = _twins(points, Plane(LEFT, np.zeros(3)))
    return float(np.maximum(1 - gaps / (_MATCH * survey.size), 0.0).mean())


def snapped(direction: Array) -> Array:
    return np.round(direction) if np.abs(direction).max() > np.cos(_SNAP) else direction


def facing_turn(left: Array) -> Array:
    """From the world's axes to those of a body whose left is `left`."""
    return np.array([left, cross(UP, left), UP])


def _candidates(points: Array, tolerance: float) -> list[Plane]:
    """Midway between two joints at one level: the most level pairs and a spread of others. And the whole's axes."""
    first, second = np.triu_indices(len(points), 1)
    spans = points[first] - points[second]
    level = np.flatnonzero((np.abs(spans[:, 2]) < tolerance) & (norm(spans[:, :2]) > 0.5 * tolerance))
    level = level[np.argsort(np.abs(spans[level, 2]) / norm(spans[level]), kind="stable")]
    chosen = np.concatenate([level[: _MOST_CANDIDATES // 2], level[:: len(level) // _MOST_CANDIDATES + 1]])
    planes = [Plane(unit(spans[pair] * [1, 1, 0]), (points[first[pair]] + points[second[pair]]) / 2) for pair in chosen]
    centre = points.mean(0)
    return planes + [Plane(normal, centre) for normal in _level_axes(points - centre)]


def _refined(points: Array, plane: Plane, tolerance: float) -> Plane:
    """Fitted to all the twins that it matches."""
    twins, gaps = _twins(points, plane)
    matched = gaps < tolerance
    if not matched.any():
        return plane
    spans = (points - points[twins])[matched]
    sums = (points + points[twins])[matched]
    # Least squares: twins lie across the plane from each other, and their midpoints in it.
    along = (sums - sums.mean(0))[:, :2]
    _, axes = np.linalg.eigh(along.T @ along - spans[:, :2].T @ spans[:, :2])
    normal = np.append(axes[:, 0], 0.0) * np.copysign(1.0, axes[:, 0] @ plane.normal[:2])
    return Plane(snapped(normal), np.median(sums / 2, axis=0))


def _without_mirror(survey: Survey) -> Plane:
    """For a pose caught in mid-stride: across the bones named left and right, or else where it is narrowest."""
    twins = twins_by_name(survey.skeleton.names)
    heads = survey.heads
    tops = [bone for bone in twins if survey.skeleton.parents[bone] not in twins]
    spans = heads[tops] - heads[[twins[bone] for bone in tops]]
    if np.abs(spans[:, :2]).max(initial=0.0) > _LEAST_WIDTH * survey.size:
        return Plane(_level_axes(spans)[-1], heads[tops].mean(0))
    return Plane(_level_axes(heads - heads.mean(0))[0], np.median(heads, axis=0))


def _level_axes(offsets: Array) -> list[Array]:
    """The directions in which they spread least and most, seen from above."""
    flat = offsets[:, :2]
    _, axes = np.linalg.eigh(flat.T @ flat)
    return [np.append(axis, 0.0) for axis in axes.T]


def _twins(points: Array, plane: Plane) -> tuple[Array, Array]:
    """The point nearest to each one's mirror image, and how far off it is."""
    images = points - 2 * np.outer((points - plane.centre) @ plane.normal, plane.normal)
    distances = norm(images[:, None] - points)
    return distances.argmin(1), distances.min(1)
