"""Which actions are a creature's own."""

from typing import Any

import bpy

from ...core.errors import GaitwrightError
from . import compat


def actions_of(armature: Any) -> list[Any]:
    """Every action that turns one of its bones, the assigned one first."""
    paths = {bone.path_from_id() for bone in armature.pose.bones}
    own = [
        action
        for action in bpy.data.actions
        if any(c.data_path.rpartition(".")[0] in paths for c in compat.all_curves(action))
    ]
    return sorted(own, key=lambda action: not (armature.animation_data and armature.animation_data.action == action))


def own_actions(armature: Any) -> list[Any]:
    """Its actions, less those that only another armature with the same bone names plays."""

    def played_by(thing: Any) -> set[Any]:
        data = thing.animation_data
        return {data.action, *(strip.action for track in data.nla_tracks for strip in track.strips)} if data else set()

    others = set().union(*(played_by(thing) for thing in bpy.data.objects if thing != armature))
    shared = sorted(action.name for action in others & played_by(armature) if action)
    if shared:
        raise GaitwrightError(f"Action {shared[0]!r} is also played by another object. Make it single-user first")
    return [action for action in actions_of(armature) if action not in others]
