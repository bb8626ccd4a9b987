"""From a species and the animator's changes to the creature that is built."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..algebra.signals import mix
from ..algebra.vectors import Array, mirrored, norm
from ..body.body import Body
from ..body.skeleton import Skeleton
from ..errors import GaitwrightError
from ..habits.style import STYLE
from ..mesh.shapes import Colour
from ..settings import Settings
from .blueprint import Blueprint
from .catalogue import PLANS, load_species
from .form import BoneEnd, Species, require_standing
from .frog import snout_vent_length
from .proportions import Proportions, SegmentedBuild
from .settings import CreatureSettings, ShapeSettings

PROPORTIONS = Proportions.declared()
SHAPE = ShapeSettings.declared()
CREATURE = CreatureSettings.declared()

Item = TypeVar("Item")


def built_body(given: Mapping[str, object]) -> Body:
    """The body that these CREATURE settings build, with the habits of its species."""
    settings = CreatureSettings.read(given)
    species = shaped(load_species(settings.species), settings)
    return replace(blueprint_of(species).body(), habits=species.habits)


def shaped(base: Species, shape: ShapeSettings) -> Species:
    """`base` morphed, reshaped and sized."""
    shape.refuse_rivals()
    species = morphed(base, load_species(shape.morph_to), shape.morph) if shape.morph_to else base
    plan = PLANS[species.plan]
    for slider in shape.moved_sliders:
        if slider not in plan.proportions:
            raise GaitwrightError(f"A {base.name} has no '{slider}'. It has: {', '.join(plan.proportions)}")
    species = plan.reshaped(species, shape)
    if shape.snout_vent is None:
        return replace(species, hip_height=shape.hip_height or species.hip_height)
    if species.plan != "frog":
        raise GaitwrightError(f"'snout_vent' sizes frogs. Give a {base.name} a 'hip_height'")
    return replace(species, hip_height=shape.snout_vent / snout_vent_length(species))


def blueprint_of(species: Species) -> Blueprint:
    return PLANS[species.plan].blueprint(species)


def morphed(first: Species, second: Species, share: float) -> Species:
    if first.plan != second.plan or _leg_pairs(first) != _leg_pairs(second):
        raise GaitwrightError(f"A {first.name} cannot morph to a {second.name}: their skeletons differ")
    usual = {setting.name: setting.initial for setting in STYLE if setting.name in first.walk | second.walk}
    return replace(
        first if share <= 0.5 else second,
        hip_height=first.hip_height ** (1 - share) * second.hip_height**share,
        locations={name: mix(a, b, share) for name, a, b in _matched(first.locations, second.locations)},
        sizes={name: float(mix(a, b, share)) for name, a, b in _matched(first.sizes, second.sizes)},
        build=_mixed_build(first.build, second.build, share),
        colours={name: _mixed_colour(a, b, share) for name, a, b in _matched(first.colours, second.colours)},
        walk={name: float(mix(a, b, share)) for name, a, b in _matched(usual | first.walk, usual | second.walk)},
    )


def with_joints_of(species: Species, skeleton: Skeleton) -> Species:
    """`species` with the locations that the animator has moved on its rig. A move on either side is mirrored."""

    def on_rig(place: BoneEnd) -> Array:
        points = skeleton.heads if place.end == "head" else skeleton.tails
        return points[skeleton.index(place.bone)] / species.hip_height

    at = {}
    for name, place in PLANS[species.plan].locations.items():
        if place.bone.endswith(".L"):
            twin = BoneEnd(place.bone.removesuffix("L") + "R", place.end)
            sides = [on_rig(place), mirrored(on_rig(twin))]
            moves = [float(norm(point - species.locations[name])) for point in sides]
            at[name] = sides[int(np.argmax(moves))]
        else:
            at[name] = on_rig(place) * [0.0, 1.0, 1.0]
    if not at:
        return species
    for tip in ("toe", "finger"):
        at[tip][2] = 0.0
    require_standing(at["hip"])
    height = float(at["hip"][2])
    return replace(
        species,
        hip_height=species.hip_height * height,
        locations={name: point / height for name, point in at.items()},
        sizes={name: size / height for name, size in species.sizes.items()},
        features=tuple(feature.rescaled(height) for feature in species.features),
    )


def _leg_pairs(species: Species) -> int:
    return species.build.leg_pairs if isinstance(species.build, SegmentedBuild) else 2


def _matched(first: dict[str, Item], second: dict[str, Item]) -> Iterator[tuple[str, Item, Item]]:
    """Each name with its value in both. Where one lacks it, the other's stands in."""
    for name, latest in (first | second).items():
        yield name, first.get(name, latest), latest


def _mixed_colour(first: Colour, second: Colour, share: float) -> Colour:
    red, green, blue = mix(np.array(first), np.array(second), share).tolist()
    return red, green, blue


def _mixed_build(first: Settings, second: Settings, share: float) -> Settings:
    values = {}
    for name, a, b in _matched(first.as_table(), second.as_table()):
        if isinstance(a, bool):
            values[name] = a if share <= 0.5 else b
        elif isinstance(a, int):
            values[name] = round(float(mix(a, b, share)))
        else:
            values[name] = float(mix(a, b, share))
    return first.picked_from(values)
