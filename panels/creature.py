"""Adding and reshaping creatures."""

import bpy

from ..addon.built import creatures
from ..addon.rigs.built_records import CreatureRecord
from ..addon.ui import sidebar
from ..core.anatomy.catalogue import PLANS, species_names
from ..core.anatomy.creature import PROPORTIONS
from ..core.anatomy.settings import Sizing
from .base import ArmaturePanel, Panel, big_button, draw_settings, draw_text


class GAITWRIGHT_PT_creature(Panel):
    bl_label = "Creature"

    def draw(self, context: bpy.types.Context) -> None:
        draw_settings(self.layout, sidebar.held_by(context.scene).new, sidebar.NEW_CREATURE)
        big_button(self.layout, "gaitwright.add_creature", "OUTLINER_OB_ARMATURE")
        if sidebar.current_armature(context) is None:
            draw_text(self.layout, context, "Or select your own armature.", "INFO")


class GAITWRIGHT_PT_shape(ArmaturePanel):
    bl_label = "Shape"
    bl_parent_id = "GAITWRIGHT_PT_creature"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return CreatureRecord.peek(sidebar.current_armature(context)) is not None

    def draw_for(self, armature: bpy.types.Object, context: bpy.types.Context) -> None:
        plan = creatures.creature_record(armature).plan
        sizes = [each for each in Sizing.declared() if each.name != "snout_vent" or plan == "frog"]
        sliders = [each for each in PROPORTIONS if each.name in PLANS[plan].proportions]
        shape = sidebar.held_by(armature).shape
        draw_settings(self.layout, shape, sizes)
        draw_settings(self.layout, shape, sliders)
        if PLANS[plan].locations:
            draw_text(self.layout, context, "You can also move its joints in Edit Mode.", "INFO")
        row = self.layout.row(align=True)
        row.operator("gaitwright.update_creature", icon="FILE_REFRESH")
        row.operator("gaitwright.save_species", text="", icon="FILE_TICK")


class GAITWRIGHT_MT_add(bpy.types.Menu):
    bl_label = "Gaitwright Creature"

    def draw(self, context: bpy.types.Context) -> None:
        for name in species_names():
            self.layout.operator("gaitwright.add_creature", text=name.replace("_", " ").title()).species = name


def draw_add_menu(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    menu.layout.menu("GAITWRIGHT_MT_add", icon="OUTLINER_OB_ARMATURE")
