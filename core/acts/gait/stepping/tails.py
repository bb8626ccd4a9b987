"""How a gait carries tails and antennae. Secondary motion then swings them, and keeps them off the ground."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....algebra.rotations import about, attitude, pitch_of
from ....algebra.signals import mix, soft_clip
from ....algebra.vectors import LEFT, Array, cross, norm, unit
from ....body.body import Body
from ....motion.pose import Pose
from ....solve.axis import Girdles
from .rhythm import Rhythm
from .schedule import Schedule

# All set by eye.
_HARMONICS = 3  # kept of a learnt curve
_TAIL_LAG = 0.3  # strides, at the tip
_STEADYING = 0.7  # of its base's rocking, that its tip is held against
# At the tail's base; each grows by 1 toward the tip, and the wag by `_WAG_GAIN`.
_BASE_RISE = 0.4
_BASE_CARRIAGE = 0.5
_BASE_WAG = 0.4
_WAG_GAIN = 1.2
_MOST_TRAILING = 1.2  # radians, at the tip
_SHORTEST_HANGING = 0.35  # hip heights
_STRAIGHT_OUT = 0.93  # of its length, by which its tip lies behind its base
_HANGING = np.radians(42.0)  # on average
_HANGING_ROOM = 0.6  # of its base's height
_HANGING_SHAPE = ((0.0, 0.3, 0.65, 1.0), (0.3, 1.1, 1.3, 0.85))  # of that slope, at shares of its length
_FEELER_SWEEP = np.radians(7.0)  # at each joint


def sweep_feelers(body: Body, schedule: Schedule) -> dict[int, Array]:
    """A many-legged animal's head is too steady to shake its antennae. It sweeps them in turn, once in a stride."""
    turns = {}
    skeleton = body.skeleton
    for chain in body.loose if len(body.legs) > 4 else ():
        side = np.sign(skeleton.tails[chain[-1], 0])
        for number, bone in enumerate(chain if body.head in skeleton.lineage(chain[0]) else ()):
            phase = 2 * np.pi * (schedule.beat.phase - _TAIL_LAG * number / len(chain))
            sweep = _FEELER_SWEEP * schedule.activity * schedule.stepping
            turns[bone] = attitude(sweep * np.sin(phase), side * sweep * np.cos(phase))
    return turns


@dataclass(frozen=True, eq=False)
class Tail:
    """Any chain that trails, from the hips or from the head."""

    body: Body
    chain: tuple[int, ...]
    schedule: Schedule
    rhythm: Rhythm
    girdles: Girdles

    @property
    def is_learnt(self) -> bool:
        """A measured tail has its swing in it already."""
        return not self._is_on_head and {"tail_rise", "tail_wag"} <= self.schedule.curves.keys()

    def carry(self, pose: Pose) -> None:
        pose.attach(self.chain[0])
        for bone, turn in zip(self.chain, self._turns(pitch_of(pose.rotations[:, self.chain[0]])), strict=True):
            pose.attach(bone, turn)

    @property
    def _is_on_head(self) -> bool:
        return self.body.head in self.body.skeleton.lineage(self.chain[0])

    @property
    def _girdle(self) -> int:
        return -1 if self._is_on_head else 0

    def _turns(self, base_pitch: Array) -> Iterator[Array]:
        """Each bone's rotation. The trunk's wave and the wag run down to the tip, which so keeps to the track."""
        schedule = self.schedule
        skeleton = self.body.skeleton
        girdle = self._girdle
        base_yaw = self.girdles.yaw[:, girdle]
        signals = np.stack([base_yaw, base_pitch, self.rhythm.twist[:, girdle]], axis=1)
        level = schedule.beat.mean(base_pitch)
        for number, bone in enumerate(self.chain, start=1):
            share = number / len(self.chain)
            direction = unit(skeleton.tails[bone] - skeleton.heads[bone])
            yaw, late_pitch, twist = schedule.beat.delayed(signals, _TAIL_LAG * share).T
            pitch = mix(base_pitch, level, _STEADYING * share)
            swing = schedule.style.tail_swing * twist
            if not self._is_on_head:
                if learnt := self._learnt(share):
                    pitch = late_pitch - learnt[0] * (_BASE_RISE + share) * schedule.activity
                    swing = learnt[1] * schedule.activity
                pitch = pitch - self._carriage(direction) * min(_BASE_CARRIAGE + share, 1.0)
                pitch = pitch + self._hanging(share, direction) * (1 - schedule.style.tail_stream * schedule.activity)
            wag = about(unit(cross(direction, LEFT)), swing * (_BASE_WAG + _WAG_GAIN * share))
            yaw = base_yaw + soft_clip(yaw - base_yaw, _MOST_TRAILING * share)
            yield attitude(yaw, pitch, self.girdles.roll[:, girdle] * (1 - share)) @ wag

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
