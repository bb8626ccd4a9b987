"""Rigs that are posed through controls: Rigify's, and any with IK constraints.

Each control follows one bone of the body rigidly, which gives its place in the armature. Rigify's controls hang from
bones that constraints move, so their own channels are then found by asking Blender.
"""

import re
from collections import defaultdict
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np

from ..core.algebra import quaternions
from ..core.algebra.rotations import inverse
from ..core.algebra.vectors import Array, norm
from ..core.mesh.shapes import distance_to_segment
from ..core.motion import Pose
from ..core.settings import Values
from . import compat, limits, sampling, scene
from .bones import Bones
from .keys import rotation_values
from .rig import Rig

_ORIGINAL, _HIDDEN = "ORG-", ("ORG-", "MCH-", "DEF-", "VIS_")
_AIMING = ("IK", "COPY_ROTATION", "COPY_TRANSFORMS", "COPY_LOCATION", "DAMPED_TRACK", "TRACK_TO")
_PASSES, _TOLERANCE = 12, 1e-4


def anatomy_of(bones: Bones) -> dict[int, int] | None:
    """For a generated Rigify rig, the metarig's bones and the parents that they had there."""
    skeleton = bones.skeleton.with_flipped(flipped_bones(bones))
    own = [bone for bone, name in enumerate(skeleton.names) if name.startswith(_ORIGINAL)]
    if len(own) < 5 or "root" not in skeleton.names:
        return None
    parents, near = {skeleton.index("root"): -1}, 1e-4 * np.ptp(skeleton.heads[own], axis=0).max()
    flipped = flipped_bones(bones)
    meeting = norm(skeleton.heads[own][:, None] - skeleton.tails[own]) < near
    for row, bone in enumerate(own):
        kept = skeleton.parents[bone] if skeleton.parents[bone] in own and bone not in flipped else None
        before = [own[column] for column in np.flatnonzero(meeting[row]) if own[column] != bone]
        above = (each for each in skeleton.lineage(bone)[1:] if each in own)
        parent = kept if kept is not None else before[0] if before else next(above, None)
        if parent is not None and bone not in _lineage(parents, parent):
            parents[bone] = parent
    # What is left are the starts of the spine's pieces. The largest family is the trunk, and the others join it.
    loose = sorted(
        (bone for bone in own if bone not in parents), key=lambda bone: -sum(bone in _lineage(parents, b) for b in own)
    )
    for bone in loose:
        joined = [each for each in own if _lineage(parents, each)[-1] == skeleton.index("root")]
        gaps = distance_to_segment(skeleton.heads[bone], skeleton.heads[joined], skeleton.tails[joined])
        gaps = gaps + np.abs(skeleton.tails[joined, 0] - skeleton.heads[bone, 0])
        parents[bone] = joined[int(np.argmin(gaps))] if joined else skeleton.index("root")
    return parents


def flipped_bones(bones: Bones) -> list[int]:
    """Rigify turns a tail's bones end for end where the tail joins the spine."""
    skeleton, flipped = bones.skeleton, []
    own = [bone for bone, name in enumerate(skeleton.names) if name.startswith(_ORIGINAL)]
    for name in (_ORIGINAL + name.replace("_master", "") for name in skeleton.names if "_master" in name):
        if name in skeleton.names and "torso" in skeleton.names:
            bone, torso = skeleton.index(name), skeleton.heads[skeleton.index("torso")]
            chain = [bone] if norm(skeleton.tails[bone] - torso) < norm(skeleton.heads[bone] - torso) else []
            for link in chain:
                near = 1e-3 * norm(skeleton.tails[link] - skeleton.heads[link])
                chain += [
                    each
                    for each in own
                    if norm(skeleton.tails[each] - skeleton.heads[link]) < near and each not in chain
                ][:1]
            flipped += chain
    return flipped


def skin_aliases(bones: Bones) -> dict[str, int]:
    """Rigify's vertex groups are named after deform bones, which are pieces of the metarig's."""
    names, aliases = bones.skeleton.names, {}
    for name in (name for name in names if name.startswith("DEF-")):
        spellings = (_ORIGINAL + name[4:], _ORIGINAL + re.sub(r"\.\d+$", "", name[4:]))
        aliases |= {name: names.index(original) for original in reversed(spellings) if original in names}
    return aliases


def pole_names(armature: Any) -> list[str]:
    return [
        c.pole_subtarget
        for bone in armature.pose.bones
        for c in bone.constraints
        if c.type == "IK" and c.pole_target == armature
    ]


