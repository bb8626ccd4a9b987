"""A panel for each act, with a sub-panel for each group of its settings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import bpy

from ..addon.ui import presets, sidebar
from ..core.acts.registry import ACTS, DEFAULT_ACT, SEQUENCE, AnyAct
from ..core.requests.clip import OUTPUT, declared_for
from .base import ArmaturePanel, big_button, draw_group, draw_text
from .chart import draw_chart
from .steps import draw_steps

_CHARTED_CYCLES = 4  # of a clip that does not loop

Draw = Callable[[bpy.types.UILayout, bpy.types.Object, bpy.types.Context], None]


class _PresetMenu(bpy.types.Menu):
    bl_label = "Presets"
    kind = ""

    def draw(self, context: bpy.types.Context) -> None:
        paths = presets.saved_presets(self.kind)
        for text, path in (("Defaults", ""), *((path.stem, str(path)) for path in paths)):
            button = self.layout.operator("gaitwright.load_preset", text=text, translate=False)
            button.kind = self.kind
            button.filepath = path
        self.layout.separator()
        self.layout.operator_context = "INVOKE_DEFAULT"
        self.layout.operator("gaitwright.save_preset", text="Save Preset...", icon="ADD").kind = self.kind


class _ActPanel(ArmaturePanel):
    kind = ""

    def draw_header_preset(self, context: bpy.types.Context) -> None:
        self.layout.emboss = "NONE"
        self.layout.menu(f"GAITWRIGHT_MT_{self.kind}_presets", text="", icon="PRESET")

    def draw_for(self, armature: bpy.types.Object, context: bpy.types.Context) -> None:
        layout = self.layout
        held = sidebar.held_by(armature)
        clip = sidebar.current_clip(armature)
        if self.kind == SEQUENCE.name:
            draw_steps(layout, armature, context)
        draw_group(layout, armature, self.kind, "")
        big_button(layout, f"gaitwright.bake_{self.kind}", "ACTION")
        layout.prop(held, "live_update")
        if held.message and (clip is None or clip.kind == self.kind):
            draw_text(layout, context, held.message, "ERROR")
        if clip is not None and clip.kind == self.kind:
            box = layout.box()
            column = box.column(align=True)
            for line in ACTS[self.kind].headlines(clip.summary):
                column.label(text=line)
            if clip.contacts:
                first = clip.settings["start_frame"]
                draw_chart(box, clip.contacts, first, first + clip.cycle * (1 if clip.loops else _CHARTED_CYCLES))


@dataclass(frozen=True)
class _Group:
    """How a group of settings is shown, where that is not plainly under its own name."""

    label: str = ""
    inside: str = ""  # another group
    strip: str = ""  # from the start of each setting's label
    draw_more: Draw | None = None


def _buttons(*buttons: tuple[str, str]) -> Draw:
    """From pairs of operator and icon."""

    def draw(layout: bpy.types.UILayout, armature: bpy.types.Object, context: bpy.types.Context) -> None:
        column = layout.column(align=True)
        for operator, icon in buttons:
            column.operator(f"gaitwright.{operator}", icon=icon)  # type: ignore[arg-type]

    return draw


def _draw_shot_tools(layout: bpy.types.UILayout, armature: bpy.types.Object, context: bpy.types.Context) -> None:
    held = sidebar.held_by(armature)
    row = layout.row(align=True)
    row.prop(held.gait, "use_keyed_speed", text="")
    row = row.row(align=True)
    row.active = held.gait.use_keyed_speed
    row.prop(sidebar.held_by(context.scene), "speed")
    layout.prop(held, "show_footprints")
    layout.operator("gaitwright.rebake", icon="FILE_REFRESH")


def _draw_style_note(layout: bpy.types.UILayout, armature: bpy.types.Object, context: bpy.types.Context) -> None:
    draw_text(layout, context, "Unticked values follow the species and the gait.")


def _draw_gait_tools(layout: bpy.types.UILayout, armature: bpy.types.Object, context: bpy.types.Context) -> None:
    row = layout.row(align=True)
    row.operator("gaitwright.bake_game_set", icon="DOCUMENTS")
    row.operator("gaitwright.bake_game_set", text="Full Set").full_set = True
    _buttons(*_KEEPING)(layout, armature, context)


_REBAKE = ("rebake", "FILE_REFRESH")
_KEEPING = (("recall_settings", "LOOP_BACK"), ("write_job", "TEXT"))
_TAILORED = {
    "gait": {
        "Mood": _Group("Mood and Variation"),
        "Shot": _Group("Path and Ground", draw_more=_draw_shot_tools),
        "Style": _Group(draw_more=_draw_style_note),
        "Timing": _Group(inside="Style"),
        "Hind Legs": _Group(inside="Style", strip="Hind "),
        "Forelegs": _Group(inside="Style", strip="Fore "),
        "Trunk": _Group(inside="Style"),
        "Head and Tail": _Group(inside="Style"),
        OUTPUT: _Group(draw_more=_draw_gait_tools),
    },
    "steps": {
        "Shot": _Group("Path and Ground"),
        OUTPUT: _Group(draw_more=_buttons(_REBAKE, *_KEEPING)),
    },
    "behaviour": {OUTPUT: _Group(draw_more=_buttons(_REBAKE, ("save_behaviour", "FILE_TICK")))},
    "jump": {OUTPUT: _Group(draw_more=_buttons(_REBAKE, ("export_jump_angles", "SPREADSHEET")))},
}


def _classes_for(act: AnyAct) -> Iterator[type]:
    yield type(f"GAITWRIGHT_MT_{act.name}_presets", (_PresetMenu,), {"kind": act.name})
    options = set() if act.name == DEFAULT_ACT else {"DEFAULT_CLOSED"}
    yield type(_panel_name(act), (_ActPanel,), {"bl_label": act.label, "bl_options": options, "kind": act.name})
    tailored = _TAILORED.get(act.name, {})
    groups = dict.fromkeys([*tailored, *(setting.group for setting in declared_for(act.name))])
    for group in (group for group in groups if group not in ("", OUTPUT)):
        yield _group_panel(act, group, tailored.get(group, _Group()))
    yield _group_panel(act, OUTPUT, tailored.get(OUTPUT, _Group(draw_more=_buttons(_REBAKE))))


def _group_panel(act: AnyAct, name: str, group: _Group) -> type:
    def draw_for(self: ArmaturePanel, armature: bpy.types.Object, context: bpy.types.Context) -> None:
        layout = self.layout
        draw_group(layout, armature, act.name, name, group.strip)
        if group.draw_more is not None:
            group.draw_more(layout, armature, context)

    members = {"bl_label": group.label or name, "bl_parent_id": _panel_name(act, group.inside), "draw_for": draw_for}
    return type(_panel_name(act, name), (ArmaturePanel,), members)


def _panel_name(act: AnyAct, group: str = "") -> str:
    return "_".join(["GAITWRIGHT_PT", act.name, *group.lower().split()])


ACT_PANELS = [each for act in ACTS.values() for each in _classes_for(act)]
