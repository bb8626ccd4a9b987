"""Finding where feet can go on uneven ground: one footprint after another, or a whole body's at once."""

from dataclasses import dataclass, replace

import numpy as np

from ..algebra.headings import bearing, forward
from ..algebra.rotations import IDENTITY, apply, arc, attitude
from ..algebra.vectors import FORWARD, UP, Array, dot, norm, unit
from ..body.body import Body
from ..body.limbs import Leg
from ..motion.way import Place
from ..world.surfaces import HEADROOM, Surface

# All set by trial, on the tests' slopes, stairs and hills.
_TRIES = 7  # places tried on each side of the planned one
_FARTHEST = 0.22  # of the longest step
_MOST_PROBES = 12  # under a sole, or to each side of a leg
_LEG_ROOM = 0.3  # hip heights
_LEG_SLANT = 0.56  # the slope above which ground near a foot is in its leg's way
_STEEPEST_SOLE = np.radians(40.0)
_STEEPEST_TIPPED_SOLE = np.radians(48.0)
_MOST_TIPPING = 0.6  # as a slope
# Each over the cost of as much unevenness.
_CROWDING_COST = 0.6
_DETOUR_COST = 0.08

_PLANE_FITS = 3
_STAND_HEADROOM = 2.0  # hip heights
_ROUGHEST_STAND = 0.6  # hip heights, from the plane to any foot
_LEAST_UPRIGHT = 0.75  # the cosine of the plane's tilt

_ORIGIN = np.zeros(3)


@dataclass(frozen=True, eq=False)
class Footholds:
    points: Array  # (n, 3)
    normals: Array
    missing: Array  # flags: there is no ground near, so the point is as planned


@dataclass(frozen=True, eq=False)
class Stand:
    """The rest pose, somewhere on the ground."""

    rotation: Array
    origin: Array
    tips: Array  # (legs, 3)

    @classmethod
    def of(cls, body: Body, rotation: Array = IDENTITY, origin: Array = _ORIGIN) -> "Stand":
        return cls(rotation, origin, origin + apply(rotation, np.array([leg.contact for leg in body.legs])))

    @property
    def heading(self) -> float:
        return bearing(self.rotation @ FORWARD)

    @property
    def up(self) -> Array:
        return self.rotation[:, 2]

    @property
    def place(self) -> Place:
        return Place(self.rotation, self.origin, self.heading)


def footholds_on(
    surface: Surface, body: Body, leg: Leg, points: Array, headings: Array, longest_step: float
) -> Footholds:
    """The nearest even spot to each point along its heading, clear of edges."""
    height = body.hip_height
    spacing = _FARTHEST * longest_step / _TRIES
    sole = float(norm((leg.contact - body.heel(leg))[:2]))
    behind = int(np.ceil(min(sole / spacing, _MOST_PROBES))) + 1
    reach = max(behind, int(np.ceil(min(_LEG_ROOM * height / spacing, _MOST_PROBES))))
    aheads = np.arange(-_TRIES - reach, _TRIES + reach + 1) * spacing
    probes = points[:, None] + aheads[:, None] * forward(headings)[:, None]
    heights, normals = surface.below(probes.reshape(-1, 3), HEADROOM * height)
    probes[..., 2] = heights.reshape(probes.shape[:2])

    spots = probes[:, reach:-reach]
    tilts = normals.reshape(probes.shape)[:, reach:-reach]
    windows = np.moveaxis(np.lib.stride_tricks.sliding_window_view(probes, 2 * reach + 1, axis=1), -1, -2)
    off_plane = dot(windows - spots[:, :, None], tilts[:, :, None])
    distances = np.abs(np.arange(-reach, reach + 1) * spacing)
    # The sole needs even ground, and the leg above it needs room to lean either way.
    unevenness = np.nan_to_num(np.abs(off_plane[..., reach - behind : reach + 2]), nan=height).max(-1)
    crowding = np.nan_to_num(off_plane - _LEG_SLANT * distances).max(-1)
    steepness = height * (tilts[..., 2] < np.cos(_STEEPEST_SOLE))
    cost = unevenness + _CROWDING_COST * crowding + steepness + _DETOUR_COST * np.abs(aheads[reach:-reach])
    cost = np.where(np.isnan(spots[..., 2]), np.inf, cost)
    best = (np.arange(len(points)), np.argmin(cost, axis=1))
    missing = np.isinf(cost[best])

    # In a hollow, the sole tips forward until the heel is clear.
    lengths = (behind - np.arange(behind)) * spacing
    rise = np.nan_to_num(off_plane[best][:, reach - behind : reach] / lengths).max(-1)
    tipped = unit(tilts[best] + np.clip(rise, 0.0, _MOST_TIPPING)[:, None] * forward(headings))
    is_flat = missing | (tipped[:, 2] < np.cos(_STEEPEST_TIPPED_SOLE))
    return Footholds(np.where(missing[:, None], points, spots[best]), np.where(is_flat[:, None], UP, tipped), missing)


def stand_on(surface: Surface, body: Body, origin: Array, heading: float) -> Stand | None:
    """On the plane that best fits the ground under the legs, or None where that is missing or too uneven."""
    rotation = attitude(heading)
    if surface.is_floor:
        return Stand.of(body, rotation, origin)
    height = body.hip_height
    rest = np.concatenate([body.joints(leg) for leg in body.legs])
    for _ in range(_PLANE_FITS):
        offsets = apply(rotation, rest) * [1.0, 1.0, 0.0]
        floor = surface.below(origin + offsets, _STAND_HEADROOM * height)[0]
        if np.isnan(floor).any():
            return None
        plane = np.linalg.lstsq(offsets + UP, floor, rcond=None)[0]
        rotation = arc(UP, unit(np.append(-plane[:2], 1.0))) @ attitude(heading)
        origin = np.append(origin[:2], plane[2])
    stand = Stand.of(body, rotation, origin)
    tips = np.column_stack([stand.tips[:, :2], surface.below(stand.tips, HEADROOM * height)[0]])
    is_even = np.abs(dot(tips - origin, stand.up)).max() < _ROUGHEST_STAND * height
    return replace(stand, tips=tips) if is_even and stand.up[2] >= _LEAST_UPRIGHT else None
