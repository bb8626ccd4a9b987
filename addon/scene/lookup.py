"""Finding things in the open file."""

from typing import TypeVar

import bpy

from ...core.errors import GaitwrightError, unknown
from ...core.settings import Reference
from . import animation, isolation
from .modes import mode_of

MAX_BONES = 5000  # a bound on time and memory, far above any real rig
Block = TypeVar("Block", bound=bpy.types.ID)


def named(collection: "bpy.types.bpy_prop_collection[Block]", given: Reference, kind: str) -> Block:
    """A data-block, given itself or its name."""
    if isinstance(given, str):
        found = collection.get(given)
        if found is None:
            raise unknown(kind, given, collection.keys())
        return found
    for block in collection:
        if block == given:
            return block
    raise GaitwrightError(f"{given!r:.80} cannot be the {kind}. Give one that is in this file, or its name")


def armature_of(subject: Reference | None = None, editable: bool = True) -> bpy.types.Object:
    """The armature that is meant: `subject`, its name, a mesh bound to it, or with None the active object."""
    bpy.context.view_layer.update()  # or objects that a script has just moved are still where they were
    thing = bpy.context.view_layer.objects.active if subject is None else named(bpy.data.objects, subject, "object")
    if thing is None:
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
    isolation.refresh(armature, *skins_of(armature))
    return armature


def require_own_data(thing: bpy.types.Object) -> None:
    """For what needs Edit Mode: its bones or its mesh must be local, and its alone."""
    part = "bones" if thing.type == "ARMATURE" else "mesh"
    if any(block.library or block.override_library for block in (thing, thing.data)):
        raise GaitwrightError(
            f"This changes the {part} of {thing.name!r}, which comes from a library. Do it in the library's own file"
        )
    twin = next((other for other in bpy.data.objects if other.data == thing.data and other != thing), None)
    if twin is not None:
        raise GaitwrightError(f"{thing.name!r} shares its {part} with {twin.name!r}. Make it single-user first")


def may_move(thing: bpy.types.Object) -> bool:
    """Whether anything might move the object itself: keys, strips, drivers, constraints, physics or its parents."""
    curves = (*animation.playing_curves(thing), *animation.drivers_of(thing))
    if thing.constraints or thing.rigid_body or any(not curve.data_path.startswith("pose.") for curve in curves):
        return True
    return thing.parent is not None and (thing.parent_type != "OBJECT" or may_move(thing.parent))


def skins_of(armature: bpy.types.Object) -> list[bpy.types.Object]:
    """The meshes that are bound to it or are its children, hidden and excluded ones too."""
    meshes = [thing for thing in bpy.data.objects if thing.type == "MESH"]
    return [mesh for mesh in meshes if armature in (mesh.find_armature(), mesh.parent) and mesh.users_scene]


def parents_of(thing: bpy.types.Object) -> list[bpy.types.Object]:
    """Its parent, that one's parent, and so on."""
    return [thing.parent, *parents_of(thing.parent)] if thing.parent else []
