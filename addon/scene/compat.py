"""The differences between Blender versions."""

from collections.abc import Iterator
from typing import Any

import bpy

_SLOTTED = bpy.app.version >= (4, 4, 0)


def curves_of(action: Any, owner: Any) -> Any:
    """The F-curves of `action` that animate, or would animate, `owner`."""
    if not _SLOTTED:
        return action.fcurves
    slot = _slot_for(action, owner)
    bags = (strip.channelbag(slot) for layer in action.layers for strip in layer.strips if slot)
    return next((bag.fcurves for bag in bags if bag), ())


def all_curves(action: Any) -> Iterator[Any]:
    if not _SLOTTED:
        yield from action.fcurves
        return
    for layer in action.layers:
        for strip in layer.strips:
            for bag in strip.channelbags:
                yield from bag.fcurves


class CurveWriter:
    """Makes grouped F-curves for `owner` in an action."""

    def __init__(self, action: Any, owner: Any) -> None:
        self._holder = action
        if _SLOTTED:
            slot = _slot_for(action, owner) or action.slots.new("OBJECT", owner.name)
            layer = action.layers[0] if action.layers else action.layers.new("Layer")
            strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
            self._holder = strip.channelbag(slot, ensure=True)
        self.curves = self._holder.fcurves

    def new(self, path: str, index: int, group: str) -> Any:
        curve, groups = self.curves.new(path, index=index), self._holder.groups
        curve.group = groups.get(group) or groups.new(group)
        return curve


def assign(owner: Any, action: Any, slot: Any = None) -> None:
    data = owner.animation_data or owner.animation_data_create()
    data.action = action
    if _SLOTTED and action is not None:
        data.action_slot = slot or _slot_for(action, owner)


def slot_in_use(owner: Any) -> Any:
    return getattr(owner.animation_data, "action_slot", None)


def is_selected(pose_bone: Any) -> bool:
    return bool(pose_bone.select if hasattr(pose_bone, "select") else pose_bone.bone.select)


def hide(pose_bone: Any) -> None:
    pose_bone.bone.hide = True
    if hasattr(pose_bone, "hide"):
        pose_bone.hide = True


def _slot_for(action: Any, owner: Any) -> Any:
    data = owner.animation_data
    if data and data.action == action and data.action_slot:
        return data.action_slot

    def fit(slot: Any) -> tuple[int, bool]:
        bags = [strip.channelbag(slot) for layer in action.layers for strip in layer.strips]
        paths = (curve.data_path for bag in bags if bag for curve in bag.fcurves)
        return sum(_resolves(owner, path) for path in paths), slot.name_display == owner.name

    slots = [slot for slot in action.slots if slot.target_id_type in ("OBJECT", "UNSPECIFIED")]
    return slots[0] if len(slots) == 1 else max(slots, key=fit, default=None)


def _resolves(owner: Any, path: str) -> bool:
    try:
        owner.path_resolve(path)
    except ValueError:
        return False
    return True
