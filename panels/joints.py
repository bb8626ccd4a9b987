"""Joint types and limits."""

from typing import Literal

import bpy

from ..addon.editing import hinges
from ..addon.rigs import limits
from ..addon.rigs.limits import JointRecord
from ..addon.ui import sidebar
from ..addon.ui.tool_options import BonePair, ToolOptions, options_of
from .base import ArmaturePanel, big_button, draw_settings, draw_text

_ICONS: dict[str, Literal["LOCKED", "DRIVER_ROTATIONAL_DIFFERENCE", "SPHERE"]] = {
    "fixed": "LOCKED",
    "hinge": "DRIVER_ROTATIONAL_DIFFERENCE",
    "ball": "SPHERE",
}

# Set by eye.
_NAME_WIDTH = 0.62  # of the list
_LIST_ROWS = 6


class GAITWRIGHT_UL_joints(bpy.types.UIList):
    def draw_item(  # type: ignore[override]
        self,
        context: bpy.types.Context,
        layout: bpy.types.UILayout,
        data: bpy.types.Pose,
        bone: bpy.types.PoseBone,
        icon: int,
        owner: ToolOptions,
        field: str,
    ) -> None:
        record = JointRecord.peek(bone)
        kind = "fixed" if record is None else record.type
        is_doubtful = record is not None and record.is_doubtful and kind != "fixed"
        split = layout.split(factor=_NAME_WIDTH)
        split.label(text=bone.name, icon=_ICONS[kind], translate=False)
        split.label(text=f"{kind.title()}?" if is_doubtful else kind.title())

    def filter_items(  # type: ignore[override]
        self, context: bpy.types.Context, data: bpy.types.Pose, field: str
    ) -> tuple[list[int], list[int]]:
        wanted = self.filter_name.lower()
        shown = [wanted in bone.name.lower() and limits.has_joint(bone) for bone in data.bones]
        return [self.bitflag_filter_item if is_shown else 0 for is_shown in shown], []


class GAITWRIGHT_UL_bone_map(bpy.types.UIList):
    def draw_item(  # type: ignore[override]
        self,
        context: bpy.types.Context,
        layout: bpy.types.UILayout,
        data: ToolOptions,
        pair: BonePair,
        icon: int,
        owner: ToolOptions,
        field: str,
    ) -> None:
        layout.label(text=pair.name, translate=False)
        if data.transfer_to:
            layout.prop_search(pair, "target", data.transfer_to.data, "bones", text="")


class GAITWRIGHT_PT_joints(ArmaturePanel):
    bl_label = "Joints"

    def draw_for(self, armature: bpy.types.Object, context: bpy.types.Context) -> None:
        layout = self.layout
        assert layout is not None
        bones = armature.pose.bones
        options = options_of(armature)
        big_button(layout, "gaitwright.estimate_joints", "CON_ROTLIMIT")
        if not any(map(limits.has_joint, bones)):
            layout.operator("gaitwright.load_limits", icon="IMPORT")
            return
        layout.template_list(
            "GAITWRIGHT_UL_joints", "", armature.pose, "bones", options, "joint_index", rows=_LIST_ROWS
        )
        if 0 <= options.joint_index < len(bones):
            _draw_joint(layout, context, bones[options.joint_index])
        layout.prop(options, "show_limits")
        row = layout.row(align=True)
        row.operator("gaitwright.save_limits", text="Save")
        row.operator("gaitwright.load_limits", text="Load")
        row.operator("gaitwright.remove_limits", text="Remove")


class GAITWRIGHT_PT_joint_options(ArmaturePanel):
    bl_label = "Options"
    bl_parent_id = "GAITWRIGHT_PT_joints"

    def draw_for(self, armature: bpy.types.Object, context: bpy.types.Context) -> None:
        options = options_of(armature).joints
        column = self.layout.column(align=True)
        for name in ("all_actions", "selected_only", "scene_range"):
            column.prop(options, name)
        draw_settings(self.layout, options, sidebar.SECTIONS["joints"])


class GAITWRIGHT_PT_joint_transfer(ArmaturePanel):
    bl_label = "Transfer"
    bl_parent_id = "GAITWRIGHT_PT_joints"

    def draw_for(self, armature: bpy.types.Object, context: bpy.types.Context) -> None:
        options = options_of(armature)
        self.layout.prop(options, "transfer_to")
        self.layout.operator("gaitwright.guess_bone_map")
        if options.bone_map:
            self.layout.template_list("GAITWRIGHT_UL_bone_map", "", options, "bone_map", options, "bone_map_index")
        self.layout.operator("gaitwright.transfer_limits")


def _draw_joint(layout: bpy.types.UILayout, context: bpy.types.Context, bone: bpy.types.PoseBone) -> None:
    joint = limits.joint_of(bone)
    if joint is None:
        return
    box = layout.box()
    column = box.column(align=True)
    if constraint := limits.constraint_of(bone):
        for axis in "xyz":
            row = column.row(align=True)
            row.prop(constraint, f"use_limit_{axis}", text=axis.upper(), toggle=True)
            row.prop(constraint, f"min_{axis}", text="")
            row.prop(constraint, f"max_{axis}", text="")
    if joint.free:
        draw_text(box, context, "It carries the body, so it is not limited.")
    if joint.axis is not None:
        shown = joint.axis.round(2) + 0.0  # adding zero takes the sign off -0.0
        box.label(text="Axis " + ", ".join(f"{part:.2f}" for part in shown))
    if joint.doubt:
        draw_text(box, context, f"Unsure: {joint.doubt}.", "QUESTION")
    if not joint.rest_feasible:
        draw_text(box, context, "The rest pose is outside its range.", "INFO")
    if hinges.roll_for(joint):
        box.operator("gaitwright.align_hinges", icon="ORIENTATION_GIMBAL")
