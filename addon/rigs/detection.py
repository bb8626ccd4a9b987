"""Which bone is which: from the armature's record, or else found from its shape and skin."""

import contextlib
import zlib
from dataclasses import replace

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.vectors import Array, mirrored, unit
from ...core.body.roles import Roles
from ...core.detect.body import detect
from ...core.detect.corrections import given_up
from ...core.detect.stance import Posture
from ...core.detect.survey import Survey
from ...core.errors import GaitwrightError
from ..scene import arrays, poses, records, state
from . import control_rigs, rigify, standing
from .bones import Bones
from .recordings import recorded_standing
from .rig import Rig, object_scale, read_rig, transformed
from .surveying import survey_of

# Set by trial.
_MOVED_BY_IK = 1e-4  # of the skeleton's size
_FEET_OFF_GROUND = 0.15  # hip heights
_HIPS_OFF_MIRROR = 0.1  # of their distance from the midplane


def rig_of(armature: bpy.types.Object) -> Rig:
    """Changes nothing. A stored mapping is used for as long as it still fits the bones."""
    stored = records.load(armature, "body")
    roles = None if stored is None else Roles.from_table(stored)
    if roles is None or not _names_exist(armature, roles):
        return read_rig(armature, detected_roles(armature, None))
    if roles.rest is None and _stands_as_built(rig := read_rig(armature, roles)):
        return rig
    if roles.rest == _rest_checksum(armature):
        return read_rig(armature, _with_loose(armature, control_rigs.with_current_riders(armature, roles)))
    return read_rig(armature, detected_roles(armature, roles.corrections))


def _with_loose(armature: bpy.types.Object, roles: Roles) -> Roles:
    """For a mapping that was stored before loose chains were looked for."""
    if roles.loose is not None:
        return roles
    with contextlib.suppress(GaitwrightError):
        found = detected_roles(armature, roles.corrections)
        if found.chains == roles.chains:
            return replace(roles, loose=found.loose, tips={**found.tips, **roles.tips})
    return replace(roles, loose=())


def stored_roles(armature: bpy.types.Object) -> Roles:
    """For drawing and searching: blank if there are none, or if they cannot be read."""
    return Roles.from_table(records.peek(armature, "body"))


def store_roles(armature: bpy.types.Object, roles: Roles) -> None:
    records.store(armature, "body", roles.as_table())


def detect_and_remember(armature: bpy.types.Object, corrections: object) -> Roles:
    rig = read_rig(armature, detected_roles(armature, corrections))
    remember(rig)
    return rig.roles


def remember(rig: Rig) -> None:
    if stored_roles(rig.armature) != rig.roles:
        store_roles(rig.armature, rig.roles)


def detected_roles(armature: bpy.types.Object, corrections: object) -> Roles:
    """Where a paw's skin is held by a bone outside its leg, the paw is looked at again with that skin."""
    roles = _roles(armature, corrections, {})
    feet = {leg.bones[-1] for leg in roles.legs}
    on_feet = {rider: leader for rider, leader in roles.riders.items() if leader in feet}
    if on_feet:
        with contextlib.suppress(GaitwrightError):
            again = _roles(armature, corrections, on_feet)
            if [leg.chain for leg in again.legs] == [leg.chain for leg in roles.legs]:
                return again
    return roles


def _roles(armature: bpy.types.Object, corrections: object, aliases: dict[str, str]) -> Roles:
    bones = Bones.of(armature)
    scale = object_scale(armature)
    to_world = np.array(armature.matrix_world)
    try:
        roles = _detect(armature, bones, corrections, aliases)
    except GaitwrightError as error:
        raise GaitwrightError(f"In {armature.name!r}, {error}. Correct its body mapping, or select an animal") from None
    to_armature = np.linalg.inv(to_world)
    left, _, right = np.linalg.svd(np.array(roles.turn) @ to_world[:3, :3] / scale)
    roles = replace(
        roles,
        turn=tuple(map(tuple, (left @ right).tolist())),
        origin=tuple(transformed(to_armature, np.array(roles.origin)).tolist()),
        tips={name: tuple(transformed(to_armature, np.array(tip)).tolist()) for name, tip in roles.tips.items()},
        corrections=corrections,
        rest=_rest_checksum(armature),
    )
    return control_rigs.with_controls(armature, bones, roles)


