"""Measuring a clip."""

import bpy

from ..addon import api
from ..addon.clips.findings import AnalysisRecord, CheckRecord
from ..addon.scene import units
from ..addon.ui import sidebar
from ..addon.ui.properties import operator_properties
from ..addon.ui.tool_options import options_of
from ..core.analysis.report import GaitReport
from ..core.analysis.strides import ANALYZE
from ..core.settings import Values
from .base import FileOperator, Operator, file_properties


def _keywords(operator: Operator) -> Values:
    """For the API."""
    span = units.scene_span() if options_of(operator.armature).analysis.scene_range else None
    return sidebar.values_for(operator.armature, "analysis", operator.overrides) | {"frames": span}


class GAITWRIGHT_OT_analyze_gait(Operator):
    """Find the contacts and strides in the current action, and name its gait"""

    bl_idname = "gaitwright.analyze_gait"
    bl_label = "Analyze Gait"
    settings = ANALYZE
    __annotations__ = operator_properties(ANALYZE)

    def run(self, context: bpy.types.Context) -> str:
        report = GaitReport.from_table(api.analyze_gait(self.armature, **_keywords(self)))
        AnalysisRecord(report).store(self.armature)
        return f"Strides found: {len(report.strides)}" if report.strides else "No strides were found"


class GAITWRIGHT_OT_learn_gait(FileOperator):
    """Save the commonest gait in the current action as a gait file, for any animal"""

    bl_idname = "gaitwright.learn_gait"
    bl_label = "Learn Gait"
    bl_options = {"REGISTER"}
    suffix = ".toml"
    settings = ANALYZE
    __annotations__ = file_properties(suffix) | operator_properties(ANALYZE)

    def run(self, context: bpy.types.Context) -> str:
        return str(api.learn_gait(self.armature, self.file, **_keywords(self))["description"])


class GAITWRIGHT_OT_check_clip(Operator):
    """Measure slip, pops and the other faults of the current action"""

    bl_idname = "gaitwright.check_clip"
    bl_label = "Check Clip"

    def run(self, context: bpy.types.Context) -> str:
        table = api.check_clip(self.armature)
        CheckRecord(self.armature.animation_data.action.name, table).store(self.armature)
        if table["passed"]:
            return "It meets every measure"
        return f"Over the limit: {', '.join(table['faults']).replace('_', ' ')}"


class GAITWRIGHT_OT_export_jump_angles(FileOperator):
    """Write each hind segment's 4D angle, retraction and adduction as CSV"""

    bl_idname = "gaitwright.export_jump_angles"
    bl_label = "Export Angles"
    bl_options = {"REGISTER"}
    suffix = ".csv"
    __annotations__ = file_properties(suffix)

    def run(self, context: bpy.types.Context) -> str:
        api.jump_angles(self.armature, csv=self.file)
        return f"Wrote {self.file.name}"
