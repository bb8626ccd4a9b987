"""A quadruped's smooth body, from its locations and sizes. Every proportion here was set by eye."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..algebra.signals import mix
from ..algebra.vectors import UP, Array, unit
from ..mesh.shapes import Shape
from .blueprint import SIDES, Blueprint, on_side
from .form import Model
from .proportions import QuadrupedBuild


class _Trunk:
    rump_place = 0.75  # from the tail's base to the sacrum
    loin_place = 0.3  # from sacrum to back
    ribs_place = 0.3  # from back to neck
    ribs_lead = 0.1  # of the chest's depth, ahead of the sternum's rear
    chest_inset = 0.75  # of its radius, behind the sternum's front
    least_rump = 0.36  # its radius, over the waist's depth
    blend = 0.12
    belly_drop = 1.85  # radii below the back, to the middle of its paint
    belly_radius = 0.22  # of the chest's depth


class _Neck:
    base = 1.5  # of the neck's size
    top = 0.8  # of the head's size
    taper_power = 0.7
    hang = 0.55  # of its depth: the vertebrae leave the chest high, so the flesh hangs below them there
    hang_power = 1.5
    blend = 0.15


class _Head:
    """In sizes of the head."""

    squash = (0.92, 1.0, 1.0)
    blend = 0.3
    jaw_place = 0.8  # from the head's joint to the brain
    jaw_drop = 0.25
    jaw_radius = 0.92
    muzzle_place = 0.25  # from brain to nose
    muzzle_drop = 0.15
    muzzle_radius = 0.62
    least_flare = 1.1  # the muzzle's base over its tip


class _Tail:
    swell_power = 1.2  # above 1, it is fullest past its middle
    base_blend = 0.8
    blend = 0.05


class _Leg:
    # The thigh's flesh lies behind the bone.
    buttock_offset = np.array([-0.12, 0.12, -0.12])  # sizes of the hip
    stifle_offset = np.array([0.0, 0.45, 0.0])  # sizes of the knee
    shank_place = 0.62  # from stifle to ankle
    forearm_place = 0.65  # from elbow to wrist
    pastern_place = 0.6  # from the ball to the foot's end


@dataclass(frozen=True)
class _Segment:
    """A length of leg. Its radii are shares of the sizes at its ends."""

    colour: str
    width: float  # over its depth
    blend: float = 0.1
    first: float = 1.0
    last: float = 1.0


_THIGH = _Segment("coat", width=0.58, blend=0.45)
_CALF = _Segment("coat", width=0.68, blend=0.2, first=0.92, last=1.08)
_SHIN = _Segment("legs", width=0.8, first=1.05)
_SHOULDER = _Segment("coat", width=0.6, blend=0.7)
_UPPER_ARM = _Segment("coat", width=0.66, blend=0.5, last=1.1)
_UPPER_FOREARM = _Segment("coat", width=0.85, blend=0.2)
_LOWER_FOREARM = _Segment("legs", width=0.9, first=0.97)
_UPPER_CANNON = _Segment("legs", width=0.85, first=0.95)
_LOWER_CANNON = _Segment("legs", width=0.9)


@dataclass(frozen=True)
class _Foot:
    slimness: float  # the middle of the cannon, over its thinner end
    end_offset: tuple[float, float, float]  # from the tip, in its sizes
    pastern: _Segment
    toe: _Segment


_HOOF = _Foot(
    slimness=0.72,
    end_offset=(0.0, 0.9, 0.45),
    pastern=_Segment("legs", width=1.0, last=0.85),
    toe=_Segment("feet", width=1.0, first=0.87),
)
_PAW = _Foot(
    slimness=0.92,
    end_offset=(0.0, 0.9, 0.75),
    pastern=_Segment("feet", width=1.0, last=0.85),
    toe=_Segment("feet", width=1.15, first=0.87),
)


def shapes(blueprint: Blueprint, model: Model, build: QuadrupedBuild) -> list[Shape]:
    foot = _HOOF if build.hoofed else _PAW
    left_legs = [
        *_upper_legs(model),
        *_lower_leg(model, foot, "metatarsus", ("ankle", "ball", "toe")),
        *_lower_leg(model, foot, "metacarpus", ("wrist", "knuckle", "finger")),
    ]
    return [
        *_trunk(blueprint, model, build),
        *_neck(blueprint, model, build),
        *_head(model, build),
        *_tail(blueprint, model, build),
        *(_sided(shape, side, suffix) for side, suffix in SIDES for shape in left_legs),
    ]


def _trunk(blueprint: Blueprint, model: Model, build: QuadrupedBuild) -> Iterator[Shape]:
    at = model.at

    def top(name: str) -> Array:
        return at[name] + model.sizes[name] * UP

    def bottom(name: str) -> float:
        return float(at[name][2] - model.sizes[name])

    back_height = mix(top("back"), top("neck"), _Trunk.ribs_place)[2]
    depth = back_height - bottom("sternum_rear")
    rump = mix(top("tail_base"), top("sacrum"), _Trunk.rump_place)
    rump_radius = max((rump[2] - at["hip"][2] + model.sizes["hip"]) / 2, _Trunk.least_rump * depth * build.waist)
    loin = mix(top("sacrum"), top("back"), _Trunk.loin_place)
    ribs = np.array([0.0, at["sternum_rear"][1] - _Trunk.ribs_lead * depth, back_height])
    chest = top("neck")
    chest_radius = (chest[2] - bottom("sternum_front")) / 2
    chest[1] = at["sternum_front"][1] + _Trunk.chest_inset * chest_radius
    stations = [(rump, rump_radius), (loin, depth * build.waist / 2), (ribs, depth / 2), (chest, chest_radius)]

    bones = blueprint.roles.trunk
    squash = (build.chest_width, 1.0, 1.0)
    for (rear, first), (front, last) in pairwise(stations):
        start = rear - first * UP
        end = front - last * UP
        yield Shape(start, end, (first, last), bones, model.colours["coat"], squash=squash, blend=_Trunk.blend)
    under = [point - _Trunk.belly_drop * radius * UP for point, radius in stations]
    belly = _Trunk.belly_radius * depth
    for start, end in pairwise(under[1:]):
        yield Shape(start, end, (belly, belly), bones, model.colours["belly"], paint=True)


def _neck(blueprint: Blueprint, model: Model, build: QuadrupedBuild) -> Iterator[Shape]:
    bones = blueprint.roles.neck
    joints = np.array([blueprint.bones[name].head for name in bones] + [model.at["head"]])
    shares = np.linspace(0.0, 1.0, len(joints))
    girths = mix(model.sizes["neck"] * _Neck.base, model.sizes["head"] * _Neck.top, shares**_Neck.taper_power)
    centres = joints - np.outer((1 - shares) ** _Neck.hang_power * girths * build.neck_depth * _Neck.hang, UP)
    stretch = build.neck_depth**0.5
    squash = (1 / stretch, stretch, stretch)
    for (start, end), radii in zip(pairwise(centres), pairwise(girths), strict=True):
        yield Shape(start, end, radii, bones, model.colours["coat"], squash=squash, blend=_Neck.blend)


def _head(model: Model, build: QuadrupedBuild) -> Iterator[Shape]:
    at = model.at
    coat = model.colours["coat"]
    size = model.sizes["head"]
    jaw = mix(at["head"], at["brain"], _Head.jaw_place) - _Head.jaw_drop * size * UP
    yield Shape(
        at["brain"], jaw, (size, _Head.jaw_radius * size), ("head",), coat, squash=_Head.squash, blend=_Head.blend
    )
    tip = size * build.muzzle
    nose = at["snout"] - unit(at["snout"] - at["head"]) * tip
    base = mix(at["brain"], nose, _Head.muzzle_place) - _Head.muzzle_drop * size * UP
    base_radius = max(_Head.muzzle_radius * size, _Head.least_flare * tip)
    yield Shape(base, nose, (base_radius, tip), ("head",), coat, squash=_Head.squash)


def _tail(blueprint: Blueprint, model: Model, build: QuadrupedBuild) -> Iterator[Shape]:
    bones = blueprint.roles.tails[0]
    joints = [blueprint.bones[name].head for name in bones] + [model.at["tail_tip"]]
    shares = np.linspace(0.0, 1.0, len(joints))
    swell = mix(1.0, build.tail_fullness, np.sin(np.pi * shares**_Tail.swell_power))
    girths = mix(model.sizes["tail_base"], model.sizes["tail_tip"], shares) * swell
    for index, radii in enumerate(pairwise(girths)):
        blend = _Tail.blend if index else _Tail.base_blend
        yield Shape(joints[index], joints[index + 1], radii, bones, model.colours["tail"], blend=blend)


def _upper_legs(model: Model) -> Iterator[Shape]:
    at = model.at
    sizes = model.sizes
    buttock = at["hip"] + _Leg.buttock_offset * sizes["hip"]
    stifle = at["knee"] + _Leg.stifle_offset * sizes["knee"]
    shank = mix(stifle, at["ankle"], _Leg.shank_place)
    forearm = mix(at["elbow"], at["wrist"], _Leg.forearm_place)
    yield _piece(model, _THIGH, "femur", buttock, stifle, sizes["hip"], sizes["knee"])
    yield _piece(model, _CALF, "tibia", stifle, shank, sizes["knee"], sizes["ankle"])
    yield _piece(model, _SHIN, "tibia", shank, at["ankle"], sizes["ankle"], sizes["ankle"])
    yield _piece(model, _SHOULDER, "scapula", at["scapula"], at["shoulder"], sizes["scapula"], sizes["shoulder"])
    yield _piece(model, _UPPER_ARM, "humerus", at["shoulder"], at["elbow"], sizes["shoulder"], sizes["elbow"])
    yield _piece(model, _UPPER_FOREARM, "ulna", at["elbow"], forearm, sizes["elbow"], sizes["wrist"])
    yield _piece(model, _LOWER_FOREARM, "ulna", forearm, at["wrist"], sizes["wrist"], sizes["wrist"])


def _lower_leg(model: Model, foot: _Foot, cannon: str, joints: tuple[str, str, str]) -> Iterator[Shape]:
    """The last bone is named like the last joint."""
    at = model.at
    sizes = model.sizes
    top, ball, tip = joints
    middle = mix(at[top], at[ball], 0.5)
    slim = min(sizes[top], sizes[ball]) * foot.slimness
    end = at[tip] + sizes[tip] * np.array(foot.end_offset)
    pastern = mix(at[ball], end, _Leg.pastern_place)
    yield _piece(model, _UPPER_CANNON, cannon, at[top], middle, sizes[top], slim)
    yield _piece(model, _LOWER_CANNON, cannon, middle, at[ball], slim, sizes[ball])
    yield replace(_piece(model, foot.pastern, tip, at[ball], pastern, sizes[ball], sizes[tip]), foot=True)
    yield replace(_piece(model, foot.toe, tip, pastern, end, sizes[tip], sizes[tip]), foot=True)


def _piece(model: Model, segment: _Segment, bone: str, start: Array, end: Array, first: float, last: float) -> Shape:
    radii = (segment.first * first, segment.last * last)
    squash = (segment.width, 1.0, 1.0)
    return Shape(start, end, radii, (bone,), model.colours[segment.colour], squash=squash, blend=segment.blend)


def _sided(left: Shape, side: int, suffix: str) -> Shape:
    return replace(left, start=on_side(left.start, side), end=on_side(left.end, side), bones=(left.bones[0] + suffix,))
