"""Giving each weighted bone that has no role to the part that its skin belongs to."""

from dataclasses import replace

import bpy
import numpy as np

from ...core.body.roles import Roles
from ...core.detect import riders
from ...core.detect.riders_evidence import Evidence
from ...core.mesh.binding import Binding
from ..skin import reading
from . import limits, mechanism
from .bones import Bones


def with_current_riders(armature: bpy.types.Object, roles: Roles) -> Roles:
    """For a stored mapping, whose riders may be of another skin or may never have been looked for."""
    if roles.controls or roles.skin == reading.outline_of(armature):
        return roles
    return with_riders(armature, Bones.of(armature), roles)


def with_riders(armature: bpy.types.Object, bones: Bones, roles: Roles) -> Roles:
    roles = replace(roles, riders={}, haunches=(), skin=None)
    meshes = reading.bound_meshes(armature)
    others = set(bones.skeleton.names).difference(*roles.chains)
    if all(others.isdisjoint(thing.vertex_groups.keys()) for thing in meshes):
        return roles
    roles = replace(roles, skin=reading.outline_of(armature))
    skin = Binding.joined([reading.binding_of(thing, armature) for thing in meshes])
    skeleton = replace(bones.skeleton, pinned=frozenset(np.flatnonzero(bones.connected).tolist()))
    evidence = Evidence(riders.as_bound(skeleton, roles), roles, skin)
    is_root_given = isinstance(roles.corrections, dict) and roles.corrections.get("root")
    if not is_root_given:
        evidence = replace(evidence, roles=riders.without_skinned_root(evidence))
    return riders.with_riders(evidence, _governed(armature))


def _governed(armature: bpy.types.Object) -> set[str]:
    """The bones that the artist moves by a constraint or a driver."""
    moved = {channel.bone for channel in mechanism.driven_channels(armature).values()}
    for bone in armature.pose.bones:
        if any(any(mechanism.targets_of(each, armature)) for each in filter(limits.is_active, bone.constraints)):
            moved.add(bone.name)
    return moved
