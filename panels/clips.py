"""Measuring and reworking the current action."""

from collections import Counter
from typing import Any

from ..addon.scene import records
from ..addon.ui import sidebar
from ..core.analysis.quality import LIMITS
from ..core.settings import Values
from .base import ArmaturePanel, big_button, draw_settings, draw_text
from .chart import draw_chart

_CHART_STRIDES = 3


def _is_current(armature: Any, result: Values) -> bool:
    action = armature.animation_data and armature.animation_data.action
    return bool(action and result.get("action") == action.name)


class GAITWRIGHT_PT_analysis(ArmaturePanel):
    bl_label = "Analysis"

    def draw_for(self, armature: Any, context: Any) -> None:
        layout = self.layout
        draw_settings(layout, armature.gaitwright.analysis, sidebar.SECTIONS["analysis"])
        layout.prop(armature.gaitwright.analysis, "scene_range")
        big_button(layout, "gaitwright.analyze_gait", "VIEWZOOM")
        table = records.peek(armature, "analysis").get("table", {})
        if _is_current(armature, table):
            _draw_strides(layout.box(), context, table)
        row = layout.row(align=True)
        row.operator("gaitwright.learn_gait")
        row.operator("gaitwright.check_clip")
        check = records.peek(armature, "check")
        if _is_current(armature, check):
            _draw_check(layout.box().column(align=True), check["table"])


class GAITWRIGHT_PT_edit(ArmaturePanel):
    bl_label = "Edit Clip"

    def draw_for(self, armature: Any, context: Any) -> None:
        row = self.layout.row(align=True)
        row.operator("gaitwright.reduce_keys")
        row.prop(armature.gaitwright.polish, "reduce_keys", text="% of h")
        row = self.layout.row(align=True)
        row.operator("gaitwright.plant_feet")
        row.operator("gaitwright.push_to_nla")


class _ToolPanel(ArmaturePanel):
    bl_parent_id, kind = "GAITWRIGHT_PT_edit", ""

    def draw_for(self, armature: Any, context: Any) -> None:
        group = getattr(armature.gaitwright, self.kind)
        draw_settings(self.layout, group, [s for s in sidebar.SECTIONS[self.kind] if not s.group and s.name != "bone"])
        if self.kind == "reach":
            self.layout.prop_search(group, "bone", armature.data, "bones")
        self.layout.operator(f"gaitwright.{self.kind}")


class GAITWRIGHT_PT_look_at(_ToolPanel):
    bl_label, kind = "Look At", "look_at"


class GAITWRIGHT_PT_reach(_ToolPanel):
    bl_label, kind = "Reach", "reach"


def _draw_strides(box: Any, context: Any, table: Values) -> None:
    strides = table["strides"]
    counts = ", ".join(
        f"{count} {name.replace('_', ' ')}" for name, count in Counter(s["gait"] for s in strides).most_common()
    )
    draw_text(box, context, f"Strides: {counts}. {table['assumed'][0]}." if strides else "No strides were found.")
    if strides:
        # The chart follows the playhead.
        stride = min(strides, key=lambda s: abs((s["start"] + s["end"]) / 2 - context.scene.frame_current))
        column = box.column(align=True)
        column.label(text=f"From frame {stride['start']:.0f}: {stride['gait'].replace('_', ' ')}")
        column.label(text=f"{stride['speed']:.3g} m/s, Fr {stride['froude']:.2g}, {stride['length']:.3g} m")
        window, (first, last) = _CHART_STRIDES * (stride["end"] - stride["start"]), table["frames"]
        start = max(min(stride["start"], last - window), first)
        draw_chart(box, table["contacts"], start, min(start + window, last))


def _draw_check(column: Any, table: Values) -> None:
    for name in (name for name in LIMITS if name in table):
        spans = table["faults"].get(name, [])
        column.label(
            text=f"{name.replace('_', ' ').capitalize()}: {table[name]:.2g} {LIMITS[name][1]}",
            icon="ERROR" if spans else "CHECKMARK",
        )
        if spans:
            column.label(
                text="Frames " + ", ".join(f"{a:.0f}-{b:.0f}" for a, b in spans[:4]) + ", ..." * (len(spans) > 4),
                icon="BLANK1",
            )
