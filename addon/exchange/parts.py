"""Which objects make up a creature: its skins, and the props and sockets that it carries."""

from dataclasses import dataclass
from typing import NamedTuple

import bpy

from ..scene.lookup import parents_of

GEOMETRY = ("MESH", "CURVE", "SURFACE", "FONT")
_CARRYING = (bpy.types.ChildOfConstraint, bpy.types.CopyTransformsConstraint, bpy.types.CopyLocationConstraint)


@dataclass(frozen=True)
class Parts:
    shown: list[bpy.types.Object]  # geometry, and empties that sit on bones
    carried: list[bpy.types.Object]  # everything that goes with the armature, shown or not
    warnings: list[str]


class _Hold(NamedTuple):
    """What a constraint fastens an object to."""

    target: bpy.types.Object | None
    bone: str


def parts_of(armature: bpy.types.Object) -> Parts:
    """What is hidden only in the viewport counts. What is hidden from render does not, unless all its skins are."""
    things = sorted(bpy.context.scene.objects, key=lambda thing: thing.name)
    widgets = {bone.custom_shape for thing in things if thing.pose for bone in thing.pose.bones}
    carried = _carried(armature, [thing for thing in things if thing not in widgets])
    geometry = [thing for thing in carried if thing.type in GEOMETRY]
    rendered = _rendered(bpy.context.scene.collection)
    skins = [thing for thing in geometry if is_skin(thing, armature) or cage_of(thing)]
    if rendered.isdisjoint(skins or geometry):
        rendered.update(geometry)
    warnings = [
        f"{thing.name!r} is hidden from render, so it is not exported. Enable it in renders to include it"
        for thing in geometry
        if thing not in rendered
    ]
    warnings += [
        f"The instances on {thing.name!r} are not exported. Use Object > Apply > Make Instances Real"
        for thing in carried
        if thing.is_instancer
    ]
    targets = {getattr(constraint, "target", None) for bone in armature.pose.bones for constraint in bone.constraints}
    sockets = [thing for thing in carried if thing.type == "EMPTY" and thing.parent_type == "BONE"]
    shown = [thing for thing in geometry if thing in rendered] + [thing for thing in sockets if thing not in targets]
    return Parts(shown, carried, warnings)


def binding_of(thing: bpy.types.Object, armature: bpy.types.Object) -> bpy.types.ArmatureModifier | None:
    modifiers = (each for each in thing.modifiers if isinstance(each, bpy.types.ArmatureModifier))
    return next(
        (each for each in modifiers if each.object == armature and (each.show_viewport or each.show_render)), None
    )


def is_skin(thing: bpy.types.Object, armature: bpy.types.Object) -> bool:
    return bool(binding_of(thing, armature) or (thing.parent == armature and thing.parent_type == "ARMATURE"))


def cage_of(thing: bpy.types.Object) -> bpy.types.Object | None:
    """The mesh that deforms it."""
    for modifier in thing.modifiers:
        if isinstance(modifier, bpy.types.SurfaceDeformModifier) and modifier.is_bound:
            return modifier.target
        if isinstance(modifier, bpy.types.MeshDeformModifier) and modifier.is_bound:
            return modifier.object
    return None


def bone_under(thing: bpy.types.Object, armature: bpy.types.Object) -> str | None:
    """The bone that it hangs from, through any other objects."""
    for link in (thing, *parents_of(thing)):
        if link.parent == armature and link.parent_type == "BONE":
            return link.parent_bone
        for hold in _holds(link):
            if hold.target == armature and hold.bone:
                return hold.bone
    return None


def _carried(armature: bpy.types.Object, things: list[bpy.types.Object]) -> list[bpy.types.Object]:
    carriers = {thing: {thing.parent, cage_of(thing), *(hold.target for hold in _holds(thing))} for thing in things}
    found = {armature, *(thing for thing in things if is_skin(thing, armature))}
    while more := {thing for thing in things if thing not in found and not found.isdisjoint(carriers[thing])}:
        found |= more
    return [thing for thing in things if thing in found and thing != armature]


def _holds(thing: bpy.types.Object) -> list[_Hold]:
    holds = []
    for constraint in thing.constraints:
        if not constraint.enabled:
            continue
        if isinstance(constraint, bpy.types.ArmatureConstraint):
            holds += [_Hold(link.target, link.subtarget) for link in constraint.targets]
        elif isinstance(constraint, _CARRYING):
            holds.append(_Hold(constraint.target, constraint.subtarget))
    return holds


def _rendered(collection: bpy.types.Collection) -> set[bpy.types.Object]:
    if collection.hide_render:
        return set()
    rendered = {thing for thing in collection.objects if not thing.hide_render}
    for child in collection.children:
        rendered |= _rendered(child)
    return rendered
