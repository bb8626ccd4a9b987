"""Changing the frame, the mode or the pose for a while, and putting it back."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np

from ...core.errors import GaitwrightError
from . import compat
from .arrays import vectors


def go_to(frame: float) -> None:
    whole = int(np.floor(frame + 1e-9))
    bpy.context.scene.frame_set(whole, subframe=max(float(frame - whole), 0.0))


@contextmanager
def same_frame() -> Iterator[None]:
    scene = bpy.context.scene
    frame, subframe = scene.frame_current, scene.frame_subframe
    try:
        yield
    finally:
        scene.frame_set(frame, subframe=subframe)


@contextmanager
def mode_of(armature: Any, mode: str) -> Iterator[None]:
    """`armature` alone in `mode`. Afterwards the selection, the active object and its mode are as before."""
    layer = bpy.context.view_layer
    layer.update()
    if armature not in layer.objects.values():
        raise GaitwrightError(f"{armature.name!r} is not in this view layer. Enable its collection")
    active, hidden = layer.objects.active, (armature.hide_get(), armature.hide_viewport)
    selected, old_mode = list(layer.objects.selected), active.mode if active else "OBJECT"

    def select(objects: list[Any], leader: Any, new_mode: str) -> None:
        if layer.objects.active and layer.objects.active.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        for other in {*layer.objects.selected, *objects}:
            other.select_set(other in objects)
        layer.objects.active = leader
        if new_mode != "OBJECT":
            bpy.ops.object.mode_set(mode=new_mode)

    armature.hide_viewport = False
    armature.hide_set(False)
    try:
        select([armature], armature, mode)
        yield
    finally:
        select(selected, active, old_mode)
        armature.hide_set(hidden[0])
        armature.hide_viewport = hidden[1]


@contextmanager
def same_pose(armature: Any) -> Iterator[None]:
    """Puts back the pose, unkeyed changes included, and the frame."""
    bones = armature.pose.bones
    sizes = {"location": 3, "rotation_quaternion": 4, "rotation_euler": 3, "rotation_axis_angle": 4, "scale": 3}
    pose, basis = {name: vectors(bones, name, size) for name, size in sizes.items()}, armature.matrix_basis.copy()
    try:
        with same_frame():
            yield
    finally:
        for name, values in pose.items():
            bones.foreach_set(name, values.astype(np.float32).ravel())
        if armature.matrix_basis != basis:
            armature.matrix_basis = basis
        armature.update_tag()
        bpy.context.view_layer.update()


@contextmanager
def playing(armature: Any, action: Any) -> Iterator[None]:
    """`action` alone on the armature for a while. The one that is already assigned plays with its NLA tracks."""
    data = armature.animation_data
    with same_pose(armature):
        if action is None or (data and data.action == action):
            yield
            return
        if data and data.use_tweak_mode:
            raise GaitwrightError(f"{armature.name!r} is in NLA tweak mode. Press Tab in the NLA editor to leave it")
        old = (data.action, compat.slot_in_use(armature), data.use_nla) if data else None
        try:
            compat.assign(armature, action)
            armature.animation_data.use_nla = False
            clear_pose(armature)
            yield
        finally:
            if old is None:
                armature.animation_data_clear()
            else:
                compat.assign(armature, *old[:2])
                data.use_nla = old[2]


def clear_pose(armature: Any) -> None:
    bones = armature.pose.bones
    rest = {"location": [0, 0, 0], "rotation_quaternion": [1, 0, 0, 0], "rotation_euler": [0, 0, 0], "scale": [1, 1, 1]}
    for name, value in (rest | {"rotation_axis_angle": [0, 0, 1, 0]}).items():
        bones.foreach_set(name, np.tile(np.array(value, dtype=np.float32), len(bones)))
    armature.update_tag()
