"""Houska's quadruped skeleton: 21 locations and 19 sizes."""

from dataclasses import replace

import numpy as np

from ..algebra.vectors import UP, Array
from ..settings import Setting, Values
from . import quadruped_bones, quadruped_flesh
from .blueprint import Blueprint, bowed, numbered
from .features import add_features
from .form import BodyPlan, Species, require_standing

SPINE, NECK, TAIL = numbered("spine", 6), numbered("neck", 4), numbered("tail", 6)
HIND = ["hip", "knee", "ankle", "ball", "toe"]
FORE = ["scapula", "shoulder", "elbow", "wrist", "knuckle", "finger"]
HIND_BONES = ["femur", "tibia", "metatarsus", "toe"]
FORE_BONES = ["scapula", "humerus", "ulna", "metacarpus", "finger"]
_HEAD = ["head", "brain", "snout"]

LOCATIONS = {
    **{name: (bone + ".L", "head") for name, bone in zip(HIND, HIND_BONES, strict=False)},
    "toe": ("toe.L", "tail"),
    **{name: (bone + ".L", "head") for name, bone in zip(FORE, FORE_BONES, strict=False)},
    "finger": ("finger.L", "tail"),
    "tail_tip": (TAIL[-1], "tail"),
    "tail_base": ("pelvis", "head"),
    "sacrum": ("pelvis", "tail"),
    "back": (SPINE[3], "head"),
    "neck": (SPINE[-1], "tail"),
    "head": ("head", "head"),
    "brain": ("skull", "tail"),
    "snout": ("head", "tail"),
    "sternum_rear": ("sternum", "tail"),
    "sternum_front": ("sternum", "head"),
}
BUILD = (
    Setting("plantigrade", "It walks on its soles", False, "switch"),
    Setting("hoofed", "Its toes end in hooves", False, "switch"),
    Setting("neck_bow", "How far the neck arches, as a share of its length", 0.0, low=-0.5, high=0.5),
    Setting("tail_bow", "How far the tail sags, as a share of its length", 0.0, low=-0.5, high=0.5),
    Setting("tail_fullness", "Thickness of the middle of the tail, over the mean of its ends", 1.0, low=0.1, high=6),
    Setting("muzzle", "Radius of the muzzle's tip, over the head's size", 0.45, low=0.1, high=1.2),
    Setting("chest_width", "Width of the chest over its depth", 0.7, low=0.2, high=2),
    Setting("waist", "Depth of the waist over that of the chest", 0.7, low=0.2, high=1.5),
    Setting("neck_depth", "Depth of the neck over its width", 1.25, low=0.5, high=3),
    Setting("ribs", "Pairs of ribs", 13, "whole", low=4, high=24),
)


def _blueprint(species: Species, hip_height: float) -> Blueprint:
    at = {name: point * hip_height for name, point in species.locations.items()}
    sizes = {name: size * hip_height for name, size in species.sizes.items()}
    build, blueprint = species.build, Blueprint()
    blueprint.add_root(0.5 * hip_height)
    trunk = blueprint.add_chain(["pelvis", *SPINE], [at["tail_base"], *_spine_joints(at)], "root", "Spine")
    blueprint.add_chain(NECK, bowed(at["neck"], at["head"], build["neck_bow"], len(NECK)), SPINE[-1], "Head")
    blueprint.add_chain(["head"], [at["head"], at["snout"]], NECK[-1], "Head")
    blueprint.add_chain(["skull"], [at["head"], at["brain"]], "head", "Detail")
    blueprint.add_chain(["sternum"], [at["sternum_front"], at["sternum_rear"]], SPINE[-2], "Detail")
    blueprint.add_chain(TAIL, bowed(at["tail_base"], at["tail_tip"], build["tail_bow"], len(TAIL)), "pelvis", "Tail")
    blueprint.name_spine(trunk, NECK, "head")
    blueprint.name_tail(TAIL)
    hind, fore = [at[name] for name in HIND], [at[name] for name in FORE]
    soles = 2 if build["plantigrade"] else 1
    blueprint.add_legs(HIND_BONES, hind, "pelvis", pair=1, fore=False, sprawled=False, foot_bones=soles)
    blueprint.add_legs(FORE_BONES, fore, SPINE[-1], pair=0, fore=True, sprawled=False, foot_bones=1, blade=True)

    blueprint.flesh = quadruped_flesh.shapes(blueprint, at, sizes, species)
    blueprint.bone_shapes = quadruped_bones.shapes(blueprint, at, sizes, build["ribs"])
    anchors: dict[str, tuple[Array, tuple[str, ...]]] = {name: (at[name], (LOCATIONS[name][0],)) for name in at}
    anchors |= {name: (at[name], tuple(trunk)) for name in ("sacrum", "back", "sternum_rear", "sternum_front")}
    anchors |= {"neck": (at["neck"], (*trunk, *NECK)), "brain": (at["brain"], ("head",))}
    add_features(blueprint, species.features, anchors, species.colours, hip_height)
    return blueprint


