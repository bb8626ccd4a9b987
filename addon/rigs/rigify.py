"""What a generated Rigify rig says of its animal, and which of its controls stand for which bones."""

import re

import numpy as np

from ...core.algebra.vectors import distance_to_segment, norm
from ...core.body.roles import Roles
from .bones import Bones

ORIGINAL, _HIDDEN = "ORG-", ("ORG-", "MCH-", "DEF-", "VIS_")


def anatomy_of(bones: Bones) -> dict[int, int] | None:
    """For a generated Rigify rig, the metarig's bones and the parents that they had there."""
    skeleton = bones.skeleton.with_flipped(flipped_bones(bones))
    own = [bone for bone, name in enumerate(skeleton.names) if name.startswith(ORIGINAL)]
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
    own = [bone for bone, name in enumerate(skeleton.names) if name.startswith(ORIGINAL)]
    for name in (ORIGINAL + name.replace("_master", "") for name in skeleton.names if "_master" in name):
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
    names = bones.skeleton.names
    aliases: dict[str, int] = {}
    for name in (name for name in names if name.startswith("DEF-")):
        spellings = (ORIGINAL + name[4:], ORIGINAL + re.sub(r"\.\d+$", "", name[4:]))
        if original := next((each for each in spellings if each in names), None):
            aliases[name] = names.index(original)
    return aliases


def _lineage(parents: dict[int, int], bone: int) -> list[int]:
    chain = [bone]
    while parents.get(chain[-1], -1) >= 0:
        chain.append(parents[chain[-1]])
    return chain


def rigify_followers(bones: Bones, roles: Roles) -> dict[str, str]:
    skeleton, trunk = bones.skeleton.with_flipped(flipped_bones(bones)), roles.trunk
    axial = roles.spine + sum(roles.tails, ())
    legs = {name: leg for leg in roles.legs for name in (*leg.bones, leg.blade)}
    known = {*axial, *legs, *sum(roles.arms, ())}
    followers = {"torso": trunk[len(trunk) // 2], "hips": trunk[0], "chest": trunk[-1], "head": roles.head}
    followers["neck"] = next(iter(roles.neck), None)
    places = [skeleton.index(name) for name in axial]
    for bone, name in enumerate(skeleton.names):
        original = ORIGINAL + re.sub(r"((_heel)?_ik|_fk|_tweak)(?=\.|$)", "", name)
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
            on_heel = "_heel_ik" in name and original in legs and legs[original].bones.index(original) >= 2
            if "_heel_ik" not in name or on_heel:
                followers[name] = legs[original].bones[-1] if is_paw and _has_paw(skeleton.names, name) else original
    return {name: leader for name, leader in followers.items() if leader and name in skeleton.names}


def _has_paw(names: tuple[str, ...], foot_control: str) -> bool:
    """A paw's IK control carries the toes; a human foot's, which has a spin control, carries the foot."""
    return foot_control.replace("_ik", "_spin_ik") not in names
