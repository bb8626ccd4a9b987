"""Which bone is which: from the armature's record, or else found from its shape and skin."""

import zlib
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.rotations import apply, arc
from ...core.algebra.vectors import UP, Array, unit
from ...core.body.roles import Roles
from ...core.body.skeleton import Skeleton
from ...core.detect.body import detect
from ...core.detect.corrections import read_axis
from ...core.detect.coverage import covers
from ...core.detect.stance import departs_from_rest, mean_stance, up_axis
from ...core.detect.survey import Survey
from ...core.detect.symmetry import midplane
from ...core.errors import GaitwrightError
from ...core.settings import canonical_keys
from ..scene import arrays, ownership, poses, records, sampling, state
from . import control_rigs, rigify
from .bones import Bones
from .rig import Rig, object_scale, read_rig, transformed

_STANCE_SAMPLES = 100
_FEWEST_BONES = 5
_MOST_VERTICES = 20_000  # read from each mesh, beyond those near its lowest point


def rig_of(armature: Any) -> Rig:
    """Changes nothing. A stored mapping is used for as long as it still fits the bones."""
    stored = records.load(armature, "body")
    roles = None if stored is None else Roles.from_table(stored)
    if roles is None or not _names_exist(armature, roles):
        return read_rig(armature, detected_roles(armature, None))
    if roles.rest is None and _stands_as_built(rig := read_rig(armature, roles)):
        return rig
    if roles.rest == _rest_checksum(armature):
        return read_rig(armature, roles)
    return read_rig(armature, detected_roles(armature, roles.corrections))


def stored_roles(armature: bpy.types.Object) -> Roles:
    """For drawing and searching: blank if there are none, or if they cannot be read."""
    return Roles.from_table(records.peek(armature, "body"))


def store_roles(armature: bpy.types.Object, roles: Roles) -> None:
    records.store(armature, "body", roles.as_table())


def remember(rig: Rig) -> None:
    if stored_roles(rig.armature) != rig.roles:
        store_roles(rig.armature, rig.roles)


def detected_roles(armature: Any, corrections: Any) -> Roles:
    bones, scale, to_world = Bones.of(armature), object_scale(armature), np.array(armature.matrix_world)
    try:
        roles = _detect(armature, bones, to_world, corrections)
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


def _detect(armature: Any, bones: Bones, to_world: Array, corrections: Any) -> Roles:
    """From the rest pose, unless this is mocap whose rest pose is only a layout of bones; then from its mean pose."""
    rest = bones.skeleton.with_flipped(rigify.flipped_bones(bones))
    survey = _survey(armature, bones, rest, to_world, corrections)
    recording = None if survey.skinned else _recording(armature, bones)
    stance, up = _constrained_rest(armature, bones), None
    if recording is not None:
        given = canonical_keys(corrections or {}, "body").get("up")
        up = read_axis("up", given) if given else up_axis(rest, transformed(to_world, recording[1]))
        own_up, across = up @ to_world[:3, :3], midplane(survey.moved(arc(up, UP), np.zeros(3)))[0] @ arc(up, UP)
        mean = mean_stance(bones.skeleton, *recording, own_up, unit(across @ to_world[:3, :3]))
        stance = mean if departs_from_rest(rest, *mean, own_up) else stance
    if stance is None:
        return detect(survey, corrections, up)
    turns, heads = stance
    posed = replace(rest, heads=heads, tails=heads + apply(turns, rest.tails - rest.heads))
    rows = np.hstack([quaternions.from_matrix(turns), heads]).tolist()
    survey = _survey(armature, bones, posed, to_world, corrections)
    if recording is not None and up is not None:
        ends = transformed(to_world, recording[1] + apply(recording[0], rest.tails - rest.heads)) @ up
        lowest = np.percentile(ends - ends.min(1, keepdims=True), 10, axis=0)
        survey = replace(survey, lowest_in_motion=lowest[[rest.index(name) for name in survey.skeleton.names]])
    return replace(detect(survey, corrections, up), stance=dict(zip(rest.names, map(tuple, rows), strict=True)))


def _constrained_rest(armature: Any, bones: Bones) -> tuple[Array, Array] | None:
    """The pose with no keys, if IK moves it: a target often sits a little off the end of its chain."""
    constraints = (constraint for bone in armature.pose.bones for constraint in bone.constraints)
    if rigify.anatomy_of(bones) is not None or not any(constraint.type == "IK" for constraint in constraints):
        return None
    with state.unanimated(armature):
        poses.clear(armature)
        bpy.context.view_layer.update()
        turns, heads = bones.turns_and_heads(arrays.matrices(armature.pose.bones, "matrix"))
    moved = np.abs(heads - bones.skeleton.heads).max() > 1e-4 * np.ptp(heads, axis=0).max()
    return (turns, heads) if moved else None


def _recording(armature: Any, bones: Bones) -> tuple[Array, Array] | None:
    """Turns and heads through the first of its actions that we did not bake."""
    recorded = [action for action in ownership.actions_of(armature) if not records.has(action, "clip")]
    if not recorded or any(bone.constraints and not records.has(bone, "joint") for bone in armature.pose.bones):
        return None
    first, last = recorded[0].frame_range
    # In pairs, so that speeds can be read.
    frames = (
        np.unique(np.linspace(first, last, _STANCE_SAMPLES, endpoint=False).round())[:, None] + [0.0, 1.0]
    ).ravel()
    turns, heads = bones.turns_and_heads(sampling.evaluated(armature, recorded[0], frames)[0])
    return (turns, heads) if len(frames) > 8 and np.isfinite(heads).all() else None


