"""The control bones of a built creature: where they go, how they look, and the constraints that follow them."""

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ...core.algebra.vectors import Array, norm, reject, unit
from ..rigs.rig import Rig
from ..scene import compat, modes, records

_PREFIX = "Gaitwright "
_COLLECTION = "Controls"


@dataclass(frozen=True)
class Control:
    name: str
    parent: str
    leader: str  # the bone that it stands for
    shape: str | None
    head: Array | None = None  # else the leader's
    size: float = 1.0  # hip heights


def build(rig: Rig, controls: list[Control], angles: dict[str, float]) -> None:
    _add_bones(rig, controls)
    _dress(rig, controls)
    _constrain(rig, angles)


def names_in(rig: Rig) -> list[str]:
    """Ours, and not an artist's. Those that 0.1 added are known only by their constraints."""
    bones = rig.armature.pose.bones
    marked = [bone.name for bone in bones if records.has(bone, "control")]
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
        if constraint.type in ("IK", "COPY_ROTATION", "COPY_TRANSFORMS")
        and constraint.target == armature
        and constraint.subtarget in names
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
    roles, rest = rig.roles, rig.bones.skeleton
    controls = [Control("body_control", "root", roles.trunk[0], "box", size=0.4)]
    controls.append(Control("head_control", (roles.trunk + roles.neck)[-1], roles.head, "ring", size=0.3))
    angles = {}
    for leg in roles.legs:
        upper, lower, *below = leg.bones
        foot, above = _named(below[-1], "ik"), "root"
        for name in reversed(below):
            # Each pivots where it meets the one below, so that turning it leaves the toe planted.
            pivot = rest.tails[rest.index(name)]
            controls.append(Control(_named(name, "ik"), above, name, "box" if above == "root" else "ring", pivot, 0.11))
            above = controls[-1].name
        controls.append(Control(_named(lower, "target"), above, below[0], None))
        hip, knee, ankle = rest.heads[[rest.index(name) for name in (upper, lower, below[0])]]
        outward, axes = unit(reject(knee - hip, unit(ankle - hip))), rig.bones.axes[rest.index(upper)]
        angles[foot] = float(np.arctan2(outward @ axes[:, 2], outward @ axes[:, 0]))
        toward = axes @ [np.cos(angles[foot]), 0.0, np.sin(angles[foot])]
        controls.append(
            Control(_named(lower, "pole"), "root", upper, "point", hip + toward * 1.1 * norm(ankle - hip), 0.05)
        )
    return controls, angles


def _add_bones(rig: Rig, controls: list[Control]) -> None:
    with modes.editing_bones(rig.armature) as bones:
        for control in controls:
            bone = bones.new(control.name)
            leader = bones[control.leader]
            bone.head = leader.head if control.head is None else control.head
            bone.tail = bone.head + leader.vector
            bone.roll = leader.roll
            bone.parent = bones[control.parent]
            bone.use_deform = False


def _dress(rig: Rig, controls: list[Control]) -> None:
    data = rig.armature.data
    collection = data.collections_all.get(_COLLECTION) or data.collections.new(_COLLECTION)
    for control in controls:
        bone = rig.armature.pose.bones[control.name]
        records.store(bone, "control", {})
        collection.assign(bone.bone)
        bone.bone.color.palette = {".L": "THEME04", ".R": "THEME01"}.get(control.name[-2:], "THEME09")
        if control.shape is None:
            compat.hide(bone)
        else:
            bone.custom_shape, bone.use_custom_shape_bone_size = _shape(control.shape), False
            bone.custom_shape_scale_xyz = [control.size * rig.body.hip_height / rig.scale] * 3


def _shape(kind: str) -> Any:
    for thing in bpy.data.objects:
        if records.peek(thing, "widget").get("kind") == kind and not thing.library:
            return thing
    turns = np.linspace(0.0, 2 * np.pi, 24, endpoint=False)
    corners = np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)], dtype=float)
    ring = np.column_stack([np.cos(turns), 0 * turns, np.sin(turns)])
    points = {"ring": ring, "box": corners, "point": np.vstack([np.eye(3), -np.eye(3)])}[kind]
    gaps = norm(points[:, None] - points) + 9 * np.tri(len(points))
    mesh = bpy.data.meshes.new(f"WGT-gaitwright_{kind}")
    mesh.from_pydata(points.tolist(), np.argwhere(gaps < 1.01 * gaps.min()).tolist(), [])
    thing = bpy.data.objects.new(mesh.name, mesh)
    records.store(thing, "widget", {"kind": kind})
    return thing


def _constrain(rig: Rig, angles: dict[str, float]) -> None:
    armature, roles = rig.armature, rig.roles

    def constrain(bone: str, kind: str, control: str) -> Any:
        stack = armature.pose.bones[bone].constraints
        stack.new(kind)
        stack.move(len(stack) - 1, 0)  # the animator's own come after, as they came after the keys
        constraint = stack[0]
        constraint.name, constraint.target, constraint.subtarget = _PREFIX + control, armature, control
        return constraint

    constrain(roles.trunk[0], "COPY_TRANSFORMS", "body_control")
    constrain(roles.head, "COPY_ROTATION", "head_control")
    for leg in roles.legs:
        _, lower, *below = leg.bones
        ik = constrain(lower, "IK", _named(lower, "target"))
        ik.chain_count, ik.use_stretch, ik.pole_target, ik.pole_subtarget = 2, False, armature, _named(lower, "pole")
        ik.pole_angle = angles[_named(below[-1], "ik")]
        for name in below:
            constrain(name, "COPY_ROTATION", _named(name, "ik"))
