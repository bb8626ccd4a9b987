"""What a generated Rigify rig says of its animal, and which of its controls stand for which bones."""

import re

import numpy as np

from ...core.algebra.vectors import distance_to_segment, norm
from ...core.body.roles import Roles
from ...core.body.skeleton import Skeleton
from .bones import Bones

ORIGINAL = "ORG-"
DEFORMING = "DEF-"
_HIDDEN = (ORIGINAL, "MCH-", DEFORMING, "VIS_")
_CONTROL_MARK = r"((_heel)?_ik|_fk|_tweak)(?=\.|$)"

# Set by trial.
_FEWEST_BONES = 5
_JOINED = 1e-4  # of the metarig's size, between one bone's head and another's tail
_JOINED_IN_TAIL = 1e-3  # of the bone's length
_ON_JOINT = 1e-3  # of the spine's size, between a tweak and its joint
_HEADS_FIRST = 1e-6  # breaks the tie between a bone's head and the tail of the one before


def anatomy_of(bones: Bones) -> dict[int, int] | None:
    """For a generated Rigify rig, the metarig's bones and the parents that they had there."""
    own = _originals(bones.skeleton)
    if len(own) < _FEWEST_BONES or "root" not in bones.skeleton.names:
        return None
    flipped = flipped_bones(bones)
    skeleton = bones.skeleton.with_flipped(flipped)
    parents = {skeleton.index("root"): -1}
    near = _JOINED * np.ptp(skeleton.heads[own], axis=0).max()
    meeting = norm(skeleton.heads[own][:, None] - skeleton.tails[own]) < near
    for row, bone in enumerate(own):
        # Its parent in the rig; or else a bone that ends where it starts; or else the nearest above it.
        candidates = [own[column] for column in np.flatnonzero(meeting[row]) if own[column] != bone]
        candidates += [each for each in skeleton.lineage(bone)[1:] if each in own]
        if skeleton.parents[bone] in own and bone not in flipped:
            candidates.insert(0, skeleton.parents[bone])
        if candidates and bone not in _lineage(parents, candidates[0]):
            parents[bone] = candidates[0]
    _join_pieces(skeleton, own, parents)
    return parents


def flipped_bones(bones: Bones) -> list[int]:
    """Rigify turns a tail's bones end for end where the tail joins the spine."""
    skeleton = bones.skeleton
    if "torso" not in skeleton.names:
        return []
    torso = skeleton.heads[skeleton.index("torso")]
    mastered = [ORIGINAL + name.replace("_master", "") for name in skeleton.names if "_master" in name]
    flipped = []
    for bone in skeleton.indices(name for name in mastered if name in skeleton.names):
        if norm(skeleton.tails[bone] - torso) < norm(skeleton.heads[bone] - torso):
            flipped += _backward_chain(skeleton, bone)
    return flipped


def skin_aliases(bones: Bones) -> dict[str, int]:
    """Rigify's vertex groups are named after deform bones, which are pieces of the metarig's."""
    names = bones.skeleton.names
    aliases: dict[str, int] = {}
    for name in names:
        if name.startswith(DEFORMING):
            piece = ORIGINAL + name.removeprefix(DEFORMING)
            original = piece if piece in names else re.sub(r"\.\d+$", "", piece)
            if original in names:
                aliases[name] = names.index(original)
    return aliases


def rigify_followers(bones: Bones, roles: Roles) -> dict[str, str]:
    skeleton = bones.skeleton.with_flipped(flipped_bones(bones))
    axial = roles.spine + sum(roles.tails, ())
    legs = {name: leg.bones for leg in roles.legs for name in leg.chain}
    known = {*axial, *legs, *sum(roles.arms, ())}
    followers = {
        "torso": roles.trunk[len(roles.trunk) // 2],
        "hips": roles.trunk[0],
        "chest": roles.trunk[-1],
        "head": roles.head,
        "neck": next(iter(roles.neck), None),
    }
    for name in skeleton.names:
        original = ORIGINAL + re.sub(_CONTROL_MARK, "", name)
        if name.startswith("tweak_"):
            followers[name] = _tweaked_bone(skeleton, name, axial)
        elif original in known and not name.startswith(_HIDDEN) and name not in followers:
            followers[name] = _controlled_bone(skeleton, name, original, legs.get(original, ()))
    return {name: leader for name, leader in followers.items() if leader and name in skeleton.names}


def _originals(skeleton: Skeleton) -> list[int]:
    return [bone for bone, name in enumerate(skeleton.names) if name.startswith(ORIGINAL)]


def _lineage(parents: dict[int, int], bone: int) -> list[int]:
    chain = [bone]
    while parents.get(chain[-1], -1) >= 0:
        chain.append(parents[chain[-1]])
    return chain


def _join_pieces(skeleton: Skeleton, own: list[int], parents: dict[int, int]) -> None:
    """Bones with no parent yet start the spine's pieces. The largest family is the trunk, and the others join it."""
    root = skeleton.index("root")
    families = {bone: sum(bone in _lineage(parents, each) for each in own) for bone in own if bone not in parents}
    for bone in sorted(families, key=lambda bone: -families[bone]):
        joined = [each for each in own if _lineage(parents, each)[-1] == root]
        gaps = distance_to_segment(skeleton.heads[bone], skeleton.heads[joined], skeleton.tails[joined])
        sideways = np.abs(skeleton.tails[joined, 0] - skeleton.heads[bone, 0])
        parents[bone] = joined[int(np.argmin(gaps + sideways))] if joined else root


def _backward_chain(skeleton: Skeleton, first: int) -> list[int]:
    """From `first`, each next bone being one that ends where the last starts."""
    own = _originals(skeleton)
    chain = [first]
    while True:
        head = skeleton.heads[chain[-1]]
        near = _JOINED_IN_TAIL * norm(skeleton.tails[chain[-1]] - head)
        links = [each for each in own if norm(skeleton.tails[each] - head) < near and each not in chain]
        if not links:
            return chain
        chain.append(links[0])


def _tweaked_bone(skeleton: Skeleton, tweak: str, axial: tuple[str, ...]) -> str | None:
    """A tweak sets the joint that it sits on."""
    bones = list(skeleton.indices(axial))
    place = skeleton.heads[skeleton.index(tweak)]
    gaps = np.concatenate([norm(skeleton.heads[bones] - place), norm(skeleton.tails[bones] - place) + _HEADS_FIRST])
    if gaps.min() < _ON_JOINT * np.ptp(skeleton.heads[bones], axis=0).max():
        return axial[int(np.argmin(gaps)) % len(axial)]
    return None


def _controlled_bone(skeleton: Skeleton, control: str, original: str, leg: tuple[str, ...]) -> str | None:
    """`original` is the bone that the control is named after, and `leg` the bones of any leg that it is part of."""
    if "_heel_ik" in control:
        return original if original in leg[2:] else None
    # A paw's IK control carries the toes; a human foot's, which has a spin control, carries the foot.
    has_heel = "_ik" in control and control.replace("_ik", "_heel_ik") in skeleton.names
    has_spin = control.replace("_ik", "_spin_ik") in skeleton.names
    return leg[-1] if leg and has_heel and not has_spin else original