def _names_exist(armature: Any, roles: Roles) -> bool:
    legs = [name for leg in roles.legs for name in (*leg.bones, leg.blade)]
    names = [roles.root, roles.head, *roles.trunk, *roles.neck, *sum(roles.tails, ()), *legs]
    return all(name in armature.data.bones for name in (*names, *roles.followers, *roles.stance) if name)


def _stands_as_built(rig: Rig) -> bool:
    """False once a transform has been applied that turned it or moved it off its own ground."""
    body = rig.body
    left, right = (body.skeleton.heads[leg.bones[0]] for leg in body.legs[:2])
    level = max(abs(leg.contact[2]) for leg in body.legs) < 0.15 * body.hip_height
    return bool(level and left[0] > 0 and np.allclose(left * [-1, 1, 1], right, atol=0.1 * left[0]))


def _rest_checksum(armature: Any) -> int:
    return zlib.crc32(arrays.vectors(armature.data.bones, "head_local").tobytes())


def _survey(armature: Any, bones: Bones, full: Skeleton, to_world: Array, corrections: Any) -> Survey:
    """With its skin, unless that covers only part of it."""
    skin = _skin(armature, {name: index for index, name in enumerate(full.names)} | rigify.skin_aliases(bones))
    no_skin = np.zeros((0, 3)), np.zeros(0, dtype=int), np.zeros(len(full))
    bare = _survey_with(no_skin, armature, bones, full, to_world, corrections)
    skinned = _survey_with(skin, armature, bones, full, to_world, corrections) if len(skin[0]) else bare
    usable = [survey for survey in (skinned, bare) if len(survey.skeleton) >= _FEWEST_BONES and survey.size > 0]
    if not usable:
        raise GaitwrightError("there are too few bones for an animal")
    if len(usable) == 2 and skinned is not bare and not covers(skinned, bare, corrections):
        return bare
    return usable[0]


def _survey_with(
    skin: tuple[Array, Array, Array],
    armature: bpy.types.Object,
    bones: Bones,
    full: Skeleton,
    to_world: Array,
    corrections: object,
) -> Survey:
    vertices, owners, weights = skin
    anatomy = rigify.anatomy_of(bones)
    if anatomy is None:
        holding = (
            weights > 0 if len(vertices) else np.array([armature.data.bones[name].use_deform for name in full.names])
        )
        holding |= np.array([repr(name) in repr(corrections) for name in full.names]) | ~holding.any()
        holding &= ~np.isin(full.names, control_rigs.pole_names(armature))
        kept = {above for bone in np.flatnonzero(holding).tolist() for above in full.lineage(bone)}
        anatomy = {
            bone: full.parents[bone] for bone in kept if len(vertices) or not _is_end_marker(bones.skeleton, bone)
        }
    order = sorted(anatomy)
    place = np.full(len(full) + 1, -1)
    place[order] = np.arange(len(order))
    heads, tails = (transformed(to_world, points[order]) for points in (full.heads, full.tails))
    skeleton = Skeleton(
        tuple(full.names[bone] for bone in order), tuple(place[[anatomy[b] for b in order]].tolist()), heads, tails
    )
    return Survey(skeleton, vertices, place[owners], weights[order])


def _is_end_marker(skeleton: Skeleton, bone: int) -> bool:
    """FBX adds one to every last bone, as a copy of it."""
    parent = skeleton.parents[bone]
    own, above = skeleton.tails[[bone, parent]] - skeleton.heads[[bone, parent]]
    return parent >= 0 and bone not in skeleton.parents and np.allclose(own, above, 1e-3, 1e-4 * np.abs(own).max())


def _skin(armature: Any, indices: dict[str, int]) -> tuple[Array, Array, Array]:
    """The world positions and strongest bones of its meshes' vertices at rest, and each bone's total weight."""
    points, owners, totals = [], [], np.zeros(len(armature.pose.bones))
    for thing in bpy.context.scene.objects:
        if thing.type != "MESH" or thing.find_armature() != armature or not len(thing.data.vertices):
            continue
        positions = transformed(np.array(thing.matrix_world), arrays.vectors(thing.data.vertices, "co"))
        bones = [indices.get(group.name, -1) for group in thing.vertex_groups]
        lowest = np.argsort(positions[:, 2])[:2000]
        for vertex in np.union1d(np.arange(0, len(positions), len(positions) // _MOST_VERTICES + 1), lowest).tolist():
            held = [
                (g.weight, bones[g.group])
                for g in thing.data.vertices[vertex].groups
                if g.group < len(bones) and bones[g.group] >= 0 and g.weight > 0
            ]
            for weight, bone in held:
                totals[bone] += weight
            if held:
                points.append(positions[vertex])
                owners.append(max(held)[1])
    return np.array(points).reshape(-1, 3), np.array(owners, dtype=int), totals
