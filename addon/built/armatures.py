"""Laying a blueprint's bones in an armature."""

from dataclasses import dataclass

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
_NEARLY_PARALLEL = 1e-3  # a sine: bones this straight give no hinge of their own


@dataclass(frozen=True)
class _Rider:
    """One of the animator's own bones. Its ends are in the space of the built bone that carries it, and its lengths."""

    name: str
    carrier: str
    head: Vector
    tail: Vector


def lay_bones(armature: bpy.types.Object, blueprint: Blueprint, metres: float, old: dict[str, Bone]) -> None:
    """`old` are the bones as last built. They are moved, not remade, so that weights, keys and constraints hold."""
    with modes.editing_bones(armature) as bones:
        riders = _riders(bones, old)
        for name in old:
            if name not in blueprint.bones and name in bones:
                bones.remove(bones[name])
        for name in blueprint.bones:
            edit = bones.get(name) or bones.new(name)
            edit.use_connect = False
        for bone in blueprint.bones.values():
            edit = bones[bone.name]
            edit.head = (bone.head / metres).tolist()
            edit.tail = (bone.tail / metres).tolist()
            edit.align_roll(_z_axis(blueprint, bone.name).tolist())
            if bone.name not in old or old[bone.name].parent != bone.parent:
                edit.parent = bones.get(bone.parent or "")
        for bone in blueprint.bones.values():
            edit = bones[bone.name]
            parent = blueprint.bones.get(edit.parent.name) if edit.parent else None
            edit.use_connect = bool(parent and parent.parent and np.array_equal(parent.tail, bone.head))
        for rider in riders:
            if carrier := bones.get(rider.carrier):
                to_armature = carrier.matrix
                bones[rider.name].head = to_armature @ (rider.head * carrier.length)
                bones[rider.name].tail = to_armature @ (rider.tail * carrier.length)
    for bone in blueprint.bones.values():
        if bone.name not in old:
            _put_in_group(armature, bone)


def _put_in_group(armature: bpy.types.Object, bone: Bone) -> None:
    made = armature.data.bones[bone.name]
    collection = armature.data.collections_all.get(bone.group) or armature.data.collections.new(bone.group)
    collection.assign(made)
    made.color.palette = _PALETTES[bone.group]


def _riders(bones: bpy.types.ArmatureEditBones, old: dict[str, Bone]) -> list[_Rider]:
    riders = []
    for bone in bones:
        carrier = next((above for above in bone.parent_recursive if above.name in old), None)
        if bone.name not in old and carrier is not None:
            to_carrier = carrier.matrix.inverted()
            head = to_carrier @ bone.head / carrier.length
            tail = to_carrier @ bone.tail / carrier.length
            riders.append(_Rider(bone.name, carrier.name, head, tail))
    return riders


def _z_axis(blueprint: Blueprint, name: str) -> Array:
    """Every joint hinges about its bone's X."""
    bone = blueprint.bones[name]
    along = unit(bone.tail - bone.head)
    hinge = LEFT
    for leg in blueprint.roles.legs:
        if leg.sprawled and name in leg.bones:
            place = max(leg.bones.index(name), 1)
            above = blueprint.bones[leg.bones[place - 1]]
            below = blueprint.bones[leg.bones[place]]
            bend = cross(unit(above.tail - above.head), unit(below.tail - below.head))
            hinge = unit(bend + _NEARLY_PARALLEL * cross(UP, along))
    axis = cross(hinge, along)
    return axis if norm(axis) > _NEARLY_PARALLEL else FORWARD
