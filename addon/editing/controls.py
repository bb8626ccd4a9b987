"""Moving a built creature's clips onto IK controls, and back.

The leg bones keep their own keys. Blender's IK starts from those, so a clip plays unchanged until a control is moved.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.vectors import Array, norm
from ...core.errors import GaitwrightError, listed
from ...core.motion.pose import Pose
from ..built import creatures
from ..rigs import mechanism
from ..rigs.control_rigs import place_poles
from ..rigs.detection import rig_of, store_roles
from ..rigs.rig import Rig
from ..scene import animation, compat, lookup, ownership, poses, records, sampling
from ..scene.curves import Channel, bone_channel, rotation_values
from . import control_bones, conversion
from .control_bones import Control
from .conversion import Rekeying

# Set by trial.
_SAME = 5e-5  # in a quaternion, or in hip heights: the channel needs no new keys
_CLOSE = 2e-3  # likewise, for one that the animator has muted or modified
_LOOKS = 12  # frames at which the NLA is compared, before and after
_NOTICEABLE = 5e-3  # hip heights


@dataclass(frozen=True, eq=False)
class _Take:
    action: bpy.types.Action
    frames: Array
    pose: Pose
    keyed: set[str]  # the bones that it has curves for


def add(armature: bpy.types.Object) -> list[str]:
    """Returns warnings."""
    creatures.creature_record(armature)
    lookup.require_own_data(armature)
    rig = rig_of(armature)
    if rig.roles.followers:
        raise GaitwrightError(f"{armature.name!r} has controls already")
    controls, angles = control_bones.layout(rig)
    taken = [control.name for control in controls if control.name in armature.data.bones]
    if taken:
        raise GaitwrightError(f"{armature.name!r} has a bone named {taken[0]!r}, which a control needs. Rename it")
    holdings = ownership.rewritable(armature)
    layered = _layered(rig)
    with conversion.without_constraints(_constraints_of(armature)):
        takes = [_sampled(rig, action) for action in holdings.own]
        now = rig.current_pose()
    unkeyed = poses.values_of(armature)

    ownership.claim(armature)
    control_bones.build(rig, controls, angles)
    store_roles(armature, replace(rig.roles, followers={control.name: control.leader for control in controls}))
    rigged = rig_of(armature)
    handles = [control for control in controls if control.shape]
    with conversion.still_bakes(holdings.own):
        for take in takes:
            names = [control.name for control in handles if _stands_for(rig, control) & take.keyed]
            channels = _channels(rigged, _with_controls(rigged, take.pose), names)
            conversion.rekey(armature, [Rekeying(take.action, take.frames, channel) for channel in channels])
    posed = _channels(rigged, _with_controls(rigged, now), [control.name for control in handles])
    _show(armature, unkeyed, posed)
    return [*holdings.warnings, *_driver_warnings(rig), *_layer_warnings(armature, layered)]


def remove(armature: bpy.types.Object) -> list[str]:
    """Whatever was done with the controls is keyed on the plain bones. Returns warnings."""
    rig = rig_of(armature)
    names = control_bones.names_in(rig) if records.has(armature, "creature") else []
    if not names:
        raise GaitwrightError(f"{armature.name!r} has no Gaitwright controls")
    lookup.require_own_data(armature)
    ours = control_bones.constraints_in(rig, names)
    _refuse_if_depended_on(armature, names, set(ours))
    holdings = ownership.rewritable(armature)
    layered = _layered(rig)
    thighs = [rig.body.skeleton.names[leg.bones[0]] for leg in rig.body.legs]
    held = list(dict.fromkeys([*(bone.name for bone in ours.values()), *thighs]))
    with conversion.without_constraints([each for each in _constraints_of(armature) if each not in ours]):
        rekeyings = [each for action in holdings.own for each in _onto_bones(rig, _sampled(rig, action), held, names)]
        posed = _channels(rig, rig.current_pose(), held)
    conversion.refuse_to_spoil(armature, rekeyings)
    unkeyed = poses.values_of(armature)

    ownership.claim(armature)
    doomed = tuple(armature.pose.bones[name].path_from_id() for name in names)
    doomed += tuple(constraint.path_from_id() for constraint in ours)
    with conversion.still_bakes(holdings.own):
        conversion.rekey(armature, rekeyings)
        for action in holdings.own:
            curves = compat.CurveWriter(action, armature).curves
            for curve in [curve for curve in curves if curve.data_path.startswith(doomed)]:
                curves.remove(curve)
    control_bones.demolish(rig, names)
    store_roles(armature, replace(rig.roles, followers={}))
    _show(armature, unkeyed, posed)
    return [*holdings.warnings, *_layer_warnings(armature, layered)]


def _constraints_of(armature: bpy.types.Object) -> list[bpy.types.Constraint]:
    return [constraint for bone in armature.pose.bones for constraint in bone.constraints]


def _refuse_if_depended_on(armature: bpy.types.Object, names: list[str], ours: set[bpy.types.Constraint]) -> None:
    bones = armature.pose.bones
    users = [bone.name for bone in bones if bone.name not in names and bone.parent and bone.parent.name in names]
    users += [child.name for child in armature.children if child.parent_type == "BONE" and child.parent_bone in names]
    controls = {bones[name] for name in names}
    for holder in conversion.constraint_holders():
        theirs = [] if holder in controls else [each for each in holder.constraints if each not in ours]
        if any(set(names) & set(mechanism.targets_of(constraint, armature)) for constraint in theirs):
            users.append(holder.name)
    if users:
        raise GaitwrightError(
            f"The controls carry or guide {listed(map(repr, users))}. Attach that to a plain bone first"
        )


def _sampled(rig: Rig, action: bpy.types.Action) -> _Take:
    keys = sampling.key_frames(action, rig.armature)
    frames = conversion.with_whole_frames(keys) if len(keys) else np.array(action.frame_range[:1])
    channels = poses.channels_by_path(rig.armature)
    curves = filter(animation.is_audible, compat.curves_of(action, rig.armature))
    keyed = {channels[curve.data_path].bone for curve in curves if curve.data_path in channels}
    return _Take(action, frames, rig.pose_from(sampling.evaluated(rig.armature, action, frames)[0]), keyed)


def _stands_for(rig: Rig, control: Control) -> set[str]:
    """The bones whose keys it takes over. An action that keys none, such as a tail's wag, must leave it free."""
    skeleton = rig.body.skeleton
    anchor = control.parent if control.parent in skeleton.names else "root"
    between = set(skeleton.lineage(skeleton.index(control.leader))) - set(skeleton.lineage(skeleton.index(anchor)))
    return {skeleton.names[bone] for bone in between}


