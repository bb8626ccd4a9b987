"""IK controls for a built creature, and moving its clips onto them and back.

The leg bones keep their own keys. Blender's IK starts from those, so a clip plays unchanged until a control is moved.
"""

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.vectors import Array, norm, reject, unit
from ...core.errors import GaitwrightError
from ...core.motion import Pose
from ..clips import takes
from ..rigs import creatures
from ..rigs.control_rigs import place_poles
from ..rigs.detection import rig_of
from ..rigs.rig import Rig
from ..scene import compat, modes, ownership, poses, records, sampling
from ..scene.curves import bone_channel, fingerprint, rotation_values, set_channel

_PREFIX, _COLLECTION = "Gaitwright ", "Controls"


@dataclass(frozen=True)
class _Control:
    name: str
    parent: str
    leader: str  # the bone that it stands for
    shape: str | None
    head: Array | None = None  # else the leader's
    size: float = 1.0  # hip heights


def add(armature: Any) -> None:
    creatures.creature_record(armature)
    rig = rig_of(armature)
    if rig.roles.get("followers"):
        raise GaitwrightError(f"{armature.name!r} has controls already")
    controls, angles = _layout(rig)
    taken = [control.name for control in controls if control.name in armature.data.bones]
    if taken:
        raise GaitwrightError(f"{armature.name!r} has a bone named {taken[0]!r}, which a control needs. Rename it")
    clips_before = _sampled(rig)
    with modes.mode_of(armature, "EDIT"):
        _add_bones(rig, controls)
    _dress(rig, controls)
    _constrain(rig, angles)
    records.store(armature, "body", rig.roles | {"followers": {control.name: control.leader for control in controls}})
    rigged = rig_of(armature)
    places = [rigged.body.skeleton.index(name) for name in rig.body.skeleton.names]
    for action, frames, old in clips_before:
        pose = Pose.at_rest(rigged.body.skeleton, len(frames))
        pose.rotations[:, places], pose.heads[:, places] = old.rotations, old.heads
        pose.attach_others(set(places))
        place_poles(rigged, pose)
        _key(rigged, action, frames, pose, [control.name for control in controls if control.shape])
    bpy.context.view_layer.update()


def remove(armature: Any) -> None:
    """Whatever was done with the controls is keyed on the plain bones."""
    rig = rig_of(armature)
    names = list(rig.roles.get("followers", ())) if records.has(armature, "creature") else []
    if not names:
        raise GaitwrightError(f"{armature.name!r} has no Gaitwright controls")
    driven = [
        bone
        for bone in armature.pose.bones
        if any(c.name.startswith(_PREFIX) and getattr(c, "subtarget", "") in names for c in bone.constraints)
    ]
    legs = [rig.body.skeleton.names[leg.bones[0]] for leg in rig.body.legs]
    paths = tuple(armature.pose.bones[name].path_from_id() for name in names)
    for action, frames, pose in _sampled(rig):
        _key(rig, action, frames, pose, [bone.name for bone in driven] + legs, doomed=paths)
    for bone in driven:
        for constraint in [
            c for c in bone.constraints if c.name.startswith(_PREFIX) and getattr(c, "subtarget", "") in names
        ]:
            bone.constraints.remove(constraint)
    with modes.mode_of(armature, "EDIT"):
        for name in names:
            armature.data.edit_bones.remove(armature.data.edit_bones[name])
    if _COLLECTION in armature.data.collections and not len(armature.data.collections[_COLLECTION].bones):
        armature.data.collections.remove(armature.data.collections[_COLLECTION])
    records.store(armature, "body", {key: value for key, value in rig.roles.items() if key != "followers"})
    bpy.context.view_layer.update()


def _named(bone: str, role: str) -> str:
    return f"{bone[:-2]}_{role}{bone[-2:]}"


def _layout(rig: Rig) -> tuple[list[_Control], dict[str, float]]:
    """The controls, and each leg's pole angle."""
    roles, rest = rig.roles, rig.bones.skeleton
    controls = [_Control("body_control", "root", roles["trunk"][0], "box", size=0.4)]
    controls.append(_Control("head_control", (roles["trunk"] + roles["neck"])[-1], roles["head"], "ring", size=0.3))
    angles = {}
    for leg in roles["legs"]:
        upper, lower, *below = leg["bones"]
        foot, above = _named(below[-1], "ik"), "root"
        for name in reversed(below):
            # Each pivots where it meets the one below, so that turning it leaves the toe planted.
            pivot = rest.tails[rest.index(name)]
            controls.append(
                _Control(_named(name, "ik"), above, name, "box" if above == "root" else "ring", pivot, 0.11)
            )
            above = controls[-1].name
        controls.append(_Control(_named(lower, "target"), above, below[0], None))
        hip, knee, ankle = rest.heads[[rest.index(name) for name in (upper, lower, below[0])]]
        outward, axes = unit(reject(knee - hip, unit(ankle - hip))), rig.bones.axes[rest.index(upper)]
        angles[foot] = float(np.arctan2(outward @ axes[:, 2], outward @ axes[:, 0]))
        toward = axes @ [np.cos(angles[foot]), 0.0, np.sin(angles[foot])]
        controls.append(
            _Control(_named(lower, "pole"), "root", upper, "point", hip + toward * 1.1 * norm(ankle - hip), 0.05)
        )
    return controls, angles