def _spine_joints(at: dict[str, Array]) -> Array:
    """Along the parabola through sacrum, back and neck."""
    share = np.linspace(0.0, 1.0, len(SPINE) + 1)[:, None]
    rise = at["back"] - (at["sacrum"] + at["neck"]) / 2
    return at["sacrum"] + share * (at["neck"] - at["sacrum"]) + 4 * share * (1 - share) * rise


def _reshaped(species: Species, scale: Values) -> Species:
    old = species.locations
    at = {name: point * [scale["width"], scale["trunk_length"], 1.0] for name, point in old.items()}

    def rehang(names: list[str], anchor: str, factor: float) -> None:
        for name in names:
            at[name] = at[anchor] + (old[name] - old[anchor]) * factor

    rehang(["head"], "neck", scale["neck_length"])
    rehang(_HEAD[1:], "head", scale["head_size"])
    rehang(["tail_tip"], "tail_base", scale["tail_length"])
    segment_scales = [scale["upper_leg"], scale["lower_leg"], scale["cannon"], scale["foot_length"]]
    for chain, factors in (
        (HIND, [factor * scale["hind_legs"] for factor in segment_scales]),
        (FORE, [1.0] + [factor * scale["forelegs"] for factor in segment_scales]),
    ):
        for above, name, factor in zip(chain, chain[1:], factors, strict=False):
            rehang([name], above, factor)

    # The trunk tilts until both pairs of feet are on the ground again.
    rear, front = -at["toe"][2], -at["finger"][2]
    along = [at["scapula"][1], at["hip"][1]]
    for name, point in at.items():
        lift = rear if name in HIND else front if name in FORE else np.interp(point[1], along, [front, rear])
        at[name] = point + lift * UP
    at["tail_tip"][2] = max(at["tail_tip"][2], 0.08 * at["hip"][2])

    require_standing(at["hip"])
    height = at["hip"][2]
    sizes = {
        name: size * (scale["head_size"] if name == "head" else scale["girth"]) / height
        for name, size in species.sizes.items()
    }
    features = [
        {**feature, "points": [x * (scale["head_size"] if feature["at"] in _HEAD else 1) / height for x in points]}
        for feature in species.features
        for points in [feature["points"]]
    ]
    return replace(species, locations={n: p / height for n, p in at.items()}, sizes=sizes, features=features)


PLAN = BodyPlan(
    LOCATIONS,
    tuple(name for name in LOCATIONS if name not in ("brain", "snout")),
    BUILD,
    (
        *("trunk_length", "width", "girth", "neck_length", "head_size", "tail_length"),
        *("hind_legs", "forelegs", "upper_leg", "lower_leg", "cannon", "foot_length"),
    ),
    _reshaped,
    _blueprint,
)
