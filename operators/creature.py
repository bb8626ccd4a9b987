"""Adding and reshaping creatures."""

from typing import Any

from ..addon import api
from ..addon.rigs import creatures
from ..addon.ui import props, sidebar
from ..addon.ui.properties import operator_properties, sidebar_values
from ..core.anatomy.creature import CREATURE, SHAPE
from .base import FileOperator, Operator, file_properties


class GAITWRIGHT_OT_add_creature(Operator):
    """Build an animal's rig and mesh at the 3D cursor"""

    bl_idname, bl_label = "gaitwright.add_creature", "Add Creature"
    settings = CREATURE
    __annotations__ = operator_properties(CREATURE) | {
        "name": props.StringProperty(name="Name", options={"SKIP_SAVE", "HIDDEN"})
    }

    def run(self, context: Any) -> None:
        given = self.overrides
        if "species" not in given:
            given = sidebar_values(context.scene.gaitwright.new, sidebar.NEW_CREATURE) | given
        armature = api.add_creature(name=self.properties.name or None, **given)
        armature.location = context.scene.cursor.location
        sidebar.show(armature, "shape", creatures.creature_record(armature)["shape"])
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

    bl_idname, bl_label = "gaitwright.update_creature", "Update Rig"
    settings = SHAPE
    __annotations__ = operator_properties(SHAPE)

    def run(self, context: Any) -> str:
        armature = self.armature
        # A slider that was never touched says nothing about a creature that a script built.
        touched = armature.gaitwright.shape.is_property_set
        values = sidebar.values_for(armature, "shape", self.overrides)
        warnings = api.update_creature(
            armature,
            **{
                k: v
                for k, v in values.items()
                if touched(k) or k in self.overrides or (k == "morph_to" and touched("use_morph_to"))
            },
        )
        sidebar.show(armature, "shape", creatures.creature_record(armature)["shape"])
        self.warn(warnings)
        return "Updated. Bake its clips again to fit the new shape"


class GAITWRIGHT_OT_save_species(FileOperator):
    """Save this creature's shape as a species file, for Add Creature and for jobs"""

    bl_idname, bl_label, bl_options, suffix = "gaitwright.save_species", "Save Species", {"REGISTER"}, ".toml"
    __annotations__ = file_properties(suffix)

    def run(self, context: Any) -> str:
        api.save_species(self.armature, self.file)
        return f"Saved {self.file.name}"
