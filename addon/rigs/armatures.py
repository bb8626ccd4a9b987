"""Laying a blueprint's bones in an armature."""

from collections.abc import Sequence

import bpy
import numpy as np
from mathutils import Vector

from ...core.algebra.vectors import FORWARD, LEFT, UP, Array, cross, norm, unit
from ...core.anatomy.blueprint import Blueprint, Bone
from ..scene import modes

_PALETTES = {
    "Root": "THEME06",
    "Spine": "THEME09",
    "Head": "THEME03",
    "Tail": "THEME02",
    "Detail": "THEME13",
    "Legs.L": "THEME04",
    "Legs.R": "THEME01",
}


def lay_bones(armature: bpy.types.Object, blueprint: Blueprint, metres: float, old: dict[str, Bone]) -> None:
    """`old` are the bones as last built. They are moved, not remade, so that weights, keys and constraints hold."""
    with modes.editing_bones(armature) as bones:
        riders = _riders(bones, old)
        for name in old:
            if name not in blueprint.bones and name in bones:
                bones.remove(bones[name])
        for bone in blueprint.bones.values():
            (bones.get(bone.name) or bones.new(bone.name)).use_connect = False
        for bone in blueprint.bones.values():
            edit = bones[bone.name]
            edit.head = bone.head / metres
            edit.tail = bone.tail / metres
            edit.align_roll(_z_axis(blueprint, bone.name))
            if bone.name not in old or old[bone.name].parent != bone.parent:
                edit.parent = bones.get(bone.parent or "")
        for bone in blueprint.bones.values():
            parent = blueprint.bones.get(getattr(bones[bone.name].parent, "name", ""))
            bones[bone.name].use_connect = bool(parent and parent.parent and np.array_equal(parent.tail, bone.head))
        for name, (carrier, head, tail) in riders.items():
            if carrier in bones:
                to_armature = bones[carrier].matrix
                bones[name].head = to_armature @ (head * bones[carrier].length)
                bones[name].tail = to_armature @ (tail * bones[carrier].length)
    collections = armature.data.collections
    for bone in (bone for bone in blueprint.bones.values() if bone.name not in old):
        made = armature.data.bones[bone.name]
        (armature.data.collections_all.get(bone.group) or collections.new(bone.group)).assign(made)
        made.color.palette = _PALETTES[bone.group]


def _riders(bones: Sequence[bpy.types.EditBone], old: dict[str, Bone]) -> dict[str, tuple[str, Vector, Vector]]:
    """The animator's own bones, each with the built bone that carries it and its ends in lengths of that."""
    riders = {}
    for bone in bones:
        carrier = next((above for above in bone.parent_recursive if above.name in old), None)
        if bone.name not in old and carrier is not None:
            to_carrier = carrier.matrix.inverted()
            head = to_carrier @ bone.head / carrier.length
            tail = to_carrier @ bone.tail / carrier.length
            riders[bone.name] = carrier.name, head, tail
    return riders


def _z_axis(blueprint: Blueprint, name: str) -> Array:
    """Every joint hinges about its bone's X."""
    bone = blueprint.bones[name]
    along = unit(bone.tail - bone.head)
    hinge = LEFT
    for leg in blueprint.roles.legs:
        if leg.sprawled and name in leg.bones:
            place = max(leg.bones.index(name), 1)
            above, below = (blueprint.bones[leg.bones[index]] for index in (place - 1, place))
            hinge = unit(cross(unit(above.tail - above.head), unit(below.tail - below.head)) + 1e-3 * cross(UP, along))
    axis = cross(hinge, along)
    return axis if norm(axis) > 1e-3 else FORWARD
