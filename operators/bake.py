"""Baking gaits and jumps, and keeping their settings."""

from collections.abc import Generator
from pathlib import Path
from typing import Any

import bpy

from ..addon.clips import baking, game_set, takes
from ..addon.ui import presets, props, sidebar
from ..addon.ui.properties import operator_properties
from ..core.errors import GaitwrightError
from .base import FileOperator, LongOperator, Operator, file_properties

_KIND = {
    "kind": props.EnumProperty(name="Kind", items=[("gait", "Gait", ""), ("jump", "Jump", "")], options={"HIDDEN"})
}


class _Bake(LongOperator):
    def bake(self, armature: Any) -> baking.Bake:
        raise NotImplementedError

    def work(self, context: Any) -> Generator[float, None, str]:
        armature = self.armature
        clip = yield from self.bake(armature)
        sidebar.show_result(armature, clip)
        self.warn(clip.warnings)
        return f"Baked {clip.action.name!r}"

    def invoke(self, context: Any, event: Any) -> set[str]:
        armature = sidebar.current_armature(context)
        if (
            not bpy.app.background
            and armature
            and sidebar.current_clip(armature)
            and takes.was_edited(armature.animation_data.action)
        ):
            return set(context.window_manager.invoke_props_dialog(self, confirm_text="Bake"))
        return super().invoke(context, event)

    def draw(self, context: Any) -> None:
        self.layout.label(text="This action's keys have been edited.", icon="ERROR")
        self.layout.prop(self, "replace_edited", text="Replace it, instead of baking a new action")


class GAITWRIGHT_OT_bake_gait(_Bake):
    """Bake the gait as keyframes in an action"""

    bl_idname, bl_label, bl_options = "gaitwright.bake_gait", "Bake Gait", {"UNDO"}
    settings = baking.SETTINGS["gait"]
    __annotations__ = operator_properties(settings)

    def bake(self, armature: Any) -> baking.Bake:
        return baking.gait_bake(armature, sidebar.values_for(armature, "gait", self.overrides))


class GAITWRIGHT_OT_bake_jump(_Bake):
    """Bake a jump, from crouch to crouch, as keyframes in an action"""

    bl_idname, bl_label, bl_options = "gaitwright.bake_jump", "Bake Jump", {"UNDO"}
    settings = baking.SETTINGS["jump"]
    __annotations__ = operator_properties(settings)

    def bake(self, armature: Any) -> baking.Bake:
        return baking.jump_bake(armature, sidebar.values_for(armature, "jump", self.overrides))


class GAITWRIGHT_OT_rebake(_Bake):
    """Bake the current action again with its own settings, after its path, its ground or the rig has changed"""

    bl_idname, bl_label, bl_options = "gaitwright.rebake", "Bake Again", {"UNDO"}
    settings = baking.SETTINGS["gait"][-1:]
    __annotations__ = operator_properties(settings)

    def bake(self, armature: Any) -> baking.Bake:
        return baking.rebake(armature, self.overrides)


class GAITWRIGHT_OT_bake_game_set(LongOperator):
    """Bake the gait's loop with idle, start, stop and turning clips whose phases match"""

    bl_idname, bl_label, bl_options = "gaitwright.bake_game_set", "Bake Game Set", {"UNDO"}
    settings = baking.SETTINGS["gait"]
    __annotations__ = operator_properties(settings)

    def work(self, context: Any) -> Generator[float, None, str]:
        baked = yield from game_set.bake(self.armature, sidebar.values_for(self.armature, "gait", self.overrides))
        self.warn(warning for clip in baked for warning in clip.warnings)
        return f"Baked {len(baked)} actions"


class GAITWRIGHT_OT_recall_settings(Operator):
    """Set the sidebar to the settings that the current action was baked with"""

    bl_idname, bl_label = "gaitwright.recall_settings", "Recall Settings"

    def run(self, context: Any) -> None:
        record = sidebar.current_clip(self.armature)
        if not record:
            raise GaitwrightError("The current action was not baked by Gaitwright, so it has no settings")
        sidebar.show(self.armature, record["kind"], takes.settings_of(record))


class GAITWRIGHT_OT_save_preset(Operator):
    """Save these settings as a preset"""

    bl_idname, bl_label, bl_options = "gaitwright.save_preset", "Save Preset", {"INTERNAL"}
    __annotations__ = _KIND | {"name": props.StringProperty(name="Name")}

    def invoke(self, context: Any, event: Any) -> set[str]:
        return set(context.window_manager.invoke_props_dialog(self))

    def run(self, context: Any) -> str:
        return f"Saved {presets.save_preset(self.armature, self.kind, self.properties.name)}"


class GAITWRIGHT_OT_load_preset(Operator):
    """Use these settings"""

    bl_idname, bl_label, bl_options = "gaitwright.load_preset", "Load Preset", {"UNDO", "INTERNAL"}
    __annotations__ = _KIND | {"filepath": props.StringProperty(options={"SKIP_SAVE", "HIDDEN"})}

    def run(self, context: Any) -> None:
        presets.load_preset(self.armature, self.kind, Path(self.filepath) if self.filepath else None)


class GAITWRIGHT_OT_write_job(FileOperator):
    """Write the job file that bakes this creature and its clips in a batch"""

    bl_idname, bl_label, bl_options, suffix = "gaitwright.write_job", "Write Job", {"REGISTER"}, ".toml"
    __annotations__ = file_properties(suffix)

    def run(self, context: Any) -> str:
        self.warn(presets.write_job(self.armature, self.file))
        return f"Wrote {self.file.name}"
