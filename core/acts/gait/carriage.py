"""The parts that ride on the trunk: the head steadies itself and nods, and tails follow through."""

from collections.abc import Iterator

import numpy as np

from ...algebra.headings import leftward
from ...algebra.rotations import about, arc, attitude
from ...algebra.signals import mix, soft_clip
from ...algebra.vectors import LEFT, Array, cross, norm, unit
from ...body.body import Body
from ...motion.pose import Pose
from ...world.surfaces import HEADROOM, Surface
from .rhythm import Rhythm
from .schedule import Schedule
from .track import Track
from .trunk import Trunk

_LOOK_AHEAD = 0.45  # strides
_MOST_NECK_TURN = np.radians(45.0)
_TAIL_LAG = 0.3  # strides, at the tip
_TAIL_GIVE = 2.2  # radians of droop for each hip height that the tail's base has just risen


def carry_head(
    body: Body, pose: Pose, track: Track, schedule: Schedule, rhythm: Rhythm, trunk: Trunk, chest_pitch: Array
) -> None:
    bones = [*body.neck, *([] if body.head is None else [body.head])]
    if not bones:
        return
    style, skeleton, steady = schedule.style, body.skeleton, schedule.style["head_steadiness"]
    span = (skeleton.heads if body.neck and body.head is not None else skeleton.tails)[bones[-1]]
    span = span - skeleton.heads[bones[0]]
    # The head sinks as a forefoot takes the weight: twice a stride in a walk, once in a gallop.
    phase = schedule.leg_phase[:, -2:] - 0.4 * schedule.duty[:, -2:]
    nod = -np.cos(4 * np.pi * phase).mean(1) * (1 - style["bounce"]) * style["activity"] - rhythm.load[:, -1]
    bob = schedule.learnt("head_rise", schedule.phase, 3)
    bob = (
        style["head_bounce"] * nod - 0.7 * steady * rhythm.rise[:, -1] / body.hip_height
        if bob is None
        else bob * style["activity"]
    )
    climb = (style["head_offset"] * style["activity"] + bob) * body.hip_height
    # A short or upright neck cannot change the head's height much, and does not try.
    lever = max(-span[1], float(norm(span)) * 0.7, 0.35 * body.hip_height)
    pitch = mix(chest_pitch, 0.6 * track.slope, steady) + soft_clip(climb / lever, _MOST_NECK_TURN) * (span[1] < 0)

    level = track.heading + track.bend(-body.girdles[-1, 1])
    ahead = soft_clip(schedule.delayed(level, -_LOOK_AHEAD) - trunk.yaw[:, -1], _MOST_NECK_TURN)
    sway = schedule.stride_mean(ahead)
    yaw = trunk.yaw[:, -1] + mix(sway, ahead, steady)
    for number, bone in enumerate(bones, start=1):
        share = number / len(bones)
        own_pitch = mix(chest_pitch, pitch, min(0.35 + 1.5 * share, 1.0))
        if bone == body.head:
            own_pitch = mix(0.5 * track.slope, pitch, 1 - 0.7 * steady) + style["head_pitch"] * style["activity"]
        roll = trunk.roll[:, -1] * (1 - steady * share)
        pose.attach(bone, attitude(mix(trunk.yaw[:, -1], yaw, share), own_pitch, roll))


def swing_arms(body: Body, pose: Pose, schedule: Schedule, rhythm: Rhythm) -> None:
    """A biped's arms hang, whatever its rest pose, and swing against the legs. They bend as it runs."""
    skeleton, running = body.skeleton, schedule.style["bounce"] * schedule.style["stepping"]
    for arm in body.arms:
        side, (upper, lower) = arm.side, arm.bones
        chest = pose.rotations[:, skeleton.parents[upper]]
        hanging = arc(skeleton.tails[upper] - skeleton.heads[upper], np.array([0.16 * side, 0.0, -1.0]))
        swing = side * (0.32 + 0.25 * running) * schedule.delayed(rhythm.twist[:, 0], 0.06)
        pose.attach(upper, chest @ about(LEFT, swing + 0.25 * running) @ hanging)
        pose.attach(lower, chest @ about(LEFT, 1.35 * swing - 0.3 - 1.0 * running) @ hanging)


