"""Measuring and reworking the current action."""

from collections import Counter

import bpy

from ..addon.clips.findings import AnalysisRecord, CheckRecord
from ..addon.scene import animation
from ..addon.ui import sidebar
from ..addon.ui.tool_options import options_of
from ..core.acts.registry import MEASURES
from ..core.analysis.report import GaitReport
from .base import ArmaturePanel, big_button, draw_settings, draw_text
from .chart import draw_chart

# Set by eye.
_CHART_STRIDES = 3
_MOST_SPANS = 4  # of frames at fault, for each measure


def _is_current(armature: bpy.types.Object, name: str) -> bool:
    action = animation.current_action(armature)
    return action is not None and action.name == name


class GAITWRIGHT_PT_analysis(ArmaturePanel):
    bl_label = "Analysis"

    def draw_for(self, armature: bpy.types.Object, context: bpy.types.Context) -> None:
        layout = self.layout
        options = options_of(armature).analysis
        draw_settings(layout, options, sidebar.SECTIONS["analysis"])
        layout.prop(options, "scene_range")
        big_button(layout, "gaitwright.analyze_gait", "VIEWZOOM")
        analysis = AnalysisRecord.peek(armature)
        if analysis is not None and _is_current(armature, analysis.report.action):
            _draw_strides(layout.box(), context, analysis.report)
        row = layout.row(align=True)
        row.operator("gaitwright.learn_gait")
        row.operator("gaitwright.check_clip")
        check = CheckRecord.peek(armature)
        if check is not None and _is_current(armature, check.action):
            _draw_check(layout.box().column(align=True), context, check)


class GAITWRIGHT_PT_edit(ArmaturePanel):
    bl_label = "Edit Clip"

    def draw_for(self, armature: bpy.types.Object, context: bpy.types.Context) -> None:
        row = self.layout.row(align=True)
        row.operator("gaitwright.reduce_keys")
        row.prop(options_of(armature).polish, "reduce_keys", text="% of h")
        row = self.layout.row(align=True)
        row.operator("gaitwright.plant_feet")
        row.operator("gaitwright.push_to_nla")


class _ToolPanel(ArmaturePanel):
    bl_parent_id = "GAITWRIGHT_PT_edit"
    kind = ""

    def draw_for(self, armature: bpy.types.Object, context: bpy.types.Context) -> None:
        group = getattr(options_of(armature), self.kind)
        shown = [setting for setting in sidebar.SECTIONS[self.kind] if not setting.group and setting.name != "bone"]
        draw_settings(self.layout, group, shown)
        if self.kind == "reach":
            self.layout.prop_search(group, "bone", armature.data, "bones")
        self.layout.operator(f"gaitwright.{self.kind}")


class GAITWRIGHT_PT_look_at(_ToolPanel):
    bl_label = "Look At"
    kind = "look_at"


class GAITWRIGHT_PT_reach(_ToolPanel):
    bl_label = "Reach"
    kind = "reach"


def _draw_strides(box: bpy.types.UILayout, context: bpy.types.Context, report: GaitReport) -> None:
    if not report.strides:
        draw_text(box, context, "No strides were found.")
        return
    gaits = Counter(stride.gait.replace("_", " ") for stride in report.strides)
    counts = ", ".join(f"{count} {name}" for name, count in gaits.most_common())
    draw_text(box, context, f"Strides: {counts}. {report.assumed[0]}.")
    # The chart follows the playhead.
    stride = min(report.strides, key=lambda each: abs((each.start + each.end) / 2 - context.scene.frame_current))
    column = box.column(align=True)
    column.label(text=f"From frame {stride.start:.0f}: {stride.gait.replace('_', ' ')}")
    column.label(text=f"{stride.speed:.3g} m/s, Fr {stride.froude:.2g}, {stride.length:.3g} m")
    first, last = report.frames
    window = _CHART_STRIDES * (stride.end - stride.start)
    start = max(min(stride.start, last - window), first)
    draw_chart(box, report.contacts, start, min(start + window, last))


def _draw_check(column: bpy.types.UILayout, context: bpy.types.Context, check: CheckRecord) -> None:
    for name, measure in MEASURES.items():
        if name not in check.table:
            continue
        spans = check.table["faults"].get(name, [])
        text = f"{name.replace('_', ' ').capitalize()}: {check.table[name]:.2g} {measure.unit}"
        column.label(text=text, icon="ERROR" if spans else "CHECKMARK")
        if advice := check.table.get("advice", {}).get(name):
            draw_text(column, context, f"{advice}.", "BLANK1")
        elif spans:  # as an earlier release stored it
            shown = ", ".join(f"{first:.0f}-{last:.0f}" for first, last in spans[:_MOST_SPANS])
            more = ", ..." if len(spans) > _MOST_SPANS else ""
            column.label(text=f"Frames {shown}{more}", icon="BLANK1")
