"""The rest of a clip: what it does to shape keys, to props and to the objects above the armature."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import bpy

from ..scene import animation, compat, poses
from ..scene.animation import Playing
from ..scene.modes import changed

_UNNAMED_TRACKS = ("NlaTrack", "[Action Stash]")  # how the names that Blender gives begin


@contextmanager
def accompanying(
    armature: bpy.types.Object, action: bpy.types.Action, things: list[bpy.types.Object]
) -> Iterator[None]:
    """Each of `things` and its shape keys plays its share of the action, if it has one, and else what it plays now."""
    with ExitStack() as undo:
        for owner in dict.fromkeys([*things, *_shape_keys(things)]):
            data = compat.animation_data_of(owner)
            if data and not data.use_tweak_mode and (share := _share_of(owner, armature, action)):
                undo.enter_context(_playing(owner, share))
        yield


def shape_clips(
    armature: bpy.types.Object, actions: list[bpy.types.Action], things: list[bpy.types.Object]
) -> list[bpy.types.Action]:
    """The actions of their shape keys, such as a blink, that go with none of the armature's."""
    clips = []
    for key in _shape_keys(things):
        shares = (_share_of(key, armature, action) for action in actions if key.animation_data)
        accompanists = {share.action for share in shares if share}
        clips += [use.action for use in animation.uses_of(key) if use.action not in accompanists]
    return [action for action in dict.fromkeys(clips) if is_shape_clip(action)]


def is_shape_clip(action: bpy.types.Action) -> bool:
    return all(curve.data_path.startswith("key_blocks") for curve in compat.all_curves(action))


def track_names(armature: bpy.types.Object, action: bpy.types.Action) -> list[str]:
    """The NLA tracks that hold this action and nothing else."""
    tracks = armature.animation_data.nla_tracks if armature.animation_data else ()
    return [track.name for track in tracks if [strip.action for strip in track.strips] == [action]]


def _shape_keys(things: list[bpy.types.Object]) -> list[bpy.types.Key]:
    keys = (getattr(thing.data, "shape_keys", None) for thing in things)
    return [key for key in keys if key]


def _share_of(owner: bpy.types.ID, armature: bpy.types.Object, action: bpy.types.Action) -> Playing | None:
    """A slot of the action; or, as importers arrange it, a track of the same name or an action of the same take."""
    data = compat.present(compat.animation_data_of(owner))
    names = [name for name in track_names(armature, action) if not name.startswith(_UNNAMED_TRACKS)]
    for track in data.nla_tracks:
        for strip in track.strips:
            if strip.action and (strip.action == action or track.name in names):
                return Playing(strip.action, compat.slot_of(strip))
    if data.action == action:
        return None
    for slot in compat.slots_in(action):
        if slot.target_id_type == owner.id_type and slot.name_display == owner.name:
            return Playing(action, slot)
    _, bar, take = action.name.partition("|")
    namesake = bpy.data.actions.get(f"{owner.name}|{take}") if bar else None
    if namesake is None:
        return None
    slots = compat.slots_in(namesake)
    return Playing(namesake, slots[0] if slots else None)


@contextmanager
def _playing(owner: bpy.types.ID, share: Playing) -> Iterator[None]:
    before = poses.Snapshot([owner])
    with ExitStack() as undo:
        undo.callback(before.restore)
        for block in getattr(owner, "key_blocks", ()):
            undo.callback(setattr, block, "value", block.value)
        undo.enter_context(compat.assigned(owner, share.action, share.slot))
        undo.enter_context(changed(compat.ensure_animation_data(owner), "use_nla", False))
        yield
