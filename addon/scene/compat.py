"""The differences between Blender versions."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import bpy

_SLOTTED = bpy.app.version >= (4, 4, 0)


def curves_of(action: bpy.types.Action, owner: bpy.types.ID) -> Sequence[bpy.types.FCurve]:
    """The F-curves of `action` that animate, or would animate, `owner`."""
    return curves_in(action, slot_for(action, owner))


def curves_in(action: bpy.types.Action, slot: "bpy.types.ActionSlot | None") -> Sequence[bpy.types.FCurve]:
    if not _SLOTTED:
        return action.fcurves
    bags = (strip.channelbag(slot) for layer in action.layers for strip in layer.strips if slot)
    return next((bag.fcurves for bag in bags if bag), ())


def all_curves(action: bpy.types.Action) -> Iterator[bpy.types.FCurve]:
    if not _SLOTTED:
        yield from action.fcurves
        return
    for layer in action.layers:
        for strip in layer.strips:
            for bag in strip.channelbags:
                yield from bag.fcurves


class CurveWriter:
    """Makes grouped F-curves for `owner` in an action."""

    def __init__(self, action: bpy.types.Action, owner: bpy.types.ID) -> None:
        self._holder = action
        if _SLOTTED:
            slot = slot_for(action, owner) or action.slots.new("OBJECT", owner.name)
            layer = action.layers[0] if action.layers else action.layers.new("Layer")
            strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
            self._holder = strip.channelbag(slot, ensure=True)
        self.curves = self._holder.fcurves

    def new(self, path: str, index: int, group: str) -> bpy.types.FCurve:
        curve = self.curves.new(path, index=index)
        curve.group = self._holder.groups.get(group) or self._holder.groups.new(group)
        return curve


def assign(owner: bpy.types.ID, action: bpy.types.Action | None, slot: "bpy.types.ActionSlot | None" = None) -> None:
    slot = slot or (action and slot_for(action, owner))
    data = owner.animation_data or owner.animation_data_create()
    data.action = action
    set_slot(data, slot)


@contextmanager
def assigned(
    owner: bpy.types.ID, action: bpy.types.Action | None, slot: "bpy.types.ActionSlot | None"
) -> Iterator[None]:
    """Another action for a while."""
    data = owner.animation_data
    old_action = data.action
    old_slot = slot_of(data)
    last_slot = data.last_slot_identifier if _SLOTTED else None
    try:
        assign(owner, action, slot)
        yield
    finally:
        data.action = old_action
        if _SLOTTED:
            if old_action is not None:
                data.action_slot = old_slot
            data.last_slot_identifier = last_slot


def slot_of(user: bpy.types.AnimData | bpy.types.NlaStrip) -> "bpy.types.ActionSlot | None":
    return user.action_slot if _SLOTTED else None


def set_slot(user: bpy.types.AnimData | bpy.types.NlaStrip, slot: "bpy.types.ActionSlot | None") -> None:
    if slot is not None:
        user.action_slot = slot


def same_slot(slot: "bpy.types.ActionSlot | None", copy: bpy.types.Action) -> "bpy.types.ActionSlot | None":
    """Its counterpart in a copy of its action."""
    return slot and copy.slots[slot.identifier]


def slot_names(action: bpy.types.Action) -> set[str]:
    """Blender names a slot after the object that it was first keyed on."""
    return {slot.name_display for slot in action.slots} if _SLOTTED else set()


def slot_for(action: bpy.types.Action, owner: bpy.types.ID) -> "bpy.types.ActionSlot | None":
    """The one that `owner` plays, or else the one that suits it best."""
    if not _SLOTTED:
        return None
    if data := owner.animation_data:
        users = [data, *(strip for track in data.nla_tracks for strip in track.strips)]
        for user in users:
            if user.action == action and user.action_slot:
                return user.action_slot

    def fit(slot: bpy.types.ActionSlot) -> tuple[int, bool, bool]:
        resolved = sum(_resolves(owner, curve.data_path) for curve in curves_in(action, slot))
        return resolved, not slot.users(), slot.name_display == owner.name

    slots = [slot for slot in action.slots if slot.target_id_type in (owner.id_type, "UNSPECIFIED")]
    return slots[0] if len(slots) == 1 else max(slots, key=fit, default=None)


def is_selected(pose_bone: bpy.types.PoseBone) -> bool:
    return bool(pose_bone.select if hasattr(pose_bone, "select") else pose_bone.bone.select)


def hide(pose_bone: bpy.types.PoseBone) -> None:
    pose_bone.bone.hide = True
    if hasattr(pose_bone, "hide"):
        pose_bone.hide = True


def _resolves(owner: bpy.types.ID, path: str) -> bool:
    try:
        owner.path_resolve(path)
    except ValueError:
        return False
    return True
