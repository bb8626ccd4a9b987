"""Whatever would override a bake: planned for where that loses nothing, and else named with its remedy."""

from collections.abc import Iterator

import bpy
import numpy as np

from ...core.algebra import rotations
from ...core.algebra.vectors import Array, norm
from ...core.errors import listed
from ...core.motion.motion import Motion
from ..rigs import limits, mechanism
from ..rigs.rig import Rig
from ..scene import animation, arrays, lookup, poses, sampling
from ..scene.curves import Channel, bone_channel

_LOOKS = 12  # frames, spread over a clip, at which it is compared with what was planned
_MOST_TURN = np.radians(0.5)
_MOST_SHIFT = 1e-3  # of the body's size
_MOST_SCALE = 2e-3
_AT_REST = 1e-5  # the most that a key may differ from rest by rounding


def covering_strips(armature: bpy.types.Object, channels: list[Channel]) -> list[Channel]:
    """Channels held at rest, for those that the bake leaves unkeyed and an NLA strip would show through."""
    curves = list(animation.strip_curves(armature))
    by_path = poses.channels_by_path(armature) if curves else {}
    keyed = {channel.path for channel in channels}
    covers: dict[str, Channel] = {}
    for curve in curves:
        if curve.data_path in keyed or curve.data_path in covers or curve.data_path not in by_path:
            continue
        name, field = by_path[curve.data_path]
        bone = armature.pose.bones[name]
        rest = poses.REST[field]
        if field in poses.fields_in_use(bone) and _leaves(curve, rest[curve.array_index]):
            covers[curve.data_path] = bone_channel(bone, field, np.tile(rest, (len(channels[0].values), 1)))
    return list(covers.values())


def clear_posed(rig: Rig, channels: list[Channel]) -> Iterator[str]:
    """Put to rest the unkeyed channels that the body depends on. The rest of the animator's pose stays."""
    armature = rig.armature
    keyed = {channel.path for channel in channels}
    driven = set(mechanism.driven_channels(armature).values())
    behind = mechanism.bones_behind(armature, _planned_bones(rig))
    cleared = []
    for bone in (bone for bone in armature.pose.bones if bone.name in behind):
        for field in poses.fields_in_use(bone):
            is_at_rest = tuple(getattr(bone, field)) == poses.REST[field]
            if is_at_rest or bone.path_from_id(field) in keyed or (bone.name, field) in driven:
                continue
            if poses.is_posed(bone, field):
                cleared.append(f"the {field.partition('_')[0]} of {bone.name!r}")
            setattr(bone, field, poses.REST[field])
    if cleared:
        yield f"The clip needs {listed(cleared)} at rest, so that was cleared. To keep it, apply it as the rest pose"


def warnings(rig: Rig, motion: Motion, first_frame: int) -> Iterator[str]:
    """For the bake that the armature is now playing."""
    yield from _overridden_bones(rig, motion, first_frame)
    # Moving the object is how a clip in place is meant to be used.
    if not motion.is_in_place and _object_moves(rig, first_frame + motion.all_frames):
        yield (
            f"{_mover_of(rig.armature)} moves the armature object, which slides its feet. "
            "Keep the object still, or bake with 'in_place'"
        )


def _leaves(curve: bpy.types.FCurve, rest: float) -> bool:
    values = arrays.vectors(curve.keyframe_points, "co", 2)[:, 1]
    return bool(animation.shaping_modifiers(curve)) or not np.allclose(values, rest, atol=_AT_REST)


def _planned_bones(rig: Rig) -> list[str]:
    names = rig.bones.skeleton.names
    return [*(names[bone] for bone in sorted(rig.body.moving)), *rig.roles.followers, *rig.roles.riders]


def _suspects(rig: Rig) -> dict[str, list[str]]:
    """For each bone, the drivers and constraints on it that the bake did not plan for."""
    armature = rig.armature
    followers = set(rig.roles.followers)
    # A control rig's own mechanism is solved through.
    names = set(rig.roles.controls or mechanism.bones_behind(armature, _planned_bones(rig)))
    suspects: dict[str, list[str]] = {}
    for channel in dict.fromkeys(mechanism.driven_channels(armature).values()):
        if channel.bone in names:
            suspects.setdefault(channel.bone, []).append(f"the driver on its {channel.field.partition('_')[0]}")
    for bone in (bone for bone in armature.pose.bones if bone.name in names):
        for constraint in bone.constraints:
            is_planned = followers & set(mechanism.targets_of(constraint, armature)) and bone.name not in followers
            is_planned = is_planned or (limits.is_plain_limit(constraint) and not rig.roles.controls)
            if not constraint.mute and not is_planned:
                suspects.setdefault(bone.name, []).append(f"its constraint {constraint.name!r}")
    return suspects


def _overridden_bones(rig: Rig, motion: Motion, first_frame: int) -> Iterator[str]:
    suspects = _suspects(rig)
    if not suspects:
        return
    samples = _spread(len(motion.frames))
    matrices = sampling.evaluated(rig.armature, None, first_frame + motion.frames[samples])[0]
    seen = rig.bones.turns_and_heads(matrices)
    planned = rig.to_armature(motion.pose.rotations[samples], motion.pose.heads[samples])
    bones = [rig.bones.skeleton.index(name) for name in suspects]
    if rig.roles.controls:
        seen_turns, seen_places = (values[:, bones] for values in seen)
        planned_turns, planned_places = (values[:, bones] for values in planned)
    else:
        # Each against its parent, so that one fault is not blamed on everything below it.
        seen_turns, seen_places = rig.bones.channels(*seen, bones)
        planned_turns, planned_places = rig.bones.channels(*planned, bones)
    turned = rotations.angle_between(seen_turns, planned_turns).max(0) > _MOST_TURN
    shifted = norm(seen_places - planned_places).max(0) * rig.scale > _MOST_SHIFT * rig.body.size
    scaled = np.abs(norm(matrices[..., :3, 1][:, bones]) - 1).max(0) > _MOST_SCALE
    for name, is_off in zip(suspects, turned | shifted | scaled, strict=True):
        if is_off:
            yield f"Bone {name!r} is overridden by {' or '.join(suspects[name])}. Mute or remove that to see the bake"


def _object_moves(rig: Rig, frames: Array) -> bool:
    armature = rig.armature
    if not lookup.may_move(armature):
        return False
    size = rig.body.size
    moves = rig.world_to_body @ sampling.places_of(armature, frames[_spread(len(frames))])
    still = rig.world_to_body @ np.array(armature.matrix_world)
    difference = (moves - still)[:, :3] / [rig.scale, rig.scale, rig.scale, size]
    return bool(np.abs(difference).max() > _MOST_SHIFT)


def _mover_of(armature: bpy.types.Object) -> str:
    for strip in animation.audible_strips(armature):
        if any(not curve.data_path.startswith("pose.") for curve in animation.curves_of_strip(strip)):
            return f"NLA strip {strip.name!r}"
    if constraint := next(filter(limits.is_active, armature.constraints), None):
        return f"Constraint {constraint.name!r}"
    if any(not curve.data_path.startswith("pose.") for curve in animation.drivers_of(armature)):
        return "A driver"
    return f"Its parent {armature.parent.name!r}" if armature.parent else "Physics"


def _spread(count: int) -> Array:
    return np.unique(np.linspace(0, count - 1, _LOOKS).round().astype(int))
