"""What the panels share."""

import textwrap
from collections.abc import Iterable
from typing import Any

import bpy

from ..addon.ui import sidebar
from ..addon.ui.properties import is_optional, key_of
from ..core.settings import Setting


class Panel(bpy.types.Panel):
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "Gaitwright"


class ArmaturePanel(Panel):
    """Shown for an armature, or a mesh that is bound to one."""

    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return sidebar.current_armature(context) is not None

    def draw(self, context: Any) -> None:
        self.draw_for(sidebar.current_armature(context), context)

    def draw_for(self, armature: Any, context: Any) -> None:
        raise NotImplementedError


def draw_settings(layout: Any, group: Any, settings: Iterable[Setting], strip: str = "") -> None:
    column = layout.column(align=True)
    for setting in settings:
        key, label, row = key_of(setting), setting.label.removeprefix(strip), column.row(align=True)
        label += f" ({setting.unit})" if setting.unit not in ("", "°", "m") else ""
        if is_optional(setting):
            row.prop(group, f"use_{key}", text="")
            row = row.row(align=True)
            row.active = getattr(group, f"use_{key}")
        if setting.kind in ("number", "whole", "switch"):
            row.prop(group, key, text=label)
        else:
            _labelled(row, label).prop(group, key, text="")
        if setting.accepts_file and getattr(group, key) == "FILE":
            column.prop(group, f"{key}_file", text="")
        if hasattr(group, f"{key}_collection") and getattr(group, key) is None:
            _labelled(column, "or").prop(group, f"{key}_collection", text="")


def draw_group(layout: Any, armature: Any, section: str, group: str, strip: str = "") -> None:
    settings = [setting for setting in sidebar.SECTIONS[section] if setting.group == group]
    draw_settings(layout, getattr(armature.gaitwright, section), settings, strip)


def group_panel(parent: str, section: str, group: str, strip: str = "") -> type:
    """A closed sub-panel with one group of a section's settings."""

    def draw_for(self: Any, armature: Any, context: Any) -> None:
        draw_group(self.layout, armature, section, group, strip)

    name = f"GAITWRIGHT_PT_{section}_{group.lower().replace(' ', '_')}"
    return type(name, (ArmaturePanel,), {"bl_label": group, "bl_parent_id": parent, "draw_for": draw_for})


def draw_text(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    """Labels do not wrap by themselves."""
    width = context.region.width / (context.preferences.system.ui_scale or 1.0)
    column = layout.column(align=True)
    column.scale_y = 0.8
    for number, line in enumerate(textwrap.wrap(text, max(int(width / 6.6) - 9, 16))):
        column.label(text=line, icon=icon if number == 0 or icon == "NONE" else "BLANK1", translate=False)


def big_button(layout: Any, operator: str, icon: str) -> Any:
    row = layout.row(align=True)
    row.scale_y = 1.4
    row.operator(operator, icon=icon)
    return row


def _labelled(layout: Any, label: str) -> Any:
    split = layout.split(factor=0.38, align=True)
    split.label(text=label)
    return split
