"""What an act knows of an animal: a rest skeleton, an axis from head to tail, and limbs.

Body space is in metres, with Z up, the animal facing -Y, its left at +X and the ground at z = 0.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..algebra.vectors import Array, norm
from .flesh import Flesh, Skin
from .limbs import Leg, Limb
from .roles import LegRoles, Roles
from .skeleton import Skeleton
from .traits import Habits, Quirks


@dataclass(frozen=True, eq=False)
class Body:
    """No limb is mandatory. Girdles and the hip height are for a body with legs."""

    skeleton: Skeleton
    root: int | None  # carries all travel
    trunk: tuple[int, ...]  # from rear to front
    neck: tuple[int, ...] = ()
    head: int | None = None
    tails: tuple[tuple[int, ...], ...] = ()  # chains that trail: the tail, an elephant's trunk
    limbs: tuple[Limb, ...] = ()
    loose: tuple[tuple[int, ...], ...] = ()  # chains with no role that swing: ears, antennae
    habits: Habits = Habits()
    quirks: Quirks = Quirks()
    skin: Skin | None = None  # of a rig that was brought; a built one's flesh is made to fit its bones
    outline: Callable[[], Flesh | None] = field(default=lambda: None)  # all that may touch the ground; slow to read

    @classmethod
    def from_roles(cls, skeleton: Skeleton, roles: Roles) -> "Body":
        legs = [_leg(skeleton, leg, name) for leg, name in zip(roles.legs, roles.leg_names, strict=True)]
        legs.sort(key=lambda leg: (-leg.pair, -leg.side))
        arms = [Limb("arm", side, skeleton.indices(arm)) for side, arm in zip((1, -1), roles.arms, strict=False)]
        wings = [Limb("wing", side, skeleton.indices(wing)) for side, wing in zip((1, -1), roles.wings, strict=False)]
        return cls(
            skeleton,
            root=_optional(skeleton, roles.root),
            trunk=skeleton.indices(roles.trunk),
            neck=skeleton.indices(roles.neck),
            head=_optional(skeleton, roles.head),
            tails=tuple(skeleton.indices(tail) for tail in roles.tails if tail),
            limbs=(*legs, *arms, *wings),
            loose=tuple(map(skeleton.indices, roles.loose or ())),
        )

    @cached_property
    def legs(self) -> tuple[Leg, ...]:
        """From the rear, left before right."""
        return tuple(limb for limb in self.limbs if isinstance(limb, Leg))

    @cached_property
    def arms(self) -> tuple[Limb, ...]:
        return tuple(limb for limb in self.limbs if limb.role == "arm")

    @cached_property
    def spine(self) -> tuple[int, ...]:
        """From the rear of the trunk to the head."""
        return self.trunk + self.neck + (() if self.head is None else (self.head,))

    @cached_property
    def borne(self) -> tuple[int, ...]:
        """What the legs carry: everything with a role but the root and themselves."""
        others = (limb.bones for limb in self.limbs if limb.role != "leg")
        return self.spine + sum((*self.tails, *others), ())

    @cached_property
    def fleshed(self) -> list[int]:
        """Every bone that has a role, but the root."""
        return sorted({*self.borne, *(bone for leg in self.legs for bone in (leg.top, *leg.bones))})

    @cached_property
    def spare(self) -> list[int]:
        """Every bone that has no role, parents first."""
        led = {*self.fleshed, self.root}
        return [bone for bone in self.skeleton.order if bone not in led]

    @cached_property
    def moving(self) -> set[int]:
        """Every bone that a clip keys: those with a role, and the loose ones."""
        return {*self.fleshed}.union(*self.loose, () if self.root is None else (self.root,))

    @cached_property
    def gliding(self) -> set[int]:
        """The tops of legs that may slide. Every clip keys them, or one would play with what another left there."""
        may_slide = (leg for leg in self.legs if not leg.sprawled or len(leg.bones) - leg.foot_bones == 1)
        return {leg.top for leg in may_slide} - self.skeleton.pinned

    @cached_property
    def hanging(self) -> list[int]:
        """What hangs from the trunk, parents first: all that it bears, and the top of each leg."""
        bones = {*self.borne, *(bone for leg in self.legs for bone in (leg.top, leg.bones[0]))} - set(self.trunk)
        return [bone for bone in self.skeleton.order if bone in bones]

    @cached_property
    def length(self) -> float:
        """Along the axis, from the snout to the tip of the first tail."""
        bones = [*self.spine, *(self.tails[0] if self.tails else ())]
        return float(norm(self.skeleton.tails[bones] - self.skeleton.heads[bones]).sum())

    @cached_property
    def size(self) -> float:
        """What tolerances are shares of: the hip height, or with no legs the length."""
        return self.hip_height if self.legs else self.length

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

    def joints(self, leg: Leg) -> Array:
        """The leg's rest joints from the hip down, then its contact point."""
        return np.vstack([self.skeleton.heads[list(leg.bones)], leg.contact])

    def heel(self, leg: Leg) -> Array:
        """The top of the foot at rest."""
        return np.asarray(self.joints(leg)[-1 - leg.foot_bones])

    def leg_length(self, leg: Leg) -> float:
        return float(norm(np.diff(self.joints(leg), axis=0)).sum())


def _leg(skeleton: Skeleton, roles: LegRoles, name: str) -> Leg:
    bones = skeleton.indices(roles.bones)
    return Leg(
        role="leg",
        side=roles.side,
        bones=bones,
        name=name,
        pair=roles.pair,
        foot_bones=roles.foot_bones,
        contact=skeleton.tails[bones[-1]],
        fore=roles.fore,
        sprawled=roles.sprawled,
        blade=_optional(skeleton, roles.blade),
        reversed=roles.reversed,
    )


def _optional(skeleton: Skeleton, name: str | None) -> int | None:
    return skeleton.index(name) if name else None
