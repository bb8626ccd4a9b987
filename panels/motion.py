"""Gaits and jumps."""

from typing import Any

import bpy

from ..addon.ui import presets, sidebar
from .base import ArmaturePanel, big_button, draw_group, draw_text, group_panel
from .chart import draw_chart


class _PresetMenu(bpy.types.Menu):
    bl_label, kind = "Presets", ""

    def draw(self, context: Any) -> None:
        paths = presets.saved_presets(self.kind)
        for text, path in (("Defaults", ""), *((path.stem, str(path)) for path in paths)):
            button = self.layout.operator("gaitwright.load_preset", text=text, translate=False)
            button.kind, button.filepath = self.kind, path
        self.layout.separator()
        self.layout.operator_context = "INVOKE_DEFAULT"
        self.layout.operator("gaitwright.save_preset", text="Save Preset...", icon="ADD").kind = self.kind


class GAITWRIGHT_MT_gait_presets(_PresetMenu):
    kind = "gait"


class GAITWRIGHT_MT_jump_presets(_PresetMenu):
    kind = "jump"


class _BakePanel(ArmaturePanel):
    kind = ""

    def draw_header_preset(self, context: Any) -> None:
        self.layout.emboss = "NONE"
        self.layout.menu(f"GAITWRIGHT_MT_{self.kind}_presets", text="", icon="PRESET")

    def draw_for(self, armature: Any, context: Any) -> None:
        layout, clip = self.layout, sidebar.current_clip(armature)
        draw_group(layout, armature, self.kind, "")
        big_button(layout, f"gaitwright.bake_{self.kind}", "ACTION")
        layout.prop(armature.gaitwright, "live_update")
        if armature.gaitwright.message and clip.get("kind", self.kind) == self.kind:
            draw_text(layout, context, armature.gaitwright.message, "ERROR")
        if clip.get("kind") == self.kind:
            box, first = layout.box(), clip["settings"]["start_frame"]
            column = box.column(align=True)
            for line in self.figures(clip["summary"]):
                column.label(text=line)
            draw_chart(box, clip["contacts"], first, first + clip["cycle"] * (1 if clip["loops"] else 4))

    def figures(self, summary: dict[str, Any]) -> list[str]:
        raise NotImplementedError


class GAITWRIGHT_PT_gait(_BakePanel):
    bl_label, bl_options, kind = "Gait", set(), "gait"

    def figures(self, summary: dict[str, Any]) -> list[str]:
        lines = [f"{summary['gait'].replace('_', ' ').title()}, {summary['speed']:.3g} m/s, Fr {summary['froude']:.2g}"]
        return lines + (
            [f"Stride {summary['stride_length']:.3g} m, {summary['cadence']:.3g} Hz"] if "cadence" in summary else []
        )


class GAITWRIGHT_PT_gait_shot(ArmaturePanel):
    bl_label, bl_parent_id = "Path and Ground", "GAITWRIGHT_PT_gait"

    def draw_for(self, armature: Any, context: Any) -> None:
        draw_group(self.layout, armature, "gait", "Shot")
        row = self.layout.row(align=True)
        row.prop(armature.gaitwright.gait, "use_keyed_speed", text="")
        row = row.row(align=True)
        row.active = armature.gaitwright.gait.use_keyed_speed
        row.prop(context.scene.gaitwright, "speed")
        self.layout.prop(armature.gaitwright, "show_footprints")
        self.layout.operator("gaitwright.rebake", icon="FILE_REFRESH")


class GAITWRIGHT_PT_gait_style(ArmaturePanel):
    bl_label, bl_parent_id = "Style", "GAITWRIGHT_PT_gait"

    def draw_for(self, armature: Any, context: Any) -> None:
        draw_text(self.layout, context, "Unticked values follow the species and the gait.")


class GAITWRIGHT_PT_gait_output(ArmaturePanel):
    bl_label, bl_parent_id = "Output", "GAITWRIGHT_PT_gait"

    def draw_for(self, armature: Any, context: Any) -> None:
        draw_group(self.layout, armature, "gait", "Output")
        column = self.layout.column(align=True)
        column.operator("gaitwright.bake_game_set", icon="DOCUMENTS")
        column.operator("gaitwright.recall_settings", icon="LOOP_BACK")
        column.operator("gaitwright.write_job", icon="TEXT")


class GAITWRIGHT_PT_jump(_BakePanel):
    bl_label, kind = "Jump", "jump"

    def figures(self, summary: dict[str, Any]) -> list[str]:
        return [
            f"{summary['distance']:.3g} m, at {summary['speed']:.3g} m/s and {summary['pitch']:.0f}°",
            f"Off at {summary['take_off_frame']:.2f}, down at {summary['landing_frame']:.2f}",
        ]


class GAITWRIGHT_PT_jump_output(ArmaturePanel):
    bl_label, bl_parent_id, bl_order = "Output", "GAITWRIGHT_PT_jump", 1

    def draw_for(self, armature: Any, context: Any) -> None:
        draw_group(self.layout, armature, "jump", "Output")
        column = self.layout.column(align=True)
        column.operator("gaitwright.rebake", icon="FILE_REFRESH")
        column.operator("gaitwright.export_jump_angles", icon="SPREADSHEET")


_STYLE = "GAITWRIGHT_PT_gait_style"
SUBPANELS = [
    group_panel(_STYLE, "gait", "Timing"),
    group_panel(_STYLE, "gait", "Hind Legs", strip="Hind "),
    group_panel(_STYLE, "gait", "Forelegs", strip="Fore "),
    group_panel(_STYLE, "gait", "Trunk"),
    group_panel(_STYLE, "gait", "Head and Tail"),
    *(group_panel("GAITWRIGHT_PT_jump", "jump", group) for group in ("Shot", "Method")),
]
