"""The frog's skeleton and body. Its rest pose is the crouch that it jumps from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..algebra.rotations import about, apply
from ..algebra.signals import mix
from ..algebra.vectors import LEFT, UP, Array, cross, norm, unit
from ..errors import GaitwrightError
from ..mesh.shapes import Shape
from .blueprint import SIDES, Blueprint, on_side
from .features import Anchor, add_features
from .form import BodyPlan, Model, Species, ends_along, require_standing
from .ossicles import plain_skeleton
from .proportions import FrogBuild, Proportions


@dataclass(frozen=True)
class _Limb:
    joints: tuple[str, ...]
    bones: tuple[str, ...]
    digits: int
    arch: float  # how steeply its inner toes rise from its longest: a hind foot lands rolled towards them


_HIND = _Limb(("hip", "knee", "ankle", "ball", "toe"), ("femur", "tibia", "tarsus", "foot"), digits=5, arch=0.15)
_FORE = _Limb(("shoulder", "elbow", "wrist", "finger"), ("humerus", "ulna", "hand"), digits=4, arch=0.0)
_AXIS = ("vent", "sacrum", "neck", "snout")
_AXIS_BONES = ("pelvis", "spine", "head")
_LOCATIONS = {
    **ends_along(_HIND.joints, _HIND.bones, ".L"),
    **ends_along(_FORE.joints, _FORE.bones, ".L"),
    **ends_along(_AXIS, _AXIS_BONES),
}

# Set by eye, like the arch of the foot.
_SHORTEST_BODY = 0.05  # hip heights
_ROOT_LENGTH = 2  # hip heights
_BONE_RADIUS = 0.6  # of the ankle's size, in the skeleton mesh
_LEAST_RUN = 0.1  # of a segment's length: how far it still reaches sideways when it is shortened
_SACRUM_DROP = 0.5  # of its size: the backbone runs just under the skin, and the belly hangs from it
_NECK_DROP = 0.25  # of its size
_TRUNK_BLEND = 0.15
_BELLY_DROP = 1.15  # of the trunk's radius, to the middle of its paint
_BELLY_SQUASH = (2.2, 1.0, 1.0)
_BELLY_BLEND = 0.12
_MUSCLE_PLACE = 0.4  # along a segment, where it is thickest
_MUSCLE_SWELL = 1.25  # of its thicker end, in the two upper segments
_LIMB_BLEND = 0.2
_PALM_LENGTH = 0.3  # of the foot
_PALM_TAPER = 0.9  # of the heel's radius
_TOE_FAN = 1.5  # radians, shared among the toes
_TOE_SHORTENING = 0.17  # of the longest toe, for each place away from it
_TOE_BASE = 1.4  # of the toe's radius
_TOE_BLEND = 0.8


def snout_vent_length(species: Species) -> float:
    """In hip heights."""
    length = float(norm(species.locations["snout"] - species.locations["vent"]))
    if length < _SHORTEST_BODY:
        raise GaitwrightError("The snout and the vent are in one place. Move them apart")
    return length


def _blueprint(species: Species) -> Blueprint:
    model = species.model()
    build = species.build_as(FrogBuild)
    blueprint = Blueprint()
    blueprint.add_root(_ROOT_LENGTH * species.hip_height)
    blueprint.add_chain(_AXIS_BONES, [model.at[name] for name in _AXIS], "root", "Spine")
    blueprint.name_spine(_AXIS_BONES[:2], [], "head")
    hind = [model.at[name] for name in _HIND.joints]
    fore = [model.at[name] for name in _FORE.joints]
    blueprint.add_legs(_HIND.bones, hind, "pelvis", pair=1, fore=False, sprawled=True)
    blueprint.add_legs(_FORE.bones, fore, "spine", pair=0, fore=True, sprawled=True)

    blueprint.flesh += _trunk(model, build)
    for side, suffix in SIDES:
        for limb in (_HIND, _FORE):
            blueprint.flesh += _segments(model, limb, side, suffix)
            blueprint.flesh += _foot(model, build, limb, side, suffix)
    blueprint.bone_shapes = plain_skeleton(blueprint, _BONE_RADIUS * model.sizes["ankle"])
    anchors = {name: Anchor(model.at[name], (place.bone,)) for name, place in _LOCATIONS.items()}
    add_features(blueprint, species.features, anchors, species.colours, species.hip_height)
    return blueprint


def _trunk(model: Model, build: FrogBuild) -> Iterator[Shape]:
    at = model.at
    sizes = model.sizes
    forward = unit(at["snout"] - at["vent"])
    centres = [
        at["vent"] + sizes["vent"] * forward,
        at["sacrum"] - _SACRUM_DROP * sizes["sacrum"] * UP,
        at["neck"] - _NECK_DROP * sizes["neck"] * UP,
        at["snout"] - sizes["snout"] * forward,
    ]
    squash = (build.body_width, 1.0, 1.0)
    coat = model.colours["coat"]
    belly = model.colours["belly"]
    for (start, end), radii in zip(pairwise(centres), pairwise(sizes[name] for name in _AXIS), strict=True):
        yield Shape(start, end, radii, _AXIS_BONES, coat, squash=squash, blend=_TRUNK_BLEND)
        rear = start - _BELLY_DROP * radii[0] * UP
        front = end - _BELLY_DROP * radii[1] * UP
        yield Shape(rear, front, radii, _AXIS_BONES, belly, squash=_BELLY_SQUASH, blend=_BELLY_BLEND, paint=True)


def _segments(model: Model, limb: _Limb, side: int, suffix: str) -> Iterator[Shape]:
    """Each is a shell of its own, because they touch in the crouch and part in the jump."""
    colour = model.colours["legs"]
    for index, (top, bottom) in enumerate(pairwise(limb.joints[:-1])):
        bone = limb.bones[index] + suffix
        start = on_side(model.at[top], side)
        end = on_side(model.at[bottom], side)
        first = model.sizes[top]
        last = model.sizes[bottom]
        muscle = mix(start, end, _MUSCLE_PLACE)
        thickest = max(first, last) * (_MUSCLE_SWELL if index < 2 else 1.0)
        yield Shape(start, muscle, (first, thickest), (bone,), colour, bone, blend=_LIMB_BLEND)
        yield Shape(muscle, end, (thickest, last), (bone,), colour, bone, blend=_LIMB_BLEND)


def _foot(model: Model, build: FrogBuild, limb: _Limb, side: int, suffix: str) -> Iterator[Shape]:
    bone = limb.bones[-1] + suffix
    colour = model.colours["feet"]
    heel = on_side(model.at[limb.joints[-2]], side)
    tip = on_side(model.at[limb.joints[-1]], side)
    thick = model.sizes[limb.joints[-2]]
    thin = model.sizes[limb.joints[-1]]
    pad = thin * build.toe_pads
    palm = mix(heel, tip, _PALM_LENGTH)
    yield Shape(heel, palm, (thick, _PALM_TAPER * thick), (bone,), colour, bone)
    longest = limb.digits - 2
    for digit in range(limb.digits):
        from_longest = digit - longest
        turn = about(UP, side * from_longest * _TOE_FAN / limb.digits)
        reach = apply(turn, tip - palm) * (1 - _TOE_SHORTENING * abs(from_longest))
        # The foot rolls over its tip, so no pad reaches past that.
        end = (palm + reach - pad * unit(reach)) * [1, 1, 0] + pad * UP
        if digit < longest:
            end += limb.arch * norm(cross(reach, unit(tip - palm))) * UP
        yield Shape(palm, end, (_TOE_BASE * thin, thin), (bone,), colour, bone, blend=_TOE_BLEND)
        yield Shape(end, end, (pad, pad), (bone,), colour, bone)


def _reshaped(species: Species, scale: Proportions) -> Species:
    old = species.locations
    require_standing(old["hip"])
    at = dict(old)
    for limb, factors in ((_HIND, scale.leg_segments(scale.hind_legs)), (_FORE, [scale.forelegs] * len(_FORE.bones))):
        for (above, name), factor in zip(pairwise(limb.joints), factors, strict=True):
            at[name] = _hung_from(at[above], old[name] - old[above], factor)
    line = old["neck"] - old["vent"]
    rise = np.tan(np.radians(scale.sacral_bend) / 2) * norm(line) / 2
    at["sacrum"] = old["sacrum"] + rise * apply(about(LEFT, -np.pi / 2), unit(line))
    sizes = {name: size * scale.girth for name, size in species.sizes.items()}
    build = species.build_as(FrogBuild)
    return replace(species, locations=at, sizes=sizes, build=replace(build, body_width=build.body_width * scale.width))


def _hung_from(above: Array, span: Array, factor: float) -> Array:
    """The end of a lengthened segment. It keeps its height, so that the frog still sits on the ground."""
    run = np.sqrt(max((factor * norm(span)) ** 2 - span[2] ** 2, (_LEAST_RUN * norm(span)) ** 2))
    return above + run * unit(span * [1, 1, 0]) + span[2] * UP


PLAN = BodyPlan(
    locations=_LOCATIONS,
    sizes=tuple(_LOCATIONS),
    build=FrogBuild,
    proportions=(
        "width",
        "girth",
        "hind_legs",
        "forelegs",
        "upper_leg",
        "lower_leg",
        "cannon",
        "foot_length",
        "sacral_bend",
    ),
    reshaped=_reshaped,
    blueprint=_blueprint,
)
