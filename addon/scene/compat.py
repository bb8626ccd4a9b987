"""The differences between Blender versions, and between Blender and its type stubs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar, cast

import bpy

_SLOTTED = bpy.app.version >= (4, 4, 0)
_Target = TypeVar("_Target")


def present(pointer: _Target | None) -> _Target:
    """For one that is always set, such as the context's scene. The stubs say that every pointer may be None."""
    assert pointer is not None
    return pointer


def animation_data_of(block: bpy.types.ID) -> bpy.types.AnimData | None:
    """None also for a kind of data-block that cannot be animated."""
    return getattr(block, "animation_data", None)


def ensure_animation_data(block: bpy.types.ID) -> bpy.types.AnimData:
    return animation_data_of(block) or present(block.animation_data_create())


def frame_range(action: bpy.types.Action) -> tuple[float, float]:
    span = action.frame_range
    return span[0], span[1]


def curves_of(action: bpy.types.Action, owner: bpy.types.ID) -> Sequence[bpy.types.FCurve]:
    """The F-curves of `action` that animate, or would animate, `owner`."""
    return curves_in(action, slot_for(action, owner))


def curves_in(action: bpy.types.Action, slot: "bpy.types.ActionSlot | None") -> Sequence[bpy.types.FCurve]:
    if not _SLOTTED:
        return _as_sequence(action.fcurves)
    if slot is None:
        return ()
    bags = (strip.channelbag(slot) for strip in _strips_of(action))
    return next((_as_sequence(bag.fcurves) for bag in bags if bag), ())


def all_curves(action: bpy.types.Action) -> Iterator[bpy.types.FCurve]:
    if not _SLOTTED:
        yield from action.fcurves
        return
    for strip in _strips_of(action):
        for bag in strip.channelbags:
            yield from bag.fcurves


class CurveWriter:
    """Makes grouped F-curves for `owner` in an action."""

    def __init__(self, action: bpy.types.Action, owner: bpy.types.ID) -> None:
        self._holder: bpy.types.Action | bpy.types.ActionChannelbag = action
        if _SLOTTED:
            slot = slot_for(action, owner) or action.slots.new("OBJECT", owner.name)
            layer = action.layers[0] if action.layers else action.layers.new("Layer")
            if not layer.strips:
                layer.strips.new(type="KEYFRAME")
            self._holder = present(next(_strips_of(action)).channelbag(slot, ensure=True))
        self.curves = self._holder.fcurves

    def new(self, path: str, index: int, group: str) -> bpy.types.FCurve:
        curve = self.curves.new(path, index=index)
        curve.group = self._holder.groups.get(group) or self._holder.groups.new(group)
        return curve


def assign(owner: bpy.types.ID, action: bpy.types.Action | None, slot: "bpy.types.ActionSlot | None" = None) -> None:
    if slot is None and action is not None:
        slot = slot_for(action, owner)
    data = ensure_animation_data(owner)
    data.action = action
    set_slot(data, slot)


@contextmanager
def assigned(
    owner: bpy.types.ID, action: bpy.types.Action | None, slot: "bpy.types.ActionSlot | None"
) -> Iterator[None]:
    """Another action for a while."""
    data = present(animation_data_of(owner))
    old_action = data.action
    old_slot = slot_of(data)
    last_slot = data.last_slot_identifier if _SLOTTED else ""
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
    return None if slot is None else copy.slots[slot.identifier]


def slots_in(action: bpy.types.Action) -> "list[bpy.types.ActionSlot]":
    return list(action.slots) if _SLOTTED else []


def slot_names(action: bpy.types.Action) -> set[str]:
    """Blender names a slot after the object that it was first keyed on."""
    return {slot.name_display for slot in slots_in(action)}


def slot_for(action: bpy.types.Action, owner: bpy.types.ID) -> "bpy.types.ActionSlot | None":
    """The one that `owner` plays, or else the one that suits it best."""
    if not _SLOTTED:
        return None
    if data := animation_data_of(owner):
        users: list[bpy.types.AnimData | bpy.types.NlaStrip] = [
            data,
            *(strip for track in data.nla_tracks for strip in track.strips),
        ]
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


def _strips_of(action: bpy.types.Action) -> "Iterator[bpy.types.ActionKeyframeStrip]":
    """Blender has no other kind."""
    return (cast("bpy.types.ActionKeyframeStrip", strip) for layer in action.layers for strip in layer.strips)


def _as_sequence(curves: "bpy.types.bpy_prop_collection[bpy.types.FCurve]") -> Sequence[bpy.types.FCurve]:
    return cast("Sequence[bpy.types.FCurve]", curves)


def _resolves(owner: bpy.types.ID, path: str) -> bool:
    try:
        owner.path_resolve(path)
    except ValueError:
        return False
    return True
