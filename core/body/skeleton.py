"""Bones at rest."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from ..algebra.vectors import Array
from ..errors import GaitwrightError


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Bones at rest. A bone that no act moves follows its parent."""

    names: tuple[str, ...]
    parents: tuple[int, ...]  # -1 for none
    heads: Array  # (bones, 3)
    tails: Array  # (bones, 3)
    pinned: frozenset[int] = frozenset()  # bones that cannot slide from their parents, such as connected ones

    def __len__(self) -> int:
        return len(self.names)

    def index(self, name: str) -> int:
        if name not in self._indices:
            raise GaitwrightError(f"The rig has no bone {name!r}. Restore it or its name")
        return self._indices[name]

    def indices(self, names: Iterable[str]) -> tuple[int, ...]:
        return tuple(map(self.index, names))

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    def with_flipped(self, bones: list[int]) -> "Skeleton":
        """With these bones' heads and tails swapped."""
        heads = self.heads.copy()
        tails = self.tails.copy()
        heads[bones] = self.tails[bones]
        tails[bones] = self.heads[bones]
        return replace(self, heads=heads, tails=tails)

    def lineage(self, bone: int) -> list[int]:
        """The bone, its parent, and so on to the top."""
        chain = []
        while bone >= 0:
            chain.append(bone)
            bone = self.parents[bone]
        return chain

    def descendants(self, bones: Iterable[int]) -> list[int]:
        """All that hangs from these, parents first."""
        family = set(bones)
        found = []
        for bone in self.order:
            if self.parents[bone] in family and bone not in family:
                family.add(bone)
                found.append(bone)
        return found

    @cached_property
    def order(self) -> list[int]:
        """Every bone, parents first."""
        return sorted(range(len(self)), key=lambda bone: len(self.lineage(bone)))
