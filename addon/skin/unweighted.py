"""Which vertices of a bound mesh no bone moves. Blender is asked, since Python reads weights too slowly for a bake."""

from contextlib import ExitStack

import bpy
import numpy as np
from mathutils import Vector

from ...core.algebra.vectors import Array
from ..scene import compat, isolation
from . import reading

# Set by trial.
_UNMOVED = 2e-5  # of the greatest coordinate, which is well above rounding
_NUDGE = 0.1  # likewise


def unweighted_vertices(thing: bpy.types.Object, armature: bpy.types.Object) -> Array:
    if _is_seen_to_move(thing):
        return np.zeros(0, dtype=int)
    return _left_by_a_nudge(thing, armature)


def _is_seen_to_move(thing: bpy.types.Object) -> bool:
    """Just after a bake, a plain mesh shows at no cost that every vertex has left its place."""
    mesh = reading.mesh_of(thing)
    if mesh.shape_keys or mesh.is_editmode or len(thing.modifiers) != 1 or not thing.visible_get():
        return False
    evaluated = isolation.evaluated(thing)
    if evaluated.vertex_groups.keys() != thing.vertex_groups.keys():
        return False  # Blender is slow to notice that a script has removed groups
    rest = reading.positions_of(mesh)
    shown = reading.positions_of(reading.mesh_of(evaluated))
    return rest.shape == shown.shape and bool((np.abs(shown - rest) @ np.ones(3)).min() > _UNMOVED * np.abs(rest).max())


def _left_by_a_nudge(thing: bpy.types.Object, armature: bpy.types.Object) -> Array:
    """Stand-ins with no constraints, keys or other modifiers are evaluated with all the bones shifted."""
    with ExitStack() as undo:
        made: list[bpy.types.ID] = []
        undo.callback(bpy.data.batch_remove, made)
        bones = compat.present(armature.data).copy()
        mesh = reading.mesh_of(thing).copy()
        scene = bpy.data.scenes.new(".gaitwright")
        mover = bpy.data.objects.new(".gaitwright", bones)
        moved = bpy.data.objects.new(".gaitwright", mesh)
        made += [moved, mover, scene, mesh, bones]
        assert isinstance(bones, bpy.types.Armature)
        bones.animation_data_clear()
        bones.pose_position = "POSE"
        moved.shape_key_clear()
        # In the mesh's own space, where its coordinates are most exact.
        mover.matrix_world = thing.matrix_world.inverted_safe() @ armature.matrix_world
        modifier = moved.modifiers.new("Armature", "ARMATURE")
        assert isinstance(modifier, bpy.types.ArmatureModifier)
        modifier.object = mover
        modifier.use_bone_envelopes = any(each.use_bone_envelopes for each in reading.modifiers_for(thing, armature))
        scene.collection.objects.link(mover)
        scene.collection.objects.link(moved)
        layer = scene.view_layers[0]
        layer.update()
        rest = reading.positions_of(mesh)
        reach = max(np.abs(rest).max(), mover.matrix_world.translation.length)
        nudge = Vector((0.0, 0.0, _NUDGE * reach / max(mover.matrix_world.median_scale, 1e-12)))
        for bone in mover.pose.bones:
            if bone.parent is None:
                bone.location = nudge @ bone.bone.matrix_local.to_3x3()
        layer.update()
        shown = reading.positions_of(reading.mesh_of(moved.evaluated_get(compat.present(layer.depsgraph))))
        return np.flatnonzero(np.abs(shown - rest) @ np.ones(3) <= _UNMOVED * reach)
