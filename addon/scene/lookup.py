"""Finding things in the open file."""

from typing import Any

import bpy

from ...core.errors import GaitwrightError, unknown
from .modes import mode_of

MAX_BONES = 5000


def named(collection: Any, name: Any, kind: str) -> Any:
    """A data-block, given itself or its name."""
    if not isinstance(name, str):
        return name
    if collection.get(name) is None:
        raise unknown(kind, name, collection.keys())
    return collection[name]


def armature_of(subject: Any = None, editable: bool = True) -> Any:
    """The armature that is meant: `subject`, its name, a mesh bound to it, or with None the active object."""
    bpy.context.view_layer.update()  # or objects that a script has just moved are still where they were
    thing = bpy.context.view_layer.objects.active if subject is None else named(bpy.data.objects, subject, "object")
    if not isinstance(thing, bpy.types.Object):
        raise GaitwrightError("Nothing is selected. Select an armature, or add a creature")
    armature = thing if thing.type == "ARMATURE" else thing.find_armature()
    if armature is None:
        raise GaitwrightError(f"{thing.name!r} is not an armature. Select one, or add a creature")
    if editable and armature.library:
        raise GaitwrightError(f"{armature.name!r} is linked and read-only. Make a library override of it first")
    if armature.mode == "EDIT":
        with mode_of(armature, "OBJECT"):
            pass  # bones and pose catch up with what was edited
    if not 0 < len(armature.data.bones) <= MAX_BONES:
        raise GaitwrightError(f"{armature.name!r} has {len(armature.data.bones)} bones; it needs 1 to {MAX_BONES}")
    return armature


def may_move(thing: Any) -> bool:
    """Whether anything but its own keys might move the object."""
    parent = thing.parent
    return bool(len(thing.constraints) or (parent and (parent.animation_data or may_move(parent))))


def skins_of(armature: Any) -> list[Any]:
    meshes = [thing for thing in bpy.context.view_layer.objects if thing.type == "MESH"]
    return [mesh for mesh in meshes if armature in (mesh.find_armature(), mesh.parent)]
