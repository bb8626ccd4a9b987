"""A body of segments with any number of leg pairs: insects, spiders, myriapods, lizards and birds."""

from dataclasses import replace

import numpy as np

from ..algebra.vectors import FORWARD, UP, Array
from ..habits.style import STYLE
from . import segmented_flesh
from .blueprint import Blueprint, bowed, numbered
from .features import Anchor, add_features
from .form import BodyPlan, Species
from .ossicles import plain_skeleton
from .proportions import Proportions, SegmentedBuild

_WAVES = next(setting for setting in STYLE if setting.name == "waves")
_SPRAWLED_BONES = ("femur", "tibia", "foot")
_UPRIGHT_BONES = ("femur", "tibia", "metatarsus", "foot")

# Set by eye.
_SPRAWLED_AXIS = 0.35  # of the body's radius, above the hips
_UPRIGHT_AXIS = 0.25
_HIP_WIDTH = 0.8  # of the body's
_LONG_NECK = 0.5  # hip heights
_LONG_NECK_BONES = 4
_NECK_BOW = -0.16  # of its length, if it rose straight up
_STIFF_TAIL_BONES = 3  # a tail with more of them droops
_TAIL_DROOP = 0.4  # of the height of its base
_BONE_RADIUS = 0.6  # of the leg's radius, in the skeleton mesh
# Each joint of a leg, from the hip down.
_SPRAWLED_REACH = (0.0, 0.5, 0.8, 1.0)  # of the sprawl
_UPRIGHT_WIDTHS = np.array([1.0, 1.15, 0.8, 0.65, 0.65])  # of the hips' width
_UPRIGHT_PROFILE = np.array([[0.0, 1.0], [-0.2, 0.85], [0.08, 0.46], [-0.01, 0.06], [-0.17, 0.0]])  # y and z, in h
# A lizard's elbows point back and its knees forward, and its toes point ahead. Of the sprawl.
_LIZARD_ELBOW = 0.22
_LIZARD_TOE = -0.3


def _blueprint(species: Species) -> Blueprint:
    hip_height = species.hip_height
    build = species.build_as(SegmentedBuild).in_metres(hip_height)
    blueprint = Blueprint()
    blueprint.add_root(hip_height)
    anchors = _add_axis(blueprint, build, hip_height)
    for pair in range(build.leg_pairs):
        _add_pair(blueprint, build, pair, hip_height)
    blueprint.flesh = segmented_flesh.shapes(blueprint, build, species.colours)
    blueprint.bone_shapes = plain_skeleton(blueprint, _BONE_RADIUS * build.leg_radius)
    add_features(blueprint, species.features, anchors, species.colours, hip_height)
    return blueprint


def _add_axis(blueprint: Blueprint, build: SegmentedBuild, hip_height: float) -> dict[str, Anchor]:
    """Trunk, neck, head and tail. Returns the locations on them."""
    count = max((build.leg_pairs - 1) * build.segments + 1, 2)
    level = hip_height + (_SPRAWLED_AXIS if build.sprawl else _UPRIGHT_AXIS) * build.radius
    joints = np.outer((np.arange(count + 1) - count / 2) * build.segment_length, FORWARD) + level * UP
    trunk = blueprint.add_chain(numbered("body", count)[::-1], joints, "root", "Spine")

    rise = np.radians(build.neck_rise)
    nape = joints[-1] + build.neck_length * (np.cos(rise) * FORWARD + np.sin(rise) * UP)
    neck = []
    if build.neck_length > 0:
        neck = numbered("neck", _LONG_NECK_BONES if build.neck_length > _LONG_NECK * hip_height else 1)
        blueprint.add_chain(neck, bowed(joints[-1], nape, _NECK_BOW * np.sin(rise), len(neck)), trunk[-1], "Head")
    snout = nape + build.head_length * FORWARD
    blueprint.add_chain(["head"], [nape, snout], (trunk + neck)[-1], "Head")
    blueprint.name_spine(trunk, neck, "head")

    droop = _TAIL_DROOP * level if build.tail_bones > _STIFF_TAIL_BONES else 0.0
    tip = joints[0] - build.tail_length * FORWARD - droop * UP
    tail = numbered("tail", build.tail_bones)
    blueprint.add_chain(tail, bowed(joints[0], tip, 0.0, len(tail)), trunk[0], "Tail")
    blueprint.name_tail(tail)
    return {
        "head": Anchor(nape, ("head",)),
        "snout": Anchor(snout, ("head",)),
        "tail_tip": Anchor(tip, (tail[-1],)),
        "tail_base": Anchor(joints[0], tuple(tail)),
        "back": Anchor(joints.mean(0), tuple(trunk)),
    }


