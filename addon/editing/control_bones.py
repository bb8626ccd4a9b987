"""The control bones of a built creature: where they go, how they look, and the constraints that follow them."""

from dataclasses import dataclass
from itertools import product
from typing import Literal

import bpy
import numpy as np

from ...core.algebra.vectors import Array, norm, reject, unit
from ..rigs.rig import Rig
from ..scene import compat, modes, records

_PREFIX = "Gaitwright "
_COLLECTION = "Controls"
_HOLDING = (bpy.types.KinematicConstraint, bpy.types.CopyRotationConstraint, bpy.types.CopyTransformsConstraint)

# Set by eye. Sizes are in hip heights.
_BODY_SIZE = 0.4
_HEAD_SIZE = 0.3
_FOOT_SIZE = 0.11
_POLE_SIZE = 0.05
_POLE_DISTANCE = 1.1  # from the hip, in lengths from hip to ankle
_RING_POINTS = 24
_SIDE_COLOURS: dict[str, Literal["THEME01", "THEME04"]] = {".L": "THEME04", ".R": "THEME01"}

Shape = Literal["ring", "box", "point"]


@dataclass(frozen=True)
class ControlRecord(records.Record):
    """Marks a pose bone as one of our controls."""

    KIND = "control"


@dataclass(frozen=True)
class WidgetRecord(records.Record):
    """On an object that controls are drawn as."""

    KIND = "widget"

    kind: Shape


@dataclass(frozen=True)
class Control:
    name: str
    parent: str
    leader: str  # the bone that it stands for
    shape: Shape | None
    head: Array | None = None  # else the leader's
    size: float = 1.0  # hip heights


def build(rig: Rig, controls: list[Control], angles: dict[str, float]) -> None:
    _add_bones(rig, controls)
    _dress(rig, controls)
    _constrain(rig, angles)


def names_in(rig: Rig) -> list[str]:
    """Ours, and not an artist's. Those that 0.1 added are known only by their constraints."""
    bones = rig.armature.pose.bones
    marked = [bone.name for bone in bones if records.has(bone, ControlRecord.KIND)]
    has_ours = any(constraint.name.startswith(_PREFIX) for bone in bones for constraint in bone.constraints)
    return marked or list(rig.roles.followers if has_ours else ())


def constraints_in(rig: Rig, names: list[str]) -> dict[bpy.types.Constraint, bpy.types.PoseBone]:
    """Those that hold a bone of the body to one of these controls."""
    armature = rig.armature
    body = [armature.pose.bones[bone] for bone in sorted(rig.body.moving)]
    return {
        constraint: bone
        for bone in body
        for constraint in bone.constraints
        if isinstance(constraint, _HOLDING) and constraint.target == armature and constraint.subtarget in names
    }


def demolish(rig: Rig, names: list[str]) -> None:
    data = rig.armature.data
    for constraint, bone in constraints_in(rig, names).items():
        bone.constraints.remove(constraint)
    collections = {collection.name for name in names for collection in data.bones[name].collections}
    with modes.editing_bones(rig.armature) as bones:
        for name in names:
            bones.remove(bones[name])
    collection = data.collections_all.get(_COLLECTION) if _COLLECTION in collections else None
    if collection is not None and not len(collection.bones) and not len(collection.children):
        data.collections.remove(collection)


def _named(bone: str, role: str) -> str:
    return f"{bone[:-2]}_{role}{bone[-2:]}"


def layout(rig: Rig) -> tuple[list[Control], dict[str, float]]:
    """The controls, and each leg's pole angle."""
    roles = rig.roles
    rest = rig.bones.skeleton
    assert roles.head is not None  # every species has one
    controls = [
        Control("body_control", "root", roles.trunk[0], "box", size=_BODY_SIZE),
        Control("head_control", (roles.trunk + roles.neck)[-1], roles.head, "ring", size=_HEAD_SIZE),
    ]
    angles = {}
    for leg in roles.legs:
        upper, lower, *below = leg.bones
        above = "root"
        for name in reversed(below):
            # Each pivots where it meets the one below, so that turning it leaves the toe planted.
            pivot = rest.tails[rest.index(name)]
            shape: Shape = "box" if above == "root" else "ring"
            controls.append(Control(_named(name, "ik"), above, name, shape, pivot, _FOOT_SIZE))
            above = controls[-1].name
        controls.append(Control(_named(lower, "target"), above, below[0], None))
        place, angle = _pole(rig, [upper, lower, below[0]])
        controls.append(Control(_named(lower, "pole"), "root", upper, "point", place, _POLE_SIZE))
        angles[_named(below[-1], "ik")] = angle
    return controls, angles


