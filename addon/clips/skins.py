"""A creature's skin as Blender deforms it, in body space."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ..rigs.rig import Rig
from ..scene import arrays, compat, isolation, state
from ..scene.modes import changed


class SkinReader:
    """For use while `reading` holds the scene."""

    def __init__(self, rig: Rig, meshes: list[bpy.types.Object], to_body: Array) -> None:
        self._rig = rig
        self._meshes = meshes
        self._to_body = to_body

    def at(self, frame: float, move: Array) -> Array:
        """(vertices, 3), after the (4, 4) `move`."""
        isolation.go_to(frame)
        return self._points(move @ self._to_body)

    def at_rest(self) -> Array:
        with changed(compat.present(self._rig.armature.data), "pose_position", "REST"):
            bpy.context.view_layer.update()
            return self._points(self._rig.world_to_body)

    def _points(self, to_body: Array) -> Array:
        parts = [np.zeros((0, 3))]
        for mesh in self._meshes:
            shown = isolation.evaluated(mesh)
            matrix = to_body @ np.array(shown.matrix_world)
            # Through the attribute, positions are copied in one piece.
            positions = shown.data.attributes.get("position")
            if positions is not None:
                parts.append(arrays.vectors(positions.data, "vector") @ matrix[:3, :3].T + matrix[:3, 3])
        return np.concatenate(parts)


def meshes_of(armature: bpy.types.Object) -> list[bpy.types.Object]:
    """Those that it deforms, and those that hang from one of its bones."""
    meshes = (thing for thing in bpy.context.scene.objects if thing.type == "MESH")
    return [mesh for mesh in meshes if _is_carried(mesh, armature)]


@contextmanager
def reading(rig: Rig, action: bpy.types.Action, meshes: list[bpy.types.Object]) -> Iterator[SkinReader]:
    to_body = rig.world_to_body  # before the action can move the object
    with ExitStack() as undo:
        # Animators switch deformation off to work faster, and the skin still moves in a render or an export.
        for mesh in meshes:
            for modifier in mesh.modifiers:
                if modifier.type == "ARMATURE" and modifier.show_render:
                    undo.enter_context(changed(modifier, "show_viewport", True))
        undo.enter_context(state.playing(rig.armature, action, *meshes))
        yield SkinReader(rig, meshes, to_body)


def _is_carried(thing: bpy.types.Object, armature: bpy.types.Object) -> bool:
    if any(isinstance(each, bpy.types.ArmatureModifier) and each.object == armature for each in thing.modifiers):
        return True
    if thing.parent == armature:
        return thing.parent_type in ("BONE", "ARMATURE")
    return thing.parent is not None and _is_carried(thing.parent, armature)
