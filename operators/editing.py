"""Working on a clip that exists."""

from typing import Any

from ..addon import api
from ..addon.clips import baking
from ..addon.ui import props, sidebar
from ..addon.ui.properties import operator_properties
from ..core.requests.clip import POLISH
from .base import Operator


class GAITWRIGHT_OT_reach(Operator):
    """Copy the action, with a chain of bones following the target inside its limits"""

    bl_idname, bl_label = "gaitwright.reach", "Reach"
    settings = baking.SETTINGS["reach"]
    __annotations__ = operator_properties(settings)

    def run(self, context: Any) -> None:
        self.warn(api.bake_reach(self.armature, **sidebar.values_for(self.armature, "reach", self.overrides)).warnings)


class GAITWRIGHT_OT_look_at(Operator):
    """Copy the action, with the neck, head and eyes following the target"""

    bl_idname, bl_label = "gaitwright.look_at", "Look At"
    settings = baking.SETTINGS["look_at"]
    __annotations__ = operator_properties(settings)

    def run(self, context: Any) -> None:
        self.warn(
            api.bake_look_at(self.armature, **sidebar.values_for(self.armature, "look_at", self.overrides)).warnings
        )


class GAITWRIGHT_OT_plant_feet(Operator):
    """Copy the action, with each foot pinned for as long as it is down"""

    bl_idname, bl_label = "gaitwright.plant_feet", "Plant Feet"

    def run(self, context: Any) -> str:
        clip = api.plant_feet(self.armature)
        self.warn(clip.warnings)
        moved = clip.summary
        mean, most = moved["joints_moved_mean"], moved["joints_moved_most"]
        return f"Joints moved by {mean:.2g}% of hip height on average, and {most:.2g}% at most"


class GAITWRIGHT_OT_reduce_keys(Operator):
    """Remove the keys that the curves can do without, keeping each contact exact"""

    bl_idname, bl_label = "gaitwright.reduce_keys", "Reduce Keys"
    __annotations__ = {
        "tolerance": props.FloatProperty(name="Tolerance", description=POLISH[0].help, options={"SKIP_SAVE", "HIDDEN"})
    }

    def run(self, context: Any) -> str:
        given = self.properties.is_property_set("tolerance")
        counts = api.reduce_keys(
            self.armature, None, self.tolerance if given else self.armature.gaitwright.polish.reduce_keys
        )
        return f"{counts['keys_before']} keys became {counts['keys_after']}"


class GAITWRIGHT_OT_push_to_nla(Operator):
    """Put the action on an NLA track of its own"""

    bl_idname, bl_label = "gaitwright.push_to_nla", "Push to NLA"

    def run(self, context: Any) -> None:
        api.push_to_nla(self.armature)
