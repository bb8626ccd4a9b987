"""From a species and the animator's changes to the creature that is built."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..algebra.signals import mix
from ..algebra.vectors import Array, mirrored, norm
from ..body.skeleton import Skeleton
from ..errors import GaitwrightError
from ..habits.style import STYLE
from ..settings import Setting, Values, at_most_one
from .blueprint import Blueprint
from .catalogue import PLANS, load_species, species_names
from .form import Species, require_standing
from .frog import snout_vent_length


def _proportion(name: str, what: str) -> Setting:
    return Setting(name, f"Scale of {what}", 1.0, low=0.4, high=2.5, group="Proportions")


PROPORTIONS = (
    _proportion("trunk_length", "the trunk's length"),
    _proportion("width", "the body's width"),
    _proportion("girth", "the flesh on trunk and limbs"),
    _proportion("neck_length", "the neck's length"),
    _proportion("head_size", "the head"),
    _proportion("tail_length", "the tail's length"),
    _proportion("hind_legs", "the hind legs' length"),
    _proportion("forelegs", "the forelegs' length"),
    _proportion("upper_leg", "the thigh and upper arm"),
    _proportion("lower_leg", "the shank and forearm"),
    _proportion("cannon", "the metatarsus and metacarpus, or a frog's tarsus"),
    _proportion("foot_length", "the feet"),
    _proportion("sprawl", "how far out the feet of a segmented body stand"),
    Setting(
        "leg_pairs", "Pairs of legs on a segmented body", None, "whole", low=1, high=200, group="Proportions", initial=3
    ),
    Setting("sacral_bend", "Extra hump at a frog's sacrum", 0.0, unit="°", low=-30, high=40, group="Proportions"),
)
SHAPE = (
    Setting("hip_height", "Height of the hip joint at rest", unit="m", low=1e-4, high=100, initial=0.6),
    Setting("snout_vent", "A frog's length from snout to vent", unit="m", low=1e-3, high=100, initial=0.06),
    Setting("morph_to", "A second species to blend toward", None, "choice", choices=species_names, accepts_file=True),
    Setting("morph", "How far to blend toward the second species", 0.5, low=0, high=1),
    *PROPORTIONS,
)
CREATURE = (
    Setting("species", "The animal to build", "wolf", "choice", choices=species_names, accepts_file=True),
    Setting("mesh", "What to skin to the rig", "body", "choice", choices=lambda: ("body", "skeleton", "both", "none")),
    *SHAPE,
)


def shaped(base: Species, values: Values) -> Species:
    """`base` morphed, reshaped and sized by the SHAPE settings."""
    at_most_one(hip_height=values["hip_height"], snout_vent=values["snout_vent"])
    species = morphed(base, load_species(values["morph_to"]), values["morph"]) if values["morph_to"] else base
    plan = PLANS[species.plan]
    for setting in PROPORTIONS:
        if setting.name not in plan.proportions and values[setting.name] != setting.default:
            raise GaitwrightError(f"A {base.name} has no '{setting.name}'. It has: {', '.join(plan.proportions)}")
    species = plan.reshaped(species, values)
    if values["snout_vent"] is None:
        return replace(species, hip_height=values["hip_height"] or species.hip_height)
    if species.plan != "frog":
        raise GaitwrightError(f"'snout_vent' sizes frogs. Give a {base.name} a 'hip_height'")
    return replace(species, hip_height=values["snout_vent"] / snout_vent_length(species))


def blueprint_of(species: Species) -> Blueprint:
    return PLANS[species.plan].blueprint(species, species.hip_height)


def morphed(first: Species, second: Species, share: float) -> Species:
    if first.plan != second.plan or first.build.get("leg_pairs") != second.build.get("leg_pairs"):
        raise GaitwrightError(f"A {first.name} cannot morph to a {second.name}: their skeletons differ")
    nearer = first if share <= 0.5 else second

    def between(a: Any, b: Any) -> Any:
        if isinstance(a, bool) or a is None or b is None:
            return a if nearer is first else b
        value = mix(np.asarray(a), np.asarray(b), share)
        return round(float(value)) if isinstance(a, int) else value.tolist()

    def blend(a: Values, b: Values) -> Values:
        return {name: between(a.get(name, b.get(name)), b.get(name, a.get(name))) for name in a | b}

    defaults = {setting.name: setting.initial for setting in STYLE if setting.name in first.walk | second.walk}
    return replace(
        nearer,
        hip_height=first.hip_height ** (1 - share) * second.hip_height**share,
        locations={name: np.array(point) for name, point in blend(first.locations, second.locations).items()},
        sizes=blend(first.sizes, second.sizes),
        build=blend(first.build, second.build),
        colours={name: tuple(colour) for name, colour in blend(first.colours, second.colours).items()},
        walk=blend(defaults | first.walk, defaults | second.walk),
    )


def with_joints_of(species: Species, skeleton: Skeleton) -> Species:
    """`species` with the locations that the animator has moved on its rig. A move on either side is mirrored."""

    def on_rig(bone: str, end: str) -> Array:
        return (skeleton.heads if end == "head" else skeleton.tails)[skeleton.index(bone)] / species.hip_height

    at = {}
    for name, (bone, end) in PLANS[species.plan].locations.items():
        if bone.endswith(".L"):
            sides = on_rig(bone, end), mirrored(on_rig(bone[:-1] + "R", end))
            moves = [float(norm(point - species.locations[name])) for point in sides]
            at[name] = sides[int(np.argmax(moves))]
        else:
            at[name] = on_rig(bone, end) * [0.0, 1.0, 1.0]
    if not at:
        return species
    at["toe"][2] = at["finger"][2] = 0.0
    require_standing(at["hip"])
    height = float(at["hip"][2])
    return replace(
        species,
        hip_height=species.hip_height * height,
        locations={name: point / height for name, point in at.items()},
        sizes={name: size / height for name, size in species.sizes.items()},
        features=[{**feature, "points": [x / height for x in feature["points"]]} for feature in species.features],
    )
