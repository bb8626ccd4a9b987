"""What the generators know of an animal: a rest skeleton and the roles of its bones.

Body space is in metres, with Z up, the animal facing -Y, its left at +X and the ground at z = 0.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .algebra.vectors import Array, norm
from .errors import GaitwrightError


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Bones at rest. A bone that no generator moves follows its parent."""

    names: tuple[str, ...]
    parents: tuple[int, ...]  # -1 for none
    heads: Array  # (bones, 3)
    tails: Array  # (bones, 3)
    pinned: frozenset[int] = frozenset()  # connected bones, which cannot slide from their parents

    def __len__(self) -> int:
        return len(self.names)

    def index(self, name: str) -> int:
        if name not in self._indices:
            raise GaitwrightError(f"The rig has no bone {name!r}. Restore it or its name")
        return self._indices[name]

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    def with_flipped(self, bones: list[int]) -> "Skeleton":
        """With these bones' heads and tails swapped."""
        heads, tails = self.heads.copy(), self.tails.copy()
        heads[bones], tails[bones] = self.tails[bones], self.heads[bones]
        return replace(self, heads=heads, tails=tails)

    def lineage(self, bone: int) -> list[int]:
        """The bone, its parent, and so on to the top."""
        chain = []
        while bone >= 0:
            chain.append(bone)
            bone = self.parents[bone]
        return chain

    @cached_property
    def order(self) -> list[int]:
        """Every bone, parents first."""
        return sorted(range(len(self)), key=lambda bone: len(self.lineage(bone)))


@dataclass(frozen=True, eq=False)
class Leg:
    """A chain from hip or shoulder to the ground."""

    name: str  # LH, RF, L3, ...
    side: int  # +1 left, -1 right
    pair: int  # counted from the front
    bones: tuple[int, ...]  # the upper and lower bone, any cannon bones, then the foot's bones
    foot_bones: int  # how many of them rest on the ground
    contact: Array  # the rest position of the point that is planted
    fore: bool  # its first joint is an elbow, which points backward
    sprawled: bool
    blade: int | None = None  # the shoulder blade
    reversed: bool = False  # its one joint is a hock or a wrist, which bends the other way

    @property
    def top(self) -> int:
        return self.bones[0] if self.blade is None else self.blade


@dataclass(frozen=True, eq=False)
class Body:
    skeleton: Skeleton
    root: int | None  # carries all travel
    trunk: tuple[int, ...]  # from rear to front
    neck: tuple[int, ...]
    head: int | None
    tails: tuple[tuple[int, ...], ...]  # chains that trail: the tail, an elephant's trunk
    legs: tuple[Leg, ...]  # from the rear, left before right
    arms: tuple[tuple[int, ...], ...] = ()  # a biped's upper arm and forearm, left then right

    @classmethod
    def from_roles(cls, skeleton: Skeleton, roles: dict[str, Any]) -> "Body":
        """The Body for `roles`, the table of bone names that an armature stores."""

        def chain(names: list[str]) -> tuple[int, ...]:
            return tuple(map(skeleton.index, names))

        def optional(name: str | None) -> int | None:
            return skeleton.index(name) if name else None

        pairs = 1 + max(leg["pair"] for leg in roles["legs"])
        legs = [
            Leg(
                name=leg_name(leg["side"], leg["pair"], pairs),
                side=leg["side"],
                pair=leg["pair"],
                bones=chain(leg["bones"]),
                foot_bones=leg["foot_bones"],
                contact=skeleton.tails[skeleton.index(leg["bones"][-1])],
                fore=leg["fore"],
                sprawled=leg["sprawled"],
                blade=optional(leg.get("blade")),
                reversed=leg.get("reversed", False),
            )
            for leg in roles["legs"]
        ]
        return cls(
            skeleton,
            optional(roles.get("root")),
            chain(roles["trunk"]),
            chain(roles["neck"]),
            optional(roles.get("head")),
            tuple(chain(tail) for tail in roles["tails"] if tail),
            tuple(sorted(legs, key=lambda leg: (-leg.pair, -leg.side))),
            tuple(map(chain, roles.get("arms", ()))),
        )

    @cached_property
    def pairs(self) -> list[list[int]]:
        """Indices into `legs` for each girdle, from the rear."""
        numbers = sorted({leg.pair for leg in self.legs}, reverse=True)
        return [[index for index, leg in enumerate(self.legs) if leg.pair == number] for number in numbers]

    @cached_property
    def girdles(self) -> Array:
        """The rest position midway between each pair's hips or shoulder blades, from the rear."""
        return np.array([self.skeleton.heads[[self.legs[leg].top for leg in pair]].mean(0) for pair in self.pairs])

    @cached_property
    def hip_height(self) -> float:
        return float(self.skeleton.heads[[self.legs[leg].bones[0] for leg in self.pairs[0]], 2].mean())

    @cached_property
    def axis(self) -> tuple[int, ...]:
        """Everything with a role but the root and the legs."""
        head = () if self.head is None else (self.head,)
        return self.trunk + self.neck + head + sum(self.tails + self.arms, ())

    @cached_property
    def moving(self) -> set[int]:
        """Every bone that has a role."""
        legs = {bone for leg in self.legs for bone in (leg.top, *leg.bones)}
        return {*self.axis, *legs} | ({self.root} if self.root is not None else set())

    def joints(self, leg: Leg) -> Array:
        """The leg's rest joints from the hip down, then its contact point."""
        return np.vstack([self.skeleton.heads[list(leg.bones)], leg.contact])

    def heel(self, leg: Leg) -> Array:
        """The top of the foot at rest."""
        return np.asarray(self.joints(leg)[-1 - leg.foot_bones])

    def leg_length(self, leg: Leg) -> float:
        return float(norm(np.diff(self.joints(leg), axis=0)).sum())


def leg_name(side: int, pair: int, pairs: int) -> str:
    place = {1: "H", 2: "FH"[pair % 2]}.get(pairs, str(pair + 1))
    return ("L" if side > 0 else "R") + place
