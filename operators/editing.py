"""Working on a clip that exists."""

import bpy

from ..addon import api
from ..addon.ui import props, sidebar
from ..addon.ui.properties import operator_properties
from ..addon.ui.tool_options import options_of
from ..core.requests.clip import Polish, declared_for
from .base import Operator

_TOLERANCE = Polish.declaration("reduce_keys")


class GAITWRIGHT_OT_reach(Operator):
    """Copy the action, with a chain of bones following the target inside its limits"""

    bl_idname = "gaitwright.reach"
    bl_label = "Reach"
    settings = declared_for("reach")
    __annotations__ = operator_properties(settings)

    def run(self, context: bpy.types.Context) -> None:
        clip = api.bake_reach(self.armature, **sidebar.values_for(self.armature, "reach", self.overrides))
        self.warn(clip.warnings)


class GAITWRIGHT_OT_look_at(Operator):
    """Copy the action, with the neck, head and eyes following the target"""

    bl_idname = "gaitwright.look_at"
    bl_label = "Look At"
    settings = declared_for("look_at")
    __annotations__ = operator_properties(settings)

    def run(self, context: bpy.types.Context) -> None:
        clip = api.bake_look_at(self.armature, **sidebar.values_for(self.armature, "look_at", self.overrides))
        self.warn(clip.warnings)


class GAITWRIGHT_OT_plant_feet(Operator):
    """Copy the action, with each foot pinned for as long as it is down"""

    bl_idname = "gaitwright.plant_feet"
    bl_label = "Plant Feet"

    def run(self, context: bpy.types.Context) -> str:
        clip = api.plant_feet(self.armature)
        self.warn(clip.warnings)
        mean = clip.summary["joints_moved_mean"]
        most = clip.summary["joints_moved_most"]
        return f"Joints moved by {mean:.2g}% of hip height on average, and {most:.2g}% at most"


class GAITWRIGHT_OT_reduce_keys(Operator):
    """Remove the keys that the curves can do without, keeping each contact exact"""

    bl_idname = "gaitwright.reduce_keys"
    bl_label = "Reduce Keys"
    __annotations__ = {
        "tolerance": props.FloatProperty(name="Tolerance", description=_TOLERANCE.help, options={"SKIP_SAVE", "HIDDEN"})
    }

    def run(self, context: bpy.types.Context) -> str:
        if self.properties.is_property_set("tolerance"):
            tolerance = self.tolerance  # type: ignore[attr-defined]
        else:
            tolerance = options_of(self.armature).polish.reduce_keys
        counts = api.reduce_keys(self.armature, None, tolerance)
        return f"{counts['keys_before']} keys became {counts['keys_after']}"


class GAITWRIGHT_OT_push_to_nla(Operator):
    """Put the action on an NLA track of its own"""

    bl_idname = "gaitwright.push_to_nla"
    bl_label = "Push to NLA"

    def run(self, context: bpy.types.Context) -> None:
        api.push_to_nla(self.armature)
