"""Reading an armature for an act that needs no legs."""

from dataclasses import replace

import bpy
import numpy as np

from ...core.algebra.rotations import without_scale
from ...core.detect.legless import detect_legless
from ...core.errors import GaitwrightError
from .bones import Bones
from .detection import rig_of
from .rig import Rig, read_rig


def any_rig_of(armature: bpy.types.Object) -> Rig:
    """With its legs if it has any. Otherwise its roles are found each time, and not stored."""
    try:
        return rig_of(armature)
    except GaitwrightError:
        rig = _legless_rig(armature)
        if rig is None:
            raise
        return rig


def _legless_rig(armature: bpy.types.Object) -> Rig | None:
    rest = Bones.of(armature).skeleton
    upright = without_scale(np.array(armature.matrix_world)[:3, :3])
    deforming = np.array([armature.data.bones[name].use_deform for name in rest.names])
    roles = detect_legless(replace(rest, heads=rest.heads @ upright.T, tails=rest.tails @ upright.T), deforming)
    if roles is None:
        return None
    turn = tuple(map(tuple, (np.array(roles.turn) @ upright).tolist()))
    return read_rig(armature, replace(roles, turn=turn, origin=tuple((np.array(roles.origin) @ upright).tolist())))
