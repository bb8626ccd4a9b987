"""Library overrides, which keep only what Blender counts as overridable when the file is opened again."""

import bpy

_OWNER = "_gaitwright_for"


def annex_of(thing: bpy.types.ID) -> bpy.types.Text | None:
    """The local data-block that holds custom properties for an override, which would lose any new one of its own."""
    return next((text for text in bpy.data.texts if text.get(_OWNER) == thing), None)


def new_annex(thing: bpy.types.ID) -> bpy.types.Text:
    text = bpy.data.texts.new(".gaitwright")
    text.write("Gaitwright keeps what it knows of a library override in this text's custom properties.\n")
    text.use_fake_user = True
    text[_OWNER] = thing
    return text


def make_editable(thing: bpy.types.ID) -> None:
    """Blender reverts every change to an override that it made only to complete a hierarchy."""
    if thing.override_library and thing.override_library.is_system_override:
        thing.override_library.is_system_override = False


def keep(holder: bpy.types.bpy_struct, name: str) -> None:
    """Have an override save a property that it otherwise would not, such as a bone's IK limits."""
    override = holder.id_data.override_library
    if override is not None:
        saved = override.properties.add(holder.path_from_id(name))
        if not saved.operations:
            saved.operations.add("REPLACE")


def is_from_library(bone: bpy.types.PoseBone, constraint: bpy.types.Constraint) -> bool:
    """Such a constraint can be changed in an override, but comes back if it is removed."""
    override = bone.id_data.override_library
    # Blender 4.2 sets `is_override_data` only once the file has been reopened.
    original = override.reference.pose.bones.get(bone.name) if override else None
    return original is not None and constraint.name in original.constraints


def original_of(thing: bpy.types.Object) -> bpy.types.Object | None:
    """The linked object that it overrides."""
    original = thing.override_library.reference if thing.override_library else None
    return original if isinstance(original, bpy.types.Object) else None


def references() -> set[bpy.types.Object]:
    """The linked objects that are in the file only because they are overridden."""
    return {original for thing in bpy.data.objects if (original := original_of(thing))}
