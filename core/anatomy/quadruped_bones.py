"""A quadruped's anatomical skeleton. Joint ends take their size from the species, not from the bone's length.

Every proportion here was set by eye. A pair of radii is for a shape's start and end.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..algebra.signals import mix, resample
from ..algebra.vectors import FORWARD, LEFT, UP, Array
from ..mesh.shapes import Shape
from .blueprint import SIDES, Blueprint, on_side
from .form import Model
from .ossicles import IVORY, long_bone, vertebrae


class _Column:
    """In radii of a vertebra of the back."""

    radius = 0.42  # of the back's size
    neck_top = 0.9
    tail_base = 0.7
    tail_tip = 0.3
    rib = 0.3
    back_spines = 2.4
    neck_spines = 1.2


class _Skull:
    """In sizes of the head."""

    squash = (0.85, 1.0, 1.0)
    nose_place = 0.12  # from snout to brain
    cranium = (0.35, 0.72)
    muzzle = (0.55, 0.26)
    cheek_place = 0.15  # from brain to nose
    cheek_offset = 0.68 * LEFT - 0.2 * UP
    arch_width = 0.4  # at its rear
    arch_end = 0.55  # from brain to nose
    rear_arch = (0.14, 0.13)
    front_arch = (0.13, 0.14)
    hinge_offset = 0.5 * LEFT - 0.6 * UP
    chin_drop = 0.42
    jaw = (0.22, 0.12)


class _Ribs:
    points = 8  # along each
    first_inset = 0.25  # bones behind the neck
    last_place = 0.44  # along the trunk's bones, from the rear
    crowding = 1.4  # they run out of sternum this much sooner than of spine
    first_width = 0.55  # of the shoulders'
    swell = 0.75  # of the shoulders' width, more at the widest
    swell_arc = 0.65 * np.pi  # of a sine, from first to last
    rake = 0.2  # backward, over the width
    floating_from = 0.7  # of the way back
    floating_rate = 10  # points lost over the cage's whole length


class _Limbs:
    """Radii are in those of the hip's knob."""

    lower_knob = 0.55  # of the joint's own size
    upper_knob = 0.75  # of the ankle's or wrist's size
    blade = (2.2, 0.9)
    blade_squash = (0.25, 1.0, 1.0)
    socket_width = 0.8  # of the hips' width
    wing_width = 0.65
    seat_width = 0.7
    wing = 1.7
    seat = 1.1
    pubis = 0.6
    pelvis_squash = (0.45, 1.0, 1.0)


_LONG_BONES = (  # with the joints at their ends
    ("femur", "hip", "knee"),
    ("tibia", "knee", "ankle"),
    ("metatarsus", "ankle", "ball"),
    ("toe", "ball", "toe"),
    ("humerus", "shoulder", "elbow"),
    ("ulna", "elbow", "wrist"),
    ("metacarpus", "wrist", "knuckle"),
    ("finger", "knuckle", "finger"),
)


def shapes(blueprint: Blueprint, model: Model, ribs: int) -> list[Shape]:
    roles = blueprint.roles
    radius = _Column.radius * model.sizes["back"]
    return [
        *vertebrae(blueprint, roles.trunk, radius, radius, _Column.back_spines),
        *vertebrae(blueprint, roles.neck, radius, _Column.neck_top * radius, _Column.neck_spines),
        *vertebrae(blueprint, roles.tails[0], _Column.tail_base * radius, _Column.tail_tip * radius, spines=0.0),
        *_skull(model.at, model.sizes["head"]),
        *_rib_cage(blueprint, model.at, _Column.rib * radius, ribs),
        *_limbs(model),
    ]


