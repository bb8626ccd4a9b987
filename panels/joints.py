"""Joint types and limits."""

from typing import Any

import bpy

from ..addon.editing import hinges
from ..addon.rigs import limits
from ..addon.scene import records
from ..addon.ui import sidebar
from .base import ArmaturePanel, big_button, draw_settings, draw_text

_ICONS = {"fixed": "LOCKED", "hinge": "DRIVER_ROTATIONAL_DIFFERENCE", "ball": "SPHERE"}


class GAITWRIGHT_UL_joints(bpy.types.UIList):
    def draw_item(self, context: Any, layout: Any, data: Any, bone: Any, icon: int, owner: Any, field: str) -> None:
        joint = records.peek(bone, "joint").get("joint", {"type": "fixed"})
        split = layout.split(factor=0.62)
        split.label(text=bone.name, icon=_ICONS[joint["type"]], translate=False)
        split.label(text=joint["type"].title() + "?" * bool(joint.get("doubt") and joint["type"] != "fixed"))

    def filter_items(self, context: Any, data: Any, field: str) -> tuple[list[int], list[int]]:
        wanted = self.filter_name.lower()
        return [
            self.bitflag_filter_item * (wanted in b.name.lower() and records.has(b, "joint")) for b in data.bones
        ], []


class GAITWRIGHT_UL_bone_map(bpy.types.UIList):
    def draw_item(self, context: Any, layout: Any, data: Any, pair: Any, icon: int, owner: Any, field: str) -> None:
        layout.label(text=pair.name, translate=False)
        if data.transfer_to:
            layout.prop_search(pair, "target", data.transfer_to.data, "bones", text="")


class GAITWRIGHT_PT_joints(ArmaturePanel):
    bl_label = "Joints"

    def draw_for(self, armature: Any, context: Any) -> None:
        layout, bones = self.layout, armature.pose.bones
        big_button(layout, "gaitwright.estimate_joints", "CON_ROTLIMIT")
        if not any(records.has(bone, "joint") for bone in bones):
            layout.operator("gaitwright.load_limits", icon="IMPORT")
            return
        layout.template_list(
            "GAITWRIGHT_UL_joints", "", armature.pose, "bones", armature.gaitwright, "joint_index", rows=6
        )
        if 0 <= armature.gaitwright.joint_index < len(bones):
            _draw_joint(layout, context, bones[armature.gaitwright.joint_index])
        layout.prop(armature.gaitwright, "show_limits")
        row = layout.row(align=True)
        row.operator("gaitwright.save_limits", text="Save")
        row.operator("gaitwright.load_limits", text="Load")
        row.operator("gaitwright.remove_limits", text="Remove")


class GAITWRIGHT_PT_joint_options(ArmaturePanel):
    bl_label, bl_parent_id = "Options", "GAITWRIGHT_PT_joints"

    def draw_for(self, armature: Any, context: Any) -> None:
        column = self.layout.column(align=True)
        for name in ("all_actions", "selected_only", "scene_range"):
            column.prop(armature.gaitwright.joints, name)
        draw_settings(self.layout, armature.gaitwright.joints, sidebar.SECTIONS["joints"])


class GAITWRIGHT_PT_joint_transfer(ArmaturePanel):
    bl_label, bl_parent_id = "Transfer", "GAITWRIGHT_PT_joints"

    def draw_for(self, armature: Any, context: Any) -> None:
        self.layout.prop(armature.gaitwright, "transfer_to")
        self.layout.operator("gaitwright.guess_bone_map")
        if armature.gaitwright.bone_map:
            self.layout.template_list(
                "GAITWRIGHT_UL_bone_map", "", armature.gaitwright, "bone_map", armature.gaitwright, "bone_map_index"
            )
        self.layout.operator("gaitwright.transfer_limits")


def _draw_joint(layout: Any, context: Any, bone: Any) -> None:
    joint, constraint = limits.joint_of(bone), limits.constraint_of(bone)
    if joint is None:
        return
    box = layout.box()
    column = box.column(align=True)
    for axis in "xyz" if constraint else ():
        row = column.row(align=True)
        row.prop(constraint, f"use_limit_{axis}", text=axis.upper(), toggle=True)
        row.prop(constraint, f"min_{axis}", text="")
        row.prop(constraint, f"max_{axis}", text="")
    if joint.free:
        draw_text(box, context, "It carries the body, so it is not limited.")
    if joint.axis is not None:
        box.label(text="Axis " + ", ".join(f"{x:.2f}" for x in joint.axis.round(2) + 0.0))
    if joint.figures.get("doubt"):
        draw_text(box, context, f"Unsure: {joint.figures['doubt']}.", "QUESTION")
    if not joint.rest_feasible:
        draw_text(box, context, "The rest pose is outside its range.", "INFO")
    if hinges.roll_for(joint):
        box.operator("gaitwright.align_hinges", icon="ORIENTATION_GIMBAL")
