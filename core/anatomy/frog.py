"""The frog's skeleton and body. Its rest pose is the crouch that it jumps from."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..algebra.rotations import about, apply
from ..algebra.signals import mix
from ..algebra.vectors import LEFT, UP, Array, cross, norm, unit
from ..errors import GaitwrightError
from ..mesh.shapes import Shape
from ..settings import Setting, Values
from .blueprint import SIDES, Blueprint, on_side
from .features import add_features
from .form import BodyPlan, Species, require_standing
from .ossicles import plain_skeleton

HIND, HIND_BONES = ["hip", "knee", "ankle", "ball", "toe"], ["femur", "tibia", "tarsus", "foot"]
FORE, FORE_BONES = ["shoulder", "elbow", "wrist", "finger"], ["humerus", "ulna", "hand"]
AXIS, AXIS_BONES = ["vent", "sacrum", "neck", "snout"], ["pelvis", "spine", "head"]
_SHORTEST_BODY = 0.05  # hip heights

LOCATIONS = {
    name: (bones[min(index, len(bones) - 1)] + suffix, "head" if index < len(bones) else "tail")
    for names, bones, suffix in ((HIND, HIND_BONES, ".L"), (FORE, FORE_BONES, ".L"), (AXIS, AXIS_BONES, ""))
    for index, name in enumerate(names)
}
BUILD = (
    Setting("body_width", "Width of the body over its depth", 1.3, low=0.5, high=3),
    Setting("toe_pads", "Radius of the toes' tips over that of the toes", 1.2, low=0.5, high=3),
)
_ARCH = 0.15  # how steeply a hind foot's inner toes rise from its longest: it lands rolled towards them


def snout_vent_length(species: Species) -> float:
    """In hip heights."""
    length = float(norm(species.locations["snout"] - species.locations["vent"]))
    if length < _SHORTEST_BODY:
        raise GaitwrightError("The snout and the vent are in one place. Move them apart")
    return length


def _blueprint(species: Species, hip_height: float) -> Blueprint:
    at = {name: point * hip_height for name, point in species.locations.items()}
    sizes = {name: size * hip_height for name, size in species.sizes.items()}
    blueprint = Blueprint()
    blueprint.add_root(2 * hip_height)
    blueprint.add_chain(AXIS_BONES, [at[name] for name in AXIS], "root", "Spine")
    blueprint.name_spine(AXIS_BONES[:2], [], "head")
    blueprint.add_legs(HIND_BONES, [at[n] for n in HIND], "pelvis", pair=1, fore=False, sprawled=True, foot_bones=1)
    blueprint.add_legs(FORE_BONES, [at[n] for n in FORE], "spine", pair=0, fore=True, sprawled=True, foot_bones=1)
    blueprint.flesh = [*_trunk(at, sizes, species), *_limbs(at, sizes, species)]
    blueprint.bone_shapes = plain_skeleton(blueprint, 0.6 * sizes["ankle"])
    anchors = {name: (at[name], (bone,)) for name, (bone, _) in LOCATIONS.items()}
    add_features(blueprint, species.features, anchors, species.colours, hip_height)
    return blueprint


def _trunk(at: dict[str, Array], sizes: dict[str, float], species: Species) -> Iterator[Shape]:
    # The backbone runs just under the skin, and the belly hangs from it.
    forward = unit(at["snout"] - at["vent"])
    centres = [
        at["vent"] + sizes["vent"] * forward,
        at["sacrum"] - 0.5 * sizes["sacrum"] * UP,
        at["neck"] - 0.25 * sizes["neck"] * UP,
        at["snout"] - sizes["snout"] * forward,
    ]
    squash, bones = (species.build["body_width"], 1.0, 1.0), tuple(AXIS_BONES)
    for ends, radii in zip(pairwise(centres), pairwise(sizes[name] for name in AXIS), strict=True):
        yield Shape(*ends, radii, bones, species.colours["coat"], squash=squash, blend=0.15)
        under = [end - 1.15 * radius * UP for end, radius in zip(ends, radii, strict=True)]
        yield Shape(under[0], under[1], radii, bones, species.colours["belly"], "body", (2.2, 1, 1), 0.12, True)


def _limbs(at: dict[str, Array], sizes: dict[str, float], species: Species) -> Iterator[Shape]:
    """Each segment is a shell of its own, because they touch in the crouch and part in the jump."""
    for side, suffix in SIDES:
        for joints, bones, digits in ((HIND, HIND_BONES, 5), (FORE, FORE_BONES, 4)):
            points = [on_side(at[name], side) for name in joints]
            for index, bone in enumerate(name + suffix for name in bones[:-1]):
                start, end = points[index : index + 2]
                first, last = sizes[joints[index]], sizes[joints[index + 1]]
                muscle, belly = mix(start, end, 0.4), max(first, last) * (1.25 if index < 2 else 1.0)
                yield Shape(start, muscle, (first, belly), (bone,), species.colours["legs"], bone, blend=0.2)
                yield Shape(muscle, end, (belly, last), (bone,), species.colours["legs"], bone, blend=0.2)
            radii = sizes[joints[-2]], sizes[joints[-1]]
            arch = _ARCH if joints is HIND else 0.0
            yield from _digits(bones[-1] + suffix, points[-2], points[-1], radii, digits, arch, side, species)


def _digits(
    bone: str, heel: Array, tip: Array, radii: tuple[float, float], count: int, arch: float, side: int, species: Species
) -> Iterator[Shape]:
    colour, thin = species.colours["feet"], radii[1]
    palm = mix(heel, tip, 0.3)
    yield Shape(heel, palm, (radii[0], 0.9 * radii[0]), (bone,), colour, bone)
    for digit in range(count):
        from_longest = digit - (count - 2)
        reach = apply(about(UP, side * from_longest * 1.5 / count), tip - palm) * (1 - 0.17 * abs(from_longest))
        pad = thin * species.build["toe_pads"]
        # The foot rolls over its tip, so no pad reaches past that.
        end = (palm + reach - pad * unit(reach)) * [1, 1, 0] + pad * UP
        if digit < count - 2:
            end += arch * norm(cross(reach, unit(tip - palm))) * UP
        yield Shape(palm, end, (1.4 * thin, thin), (bone,), colour, bone, blend=0.8)
        yield Shape(end, end, (pad, pad), (bone,), colour, bone)


def _reshaped(species: Species, scale: Values) -> Species:
    old = species.locations
    require_standing(old["hip"])
    at = dict(old)
    hind = [scale[name] * scale["hind_legs"] for name in ("upper_leg", "lower_leg", "cannon", "foot_length")]
    for chain, factors in ((HIND, hind), (FORE, [scale["forelegs"]] * 3)):
        for (above, name), factor in zip(pairwise(chain), factors, strict=True):
            # Each joint keeps its height, so that the frog still sits on the ground.
            span = old[name] - old[above]
            run = np.sqrt(max((factor * norm(span)) ** 2 - span[2] ** 2, (0.1 * norm(span)) ** 2))
            at[name] = at[above] + run * unit(span * [1, 1, 0]) + span[2] * UP
    line = old["neck"] - old["vent"]
    rise = np.tan(np.radians(scale["sacral_bend"]) / 2) * norm(line) / 2
    at["sacrum"] = old["sacrum"] + rise * apply(about(LEFT, -np.pi / 2), unit(line))
    sizes = {name: size * scale["girth"] for name, size in species.sizes.items()}
    build = species.build | {"body_width": species.build["body_width"] * scale["width"]}
    return replace(species, locations=at, sizes=sizes, build=build)


PLAN = BodyPlan(
    LOCATIONS,
    tuple(LOCATIONS),
    BUILD,
    ("width", "girth", "hind_legs", "forelegs", "upper_leg", "lower_leg", "cannon", "foot_length", "sacral_bend"),
    _reshaped,
    _blueprint,
)
