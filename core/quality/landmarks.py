"""The feet and the back of a standing animal, found on its skin, so that a wrong body mapping cannot hide them."""

from dataclasses import dataclass

import numpy as np

from ..algebra.vectors import Array, norm
from ..body.body import Body

_TOP = 90  # the percentile of heights that is the top of some skin: it leaves out ears, antlers and a raised tail

# Shares of the top's height. These define the measures, so they are not for tuning.
_SOLE = 0.05  # skin that is lower belongs to a foot
_CELL = 0.02  # soles are gathered in squares this wide
_JOINED = 6  # cells: soles that are nearer are one foot
_UPPER = 0.55  # skin that is higher belongs to the back
# How far before and behind a foot the back is taken: the greater of these shares.
_OF_WHEELBASE = 0.15
_OF_LENGTH = 0.1

MANY_LEGS = 10  # more stand so close that only the bones can tell their feet apart, under a back that ripples


@dataclass(frozen=True, eq=False)
class Landmarks:
    feet: list[Array]  # the vertices of each
    backs: list[Array]  # those over the foremost and the hindmost foot
    back_height: float  # the lower of the two

    @classmethod
    def of(cls, points: Array, body: Body) -> "Landmarks | None":
        """`points` are at rest, with the lowest at a height of 0. None if they have no height to speak of."""
        top = float(np.percentile(points[:, 2], _TOP))
        if not top > 0:
            return None
        across = _mirrored_axis(points)
        offsets = points[:, across] - np.median(points[:, across])
        is_sole = points[:, 2] < _SOLE * top
        soles = [np.flatnonzero(is_sole & (side * offsets > 0)) for side in (1, -1)]
        feet = [sole[patch] for sole in soles for patch in _patches(points[sole, :2] / (_CELL * top))]
        if not feet:
            return None
        along = points[:, 1 - across]
        stations = [along[foot].mean() for foot in feet]
        reach = max(_OF_WHEELBASE * np.ptp(stations), _OF_LENGTH * np.ptp(along))
        backs = [_back(points, np.abs(along - station) < reach) for station in (min(stations), max(stations))]
        if not all(map(len, backs)):
            return None
        if len(body.legs) > MANY_LEGS:
            feet = _by_leg(points, np.concatenate(feet), body)
        return cls(feet, backs, min(float(np.percentile(points[back, 2], _TOP)) for back in backs))


def _mirrored_axis(points: Array) -> int:
    """X or Y: the one along which the vertices are spread most alike from either end."""
    spreads = [np.sort(points[:, axis]) for axis in (0, 1)]
    return int(np.var(spreads[1] + np.flip(spreads[1])) < np.var(spreads[0] + np.flip(spreads[0])))


def _patches(places: Array) -> list[Array]:
    """The indices of each group of neighbouring places, which are given in cells."""
    cells, owners = np.unique(np.round(places) @ [1, 1j], return_inverse=True)
    unclaimed = np.ones(len(cells), dtype=bool)
    patches = []
    while unclaimed.any():
        before = unclaimed.copy()
        front = np.flatnonzero(unclaimed)[:1]
        while len(front):
            unclaimed[front] = False
            others = np.flatnonzero(unclaimed)
            front = others[(np.abs(cells[others, None] - cells[front]) < _JOINED).any(1)]
        patches.append(np.flatnonzero((before & ~unclaimed)[owners]))
    return patches


def _back(points: Array, in_slice: Array) -> Array:
    vertices = np.flatnonzero(in_slice)
    heights = points[vertices, 2]
    return vertices[heights > _UPPER * np.percentile(heights, _TOP)] if len(vertices) else vertices


def _by_leg(points: Array, soles: Array, body: Body) -> list[Array]:
    nearest = norm(points[soles, None] - np.array([leg.contact for leg in body.legs])).argmin(1)
    return [soles[nearest == leg] for leg in np.unique(nearest)]
