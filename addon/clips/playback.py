"""Making an action the one that an armature plays."""

import bpy
import numpy as np

from ..scene import animation, compat, ownership, poses, units
from ..scene.clip_record import ClipRecord

_SAME_FRAME = 1e-4  # frames


def clear_the_way(armature: bpy.types.Object) -> list[str]:
    """End whatever keeps a new action from showing. Returns what the animator should know."""
    data = armature.animation_data or armature.animation_data_create()
    notes = []
    if data.use_tweak_mode:
        poses.release(armature)
        data.use_tweak_mode = False
        notes.append("Left NLA tweak mode, so that the new action plays")
    for track in data.nla_tracks:
        if track.is_solo:
            track.is_solo = False
            notes.append(f"NLA track {track.name!r} is no longer solo, so that the new action plays")
    if armature.data.pose_position != "POSE" and armature.data.library:
        notes.append(f"{armature.name!r} is in Rest Position, which hides the new action. Change that in its library")
    elif armature.data.pose_position != "POSE":
        armature.data.pose_position = "POSE"
    return notes


def set_aside(armature: bpy.types.Object) -> None:
    """Before its current action gives way to another: keep that in the file, as this creature's."""
    current = animation.current_action(armature)
    if current is None or current.library:
        ownership.claim(armature)
    else:
        ownership.claim(armature, current)
        current.use_fake_user = True
    poses.release(armature)


def play(armature: bpy.types.Object, action: bpy.types.Action, slot: "bpy.types.ActionSlot | None" = None) -> None:
    compat.assign(armature, action, slot)
    ownership.claim(armature, action)


def unblend(armature: bpy.types.Object) -> list[str]:
    """Let its action replace whatever lies under it. Returns what the animator should know."""
    data = armature.animation_data
    if not animation.is_blended(armature):
        return []
    was = f"{data.action_blend_type.title()} at {data.action_influence:.0%}"
    data.action_blend_type = "REPLACE"
    data.action_influence = 1.0
    return [f"The action's blending was {was}, and is now Replace at 100%, so that the new action plays in full"]


def show(armature: bpy.types.Object) -> None:
    """After its keys have been written."""
    armature.animation_data.action.update_tag()
    armature.update_tag(refresh={"OBJECT", "DATA", "TIME"})
    bpy.context.view_layer.update()


def fit_timeline(action: bpy.types.Action) -> None:
    """A loop's last key is its first again, so playback stops one frame short of it."""
    first, last = np.array(action.frame_range) * units.time_stretch()
    last = int(np.ceil(last - _SAME_FRAME))
    record = ClipRecord.peek(action)
    if record is not None and record.loops:
        last -= 1
    bpy.context.scene.frame_start = int(first)
    bpy.context.scene.frame_end = max(last, int(first))
