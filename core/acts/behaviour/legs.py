"""A leg in a posture: led by its foot as in a gait, but able to turn its knee out and to be exactly at rest."""

from dataclasses import dataclass

import numpy as np

from ...algebra.rotations import about, apply, from_vector
from ...algebra.vectors import Array, unit
from ...motion.pose import Pose
from ...solve.feet import FootTarget
from ...solve.linkage import place_leg
from ...solve.targets import LimbTarget
from ...world.surfaces import Surface


@dataclass(frozen=True, eq=False)
class PosedLeg(LimbTarget):
    foot: FootTarget
    knee: Array  # its turn about the line from hip to ankle
    to_rest: Array  # (samples, bones above the foot, 3): what undoes the bend that solving gives a straight leg
    slides: bool  # its top takes up whatever the leg cannot reach

    @property
    def contacts(self) -> Array:
        return self.foot.contacts

    def meet(self, pose: Pose) -> None:
        foot = self.foot
        leg = foot.linkage.leg
        foot.meet(pose)
        hip = pose.heads[:, leg.bones[0]].copy()
        swivel = about(unit(foot.linkage.ankle(foot.tip, foot.turns) - hip), self.knee)
        turns = swivel[:, None] @ pose.rotations[:, leg.bones[: foot.linkage.free_bones]] @ from_vector(self.to_rest)
        place_leg(pose, foot.linkage, [*turns.swapaxes(0, 1), *foot.turns], hip)
        if self.slides:
            lacking = foot.tip - pose.carried(leg.bones[-1], leg.contact)
            pose.heads[:, sorted({leg.top, *leg.bones})] += lacking[:, None]

    def lifted(self, pose: Pose, surface: Surface) -> None:
        """A posture is fitted to the ground as a whole."""

    def miss(self, pose: Pose) -> Array:
        return self.foot.miss(pose)

    def shortfall(self, pose: Pose) -> Array:
        return self.foot.shortfall(pose.copy())

    def crowding(self, pose: Pose) -> Array:
        """(samples,), m: by how much its hold is nearer than it can fold to."""
        linkage = self.foot.linkage
        bones = linkage.leg.bones[: linkage.free_bones]
        chord = apply(pose.rotations[:, bones], linkage.segments[: linkage.free_bones]).sum(1)
        parent = pose.skeleton.parents[bones[0]]
        hip = pose.carried(parent, pose.skeleton.heads[bones[0]]) if parent >= 0 else pose.heads[:, bones[0]]
        wanted = linkage.ankle(self.foot.tip, self.foot.turns) - hip
        return np.asarray(np.linalg.norm(chord, axis=1) - np.linalg.norm(wanted, axis=1))
