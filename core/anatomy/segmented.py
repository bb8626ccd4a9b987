"""A body of segments with any number of leg pairs: insects, spiders, myriapods, lizards and birds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..algebra.signals import mix
from ..algebra.vectors import FORWARD, UP, Array
from ..mesh.shapes import Shape
from ..settings import Setting, Values
from .blueprint import SIDES, Blueprint, bowed, numbered
from .features import add_features
from .form import BodyPlan, Species
from .ossicles import plain_skeleton


def _length(name: str, text: str, default: float, low: float = 0.02) -> Setting:
    return Setting(name, text, default, unit="h", low=low, high=40)


BUILD = (
    Setting("leg_pairs", "Pairs of legs", 3, "whole", low=1, high=200),
    Setting("segments", "Body segments to each pair of legs", 1, "whole", low=1, high=8),
    _length("segment_length", "Length of one segment", 0.6),
    _length("radius", "Half the body's depth", 0.4),
    Setting("body_width", "Width of the body over its depth", 1.0, low=0.3, high=4),
    Setting("ringed", "Each segment is a shell of its own", True, "switch"),
    _length("sprawl", "How far out from its hip a foot stands; 0 puts the legs upright", 2.0, low=0),
    _length("knee_height", "Height of a sprawled leg's knee", 1.4),
    _length("ankle_height", "Height of a sprawled leg's ankle", 0.35),
    Setting("fan", "How far the first and last legs point forward and back", 45.0, unit="°", low=0, high=70),
    _length("leg_radius", "Thickness of the legs at the hip", 0.1, low=0.005),
    _length("neck_length", "Length of the neck", 0.0, low=0),
    Setting("neck_rise", "How steeply the neck rises", 0.0, unit="°", low=-30, high=85),
    _length("head_length", "Length of the head", 0.9),
    _length("head_radius", "Half the head's depth", 0.4, low=0.01),
    _length("tail_length", "Length of the tail or abdomen", 1.0),
    Setting("tail_bones", "Bones in the tail or abdomen", 1, "whole", low=1, high=16),
    _length("tail_radius", "Half its depth at its thickest", 0.4, low=0.01),
    Setting("tail_swell", "Where along it that is", 0.5, low=0, high=0.9),
)
# A bird's leg, from the hip at height 1: y and z of knee, ankle, ball and toe.
_UPRIGHT = np.array([[0.0, 1.0], [-0.2, 0.85], [0.08, 0.46], [-0.01, 0.06], [-0.17, 0.0]])


def _blueprint(species: Species, hip_height: float) -> Blueprint:
    lengths = {setting.name for setting in BUILD if setting.unit == "h"}
    build = {name: value * hip_height if name in lengths else value for name, value in species.build.items()}
    pairs, blueprint = build["leg_pairs"], Blueprint()
    count = max((pairs - 1) * build["segments"] + 1, 2)
    level = hip_height + (0.35 if build["sprawl"] else 0.25) * build["radius"]
    joints = np.outer((np.arange(count + 1) - count / 2) * build["segment_length"], FORWARD) + level * UP
    blueprint.add_root(hip_height)
    trunk = blueprint.add_chain(numbered("body", count)[::-1], joints, "root", "Spine")

    rise = np.radians(build["neck_rise"])
    nape = joints[-1] + build["neck_length"] * (np.cos(rise) * FORWARD + np.sin(rise) * UP)
    neck = numbered("neck", 4 if build["neck_length"] > hip_height / 2 else int(build["neck_length"] > 0))
    if neck:
        blueprint.add_chain(neck, bowed(joints[-1], nape, -0.16 * np.sin(rise), len(neck)), trunk[-1], "Head")
    snout = nape + build["head_length"] * FORWARD
    blueprint.add_chain(["head"], [nape, snout], (trunk + neck)[-1], "Head")
    tip = joints[0] - build["tail_length"] * FORWARD - (0.4 * level * UP if build["tail_bones"] > 3 else 0.0)
    tail = blueprint.add_chain(
        numbered("tail", build["tail_bones"]), bowed(joints[0], tip, 0.0, build["tail_bones"]), trunk[0], "Tail"
    )
    blueprint.name_spine(trunk, neck, "head")
    blueprint.name_tail(tail)

    for pair in range(pairs):
        bone = blueprint.bones[trunk[count - 1 - pair * build["segments"]] if pairs > 1 else trunk[0]]
        along = (bone.head[1] + bone.tail[1]) / 2 if pairs > 1 else bone.tail[1]
        hip = np.array([0.8 * build["radius"] * build["body_width"], along, hip_height])
        parts, points = _leg(hip, 1 - 2 * pair / (pairs - 1) if pairs > 1 else 0.0, build)
        names = [f"leg{pair + 1}_{part}" for part in parts]
        blueprint.add_legs(
            names,
            points,
            bone.name,
            pair=pair,
            fore=pair == 0 and pairs == 2,
            sprawled=build["sprawl"] > 0,
            foot_bones=1,
        )

    blueprint.flesh = [*_body_shapes(blueprint, build, species), *_leg_shapes(blueprint, build, species)]
    blueprint.bone_shapes = plain_skeleton(blueprint, 0.6 * build["leg_radius"])
    anchors = {"head": (nape, ("head",)), "snout": (snout, ("head",)), "tail_tip": (tip, (tail[-1],))}
    anchors |= {"tail_base": (joints[0], tuple(tail)), "back": (joints.mean(0), tuple(trunk))}  # type: ignore[dict-item]
    add_features(blueprint, species.features, anchors, species.colours, hip_height)
    return blueprint


def _leg(hip: Array, forwardness: float, build: Values) -> tuple[list[str], Array]:
    if not build["sprawl"]:
        widths = hip[0] * np.array([1.0, 1.15, 0.8, 0.65, 0.65])
        return ["femur", "tibia", "metatarsus", "foot"], np.column_stack([widths, _UPRIGHT * hip[2] + [hip[1], 0.0]])
    angle = np.radians(build["fan"]) * forwardness
    outward = build["sprawl"] * np.array([np.cos(angle), -np.sin(angle), 0.0])
    heights = [hip[2], build["knee_height"], build["ankle_height"], 0.0]
    points = hip * [1, 1, 0] + np.outer([0.0, 0.5, 0.8, 1.0], outward) + np.outer(heights, UP)
    if build["leg_pairs"] == 2:
        # A lizard's elbows point back and its knees forward, and its toes point ahead.
        points[1:, 1] += build["sprawl"] * np.array([0.22 * forwardness, 0.0, -0.3])
    return ["femur", "tibia", "foot"], points


def _body_shapes(blueprint: Blueprint, build: Values, species: Species) -> Iterator[Shape]:
    roles, bones, colours, ringed = blueprint.roles, blueprint.bones, species.colours, build["ringed"]
    squash, radius, head_radius = (build["body_width"], 1.0, 1.0), build["radius"], build["head_radius"]

    def part(name: str, chain: list[str], first: float, last: float, colour: str, inset: float = 0.0) -> Shape:
        start, end = mix(bones[name].head, bones[name].tail, np.array([[inset], [1 - inset]]))
        shell, owners = (name, (name,)) if ringed and name in roles.trunk else ("body", tuple(chain))
        return Shape(start, end, (first, last), owners, colours[colour], shell, squash, blend=0.15)

    girths = radius * (1 - (0.0 if ringed else 0.3) * np.linspace(-1.0, 1.0, len(roles.trunk) + 1) ** 2)
    for number, (name, ends) in enumerate(zip(roles.trunk, pairwise(girths), strict=True)):
        yield part(
            name,
            roles.trunk,
            *ends,
            "belly" if ringed and number % 2 else "coat",
            ringed * min(0.42, 0.6 * radius / build["segment_length"]),
        )
    girths = mix(0.6 * girths[-1], 0.55 * head_radius, np.linspace(0.0, 1.0, len(roles.neck) + 1) ** 0.35)
    for name, ends in zip(roles.neck, pairwise(girths), strict=True):
        yield part(name, roles.neck, *ends, "head")
    yield part("head", ["head"], head_radius, (0.85 if ringed else 0.5) * head_radius, "head", 0.4 if ringed else 0.15)

    tail = roles.tails[0]
    shares = np.linspace(0.0, 1.0, 9)
    profile = np.interp(
        shares, [0.0, max(build["tail_swell"], 1e-3), 1.0], [0.2 if build["tail_swell"] else 1.0, 1.0, 0.0]
    )
    profile = np.sin(profile * np.pi / 2) * 0.85 + 0.15 if build["tail_swell"] else profile * 0.9 + 0.1
    points = mix(bones[tail[0]].head, bones[tail[-1]].tail, shares[:, None])
    for span, ends in zip(pairwise(points), pairwise(build["tail_radius"] * profile), strict=True):
        yield Shape(*span, ends, tuple(tail), colours["tail"], "tail" if ringed else "body", squash, blend=0.1)


def _leg_shapes(blueprint: Blueprint, build: Values, species: Species) -> Iterator[Shape]:
    for leg in blueprint.roles.legs:
        tapers = [1.0, 0.8, 0.55, 0.4] if build["sprawl"] else [1.0, 0.75, 0.2, 0.17, 0.14]
        suffix = dict(SIDES)[leg.side]
        for name, radii in zip(leg.bones, pairwise(build["leg_radius"] * np.array(tapers)), strict=True):
            bone, is_foot = blueprint.bones[name], name == leg.bones[-1]
            colour = species.colours[
                "feet" if is_foot else "coat" if name == leg.bones[0] and not build["sprawl"] else "legs"
            ]
            yield Shape(
                bone.head,
                bone.tail + is_foot * radii[1] * UP,
                radii,
                (name,),
                colour,
                name.removesuffix(suffix) + suffix,
            )


def _reshaped(species: Species, scale: Values) -> Species:
    factors = {"segment_length": "trunk_length", "body_width": "width", "radius": "girth", "neck_length": "neck_length"}
    factors |= {
        "head_length": "head_size",
        "head_radius": "head_size",
        "tail_length": "tail_length",
        "sprawl": "sprawl",
    }
    build = species.build | {name: species.build[name] * scale[slider] for name, slider in factors.items()}
    pairs = scale["leg_pairs"] or build["leg_pairs"]
    if pairs == build["leg_pairs"]:
        return replace(species, build=build)
    # The same lag from each leg to the next, and a gait that any number of legs can do.
    waves = min(species.walk.get("waves", 0.9) * pairs / build["leg_pairs"], 30.0)
    gaits = ["wave" if pairs > 2 else "walk"]
    return replace(
        species,
        build=build | {"leg_pairs": pairs},
        walk=species.walk | {"waves": max(waves, 0.1)},
        gaits=gaits,
        changes=[],
    )


PLAN = BodyPlan(
    {},
    (),
    BUILD,
    ("leg_pairs", "trunk_length", "width", "girth", "neck_length", "head_size", "tail_length", "sprawl"),
    _reshaped,
    _blueprint,
)
