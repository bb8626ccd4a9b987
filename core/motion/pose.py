"""Every bone at every sample."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..algebra.rotations import IDENTITY, apply, inverse
from ..algebra.vectors import Array
from ..body.body import Body
from ..body.limbs import Leg
from ..body.skeleton import Skeleton


@dataclass(frozen=True, eq=False)
class Pose:
    """Every bone at every sample, in body space. Rotations are turns away from rest, so rolls never matter."""

    skeleton: Skeleton
    rotations: Array  # (samples, bones, 3, 3)
    heads: Array  # (samples, bones, 3)

    @classmethod
    def at_rest(cls, skeleton: Skeleton, samples: int) -> "Pose":
        return cls(
            skeleton, np.tile(IDENTITY, (samples, len(skeleton), 1, 1)), np.tile(skeleton.heads, (samples, 1, 1))
        )

    def __len__(self) -> int:
        return len(self.heads)

    def __getitem__(self, samples: slice | Array) -> "Pose":
        return replace(self, rotations=self.rotations[samples], heads=self.heads[samples])

    def put(self, samples: slice | Array, other: "Pose") -> None:
        self.rotations[samples] = other.rotations
        self.heads[samples] = other.heads

    @staticmethod
    def joined(poses: Sequence["Pose"]) -> "Pose":
        rotations = np.concatenate([pose.rotations for pose in poses])
        heads = np.concatenate([pose.heads for pose in poses])
        return Pose(poses[0].skeleton, rotations, heads)

    def carried(self, bone: int, rest_point: Array) -> Array:
        """Where a point that is fixed to `bone` goes."""
        return self.heads[:, bone] + apply(self.rotations[:, bone], rest_point - self.skeleton.heads[bone])

    def attach(self, bone: int, rotation: Array | None = None) -> None:
        """Join `bone` to its parent, turned to `rotation` or else following it."""
        parent = self.skeleton.parents[bone]
        if parent >= 0:
            self.heads[:, bone] = self.carried(parent, self.skeleton.heads[bone])
            self.rotations[:, bone] = self.rotations[:, parent] if rotation is None else rotation
        elif rotation is not None:
            self.rotations[:, bone] = rotation

    def attach_others(self, posed: set[int]) -> None:
        """Let every bone outside `posed` follow its parent."""
        for bone in self.skeleton.order:
            if bone not in posed:
                self.attach(bone)

    def follow_changes(self, before: "Pose", changed: set[int]) -> None:
        """Every other bone keeps the place against its parent that it has in `before`."""
        for bone in self.skeleton.order:
            if bone not in changed:
                self.follow_parent(before, bone)

    def follow_parent(self, before: "Pose", bone: int) -> None:
        parent = self.skeleton.parents[bone]
        if parent >= 0:
            change = self.rotations[:, parent] @ inverse(before.rotations[:, parent])
            self.heads[:, bone] = self.heads[:, parent] + apply(change, before.heads[:, bone] - before.heads[:, parent])
            self.rotations[:, bone] = change @ before.rotations[:, bone]

    def copy(self) -> "Pose":
        return replace(self, rotations=self.rotations.copy(), heads=self.heads.copy())

    def tails(self) -> Array:
        return self.heads + apply(self.rotations, self.skeleton.tails - self.skeleton.heads)

    def contact_points(self, body: Body) -> Array:
        """(samples, legs, 3)"""
        if not body.legs:
            return np.zeros((len(self), 0, 3))
        return np.stack([self.carried(leg.bones[-1], leg.contact) for leg in body.legs], axis=1)

    def leg_points(self, leg: Leg, first: int = 0) -> Array:
        """(samples, points, 3): the leg's joints from the `first` down, and then its contact point."""
        tip = self.carried(leg.bones[-1], leg.contact)
        return np.concatenate([self.heads[:, list(leg.bones[first:])], tip[:, None]], axis=1)

    def moved(self, rotation: Array, shift: Array) -> "Pose":
        """The whole pose turned about the origin and then shifted, by one amount or one for each sample."""
        turn = rotation[..., None, :, :]
        return replace(self, rotations=turn @ self.rotations, heads=apply(turn, self.heads) + shift[..., None, :])