def _skull(at: dict[str, Array], size: float) -> Iterator[Shape]:
    def part(start: Array, end: Array, radii: tuple[float, float], shell: str = "skull") -> Shape:
        return Shape(start, end, (radii[0] * size, radii[1] * size), ("head",), IVORY, shell, _Skull.squash)

    brain = at["brain"]
    nose = mix(at["snout"], brain, _Skull.nose_place)
    yield part(at["head"], brain, _Skull.cranium)
    yield part(brain, nose, _Skull.muzzle)
    for side, _ in SIDES:
        cheek = mix(brain, nose, _Skull.cheek_place) + size * on_side(_Skull.cheek_offset, side)
        hinge = brain + size * on_side(_Skull.hinge_offset, side)
        yield part(brain + _Skull.arch_width * size * side * LEFT, cheek, _Skull.rear_arch)
        yield part(cheek, mix(brain, nose, _Skull.arch_end), _Skull.front_arch)
        yield part(hinge, nose - _Skull.chin_drop * size * UP, _Skull.jaw, "jaw")


def _rib_cage(blueprint: Blueprint, at: dict[str, Array], radius: float, ribs: int) -> Iterator[Shape]:
    trunk = blueprint.roles.trunk
    joints = np.array([blueprint.bones[name].head for name in trunk] + [at["neck"]])
    yield Shape(at["sternum_rear"], at["sternum_front"], (2 * radius, 2 * radius), ("sternum",), IVORY, "sternum")
    sweep = np.linspace(0.0, np.pi, _Ribs.points)[:, None]
    for rib, share in enumerate(np.linspace(0.0, 1.0, ribs)):
        place = mix(len(trunk) - _Ribs.first_inset, len(trunk) * _Ribs.last_place, share)
        top = resample(place, np.arange(len(joints)), joints)
        foot = mix(at["sternum_front"], at["sternum_rear"], min(_Ribs.crowding * share, 1.0))
        half_width = at["shoulder"][0] * (_Ribs.first_width + _Ribs.swell * np.sin(_Ribs.swell_arc * share))
        bulge = np.sin(sweep) * [half_width, _Ribs.rake * half_width, 0.0]
        points = mix(top, foot, (1 - np.cos(sweep)) / 2) + bulge
        lost = round(max(share - _Ribs.floating_from, 0.0) * _Ribs.floating_rate)
        for side, suffix in SIDES:
            for start, end in pairwise(on_side(points[: len(points) - lost], side)):
                yield Shape(start, end, (radius, radius), (trunk[int(place)],), IVORY, f"rib {rib}{suffix}", blend=0.0)


def _limbs(model: Model) -> Iterator[Shape]:
    lower = ("ankle", "ball", "toe", "wrist", "knuckle", "finger")
    knobs = {name: _Limbs.lower_knob * model.sizes[name] for name in lower}
    knobs |= dict.fromkeys(("hip", "knee"), _Limbs.upper_knob * model.sizes["ankle"])
    knobs |= dict.fromkeys(("shoulder", "elbow"), _Limbs.upper_knob * model.sizes["wrist"])
    left = model.at | {tip: model.at[tip] + knobs[tip] * UP for tip in ("toe", "finger")}
    knob = knobs["hip"]
    for side, suffix in SIDES:
        at = {name: on_side(point, side) for name, point in left.items()}
        for bone, top, end in _LONG_BONES:
            yield from long_bone(bone + suffix, at[top], at[end], knobs[top], knobs[end])
        blade = "scapula" + suffix
        radii = (_Limbs.blade[0] * knob, _Limbs.blade[1] * knob)
        yield Shape(at["scapula"], at["shoulder"], radii, (blade,), IVORY, blade, _Limbs.blade_squash)
        yield from _half_pelvis(at, knob)


def _half_pelvis(at: dict[str, Array], knob: float) -> Iterator[Shape]:
    hip = at["hip"]
    socket = hip * [_Limbs.socket_width, 1, 1]
    wing = at["sacrum"] + _Limbs.wing_width * hip[0] * LEFT
    seat = hip * [_Limbs.seat_width, 1, 1] - (at["tail_base"][1] - hip[1]) * FORWARD
    pubis = hip * [0, 1, 1] - knob * UP
    yield Shape(socket, wing, (knob, _Limbs.wing * knob), ("pelvis",), IVORY, "pelvis", _Limbs.pelvis_squash)
    yield Shape(socket, seat, (knob, _Limbs.seat * knob), ("pelvis",), IVORY, "pelvis", _Limbs.pelvis_squash)
    yield Shape(hip, pubis, (knob, _Limbs.pubis * knob), ("pelvis",), IVORY, "pelvis")
