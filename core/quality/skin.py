"""The measures that are taken on a creature's deformed skin."""

from functools import cached_property

import numpy as np

from ..algebra.vectors import Array, dot
from ..body.body import Body
from ..world.surfaces import Level, Surface
from .measures import SKIN_BELOW_GROUND

# Set by trial. Lengths are shares of the body's size.
_PATCH = 0.1  # the width of the patches of skin under which the ground is first looked up
_NEAR_GROUND = 0.01  # a vertex that is this close to the plane under its patch is looked up itself
_HEADROOM = 0.15  # ground that is further above a vertex is a roof over it, if there is ground beneath too
_GIRDLE_REACH = 0.25  # before and behind a leg: the skin there is the back
_SOLE_GAP = 0.05  # skin that stops no further above the bones' ground than this is standing
_BACK_PERCENTILE = 70  # of the skin above the hip or shoulder joints: it leaves out a mane or a raised tail
_COMPASS = np.array([[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, -1.0, 0.0]])


class RestSkin:
    """A creature's vertices at rest, in body space. Its measures take the same vertices in any pose."""

    def __init__(self, body: Body, points: Array) -> None:
        self._body = body
        self._points = points

    @cached_property
    def back_height(self) -> float:
        """Over the hind legs or the forelegs, whichever is lower. With no skin there, the hip height.

        With no legs, it is as high as the body is thick.
        """
        body = self._body
        if not body.legs:
            return float(np.ptp(self._points[:, 2])) or body.size
        heights = []
        for leg in (body.legs[0], body.legs[-1]):
            hip = body.skeleton.heads[leg.bones[0]]
            upper = self._points[self._points[:, 2] > hip[2]]
            # A sprawled leg stands far ahead of its hip, or far behind.
            slabs = [upper[np.abs(upper[:, 1] - y) < _GIRDLE_REACH * body.hip_height] for y in (hip[1], leg.contact[1])]
            backs = [np.percentile(slab[:, 2], _BACK_PERCENTILE) for slab in slabs if len(slab)]
            heights.append(min(backs, default=body.hip_height))
        return float(min(heights))

    @cached_property
    def sole_height(self) -> float:
        """Where bones poke out of the soles, the creature's floor is that much above theirs."""
        lowest = float(self._points[:, 2].min())
        return lowest if 0 < lowest < _SOLE_GAP * self._body.size else 0.0

    def sink(self, points: Array, ground: Surface) -> float:
        """How deep the deepest of `points` is under the ground, as a percentage of the back's height."""
        if isinstance(ground, Level):
            depth = ground.height + self.sole_height - points[:, 2].min(initial=np.inf)
        else:
            depth = self._depth_in(ground, points) if np.isfinite(points).all() else np.nan
        return float(depth * 100 / self.back_height)

    def _depth_in(self, ground: Surface, points: Array) -> float:
        near = points[self._may_touch(ground, points)]
        depths = self._depths(ground, near)
        # A toe that brushes the face of a step is not as deep as the step is tall.
        aside = SKIN_BELOW_GROUND.limit / 100 * self.back_height / 2
        deep = np.flatnonzero(depths > aside)
        beside = self._depths(ground, (near[deep, None] + aside * _COMPASS).reshape(-1, 3)).reshape(-1, len(_COMPASS))
        depths[deep[(beside < 0).any(1)]] = aside
        return float(depths.max(initial=0.0))

    def _may_touch(self, ground: Surface, points: Array) -> Array:
        """Flags. Looking up the ground under every vertex would take most of a second for each frame."""
        if len(points) != len(self._points):  # a modifier remakes the mesh in each pose
            return np.ones(len(points), dtype=bool)
        leaders, patches = self._patches
        heights, normals = ground.below(points[leaders], _HEADROOM * self._body.size)
        planes = dot(np.column_stack([points[leaders, :2], heights]), normals)
        clearances = dot(points, normals[patches]) - planes[patches]
        return np.asarray(clearances < _NEAR_GROUND * self._body.size)

    def _depths(self, ground: Surface, points: Array) -> Array:
        """Square to the surface. Negative above it, and where there is none."""
        if not len(points):
            return np.zeros(0)
        heights, normals = ground.below(points, _HEADROOM * self._body.size)
        return np.asarray(np.nan_to_num((heights - points[:, 2]) * normals[:, 2], nan=-np.inf))

    @cached_property
    def _patches(self) -> tuple[Array, Array]:
        """One vertex of each patch, and each vertex's patch."""
        cells = np.floor(self._points / (_PATCH * self._body.size)).astype(int)
        _, leaders, patches = np.unique(cells, axis=0, return_index=True, return_inverse=True)
        return leaders, patches.ravel()
