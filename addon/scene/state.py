"""Playing one action, or none, on an armature for a while."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import bpy

from . import animation, compat, poses
from .isolation import isolated
from .modes import changed


@contextmanager
def playing(armature: bpy.types.Object, action: bpy.types.Action | None, *others: bpy.types.Object) -> Iterator[None]:
    """`action` alone on the isolated armature, and `others` with it. With None, whatever it plays now, NLA and all."""
    with isolated(armature, *others), ExitStack() as undo:
        if action is not None:
            _play_alone(armature, action, undo)
        yield


@contextmanager
def unanimated(armature: bpy.types.Object) -> Iterator[None]:
    """Isolated, in the pose that it has now. While that is changed by hand, no action sets it back."""
    with isolated(armature), ExitStack() as undo:
        pose = poses.Snapshot([armature])
        _play_alone(armature, None, undo)
        bpy.context.view_layer.update()
        pose.restore()
        bpy.context.view_layer.update()
        yield


def _play_alone(armature: bpy.types.Object, action: bpy.types.Action | None, undo: ExitStack) -> None:
    if armature.animation_data is None:
        undo.callback(armature.animation_data_clear)
    data = compat.ensure_animation_data(armature)
    slot = compat.slot_for(action, armature) if action else None
    if data.action != action or animation.audible_strips(armature):
        poses.release(armature)
    undo.enter_context(changed(data, "use_tweak_mode", False))
    if data.action != action or compat.slot_of(data) != slot:
        undo.enter_context(compat.assigned(armature, action, slot))
    undo.enter_context(changed(data, "use_nla", False))
    undo.enter_context(changed(data, "action_blend_type", "REPLACE"))
    undo.enter_context(changed(data, "action_influence", 1.0))
    undo.enter_context(changed(data, "action_extrapolation", "HOLD"))
    for track in data.nla_tracks:
        undo.enter_context(changed(track, "is_solo", False))
