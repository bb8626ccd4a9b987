"""A creature ready to be built: bones, their roles, and the shapes of its meshes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ..algebra.vectors import Array, distance_to_segment, mirrored, norm
from ..body.body import Body
from ..body.roles import LegRoles, Roles
from ..body.skeleton import Skeleton
from ..errors import GaitwrightError
from ..mesh.shapes import Shape

SIDES = ((1, ".L"), (-1, ".R"))
LONGEST_NAME = 63  # bytes, in Blender before 5.0
_SHORTEST_BONE = 1e-4  # of the root's length, by trial


@dataclass(frozen=True, eq=False)
class Bone:
    name: str
    parent: str | None
    head: Array
    tail: Array
    group: str  # its bone collection


@dataclass(eq=False)
class Blueprint:
    """Filled in by a body plan, in metres."""

    bones: dict[str, Bone] = field(default_factory=dict)
    roles: Roles = Roles(root="root")
    flesh: list[Shape] = field(default_factory=list)
    bone_shapes: list[Shape] = field(default_factory=list)

    def add_root(self, length: float) -> None:
        # Along +Y with no roll, its axes are the world's, which is what engines expect of root motion.
        self.bones["root"] = Bone("root", None, np.zeros(3), np.array([0.0, length, 0.0]), "Root")

    def add_chain(self, names: Sequence[str], points: Array | list[Array], parent: str, group: str) -> list[str]:
        """One bone between each point and the next."""
        for name, (head, tail) in zip(names, pairwise(points), strict=True):
            if name in self._lineage(parent):
                raise GaitwrightError(f"Two bones would be named {name!r}. Give the feature another 'name'")
            if not name.isprintable() or len(name.encode()) > LONGEST_NAME:
                raise GaitwrightError(f"Bone {name!r:.80} needs a printable name of at most {LONGEST_NAME} bytes")
            if norm(tail - head) < _SHORTEST_BONE * norm(self.bones["root"].tail):
                raise GaitwrightError(f"Bone {name!r} would have no length. Move its joints apart")
            self.bones[name] = Bone(name, parent, np.array(head), np.array(tail), group)
            parent = name
        return list(names)

    def add_legs(
        self,
        names: Sequence[str],
        left_points: Array | list[Array],
        parent: str,
        *,
        pair: int,
        fore: bool,
        sprawled: bool,
        foot_bones: int = 1,
        has_blade: bool = False,
    ) -> None:
        """A left leg and its mirror image. With `has_blade`, the first bone is a shoulder blade."""
        for side, suffix in SIDES:
            points = on_side(np.array(left_points), side)
            chain = self.add_chain([name + suffix for name in names], points, parent, "Legs" + suffix)
            blade = chain.pop(0) if has_blade else None
            leg = LegRoles(side, pair, tuple(chain), foot_bones, fore, sprawled, blade)
            self.roles = replace(self.roles, legs=(*self.roles.legs, leg))

    def name_spine(self, trunk: Sequence[str], neck: Sequence[str], head: str) -> None:
        self.roles = replace(self.roles, trunk=tuple(trunk), neck=tuple(neck), head=head)

    def name_tail(self, bones: Sequence[str]) -> None:
        self.roles = replace(self.roles, tails=(*self.roles.tails, tuple(bones)))

    def name_loose(self, bones: Sequence[str]) -> None:
        if any(bones[0] in chain for chain in (*self.roles.chains, *(self.roles.loose or ()))):
            raise GaitwrightError(f"Two bones would be named {bones[0]!r}. Give the feature another 'name'")
        self.roles = replace(self.roles, loose=(*(self.roles.loose or ()), tuple(bones)))

    def nearest(self, names: Sequence[str], point: Array) -> str:
        return min(
            names, key=lambda name: float(distance_to_segment(point, self.bones[name].head, self.bones[name].tail))
        )

    def _lineage(self, name: str | None) -> list[str]:
        return [name, *self._lineage(self.bones[name].parent)] if name in self.bones else []

    def skeleton(self) -> Skeleton:
        names = tuple(self.bones)
        bones = self.bones.values()
        indices = {name: index for index, name in enumerate(names)}
        parents = tuple(-1 if bone.parent is None else indices[bone.parent] for bone in bones)
        heads = np.array([bone.head for bone in bones])
        tails = np.array([bone.tail for bone in bones])
        return Skeleton(names, parents, heads, tails)

    def body(self) -> Body:
        return Body.from_roles(self.skeleton(), self.roles)


def on_side(left_points: Array, side: int) -> Array:
    return left_points if side > 0 else mirrored(left_points)


def numbered(name: str, count: int) -> list[str]:
    return [f"{name}_{number}" for number in range(1, count + 1)]


def bowed(start: Array, end: Array, bow: float, bones: int) -> Array:
    """Joints along an arc in the midplane whose middle stands `bow` of its length off the straight line."""
    share = np.linspace(0.0, 1.0, bones + 1)[:, None]
    span = end - start
    sideways = np.array([0.0, span[2], -span[1]])  # up for a line that runs forward
    return start + share * span + 4 * share * (1 - share) * bow * sideways
