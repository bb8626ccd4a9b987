"""A segmented body's flesh. Every proportion here was set by eye."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..algebra.signals import mix
from ..algebra.vectors import UP, Array
from ..mesh.shapes import Colour, Shape
from .blueprint import Blueprint
from .proportions import SegmentedBuild


@dataclass(frozen=True)
class _Hide:
    trunk_taper: float  # of its radius, lost at each end
    snout: float  # of the head's radius
    head_inset: float  # of its bone, at each end


_RINGED = _Hide(trunk_taper=0.0, snout=0.85, head_inset=0.4)
_SMOOTH = _Hide(trunk_taper=0.3, snout=0.5, head_inset=0.15)
_BLEND = 0.15
_RING_INSET = 0.6  # of the body's radius, at each end of a ring
_MOST_RING_INSET = 0.42  # of its bone
_NECK_BASE = 0.6  # of the radius of the trunk's front
_NECK_TOP = 0.55  # of the head's radius
_NECK_TAPER_POWER = 0.35
_TAIL_POINTS = 9
_TAIL_BLEND = 0.1
_EARLIEST_SWELL = 1e-3  # of the tail's length
# Of the tail's greatest radius.
_WAIST = 0.2  # where an abdomen joins, before it is rounded
_ABDOMEN_TIP = 0.15
_TAIL_TIP = 0.1
# Of the leg's radius, at each joint from the hip down.
_SPRAWLED_TAPER = np.array([1.0, 0.8, 0.55, 0.4])
_UPRIGHT_TAPER = np.array([1.0, 0.75, 0.2, 0.17, 0.14])


def shapes(blueprint: Blueprint, build: SegmentedBuild, colours: Mapping[str, Colour]) -> list[Shape]:
    return [*_spine(blueprint, build, colours), *_tail(blueprint, build, colours), *_legs(blueprint, build, colours)]


def _spine(blueprint: Blueprint, build: SegmentedBuild, colours: Mapping[str, Colour]) -> Iterator[Shape]:
    trunk = blueprint.roles.trunk
    neck = blueprint.roles.neck
    hide = _RINGED if build.ringed else _SMOOTH
    squash = (build.body_width, 1.0, 1.0)

    def part(
        name: str, owners: tuple[str, ...], radii: tuple[float, float], colour: str, inset: float, shell: str = "body"
    ) -> Shape:
        bone = blueprint.bones[name]
        start = mix(bone.head, bone.tail, inset)
        end = mix(bone.head, bone.tail, 1 - inset)
        return Shape(start, end, radii, owners, colours[colour], shell, squash, blend=_BLEND)

    girths = build.radius * (1 - hide.trunk_taper * np.linspace(-1.0, 1.0, len(trunk) + 1) ** 2)
    ring_inset = min(_MOST_RING_INSET, _RING_INSET * build.radius / build.segment_length)
    for number, (name, radii) in enumerate(zip(trunk, pairwise(girths), strict=True)):
        if build.ringed:
            yield part(name, (name,), radii, "belly" if number % 2 else "coat", ring_inset, shell=name)
        else:
            yield part(name, trunk, radii, "coat", inset=0.0)
    shares = np.linspace(0.0, 1.0, len(neck) + 1) ** _NECK_TAPER_POWER
    neck_girths = mix(_NECK_BASE * girths[-1], _NECK_TOP * build.head_radius, shares)
    for name, radii in zip(neck, pairwise(neck_girths), strict=True):
        yield part(name, neck, radii, "head", inset=0.0)
    yield part("head", ("head",), (build.head_radius, hide.snout * build.head_radius), "head", hide.head_inset)


def _tail(blueprint: Blueprint, build: SegmentedBuild, colours: Mapping[str, Colour]) -> Iterator[Shape]:
    bones = blueprint.roles.tails[0]
    shares = np.linspace(0.0, 1.0, _TAIL_POINTS)
    points = mix(blueprint.bones[bones[0]].head, blueprint.bones[bones[-1]].tail, shares[:, None])
    girths = build.tail_radius * _tail_profile(shares, build.tail_swell)
    shell = "tail" if build.ringed else "body"
    squash = (build.body_width, 1.0, 1.0)
    for (start, end), radii in zip(pairwise(points), pairwise(girths), strict=True):
        yield Shape(start, end, radii, bones, colours["tail"], shell, squash, blend=_TAIL_BLEND)


def _tail_profile(shares: Array, swell: float) -> Array:
    """A round abdomen, or with no swell a tail that tapers."""
    places = [0.0, max(swell, _EARLIEST_SWELL), 1.0]
    if not swell:
        return np.interp(shares, places, [1.0, 1.0, 0.0]) * (1 - _TAIL_TIP) + _TAIL_TIP
    pointed = np.interp(shares, places, [_WAIST, 1.0, 0.0])
    return np.sin(pointed * np.pi / 2) * (1 - _ABDOMEN_TIP) + _ABDOMEN_TIP


def _legs(blueprint: Blueprint, build: SegmentedBuild, colours: Mapping[str, Colour]) -> Iterator[Shape]:
    girths = build.leg_radius * (_SPRAWLED_TAPER if build.sprawl else _UPRIGHT_TAPER)
    for leg in blueprint.roles.legs:
        for name, radii in zip(leg.bones, pairwise(girths), strict=True):
            bone = blueprint.bones[name]
            if name == leg.bones[-1]:
                yield Shape(bone.head, bone.tail + radii[1] * UP, radii, (name,), colours["feet"], name)
            else:
                is_feathered = name == leg.bones[0] and not build.sprawl
                yield Shape(bone.head, bone.tail, radii, (name,), colours["coat" if is_feathered else "legs"], name)
