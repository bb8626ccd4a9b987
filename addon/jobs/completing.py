"""Making an imported clip play the same whatever was played before it."""

import bpy
import numpy as np

from ..scene import compat, poses
from ..scene.curves import bone_channel, set_channel


def complete(armature: bpy.types.Object, actions: list[bpy.types.Action]) -> None:
    """Key what each leaves to the imported pose. A glTF clip keys only what moves, and a bake changes the rest."""
    imported = [
        bone_channel(bone, field, np.array([tuple(getattr(bone, field))]))
        for bone in armature.pose.bones
        for field in poses.fields_in_use(bone)
        if field != "scale" or poses.is_posed(bone, field)
    ]
    for action in actions:
        keyed = {curve.data_path for curve in compat.curves_of(action, armature)}
        for channel in imported:
            if channel.path not in keyed:
                set_channel(action, armature, np.array([compat.frame_range(action)[0]]), channel)
