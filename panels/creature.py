"""Adding and reshaping creatures."""

from typing import Any

import bpy

from ..addon.scene import records
from ..addon.ui import sidebar
from ..core.anatomy.catalogue import PLANS, species_names
from ..core.anatomy.creature import PROPORTIONS, SHAPE
from .base import ArmaturePanel, Panel, big_button, draw_settings, draw_text


class GAITWRIGHT_PT_creature(Panel):
    bl_label = "Creature"

    def draw(self, context: Any) -> None:
        draw_settings(self.layout, context.scene.gaitwright.new, sidebar.NEW_CREATURE)
        big_button(self.layout, "gaitwright.add_creature", "OUTLINER_OB_ARMATURE")
        if sidebar.current_armature(context) is None:
            draw_text(self.layout, context, "Or select your own armature.", "INFO")


class GAITWRIGHT_PT_shape(ArmaturePanel):
    bl_label, bl_parent_id = "Shape", "GAITWRIGHT_PT_creature"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(records.peek(sidebar.current_armature(context), "creature"))

    def draw_for(self, armature: Any, context: Any) -> None:
        plan = records.peek(armature, "creature")["base"]["plan"]
        sizes = [s for s in SHAPE if s not in PROPORTIONS and (s.name != "snout_vent" or plan == "frog")]
        draw_settings(self.layout, armature.gaitwright.shape, sizes)
        draw_settings(
            self.layout, armature.gaitwright.shape, [s for s in PROPORTIONS if s.name in PLANS[plan].proportions]
        )
        if PLANS[plan].locations:
            draw_text(self.layout, context, "You can also move its joints in Edit Mode.", "INFO")
        row = self.layout.row(align=True)
        row.operator("gaitwright.update_creature", icon="FILE_REFRESH")
        row.operator("gaitwright.save_species", text="", icon="FILE_TICK")


class GAITWRIGHT_MT_add(bpy.types.Menu):
    bl_label = "Gaitwright Creature"

    def draw(self, context: Any) -> None:
        for name in species_names():
            self.layout.operator("gaitwright.add_creature", text=name.replace("_", " ").title()).species = name


def draw_add_menu(menu: Any, context: Any) -> None:
    menu.layout.menu("GAITWRIGHT_MT_add", icon="OUTLINER_OB_ARMATURE")
