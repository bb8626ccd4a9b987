"""Each leg between its girdle and its foot."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...algebra.rotations import about, apply, inverse
from ...algebra.signals import ease, hump, mix, soft_clip, soft_floor
from ...algebra.vectors import LEFT, UP, Array, cross, dot, norm, signed_angle, unit
from ...motion.pose import Pose
from ...solve.linkage import Linkage, ShapedLinkage, place_leg, trunk_turn
from ...world.surfaces import Surface
from .feet import Foot
from .schedule import Schedule

_MOST_BLADE_SWING = np.radians(32.0)
_RUNNING_BEND = np.radians(6.5)  # for each hip height of stride
_LANDING_BEND, _MOST_EASY_BEND = np.radians([18.0, 62.0])
_TUCKED = 0.8  # of a sprawled leg's reach from its hip at rest: any nearer, and its knee turns outward


@dataclass(frozen=True, eq=False)
class SteppingLeg:
    limb: Linkage
    foot: Foot
    schedule: Schedule
    hip_height: float

    def shortfall(self, pose: Pose) -> Array:
        """How far the hip must drop for the planted foot to be within easy reach; very negative in swing."""
        chord = self._ankle - self._hang(pose, self.foot.tip)
        room = np.sqrt(np.maximum(self._reach**2 - chord[:, 0] ** 2 - chord[:, 1] ** 2, 0.0))
        return np.where(self.foot.footfalls.planted, -chord[:, 2] - room, -self.hip_height)

    def solve(self, pose: Pose, rise: Array) -> None:
        """Pose the leg. A swinging foot is carried up with its girdle's `rise`, unless its path was learnt."""
        carried = 0.0 if self.schedule.curves else self._carried(rise)[:, None] * UP
        chord = self._ankle + carried - self._hang(pose, self.foot.tip)
        reference = self._reference(trunk_turn(pose, self.limb.leg), chord)
        turns = self._shaped(norm(chord)).solve(chord, reference, self._easy_bend)
        if self.limb.leg.sprawled and self.limb.free_bones > 2:
            turns = self._with_heel_clear(turns, chord)
        place_leg(pose, self.limb, turns + self.foot.turns)

    def _reference(self, trunk: Array, chord: Array) -> Array:
        """What fixes the leg's spin about its chord. A sprawled knee points up, or out if the foot is beneath it."""
        if not self.limb.leg.sprawled:
            return apply(trunk, LEFT)
        rest = unit(self.limb.rest_chord) * [1.0, 1.0, 0.0]
        outward = apply(trunk, unit(rest))
        tucked = 1 - ease(dot(unit(chord), outward), 0.0, _TUCKED * norm(rest) + 1e-9)
        return np.asarray(apply(trunk, UP) + tucked[:, None] * outward)

    def _with_heel_clear(self, turns: list[Array], chord: Array) -> list[Array]:
        """A frog's heel lies far off the line from hip to foot, so the leg rolls about that line to keep it up."""
        span = self.limb.segments[2 : self.limb.free_bones].sum(0)
        axis = unit(chord)
        rest = abs(self.limb.segments[2:, 2].sum())
        for _ in range(2):
            heel = -apply(turns[2], span)
            height, lift = (self._ankle - self.foot.tip + heel)[:, 2], cross(axis, heel)[:, 2]
            wanted = soft_floor(height, 0.6 * rest + 1e-9, 0.2 * rest) - height
            roll = about(axis, soft_clip(wanted * lift / (lift**2 + 0.02 * dot(span, span)), 0.6))
            turns = [roll @ turn for turn in turns]
        return turns

    def stepping_over(self, pose: Pose, rise: Array, ground: Surface) -> "SteppingLeg":
        """The solved leg again, with each swing high enough that no joint of it meets the ground."""
        leg, footfalls, bones = self, self.foot.footfalls, self.limb.leg.bones
        arch, samples = np.sin(np.pi * footfalls.swing) ** 1.7, np.flatnonzero(~footfalls.planted)
        for _ in range(4):
            points = np.stack(
                [*(pose.heads[:, b] for b in bones[2:]), pose.carried(bones[-1], self.limb.leg.contact)], 1
            )[samples]
            under = ground.below(points.reshape(-1, 3), 0.5 * self.hip_height)[0].reshape(points.shape[:2])
            depth = (
                np.nan_to_num(under - points[..., 2], nan=-np.inf).max(1, initial=-np.inf)
                + 0.02 * self.hip_height * arch[samples]
            )
            wanted = np.minimum(1.3 * depth / np.maximum(arch[samples], 0.05), 0.15 * self.hip_height)
            heights = np.zeros(len(footfalls.touch))
            np.maximum.at(heights, footfalls.index[samples], np.where(depth > 2e-4 * self.hip_height, wanted, 0.0))
            if not heights.any():
                break
            leg = replace(leg, foot=replace(leg.foot, tip=leg.foot.tip + np.outer(heights[footfalls.index] * arch, UP)))
            leg.solve(pose, rise)
            samples = samples[heights[footfalls.index[samples]] > 0]
        return leg

    @cached_property
    def _ankle(self) -> Array:
        return self.limb.ankle(self.foot.tip, self.foot.turns)

    @cached_property
    def _easy_bend(self) -> Array:
        """The faster the ground goes by, the more the knee stays bent: near straight it would have to snap."""
        footfalls, times = self.foot.footfalls, self.schedule.times
        strides = np.interp(times, footfalls.lift[:-1], norm(np.diff(footfalls.points, axis=0))) / self.hip_height
        running = (
            _RUNNING_BEND * strides + _LANDING_BEND * self.schedule.style["bounce"] * self.schedule.style["stepping"]
        )
        # A learnt gait's own curves keep the standing knee as bent as the animal did.
        running = running * (1 - 0.55 * bool(self.schedule.curves) * self.schedule.style["fidelity"])
        return np.asarray(np.maximum(self.limb.standing_bend, np.minimum(running, _MOST_EASY_BEND)))

    @cached_property
    def _reach(self) -> Array:
        # The hock straightens as the leg lengthens, so the longest reach is a fixed point.
        reach = np.full(len(self.foot.tip), 0.95 * self.limb.full_length)
        for _ in range(4 if np.any(self.foot.slack_share) and self.limb.free_bones > 2 else 1):
            reach = self._shaped(reach).reach(self._easy_bend)
        return reach

    def _shaped(self, length: Array) -> ShapedLinkage:
        return self.limb.shaped(self.foot.hock_fold + self.foot.slack_share * self.limb.slackness(length))

    def _hang(self, pose: Pose, tip: Array) -> Array:
        """Swing and slide any shoulder blade, and return the position of the hip or shoulder."""
        leg, skeleton, style = self.limb.leg, pose.skeleton, self.schedule.style
        if leg.blade is not None:
            trunk, footfalls = trunk_turn(pose, leg), self.foot.footfalls
            pose.attach(leg.blade)
            line = apply(inverse(trunk), tip - pose.heads[:, leg.blade])
            swing = style["scapula_swing"] * signed_angle(leg.contact - skeleton.heads[leg.blade], line, LEFT)
            swing = swing if self.foot.blade_swing is None else self.foot.blade_swing
            pose.rotations[:, leg.blade] = trunk @ about(LEFT, soft_clip(swing, _MOST_BLADE_SWING))
            # The chest sinks between the blades under load, and a blade is drawn up to lift its leg.
            rise = hump(footfalls.stance, 0.0, 0.5, 1.0) + 1.4 * hump(footfalls.swing, 0.0, 0.5, 1.0)
            rise = (
                style["scapula_travel"] * style["stepping"] * rise
                if self.foot.blade_rise is None
                else self.foot.blade_rise
            )
            pose.heads[:, leg.blade, 2] += rise * self.hip_height * (leg.blade not in skeleton.pinned)
        pose.attach(leg.bones[0])
        return pose.heads[:, leg.bones[0]]

    def _carried(self, rise: Array) -> Array:
        footfalls, times = self.foot.footfalls, self.schedule.times
        index, swing = footfalls.index, footfalls.swing
        left, landed = np.interp(footfalls.lift, times, rise)[index], np.interp(footfalls.touch, times, rise)[index + 1]
        above = np.maximum(rise - mix(left, landed, swing), 0.0)
        gate = ease(swing, 0.0, 0.2) * ease(1 - swing, 0.0, 0.2) * footfalls.vigour[index]
        return gate * above**2 / (above + 0.04 * self.hip_height)
