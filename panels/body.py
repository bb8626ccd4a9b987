"""The body mapping and the controls."""

from typing import Any

import bpy

from ..addon.rigs.detection import stored_roles
from ..addon.scene import records
from .base import ArmaturePanel, draw_text


class GAITWRIGHT_UL_body(bpy.types.UIList):
    def draw_item(self, context: Any, layout: Any, data: Any, row: Any, icon: int, owner: Any, field: str) -> None:
        split = layout.split(factor=0.24)
        split.label(text=row.name if row.name.isupper() else row.name.title())
        split.prop_search(row, "bone", data.id_data.data, "bones", text="")


class GAITWRIGHT_PT_body(ArmaturePanel):
    bl_label = "Body"

    def draw_for(self, armature: Any, context: Any) -> None:
        layout, settings, roles = self.layout, armature.gaitwright, stored_roles(armature)
        if records.has(armature, "creature") and roles.rest is None:
            layout.operator(
                "gaitwright.remove_controls" if roles.followers else "gaitwright.add_controls",
                icon="CON_KINEMATIC",
            )
            return
        layout.operator("gaitwright.detect_body", icon="VIEWZOOM")
        for doubt in roles.doubts:
            draw_text(layout, context, f"{doubt}.", "QUESTION")
        layout.prop(settings, "facing")
        if settings.body:
            layout.template_list("GAITWRIGHT_UL_body", "", settings, "body", settings, "body_index", rows=10)
            row = layout.row(align=True)
            row.operator("gaitwright.correct_body")
            row.operator("gaitwright.add_body_bone", text="", icon="ADD")
