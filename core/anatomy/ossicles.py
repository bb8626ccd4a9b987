"""The shapes of single bones, for skeleton meshes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ..algebra.signals import mix
from ..algebra.vectors import UP, Array, norm, unit
from ..mesh.shapes import Shape
from .blueprint import Blueprint

# Set by eye.
IVORY = (0.9, 0.87, 0.78)  # sRGB
_KNOB_INSET = 0.6  # of a joint end's radius, from the joint
_KNOB_BLEND = 0.8
_SHAFT = (0.55, 0.5)  # its radii, over those of the joint ends
_VERTEBRA_PITCH = 2.4  # radii from one to the next
_MOST_VERTEBRAE = 4  # on one bone
_CENTRUM = (0.35, 0.65)  # where a vertebra's body starts and ends, along its stretch of the bone
_SPINE = (0.7, 0.5)  # its radii, over the vertebra's
_SPINE_SQUASH = (0.6, 1.0, 1.0)


def long_bone(name: str, head: Array, tail: Array, first: float, last: float) -> Iterator[Shape]:
    """A shaft between two joint ends of the given radii."""
    along = unit(tail - head)
    start = head + _KNOB_INSET * first * along
    end = tail - _KNOB_INSET * last * along
    yield Shape(start, end, (_SHAFT[0] * first, _SHAFT[1] * last), (name,), IVORY, name)
    for centre, radius in ((start, first), (end, last)):
        yield Shape(centre, centre, (radius, radius), (name,), IVORY, name, blend=_KNOB_BLEND)


def vertebrae(blueprint: Blueprint, names: Sequence[str], first: float, last: float, spines: float) -> Iterator[Shape]:
    """A row of vertebrae along a chain, with spines `spines` radii tall."""
    for name, radius in zip(names, np.linspace(first, last, len(names)), strict=True):
        bone = blueprint.bones[name]
        along = unit(bone.tail - bone.head)
        count = int(np.clip(norm(bone.tail - bone.head) / (_VERTEBRA_PITCH * radius), 1, _MOST_VERTEBRAE))
        for start, end in pairwise(np.linspace(bone.head, bone.tail, count + 1)):
            rear = mix(start, end, _CENTRUM[0])
            front = mix(start, end, _CENTRUM[1])
            yield Shape(rear, front, (radius, radius), (name,), IVORY, name, blend=0)
            if spines:
                middle = mix(start, end, 0.5)
                tip = middle + spines * radius * np.array([0.0, along[2], -along[1]])
                yield Shape(middle, tip, (_SPINE[0] * radius, _SPINE[1] * radius), (name,), IVORY, name, _SPINE_SQUASH)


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
