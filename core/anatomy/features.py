"""Ears, eyes, horns, humps and markings: shapes that a species file pins to its body's locations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from ..algebra.vectors import Array
from ..errors import GaitwrightError, unknown
from ..mesh.shapes import Colour, Shape
from ..settings import Settings, Values, setting
from .blueprint import SIDES, Blueprint, numbered, on_side

_OFF_MIDLINE = 1e-6  # hip heights: a feature any further out has a twin on the right
_CRISPER_JOINTS = 10  # the fillet at a feature's base over those along it, by eye


@dataclass(frozen=True)
class Feature(Settings):
    name: str = setting("What it is", "feature", "text")
    at: str = setting("The location that it is pinned to", kind="text")
    points: Sequence[float] = setting(
        "x, y, z and radius of each point along it, from that location", kind="numbers", low=-9, high=9
    )
    squash: Sequence[float] = setting(
        "Scale of its cross-section along x, y and z", (1.0, 1.0, 1.0), "numbers", low=0.05, high=9
    )
    colour: str = setting("A name from the species' colours", "coat", "text")
    blend: float = setting("Width of the fillet at its base, as a share of its radius", 0.5, low=0, high=5)
    form: str = setting(
        "How it joins the body", "flesh", "choice", choices=lambda: ("flesh", "apart", "paint", "chain")
    )
    loose: bool = setting("Give it bones that swing, as an ear does", False, "switch")

    def as_table(self) -> Values:
        table = super().as_table() | {"squash": list(self.squash)}
        return {key: value for key, value in table.items() if key != "loose" or value}

    def rescaled(self, unit: float, factor: float = 1.0) -> Self:
        """`factor` times its size, and counted in a new `unit`."""
        return replace(self, points=[number * factor / unit for number in self.points])


@dataclass(frozen=True, eq=False)
class Anchor:
    """A location that features may be pinned to."""

    point: Array  # on the left or in the middle
    bones: tuple[str, ...]  # that carry them


def read_feature(table: object) -> Feature:
    feature = Feature.read(table, "feature")
    if not feature.at or not feature.points or len(feature.points) % 4 or len(feature.squash) != 3:
        raise GaitwrightError(f"Feature {feature.name!r} needs 'at', four numbers a point, and three for 'squash'")
    if min(feature.points[3::4]) <= 0:
        raise GaitwrightError(f"Feature {feature.name!r} needs radii above 0")
    if feature.loose and (len(feature.points) < 8 or feature.form == "paint"):
        raise GaitwrightError(f"Feature {feature.name!r} needs two points, and a form other than paint, to be loose")
    return feature


def add_features(
    blueprint: Blueprint,
    features: Sequence[Feature],
    anchors: Mapping[str, Anchor],
    colours: Mapping[str, Colour],
    hip_height: float,
) -> None:
    for number, feature in enumerate(features):
        if feature.at not in anchors:
            raise unknown("location", feature.at, anchors)
        if feature.colour not in colours:
            raise unknown("colour", feature.colour, colours)
        _add_feature(blueprint, feature, number, anchors[feature.at], colours[feature.colour], hip_height)


def _add_feature(
    blueprint: Blueprint, feature: Feature, number: int, anchor: Anchor, colour: Colour, hip_height: float
) -> None:
    rows = np.reshape(feature.points, (-1, 4)) * hip_height
    if len(rows) == 1:
        rows = np.vstack([rows, rows])  # a ball
    left_points = anchor.point + rows[:, :3]
    has_twin = np.abs(left_points[:, 0]).max() > _OFF_MIDLINE * hip_height
    x, y, z = feature.squash
    is_paint = feature.form == "paint"
    for side, suffix in SIDES if has_twin else SIDES[:1]:
        bones = tuple(name.replace(".L", suffix) for name in anchor.bones)
        points = on_side(left_points, side)
        if feature.form == "chain":
            names = numbered(feature.name + (suffix if side < 0 else ""), len(rows) - 1)
            bones = tuple(blueprint.add_chain(names, points, bones[0], "Head"))
            blueprint.name_tail(names)
        elif feature.loose:
            names = [name + (suffix if has_twin else "") for name in numbered(feature.name, len(rows) - 1)]
            bones = tuple(blueprint.add_chain(names, points, blueprint.nearest(bones, points[0]), "Detail"))
            blueprint.name_loose(names)
        shell = f"feature {number}{suffix}" if feature.form == "apart" else "body"
        for index, radii in enumerate(pairwise(rows[:, 3])):
            blend = feature.blend / _CRISPER_JOINTS if index else feature.blend
            shape = Shape(points[index], points[index + 1], radii, bones, colour, shell, (x, y, z), blend, is_paint)
            blueprint.flesh.append(shape)