def _add_pair(blueprint: Blueprint, build: SegmentedBuild, pair: int, hip_height: float) -> None:
    trunk = blueprint.roles.trunk
    if build.leg_pairs > 1:
        carrier = blueprint.bones[trunk[-1 - pair * build.segments]]
        along = (carrier.head[1] + carrier.tail[1]) / 2
        forwardness = 1 - 2 * pair / (build.leg_pairs - 1)
    else:
        carrier = blueprint.bones[trunk[0]]
        along = carrier.tail[1]
        forwardness = 0.0
    hip = np.array([_HIP_WIDTH * build.radius * build.body_width, along, hip_height])
    sprawled = build.sprawl > 0
    points = _sprawled_leg(hip, forwardness, build) if sprawled else _upright_leg(hip)
    names = [f"leg{pair + 1}_{part}" for part in (_SPRAWLED_BONES if sprawled else _UPRIGHT_BONES)]
    is_fore = pair == 0 and build.leg_pairs == 2
    blueprint.add_legs(names, points, carrier.name, pair=pair, fore=is_fore, sprawled=sprawled)


def _upright_leg(hip: Array) -> Array:
    """A bird's."""
    return np.column_stack([hip[0] * _UPRIGHT_WIDTHS, _UPRIGHT_PROFILE * hip[2] + [hip[1], 0.0]])


def _sprawled_leg(hip: Array, forwardness: float, build: SegmentedBuild) -> Array:
    """`forwardness` runs from 1 for the first pair to -1 for the last."""
    angle = np.radians(build.fan) * forwardness
    outward = build.sprawl * np.array([np.cos(angle), -np.sin(angle), 0.0])
    heights = [hip[2], build.knee_height, build.ankle_height, 0.0]
    points = hip * [1, 1, 0] + np.outer(_SPRAWLED_REACH, outward) + np.outer(heights, UP)
    if build.leg_pairs == 2:
        points[1:, 1] += build.sprawl * np.array([_LIZARD_ELBOW * forwardness, 0.0, _LIZARD_TOE])
    return points


def _reshaped(species: Species, scale: Proportions) -> Species:
    old = species.build_as(SegmentedBuild)
    build = replace(
        old,
        leg_pairs=scale.leg_pairs or old.leg_pairs,
        segment_length=old.segment_length * scale.trunk_length,
        body_width=old.body_width * scale.width,
        radius=old.radius * scale.girth,
        neck_length=old.neck_length * scale.neck_length,
        head_length=old.head_length * scale.head_size,
        head_radius=old.head_radius * scale.head_size,
        tail_length=old.tail_length * scale.tail_length,
        sprawl=old.sprawl * scale.sprawl,
    )
    if build.leg_pairs == old.leg_pairs:
        return replace(species, build=build)
    # The same lag from each leg to the next, and a gait that any number of legs can do.
    waves = species.walk.get("waves", _WAVES.initial) * build.leg_pairs / old.leg_pairs
    walk = species.walk | {"waves": float(np.clip(waves, _WAVES.low, _WAVES.high))}
    gait = "wave" if build.leg_pairs > 2 else "walk"
    return replace(species, build=build, walk=walk, gaits=[gait], changes=[])


PLAN = BodyPlan(
    locations={},
    sizes=(),
    build=SegmentedBuild,
    proportions=("leg_pairs", "trunk_length", "width", "girth", "neck_length", "head_size", "tail_length", "sprawl"),
    reshaped=_reshaped,
    blueprint=_blueprint,
)
