"""Measuring a clip."""

from typing import Any

from ..addon import api
from ..addon.scene import records, units
from ..addon.ui import sidebar
from ..addon.ui.properties import operator_properties
from ..core.analysis.strides import ANALYZE
from ..core.settings import Values
from .base import FileOperator, Operator, file_properties


def _analysis_settings(operator: Operator, context: Any) -> Values:
    span = units.scene_span()
    values = sidebar.values_for(operator.armature, "analysis", operator.overrides)
    return values | {"frames": span if operator.armature.gaitwright.analysis.scene_range else None}


class GAITWRIGHT_OT_analyze_gait(Operator):
    """Find the contacts and strides in the current action, and name its gait"""

    bl_idname, bl_label = "gaitwright.analyze_gait", "Analyze Gait"
    settings = ANALYZE
    __annotations__ = operator_properties(ANALYZE)

    def run(self, context: Any) -> str:
        table = api.analyze_gait(self.armature, **_analysis_settings(self, context))
        records.store(self.armature, "analysis", {"table": table})
        return f"Strides found: {len(table['strides'])}" if table["strides"] else "No strides were found"


class GAITWRIGHT_OT_learn_gait(FileOperator):
    """Save the commonest gait in the current action as a gait file, for any animal"""

    bl_idname, bl_label, bl_options, suffix = "gaitwright.learn_gait", "Learn Gait", {"REGISTER"}, ".toml"
    settings = ANALYZE
    __annotations__ = file_properties(suffix) | operator_properties(ANALYZE)

    def run(self, context: Any) -> str:
        return str(api.learn_gait(self.armature, self.file, **_analysis_settings(self, context))["description"])


class GAITWRIGHT_OT_check_clip(Operator):
    """Measure slip, pops and the other faults of the current action"""

    bl_idname, bl_label = "gaitwright.check_clip", "Check Clip"

    def run(self, context: Any) -> str:
        table = api.check_clip(self.armature)
        records.store(self.armature, "check", {"action": self.armature.animation_data.action.name, "table": table})
        return (
            "It meets every measure"
            if table["passed"]
            else f"Over the limit: {', '.join(table['faults']).replace('_', ' ')}"
        )


class GAITWRIGHT_OT_export_jump_angles(FileOperator):
    """Write each hind segment's 4D angle, retraction and adduction as CSV"""

    bl_idname, bl_label, bl_options, suffix = "gaitwright.export_jump_angles", "Export Angles", {"REGISTER"}, ".csv"
    __annotations__ = file_properties(suffix)

    def run(self, context: Any) -> str:
        api.jump_angles(self.armature, csv=self.file)
        return f"Wrote {self.file.name}"
