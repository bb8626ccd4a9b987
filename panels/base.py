"""What the panels share."""

import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

import bpy

from ..addon.ui import sidebar
from ..addon.ui.properties import FROM_FILE, is_optional, key_of
from ..core.settings import Setting

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems

# Set by eye.
_LETTER_WIDTH = 6.6  # pixels
_MARGIN = 9  # letters
_SHORTEST_LINE = 16
_TEXT_HEIGHT = 0.8  # of a row's
_BUTTON_HEIGHT = 1.4
_LABEL_WIDTH = 0.38  # of the panel's


class Panel(bpy.types.Panel):
    if TYPE_CHECKING:  # Blender would take an annotation for a property
        layout: bpy.types.UILayout

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Gaitwright"


class ArmaturePanel(Panel):
    """Shown for an armature, or a mesh that is bound to one."""

    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return sidebar.current_armature(context) is not None

    def draw(self, context: bpy.types.Context) -> None:
        if armature := sidebar.current_armature(context):
            self.draw_for(armature, context)

    def draw_for(self, armature: bpy.types.Object, context: bpy.types.Context) -> None:
        raise NotImplementedError


def draw_settings(layout: bpy.types.UILayout, group: object, settings: Iterable[Setting], strip: str = "") -> None:
    column = layout.column(align=True)
    for setting in (each for each in settings if each.kind != "tables"):
        key = key_of(setting)
        label = setting.label.removeprefix(strip)
        row = column.row(align=True)
        label += f" ({setting.unit})" if setting.unit not in ("", "°", "m") else ""
        if is_optional(setting):
            row.prop(group, f"use_{key}", text="")
            row = row.row(align=True)
            row.active = getattr(group, f"use_{key}")
        if setting.kind in ("number", "whole", "switch"):
            row.prop(group, key, text=label, slider=(setting.low, setting.high) == (0, 1))
        else:
            _labelled(row, label).prop(group, key, text="")
        if setting.accepts_file and getattr(group, key) == FROM_FILE:
            column.prop(group, f"{key}_file", text="")
        if hasattr(group, f"{key}_collection") and getattr(group, key) is None:
            _labelled(column, "or").prop(group, f"{key}_collection", text="")


def draw_group(
    layout: bpy.types.UILayout, armature: bpy.types.Object, section: str, group: str, strip: str = ""
) -> None:
    settings = [setting for setting in sidebar.SECTIONS[section] if setting.group == group]
    draw_settings(layout, getattr(sidebar.held_by(armature), section), settings, strip)


def draw_text(layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: "IconItems" = "NONE") -> None:
    """Labels do not wrap by themselves."""
    width = context.region.width / (context.preferences.system.ui_scale or 1.0)
    column = layout.column(align=True)
    column.scale_y = _TEXT_HEIGHT
    for number, line in enumerate(textwrap.wrap(text, max(int(width / _LETTER_WIDTH) - _MARGIN, _SHORTEST_LINE))):
        column.label(text=line, icon=icon if number == 0 or icon == "NONE" else "BLANK1", translate=False)


def big_button(layout: bpy.types.UILayout, operator: str, icon: "IconItems") -> bpy.types.UILayout:
    row = layout.row(align=True)
    row.scale_y = _BUTTON_HEIGHT
    row.operator(operator, icon=icon)
    return row


def _labelled(layout: bpy.types.UILayout, label: str) -> bpy.types.UILayout:
    split = layout.split(factor=_LABEL_WIDTH, align=True)
    split.label(text=label)
    return split
