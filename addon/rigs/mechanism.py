"""What moves a bone besides its keys: its parents, its constraints' targets, and drivers."""

from collections.abc import Iterable, Iterator

import bpy

from ..scene import animation, poses
from .limits import is_active


def bones_behind(armature: bpy.types.Object, names: Iterable[str]) -> set[str]:
    """These bones, and every bone whose pose has a say in theirs."""
    bones = armature.pose.bones
    drivers = _driver_sources(armature)
    found: set[str] = set()
    waiting = list(names)
    while waiting:
        name = waiting.pop()
        if name in found or name not in bones:
            continue
        found.add(name)
        bone = bones[name]
        if bone.parent:
            waiting.append(bone.parent.name)
        waiting += drivers.get(name, [])
        for constraint in filter(is_active, bone.constraints):
            waiting += targets_of(constraint, armature)
    return found


def targets_of(constraint: bpy.types.Constraint, armature: bpy.types.Object) -> Iterator[str]:
    """The bones of `armature` that it aims at."""
    for aim in (constraint, *getattr(constraint, "targets", ())):
        if getattr(aim, "target", None) == armature and getattr(aim, "subtarget", ""):
            yield aim.subtarget
    if isinstance(constraint, bpy.types.KinematicConstraint) and constraint.pole_target == armature:
        yield constraint.pole_subtarget


def driven_channels(armature: bpy.types.Object) -> dict[bpy.types.FCurve, poses.BoneChannel]:
    """The drivers that set a bone's transform, whatever its keys say."""
    drivers = animation.drivers_of(armature)
    channels = poses.channels_by_path(armature) if drivers else {}
    driven = {curve: channels[curve.data_path] for curve in drivers if curve.data_path in channels}
    bones = armature.pose.bones
    return {curve: each for curve, each in driven.items() if each.field in poses.fields_in_use(bones[each.bone])}


def bones_in_drivers(armature: bpy.types.Object) -> set[str]:
    """Those whose transform is set by a driver, or read by one on any object or shape key."""
    drivers = [
        curve.driver for block in (*bpy.data.objects, *bpy.data.shape_keys) for curve in animation.drivers_of(block)
    ]
    targets = [target for driver in drivers for variable in driver.variables for target in variable.targets]
    read = {target.bone_target for target in targets if target.id == armature}
    return read | {channel.bone for channel in driven_channels(armature).values()}


def _driver_sources(armature: bpy.types.Object) -> dict[str, list[str]]:
    sources: dict[str, list[str]] = {}
    for curve, channel in driven_channels(armature).items():
        targets = [target for variable in curve.driver.variables for target in variable.targets]
        sources.setdefault(channel.bone, []).extend(target.bone_target for target in targets if target.id == armature)
    return sources