def _add_bones(rig: Rig, controls: list[_Control]) -> None:
    data = rig.armature.data
    mirror, data.use_mirror_x = data.use_mirror_x, False
    for control in controls:
        bone, leader = data.edit_bones.new(control.name), data.edit_bones[control.leader]
        bone.head = leader.head if control.head is None else control.head
        bone.tail, bone.roll = bone.head + leader.vector, leader.roll
        bone.parent, bone.use_deform = data.edit_bones[control.parent], False
    data.use_mirror_x = mirror


def _dress(rig: Rig, controls: list[_Control]) -> None:
    data = rig.armature.data
    collection = data.collections.get(_COLLECTION) or data.collections.new(_COLLECTION)
    for control in controls:
        bone = rig.armature.pose.bones[control.name]
        collection.assign(bone.bone)
        bone.bone.color.palette = {".L": "THEME04", ".R": "THEME01"}.get(control.name[-2:], "THEME09")
        if control.shape is None:
            compat.hide(bone)
        else:
            bone.custom_shape, bone.use_custom_shape_bone_size = _shape(control.shape), False
            bone.custom_shape_scale_xyz = [control.size * rig.body.hip_height / rig.scale] * 3


def _shape(kind: str) -> Any:
    name = f"WGT-gaitwright_{kind}"
    if name not in bpy.data.objects:
        turns = np.linspace(0.0, 2 * np.pi, 24, endpoint=False)
        corners = np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)], dtype=float)
        ring = np.column_stack([np.cos(turns), 0 * turns, np.sin(turns)])
        points = {"ring": ring, "box": corners, "point": np.vstack([np.eye(3), -np.eye(3)])}[kind]
        gaps = norm(points[:, None] - points) + 9 * np.tri(len(points))
        mesh = bpy.data.meshes.new(name)
        mesh.from_pydata(points.tolist(), np.argwhere(gaps < 1.01 * gaps.min()).tolist(), [])
        bpy.data.objects.new(name, mesh)
    return bpy.data.objects[name]


def _constrain(rig: Rig, angles: dict[str, float]) -> None:
    armature, roles = rig.armature, rig.roles

    def constrain(bone: str, kind: str, control: str) -> Any:
        constraint = armature.pose.bones[bone].constraints.new(kind)
        constraint.name, constraint.target, constraint.subtarget = _PREFIX + control, armature, control
        return constraint

    constrain(roles["trunk"][0], "COPY_TRANSFORMS", "body_control")
    constrain(roles["head"], "COPY_ROTATION", "head_control")
    for leg in roles["legs"]:
        _, lower, *below = leg["bones"]
        ik = constrain(lower, "IK", _named(lower, "target"))
        ik.chain_count, ik.use_stretch, ik.pole_target, ik.pole_subtarget = 2, False, armature, _named(lower, "pole")
        ik.pole_angle = angles[_named(below[-1], "ik")]
        for name in below:
            constrain(name, "COPY_ROTATION", _named(name, "ik"))


def _sampled(rig: Rig) -> list[tuple[Any, Array, Pose]]:
    sampled = []
    for action in ownership.rewritable(rig.armature).own:
        keys = sampling.key_frames(action, rig.armature)
        frames = np.union1d(keys, np.arange(np.ceil(keys[0]), keys[-1]))
        sampled.append((action, frames, rig.pose_from(sampling.evaluated(rig.armature, action, frames)[0])))
    return sampled


def _key(rig: Rig, action: Any, frames: Array, pose: Pose, names: list[str], doomed: tuple[str, ...] = ()) -> None:
    """Key these bones as `pose` has them, and drop the curves whose paths start with any of `doomed`."""
    armature, untouched = rig.armature, not takes.was_edited(action)
    bones = [rig.bones.skeleton.index(name) for name in names]
    turns, locations = rig.bones.channels(*rig.to_armature(pose.rotations, pose.heads), bones)
    for column, index in enumerate(bones):
        bone = armature.pose.bones[index]
        values = rotation_values(quaternions.continuous(quaternions.from_matrix(turns[:, column])), bone.rotation_mode)
        set_channel(action, armature, frames, bone_channel(bone, poses.rotation_path(bone), values))
        if bone.parent and bone.parent.name == "root":
            set_channel(action, armature, frames, bone_channel(bone, "location", locations[:, column]))
    curves = compat.CurveWriter(action, armature).curves
    for curve in [curve for curve in curves if curve.data_path.startswith(doomed)]:
        curves.remove(curve)
    if untouched:
        records.store(action, "clip", records.peek(action, "clip") | {"fingerprint": fingerprint(action)})
