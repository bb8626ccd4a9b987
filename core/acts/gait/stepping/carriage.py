"""The parts that ride on the trunk: the head steadies itself and nods, arms swing, and tails follow through."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....algebra.headings import leftward
from ....algebra.rotations import about, arc, attitude
from ....algebra.signals import mix, soft_clip
from ....algebra.vectors import LEFT, Array, cross, norm, unit
from ....body.body import Body
from ....motion.pose import Pose
from ....solve.axis import Girdles
from ....world.surfaces import HEADROOM, Surface
from .rhythm import Rhythm
from .schedule import Schedule
from .track import Track

# All set by eye.
_HARMONICS = 3  # kept of a learnt curve

_LOOK_AHEAD = 0.45  # strides
_MOST_NECK_TURN = np.radians(45.0)
_NOD_BOTTOM = 0.4  # of a forefoot's stance
_STEADYING = 0.7  # of the chest's rise and of the neck's pitch, that the steadiest head takes out
_NECK_SLOPE = 0.6  # of the ground's slope, that a steady neck follows
_HEAD_SLOPE = 0.5
_NECK_BASE_PITCH = 0.35  # of the neck's pitch, at its base
_NECK_PITCH_GAIN = 1.5  # more over its length, up to the whole
_LEAST_LEVER_OF_NECK = 0.7  # of its length
_LEAST_LEVER = 0.35  # hip heights

# In radians, walking, and how much more running.
_ARM_SWING = (0.32, 0.25)
_ARM_BACK = (0.0, 0.25)
_ELBOW_BEND = (0.3, 1.0)
_FOREARM_SWING = 1.35  # times the upper arm's
_ARM_SPLAY = 0.16  # outward for each unit down
_ARM_LAG = 0.06  # strides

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


def carry_head(body: Body, track: Track, schedule: Schedule, rhythm: Rhythm, girdles: Girdles, pose: Pose) -> None:
    bones = body.spine[len(body.trunk) :]
    if not bones:
        return
    style = schedule.style
    steady = style.head_steadiness
    chest_pitch = _pitch_of(pose.rotations[:, body.trunk[-1]])
    chest_yaw = girdles.yaw[:, -1]
    pitch = mix(chest_pitch, _NECK_SLOPE * track.slope, steady) + _nod(body, schedule, rhythm)

    level = track.heading + track.bend(-body.girdles[-1, 1])
    ahead = soft_clip(schedule.beat.delayed(level, -_LOOK_AHEAD) - chest_yaw, _MOST_NECK_TURN)
    yaw = chest_yaw + mix(schedule.beat.mean(ahead), ahead, steady)
    for number, bone in enumerate(bones, start=1):
        share = number / len(bones)
        if bone == body.head:
            own_pitch = mix(_HEAD_SLOPE * track.slope, pitch, 1 - _STEADYING * steady)
            own_pitch = own_pitch + style.head_pitch * schedule.activity
        else:
            own_pitch = mix(chest_pitch, pitch, min(_NECK_BASE_PITCH + _NECK_PITCH_GAIN * share, 1.0))
        roll = girdles.roll[:, -1] * (1 - steady * share)
        pose.attach(bone, attitude(mix(chest_yaw, yaw, share), own_pitch, roll))


def swing_arms(body: Body, schedule: Schedule, rhythm: Rhythm, pose: Pose) -> None:
    """A biped's arms hang, whatever its rest pose, and swing against the legs. They bend as it runs."""
    skeleton = body.skeleton

    def at_pace(angles: tuple[float, float]) -> Array | float:
        return angles[0] + angles[1] * schedule.bounce * schedule.stepping

    for arm in body.arms:
        upper, lower = arm.bones
        chest = pose.rotations[:, skeleton.parents[upper]]
        hanging = arc(skeleton.tails[upper] - skeleton.heads[upper], np.array([_ARM_SPLAY * arm.side, 0.0, -1.0]))
        swing = arm.side * at_pace(_ARM_SWING) * schedule.beat.delayed(rhythm.twist[:, 0], _ARM_LAG)
        pose.attach(upper, chest @ about(LEFT, swing + at_pace(_ARM_BACK)) @ hanging)
        pose.attach(lower, chest @ about(LEFT, _FOREARM_SWING * swing - at_pace(_ELBOW_BEND)) @ hanging)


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
        turns = list(self._turns(_pitch_of(pose.rotations[:, chain[0]])))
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
        return np.asarray((style.tail_lift - style.tail_stream * slope) * self.schedule.activity)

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
        return np.asarray(floor + min(_TAIL_ROOM * height, _LOW_TAIL_ROOM * max(rest[2], 0.0)) - tip[:, 2])


def _nod(body: Body, schedule: Schedule, rhythm: Rhythm) -> Array:
    """The pitch of the neck that gives the head its height."""
    style = schedule.style
    skeleton = body.skeleton
    bob = schedule.learnt("head_rise", schedule.beat.phase, _HARMONICS)
    if bob is None:
        # The head sinks as a forefoot takes the weight: twice a stride in a walk, once in a gallop.
        phase = schedule.leg_phase[:, -2:] - _NOD_BOTTOM * schedule.duty[:, -2:]
        nod = -np.cos(4 * np.pi * phase).mean(1) * (1 - schedule.bounce) * schedule.activity - rhythm.load[:, -1]
        bob = style.head_bounce * nod - _STEADYING * style.head_steadiness * rhythm.rise[:, -1] / body.hip_height
    else:
        bob = bob * schedule.activity
    climb = (style.head_offset * schedule.activity + bob) * body.hip_height

    ends = skeleton.heads if body.neck and body.head is not None else skeleton.tails
    span = ends[body.spine[-1]] - skeleton.heads[body.spine[len(body.trunk)]]
    # A short or upright neck cannot change the head's height much, and does not try.
    lever = max(-span[1], _LEAST_LEVER_OF_NECK * float(norm(span)), _LEAST_LEVER * body.hip_height)
    return np.asarray(soft_clip(climb / lever, _MOST_NECK_TURN) * (span[1] < 0))


def _pitch_of(rotation: Array) -> Array:
    return np.arcsin(np.clip(-rotation[:, 2, 1], -1.0, 1.0))
