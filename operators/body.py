"""The body mapping and the controls."""

import bpy

from ..addon import api
from ..addon.skin import faults
from ..addon.ui import sidebar
from .base import Operator


class GAITWRIGHT_OT_detect_body(Operator):
    """Find the legs, trunk, neck, head and tail from the armature's shape and skin"""

    bl_idname = "gaitwright.detect_body"
    bl_label = "Detect Body"

    def corrections(self) -> dict[str, str] | None:
        facing = sidebar.held_by(self.armature).facing
        return None if facing == "auto" else {"facing": facing}

    def run(self, context: bpy.types.Context) -> str:
        mapping = api.detect_body(self.armature, self.corrections())
        sidebar.show_mapping(self.armature, mapping)
        self.warn([*mapping["doubts"], *faults.review(self.armature)])
        return f"Found {len(mapping['legs'])} legs"


class GAITWRIGHT_OT_correct_body(Operator):
    """Use the bones as they are listed here"""

    bl_idname = "gaitwright.correct_body"
    bl_label = "Apply Corrections"

    def run(self, context: bpy.types.Context) -> None:
        sidebar.show_mapping(self.armature, api.detect_body(self.armature, sidebar.shown_mapping(self.armature)))


class GAITWRIGHT_OT_add_body_bone(Operator):
    """Add a row for one more bone of this part, below the active one"""

    bl_idname = "gaitwright.add_body_bone"
    bl_label = "Add Bone to Part"
    bl_options = {"UNDO", "INTERNAL"}

    def run(self, context: bpy.types.Context) -> None:
        settings = sidebar.held_by(self.armature)
        if 0 <= settings.body_index < len(settings.body):
            part = settings.body[settings.body_index].name
            settings.body.add().name = part
            settings.body_index += 1
            settings.body.move(len(settings.body) - 1, settings.body_index)


class GAITWRIGHT_OT_repair_skin(Operator):
    """Weight the vertices that have no weights, and attach loose parts such as eyes. Other weights stay as they are"""

    bl_idname = "gaitwright.repair_skin"
    bl_label = "Repair Skin"

    def run(self, context: bpy.types.Context) -> str:
        return ". ".join(api.repair_skin(self.armature)) or "The skin needs no repair"


class GAITWRIGHT_OT_add_controls(Operator):
    """Add IK feet with poles, and body and head controls, and move the clips onto them"""

    bl_idname = "gaitwright.add_controls"
    bl_label = "Add Controls"

    def run(self, context: bpy.types.Context) -> None:
        self.warn(api.add_controls(self.armature))


class GAITWRIGHT_OT_remove_controls(Operator):
    """Key what the controls do on the plain bones, for export, and take them off"""

    bl_idname = "gaitwright.remove_controls"
    bl_label = "Back to Plain Bones"

    def run(self, context: bpy.types.Context) -> None:
        self.warn(api.remove_controls(self.armature))