def _detect(armature: bpy.types.Object, bones: Bones, corrections: object, aliases: dict[str, str]) -> Roles:
    """From the rest pose, unless this is mocap whose rest pose is only a layout of bones; then from its mean pose."""
    rest = bones.skeleton.with_flipped(rigify.flipped_bones(bones))
    survey = survey_of(armature, bones, rest, corrections, aliases)
    recorded = recorded_standing(armature, bones, rest, survey, corrections)
    up = None if recorded is None else recorded.up
    stance = _constrained_rest(armature, bones) if recorded is None or recorded.stance is None else recorded.stance
    if stance is None:
        found = _found_at_rest(armature, bones, survey, corrections, up)
        if isinstance(found, Roles):
            return found
        stance = found

    posed = replace(rest, heads=stance.heads, tails=stance.tails(rest))
    survey = survey_of(armature, bones, posed, corrections, aliases, standing.moves_of(bones, stance))
    if recorded is not None:
        survey = replace(survey, lowest_in_motion=recorded.lowest[list(rest.indices(survey.skeleton.names))])
    rows = np.hstack([quaternions.from_matrix(stance.turns), stance.heads]).tolist()
    return replace(detect(survey, corrections, up), stance=dict(zip(rest.names, map(tuple, rows), strict=True)))


def _found_at_rest(
    armature: bpy.types.Object, bones: Bones, survey: Survey, corrections: object, up: Array | None
) -> Roles | Posture:
    """Or the posture to look in instead, if a skin was bound in a pose that is no way to stand."""
    may_be_posed = survey.skinned and rigify.anatomy_of(bones) is None
    own_axes = unit(np.array(armature.matrix_world)[:3, :3].T)
    try:
        roles = detect(survey, corrections, up, [*own_axes, *-own_axes])
    except GaitwrightError:
        posture = standing.current_posture(armature, bones) if may_be_posed else None
        if posture is None:
            raise
        return posture
    posture = standing.stood_up(armature, bones, roles) if may_be_posed and given_up(corrections) is None else None
    return roles if posture is None else posture


def _constrained_rest(armature: bpy.types.Object, bones: Bones) -> Posture | None:
    """The pose with no keys, if IK moves it: a target often sits a little off the end of its chain."""
    constraints = (constraint for bone in armature.pose.bones for constraint in bone.constraints)
    if rigify.anatomy_of(bones) is not None or not any(constraint.type == "IK" for constraint in constraints):
        return None
    with state.unanimated(armature):
        poses.clear(armature)
        bpy.context.view_layer.update()
        turns, heads = bones.turns_and_heads(arrays.matrices(armature.pose.bones, "matrix"))
    moved = np.abs(heads - bones.skeleton.heads).max() > _MOVED_BY_IK * np.ptp(heads, axis=0).max()
    return Posture(turns, heads) if moved else None


def _names_exist(armature: bpy.types.Object, roles: Roles) -> bool:
    legs = [name for leg in roles.legs for name in leg.chain]
    names = [
        roles.root,
        *roles.spine,
        *sum(roles.tails, ()),
        *(sum(roles.loose or (), ()) if roles.rest is not None else ()),
        *legs,
        *sum(roles.wings, ()),
        *roles.followers,
        *roles.stance,
    ]
    return all(name in armature.data.bones for name in names if name)


def _stands_as_built(rig: Rig) -> bool:
    """False once a transform has been applied that turned it or moved it off its own ground."""
    body = rig.body
    left = body.skeleton.heads[body.legs[0].bones[0]]
    right = body.skeleton.heads[body.legs[1].bones[0]]
    is_level = max(abs(leg.contact[2]) for leg in body.legs) < _FEET_OFF_GROUND * body.hip_height
    return bool(is_level and left[0] > 0 and np.allclose(mirrored(left), right, atol=_HIPS_OFF_MIRROR * left[0]))


def _rest_checksum(armature: bpy.types.Object) -> int:
    return zlib.crc32(arrays.vectors(armature.data.bones, "head_local").tobytes())
