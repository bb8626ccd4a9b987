"""Giving each weighted bone that has no role to the part that its skin belongs to."""

from collections.abc import Collection
from dataclasses import replace

import bpy

from ...core.body.roles import Roles
from ...core.body.skeleton import Skeleton
from ...core.detect.spare import riders
from ...core.detect.spare.riders_evidence import Evidence
from ...core.mesh.binding import Binding
from . import reading


def with_riders(armature: bpy.types.Object, rest: Skeleton, roles: Roles, governed: Collection[str]) -> Roles:
    """`governed` bones are moved by something of the artist's."""
    roles = replace(roles, riders={}, haunches=(), skin=None)
    meshes = reading.bound_meshes(armature)
    others = set(rest.names).difference(*roles.chains)
    if all(others.isdisjoint(thing.vertex_groups.keys()) for thing in meshes):
        return roles
    roles = replace(roles, skin=reading.outline_of(armature))
    skin = Binding.joined([reading.binding_of(thing, armature) for thing in meshes])
    evidence = Evidence(riders.as_bound(rest, roles), roles, skin)
    is_root_given = isinstance(roles.corrections, dict) and roles.corrections.get("root")
    if not is_root_given:
        evidence = replace(evidence, roles=riders.without_skinned_root(evidence))
    return riders.with_riders(evidence, governed)