def trail_tails(
    body: Body, pose: Pose, schedule: Schedule, rhythm: Rhythm, trunk: Trunk, ground: Surface | None
) -> None:
    skeleton = body.skeleton
    for chain in body.tails:
        on_head = body.head in skeleton.lineage(chain[0])
        end = -1 if on_head else 0
        pose.attach(chain[0])
        turns = list(_trailing(body, chain, pose.rotations[:, chain[0]].copy(), on_head, schedule, rhythm, trunk))
        length = float(norm(skeleton.tails[list(chain)] - skeleton.heads[list(chain)]).sum())
        axis, curl = leftward(trunk.yaw[:, end]) * (-1 if on_head else 1), np.zeros(len(pose))
        # Near the ground the whole chain is held higher, rather than kinked where it would touch.
        for _ in range(16):
            for number, (bone, turn) in enumerate(zip(chain, turns, strict=True), start=1):
                pose.attach(bone, about(axis, curl * (0.5 + number / len(chain))) @ turn)
            depth = np.max(
                [_depth(body, pose, bone, trunk.floor[:, end], ground) for bone in chain[len(chain) // 2 :]], axis=0
            )
            if depth[schedule.clip].max() <= 0:
                break
            curl = np.minimum(curl + 0.6 * np.sqrt(schedule.stride_peak(np.maximum(depth, 0.0)) / length), 2.0)


def _trailing(
    body: Body, chain: tuple[int, ...], base: Array, on_head: bool, schedule: Schedule, rhythm: Rhythm, trunk: Trunk
) -> Iterator[Array]:
    """Each bone's rotation: what its base did a moment ago, the longer ago the nearer the tip."""
    skeleton, style, end = body.skeleton, schedule.style, -1 if on_head else 0
    base_pitch = np.arcsin(np.clip(-base[:, 2, 1], -1.0, 1.0))
    rise = rhythm.rise[:, end] - schedule.delayed(rhythm.rise[:, end], 0.1)
    signals = np.stack([trunk.yaw[:, end], base_pitch, rise, rhythm.twist[:, end]], axis=1)
    for number, bone in enumerate(chain, start=1):
        share, direction = number / len(chain), unit(skeleton.tails[bone] - skeleton.heads[bone])
        yaw, pitch, rise, twist = schedule.delayed(signals, _TAIL_LAG * share).T
        raised = -_TAIL_GIVE * rise / body.hip_height * (0.4 + share)
        if not on_head:
            carriage = style["tail_lift"] - style["tail_stream"] * np.arctan2(direction[2], abs(direction[1]))
            raised = raised + carriage * style["activity"] * min(0.5 + share, 1.0)
        swing = style["tail_swing"] * twist
        learnt = [
            schedule.learnt(name, schedule.phase - _TAIL_LAG * (share - 0.5), 3) for name in ("tail_rise", "tail_wag")
        ]
        if not on_head and learnt[0] is not None and learnt[1] is not None:
            raised, swing = (
                raised + (learnt[0] + _TAIL_GIVE * rise / body.hip_height) * (0.4 + share) * style["activity"],
                learnt[1] * style["activity"],
            )
        wag = about(unit(cross(direction, LEFT)), swing * (0.4 + 1.2 * share))
        yaw = trunk.yaw[:, end] + soft_clip(yaw - trunk.yaw[:, end], 1.2 * share)
        yield attitude(yaw, pitch - raised, trunk.roll[:, end] * (1 - share)) @ wag


def _depth(body: Body, pose: Pose, bone: int, floor: Array, ground: Surface | None) -> Array:
    """How far the bone's tip lies inside the room that is kept above the ground."""
    rest = body.skeleton.tails[bone]
    tip = pose.carried(bone, rest)
    if ground is not None:
        under = ground.below(
            np.column_stack([tip[:, :2], np.maximum(tip[:, 2], floor)])[::2], HEADROOM * body.hip_height
        )[0]
        floor = np.repeat(np.nan_to_num(under, nan=-np.inf), 2)[: len(tip)]
    return floor + min(0.08 * body.hip_height, 0.6 * max(rest[2], 0.0)) - tip[:, 2]
