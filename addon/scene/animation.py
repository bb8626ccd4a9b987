"""What plays on a data-block: its action, its NLA strips and its drivers."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import bpy

from . import compat


@dataclass(frozen=True)
class Playing:
    """An action as one data-block uses it."""

    action: bpy.types.Action
    slot: "bpy.types.ActionSlot | None"  # None before Blender 4.4


def current_action(block: bpy.types.ID) -> bpy.types.Action | None:
    data = compat.animation_data_of(block)
    return data.action if data else None


def strips_of(block: bpy.types.ID) -> list[bpy.types.NlaStrip]:
    """Every strip that holds an action, muted or not."""
    data = compat.animation_data_of(block)
    tracks = data.nla_tracks if data else ()
    return [strip for track in tracks for strip in _with_actions(track.strips, muted_too=True)]


def audible_strips(block: bpy.types.ID) -> list[bpy.types.NlaStrip]:
    data = compat.animation_data_of(block)
    if data is None or not data.use_nla:
        return []
    solo = [track for track in data.nla_tracks if track.is_solo]
    tracks = solo or [track for track in data.nla_tracks if not track.mute]
    return [strip for track in tracks for strip in _with_actions(track.strips, muted_too=False)]


def uses_of(block: bpy.types.ID) -> list[Playing]:
    """Its current action, and those of all its strips."""
    return _current(block) + [_use_in(strip) for strip in strips_of(block)]


def strip_curves(block: bpy.types.ID) -> Iterator[bpy.types.FCurve]:
    """The curves that its NLA plays."""
    for strip in audible_strips(block):
        yield from curves_of_strip(strip)


def curves_of_strip(strip: bpy.types.NlaStrip) -> Iterator[bpy.types.FCurve]:
    return _audible_curves(_use_in(strip))


def playing_curves(block: bpy.types.ID) -> Iterator[bpy.types.FCurve]:
    """The curves that a change of frame applies."""
    for use in _current(block):
        yield from _audible_curves(use)
    yield from strip_curves(block)


def drivers_of(block: bpy.types.ID) -> list[bpy.types.FCurve]:
    data = compat.animation_data_of(block)
    return [curve for curve in data.drivers if not curve.mute] if data else []


def is_audible(curve: bpy.types.FCurve) -> bool:
    return not (curve.mute or (curve.group and curve.group.mute) or curve.is_empty)


def shaping_modifiers(curve: bpy.types.FCurve) -> list[bpy.types.FModifier]:
    """Those that change the curve between its keys, as Noise does and Cycles does not."""
    return [modifier for modifier in curve.modifiers if modifier.type != "CYCLES" and not modifier.mute]


def is_blended(block: bpy.types.ID) -> bool:
    """Whether its current action is mixed with what lies under it, instead of replacing that."""
    data = compat.animation_data_of(block)
    return bool(data and data.action and (data.action_blend_type != "REPLACE" or data.action_influence < 1))


def plays_on_top(block: bpy.types.ID) -> bool:
    """Whether its current action plays in full, at its own frames, over any strips."""
    data = compat.animation_data_of(block)
    if data is None:
        return True
    return not (is_blended(block) or data.use_tweak_mode or any(track.is_solo for track in data.nla_tracks))


def last_keyed_frame(block: bpy.types.ID) -> float | None:
    ends = [use.action.frame_range[1] for use in _current(block)]
    ends += [strip.frame_end for strip in audible_strips(block)]
    return max(ends, default=None)


def _use_in(strip: bpy.types.NlaStrip) -> Playing:
    return Playing(compat.present(strip.action), compat.slot_of(strip))


def _audible_curves(use: Playing) -> Iterator[bpy.types.FCurve]:
    return (curve for curve in compat.curves_in(use.action, use.slot) if is_audible(curve))


def _current(block: bpy.types.ID) -> list[Playing]:
    data = compat.animation_data_of(block)
    return [Playing(data.action, compat.slot_of(data))] if data and data.action else []


def _with_actions(strips: Iterable[bpy.types.NlaStrip], muted_too: bool) -> Iterator[bpy.types.NlaStrip]:
    for strip in strips:
        if strip.mute and not muted_too:
            continue
        if strip.type == "META":
            yield from _with_actions(strip.strips, muted_too)
        elif strip.action:
            yield strip
