"""What a recording shows of how its skeleton stands, where the rest pose may be only a layout of bones."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...core.algebra.rotations import arc
from ...core.algebra.vectors import UP, Array, unit
from ...core.body.skeleton import Skeleton
from ...core.detect.corrections import given_up
from ...core.detect.stance import Posture, departs_from_rest, lowest_in_motion, mean_stance, up_axis
from ...core.detect.survey import Survey
from ...core.detect.symmetry import midplane
from ..scene import ownership, records, sampling
from .bones import Bones
from .rig import transformed

# Set by trial.
_STANCE_PAIRS = 100  # of neighbouring frames, read from a recording
_FEWEST_PAIRS = 5


@dataclass(frozen=True, eq=False)
class Recorded:
    up: Array  # in the world
    stance: Posture | None  # None if the rest pose will do
    lowest: Array  # how near each bone comes to the ground


def recorded_standing(
    armature: bpy.types.Object, bones: Bones, rest: Skeleton, survey: Survey, corrections: object
) -> Recorded | None:
    recording = None if survey.skinned else _recording(armature, bones)
    if recording is None:
        return None
    to_world = np.array(armature.matrix_world)
    up = given_up(corrections)
    if up is None:
        up = up_axis(rest, transformed(to_world, recording.heads))
    upright = arc(up, UP)
    across = midplane(survey.moved(upright, np.zeros(3))).normal @ upright
    own_up = up @ to_world[:3, :3]
    mean = mean_stance(bones.skeleton, recording, own_up, unit(across @ to_world[:3, :3]))
    stance = mean if departs_from_rest(rest, mean, own_up) else None
    return Recorded(up, stance, lowest_in_motion(transformed(to_world, recording.tails(rest)) @ up))


def _recording(armature: bpy.types.Object, bones: Bones) -> Posture | None:
    """Turns and heads through the first of its actions that we did not bake."""
    recorded = [action for action in ownership.actions_of(armature) if not records.has(action, "clip")]
    if not recorded or any(bone.constraints and not records.has(bone, "joint") for bone in armature.pose.bones):
        return None
    span = recorded[0].frame_range
    starts = np.unique(np.linspace(span[0], span[1], _STANCE_PAIRS, endpoint=False).round())
    frames = (starts[:, None] + [0.0, 1.0]).ravel()  # in pairs, so that speeds can be read
    turns, heads = bones.turns_and_heads(sampling.evaluated(armature, recorded[0], frames)[0])
    return Posture(turns, heads) if len(starts) >= _FEWEST_PAIRS and np.isfinite(heads).all() else None
