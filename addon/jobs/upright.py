"""Standing a job's own copy of an animal on its feet."""

import bpy
from mathutils import Matrix

from ...core.errors import GaitwrightError
from ..rigs.detection import rig_of
from ..rigs.standing import righting
from ..scene import lookup


def stand_up(armature: bpy.types.Object) -> list[str]:
    """About its own origin. Returns warnings."""
    skins = lookup.skins_of(armature)
    try:
        turn = righting(armature, rig_of(armature).roles) if skins else None
    except GaitwrightError:
        return []  # it may have no legs; if a clip needs them, that clip says so
    if turn is None:
        return []
    pivot = Matrix.Translation(armature.matrix_world.translation)
    change = pivot @ Matrix(turn.tolist()).to_4x4() @ pivot.inverted()
    things = {armature, *skins}
    for thing in [thing for thing in things if things.isdisjoint(lookup.parents_of(thing))]:
        thing.matrix_world = change @ thing.matrix_world
    bpy.context.view_layer.update()
    return [f"{armature.name!r} was not upright, so the job stood its copy up. Giving the body's 'up' prevents that"]
