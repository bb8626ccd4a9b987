"""Houska's quadruped skeleton: 21 locations and 19 sizes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..algebra.vectors import UP, Array
from . import quadruped_bones, quadruped_flesh
from .blueprint import Blueprint, bowed, numbered
from .features import Anchor, add_features
from .form import BodyPlan, BoneEnd, Species, ends_along, require_standing
from .proportions import Proportions, QuadrupedBuild

_SPINE = numbered("spine", 6)
_NECK = numbered("neck", 4)
_TAIL = numbered("tail", 6)
_HIND = ("hip", "knee", "ankle", "ball", "toe")
_FORE = ("scapula", "shoulder", "elbow", "wrist", "knuckle", "finger")
_HIND_BONES = ("femur", "tibia", "metatarsus", "toe")
_FORE_BONES = ("scapula", "humerus", "ulna", "metacarpus", "finger")
_HEAD = ("head", "brain", "snout")
_LOCATIONS = {
    **ends_along(_HIND, _HIND_BONES, ".L"),
    **ends_along(_FORE, _FORE_BONES, ".L"),
    "tail_tip": BoneEnd(_TAIL[-1], "tail"),
    "tail_base": BoneEnd("pelvis", "head"),
    "sacrum": BoneEnd("pelvis", "tail"),
    "back": BoneEnd(_SPINE[3], "head"),
    "neck": BoneEnd(_SPINE[-1], "tail"),
    "head": BoneEnd("head", "head"),
    "brain": BoneEnd("skull", "tail"),
    "snout": BoneEnd("head", "tail"),
    "sternum_rear": BoneEnd("sternum", "tail"),
    "sternum_front": BoneEnd("sternum", "head"),
}

# In hip heights, set by eye.
_ROOT_LENGTH = 0.5
_LOWEST_TAIL = 0.08


def _blueprint(species: Species) -> Blueprint:
    model = species.model()
    at = model.at
    build = species.build_as(QuadrupedBuild)
    blueprint = Blueprint()
    blueprint.add_root(_ROOT_LENGTH * species.hip_height)
    trunk = blueprint.add_chain(["pelvis", *_SPINE], [at["tail_base"], *_spine_joints(at)], "root", "Spine")
    blueprint.add_chain(_NECK, bowed(at["neck"], at["head"], build.neck_bow, len(_NECK)), _SPINE[-1], "Head")
    blueprint.add_chain(["head"], [at["head"], at["snout"]], _NECK[-1], "Head")
    blueprint.add_chain(["skull"], [at["head"], at["brain"]], "head", "Detail")
    blueprint.add_chain(["sternum"], [at["sternum_front"], at["sternum_rear"]], _SPINE[-2], "Detail")
    blueprint.add_chain(_TAIL, bowed(at["tail_base"], at["tail_tip"], build.tail_bow, len(_TAIL)), "pelvis", "Tail")
    blueprint.name_spine(trunk, _NECK, "head")
    blueprint.name_tail(_TAIL)
    hind = [at[name] for name in _HIND]
    fore = [at[name] for name in _FORE]
    soles = 2 if build.plantigrade else 1
    blueprint.add_legs(_HIND_BONES, hind, "pelvis", pair=1, fore=False, sprawled=False, foot_bones=soles)
    blueprint.add_legs(_FORE_BONES, fore, _SPINE[-1], pair=0, fore=True, sprawled=False, has_blade=True)

    blueprint.flesh = quadruped_flesh.shapes(blueprint, model, build)
    blueprint.bone_shapes = quadruped_bones.shapes(blueprint, model, build.ribs)
    add_features(blueprint, species.features, _anchors(at, tuple(trunk)), species.colours, species.hip_height)
    return blueprint


def _spine_joints(at: dict[str, Array]) -> Array:
    """Along the parabola through sacrum, back and neck."""
    share = np.linspace(0.0, 1.0, len(_SPINE) + 1)[:, None]
    rise = at["back"] - (at["sacrum"] + at["neck"]) / 2
    return at["sacrum"] + share * (at["neck"] - at["sacrum"]) + 4 * share * (1 - share) * rise


def _anchors(at: dict[str, Array], trunk: tuple[str, ...]) -> dict[str, Anchor]:
    carriers = dict.fromkeys(("sacrum", "back", "sternum_rear", "sternum_front"), trunk)
    carriers["neck"] = (*trunk, *_NECK)
    carriers["brain"] = ("head",)
    return {name: Anchor(point, carriers.get(name, (_LOCATIONS[name].bone,))) for name, point in at.items()}


def _reshaped(species: Species, scale: Proportions) -> Species:
    at = _grounded(_stretched(species.locations, scale))
    require_standing(at["hip"])
    height = at["hip"][2]
    sizes = {
        name: size * (scale.head_size if name == "head" else scale.girth) / height
        for name, size in species.sizes.items()
    }
    features = [feature.rescaled(height, scale.head_size if feature.at in _HEAD else 1) for feature in species.features]
    locations = {name: point / height for name, point in at.items()}
    return replace(species, locations=locations, sizes=sizes, features=tuple(features))


def _stretched(old: dict[str, Array], scale: Proportions) -> dict[str, Array]:
    at = {name: point * [scale.width, scale.trunk_length, 1.0] for name, point in old.items()}

    def rehang(name: str, above: str, factor: float) -> None:
        at[name] = at[above] + (old[name] - old[above]) * factor

    def rehang_leg(joints: Sequence[str], factors: Sequence[float]) -> None:
        for (above, name), factor in zip(pairwise(joints), factors, strict=True):
            rehang(name, above, factor)

    rehang("head", "neck", scale.neck_length)
    rehang("brain", "head", scale.head_size)
    rehang("snout", "head", scale.head_size)
    rehang("tail_tip", "tail_base", scale.tail_length)
    rehang_leg(_HIND, scale.leg_segments(scale.hind_legs))
    rehang_leg(_FORE, [1.0, *scale.leg_segments(scale.forelegs)])  # the shoulder blade keeps its length
    return at


def _grounded(at: dict[str, Array]) -> dict[str, Array]:
    """The trunk tilts until both pairs of feet are on the ground."""
    rear = -at["toe"][2]
    front = -at["finger"][2]
    girdles = [at["scapula"][1], at["hip"][1]]
    lifts = {name: np.interp(point[1], girdles, [front, rear]) for name, point in at.items()}
    lifts |= dict.fromkeys(_HIND, rear)
    lifts |= dict.fromkeys(_FORE, front)
    lifted = {name: point + lifts[name] * UP for name, point in at.items()}
    lifted["tail_tip"][2] = max(lifted["tail_tip"][2], _LOWEST_TAIL * lifted["hip"][2])
    return lifted


PLAN = BodyPlan(
    locations=_LOCATIONS,
    sizes=tuple(name for name in _LOCATIONS if name not in ("brain", "snout")),
    build=QuadrupedBuild,
    proportions=(
        "trunk_length",
        "width",
        "girth",
        "neck_length",
        "head_size",
        "tail_length",
        "hind_legs",
        "forelegs",
        "upper_leg",
        "lower_leg",
        "cannon",
        "foot_length",
    ),
    reshaped=_reshaped,
    blueprint=_blueprint,
)
