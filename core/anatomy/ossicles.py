"""The shapes of single bones, for skeleton meshes."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..algebra.signals import mix
from ..algebra.vectors import UP, Array, norm, unit
from ..mesh.shapes import Shape
from .blueprint import Blueprint

IVORY = (0.9, 0.87, 0.78)


def long_bone(name: str, head: Array, tail: Array, first: float, last: float) -> Iterator[Shape]:
    """A shaft between two joint ends of the given radii."""
    along = unit(tail - head)
    start, end = head + 0.6 * first * along, tail - 0.6 * last * along
    yield Shape(start, end, (0.55 * first, 0.5 * last), (name,), IVORY, name)
    for centre, radius in ((start, first), (end, last)):
        yield Shape(centre, centre, (radius, radius), (name,), IVORY, name, blend=0.8)


def vertebrae(blueprint: Blueprint, names: list[str], first: float, last: float, spines: float) -> Iterator[Shape]:
    """A row of vertebrae along a chain, with spines `spines` radii tall."""
    for name, radius in zip(names, np.linspace(first, last, len(names)), strict=True):
        bone = blueprint.bones[name]
        along = unit(bone.tail - bone.head)
        count = int(np.clip(norm(bone.tail - bone.head) / (2.4 * radius), 1, 4))
        for start, end in pairwise(np.linspace(bone.head, bone.tail, count + 1)):
            yield Shape(mix(start, end, 0.35), mix(start, end, 0.65), (radius, radius), (name,), IVORY, name, blend=0)
            if spines:
                middle = mix(start, end, 0.5)
                tip = middle + spines * radius * np.array([0.0, along[2], -along[1]])
                yield Shape(middle, tip, (0.7 * radius, 0.5 * radius), (name,), IVORY, name, (0.6, 1.0, 1.0))


def plain_skeleton(blueprint: Blueprint, radius: float) -> list[Shape]:
    """Every bone as a long bone."""
    feet = {leg.bones[-1] for leg in blueprint.roles.legs}
    shapes: list[Shape] = []
    for bone in blueprint.bones.values():
        if bone.parent:
            # A foot rolls over its tip, so its last knob sits on the ground and behind that.
            inset = radius * (UP - unit(bone.tail - bone.head) / 2) if bone.name in feet else 0.0
            shapes += long_bone(bone.name, bone.head, bone.tail + inset, radius, radius)
    return shapes
