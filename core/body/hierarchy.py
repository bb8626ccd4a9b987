"""The hierarchy that the roles imply, which may differ from the armature's.

Artists parent legs to one body bone, and feet to nothing. Acts need each part to hang from the part that
carries it, so they work on this hierarchy, and the keys make up the difference.
"""

from dataclasses import replace

import numpy as np

from ..algebra.vectors import Array, distance_to_segment
from .roles import Roles
from .skeleton import Skeleton


def body_skeleton(skeleton: Skeleton, roles: Roles) -> Skeleton:
    """`skeleton` with every bone that has a role hanging from another that has one."""
    index = skeleton.index
    trunk = list(skeleton.indices(roles.trunk))
    root = index(roles.root) if roles.root else -1

    def nearest_trunk(point: Array) -> int:
        return trunk[int(np.argmin(distance_to_segment(point, skeleton.heads[trunk], skeleton.tails[trunk])))]

    def ancestor(bone: int, among: list[int]) -> int | None:
        return next((above for above in skeleton.lineage(bone)[1:] if above in among), None)

    parents = {} if root < 0 else {root: -1}
    for place, bone in enumerate(trunk):
        own = ancestor(bone, trunk)
        earlier = [other for other in trunk[:place] if bone not in skeleton.lineage(other)]
        parents[bone] = own if own is not None else earlier[-1] if earlier else root

    head = [roles.head] if roles.head else []
    for names in [(*roles.neck, *head), *(leg.chain for leg in roles.legs), *roles.arms, *roles.wings, *roles.tails]:
        chain = [index(name) for name in names]
        if chain:
            carrier = ancestor(chain[0], trunk + [index(name) for name in head if name not in names])
            parents[chain[0]] = nearest_trunk(skeleton.heads[chain[0]]) if carrier is None else carrier
            parents |= dict(zip(chain[1:], chain, strict=False))

    # A bone with no role that lies above some that have one goes with what carries them.
    spare = root if root >= 0 else trunk[0]
    carried: dict[int, set[int]] = {}
    for bone, parent in parents.items():
        for above in skeleton.lineage(bone)[1:]:
            if above in parents:
                break
            carried.setdefault(above, set()).add(bone if parent == root and bone in skeleton.pinned else parent)
    for bone, carriers in carried.items():
        only = next(iter(carriers)) if len(carriers) == 1 else nearest_trunk(skeleton.heads[bone])
        parents[bone] = only if only >= 0 else spare
    parents |= {index(name): index(leader) for name, leader in {**roles.riders, **roles.followers}.items()}
    tree = (parents.get(bone, parent if parent >= 0 else spare) for bone, parent in enumerate(skeleton.parents))
    return replace(skeleton, parents=tuple(tree))
