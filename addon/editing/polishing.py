"""Making a baked clip easier to edit: fewer keys, and NLA tracks."""

from collections import defaultdict
from dataclasses import asdict, dataclass

import bpy
import numpy as np

from ...core.algebra.vectors import Array, norm
from ...core.analysis.reduction import keys_to_keep, slopes_of
from ...core.analysis.settings import AnalysisSettings
from ...core.errors import GaitwrightError
from ...core.settings import Values
from ..clips import analysis, takes
from ..rigs.detection import rig_of
from ..rigs.rig import Rig
from ..scene import compat, overrides, ownership, poses, records, sampling
from ..scene.clip_record import ClipRecord
from ..scene.curves import is_altered
from .copies import play_copy

# Blender's numbers for a handle type and a key type.
_ALIGNED = 3
_EXTREME = 1

# Set by trial.
_FIRST_SHARE = 0.6  # of the feet's tolerance, which each bone may use
_TIGHTENING = 0.8  # of that share, at the least, in each round
_ROUNDS = 6
_SHORTEST_LEVER = 0.25  # hip heights
_STILL = 1e-7  # in a curve's own units
_SAME_FRAME = 1e-4  # frames


@dataclass(frozen=True)
class Reduction:
    action: str
    keys_before: int
    keys_after: int
    error: float  # how far a foot moved, in percent of hip height

    def as_table(self) -> Values:
        return asdict(self)


@dataclass(frozen=True, eq=False)
class _Reducible:
    """One bone's location or rotation."""

    curves: list[bpy.types.FCurve]
    values: Array  # (frames, curves), before any key was removed
    needed: Array  # flags for the frames that must keep their keys
    leverage: float  # how many metres a change of 1 may move something


def reduce_keys(armature: bpy.types.Object, action: bpy.types.Action, percent: float) -> Reduction:
    """An untouched bake is reduced in place; anything else is copied first. Muted and modified curves stay whole."""
    rig = rig_of(armature)
    frames = sampling.key_frames(action, armature)
    if len(frames) < 3:
        raise GaitwrightError(f"{action.name!r} has too few keys to reduce")
    contacts = _contacts_of(armature, action)
    if not _is_untouched_bake(armature, action):
        action, _ = play_copy(armature, action, f"{action.name} reduced")

    before = _count_keys(armature, action)
    channels = _reducibles(rig, action, frames, contacts)
    tips = _tips(rig, action, frames)
    limit = percent / 100 * rig.body.hip_height
    share = _FIRST_SHARE
    for _round in range(_ROUNDS):
        # Errors along a leg may add up or cancel, so each bone's share is tightened until the feet agree.
        for channel in channels:
            _refit(channel, frames, share * limit / channel.leverage)
        error = norm(_tips(rig, action, frames) - tips).max()
        if error <= limit:
            break
        share *= min(_TIGHTENING * limit / error, _TIGHTENING)
    return Reduction(action.name, before, _count_keys(armature, action), float(error / rig.body.hip_height * 100))


def push_to_nla(armature: bpy.types.Object, action: bpy.types.Action) -> bpy.types.NlaTrack:
    """Returns the new track."""
    data = armature.animation_data or armature.animation_data_create()
    if data.use_tweak_mode:
        raise GaitwrightError(f"{armature.name!r} is in NLA tweak mode. Press Tab in the NLA editor to leave it")
    overrides.make_editable(armature)
    slot = compat.slot_for(action, armature)
    track = data.nla_tracks.new()
    track.name = action.name
    strip = track.strips.new(action.name, int(action.frame_range[0]), action)
    strip.name = action.name
    strip.frame_start_ui = strip.action_frame_start  # which may lie between frames
    compat.set_slot(strip, slot)
    if data.action == action:
        strip.blend_type = data.action_blend_type
        strip.extrapolation = data.action_extrapolation
        if data.action_influence < 1:
            strip.influence = data.action_influence
            strip.use_animated_influence = True
        compat.assign(armature, None)
    return track


def _is_untouched_bake(armature: bpy.types.Object, action: bpy.types.Action) -> bool:
    """And this creature's alone."""
    if action.library or not records.has(action, ClipRecord.KIND) or takes.was_edited(action):
        return False
    return action in ownership.holdings_of(armature).own and not ownership.sharer_of(action, armature)


def _count_keys(armature: bpy.types.Object, action: bpy.types.Action) -> int:
    return sum(len(curve.keyframe_points) for curve in compat.curves_of(action, armature))