def _with_controls(rigged: Rig, plain: Pose) -> Pose:
    places = [rigged.body.skeleton.index(name) for name in plain.skeleton.names]
    pose = Pose.at_rest(rigged.body.skeleton, len(plain))
    pose.rotations[:, places] = plain.rotations
    pose.heads[:, places] = plain.heads
    pose.attach_others(set(places))
    place_poles(rigged, pose)
    return pose


def _channels(rig: Rig, pose: Pose, names: list[str]) -> list[Channel]:
    """Those that put these bones where `pose` has them."""
    bones = [rig.bones.skeleton.index(name) for name in names]
    if not bones:
        return []
    turns, locations = rig.bones.channels(*rig.to_armature(pose.rotations, pose.heads), bones)
    channels = []
    for column, index in enumerate(bones):
        bone = rig.armature.pose.bones[index]
        values = rotation_values(quaternions.continuous(quaternions.from_matrix(turns[:, column])), bone.rotation_mode)
        channels.append(bone_channel(bone, poses.rotation_path(bone), values))
        if rig.bones.skeleton.parents[index] == rig.body.root:
            channels.append(bone_channel(bone, "location", locations[:, column]))
    return channels


def _onto_bones(rig: Rig, take: _Take, held: list[str], controls: list[str]) -> Iterator[Rekeying]:
    """For the channels in which the controls make a difference."""
    if not take.keyed & {*held, *controls}:
        return
    turns, locations = sampling.keyed(rig.armature, take.action, take.frames)
    for channel in _channels(rig, take.pose, held):
        index = rig.bones.skeleton.index(channel.group)
        if channel.path.endswith("location"):
            difference = norm(channel.values - locations[:, index]).max() * rig.scale / rig.body.hip_height
        else:
            wanted = sampling.as_quaternions(channel.values, rig.armature.pose.bones[index].rotation_mode)
            difference = np.minimum(norm(wanted - turns[:, index]), norm(wanted + turns[:, index])).max()
        rekeying = Rekeying(take.action, take.frames, channel)
        if difference > (_CLOSE if rekeying.altered_curve(rig.armature) else _SAME):
            yield rekeying


def _show(armature: bpy.types.Object, unkeyed: dict[poses.BoneChannel, Array], channels: list[Channel]) -> None:
    """The pose that was on screen, keyed or not."""
    by_path = poses.channels_by_path(armature)
    poses.set_values(armature, unkeyed | {by_path[channel.path]: channel.values[0] for channel in channels})


def _driver_warnings(rig: Rig) -> Iterator[str]:
    skeleton = rig.body.skeleton
    held = {skeleton.names[bone] for leg in rig.body.legs for bone in leg.bones}
    held |= {name for name in (rig.roles.trunk[0], rig.roles.head) if name}
    driven = dict.fromkeys(each.bone for each in mechanism.driven_channels(rig.armature).values() if each.bone in held)
    if driven:
        yield f"The controls override the drivers on {listed(map(repr, driven))}. Drive the controls instead"


def _layered(rig: Rig) -> Array | None:
    """Where the feet are, at frames through its NLA. None if it has no strips."""
    strips = animation.audible_strips(rig.armature)
    if not strips:
        return None
    ends = [end for strip in strips for end in (strip.frame_start, strip.frame_end)]
    frames = np.linspace(min(ends), max(ends), _LOOKS).round()
    return rig.pose_from(sampling.evaluated(rig.armature, None, frames)[0]).contact_points(rig.body)


def _layer_warnings(armature: bpy.types.Object, before: Array | None) -> Iterator[str]:
    """Each action plays as it did, but a blend of controls is not the same as a blend of joints."""
    rig = rig_of(armature)
    after = _layered(rig)
    if before is None or after is None:
        return
    moved = norm(after - before).max() / rig.body.hip_height
    if moved > _NOTICEABLE:
        yield f"Where NLA strips blend, the feet have moved by up to {moved:.0%} of hip height. Look those frames over"
