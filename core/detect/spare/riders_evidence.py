"""What a bone's skin says of where it belongs: which parts it is joined to, and which bones it lies around."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...algebra.vectors import TINY, Array, distance_to_segment, dot
from ...body.hierarchy import body_skeleton
from ...body.roles import Roles
from ...body.skeleton import Skeleton
from ...mesh.binding import Binding

# Set by trial.
_MOST_VOTERS = 500  # vertices of one bone
_AS_NEAR = 0.05  # of the least distance to a bone
_LEAK = 1e-6  # lost at each step of a walk over the skin, or one on an island would never end


@dataclass(frozen=True, eq=False)
class Evidence:
    """A part is a bone that has a role, other than the root. Scores have an entry for every bone."""

    skeleton: Skeleton  # as the skin is bound to it
    roles: Roles
    skin: Binding

    @cached_property
    def parts(self) -> list[int]:
        return [bone for chain in self.roles.chains for bone in self.skeleton.indices(chain)]

    @cached_property
    def tree(self) -> Skeleton:
        """The hierarchy that it would have with no riders."""
        return body_skeleton(self.skeleton, replace(self.roles, riders={}))

    @cached_property
    def holds(self) -> Array:
        """Each bone's greatest share of any vertex."""
        holds = np.zeros(len(self.skeleton))
        np.maximum.at(holds, self.skin.bones.ravel(), self.skin.shares.ravel())
        return holds

    def votes(self, bone: int) -> Array:
        """The share of its skin that lies nearest to each part."""
        skeleton = self.skeleton
        shares = self.skin.shares_of(bone)
        voters = np.flatnonzero(shares)
        voters = voters[:: len(voters) // _MOST_VOTERS + 1]
        points = self.skin.points[voters]
        heads = skeleton.heads[self.parts]
        tails = skeleton.tails[self.parts]
        gaps = distance_to_segment(points[:, None], heads, tails)
        # Outside a joint, both of its bones are as near, and they share the vote.
        is_nearest = gaps <= (1 + _AS_NEAR) * gaps.min(1, keepdims=True)
        ballots = is_nearest * (shares[voters] / is_nearest.sum(1))[:, None]
        # What lies above a hip would swing against the leg.
        is_above = dot(points[:, None] - heads, tails - heads) < 0
        is_above &= np.isin(self.parts, skeleton.indices(leg.bones[0] for leg in self.roles.legs))
        chosen = np.where(is_above, np.array(self.tree.parents)[self.parts], self.parts)
        return np.asarray(np.bincount(chosen.ravel(), ballots.ravel(), len(skeleton)) / ballots.sum())

    @cached_property
    def contacts(self) -> Array:
        """(bones, bones): of the vertices and edges that a bone's skin shares, how much is with each other bone's."""
        skin = self.skin
        count = len(self.skeleton)
        ends = skin.bones[skin.edges[skin.is_held[skin.edges].all(1)], 0]
        links = np.bincount(ends[:, 0] * count + ends[:, 1], minlength=count * count) / 2
        for bones, shares in zip(skin.bones.T, skin.shares.T, strict=True):
            pairs = bones[:, None] * count + skin.bones
            links += np.bincount(pairs.ravel(), (shares[:, None] * skin.shares).ravel(), count * count)
        table = links.reshape(count, count)
        table = (table + table.T) * (1 - np.eye(count))
        return np.asarray(table / np.maximum(table.sum(1, keepdims=True), TINY))

    @cached_property
    def joins(self) -> Array:
        """(bones, bones): the chance that a walk over the skin from a bone's own meets each part's first."""
        is_part = np.isin(np.arange(len(self.skeleton)), self.parts)
        steps = (1 - _LEAK) * self.contacts * ~is_part[:, None]
        return np.asarray(np.linalg.solve(np.eye(len(steps)) - steps, np.diag(is_part.astype(float))))

    def joins_around(self, bone: int) -> Array:
        """Each part's, with those of the parts next to it, since a part may hold no skin itself."""
        joins = self.joins[bone]
        parents = np.array(self.tree.parents)
        has_parent = parents >= 0
        from_children = np.bincount(parents[has_parent], joins[has_parent], len(joins))
        return np.asarray(joins + from_children + joins[parents] * has_parent)
