"""The evidence: bones, their hierarchy, and the skin that they hold."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..algebra.vectors import Array, norm
from ..body.skeleton import Skeleton
from ..joints.names import words_of

# Set by trial.
_JOINED = 2e-3  # of the skeleton's size, between a bone's head and its parent's tail
_DRAWN_TAILS = 0.35  # joined bones, over the bones that have children
_FAR_SKIN = 0.85  # of the greatest distance from a bone's head
_FAR_ROOT = 1.5  # times the size of the bones that hold skin

Chain = list[int]  # bones, each leading to the next


class Pair(NamedTuple):
    left: Chain
    right: Chain

    @property
    def by_side(self) -> tuple[tuple[int, Chain], ...]:
        return (1, self.left), (-1, self.right)


@dataclass(frozen=True, eq=False)
class Survey:
    skeleton: Skeleton  # only the bones that may be part of the animal
    vertices: Array  # (n, 3), at rest; none if it has no mesh
    owners: Array  # each vertex's strongest bone
    weights: Array  # each bone's total
    lowest_in_motion: Array | None = None  # how near each bone comes to the ground, in mocap

    def moved(self, turn: Array, origin: Array) -> "Survey":
        heads = (self.skeleton.heads - origin) @ turn.T
        tails = (self.skeleton.tails - origin) @ turn.T
        vertices = (self.vertices - origin) @ turn.T
        return replace(self, skeleton=replace(self.skeleton, heads=heads, tails=tails), vertices=vertices)

    @property
    def heads(self) -> Array:
        return self.skeleton.heads

    @property
    def skinned(self) -> bool:
        return len(self.vertices) > 0

    @cached_property
    def size(self) -> float:
        """Of the animal, however far from it a root may lie."""
        whole = float(norm(np.ptp(self.heads, axis=0)))
        fleshed = float(norm(np.ptp(self.heads[self.weights > 0], axis=0))) if self.weights.any() else 0.0
        return fleshed if 0 < _FAR_ROOT * fleshed < whole else whole

    @cached_property
    def children(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in self.skeleton.parents]
        for bone, parent in enumerate(self.skeleton.parents):
            if parent >= 0:
                children[parent].append(bone)
        return children

    def family(self, bone: int) -> list[int]:
        """The bone and everything below it."""
        found = [bone]
        for each in found:
            found += self.children[each]
        return found

    def path(self, top: int, bottom: int) -> Chain:
        lineage = self.skeleton.lineage(bottom)
        return lineage[lineage.index(top) :: -1]

    def furthest(self, bones: list[int], start: int) -> int:
        return max(bones, key=lambda bone: float(norm(self.heads[bone] - self.heads[start])))

    @cached_property
    def true_tails(self) -> bool:
        """Whether tails were drawn by the artist. An importer's guesses point anywhere."""
        jointed = [bone for bone, children in enumerate(self.children) if children]
        meeting = [self.continues(bone) for bone in range(len(self.skeleton)) if self.skeleton.parents[bone] >= 0]
        return sum(meeting) > _DRAWN_TAILS * len(jointed)

    def continues(self, bone: int) -> bool:
        """Whether it starts where its parent ends."""
        parent = self.skeleton.parents[bone]
        return bool(parent >= 0 and norm(self.heads[bone] - self.skeleton.tails[parent]) < _JOINED * self.size)

    def skin_of(self, bones: list[int]) -> Array:
        return self.vertices[np.isin(self.owners, bones)]

    def end_of(self, bone: int) -> Array:
        """The far end of a chain's last bone."""
        if self.true_tails:
            return np.asarray(self.skeleton.tails[bone])
        head = self.heads[bone]
        skin = self.skin_of(self.family(bone))
        if len(skin):
            distances = norm(skin - head)
            return np.asarray(skin[distances >= _FAR_SKIN * distances.max()].mean(0))
        if self.children[bone]:
            onward = self.heads[self.children[bone]].mean(0) - head
        elif self.skeleton.parents[bone] < 0:
            onward = self.skeleton.tails[bone] - head
        else:
            onward = (head - self.heads[self.skeleton.parents[bone]]) / 2
        return np.asarray(head + onward)

    @cached_property
    def middles(self) -> Array:
        """Of each bone, or of its skin if its tail says nothing."""
        middles = (self.heads + self.skeleton.tails) / 2 if self.true_tails else self.heads.copy()
        for bone in np.unique(self.owners[self.owners >= 0]).tolist():
            if not (self.true_tails and any(map(self.continues, self.children[bone]))):
                middles[bone] = self.skin_of([bone]).mean(0)
        return np.asarray(middles)

    def joints_of(self, chain: Chain) -> Array:
        """With its far end."""
        return np.vstack([self.heads[chain], self.end_of(chain[-1])])

    def length_of(self, chain: Chain) -> float:
        return float(norm(np.diff(self.joints_of(chain), axis=0)).sum())

    def names_of(self, chain: Chain) -> tuple[str, ...]:
        return tuple(self.skeleton.names[bone] for bone in chain)

    def bottom_of(self, chain: Chain) -> float:
        """The lowest level of the chain, and of all that hangs from its end."""
        return min(map(self.lowest, self.family(chain[-1]) + chain))

    def lowest(self, bone: int) -> float:
        skin = self.skin_of([bone])
        if len(skin):
            return float(min(skin[:, 2].min(), self.heads[bone, 2]))
        drawn = self.true_tails and not self.skinned
        return float(min(self.heads[bone, 2], self.skeleton.tails[bone, 2] if drawn else np.inf))

    def hints(self, bone: int, *words: str) -> bool:
        return any(word in words for word in words_of(self.skeleton.names[bone]))
