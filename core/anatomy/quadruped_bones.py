"""A quadruped's anatomical skeleton. Joint ends take their size from the species, not from the bone's length."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..algebra.signals import mix, resample
from ..algebra.vectors import LEFT, UP, Array
from ..mesh.shapes import Shape
from .blueprint import SIDES, Blueprint, on_side
from .ossicles import IVORY, long_bone, vertebrae


def shapes(blueprint: Blueprint, at: dict[str, Array], sizes: dict[str, float], ribs: int) -> list[Shape]:
    roles = blueprint.roles
    column = 0.42 * sizes["back"]
    return [
        *vertebrae(blueprint, roles.trunk, column, column, spines=2.4),
        *vertebrae(blueprint, roles.neck, column, 0.9 * column, spines=1.2),
        *vertebrae(blueprint, roles.tails[0], 0.7 * column, 0.3 * column, spines=0.0),
        *_skull(at, sizes["head"]),
        *_rib_cage(blueprint, at, 0.3 * column, ribs),
        *_limbs(at, sizes),
    ]


def _skull(at: dict[str, Array], size: float) -> Iterator[Shape]:
    def part(start: Array, end: Array, first: float, last: float, shell: str) -> Shape:
        return Shape(start, end, (first * size, last * size), ("head",), IVORY, shell, (0.85, 1.0, 1.0))

    nose = mix(at["snout"], at["brain"], 0.12)
    yield part(at["head"], at["brain"], 0.35, 0.72, "skull")
    yield part(at["brain"], nose, 0.55, 0.26, "skull")
    for side, _ in SIDES:
        cheek = mix(at["brain"], nose, 0.15) + size * (0.68 * side * LEFT - 0.2 * UP)
        hinge = at["brain"] + size * (0.5 * side * LEFT - 0.6 * UP)
        yield part(at["brain"] + 0.4 * size * side * LEFT, cheek, 0.14, 0.13, "skull")
        yield part(cheek, mix(at["brain"], nose, 0.55), 0.13, 0.14, "skull")
        yield part(hinge, nose - 0.42 * size * UP, 0.22, 0.12, "jaw")


def _rib_cage(blueprint: Blueprint, at: dict[str, Array], radius: float, ribs: int) -> Iterator[Shape]:
    trunk = blueprint.roles.trunk
    joints = np.array([blueprint.bones[name].head for name in trunk] + [at["neck"]])
    yield Shape(at["sternum_rear"], at["sternum_front"], (2 * radius, 2 * radius), ("sternum",), IVORY, "sternum")
    sweep = np.linspace(0.0, np.pi, 8)[:, None]
    for rib, share in enumerate(np.linspace(0.0, 1.0, ribs)):
        place = mix(len(trunk) - 0.25, len(trunk) * 0.44, share)
        top = resample(place, np.arange(len(joints)), joints)
        foot = mix(at["sternum_front"], at["sternum_rear"], min(1.4 * share, 1.0))
        half_width = at["shoulder"][0] * (0.55 + 0.75 * np.sin(0.65 * np.pi * share))
        points = mix(top, foot, (1 - np.cos(sweep)) / 2) + np.sin(sweep) * [half_width, 0.2 * half_width, 0.0]
        points = points[: len(points) - round(max(share - 0.7, 0.0) * 10)]  # the last ribs float
        for side, suffix in SIDES:
            for ends in pairwise(on_side(points, side)):
                yield Shape(*ends, (radius, radius), (trunk[int(place)],), IVORY, f"rib {rib}{suffix}", blend=0.0)


def _limbs(at: dict[str, Array], sizes: dict[str, float]) -> Iterator[Shape]:
    knobs = {name: 0.55 * sizes[name] for name in ("ankle", "ball", "toe", "wrist", "knuckle", "finger")}
    knobs |= dict.fromkeys(("hip", "knee"), 0.75 * sizes["ankle"])
    knobs |= dict.fromkeys(("shoulder", "elbow"), 0.75 * sizes["wrist"])
    at = at | {tip: at[tip] + knobs[tip] * UP for tip in ("toe", "finger")}
    for side, suffix in SIDES:
        here = {name: on_side(point, side) for name, point in at.items()}
        for joints, bones in (
            (("hip", "knee", "ankle", "ball", "toe"), ("femur", "tibia", "metatarsus", "toe")),
            (("shoulder", "elbow", "wrist", "knuckle", "finger"), ("humerus", "ulna", "metacarpus", "finger")),
        ):
            for (top, end), bone in zip(pairwise(joints), bones, strict=True):
                yield from long_bone(bone + suffix, here[top], here[end], knobs[top], knobs[end])
        knob, blade = knobs["hip"], ("scapula" + suffix,)
        yield Shape(here["scapula"], here["shoulder"], (2.2 * knob, 0.9 * knob), blade, IVORY, blade[0], (0.25, 1, 1))
        wing = here["sacrum"] + 0.65 * here["hip"][0] * LEFT
        seat = here["hip"] * [0.7, 1.0, 1.0] + (here["tail_base"][1] - here["hip"][1]) * np.array([0.0, 1.0, 0.0])
        for end, radius in ((wing, 1.7 * knob), (seat, 1.1 * knob)):
            yield Shape(here["hip"] * [0.8, 1, 1], end, (knob, radius), ("pelvis",), IVORY, "pelvis", (0.45, 1, 1))
        yield Shape(here["hip"], here["hip"] * [0, 1, 1] - knob * UP, (knob, 0.6 * knob), ("pelvis",), IVORY, "pelvis")