def _pole(rig: Rig, names: list[str]) -> tuple[Array, float]:
    """Its place and its angle, for the leg whose first three bones these are."""
    bones = [rig.bones.skeleton.index(name) for name in names]
    hip, knee, ankle = rig.bones.skeleton.heads[bones]
    axes = rig.bones.axes[bones[0]]
    outward = unit(reject(knee - hip, unit(ankle - hip)))
    angle = float(np.arctan2(outward @ axes[:, 2], outward @ axes[:, 0]))
    toward = axes @ [np.cos(angle), 0.0, np.sin(angle)]
    return hip + toward * _POLE_DISTANCE * norm(ankle - hip), angle


def _add_bones(rig: Rig, controls: list[Control]) -> None:
    with modes.editing_bones(rig.armature) as bones:
        for control in controls:
            bone = bones.new(control.name)
            leader = bones[control.leader]
            bone.head = leader.head if control.head is None else control.head.tolist()
            bone.tail = bone.head + leader.vector
            bone.roll = leader.roll
            bone.parent = bones[control.parent]
            bone.use_deform = False


def _dress(rig: Rig, controls: list[Control]) -> None:
    data = rig.armature.data
    collection = data.collections_all.get(_COLLECTION) or data.collections.new(_COLLECTION)
    for control in controls:
        bone = rig.armature.pose.bones[control.name]
        ControlRecord().store(bone)
        collection.assign(bone.bone)
        bone.bone.color.palette = _SIDE_COLOURS.get(control.name[-2:], "THEME09")
        if control.shape is None:
            compat.hide(bone)
        else:
            bone.custom_shape = _widget(control.shape)
            bone.use_custom_shape_bone_size = False
            bone.custom_shape_scale_xyz = [control.size * rig.body.hip_height / rig.scale] * 3


def _widget(shape: Shape) -> bpy.types.Object:
    record = WidgetRecord(shape)
    for thing in bpy.data.objects:
        if WidgetRecord.peek(thing) == record and not thing.library:
            return thing
    points = _points_of(shape)
    # Each point is joined to its nearest, once.
    gaps = np.where(np.tri(len(points), dtype=bool), np.inf, norm(points[:, None] - points))
    edges = np.argwhere(np.isclose(gaps, gaps.min()))
    mesh = bpy.data.meshes.new(f"WGT-gaitwright_{shape}")
    mesh.from_pydata(points.tolist(), edges.tolist(), [])
    thing = bpy.data.objects.new(mesh.name, mesh)
    record.store(thing)
    return thing


def _points_of(shape: Shape) -> Array:
    if shape == "box":
        return np.array(list(product((-1.0, 1.0), repeat=3)))
    if shape == "point":
        return np.vstack([np.eye(3), -np.eye(3)])
    turns = np.linspace(0.0, 2 * np.pi, _RING_POINTS, endpoint=False)
    return np.column_stack([np.cos(turns), np.zeros_like(turns), np.sin(turns)])


def _constrain(rig: Rig, angles: dict[str, float]) -> None:
    armature = rig.armature
    roles = rig.roles
    assert roles.head is not None
    _hold(armature, roles.trunk[0], "COPY_TRANSFORMS", "body_control")
    _hold(armature, roles.head, "COPY_ROTATION", "head_control")
    for leg in roles.legs:
        _, lower, *below = leg.bones
        ik = _hold(armature, lower, "IK", _named(lower, "target"))
        assert isinstance(ik, bpy.types.KinematicConstraint)
        ik.chain_count = 2
        ik.use_stretch = False
        ik.pole_target = armature
        ik.pole_subtarget = _named(lower, "pole")
        ik.pole_angle = angles[_named(below[-1], "ik")]
        for name in below:
            _hold(armature, name, "COPY_ROTATION", _named(name, "ik"))


def _hold(
    armature: bpy.types.Object, bone: str, kind: Literal["IK", "COPY_ROTATION", "COPY_TRANSFORMS"], control: str
) -> bpy.types.Constraint:
    stack = armature.pose.bones[bone].constraints
    stack.new(kind)
    stack.move(len(stack) - 1, 0)  # the animator's own come after, as they came after the keys
    constraint = stack[0]
    assert isinstance(constraint, _HOLDING)
    constraint.name = _PREFIX + control
    constraint.target = armature
    constraint.subtarget = control
    return constraint
