"""Values that are set but not keyed. Blender drops them at any change of frame, so they are put back by hand."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from . import animation
from .arrays import vectors

REST = {
    "location": (0.0, 0.0, 0.0),
    "rotation_quaternion": (1.0, 0.0, 0.0, 0.0),
    "rotation_euler": (0.0, 0.0, 0.0),
    "rotation_axis_angle": (0.0, 0.0, 1.0, 0.0),
    "scale": (1.0, 1.0, 1.0),
}
_NOTICEABLE = 1e-3  # in radians, or as a share of a bone's size; importers leave less than this


class BoneChannel(NamedTuple):
    bone: str
    field: str  # a key of REST


class Snapshot:
    """The poses and transforms of these data-blocks, and every other value that their keys would overwrite."""

    def __init__(self, blocks: Iterable[bpy.types.ID]) -> None:
        blocks = list(blocks)
        armatures = [block for block in blocks if isinstance(block, bpy.types.Object) and block.pose]
        self._poses = {
            armature: {field: vectors(armature.pose.bones, field, len(rest)) for field, rest in REST.items()}
            for armature in armatures
        }
        self._values = {(block, path): _read(block, path) for block in blocks for path in _paths_at_risk(block)}

    def restore(self) -> None:
        for armature, pose in self._poses.items():
            for field, values in pose.items():
                armature.pose.bones.foreach_set(field, values.astype(np.float32).ravel())
            armature.update_tag()
        for (block, path), value in self._values.items():
            if value is not None and _read(block, path) != value:
                _write(block, path, value)
                block.update_tag()


def values_of(armature: bpy.types.Object) -> dict[BoneChannel, Array]:
    """Its pose by name, which outlasts adding and removing bones."""
    bones = armature.pose.bones
    columns = {field: vectors(bones, field, len(rest)) for field, rest in REST.items()}
    return {BoneChannel(name, field): columns[field][row] for row, name in enumerate(bones.keys()) for field in REST}


def set_values(armature: bpy.types.Object, values: dict[BoneChannel, Array]) -> None:
    """Over whatever its keys say, until the frame changes."""
    bpy.context.view_layer.update()
    for (name, field), value in values.items():
        if name in armature.pose.bones:
            setattr(armature.pose.bones[name], field, value)
    bpy.context.view_layer.update()


def clear(armature: bpy.types.Object) -> None:
    """Every bone to rest."""
    bones = armature.pose.bones
    for field, rest in REST.items():
        bones.foreach_set(field, np.tile(np.array(rest, dtype=np.float32), len(bones)))
    armature.update_tag()


def release(armature: bpy.types.Object) -> None:
    """Put to rest whatever its action and strips are holding, so that none of it lingers when they stop playing."""
    curves = list(animation.playing_curves(armature))
    channels = channels_by_path(armature) if curves else {}
    for curve in curves:
        if channel := channels.get(curve.data_path):
            values = getattr(armature.pose.bones[channel.bone], channel.field)
            if curve.array_index < len(values):
                values[curve.array_index] = REST[channel.field][curve.array_index]


def channels_by_path(armature: bpy.types.Object) -> dict[str, BoneChannel]:
    """Each bone's transform channels, by the data path that a curve would have."""
    channels: dict[str, BoneChannel] = {}
    for bone in armature.pose.bones:
        start = bone.path_from_id()
        channels |= {f"{start}.{field}": BoneChannel(bone.name, field) for field in REST}
    return channels


def rotation_path(bone: bpy.types.PoseBone) -> str:
    paths = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}
    return paths.get(bone.rotation_mode, "rotation_euler")


def fields_in_use(bone: bpy.types.PoseBone) -> tuple[str, ...]:
    """The transform channels that have any effect on it."""
    turn_and_size = rotation_path(bone), "scale"
    return turn_and_size if bone.bone.use_connect and bone.parent else ("location", *turn_and_size)


def is_posed(bone: bpy.types.PoseBone, field: str) -> bool:
    """Whether that channel is noticeably away from rest."""
    if field == "location":
        return bool(bone.location.length > _NOTICEABLE * bone.bone.length)
    if field == "scale":
        return any(abs(factor - 1) > _NOTICEABLE for factor in bone.scale[:])
    turn = bone.matrix_basis.to_quaternion()
    return bool(2 * np.linalg.norm(turn[1:]) > _NOTICEABLE)


def _paths_at_risk(block: bpy.types.ID) -> set[str]:
    paths = {curve.data_path for curve in animation.playing_curves(block)}
    if isinstance(block, bpy.types.Object):
        paths |= set(REST)  # an action that is only being sampled may key these
        paths.discard("hide_viewport")  # isolation looks after that
    return {path for path in paths if not (path.startswith("pose.") and path.rpartition(".")[2] in REST)}


def _read(block: bpy.types.ID, path: str) -> object:
    try:
        value = block.path_resolve(path)
    except ValueError:
        return None
    return tuple(value) if hasattr(value, "__len__") and not isinstance(value, str) else value


def _write(block: bpy.types.ID, path: str, value: object) -> None:
    if path.endswith('"]'):
        holder, _, key = path[:-2].rpartition('["')
        _resolved(block, holder)[bpy.utils.unescape_identifier(key)] = value
        return
    holder, _, name = path.rpartition(".")
    with suppress(AttributeError, TypeError):  # some properties can be keyed but not set
        setattr(_resolved(block, holder), name, value)


def _resolved(block: bpy.types.ID, path: str) -> bpy.types.bpy_struct:
    return block.path_resolve(path) if path else block
