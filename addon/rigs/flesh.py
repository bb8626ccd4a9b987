"""Reading enough of an artist's skin for an act to plan by."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ...core.body.flesh import Flesh, Skin
from ..scene import arrays, lookup
from . import rigify
from .rig import Rig, transformed
from .surveying import mirror_images

# Weights are slow to read, so only so many vertices are, in all.
_MOST_SPREAD = 1200
_MOST_LOW = 600
_MOST_OUTLINED = 20_000
_LOW = 0.22  # hip heights


@dataclass(frozen=True, eq=False)
class _Part:
    """A mesh, or a mirror image of it."""

    thing: bpy.types.Object
    points: Array  # in armature space
    groups: list[str]


def skin_of(rig: Rig) -> Skin | None:
    """As it is modelled and mirrored. None for a built creature, and where no vertex has a weight."""
    parts = [] if rig.roles.rest is None else list(_parts_of(rig.armature))
    if not parts:
        return None
    points = np.concatenate([part.points for part in parts])
    spread = _flesh(rig, parts, points, _thinned(np.arange(len(points)), _MOST_SPREAD))
    # In a stance, there is no telling what is low until it is posed.
    heights = rig.points_to_body(points)[:, 2] if rig.stance is None else np.zeros(len(points))
    low = _flesh(rig, parts, points, _thinned(np.flatnonzero(heights < _LOW * rig.body.hip_height), _MOST_LOW))
    low = low[low.at_rest(rig.body.skeleton.heads)[:, 2] < _LOW * rig.body.hip_height]
    return Skin(spread, low) if len(spread) else None


def outline_of(rig: Rig) -> Callable[[], Flesh | None]:
    """Of any creature's meshes, built or brought. They are read when it is first called."""

    @cache
    def outline() -> Flesh | None:
        parts = list(_parts_of(rig.armature))
        if not parts:
            return None
        points = np.concatenate([part.points for part in parts])
        flesh = _flesh(rig, parts, points, _thinned(np.arange(len(points)), _MOST_OUTLINED))
        return flesh.outermost(rig.body.skeleton.heads) if len(flesh) else None

    return outline


def _parts_of(armature: bpy.types.Object) -> Iterator[_Part]:
    """In an order that does not depend on names."""
    meshes = [thing for thing in lookup.skins_of(armature) if thing.type == "MESH" and len(thing.data.vertices)]
    from_world = np.linalg.inv(np.array(armature.matrix_world))
    for thing in sorted(meshes, key=lambda thing: len(thing.data.vertices)):
        local = arrays.vectors(thing.data.vertices, "co")
        for mirror, groups in mirror_images(thing):
            yield _Part(thing, transformed(from_world @ np.array(thing.matrix_world) @ mirror, local), groups)


def _thinned(indices: Array, most: int) -> Array:
    return indices[:: len(indices) // most + 1]


def _flesh(rig: Rig, parts: list[_Part], points: Array, chosen: Array) -> Flesh:
    """`points` are those of all the parts."""
    rest = rig.bones.skeleton
    bones = {name: index for index, name in enumerate(rest.names)} | rigify.skin_aliases(rig.bones)
    weights = np.zeros((len(chosen), len(rest)))
    first = 0
    for part in parts:
        vertices = part.thing.data.vertices
        groups = {group: bones[name] for group, name in enumerate(part.groups) if name in bones}
        for row in np.flatnonzero((chosen >= first) & (chosen < first + len(vertices))).tolist():
            for held in vertices[int(chosen[row]) - first].groups:
                if held.group in groups:
                    weights[row, groups[held.group]] += held.weight
        first += len(vertices)
    totals = weights.sum(1)
    is_held = totals > 0
    heads = rest.with_flipped(list(rest.indices(rig.roles.flipped))).heads
    own = Flesh.of(points[chosen[is_held]], weights[is_held] / totals[is_held, None], heads)
    turns = rig.turn if rig.stance is None else rig.turn @ rig.stance
    placed = Flesh(own.weights, rig.scale * (turns @ own.moments[..., None])[..., 0])
    return placed.on(rig.body.moving, rig.body.skeleton)
