"""Putting planned footprints on uneven ground, clear of its edges."""

import numpy as np

from ...algebra.headings import forward
from ...algebra.vectors import UP, Array, dot, norm, unit
from ...body.body import Body
from ...body.limbs import Leg
from ...errors import NoGroundError
from ...world.surfaces import HEADROOM, Surface
from .laws import longest_steps

_TRIES = 7  # places tried on each side of the planned one
_FARTHEST = 0.22  # of the longest step
_LEG_ROOM = 0.3  # hip heights
_STEEPEST_SOLE = np.radians(40.0)


def footholds_on(
    ground: Surface, body: Body, leg: Leg, points: Array, headings: Array, times: Array, used: Array
) -> tuple[Array, Array]:
    """The nearest even spot to each point along its heading, and the normal there. `used` flags those in the clip."""
    height = body.hip_height
    spacing = _FARTHEST * longest_steps(body)[body.legs.index(leg)] / _TRIES
    sole = float(norm((leg.contact - body.heel(leg))[:2]))
    behind, side = int(np.ceil(min(sole / spacing, 12))) + 1, int(np.ceil(min(_LEG_ROOM * height / spacing, 12)))
    reach = max(behind, side)
    aheads = np.arange(-_TRIES - reach, _TRIES + reach + 1) * spacing
    probes = points[:, None] + aheads[:, None] * forward(headings)[:, None]
    heights, normals = ground.below(probes.reshape(-1, 3), HEADROOM * height)
    probes[..., 2], normals = heights.reshape(probes.shape[:2]), normals.reshape(probes.shape)

    windows = np.moveaxis(np.lib.stride_tricks.sliding_window_view(probes, 2 * reach + 1, axis=1), -1, -2)
    spots, tilts = probes[:, reach:-reach], normals[:, reach:-reach]
    off_plane, distances = dot(windows - spots[:, :, None], tilts[:, :, None]), np.arange(-reach, reach + 1) * spacing
    # The sole needs even ground, and the leg above it needs room to lean either way.
    unevenness = np.nan_to_num(np.abs(off_plane[..., reach - behind : reach + 2]), nan=height).max(-1)
    crowding = np.nan_to_num(off_plane - 0.6 * np.abs(distances)).max(-1)
    cost = (
        unevenness
        + 0.6 * crowding
        + height * (tilts[..., 2] < np.cos(_STEEPEST_SOLE))
        + 0.08 * np.abs(aheads[reach:-reach])
    )
    cost = np.where(np.isnan(spots[..., 2]), np.inf, cost)
    best = np.arange(len(points)), np.argmin(cost, axis=1)
    missing = np.isinf(cost[best])
    if (missing & used).any():
        raise NoGroundError(max(float(times[missing & used][0]), 0.0), f"the {leg.name} foot")

    # In a hollow, the sole tips forward until the heel is clear.
    lengths = (behind - np.arange(behind)) * spacing
    rise = np.maximum(np.nan_to_num(off_plane[best][:, reach - behind : reach] / lengths).max(-1), 0.0)
    tilts = unit(tilts[best] + np.minimum(rise, 0.6)[:, None] * forward(headings))
    tilts = np.where((missing | (tilts[:, 2] < np.cos(1.2 * _STEEPEST_SOLE)))[:, None], UP, tilts)
    return np.where(missing[:, None], points, spots[best]), tilts
