"""Baking each act, and keeping its settings."""

from collections.abc import Generator
from pathlib import Path

import bpy

from ..addon.clips import baking, game_set
from ..addon.ui import job_file, presets, props, sidebar
from ..addon.ui.properties import operator_properties
from ..core.acts.registry import ACTS, AnyAct
from ..core.errors import GaitwrightError
from ..core.requests.clip import GAME_SET, Output, declared_for, game_set_request
from .base import FileOperator, LongOperator, Operator, Outcome, file_properties

_KINDS = [(name, act.label, "") for name, act in ACTS.items()]
_KIND = {"kind": props.EnumProperty(name="Kind", items=_KINDS, options={"HIDDEN"})}


class _Bake(LongOperator):
    bl_options = {"UNDO"}
    act_name = ""

    def bake(self, armature: bpy.types.Object) -> baking.Bake:
        return baking.bake(armature, sidebar.request_of(armature, self.act_name, self.overrides))

    def work(self, context: bpy.types.Context) -> Generator[float, None, str]:
        armature = self.armature
        clip = yield from self.bake(armature)
        sidebar.show_result(armature, clip)
        self.warn(clip.warnings)
        return f"Baked {clip.action.name!r}"

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Outcome:
        armature = sidebar.current_armature(context)
        if not bpy.app.background and armature and sidebar.shows_edited_clip(armature):
            return context.window_manager.invoke_props_dialog(self, confirm_text="Bake")
        return super().invoke(context, event)

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.label(text="This action's keys have been edited.", icon="ERROR")
        self.layout.prop(self, "replace_edited", text="Replace it, instead of baking a new action")


def _operator_for(act: AnyAct) -> type:
    settings = declared_for(act.name)
    members = {
        "__doc__": type(act).__doc__,
        "__annotations__": operator_properties(settings),
        "bl_idname": f"gaitwright.bake_{act.name}",
        "bl_label": f"Bake {act.label}",
        "act_name": act.name,
        "settings": settings,
    }
    return type(f"GAITWRIGHT_OT_bake_{act.name}", (_Bake,), members)


ACT_OPERATORS = [_operator_for(act) for act in ACTS.values()]


class GAITWRIGHT_OT_rebake(_Bake):
    """Bake the current action again with its own settings, after its path, its ground or the rig has changed"""

    bl_idname = "gaitwright.rebake"
    bl_label = "Bake Again"
    settings = [Output.declaration("replace_edited")]
    __annotations__ = operator_properties(settings)

    def bake(self, armature: bpy.types.Object) -> baking.Bake:
        return baking.rebake(armature, self.overrides)


class GAITWRIGHT_OT_bake_game_set(LongOperator):
    """Bake the gait's loop with idle, start, stop and turning clips whose phases match"""

    bl_idname = "gaitwright.bake_game_set"
    bl_label = "Bake Game Set"
    bl_options = {"UNDO"}
    settings = GAME_SET
    __annotations__ = operator_properties(settings)

    def work(self, context: bpy.types.Context) -> Generator[float, None, str]:
        baked = yield from game_set.bake(
            self.armature, game_set_request(sidebar.values_for(self.armature, "gait", self.overrides))
        )
        self.warn(warning for clip in baked for warning in clip.warnings)
        return f"Baked {len(baked)} actions"


class GAITWRIGHT_OT_recall_settings(Operator):
    """Set the sidebar to the settings that the current action was baked with"""

    bl_idname = "gaitwright.recall_settings"
    bl_label = "Recall Settings"

    def run(self, context: bpy.types.Context) -> None:
        record = sidebar.current_clip(self.armature)
        if record is None or record.kind not in sidebar.SECTIONS:
            raise GaitwrightError("The current action was not baked by Gaitwright, so it has no settings")
        sidebar.show(self.armature, record.kind, record.found_settings())


class GAITWRIGHT_OT_save_preset(Operator):
    """Save these settings as a preset"""

    bl_idname = "gaitwright.save_preset"
    bl_label = "Save Preset"
    bl_options = {"INTERNAL"}
    __annotations__ = _KIND | {"name": props.StringProperty(name="Name")}

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Outcome:
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: bpy.types.Context) -> str:
        return f"Saved {presets.save_preset(self.armature, self.properties.kind, self.properties.name)}"


class GAITWRIGHT_OT_load_preset(Operator):
    """Use these settings"""

    bl_idname = "gaitwright.load_preset"
    bl_label = "Load Preset"
    bl_options = {"UNDO", "INTERNAL"}
    __annotations__ = _KIND | {"filepath": props.StringProperty(options={"SKIP_SAVE", "HIDDEN"})}

    def run(self, context: bpy.types.Context) -> None:
        chosen = self.properties.filepath
        presets.load_preset(self.armature, self.properties.kind, Path(chosen) if chosen else None)


class GAITWRIGHT_OT_write_job(FileOperator):
    """Write the job file that bakes this creature and its clips in a batch"""

    bl_idname = "gaitwright.write_job"
    bl_label = "Write Job"
    bl_options = {"REGISTER"}
    suffix = ".toml"
    __annotations__ = file_properties(suffix)

    def run(self, context: bpy.types.Context) -> str:
        self.warn(job_file.write_job(self.armature, self.file))
        return f"Wrote {self.file.name}"
