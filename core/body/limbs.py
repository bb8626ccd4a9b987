"""Chains of bones that hang from the axis, each with a role."""

from dataclasses import dataclass
from typing import Literal

from ..algebra.vectors import Array

Role = Literal["leg", "arm", "wing", "fin"]


@dataclass(frozen=True, eq=False)
class Limb:
    role: Role
    side: int  # +1 left, -1 right
    bones: tuple[int, ...]  # from the body outward

    @property
    def top(self) -> int:
        """The bone by which it hangs."""
        return self.bones[0]


@dataclass(frozen=True, eq=False)
class Leg(Limb):
    """From hip or shoulder to the ground: the upper and lower bone, any cannon bones, then the foot's bones."""

    name: str  # LH, RF, L3, ...
    pair: int  # counted from the front
    foot_bones: int  # how many of its bones rest on the ground
    contact: Array  # the rest position of the point that is planted
    fore: bool  # its first joint is an elbow, which points backward
    sprawled: bool
    blade: int | None = None  # the shoulder blade
    reversed: bool = False  # its one joint is a hock or a wrist, which bends the other way

    @property
    def top(self) -> int:
        return self.bones[0] if self.blade is None else self.blade
