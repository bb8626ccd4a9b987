"""The list of a sequence's steps, with the settings of the selected one."""

from typing import Any

import bpy

from ..addon.ui import sidebar, step_list
from ..addon.ui.properties import sidebar_values
from .base import draw_settings

_ROWS = 5
_EXTENTS = {"seconds": "s", "distance": "m"}


class GAITWRIGHT_UL_steps(bpy.types.UIList):
    def draw_item(  # type: ignore[override]
        self,
        context: bpy.types.Context,
        layout: bpy.types.UILayout,
        data: object,
        item: Any,
        icon: int,
        active_data: object,
        active_property: str,
        index: int,
    ) -> None:
        values = sidebar_values(step_list.settings_of(item), step_list.STEP_SETTINGS[item.act])
        title = step_list.title_of(item)
        layout.label(text=f"{index + 1}  {title[:1].upper()}{title[1:]}", translate=False)
        right = layout.row()
        right.alignment = "RIGHT"
        right.label(text=", ".join(f"{values[name]:.3g} {unit}" for name, unit in _EXTENTS.items() if values.get(name)))


def draw_steps(layout: bpy.types.UILayout, armature: bpy.types.Object, context: bpy.types.Context) -> None:
    group = sidebar.held_by(armature).steps
    row = layout.row()
    row.template_list("GAITWRIGHT_UL_steps", "", group, "steps", group, "step_index", rows=_ROWS)
    buttons = row.column(align=True)
    buttons.operator_menu_enum("gaitwright.add_step", "act", text="", icon="ADD")
    buttons.operator("gaitwright.remove_step", text="", icon="REMOVE")
    buttons.separator()
    buttons.operator("gaitwright.move_step", text="", icon="TRIA_UP").by = -1
    buttons.operator("gaitwright.move_step", text="", icon="TRIA_DOWN").by = 1
    if group.step_index < len(group.steps):
        step = group.steps[group.step_index]
        settings = step_list.STEP_SETTINGS[step.act]
        values = sidebar_values(step_list.settings_of(step), settings)
        shown = [each for each in settings if group.show_all or not each.group or values[each.name] != each.default]
        box = layout.box()
        box.prop(step, "act", text="")
        draw_settings(box, step_list.settings_of(step), shown)
        box.prop(group, "show_all")
