"""A leg that is led by its joints, from one hold through the air to the next."""

from dataclasses import dataclass, replace

import numpy as np

from ..algebra.rotations import about, inverse
from ..algebra.signals import hump
from ..algebra.vectors import Array, cross, norm, unit
from ..body.limbs import Leg
from ..motion.pose import Pose
from ..world.surfaces import HEADROOM, Surface
from .targets import LimbTarget

# Set by trial, on the tests' terrain.
_LIFTS = 10  # passes
_GRAZING = 2e-4  # hip heights
_CLEARANCE = 0.01  # hip heights that a foot keeps from the ground, along which it would otherwise skid
_APPROACH = 0.1  # the slope by which that falls to nothing at a hold
_LIFT_WIDTH = 0.3  # of the time in the air, to each side of the deepest moment
_LIFT_MARGIN = 1.2  # of the depth
_MOST_LIFT = 0.4  # radians in one pass


@dataclass(frozen=True, eq=False)
class JointTarget(LimbTarget):
    leg: Leg
    hip_height: float
    times: Array
    joints: Array  # as `joints_of` gives them
    leaves: float  # s
    lands: float
    holds: tuple[Array, Array]  # before and after
    up: Array  # the way out of the ground
    outline: Array  # (points, 3): the foot's edges at rest, from its contact point
    lifts_left: int = _LIFTS

    @property
    def contacts(self) -> Array:
        return np.array([[self.times[0], self.leaves], [self.lands, self.times[-1]]])

    def meet(self, pose: Pose) -> None:
        set_joints(pose, self.leg, self.joints)

    def miss(self, pose: Pose) -> Array:
        hold = np.where((self.times <= self.leaves)[:, None], *self.holds)
        return norm(pose.carried(self.leg.bones[-1], self.leg.contact) - hold) * ~self._airborne

    def shortfall(self, pose: Pose) -> Array:
        """Its joints are given, so a lower trunk would not help it."""
        return np.zeros(len(pose))

    def lifted(self, pose: Pose, surface: Surface) -> "JointTarget | None":
        """The whole leg swings up from its hip, around its deepest moment."""
        if not self.lifts_left:
            return None
        points = pose.leg_points(self.leg, first=1)
        depths = surface.depth(points, self.times, HEADROOM * self.hip_height)
        away = np.min([norm((points[:, -1] - hold)[:, :2]) for hold in self.holds], axis=0)
        edges = self.up @ pose.rotations[:, self.leg.bones[-1]] @ self.outline.T
        overhang = np.maximum(-edges.min(1), 0.0)
        depths[:, -1] += np.minimum(_APPROACH * away, _CLEARANCE * self.hip_height + overhang)
        depths = np.where(self._airborne[:, None], depths, 0.0)
        sample, joint = np.unravel_index(np.argmax(depths), depths.shape)
        depth = depths[sample, joint]
        if not depth > _GRAZING * self.hip_height:
            return None
        lever = cross(points[sample, joint] - pose.heads[sample, self.leg.bones[0]], self.up)
        worst = self.times[sample]
        width = _LIFT_WIDTH * (self.lands - self.leaves)
        swell = hump(self.times, max(self.leaves, worst - width), worst, min(self.lands, worst + width))
        turn = about(unit(lever), swell * min(_LIFT_MARGIN * depth / (norm(lever) + 1e-12), _MOST_LIFT))
        for bone in self.leg.bones:
            pose.attach(bone, turn @ pose.rotations[:, bone])
        return replace(self, joints=joints_of(pose, self.leg), lifts_left=self.lifts_left - 1)

    @property
    def _airborne(self) -> Array:
        return (self.times > self.leaves) & (self.times < self.lands)


def carrier_turn(pose: Pose, leg: Leg) -> Array:
    """The rotation of the bone that the leg's upper bone hangs from."""
    return pose.rotations[:, pose.skeleton.parents[leg.bones[0]]]


def joints_of(pose: Pose, leg: Leg) -> Array:
    """(samples, bones, 3, 3): each of the leg's bones relative to the one above."""
    turns = pose.rotations[:, list(leg.bones)]
    return inverse(np.concatenate([carrier_turn(pose, leg)[:, None], turns[:, :-1]], axis=1)) @ turns


def set_joints(pose: Pose, leg: Leg, joints: Array) -> None:
    turn = carrier_turn(pose, leg)
    for index, bone in enumerate(leg.bones):
        turn = turn @ joints[..., index, :, :]
        pose.attach(bone, turn)
