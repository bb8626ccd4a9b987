"""Adding and reshaping creatures."""

import bpy

from ..addon import api
from ..addon.built import creatures
from ..addon.ui import props, sidebar
from ..addon.ui.properties import operator_properties, sidebar_values
from ..core.anatomy.creature import CREATURE, SHAPE
from .base import FileOperator, Operator, file_properties


class GAITWRIGHT_OT_add_creature(Operator):
    """Build an animal's rig and mesh at the 3D cursor"""

    bl_idname = "gaitwright.add_creature"
    bl_label = "Add Creature"
    settings = CREATURE
    __annotations__ = operator_properties(CREATURE) | {
        "name": props.StringProperty(name="Name", options={"SKIP_SAVE", "HIDDEN"})
    }

    def run(self, context: bpy.types.Context) -> None:
        given = self.overrides
        if "species" not in given:
            given = sidebar_values(sidebar.held_by(context.scene).new, sidebar.NEW_CREATURE) | given
        armature = api.add_creature(name=self.properties.name or None, **given)
        armature.location = context.scene.cursor.location
        _show_shape(armature)
        # Like every Add, it selects what it made; but not at the cost of leaving the animator's mode.
        if context.mode == "OBJECT":
            for thing in list(context.view_layer.objects.selected):
                thing.select_set(False)
            if armature.visible_get():  # the active collection may be hidden
                armature.select_set(True)
                context.view_layer.objects.active = armature
        context.view_layer.update()


class GAITWRIGHT_OT_update_creature(Operator):
    """Rebuild the rig and its meshes from the sliders, and from any joints that you moved in Edit Mode"""

    bl_idname = "gaitwright.update_creature"
    bl_label = "Update Rig"
    settings = SHAPE
    __annotations__ = operator_properties(SHAPE)

    def run(self, context: bpy.types.Context) -> str:
        armature = self.armature
        overrides = self.overrides
        values = sidebar.values_for(armature, "shape", overrides)
        asked = {name: value for name, value in values.items() if name in overrides or _was_touched(armature, name)}
        warnings = api.update_creature(armature, **asked)
        _show_shape(armature)
        self.warn(warnings)
        return "Updated. Bake its clips again to fit the new shape"


class GAITWRIGHT_OT_save_species(FileOperator):
    """Save this creature's shape as a species file, for Add Creature and for jobs"""

    bl_idname = "gaitwright.save_species"
    bl_label = "Save Species"
    bl_options = {"REGISTER"}
    suffix = ".toml"
    __annotations__ = file_properties(suffix)

    def run(self, context: bpy.types.Context) -> str:
        api.save_species(self.armature, self.file)
        return f"Saved {self.file.name}"


class GAITWRIGHT_OT_save_behaviour(FileOperator):
    """Save the current pose as a behaviour file, for this animal or any other"""

    bl_idname = "gaitwright.save_behaviour"
    bl_label = "Save Pose as Behaviour"
    bl_options = {"REGISTER"}
    suffix = ".toml"
    __annotations__ = file_properties(suffix)

    def run(self, context: bpy.types.Context) -> str:
        api.save_behaviour(self.armature, self.file)
        return f"Saved {self.file.name}"


def _show_shape(armature: bpy.types.Object) -> None:
    sidebar.show(armature, "shape", creatures.creature_record(armature).shape.as_table())


def _was_touched(armature: bpy.types.Object, slider: str) -> bool:
    """A slider that was never touched says nothing about a creature that a script built."""
    is_set = sidebar.held_by(armature).shape.is_property_set
    return is_set(slider) or (slider == "morph_to" and is_set("use_morph_to"))
