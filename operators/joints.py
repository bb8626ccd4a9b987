"""Estimating, keeping and moving joint limits."""

from collections import Counter
from typing import Any

from ..addon import api
from ..addon.editing import hinges
from ..addon.scene import compat, lookup, ownership, units
from ..addon.ui import sidebar
from ..addon.ui.properties import operator_properties
from ..core.errors import GaitwrightError
from ..core.joints.estimate import ESTIMATE
from ..core.joints.names import guess_bone_map
from .base import FileOperator, Operator, file_properties


class GAITWRIGHT_OT_estimate_joints(Operator):
    """Find each joint's type and range from the armature's motion, and add Limit Rotation constraints"""

    bl_idname, bl_label = "gaitwright.estimate_joints", "Estimate Joints"
    settings = ESTIMATE
    __annotations__ = operator_properties(ESTIMATE)

    def run(self, context: Any) -> str:
        armature = self.armature
        options, bones = armature.gaitwright.joints, None
        if options.selected_only:
            bones = [bone.name for bone in armature.pose.bones if compat.is_selected(bone)]
            if not bones:
                raise GaitwrightError("No bone is selected. Select some, or turn off Selected Bones")
        table = api.estimate_joints(
            armature,
            actions=ownership.recordings_for(armature) if options.all_actions else None,
            frames=units.scene_span() if options.scene_range else None,
            bones=bones,
            **sidebar.values_for(armature, "joints", self.overrides),
        )
        counts = Counter(joint["type"] for joint in table["joints"].values())
        poses, skipped = (sum(len(clip[key]) for clip in table["clips"]) for key in ("t_pose_frames", "skipped_frames"))
        notes = ["a leading T-pose"] * bool(poses) + [f"{skipped - poses} glitches"] * (skipped > poses)
        return (
            f"{counts['hinge']} hinges, {counts['ball']} balls, {counts['fixed']} fixed"
            + f". Skipped {' and '.join(notes)}" * bool(notes)
        )


class GAITWRIGHT_OT_remove_limits(Operator):
    """Take off the estimated limits, and put back the IK settings from before"""

    bl_idname, bl_label = "gaitwright.remove_limits", "Remove Limits"

    def run(self, context: Any) -> str:
        return f"Removed the limits of {api.remove_limits(self.armature)} joints"


class GAITWRIGHT_OT_align_hinges(Operator):
    """Roll the bones of oblique hinges so that they turn about X, converting the actions so that nothing moves"""

    bl_idname, bl_label = "gaitwright.align_hinges", "Align Hinges"

    def run(self, context: Any) -> str:
        rolled, warnings = hinges.align(self.armature, None)
        self.warn(warnings)
        return f"Aligned {', '.join(rolled)}"


class GAITWRIGHT_OT_save_limits(FileOperator):
    """Write the joints and their limits as JSON"""

    bl_idname, bl_label, bl_options, suffix = "gaitwright.save_limits", "Save Limits", {"REGISTER"}, ".json"
    __annotations__ = file_properties(suffix)

    def run(self, context: Any) -> str:
        api.save_limits(self.armature, self.file)
        return f"Saved {self.file.name}"


class GAITWRIGHT_OT_load_limits(FileOperator):
    """Apply joints and limits from JSON"""

    bl_idname, bl_label, suffix, writes = "gaitwright.load_limits", "Load Limits", ".json", False
    __annotations__ = file_properties(suffix, writes)

    def run(self, context: Any) -> None:
        if missing := api.load_limits(self.armature, self.file):
            self.warn([f"The armature has no bone for {', '.join(missing)}"])


class GAITWRIGHT_OT_guess_bone_map(Operator):
    """Match this armature's bones to the other's by their names"""

    bl_idname, bl_label = "gaitwright.guess_bone_map", "Guess Bone Map"

    def run(self, context: Any) -> str:
        source = self.armature
        guess = guess_bone_map(source.pose.bones.keys(), _target(source).pose.bones.keys())
        sidebar.clear_rows(source.gaitwright.bone_map, "target")
        for name in source.pose.bones.keys():
            pair = source.gaitwright.bone_map.add()
            pair.name, pair.target = name, guess.get(name, "")
        return f"Matched {len(guess)} of {len(source.pose.bones)} bones"


class GAITWRIGHT_OT_transfer_limits(Operator):
    """Give the other armature the same ranges of motion, whatever its rolls and rest pose"""

    bl_idname, bl_label = "gaitwright.transfer_limits", "Transfer Limits"

    def run(self, context: Any) -> str:
        source = self.armature
        bone_map = {pair.name: pair.target for pair in source.gaitwright.bone_map if pair.target}
        return f"Transferred through {len(api.transfer_limits(source, _target(source), bone_map or None))} bones"


def _target(source: Any) -> Any:
    if source.gaitwright.transfer_to is None:
        raise GaitwrightError("Choose the armature to transfer to")
    return lookup.armature_of(source.gaitwright.transfer_to)
