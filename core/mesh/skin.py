"""A coloured, skinned mesh from shapes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..algebra.signals import ease
from ..algebra.vectors import FORWARD, Array, distance_to_segment
from ..body.skeleton import Skeleton
from .shapes import Shape
from .surface import surface

INFLUENCES = 4  # what game engines take
_NEIGHBOURS = 4  # of a vertex among quads

# Set by eye.
_WEIGHT_SMOOTHING = 36  # passes
_COLOUR_SMOOTHING = 3  # passes
_FEWEST_TO_RELAX = 3000  # vertices: on a smaller part, relaxing would eat its volume
_USUAL_SHELLS = 120  # with more, such as a millipede's legs, each is made coarser
_COARSENING = 0.4  # the power of their number by which it is
_SOLE_DEPTH = 0.8  # of a foot's thickness: the skin below this is drawn to the foot's bone
_TOE_SPRING = 0.55  # how steeply the underside of a foot rises, ahead of the point that it rolls over


@dataclass(frozen=True, eq=False)
class Skin:
    vertices: Array  # (vertices, 3)
    quads: Array  # (faces, 4)
    colours: Array  # (vertices, 3), sRGB
    bones: Array  # (vertices, INFLUENCES)
    weights: Array  # (vertices, INFLUENCES), summing to 1


def skin(shapes: Sequence[Shape], skeleton: Skeleton, fineness: float) -> Skin:
    shells: dict[str, list[Shape]] = {}
    for shape in shapes:
        shells.setdefault(shape.shell, []).append(shape)
    fineness *= min((_USUAL_SHELLS / len(shells)) ** _COARSENING, 1.0)
    parts = [_shell(group, skeleton, fineness) for group in shells.values() if not all(shape.paint for shape in group)]
    firsts = np.cumsum([0] + [len(part.vertices) for part in parts[:-1]])
    vertices = np.concatenate([part.vertices for part in parts])
    vertices[:, 2] = np.maximum(vertices[:, 2], 0.0)  # flat soles
    return Skin(
        vertices,
        np.concatenate([part.quads + first for part, first in zip(parts, firsts, strict=True)]),
        np.concatenate([part.colours for part in parts]),
        np.concatenate([part.bones for part in parts]),
        np.concatenate([part.weights for part in parts]),
    )


def _shell(shapes: list[Shape], skeleton: Skeleton, fineness: float) -> Skin:
    solids = [shape for shape in shapes if not shape.paint]
    vertices, quads = surface(solids, fineness)
    neighbours = _neighbours(quads, len(vertices))
    if len(vertices) > _FEWEST_TO_RELAX:
        vertices = (vertices + _smoothed(vertices, neighbours, 1)) / 2
    owners = np.argmin([shape.distance(vertices) for shape in solids], axis=0)
    colours = _smoothed(np.array([shape.colour for shape in solids])[owners], neighbours, _COLOUR_SMOOTHING)
    for shape in shapes:
        if shape.paint:
            cover = ease(-shape.distance(vertices), -shape.fillet, shape.fillet)[:, None]
            colours += (np.array(shape.colour) - colours) * cover
    soles = _soles(solids, vertices, skeleton)
    bones, weights = _weights(_nearest_bones(solids, owners, vertices, skeleton), neighbours, soles)
    return Skin(_with_toes_sprung(vertices, soles, skeleton), quads, colours, bones, weights)


def _soles(solids: list[Shape], vertices: Array, skeleton: Skeleton) -> dict[int, Array]:
    """For each foot's bone, how far each vertex is part of its sole, from 0 to 1."""
    soles: dict[int, Array] = {}
    for shape in solids:
        if shape.foot:
            bone = skeleton.index(shape.bones[0])
            near = 1 - ease(shape.distance(vertices), 0.0, shape.thickness)
            low = 1 - ease(vertices[:, 2], 0.0, _SOLE_DEPTH * shape.thickness)
            soles[bone] = np.maximum(soles.get(bone, 0.0), near * low)
    return soles


def _with_toes_sprung(vertices: Array, soles: dict[int, Array], skeleton: Skeleton) -> Array:
    """Undercut ahead of each foot's tip, so that rolling over it drives no skin into the ground."""
    vertices = vertices.copy()
    for bone, share in soles.items():
        sole = share > 0
        ahead = (vertices[sole] - skeleton.tails[bone]) @ FORWARD
        vertices[sole, 2] = np.maximum(vertices[sole, 2], _TOE_SPRING * ahead)
    return vertices


def _nearest_bones(solids: list[Shape], owners: Array, vertices: Array, skeleton: Skeleton) -> Array:
    nearest = np.zeros(len(vertices), dtype=int)
    for index, shape in enumerate(solids):
        owned = owners == index
        bones = np.array(skeleton.indices(shape.bones))
        distances = distance_to_segment(vertices[owned, None], skeleton.heads[bones], skeleton.tails[bones])
        nearest[owned] = bones[np.argmin(distances, axis=1)]
    return nearest


def _weights(nearest: Array, neighbours: Array, soles: dict[int, Array]) -> tuple[Array, Array]:
    """Weights spread along the surface, so that one leg never pulls at its neighbour. A sole stays flat."""
    used = np.unique([*nearest, *soles])
    columns = np.searchsorted(used, nearest)
    weights = np.eye(len(used), len(used) + INFLUENCES, dtype=np.float32)[columns]
    if len(used) > 1:
        weights = _smoothed(weights, neighbours, _WEIGHT_SMOOTHING)
    for bone, share in soles.items():
        # Where feet stand close together, each draws only skin that it already holds a little of.
        column = np.searchsorted(used, bone)
        drawn = share * (weights[:, column] > 0)
        weights *= 1 - drawn[:, None]
        weights[:, column] += drawn
    strongest = np.argsort(-weights, axis=1)[:, :INFLUENCES]
    kept = np.take_along_axis(weights, strongest, axis=1)
    return used[np.minimum(strongest, len(used) - 1)], kept / kept.sum(1, keepdims=True)


def _neighbours(quads: Array, count: int) -> Array:
    """(vertices, 4): each vertex's neighbours, repeated where it has fewer."""
    starts = quads.ravel()
    ends = np.roll(quads, 1, axis=1).ravel()
    degrees = np.bincount(starts, minlength=count)
    firsts = np.cumsum(degrees) - degrees
    by_start = ends[np.argsort(starts, kind="stable")]
    return by_start[firsts[:, None] + np.arange(_NEIGHBOURS) % degrees[:, None]]


def _smoothed(values: Array, neighbours: Array, passes: int) -> Array:
    for _ in range(passes):
        values = sum((values[column] for column in neighbours.T), values) / (_NEIGHBOURS + 1)
    return values
