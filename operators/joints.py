"""Estimating, keeping and moving joint limits."""

from collections import Counter

import bpy

from ..addon import api
from ..addon.editing import hinges, joints
from ..addon.scene import compat, lookup, ownership, units
from ..addon.ui import sidebar
from ..addon.ui.properties import operator_properties
from ..addon.ui.tool_options import options_of
from ..core.errors import GaitwrightError
from ..core.joints.estimate import ESTIMATE, EstimateSettings
from ..core.joints.names import guess_bone_map
from ..core.joints.study import Study
from ..core.settings import frame_span
from .base import FileOperator, Operator, file_properties


class GAITWRIGHT_OT_estimate_joints(Operator):
    """Find each joint's type and range from the armature's motion, and add Limit Rotation constraints"""

    bl_idname = "gaitwright.estimate_joints"
    bl_label = "Estimate Joints"
    settings = ESTIMATE
    __annotations__ = operator_properties(ESTIMATE)

    def run(self, context: bpy.types.Context) -> str:
        armature = self.armature
        options = options_of(armature).joints
        bones = None
        if options.selected_only:
            bones = [bone.name for bone in armature.pose.bones if compat.is_selected(bone)]
            if not bones:
                raise GaitwrightError("No bone is selected. Select some, or turn off Selected Bones")
        actions = ownership.recordings_for(armature) if options.all_actions else None
        span = frame_span(units.scene_span()) if options.scene_range else None
        settings = EstimateSettings.read(sidebar.values_for(armature, "joints", self.overrides))
        recordings = joints.recordings_of(armature, actions, span)
        return _summary(joints.estimate_on(armature, recordings, bones, settings, apply=True))


class GAITWRIGHT_OT_remove_limits(Operator):
    """Take off the estimated limits, and put back the IK settings from before"""

    bl_idname = "gaitwright.remove_limits"
    bl_label = "Remove Limits"

    def run(self, context: bpy.types.Context) -> str:
        return f"Removed the limits of {api.remove_limits(self.armature)} joints"


class GAITWRIGHT_OT_align_hinges(Operator):
    """Roll the bones of oblique hinges so that they turn about X, converting the actions so that nothing moves"""

    bl_idname = "gaitwright.align_hinges"
    bl_label = "Align Hinges"

    def run(self, context: bpy.types.Context) -> str:
        rolled, warnings = hinges.align(self.armature, None)
        self.warn(warnings)
        return f"Aligned {', '.join(rolled)}"


class GAITWRIGHT_OT_save_limits(FileOperator):
    """Write the joints and their limits as JSON"""

    bl_idname = "gaitwright.save_limits"
    bl_label = "Save Limits"
    bl_options = {"REGISTER"}
    suffix = ".json"
    __annotations__ = file_properties(suffix)

    def run(self, context: bpy.types.Context) -> str:
        api.save_limits(self.armature, self.file)
        return f"Saved {self.file.name}"


class GAITWRIGHT_OT_load_limits(FileOperator):
    """Apply joints and limits from JSON"""

    bl_idname = "gaitwright.load_limits"
    bl_label = "Load Limits"
    suffix = ".json"
    writes = False
    __annotations__ = file_properties(suffix, writes)

    def run(self, context: bpy.types.Context) -> None:
        if missing := api.load_limits(self.armature, self.file):
            self.warn([f"The armature has no bone for {', '.join(missing)}"])


class GAITWRIGHT_OT_guess_bone_map(Operator):
    """Match this armature's bones to the other's by their names"""

    bl_idname = "gaitwright.guess_bone_map"
    bl_label = "Guess Bone Map"

    def run(self, context: bpy.types.Context) -> str:
        source = self.armature
        guess = guess_bone_map(source.pose.bones.keys(), _target(source).pose.bones.keys())
        rows = options_of(source).bone_map
        sidebar.clear_rows(rows, "target")  # type: ignore[arg-type]
        for name in source.pose.bones.keys():
            pair = rows.add()
            pair.name = name
            pair.target = guess.get(name, "")
        return f"Matched {len(guess)} of {len(source.pose.bones)} bones"


class GAITWRIGHT_OT_transfer_limits(Operator):
    """Give the other armature the same ranges of motion, whatever its rolls and rest pose"""

    bl_idname = "gaitwright.transfer_limits"
    bl_label = "Transfer Limits"

    def run(self, context: bpy.types.Context) -> str:
        source = self.armature
        bone_map = {pair.name: pair.target for pair in options_of(source).bone_map if pair.target}
        used = api.transfer_limits(source, _target(source), bone_map or None)
        return f"Transferred through {len(used)} bones"


def _summary(study: Study) -> str:
    counts = Counter(joint.type for joint in study.joints.values())
    found = f"{counts['hinge']} hinges, {counts['ball']} balls, {counts['fixed']} fixed"
    posed = sum(len(clip.t_pose_frames) for clip in study.clips)
    glitches = sum(len(clip.skipped_frames) for clip in study.clips) - posed
    skipped = []
    if posed:
        skipped.append("a leading T-pose")
    if glitches:
        skipped.append(f"{glitches} glitches")
    return f"{found}. Skipped {' and '.join(skipped)}" if skipped else found


def _target(source: bpy.types.Object) -> bpy.types.Object:
    target = options_of(source).transfer_to
    if target is None:
        raise GaitwrightError("Choose the armature to transfer to")
    return lookup.armature_of(target)
