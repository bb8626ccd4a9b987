"""What every operator shares: one undo step, one-line errors, and progress that Esc can cancel."""

from collections.abc import Generator, Iterable, Sequence
from pathlib import Path
from typing import Literal, cast

import bpy

from ..addon.clips import baking
from ..addon.scene import lookup
from ..addon.ui import props
from ..core.errors import GaitwrightError
from ..core.settings import Setting, Values

Outcome = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]
_TICK = 0.001  # s between a long operator's steps


class Operator(bpy.types.Operator):
    bl_options = {"REGISTER", "UNDO"}
    settings = cast(Sequence[Setting], ())  # Blender would take an annotation for a property

    def run(self, context: bpy.types.Context) -> str | None:
        """Does the work, and may return a line for the status bar."""
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> Outcome:
        try:
            message = self.run(context)
        except GaitwrightError as error:
            return self.refuse(error)
        if message:
            self.report({"INFO"}, message)
        for area in context.screen.areas if context.screen else ():
            area.tag_redraw()
        return {"FINISHED"}

    def refuse(self, error: GaitwrightError) -> Outcome:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}

    def warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            self.report({"WARNING"}, warning)

    @property
    def armature(self) -> bpy.types.Object:
        return lookup.armature_of()

    @property
    def overrides(self) -> Values:
        """The settings that the caller passed."""
        names = (setting.name for setting in self.settings)
        passed = {name: getattr(self, name) for name in names if self.properties.is_property_set(name)}
        return {name: float(f"{value:.7g}") if isinstance(value, float) else value for name, value in passed.items()}


class FileOperator(Operator):
    """Asks for a file first."""

    suffix = ""
    writes = True

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Outcome:
        if self.properties.is_property_set("filepath"):
            return self.execute(context)
        if self.writes and context.object:
            self.filepath = bpy.path.clean_name(context.object.name) + self.suffix
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    @property
    def file(self) -> Path:
        if not self.filepath:
            raise GaitwrightError("Choose a file")
        path = bpy.path.abspath(self.filepath)
        return Path(bpy.path.ensure_ext(path, self.suffix) if self.writes else path)


def file_properties(suffix: str, writes: bool = True) -> dict[str, props.Property]:
    return {
        "filepath": props.StringProperty(name="File", subtype="FILE_PATH", options={"SKIP_SAVE"}),
        "filter_glob": props.StringProperty(default=f"*{suffix}", options={"HIDDEN"}),
        "check_existing": props.BoolProperty(default=writes, options={"HIDDEN"}),
    }


class LongOperator(Operator):
    """From a button it works between redraws. The scene changes only in the last step, so Esc loses nothing."""

    def work(self, context: bpy.types.Context) -> Generator[float, None, str | None]:
        raise NotImplementedError

    def run(self, context: bpy.types.Context) -> str | None:
        return baking.finish(self.work(context))

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> Outcome:
        if bpy.app.background:
            return self.execute(context)
        self._steps = self.work(context)
        self._timer = context.window_manager.event_timer_add(_TICK, window=context.window)
        context.window_manager.progress_begin(0.0, 1.0)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> Outcome:
        outcome: Outcome = {"CANCELLED"}
        try:
            if event.type == "ESC":
                self.report({"INFO"}, "Cancelled; nothing was changed")
            else:
                outcome = self._step(context) if event.type == "TIMER" else {"RUNNING_MODAL"}
        except GaitwrightError as error:
            self.refuse(error)
        finally:
            if outcome != {"RUNNING_MODAL"}:
                self.cancel(context)
        return outcome

    def cancel(self, context: bpy.types.Context) -> None:
        if not hasattr(self, "_steps"):
            return  # a dialog was dismissed before any work began
        self._steps.close()
        context.window_manager.event_timer_remove(self._timer)
        context.window_manager.progress_end()
        context.workspace.status_text_set(None)
        for area in context.screen.areas:
            area.tag_redraw()

    def _step(self, context: bpy.types.Context) -> Outcome:
        try:
            progress = next(self._steps)
        except StopIteration as done:
            if done.value:
                self.report({"INFO"}, done.value)
            return {"FINISHED"}
        context.window_manager.progress_update(progress)
        context.workspace.status_text_set(f"{self.bl_label}: {progress:.0%}. Press Esc to cancel")
        return {"RUNNING_MODAL"}
