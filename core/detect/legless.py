"""The roles of a rig in which no legs were found: its longest chain is its trunk."""

import numpy as np

from ..algebra.headings import bearing
from ..algebra.rotations import attitude
from ..algebra.vectors import Array, norm
from ..body.roles import Roles
from ..body.skeleton import Skeleton
from ..joints.names import words_of

_FEWEST_BONES = 3
_LYING = 0.5  # of the chain's length, that its ends lie apart over the ground at the least


def detect_legless(skeleton: Skeleton, deforming: Array) -> Roles | None:
    """For a skeleton whose Z is up, with flags for the bones that may hold skin. None if no chain lies like a body."""
    lengths = norm(skeleton.tails - skeleton.heads) * deforming
    chain = max((skeleton.lineage(bone)[::-1] for bone in range(len(skeleton))), key=lambda each: lengths[each].sum())
    words = [words_of(skeleton.names[bone]) for bone in chain]
    root = chain.pop(0) if not deforming[chain[0]] or "root" in words[0] else None
    if len(chain) < _FEWEST_BONES:
        return None
    span = skeleton.tails[chain[-1]] - skeleton.heads[chain[0]]
    if not np.hypot(*span[:2]) > _LYING * lengths[chain].sum():
        return None
    # Most such rigs hang from the head.
    if "head" not in words[-1] and "tail" not in words[-len(chain)]:
        chain.reverse()
        span = -span
    joints = np.concatenate([skeleton.heads[chain], skeleton.tails[chain]])
    return Roles(
        root=None if root is None else skeleton.names[root],
        trunk=tuple(skeleton.names[bone] for bone in chain),
        turn=tuple(map(tuple, attitude(-bearing(span)).tolist())),
        origin=(*joints[:, :2].mean(0).tolist(), float(joints[:, 2].min())),
    )
