"""Putting an armature in another mode for a while, however it is hidden."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import bpy

from . import poses
from .compat import present


@contextmanager
def changed(holder: bpy.types.bpy_struct, name: str, value: object) -> Iterator[None]:
    """One property, for a while. It is left alone if it has that value, since setting it may evaluate the scene."""
    before = getattr(holder, name)
    if before == value:
        yield
        return
    setattr(holder, name, value)
    try:
        yield
    finally:
        setattr(holder, name, before)


@contextmanager
def shown_in(scene: bpy.types.Scene, thing: bpy.types.Object) -> Iterator[None]:
    """Enabled in viewports, and in the scene's own collection, which cannot be hidden or excluded."""
    with ExitStack() as undo:
        if scene.collection not in thing.users_collection:
            scene.collection.objects.link(thing)
            undo.callback(scene.collection.objects.unlink, thing)
        undo.enter_context(changed(thing, "hide_viewport", False))
        yield


@contextmanager
def mode_of(armature: bpy.types.Object, mode: str) -> Iterator[None]:
    """`armature` alone in `mode`. Afterwards the selection, the active object and its mode are as before."""
    layer = bpy.context.view_layer
    layer.update()
    active = layer.objects.active
    selected = list(layer.objects.selected)
    old_mode = active.mode if active else "OBJECT"
    own_mode = armature.mode
    with ExitStack() as undo:
        undo.callback(layer.update)
        undo.enter_context(_within_reach(armature))
        if active and old_mode != "OBJECT":
            undo.enter_context(_within_reach(active))
        undo.callback(_select, selected, active, old_mode)
        if armature not in (active, *selected) and own_mode == "POSE":
            undo.callback(_select, [armature], armature, own_mode)
        _select([armature], armature, mode)
        yield


@contextmanager
def editing_bones(armature: bpy.types.Object) -> Iterator[bpy.types.ArmatureEditBones]:
    """Edit Mode, with each change kept to the bone that it is made on."""
    with mode_of(armature, "EDIT"), changed(present(armature.data), "use_mirror_x", False):
        yield armature.data.edit_bones


@contextmanager
def _within_reach(thing: bpy.types.Object) -> Iterator[None]:
    """Blender changes the mode only of what it shows."""
    if thing.visible_get():
        yield
        return
    layer = bpy.context.view_layer
    with shown_in(present(bpy.context.scene), thing):
        layer.update()
        hidden = thing.hide_get()
        thing.hide_set(False)
        try:
            yield
        finally:
            thing.hide_set(hidden)


def _select(objects: list[bpy.types.Object], leader: bpy.types.Object | None, mode: str) -> None:
    layer = bpy.context.view_layer
    # Going into Edit Mode or out of it applies an armature's keys again.
    keyed = [thing for thing in {layer.objects.active, leader} if thing and thing.pose and thing.animation_data]
    unkeyed = {thing: poses.values_of(thing) for thing in keyed if "EDIT" in (thing.mode, mode)}
    if layer.objects.active and layer.objects.active.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    for other in {*layer.objects.selected, *objects}:
        other.select_set(other in objects)
    layer.objects.active = leader
    if leader and leader.mode != mode:
        bpy.ops.object.mode_set(mode=mode)  # type: ignore[arg-type]  # the stubs' list of modes cannot be imported
    for thing, values in unkeyed.items():
        poses.set_values(thing, values)
