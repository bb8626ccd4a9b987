"""Reading enough of an artist's skin for an act to plan by."""

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ...core.body.flesh import Flesh, Skin
from ..scene import arrays, lookup
from . import rigify
from .rig import Rig, transformed

# Weights are slow to read, so only so many vertices are, in all.
_MOST_SPREAD = 1200
_MOST_LOW = 600
_LOW = 0.15  # hip heights


def skin_of(rig: Rig) -> Skin | None:
    """As it is modelled, before any modifier. None for a built creature, and where no vertex has a weight."""
    meshes = [thing for thing in lookup.skins_of(rig.armature) if thing.type == "MESH" and len(thing.data.vertices)]
    if rig.roles.rest is None or not meshes:
        return None
    meshes.sort(key=lambda thing: len(thing.data.vertices))
    from_world = np.linalg.inv(np.array(rig.armature.matrix_world))
    places = [
        transformed(from_world @ np.array(thing.matrix_world), arrays.vectors(thing.data.vertices, "co"))
        for thing in meshes
    ]
    points = np.concatenate(places)
    spread = _flesh(rig, meshes, points, _thinned(np.arange(len(points)), _MOST_SPREAD))
    # In a stance, there is no telling what is low until it is posed.
    heights = rig.points_to_body(points)[:, 2] if rig.stance is None else np.zeros(len(points))
    low = _flesh(rig, meshes, points, _thinned(np.flatnonzero(heights < _LOW * rig.body.hip_height), _MOST_LOW))
    low = low[low.at_rest(rig.body.skeleton.heads)[:, 2] < _LOW * rig.body.hip_height]
    return Skin(spread, low) if len(spread) else None


def _thinned(indices: Array, most: int) -> Array:
    return indices[:: len(indices) // most + 1]


def _flesh(rig: Rig, meshes: list[bpy.types.Object], points: Array, chosen: Array) -> Flesh:
    """`points` are those of all the meshes, in armature space."""
    rest = rig.bones.skeleton
    bones = {name: index for index, name in enumerate(rest.names)} | rigify.skin_aliases(rig.bones)
    weights = np.zeros((len(chosen), len(rest)))
    first = 0
    for thing in meshes:
        vertices = thing.data.vertices
        groups = {group.index: bones[group.name] for group in thing.vertex_groups if group.name in bones}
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
