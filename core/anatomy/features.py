"""Ears, eyes, horns, humps and markings: shapes that a species file pins to its body's locations."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from ..algebra.vectors import Array
from ..errors import GaitwrightError, unknown
from ..mesh.shapes import Colour, Shape
from ..settings import Setting, Values, read_all
from .blueprint import SIDES, Blueprint, numbered, on_side

FEATURE = (
    Setting("name", "What it is", "feature", "text"),
    Setting("at", "The location that it is pinned to", kind="text"),
    Setting("points", "x, y, z and radius of each point along it, from that location", kind="numbers", low=-9, high=9),
    Setting("squash", "Scale of its cross-section along x, y and z", [1.0, 1.0, 1.0], "numbers", low=0.05, high=9),
    Setting("colour", "A name from the species' colours", "coat", "text"),
    Setting("blend", "Width of the fillet at its base, as a share of its radius", 0.5, low=0, high=5),
    Setting("form", "How it joins the body", "flesh", "choice", choices=lambda: ("flesh", "apart", "paint", "chain")),
)


def read_feature(table: object) -> Values:
    feature = read_all(FEATURE, table, "feature")
    if not feature["at"] or not feature["points"] or len(feature["points"]) % 4 or len(feature["squash"]) != 3:
        raise GaitwrightError(f"Feature {feature['name']!r} needs 'at', four numbers a point, and three for 'squash'")
    if min(feature["points"][3::4]) <= 0:
        raise GaitwrightError(f"Feature {feature['name']!r} needs radii above 0")
    return feature


def add_features(
    blueprint: Blueprint,
    features: list[Values],
    anchors: Mapping[str, tuple[Array, tuple[str, ...]]],
    colours: Mapping[str, Colour],
    size: float,
) -> None:
    """`anchors` gives each location's left or middle position and its bones; `size` is the features' unit."""
    for number, feature in enumerate(features):
        for kind, name, known in (("location", feature["at"], anchors), ("colour", feature["colour"], colours)):
            if name not in known:
                raise unknown(kind, name, known)
        anchor, bones = anchors[feature["at"]]
        rows = np.reshape(feature["points"], (-1, 4)) * size
        rows = rows if len(rows) > 1 else np.vstack([rows, rows])
        points = anchor + rows[:, :3]
        for side, suffix in SIDES if np.abs(points[:, 0]).max() > 1e-6 * size else SIDES[:1]:
            own = tuple(name.replace(".L", suffix) for name in bones)
            placed = on_side(points, side)
            if feature["form"] == "chain":
                names = numbered(feature["name"] + (suffix if side < 0 else ""), len(rows) - 1)
                own = tuple(blueprint.add_chain(names, placed, own[0], "Head"))
                blueprint.name_tail(names)
            shell = f"feature {number}{suffix}" if feature["form"] == "apart" else "body"
            colour, squash, paint = colours[feature["colour"]], tuple(feature["squash"]), feature["form"] == "paint"
            blueprint.flesh += [
                Shape(start, end, radii, own, colour, shell, squash, feature["blend"] / (1 + 9 * (index > 0)), paint)
                for index, ((start, end), radii) in enumerate(zip(pairwise(placed), pairwise(rows[:, 3]), strict=True))
            ]
