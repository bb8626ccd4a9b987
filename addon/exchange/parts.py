"""Which objects make up a creature: its skins, and the props and sockets that it carries."""

from dataclasses import dataclass

import bpy

GEOMETRY = ("MESH", "CURVE", "SURFACE", "FONT")
_CARRYING = ("CHILD_OF", "COPY_TRANSFORMS", "COPY_LOCATION", "ARMATURE")
_CAGED = ("SURFACE_DEFORM", "MESH_DEFORM")


@dataclass(frozen=True)
class Parts:
    shown: list[bpy.types.Object]  # geometry, and empties that sit on bones
    carried: list[bpy.types.Object]  # everything that goes with the armature, shown or not
    warnings: list[str]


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


def binding_of(thing: bpy.types.Object, armature: bpy.types.Object) -> bpy.types.Modifier | None:
    modifiers = (each for each in thing.modifiers if each.type == "ARMATURE" and each.object == armature)
    return next((each for each in modifiers if each.show_viewport or each.show_render), None)


def is_skin(thing: bpy.types.Object, armature: bpy.types.Object) -> bool:
    return bool(binding_of(thing, armature) or (thing.parent == armature and thing.parent_type == "ARMATURE"))


def cage_of(thing: bpy.types.Object) -> bpy.types.Object | None:
    """The mesh that deforms it."""
    for modifier in thing.modifiers:
        if modifier.type in _CAGED and modifier.is_bound:
            return modifier.target if modifier.type == "SURFACE_DEFORM" else modifier.object
    return None


def bone_under(thing: bpy.types.Object, armature: bpy.types.Object) -> str | None:
    """The bone that it hangs from, through any other objects."""
    while thing is not None:
        if thing.parent == armature and thing.parent_type == "BONE":
            return str(thing.parent_bone)
        for target, bone in _holds(thing):
            if target == armature and bone:
                return bone
        thing = thing.parent
    return None


def _carried(armature: bpy.types.Object, things: list[bpy.types.Object]) -> list[bpy.types.Object]:
    carriers = {thing: {thing.parent, cage_of(thing), *(target for target, _ in _holds(thing))} for thing in things}
    found = {armature, *(thing for thing in things if is_skin(thing, armature))}
    while more := {thing for thing in things if thing not in found and not found.isdisjoint(carriers[thing])}:
        found |= more
    return [thing for thing in things if thing in found and thing != armature]


def _holds(thing: bpy.types.Object) -> list[tuple[bpy.types.Object, str]]:
    """The objects and bones that its constraints fasten it to."""
    holds = []
    for constraint in thing.constraints:
        if constraint.type in _CARRYING and constraint.enabled:
            links = constraint.targets if constraint.type == "ARMATURE" else [constraint]
            holds += [(link.target, link.subtarget) for link in links]
    return holds


def _rendered(collection: bpy.types.Collection) -> set[bpy.types.Object]:
    if collection.hide_render:
        return set()
    return {thing for thing in collection.objects if not thing.hide_render}.union(*map(_rendered, collection.children))
