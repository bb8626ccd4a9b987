"""Tails hang, follow through, and keep off the ground."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....algebra.headings import leftward
from ....algebra.rotations import about, attitude, pitch_of
from ....algebra.signals import soft_clip
from ....algebra.vectors import LEFT, Array, cross, norm, unit
from ....body.body import Body
from ....body.flesh import Flesh
from ....motion.pose import Pose
from ....solve.axis import Girdles
from ....world.surfaces import HEADROOM, Surface
from .rhythm import Rhythm
from .schedule import Schedule

# All set by eye.
_HARMONICS = 3  # kept of a learnt curve
_TAIL_LAG = 0.3  # strides, at the tip
_TAIL_GIVE = 2.2  # radians of droop for each hip height that the tail's base has just risen
_JUST_NOW = 0.1  # strides
# At the tail's base; each grows by 1 toward the tip, and the wag by `_WAG_GAIN`.
_BASE_GIVE = 0.4
_BASE_CARRIAGE = 0.5
_BASE_CURL = 0.5
_BASE_WAG = 0.4
_WAG_GAIN = 1.2
_MOST_TRAILING = 1.2  # radians, at the tip
_SHORTEST_HANGING = 0.35  # hip heights
_STRAIGHT_OUT = 0.93  # of its length, by which its tip lies behind its base
_HANGING = np.radians(42.0)  # on average
_HANGING_ROOM = 0.6  # of its base's height
_HANGING_SHAPE = ((0.0, 0.3, 0.65, 1.0), (0.3, 1.1, 1.3, 0.85))  # of that slope, at shares of its length
_CURLS = 16  # passes at keeping it off the ground
_CURL_GAIN = 0.6
_MOST_CURL = 2.0  # radians
_TAIL_ROOM = 0.08  # hip heights
_LOW_TAIL_ROOM = 0.6  # of its height at rest, if that is less
_SKIN_ROOM = 0.02  # hip heights, under its skin


@dataclass(frozen=True, eq=False)
class Tail:
    """Any chain that trails, from the hips or from the head."""

    body: Body
    chain: tuple[int, ...]
    schedule: Schedule
    rhythm: Rhythm
    girdles: Girdles
    floors: Array  # (samples, girdles)
    surface: Surface

    def trail(self, pose: Pose) -> None:
        chain = self.chain
        skeleton = self.body.skeleton
        beat = self.schedule.beat
        pose.attach(chain[0])
        turns = list(self._turns(pitch_of(pose.rotations[:, chain[0]])))
        length = float(norm(skeleton.tails[list(chain)] - skeleton.heads[list(chain)]).sum())
        axis = leftward(self.girdles.yaw[:, self._girdle]) * (-1 if self._is_on_head else 1)
        curl = np.zeros(len(pose))
        # Near the ground the whole chain is held higher, rather than kinked where it would touch.
        for _ in range(_CURLS):
            for number, (bone, turn) in enumerate(zip(chain, turns, strict=True), start=1):
                pose.attach(bone, about(axis, curl * (_BASE_CURL + number / len(chain))) @ turn)
            depth = np.max([self._depth(pose, bone) for bone in chain[len(chain) // 2 :]], axis=0)
            if depth[beat.clip].max() <= 0:
                break
            curl = np.minimum(curl + _CURL_GAIN * np.sqrt(beat.peak(np.maximum(depth, 0.0)) / length), _MOST_CURL)

    @property
    def _is_on_head(self) -> bool:
        return self.body.head in self.body.skeleton.lineage(self.chain[0])

    @property
    def _girdle(self) -> int:
        return -1 if self._is_on_head else 0

    def _turns(self, base_pitch: Array) -> Iterator[Array]:
        """Each bone's rotation: what its base did a moment ago, the longer ago the nearer the tip."""
        schedule = self.schedule
        skeleton = self.body.skeleton
        girdle = self._girdle
        base_yaw = self.girdles.yaw[:, girdle]
        rise = self.rhythm.rise[:, girdle]
        droop = _TAIL_GIVE * (rise - schedule.beat.delayed(rise, _JUST_NOW)) / self.body.hip_height
        signals = np.stack([base_yaw, base_pitch, droop, self.rhythm.twist[:, girdle]], axis=1)
        for number, bone in enumerate(self.chain, start=1):
            share = number / len(self.chain)
            direction = unit(skeleton.tails[bone] - skeleton.heads[bone])
            yaw, pitch, droop, twist = schedule.beat.delayed(signals, _TAIL_LAG * share).T
            raised = -droop * (_BASE_GIVE + share)
            swing = schedule.style.tail_swing * twist
            if not self._is_on_head:
                raised = raised + self._carriage(direction) * min(_BASE_CARRIAGE + share, 1.0)
                raised = raised - self._hanging(share, direction) * (1 - schedule.style.tail_stream * schedule.activity)
                if learnt := self._learnt(share):
                    raised = raised + (learnt[0] + droop) * (_BASE_GIVE + share) * schedule.activity
                    swing = learnt[1] * schedule.activity
            wag = about(unit(cross(direction, LEFT)), swing * (_BASE_WAG + _WAG_GAIN * share))
            yaw = base_yaw + soft_clip(yaw - base_yaw, _MOST_TRAILING * share)
            yield attitude(yaw, pitch - raised, self.girdles.roll[:, girdle] * (1 - share)) @ wag

    def _carriage(self, direction: Array) -> Array:
        style = self.schedule.style
        slope = np.arctan2(direction[2], abs(direction[1]))
        return np.asarray(
            (style.tail_lift - style.tail_stream * slope) * self.schedule.activity + self.schedule.bearing.tail_lift
        )

    def _hanging(self, share: float, direction: Array) -> float:
        """How much lower than it is modelled a bone hangs. Only a tail that is modelled straight out does."""
        body = self.body
        bones = list(self.chain)
        spans = body.skeleton.tails[bones] - body.skeleton.heads[bones]
        length = float(norm(spans).sum())
        chord = spans.sum(0)
        # A biped's tail is a stiff counterweight, and a sprawler's has nowhere to hang.
        can_hang = len(body.legs) == 4 and not body.legs[0].sprawled and length > _SHORTEST_HANGING * body.hip_height
        if not (can_hang and chord[1] > _STRAIGHT_OUT * length):
            return 0.0
        room = _HANGING_ROOM * body.skeleton.heads[bones[0], 2]
        slope = min(_HANGING, np.arcsin(np.clip(room / length, 0.0, 1.0)))
        wanted = slope * np.interp(share, *_HANGING_SHAPE)
        return max(float(wanted + np.arcsin(direction[2])), 0.0)

    def _learnt(self, share: float) -> tuple[Array, Array] | None:
        """Its rise and wag, which were measured halfway along it."""
        phase = self.schedule.beat.phase - _TAIL_LAG * (share - 0.5)
        rise = self.schedule.learnt("tail_rise", phase, _HARMONICS)
        wag = self.schedule.learnt("tail_wag", phase, _HARMONICS)
        return None if rise is None or wag is None else (rise, wag)

    def _depth(self, pose: Pose, bone: int) -> Array:
        """How far the bone's tip lies inside the room that is kept above the ground."""
        height = self.body.hip_height
        rest = self.body.skeleton.tails[bone]
        tip = pose.carried(bone, rest)
        floor = self.floors[:, self._girdle]
        if not self.surface.is_floor:
            # Every other sample is enough, with so much room to spare.
            probes = np.column_stack([tip[:, :2], np.maximum(tip[:, 2], floor)])[::2]
            under = np.nan_to_num(self.surface.below(probes, HEADROOM * height)[0], nan=-np.inf)
            floor = np.repeat(under, 2)[: len(tip)]
        depth = floor + min(_TAIL_ROOM * height, _LOW_TAIL_ROOM * max(rest[2], 0.0)) - tip[:, 2]
        if flesh := self._flesh.get(bone):
            lowest = flesh.posed(pose.rotations, pose.heads)[..., 2].min(1)
            at_rest = float(flesh.at_rest(self.body.skeleton.heads)[:, 2].min())
            depth = np.maximum(depth, floor + min(_SKIN_ROOM * height, at_rest) - lowest)
        return np.asarray(depth)

    @cached_property
    def _flesh(self) -> dict[int, Flesh]:
        """A bushy tail meets the ground long before its bones do."""
        skin = self.body.skin
        return {} if skin is None else {bone: skin.spread.of_bones([bone]) for bone in self.chain}
