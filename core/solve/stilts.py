"""A leg with no knee."""

from dataclasses import dataclass

import numpy as np

from ..algebra.rotations import apply, arc
from ..algebra.vectors import Array, norm
from ..motion.pose import Pose
from .feet import FootTarget
from .linkage import trunk_turn

_MOST_DRAWN_OUT = 0.04  # of its length; set by eye


@dataclass(frozen=True, eq=False)
class StiltTarget(FootTarget):
    """It points at its foot, and slides in and out of the body to end there, unless its bone is connected."""

    def meet(self, pose: Pose) -> None:
        leg = self.linkage.leg
        bone, *foot = leg.bones
        trunk = trunk_turn(pose, leg)
        ankle = self._ankle + self.carried
        turn = arc(apply(trunk, self.linkage.rest_chord), ankle - self._hang(pose)) @ trunk
        pose.rotations[:, bone] = turn
        if bone not in pose.skeleton.pinned:
            pose.heads[:, bone] = ankle - apply(turn, self.linkage.rest_chord)
        for below, own in zip(foot, self.turns, strict=True):
            pose.attach(below, own)

    @property
    def _reach(self) -> Array:
        return np.full(len(self.tip), (1 + _MOST_DRAWN_OUT) * norm(self.linkage.rest_chord))
