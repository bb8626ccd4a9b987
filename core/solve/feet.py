"""A leg that is led by its foot."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..algebra.rotations import about, apply, inverse
from ..algebra.signals import ease, soft_clip, soft_floor
from ..algebra.vectors import FORWARD, LEFT, UP, Array, cross, dot, norm, signed_angle, unit
from ..motion.pose import Pose
from ..world.surfaces import Surface
from .linkage import Linkage, ShapedLinkage, place_leg, trunk_turn
from .soles import Sole
from .steps import Steps
from .targets import LimbTarget

# All set by eye, or by trial on the tests' terrain.
_MOST_BLADE_SWING = np.radians(32.0)
_TUCKED = 0.8  # of a sprawled leg's reach from its hip at rest: any nearer, and its knee turns outward
_FIRST_REACH = 0.95  # of the leg's length: where the search for its longest reach starts
_REACH_PASSES = 4
_EASING_ONSET = 0.015  # hip heights of slack, over which a leg begins to rise into the body

_EASY_HEEL = 0.6  # of a sprawled heel's height at rest: below this the leg begins to roll
_LOWEST_HEEL = 0.2
_HEEL_DAMPING = 0.02  # of the square of the cannon's length
_MOST_HEEL_ROLL = 0.6  # radians in one pass
_HEEL_PASSES = 2

_LIFTS = 4  # passes at stepping over the ground
_LIFT_SHARPNESS = 1.7  # the power of the sine that a lift follows through the swing
_LIFT_MARGIN = 1.3  # of the depth
_LEAST_ARCH = 0.05  # nearer the ends of a swing than this, more lift would not help
_WELL_LIFTED = 0.6  # of the arch
_SKIN_ROOM = 0.035  # of the back's height, kept under the skin in mid swing so that the foot is seen to lift
_ROLLS = 3  # passes at rolling over the sole
# In hip heights.
_STEP_HEADROOM = 0.5
_SWING_ROOM = 0.02  # kept under the leg in mid swing
_MOST_LIFT = 0.15  # in one pass
_GRAZING = 2e-4


@dataclass(frozen=True, eq=False)
class BladeTarget:
    share: Array | float  # of the leg's own swing, that the shoulder blade turns by
    rise: Array  # m
    swing: Array | None = None  # in place of that share


@dataclass(frozen=True, eq=False)
class Glide:
    """How the top of a leg slides over the trunk, as a shoulder blade does over the ribs."""

    share: Array | float  # of the foot's travel to and fro
    most: float  # m
    drop: Array | float  # m, where the leg is at its longest
    easing: Array | float = 0.0  # the share of the leg's slack that is taken up by rising from there
    most_rise: float = 0.0  # m
    lift: Array | float = 0.0  # of the foot, which is for the knee to take


@dataclass(frozen=True, eq=False)
class FootTarget(LimbTarget):
    linkage: Linkage
    hip_height: float
    steps: Steps
    tip: Array  # (samples, 3)
    turns: list[Array]  # for each of the foot's bones
    hock_fold: Array  # what is added to the hock or wrist, beyond taking up slack
    slack_share: Array | float  # how much of the leg's shortening that joint takes
    easy_bend: Array  # past this, the knee straightens ever more slowly
    carried: Array | float = 0.0  # (samples, 3): how far a swinging foot goes along with the trunk
    blade: BladeTarget | None = None
    glide: Glide | None = None
    sole: Sole | None = None
    rolls_left: int = _ROLLS
    lifts_left: int = _LIFTS
    suspects: Array | None = None  # the samples that may still be in the ground, once that is known

    @property
    def contacts(self) -> Array:
        return self.steps.contacts

    def shortfall(self, pose: Pose) -> Array:
        chord = self._ankle - self._hang(pose)
        room = np.sqrt(np.maximum(self._reach**2 - chord[:, 0] ** 2 - chord[:, 1] ** 2, 0.0))
        return np.where(self.steps.planted, -chord[:, 2] - room, -self.hip_height)

    def meet(self, pose: Pose) -> None:
        linkage = self.linkage
        hip = self._eased(pose, self._hang(pose).copy())
        chord = self._ankle + self.carried - hip
        reference = self._reference(trunk_turn(pose, linkage.leg), chord)
        turns = self._shaped(norm(chord)).solve(chord, reference, self.easy_bend)
        if linkage.leg.sprawled and linkage.free_bones > 2:
            turns = self._with_heel_clear(turns, chord)
        place_leg(pose, linkage, turns + self.turns, hip)

    def miss(self, pose: Pose) -> Array:
        leg = self.linkage.leg
        return norm(pose.carried(leg.bones[-1], leg.contact) - self.tip) * self.steps.planted

    def lifted(self, pose: Pose, surface: Surface) -> "FootTarget | None":
        return self._rolled(pose, surface) or self._arched(pose, surface)

    def _rolled(self, pose: Pose, surface: Surface) -> "FootTarget | None":
        """A sole that cannot stay flat rolls onto its edge, which moves the point that the foot is led by."""
        if self.sole is None or not self.rolls_left:
            return None
        shift = self.sole.rolling(pose, surface, self.steps, has_begun=self.rolls_left < _ROLLS)
        if shift is None:
            return None
        rolls_left = self.rolls_left - 1 if shift[self.steps.planted].any() else 0
        higher = replace(self, tip=self.tip + shift, rolls_left=rolls_left)
        higher.meet(pose)
        return higher

    def _arched(self, pose: Pose, surface: Surface) -> "FootTarget | None":
        """Each swing that meets the ground arches higher."""
        steps = self.steps
        samples = np.flatnonzero(~steps.planted) if self.suspects is None else self.suspects
        if not self.lifts_left or not len(samples) or (surface.is_floor and self.sole is None):
            return None
        arch = np.sin(np.pi * steps.swing) ** _LIFT_SHARPNESS
        points = pose.leg_points(self.linkage.leg, first=1)[samples]
        depth = surface.depth(points, steps.times[samples], _STEP_HEADROOM * self.hip_height).max(1)
        depth = depth + _SWING_ROOM * self.hip_height * arch[samples]
        if self.sole is not None:
            # Near a swing's ends the foot is much as it stands, and no lift would help.
            room = _SKIN_ROOM * self.sole.back_height + max(self.sole.rest_height, 0.0)
            sunk = self.sole.depth(pose[samples], surface, steps.times[samples]) + room
            depth = np.maximum(depth, np.where(arch[samples] > _WELL_LIFTED, sunk, -np.inf))
        wanted = np.minimum(_LIFT_MARGIN * depth / np.maximum(arch[samples], _LEAST_ARCH), _MOST_LIFT * self.hip_height)
        by_step = np.zeros(steps.index.max() + 1)
        np.maximum.at(by_step, steps.index[samples], np.where(depth > _GRAZING * self.hip_height, wanted, 0.0))
        heights = by_step[steps.index]
        higher = replace(
            self,
            tip=self.tip + np.outer(heights * arch, UP),
            lifts_left=self.lifts_left - 1,
            rolls_left=0,
            suspects=samples[heights[samples] > 0],
        )
        if by_step.any():
            higher.meet(pose)
        return higher

    @cached_property
    def _ankle(self) -> Array:
        return self.linkage.ankle(self.tip, self.turns)

    @cached_property
    def _reach(self) -> Array:
        # The hock straightens as the leg lengthens, so the longest reach is a fixed point.
        reach = np.full(len(self.tip), _FIRST_REACH * self.linkage.full_length)
        takes_slack = np.any(self.slack_share) and self.linkage.free_bones > 2
        for _ in range(_REACH_PASSES if takes_slack else 1):
            reach = self._shaped(reach).reach(self.easy_bend)
        return reach

    def _shaped(self, length: Array) -> ShapedLinkage:
        return self.linkage.shaped(self.hock_fold + self.slack_share * self.linkage.slackness(length))

    def _hang(self, pose: Pose) -> Array:
        """Swing and slide any shoulder blade, and return the position of the hip or shoulder."""
        leg = self.linkage.leg
        pose.attach(leg.top)
        if self.glide is not None and leg.top not in pose.skeleton.pinned:
            self._glide(pose, self.glide)
        if leg.blade is not None:
            if self.blade is not None:
                self._move_blade(pose, leg.blade, self.blade)
            pose.attach(leg.bones[0])
        return pose.heads[:, leg.bones[0]]

    def _glide(self, pose: Pose, glide: Glide) -> None:
        leg = self.linkage.leg
        trunk = trunk_turn(pose, leg)
        ahead = apply(trunk, FORWARD)
        travel = dot(self._ankle - pose.heads[:, leg.top], ahead)
        pose.heads[:, leg.top] += soft_clip(glide.share * travel, glide.most)[:, None] * ahead
        pose.heads[:, leg.top] -= np.reshape(glide.drop, (-1, 1)) * apply(trunk, UP)

    def _eased(self, pose: Pose, hip: Array) -> Array:
        """A leg that should stand straight passes under the body by rising into it, rather than by bending."""
        glide = self.glide
        leg = self.linkage.leg
        if glide is None or not np.any(glide.easing) or leg.top in pose.skeleton.pinned:
            return hip
        chord = self._ankle - hip
        upright = np.sqrt(np.maximum(self._reach**2 - dot(chord[:, :2], chord[:, :2]), (self._reach / 2) ** 2))
        slack = np.maximum(upright + chord[:, 2] - glide.lift, 0.0)
        gentle = slack**2 / (slack + _EASING_ONSET * self.hip_height)
        rise = np.outer(soft_clip(glide.easing * gentle, glide.most_rise), UP)
        pose.heads[:, leg.top] += rise
        return hip + rise

    def _move_blade(self, pose: Pose, bone: int, blade: BladeTarget) -> None:
        leg = self.linkage.leg
        trunk = trunk_turn(pose, leg)
        swing = blade.swing
        if swing is None:
            line = apply(inverse(trunk), self.tip - pose.heads[:, bone])
            swing = blade.share * signed_angle(leg.contact - pose.skeleton.heads[bone], line, LEFT)
        pose.rotations[:, bone] = trunk @ about(LEFT, soft_clip(swing, _MOST_BLADE_SWING))
        if bone not in pose.skeleton.pinned:
            pose.heads[:, bone, 2] += blade.rise

    def _reference(self, trunk: Array, chord: Array) -> Array:
        """What fixes the leg's spin about its chord. A sprawled knee points up, or out if the foot is beneath it."""
        if not self.linkage.leg.sprawled:
            return apply(trunk, LEFT)
        rest = unit(self.linkage.rest_chord) * [1.0, 1.0, 0.0]
        outward = apply(trunk, unit(rest))
        tucked = 1 - ease(dot(unit(chord), outward), 0.0, _TUCKED * norm(rest) + 1e-9)
        return np.asarray(apply(trunk, UP) + tucked[:, None] * outward)

    def _with_heel_clear(self, turns: list[Array], chord: Array) -> list[Array]:
        """A frog's heel lies far off the line from hip to foot, so the leg rolls about that line to keep it up."""
        span = self.linkage.segments[2 : self.linkage.free_bones].sum(0)
        axis = unit(chord)
        rest = abs(self.linkage.segments[2:, 2].sum())
        for _ in range(_HEEL_PASSES):
            heel = -apply(turns[2], span)
            height = (self._ankle - self.tip + heel)[:, 2]
            lift = cross(axis, heel)[:, 2]
            wanted = soft_floor(height, _EASY_HEEL * rest + 1e-9, _LOWEST_HEEL * rest) - height
            angle = wanted * lift / (lift**2 + _HEEL_DAMPING * dot(span, span))
            roll = about(axis, soft_clip(angle, _MOST_HEEL_ROLL))
            turns = [roll @ turn for turn in turns]
        return turns
