"""A quadruped's smooth body, from its locations and sizes."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..algebra.signals import mix
from ..algebra.vectors import UP, Array, unit
from ..mesh.shapes import Shape
from .blueprint import SIDES, Blueprint, on_side
from .form import Species


def shapes(blueprint: Blueprint, at: dict[str, Array], sizes: dict[str, float], species: Species) -> list[Shape]:
    parts = (_trunk, _neck_and_head, _tail, _legs)
    return [shape for part in parts for shape in part(blueprint, at, sizes, species)]


def _trunk(blueprint: Blueprint, at: dict[str, Array], sizes: dict[str, float], species: Species) -> Iterator[Shape]:
    def top(name: str) -> Array:
        return at[name] + sizes[name] * UP

    def bottom(name: str) -> float:
        return float(at[name][2] - sizes[name])

    depth = mix(top("back"), top("neck"), 0.3)[2] - bottom("sternum_rear")
    loin = mix(top("sacrum"), top("back"), 0.3)
    rump = mix(top("tail_base"), top("sacrum"), 0.75)
    ribs = np.array([0.0, at["sternum_rear"][1] - 0.1 * depth, mix(top("back"), top("neck"), 0.3)[2]])
    chest = top("neck")
    chest_radius = (chest[2] - bottom("sternum_front")) / 2
    chest[1] = at["sternum_front"][1] + 0.75 * chest_radius
    stations = [
        (rump, max((rump[2] - at["hip"][2] + sizes["hip"]) / 2, 0.36 * depth * species.build["waist"])),
        (loin, depth * species.build["waist"] / 2),
        (ribs, depth / 2),
        (chest, chest_radius),
    ]
    bones, coat = tuple(blueprint.roles.trunk), species.colours["coat"]
    squash = (species.build["chest_width"], 1.0, 1.0)
    for (rear, rear_radius), (front, front_radius) in pairwise(stations):
        start, end = rear - rear_radius * UP, front - front_radius * UP
        yield Shape(start, end, (rear_radius, front_radius), bones, coat, squash=squash, blend=0.12)
    under = [point - 1.85 * radius * UP for point, radius in stations]
    for start, end in pairwise(under[1:]):
        yield Shape(start, end, (0.22 * depth, 0.22 * depth), bones, species.colours["belly"], paint=True)


def _neck_and_head(
    blueprint: Blueprint, at: dict[str, Array], sizes: dict[str, float], species: Species
) -> Iterator[Shape]:
    coat, depth = species.colours["coat"], species.build["neck_depth"]
    names = tuple(blueprint.roles.neck)
    joints = np.array([blueprint.bones[name].head for name in names] + [at["head"]])
    shares = np.linspace(0.0, 1.0, len(joints))
    radii = mix(sizes["neck"] * 1.5, sizes["head"] * 0.8, shares**0.7)
    # The vertebrae leave the chest high, so the flesh hangs below them there.
    joints = joints - np.outer((1 - shares) ** 1.5 * radii * depth * 0.55, UP)
    for ends, radius in zip(pairwise(joints), pairwise(radii), strict=True):
        yield Shape(*ends, radius, names, coat, squash=(1 / depth**0.5, depth**0.5, depth**0.5), blend=0.15)

    size, tip = sizes["head"], sizes["head"] * species.build["muzzle"]
    forward = unit(at["snout"] - at["head"])
    nose = at["snout"] - forward * tip
    jaw = mix(at["head"], at["brain"], 0.8) - 0.25 * size * UP
    yield Shape(at["brain"], jaw, (size, 0.92 * size), ("head",), coat, squash=(0.92, 1.0, 1.0), blend=0.3)
    base = mix(at["brain"], nose, 0.25) - 0.15 * size * UP
    yield Shape(base, nose, (max(0.62 * size, 1.1 * tip), tip), ("head",), coat, squash=(0.92, 1.0, 1.0))


def _tail(blueprint: Blueprint, at: dict[str, Array], sizes: dict[str, float], species: Species) -> Iterator[Shape]:
    names = tuple(blueprint.roles.tails[0])
    joints = [blueprint.bones[name].head for name in names] + [at["tail_tip"]]
    shares = np.linspace(0.0, 1.0, len(joints))
    swell = mix(1.0, species.build["tail_fullness"], np.sin(np.pi * shares**1.2))
    radii = mix(sizes["tail_base"], sizes["tail_tip"], shares) * swell
    for index, (ends, radius) in enumerate(zip(pairwise(joints), pairwise(radii), strict=True)):
        yield Shape(*ends, radius, names, species.colours["tail"], blend=0.05 if index else 0.8)


def _legs(blueprint: Blueprint, at: dict[str, Array], sizes: dict[str, float], species: Species) -> Iterator[Shape]:
    coat, shin, foot = (species.colours[name] for name in ("coat", "legs", "feet"))
    hoofed = species.build["hoofed"]
    # The thigh's and upper arm's flesh lies behind the bone.
    buttock = at["hip"] + np.array([-0.12, 0.12, -0.12]) * sizes["hip"]
    stifle = at["knee"] + np.array([0.0, 0.45, 0.0]) * sizes["knee"]
    shank = mix(stifle, at["ankle"], 0.62)
    forearm = mix(at["elbow"], at["wrist"], 0.65)
    parts = [
        ("femur", buttock, stifle, sizes["hip"], sizes["knee"], coat, 0.58, 0.45),
        ("tibia", stifle, shank, 0.92 * sizes["knee"], 1.08 * sizes["ankle"], coat, 0.68, 0.2),
        ("tibia", shank, at["ankle"], 1.05 * sizes["ankle"], sizes["ankle"], shin, 0.8, 0.1),
        ("scapula", at["scapula"], at["shoulder"], sizes["scapula"], sizes["shoulder"], coat, 0.6, 0.7),
        ("humerus", at["shoulder"], at["elbow"], sizes["shoulder"], 1.1 * sizes["elbow"], coat, 0.66, 0.5),
        ("ulna", at["elbow"], forearm, sizes["elbow"], sizes["wrist"], coat, 0.85, 0.2),
        ("ulna", forearm, at["wrist"], 0.97 * sizes["wrist"], sizes["wrist"], shin, 0.9, 0.1),
    ]
    for cannon, digit, top, ball, tip in (
        ("metatarsus", "toe", "ankle", "ball", "toe"),
        ("metacarpus", "finger", "wrist", "knuckle", "finger"),
    ):
        middle, slim = mix(at[top], at[ball], 0.5), min(sizes[top], sizes[ball]) * (0.72 if hoofed else 0.92)
        end = at[tip] + sizes[tip] * np.array([0.0, 0.9, 0.45 if hoofed else 0.75])
        pastern = mix(at[ball], end, 0.6)
        parts += [
            (cannon, at[top], middle, 0.95 * sizes[top], slim, shin, 0.85, 0.1),
            (cannon, middle, at[ball], slim, sizes[ball], shin, 0.9, 0.1),
            (digit, at[ball], pastern, sizes[ball], 0.85 * sizes[tip], shin if hoofed else foot, 1.0, 0.1),
            (digit, pastern, end, 0.87 * sizes[tip], sizes[tip], foot, 1.0 if hoofed else 1.15, 0.1),
        ]
    for side, suffix in SIDES:
        for bone, start, end, first, last, colour, width, blend in parts:
            ends = on_side(start, side), on_side(end, side)
            squash = (width, 1.0, 1.0)
            is_foot = bone in ("toe", "finger")
            yield Shape(*ends, (first, last), (bone + suffix,), colour, squash=squash, blend=blend, foot=is_foot)
