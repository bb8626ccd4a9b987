"""Measuring any action: its strides, a gait file learnt from them, and a jump's angles."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.acts.jump.angles import jump_angles
from ...core.acts.jump.jumper import Jumper
from ...core.algebra import quaternions
from ...core.analysis.learning import learn
from ...core.analysis.strides import Study, study_gait
from ...core.datafiles import toml_text, write_text
from ...core.errors import GaitwrightError
from ...core.habits.catalogue import gait_from_table
from ...core.joints.cleaning import leading_pose
from ...core.settings import Values
from ..rigs.detection import detected_roles, rig_of
from ..rigs.rig import Rig, read_rig
from ..scene import records, sampling, units

Span = tuple[float, float] | None


def studied(armature: Any, action: Any, span: Span, values: Values) -> tuple[Rig, Study]:
    """`values` are the ANALYZE settings."""
    rig = (
        rig_of(armature) if values["up"] is None else read_rig(armature, detected_roles(armature, {"up": values["up"]}))
    )
    frames = sampling.even_frames(action, armature, span)
    pose = rig.pose_from(*sampling.evaluated(armature, action, frames))
    if not np.isfinite(pose.heads).all():
        frame, bone = np.argwhere(~np.isfinite(pose.heads).all(-1))[0]
        raise GaitwrightError(
            f"{action.name}: bone {pose.skeleton.names[bone]!r} is NaN at frame {frames[frame]:g}. Mend that key"
        )
    skip = leading_pose(quaternions.from_matrix(pose.rotations[:70]))
    # What we baked is true to the scene's units, however odd its pace.
    is_ours = records.peek(action, "clip").get("kind") in ("gait", "jump")
    unit = values["unit"] or (units.metres_per_unit() if is_ours else None)
    is_declared = _has_declared_unit(armature)
    return rig, study_gait(
        rig.body, frames[skip:], pose[skip:], units.world(), units.metres_per_unit(), unit, is_declared
    )


def _has_declared_unit(armature: bpy.types.Object) -> bool:
    """BVH is the one format with no unit. Whoever imports it, its bones keep their Euler angles, as no other's do."""
    return any(bone.rotation_mode == "QUATERNION" for bone in armature.pose.bones)


def analyze(armature: Any, action: Any, span: Span, values: Values) -> Values:
    rig, found = studied(armature, action, span, values)
    table = {"action": action.name} | found.as_table(units.metres_per_unit())
    up = np.array(armature.matrix_world)[:3, :3] @ rig.turn[2]
    axis = "-+"[int(up[np.abs(up).argmax()] > 0)] + "XYZ"[np.abs(up).argmax()]
    table["assumed"] += [
        f"Up is {axis} as imported" + (", as given" if values["up"] else ""),
        *rig.roles.doubts,
    ]
    return table


def learn_gait(armature: Any, action: Any, span: Span, gait: str | None, values: Values, path: Path) -> Values:
    table = learn(studied(armature, action, span, values)[1], gait)
    gait_from_table(table, path.stem)  # what cannot be read back is not written
    write_text(path, toml_text(table))
    return {"description": table["description"], "froude": table["froude"][1]}


def angles_of_jump(armature: Any, action: Any) -> dict[str, list[float]]:
    rig, frames = rig_of(armature), sampling.key_frames(action, armature)
    columns = jump_angles(Jumper(rig.body, 9.81), rig.pose_from(*sampling.evaluated(armature, action, frames)))
    rate = units.world().fps * records.peek(action, "clip").get("settings", {}).get("slow_motion", 1.0)
    return {
        name: column.tolist()
        for name, column in ({"frame": frames, "time": (frames - frames[0]) / rate} | columns).items()
    }
