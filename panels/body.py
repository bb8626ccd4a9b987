"""The body mapping and the controls."""

import bpy

from ..addon.rigs.built_records import CreatureRecord
from ..addon.rigs.detection import stored_roles
from ..addon.scene import records
from ..addon.skin.faults import SkinRecord
from ..addon.ui import sidebar
from .base import ArmaturePanel, draw_text

_PART_WIDTH = 0.24  # of a row, by eye
_ROWS = 10


class GAITWRIGHT_UL_body(bpy.types.UIList):
    # Blender passes only as many arguments as this takes, which the stubs do not allow for.
    def draw_item(  # type: ignore[override]
        self,
        context: bpy.types.Context,
        layout: bpy.types.UILayout,
        data: bpy.types.PropertyGroup,
        row: bpy.types.PropertyGroup,
        icon: int,
        owner: bpy.types.PropertyGroup,
        field: str,
    ) -> None:
        split = layout.split(factor=_PART_WIDTH)
        split.label(text=row.name if row.name.isupper() else row.name.title())
        split.prop_search(row, "bone", data.id_data.data, "bones", text="")


class GAITWRIGHT_PT_body(ArmaturePanel):
    bl_label = "Body"

    def draw_for(self, armature: bpy.types.Object, context: bpy.types.Context) -> None:
        layout = self.layout
        settings = sidebar.held_by(armature)
        roles = stored_roles(armature)
        column = layout.column(align=True)
        column.prop(settings, "like")
        column.prop(settings, "real_size")
        is_built = records.has(armature, CreatureRecord.KIND) and roles.rest is None
        flaws = SkinRecord.peek(armature)
        for warning in flaws.warnings if flaws else ():
            draw_text(layout, context, f"{warning}.", "ERROR")
        if flaws or not is_built:
            layout.operator("gaitwright.repair_skin", icon="MOD_VERTEX_WEIGHT")
        if is_built:
            toggle = "gaitwright.remove_controls" if roles.followers else "gaitwright.add_controls"
            layout.operator(toggle, icon="CON_KINEMATIC")
            return
        layout.operator("gaitwright.detect_body", icon="VIEWZOOM")
        for doubt in roles.doubts:
            draw_text(layout, context, f"{doubt}.", "QUESTION")
        layout.prop(settings, "facing")
        if settings.body:
            layout.template_list("GAITWRIGHT_UL_body", "", settings, "body", settings, "body_index", rows=_ROWS)
            row = layout.row(align=True)
            row.operator("gaitwright.correct_body")
            row.operator("gaitwright.add_body_bone", text="", icon="ADD")
