"""Evaluating objects apart from the scene, so that how it is being viewed makes no difference.

They go into a scene of their own for a while. There nothing hides them and time is not stretched, and stepping through
the frames leaves the rest of the animator's scene alone, its unkeyed poses and its caches included.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TypeVar

import bpy
import numpy as np

from . import animation
from .compat import present
from .modes import changed, mode_of, shown_in
from .poses import Snapshot

_Block = TypeVar("_Block", bound=bpy.types.ID)

_MARK = "_gaitwright_stage"
# Modifiers whose result can change from frame to frame with no key anywhere.
_RESTLESS = {
    "BUILD",
    "CLOTH",
    "DYNAMIC_PAINT",
    "EXPLODE",
    "FLUID",
    "NODES",
    "OCEAN",
    "SOFT_BODY",
    "WAVE",
    "MESH_CACHE",
    "MESH_SEQUENCE_CACHE",
}


@contextmanager
def isolated(*objects: bpy.types.Object) -> Iterator[list[bpy.types.ID]]:
    """Inside, `bpy.context` evaluates these objects. Yields every data-block that they depend on.

    Afterwards the frame, the visibility and all unkeyed values are as they were, on failure too.
    """
    home = present(bpy.context.view_layer)
    home.update()
    with ExitStack() as undo:
        undo.callback(home.update)
        edited = [thing for thing in objects if thing.type == "ARMATURE" and thing.mode == "EDIT"]
        if edited:
            undo.enter_context(mode_of(edited[0], "OBJECT"))  # in Edit Mode it has no pose
        snapshots = [Snapshot(objects)]
        layer, needed = _stage_for(objects, undo)
        scene = layer.id_data
        snapshots.insert(0, Snapshot(block for block in needed if block not in objects))
        undo.enter_context(bpy.context.temp_override(scene=scene, view_layer=layer))
        frame = scene.frame_current + scene.frame_subframe
        unstretched = scene.frame_current_final
        undo.callback(_settle, home, layer, frame, snapshots)
        undo.enter_context(changed(scene.render, "frame_map_new", scene.render.frame_map_old))
        for block in needed:
            _bring_to_life(block, undo)
        if unstretched != frame:
            go_to(unstretched)
        layer.update()
        for snapshot in snapshots:
            snapshot.restore()
        layer.update()
        yield needed


def refresh(*objects: bpy.types.Object) -> None:
    """Blender does not evaluate what it does not show, so the `matrix_world` of such an object is out of date."""
    unseen = [thing for thing in objects if not thing.visible_get()]
    if unseen:
        with isolated(*unseen):
            pass


def go_to(frame: float) -> None:
    whole = int(np.floor(frame + 1e-9))
    bpy.context.scene.frame_set(whole, subframe=max(float(frame - whole), 0.0))


def evaluated(thing: _Block) -> _Block:
    return thing.evaluated_get(bpy.context.evaluated_depsgraph_get())


def originals_in(graph: bpy.types.Depsgraph) -> list[bpy.types.ID]:
    return [present(block.original) for block in graph.ids]


def may_change(blocks: Sequence[bpy.types.ID]) -> bool:
    """Whether anything among these could differ from one frame to another."""
    objects = [block for block in blocks if isinstance(block, bpy.types.Object)]
    if any(thing.rigid_body or any(each.type in _RESTLESS for each in thing.modifiers) for thing in objects):
        return True
    if any(isinstance(block, bpy.types.CacheFile) for block in blocks):
        return True
    return any(animation.drivers_of(block) or any(animation.playing_curves(block)) for block in blocks)


def _stage_for(objects: Sequence[bpy.types.Object], undo: ExitStack) -> tuple[bpy.types.ViewLayer, list[bpy.types.ID]]:
    """A view layer that shows the objects, and all that it evaluates."""
    home = present(bpy.context.scene)
    if not home.get(_MARK):
        scene = _empty_like(home)
        undo.callback(bpy.data.scenes.remove, scene)
        for thing in dict.fromkeys(objects):
            scene.collection.objects.link(thing)
            undo.enter_context(changed(thing, "hide_viewport", False))
        # Unlike an update, this writes nothing back to the objects.
        whole = int(np.floor(home.frame_current_final))
        scene.frame_set(whole, subframe=home.frame_current_final - whole)
        needed = _blocks_of(scene.view_layers[0])
        # Rigid bodies are simulated by their own scene alone.
        if not (home.rigidbody_world and any(getattr(block, "rigid_body", None) for block in needed)):
            return scene.view_layers[0], needed
    for thing in objects:
        undo.enter_context(shown_in(home, thing))
    layer = present(bpy.context.view_layer)
    layer.update()
    return layer, _blocks_of(layer)


def _empty_like(home: bpy.types.Scene) -> bpy.types.Scene:
    scene = bpy.data.scenes.new(".gaitwright")
    scene[_MARK] = True
    scene.render.fps = home.render.fps
    scene.render.fps_base = home.render.fps_base
    scene.unit_settings.system = home.unit_settings.system
    scene.unit_settings.scale_length = home.unit_settings.scale_length
    scene.use_gravity = home.use_gravity
    scene.gravity = home.gravity
    scene.frame_end = home.frame_end
    scene.frame_start = home.frame_start
    for key, value in home.items():
        if isinstance(value, int | float):  # drivers may read these from the active scene
            scene[key] = value
    return scene


def _blocks_of(layer: bpy.types.ViewLayer) -> list[bpy.types.ID]:
    return originals_in(present(layer.depsgraph))


def _bring_to_life(block: bpy.types.ID, undo: ExitStack) -> None:
    if isinstance(block, bpy.types.Armature):
        undo.enter_context(changed(block, "pose_position", "POSE"))
    if isinstance(block, bpy.types.Object):
        for curve in (*animation.playing_curves(block), *animation.drivers_of(block)):
            if curve.data_path == "hide_viewport":
                undo.enter_context(changed(curve, "mute", True))
                block.update_tag()


def _settle(home: bpy.types.ViewLayer, stage: bpy.types.ViewLayer, frame: float, snapshots: list[Snapshot]) -> None:
    """Let Blender apply the keys that it has been told to, and only then put back what they overwrite."""
    go_to(frame)
    home.update()
    for snapshot in snapshots:
        snapshot.restore()
    stage.update()
