"""The parts that ride on the trunk: the head steadies itself and nods, arms swing, and wings are held."""

import numpy as np

from ....algebra.rotations import about, apply, arc, attitude, pitch_of
from ....algebra.signals import mix, soft_clip
from ....algebra.vectors import FORWARD, LEFT, Array, dot, norm
from ....body.body import Body
from ....motion.pose import Pose
from ....solve.axis import Girdles
from .rhythm import Rhythm
from .schedule import Schedule
from .track import Track

# All set by eye.
_HARMONICS = 3  # kept of a learnt curve

_LOOK_AHEAD = 0.45  # strides
_MOST_NECK_TURN = np.radians(45.0)
_NOD_BOTTOM = 0.48  # of a forefoot's stance, as in the horses of the Vienna Horse Data Collection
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

_WING_ROOM = 0.2  # hip heights
_MOST_WING_LIFT = 0.5  # radians


def carry_head(body: Body, track: Track, schedule: Schedule, rhythm: Rhythm, girdles: Girdles, pose: Pose) -> None:
    bones = body.spine[len(body.trunk) :]
    if not bones:
        return
    style = schedule.style
    steady = style.head_steadiness
    chest_pitch = pitch_of(pose.rotations[:, body.trunk[-1]])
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


def hold_wings(body: Body, schedule: Schedule, floors: Array, pose: Pose) -> None:
    """Wings are held still, and high enough that their tips do not drag."""
    for wing in (limb for limb in body.limbs if limb.role == "wing"):
        bones = list(wing.bones)
        points = pose.tails()[:, bones]
        if body.skin is not None:
            parts = (flesh.of_bones(bones) for flesh in (body.skin.spread, body.skin.low))
            points = np.concatenate([points, *(part.posed(pose.rotations, pose.heads) for part in parts)], axis=1)
        chest = pose.rotations[:, wing.top].copy()
        outward = wing.side * dot(points - pose.heads[:, wing.top, None], apply(chest, LEFT)[:, None])
        lacking = floors[:, -1:] + _WING_ROOM * body.hip_height - points[..., 2]
        sines = schedule.beat.peak((lacking / np.maximum(outward, _LEAST_LEVER * body.hip_height)).max(1))
        raised = chest @ about(FORWARD, wing.side * np.clip(sines, 0.0, _MOST_WING_LIFT))
        for bone in bones:
            pose.attach(bone, raised)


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
