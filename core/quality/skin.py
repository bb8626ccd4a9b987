"""A creature's skin at rest, and how deep it is under the ground in any pose."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..algebra.vectors import UP, Array, dot, norm
from ..body.body import Body
from ..world.surfaces import Level, Surface
from .landmarks import Landmarks

MOST_SINK = 2.0  # % of the back's height
SKIN_HEADROOM = 0.15  # of the body's size: ground that is further above a vertex is a roof, if there is ground beneath

# Set by trial. Lengths are shares of the body's size.
_PATCH = 0.1  # the width of the patches of skin under which the ground is first looked up
_NEAR_GROUND = 0.01  # a vertex that is this close to the plane under its patch is looked up itself
_SOLE_GAP = 0.3  # skin that ends no further from the bones' ground than this is standing
_LEAST_HEIGHT = 0.5  # lower skin is a part of an animal, such as a shoe
_COMPASS = np.array([[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, -1.0, 0.0]])


@dataclass(frozen=True)
class Piece:
    """One mesh of a skin."""

    name: str
    vertices: slice
    is_prop: bool = False  # it hangs from one bone


class RestSkin:
    """A creature's vertices at rest, in body space. Its measures take the same vertices in any pose."""

    def __init__(self, body: Body, points: Array, edges: Array, pieces: list[Piece]) -> None:
        self.body = body
        self.points = points
        self.edges = edges
        self.pieces = pieces

    @cached_property
    def stands(self) -> bool:
        """Whether it is the skin of a whole animal on its feet, and not a hat or a swimmer."""
        heights = self.points[:, 2] / self.body.size
        return bool(self.body.legs and abs(heights.min()) < _SOLE_GAP and heights.max() > _LEAST_HEIGHT)

    @cached_property
    def sole_height(self) -> float:
        """The creature's floor is where its skin ends, which may be above or below where its bones do."""
        return float(self.points[:, 2].min()) if self.stands else 0.0

    @cached_property
    def landmarks(self) -> Landmarks | None:
        return Landmarks.of(self.points - self.sole_height * UP, self.body) if self.stands else None

    @cached_property
    def back_height(self) -> float:
        """With no back to be found, the hip height. With no legs, it is as high as the body is thick."""
        if self.landmarks:
            return self.landmarks.back_height
        return self.body.size if self.body.legs else float(np.ptp(self.points[:, 2])) or self.body.size

    def place_of(self, vertex: int) -> str:
        """For a message: its mesh and the nearest bone."""
        piece = next(piece for piece in self.pieces if vertex < piece.vertices.stop)
        skeleton = self.body.skeleton
        bones = self.body.fleshed
        distances = norm((skeleton.heads[bones] + skeleton.tails[bones]) / 2 - self.points[vertex])
        return f"mesh {piece.name!r} near bone {skeleton.names[bones[int(distances.argmin())]]!r}"

    def sink(self, points: Array, ground: Surface) -> tuple[float, int]:
        """How deep the deepest of `points` is under the ground, as a percentage of the back's height; and which."""
        depths = np.zeros(len(points))
        if isinstance(ground, Level) or not np.isfinite(points).all():
            depths = getattr(ground, "height", np.nan) + self.sole_height - points[:, 2]
        else:
            near = self._may_touch(ground, points)
            depths[near] = self._depths_in(ground, points[near])
        deepest = int(depths.argmax())
        return float(depths[deepest] * 100 / self.back_height), deepest

    def _depths_in(self, ground: Surface, near: Array) -> Array:
        depths = self._depths(ground, near)
        # A toe that brushes the face of a step is not as deep as the step is tall.
        aside = MOST_SINK / 100 * self.back_height / 2
        deep = np.flatnonzero(depths > aside)
        beside = self._depths(ground, (near[deep, None] + aside * _COMPASS).reshape(-1, 3)).reshape(-1, len(_COMPASS))
        depths[deep[(beside < 0).any(1)]] = aside
        return depths

    def _may_touch(self, ground: Surface, points: Array) -> Array:
        """Flags. Looking up the ground under every vertex would take most of a second for each frame."""
        if len(points) != len(self.points):  # a modifier remakes the mesh in each pose
            return np.ones(len(points), dtype=bool)
        leaders, patches = self._patches
        heights, normals = ground.below(points[leaders], SKIN_HEADROOM * self.body.size)
        planes = dot(np.column_stack([points[leaders, :2], heights]), normals)
        clearances = dot(points, normals[patches]) - planes[patches]
        return np.asarray(clearances < _NEAR_GROUND * self.body.size)

    def _depths(self, ground: Surface, points: Array) -> Array:
        """Square to the surface. Negative above it, and where there is none."""
        if not len(points):
            return np.zeros(0)
        heights, normals = ground.below(points, SKIN_HEADROOM * self.body.size)
        return np.asarray(np.nan_to_num((heights - points[:, 2]) * normals[:, 2], nan=-np.inf))

    @cached_property
    def _patches(self) -> tuple[Array, Array]:
        """One vertex of each patch, and each vertex's patch."""
        cells = np.floor(self.points / (_PATCH * self.body.size)).astype(int)
        _, leaders, patches = np.unique(cells, axis=0, return_index=True, return_inverse=True)
        return leaders, patches.ravel()