def _contacts_of(armature: bpy.types.Object, action: bpy.types.Action) -> list[Array]:
    record = ClipRecord.peek(action)
    if record is not None and record.contacts:
        return [np.reshape(spans, (-1, 2)) for spans in record.contacts.values()]
    _, found = analysis.studied(armature, action, None, AnalysisSettings())
    return found.clip_contacts


def _tips(rig: Rig, action: bpy.types.Action, frames: Array) -> Array:
    return rig.pose_from(*sampling.evaluated(rig.armature, action, frames)).contact_points(rig.body)


def _reducibles(rig: Rig, action: bpy.types.Action, frames: Array, contacts: list[Array]) -> list[_Reducible]:
    by_path = defaultdict(list)
    for curve in compat.curves_of(action, rig.armature):
        if not is_altered(curve) and len(curve.keyframe_points) > 2:
            by_path[curve.data_path].append(curve)
    channels = []
    for index, bone in enumerate(rig.armature.pose.bones):
        needed = _contact_frames(rig, index, contacts, frames)
        radians_per_unit = 2 if bone.rotation_mode == "QUATERNION" else 1
        leverages = {"location": rig.scale, poses.rotation_path(bone): _lever(rig, index) * radians_per_unit}
        for field, leverage in leverages.items():
            if curves := by_path.get(bone.path_from_id(field)):
                values = np.stack([sampling.curve_values(curve, frames, 0.0) for curve in curves], axis=1)
                channels.append(_Reducible(curves, values, needed, leverage))
    return channels


def _contact_frames(rig: Rig, bone: int, contacts: list[Array], frames: Array) -> Array:
    """Flags: the first and last key of each stance of the feet that this bone moves."""
    body = rig.body
    skeleton = rig.bones.skeleton
    needed = np.zeros(len(frames), dtype=bool)
    leader = body.skeleton.parents[bone] if skeleton.names[bone] in rig.roles.followers else bone
    for leg, spans in zip(body.legs, contacts, strict=True):
        if bone in skeleton.lineage(leg.bones[-1]) or leader in body.skeleton.lineage(leg.bones[-1]):
            firsts = np.searchsorted(frames, spans[:, 0] - _SAME_FRAME)
            lasts = np.searchsorted(frames, spans[:, 1] + _SAME_FRAME) - 1
            inside = (spans >= frames[0] - _SAME_FRAME) & (spans <= frames[-1] + _SAME_FRAME)
            edges = np.column_stack([firsts, lasts])[inside]
            needed[edges.clip(0, len(frames) - 1)] = True
    return needed


def _lever(rig: Rig, bone: int) -> float:
    """How far from the bone's head is the furthest thing that it carries, in metres."""
    skeleton = rig.body.skeleton
    carried = [other for other in rig.body.moving if bone in skeleton.lineage(other)]
    furthest = float(norm(skeleton.tails[[bone, *carried]] - skeleton.heads[bone]).max())
    return max(furthest, _SHORTEST_LEVER * rig.body.hip_height)


def _refit(channel: _Reducible, frames: Array, tolerance: float) -> None:
    is_cyclic = any(modifier.type == "CYCLES" for modifier in channel.curves[0].modifiers)
    slopes = slopes_of(frames, channel.values, is_cyclic)
    for curve, value, slope in zip(channel.curves, channel.values.T, slopes.T, strict=True):
        exact = channel.needed & (np.ptp(value) > _STILL)
        kept = keys_to_keep(frames, value[:, None], slope[:, None], exact, tolerance)
        _set_keys(curve, frames[kept], value[kept], slope[kept], exact[kept])


def _set_keys(curve: bpy.types.FCurve, frames: Array, values: Array, slopes: Array, marked: Array) -> None:
    points = np.column_stack([frames, values])
    directions = np.column_stack([np.ones(len(frames)), slopes])
    thirds = np.diff(frames) / 3
    left = points - directions * np.append(thirds[-1], thirds)[:, None]
    right = points + directions * np.append(thirds, thirds[0])[:, None]
    keys = curve.keyframe_points
    keys.clear()
    keys.add(len(points))
    for name in ("handle_left_type", "handle_right_type"):
        keys.foreach_set(name, [_ALIGNED] * len(points))
    keys.foreach_set("type", np.where(marked, _EXTREME, 0).tolist())
    for name, places in (("co", points), ("handle_left", left), ("handle_right", right)):
        keys.foreach_set(name, places.astype(np.float32).ravel())
    curve.update()
