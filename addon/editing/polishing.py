"""Making a baked clip easier to edit: fewer keys, and NLA tracks."""

from collections import defaultdict
from typing import Any

import bpy
import numpy as np

from ...core.algebra.vectors import Array, norm
from ...core.analysis.reduction import keys_to_keep, slopes_of
from ...core.analysis.strides import ANALYZE
from ...core.errors import GaitwrightError
from ...core.settings import Values, read_all
from ..clips import analysis, takes
from ..rigs.detection import rig_of
from ..rigs.rig import Rig
from ..scene import compat, overrides, ownership, poses, records, sampling
from ..scene.curves import is_altered
from .copies import play_copy

_ALIGNED, _EXTREME = 3, 1  # Blender's numbers for a handle type and a key type


def reduce_keys(armature: Any, action: Any, percent: float) -> Values:
    """An untouched bake is reduced in place; anything else is copied first. Muted and modified curves stay whole."""
    rig, frames = rig_of(armature), sampling.key_frames(action, armature)
    if len(frames) < 3:
        raise GaitwrightError(f"{action.name!r} has too few keys to reduce")
    contacts = [np.reshape(spans, (-1, 2)) for spans in records.peek(action, "clip").get("contacts", {}).values()]
    contacts = contacts or analysis.studied(armature, action, None, read_all(ANALYZE, {}))[1].clip_contacts
    if not _is_untouched_bake(armature, action):
        action = play_copy(armature, action, f"{action.name} reduced")[0]

    channels = defaultdict(list)
    for curve in compat.curves_of(action, armature):
        if not is_altered(curve) and len(curve.keyframe_points) > 2:
            channels[curve.data_path].append(curve)
    before = _count_keys(armature, action)
    samples = {
        path: np.stack([sampling.curve_values(curve, frames, 0.0) for curve in curves], 1)
        for path, curves in channels.items()
    }
    tips = rig.pose_from(*sampling.evaluated(armature, action, frames)).contact_points(rig.body)
    limit, share = percent / 100 * rig.body.hip_height, 0.6
    for _ in range(6):
        # Errors along a leg may add up or cancel, so each bone's share is tightened until the feet agree.
        for index, bone in enumerate(armature.pose.bones):
            needed, lever = _contact_frames(rig, index, contacts, frames), _lever(rig, index)
            for field, scale in (
                ("location", rig.scale),
                (poses.rotation_path(bone), lever * (2 if bone.rotation_mode == "QUATERNION" else 1)),
            ):
                if bone.path_from_id(field) in channels:
                    _refit(
                        channels[bone.path_from_id(field)],
                        frames,
                        samples[bone.path_from_id(field)],
                        needed,
                        share * limit / scale,
                    )
        error = norm(rig.pose_from(*sampling.evaluated(armature, action, frames)).contact_points(rig.body) - tips).max()
        if error <= limit:
            break
        share *= min(0.8 * limit / error, 0.8)
    return {
        "action": action.name,
        "keys_before": before,
        "keys_after": _count_keys(armature, action),
        "error": float(error / rig.body.hip_height * 100),
    }


def push_to_nla(armature: Any, action: Any) -> Any:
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
    if action.library or not records.has(action, "clip") or takes.was_edited(action):
        return False
    return action in ownership.holdings_of(armature).own and not ownership.sharer_of(action, armature)


def _count_keys(armature: bpy.types.Object, action: bpy.types.Action) -> int:
    return sum(len(curve.keyframe_points) for curve in compat.curves_of(action, armature))


def _contact_frames(rig: Rig, bone: int, contacts: list[Array], frames: Array) -> Array:
    """Flags: the first and last key of each stance of the feet that this bone moves."""
    needed, body, skeleton = np.zeros(len(frames), dtype=bool), rig.body, rig.bones.skeleton
    leader = body.skeleton.parents[bone] if skeleton.names[bone] in rig.roles.followers else bone
    for leg, spans in zip(body.legs, contacts, strict=True):
        if bone in skeleton.lineage(leg.bones[-1]) or leader in body.skeleton.lineage(leg.bones[-1]):
            edges = np.concatenate(
                [np.searchsorted(frames, spans[:, 0] - 1e-4), np.searchsorted(frames, spans[:, 1] + 1e-4) - 1]
            )
            needed[
                edges[(spans.T.ravel() >= frames[0] - 1e-4) & (spans.T.ravel() <= frames[-1] + 1e-4)].clip(
                    0, len(frames) - 1
                )
            ] = True
    return needed


def _lever(rig: Rig, bone: int) -> float:
    """How far from the bone's head is the furthest thing that it carries, in metres."""
    skeleton = rig.body.skeleton
    carried = [other for other in rig.body.moving if bone in skeleton.lineage(other)]
    return max(float(norm(skeleton.tails[[bone, *carried]] - skeleton.heads[bone]).max()), 0.25 * rig.body.hip_height)


def _refit(curves: list[Any], frames: Array, values: Array, needed: Array, tolerance: float) -> None:
    slopes = slopes_of(frames, values, cyclic=any(modifier.type == "CYCLES" for modifier in curves[0].modifiers))
    for curve, value, slope in zip(curves, values.T, slopes.T, strict=True):
        exact = needed & (np.ptp(value) > 1e-7)
        kept = keys_to_keep(frames, value[:, None], slope[:, None], exact, tolerance)
        gaps, keys = np.diff(frames[kept]) / 3, curve.keyframe_points
        points = np.column_stack([frames, value])[kept]
        directions = np.column_stack([np.ones(len(frames)), slope])[kept]
        keys.clear()
        keys.add(len(points))
        for name in ("handle_left_type", "handle_right_type"):
            keys.foreach_set(name, [_ALIGNED] * len(points))
        keys.foreach_set("type", (exact[kept] * _EXTREME).tolist())
        for name, reach in (
            ("co", 0 * frames[kept]),
            ("handle_left", -np.append(gaps[-1], gaps)),
            ("handle_right", np.append(gaps, gaps[0])),
        ):
            keys.foreach_set(name, (points + directions * reach[:, None]).astype(np.float32).ravel())
        curve.update()