def controls_for(armature: Any, bones: Bones, roles: Values) -> Values:
    """The roles' `followers`, and for Rigify the `controls` that alone are keyed."""
    if anatomy_of(bones) is None:
        return {"followers": _ik_followers(armature, roles)}
    followers = _rigify_followers(bones, roles)
    # Rigify's IK squashes a leg a little. The keyed tweaks undo that, and only the deform bones show it.
    legs = [name for leg in roles["legs"] for name in leg["bones"]]
    deformers = {name: twin for name in legs if (twin := name.replace(_ORIGINAL, "DEF-", 1)) in bones.skeleton.names}
    flipped = [bones.skeleton.names[bone] for bone in flipped_bones(bones)]
    return {
        "followers": followers,
        "flipped": flipped,
        "deformers": deformers,
        "controls": [*filter(None, [roles["root"]]), *followers],
    }


def solve_controls(rig: Rig, pose: Pose) -> Generator[float, None, tuple[list[int], Array, Array]]:
    """The controls, and the rotation matrices and locations that put them where `pose` has them."""
    skeleton, armature = rig.bones.skeleton, rig.armature
    controls = sorted(map(skeleton.index, rig.roles["controls"]), key=lambda bone: len(skeleton.lineage(bone)))
    leaders = [next((controls.index(b) for b in skeleton.lineage(bone)[1:] if b in controls), -1) for bone in controls]
    turns, heads = rig.to_armature(pose.rotations, pose.heads)
    wanted = np.tile(np.eye(4), (len(pose), len(controls), 1, 1))
    wanted[..., :3, :3], wanted[..., :3, 3] = turns[:, controls] @ rig.bones.axes[controls], heads[:, controls]
    own, basis = np.empty_like(wanted), np.tile(np.eye(4), (len(controls), 1, 1))
    height = rig.body.hip_height / rig.scale
    for block in np.array_split(np.arange(len(pose)), len(pose) // 25 + 1):
        with scene.same_pose(armature), unanimated(armature), sampling.unskinned(armature):
            scene.clear_pose(armature)
            for sample in block:
                worst = np.inf
                for attempt in range(_PASSES):
                    seen = _posed(armature, controls, basis)
                    error = np.abs((seen - wanted[sample])[:, :3] * [1, 1, 1, 1 / height]).max()
                    if error < _TOLERANCE or (attempt > 6 and error > 0.9 * worst):
                        break
                    worst = error
                    basis = _corrected(rig.bones, controls, leaders, basis, seen, wanted[sample])
                own[sample] = basis
        yield 0.9 + 0.1 * block[-1] / len(pose)
    return controls, own[..., :3, :3], own[..., :3, 3]


def _posed(armature: Any, controls: list[int], basis: Array) -> Array:
    turns = quaternions.from_matrix(basis[:, :3, :3])
    for index, turn, matrix in zip(controls, turns, basis, strict=True):
        bone = armature.pose.bones[index]
        bone.location = matrix[:3, 3]
        setattr(
            bone,
            sampling.rotation_path(bone),
            turn if bone.rotation_mode == "QUATERNION" else rotation_values(turn[None], bone.rotation_mode)[0],
        )
    bpy.context.view_layer.update()
    seen = scene.matrices(armature.pose.bones, "matrix")[controls]
    left, _, right = np.linalg.svd(seen[:, :3, :3])
    seen[:, :3, :3] = left @ right
    return seen


def _corrected(
    bones: Bones, controls: list[int], leaders: list[int], basis: Array, seen: Array, wanted: Array
) -> Array:
    """Each control takes up its own error, less what the control above it is about to."""
    moves = wanted @ np.linalg.inv(seen)
    expected = np.where((np.array(leaders) < 0)[:, None, None], seen, moves[leaders] @ seen)
    change = np.linalg.inv(expected) @ wanted
    result = basis @ change
    for column, bone in enumerate(controls):
        if bones.connected[bone]:
            result[column, :3, 3] = 0.0
        elif not bones.local_location[bone]:
            parent = bones.skeleton.parents[bone]
            to_parent = (inverse(bones.axes[parent]) if parent >= 0 else np.eye(3)) @ bones.axes[bone]
            result[column, :3, 3] = basis[column, :3, 3] + to_parent @ basis[column, :3, :3] @ change[column, :3, 3]
    return np.asarray(result)


@contextmanager
def unanimated(armature: Any) -> Iterator[None]:
    """While the pose is set by hand, no action may set it back."""
    data = armature.animation_data
    if data is None or data.use_tweak_mode:
        yield
        return
    action, slot, use_nla = data.action, compat.slot_in_use(armature), data.use_nla
    data.action, data.use_nla = None, False
    try:
        yield
    finally:
        compat.assign(armature, action, slot)
        data.use_nla = use_nla


def _lineage(parents: dict[int, int], bone: int) -> list[int]:
    chain = [bone]
    while parents.get(chain[-1], -1) >= 0:
        chain.append(parents[chain[-1]])
    return chain


def _ik_followers(armature: Any, roles: Values) -> dict[str, str]:
    """The target of a constraint on a bone with a role goes with that bone."""
    used, followers = (
        {
            *(name for leg in roles["legs"] for name in leg["bones"]),
            *roles["trunk"],
            *roles["neck"],
            roles["head"],
            roles["root"],
        },
        {},
    )
    for bone in (bone for bone in armature.pose.bones if bone.name in used):
        for constraint in filter(limits.is_active, bone.constraints):
            if constraint.type in _AIMING and constraint.target == armature and constraint.subtarget not in used:
                followers[constraint.subtarget] = bone.name
            if constraint.type == "IK" and constraint.pole_target == armature:
                followers[constraint.pole_subtarget] = roles["trunk"][-1]  # until `place_poles` puts it right
    return {name: leader for name, leader in followers.items() if name in armature.pose.bones}


def place_poles(rig: Rig, pose: Pose) -> None:
    """Put each IK pole where its chain already points, so that Blender's solver finds nothing to change."""
    skeleton, axes, wanted = pose.skeleton, rig.joint_axes[0], defaultdict(list)
    for index, bone in enumerate(rig.armature.pose.bones if "controls" not in rig.roles else ()):
        for ik in (
            c
            for c in bone.constraints
            if c.type == "IK" and c.pole_target == rig.armature and c.pole_subtarget in rig.roles.get("followers", ())
        ):
            top, pole = (
                rig.bones.skeleton.lineage(index)[: ik.chain_count or None][-1],
                skeleton.index(ik.pole_subtarget),
            )
            toward = pose.rotations[:, top] @ axes[top] @ [np.cos(ik.pole_angle), 0.0, np.sin(ik.pole_angle)]
            wanted[pole].append((pose.heads[:, top], toward * norm(skeleton.heads[pole] - skeleton.heads[top])))
    for pole, places in wanted.items():
        # A pole that several legs share suits them all best from far away.
        origin, offset = np.mean(places, axis=0)
        pose.heads[:, pole] = origin + offset * (1 if len(places) == 1 else 4)


def _rigify_followers(bones: Bones, roles: Values) -> dict[str, str]:
    skeleton, trunk = bones.skeleton.with_flipped(flipped_bones(bones)), roles["trunk"]
    axial = trunk + roles["neck"] + [roles["head"]] * bool(roles["head"]) + sum(roles["tails"], [])
    legs = {name: leg for leg in roles["legs"] for name in (*leg["bones"], leg.get("blade"))}
    known = {*axial, *legs, *sum(roles["arms"], [])}
    followers = {"torso": trunk[len(trunk) // 2], "hips": trunk[0], "chest": trunk[-1], "head": roles["head"]}
    followers["neck"] = next(iter(roles["neck"]), None)
    places = [skeleton.index(name) for name in axial]
    for bone, name in enumerate(skeleton.names):
        original = _ORIGINAL + re.sub(r"((_heel)?_ik|_fk|_tweak)(?=\.|$)", "", name)
        if name.startswith("tweak_"):
            # A tweak sets the joint that it sits on.
            gaps = np.concatenate(
                [
                    norm(skeleton.heads[places] - skeleton.heads[bone]),
                    norm(skeleton.tails[places] - skeleton.heads[bone]) + 1e-6,
                ]
            )
            if gaps.min() < 1e-3 * np.ptp(skeleton.heads[places], axis=0).max():
                followers[name] = axial[int(np.argmin(gaps)) % len(axial)]
        elif original in known and not name.startswith(_HIDDEN) and name not in followers:
            is_paw = (
                original in legs
                and "_heel_ik" not in name
                and name.replace("_ik", "_heel_ik") in skeleton.names
                and "_ik" in name
            )
            on_heel = "_heel_ik" in name and original in legs and legs[original]["bones"].index(original) >= 2
            if "_heel_ik" not in name or on_heel:
                followers[name] = legs[original]["bones"][-1] if is_paw and _has_paw(skeleton.names, name) else original
    return {name: leader for name, leader in followers.items() if leader and name in skeleton.names}


def _has_paw(names: tuple[str, ...], foot_control: str) -> bool:
    """A paw's IK control carries the toes; a human foot's, which has a spin control, carries the foot."""
    return foot_control.replace("_ik", "_spin_ik") not in names
