"""Changing the list of a sequence's steps."""

import bpy

from ..addon.ui import props, sidebar, storage
from ..core.errors import GaitwrightError
from .base import Operator


class _OnSteps(Operator):
    bl_options = {"UNDO", "INTERNAL"}

    def change(self, rows: "bpy.types.bpy_prop_collection_idprop[bpy.types.PropertyGroup]", index: int) -> int:
        """Returns the row to select."""
        raise NotImplementedError

    def run(self, context: bpy.types.Context) -> None:
        group = sidebar.held_by(self.armature).steps
        with sidebar.without_updates():
            try:
                index = self.change(group.steps, min(group.step_index, len(group.steps) - 1))
            except TypeError:
                raise GaitwrightError("A library's steps cannot be removed or moved. Change them there") from None
        group.step_index = max(min(index, len(group.steps) - 1), 0)
        sidebar.update_live(self.armature, "steps")


class GAITWRIGHT_OT_add_step(_OnSteps):
    """Add a step after the selected one"""

    bl_idname = "gaitwright.add_step"
    bl_label = "Add Step"
    __annotations__ = {"act": props.EnumProperty(name="Act", items=storage.STEP_ACTS)}

    def change(self, rows: "bpy.types.bpy_prop_collection_idprop[bpy.types.PropertyGroup]", index: int) -> int:
        row = rows.add()
        setattr(row, "act", self.properties.act)  # noqa: B010
        rows.move(len(rows) - 1, index + 1)
        return index + 1


class GAITWRIGHT_OT_remove_step(_OnSteps):
    """Remove the selected step"""

    bl_idname = "gaitwright.remove_step"
    bl_label = "Remove Step"

    def change(self, rows: "bpy.types.bpy_prop_collection_idprop[bpy.types.PropertyGroup]", index: int) -> int:
        if index < 0:
            raise GaitwrightError("There is no step to remove")
        rows.remove(index)
        return index


class GAITWRIGHT_OT_move_step(_OnSteps):
    """Make the selected step come earlier or later"""

    bl_idname = "gaitwright.move_step"
    bl_label = "Move Step"
    __annotations__ = {"by": props.IntProperty(name="By", description="Places; negative is earlier", default=1)}

    def change(self, rows: "bpy.types.bpy_prop_collection_idprop[bpy.types.PropertyGroup]", index: int) -> int:
        if index < 0:
            raise GaitwrightError("There is no step to move")
        place = max(min(index + int(self.properties.by), len(rows) - 1), 0)
        rows.move(index, place)
        return place
