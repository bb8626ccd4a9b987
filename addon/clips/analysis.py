"""Measuring any action: its strides, a gait file learnt from them, and a jump's angles."""

from pathlib import Path

import bpy
import numpy as np

from ...core.acts.jump.angles import jump_angles
from ...core.acts.jump.jumper import Jumper
from ...core.acts.registry import ACTS
from ...core.algebra import quaternions
from ...core.algebra.vectors import FORWARD, UP, Array
from ...core.analysis.learning import learn
from ...core.analysis.report import GaitReport, LearningReport
from ...core.analysis.settings import AnalysisSettings
from ...core.analysis.strides import Study, study_gait
from ...core.datafiles import toml_text, write_text
from ...core.errors import GaitwrightError
from ...core.habits.catalogue import gait_from_table
from ...core.joints.cleaning import leading_pose
from ...core.joints.names import twins
from ..rigs.detection import detected_roles, rig_of
from ..rigs.rig import Rig, read_rig
from ..scene import sampling, units
from ..scene.clip_record import ClipRecord

Span = tuple[float, float] | None

_OPENING = 70  # samples: more than a T-pose is looked for in
_LONG_WAY = 3.0  # hip heights, set by trial: further than an animal backs away


def studied(
    armature: bpy.types.Object, action: bpy.types.Action, span: Span, settings: AnalysisSettings
) -> tuple[Rig, Study]:
    corrections = {"up": settings.up}
    rig = rig_of(armature) if settings.up is None else read_rig(armature, detected_roles(armature, corrections))
    return rig, _study(rig, action, span, settings)


def _studied_going_forward(
    armature: bpy.types.Object, action: bpy.types.Action, span: Span, settings: AnalysisSettings
) -> tuple[Rig, Study]:
    """Bare bones may not show which end is the front. A recorded animal that seems to go backwards is turned round."""
    rig, found = studied(armature, action, span, settings)
    if not rig.roles.stance or rig.roles.corrections not in (None, {"up": settings.up}):
        return rig, found
    # People do walk backwards, and names for left and right settle which way they face.
    is_plain = len(rig.body.legs) == 2 and twins(rig.body.skeleton.names)
    if is_plain or found.headway > -_LONG_WAY:
        return rig, found
    rig = read_rig(armature, detected_roles(armature, {"up": _axis_name(rig, UP), "facing": _axis_name(rig, -FORWARD)}))
    return rig, _study(rig, action, span, settings)


def _axis_name(rig: Rig, direction: Array) -> str:
    """The world's axis that is nearest to a direction in body space."""
    along = np.array(rig.armature.matrix_world)[:3, :3] @ (direction @ rig.turn)
    axis = int(np.abs(along).argmax())
    return f"{'+' if along[axis] > 0 else '-'}{'XYZ'[axis]}"


def _study(rig: Rig, action: bpy.types.Action, span: Span, settings: AnalysisSettings) -> Study:
    armature = rig.armature
    frames = sampling.even_frames(action, armature, span)
    pose = rig.pose_from(*sampling.evaluated(armature, action, frames))
    if not np.isfinite(pose.heads).all():
        frame, bone = np.argwhere(~np.isfinite(pose.heads).all(-1))[0]
        raise GaitwrightError(
            f"{action.name}: bone {pose.skeleton.names[bone]!r} is NaN at frame {frames[frame]:g}. Mend that key"
        )
    skip = leading_pose(quaternions.from_matrix(pose.rotations[:_OPENING]))
    # What we baked is true to the scene's units, however odd its pace.
    record = ClipRecord.peek(action)
    is_ours = record is not None and record.kind in ACTS
    unit = settings.unit or (units.metres_per_unit() if is_ours else None)
    is_declared = _has_declared_unit(armature)
    return study_gait(rig.body, frames[skip:], pose[skip:], units.world(), units.metres_per_unit(), unit, is_declared)


def _has_declared_unit(armature: bpy.types.Object) -> bool:
    """BVH is the one format with no unit. Whoever imports it, its bones keep their Euler angles, as no other's do."""
    return any(bone.rotation_mode == "QUATERNION" for bone in armature.pose.bones)


def analyze(armature: bpy.types.Object, action: bpy.types.Action, span: Span, settings: AnalysisSettings) -> GaitReport:
    rig, found = _studied_going_forward(armature, action, span, settings)
    given = ", as given" if settings.up else ""
    assumed = [f"Up is {_axis_name(rig, UP)} as imported{given}", *rig.roles.doubts]
    return found.report(action.name, units.metres_per_unit(), assumed)


def learn_gait(
    armature: bpy.types.Object,
    action: bpy.types.Action,
    span: Span,
    gait: str | None,
    settings: AnalysisSettings,
    path: Path,
) -> LearningReport:
    _, found = _studied_going_forward(armature, action, span, settings)
    learnt = learn(found, gait)
    table = learnt.as_table()
    gait_from_table(table, path.stem)  # what cannot be read back is not written
    write_text(path, toml_text(table))
    return learnt.report()


def angles_of_jump(armature: bpy.types.Object, action: bpy.types.Action) -> dict[str, list[float]]:
    rig = rig_of(armature)
    frames = sampling.key_frames(action, armature)
    columns = jump_angles(Jumper(rig.body), rig.pose_from(*sampling.evaluated(armature, action, frames)))
    record = ClipRecord.peek(action)
    slow_motion = record.settings.get("slow_motion", 1.0) if record else 1.0
    times = (frames - frames[0]) / (units.world().fps * slow_motion)
    return {name: column.tolist() for name, column in ({"frame": frames, "time": times} | columns).items()}
