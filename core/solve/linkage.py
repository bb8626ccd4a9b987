"""The analytic leg.

The foot's orientation and the bend of any hock or wrist are chosen first. What remains is a triangle of the upper
bone, the rest of the leg and the line to the ankle, which the law of cosines solves at the knee or elbow.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..algebra import rotations
from ..algebra.rotations import about, apply, frame, inverse
from ..algebra.signals import soft_ceiling, soft_floor
from ..algebra.vectors import FORWARD, LEFT, UP, Array, cross, dot, norm, signed_angle, unit
from ..body.body import Body
from ..body.limbs import Leg
from ..motion.pose import Pose

# All set by eye or by trial. Bends are measured from straight.
_LEAST_BEND = np.radians(4.0)
_STANDING_BEND = np.radians(14.0)
_EASY_FOLD = np.radians(164.0)
_MOST_BEND = np.radians(172.0)
_LEAST_HOCK_BEND = np.radians(5.0)
_MOST_HOCK_BEND = np.radians(168.0)
_HOCK_EASING = 0.15  # radians before the most
_LEAD_ROUNDING = 0.05  # radians, over which the knee hands over to the triangle as what straightens first
_PLAIN_BEND = 0.1  # the sine of the least bend that shows a joint's axis
_WITHOUT_HOCK = 1.6  # times the standing bend: with no hock to help, the knee does it all
_PAST_HOCK = 0.25  # of the hock's fold, taken by each joint below it, so that long chains curl instead of kinking
# Of the leg's full length.
_EASY_CHORD = 0.94
_LONGEST_CHORD = 0.995
_MOST_SLANT = 0.17  # sideways for each unit down, in a standing animal's leg
_ZIGZAG = np.array([1.0, -1.0, 1.0, 1.0, 1.0, 1.0])  # the way that each joint of a hind leg folds


@dataclass(frozen=True, eq=False)
class Linkage:
    """A leg's rest geometry."""

    leg: Leg
    segments: Array  # (bones, 3), from each joint to the next
    hinges: Array  # a unit axis for each joint between the bones above the foot; a positive turn folds it
    bends: Array  # how far each of those joints is folded at rest
    reference: Array  # the direction in the trunk that fixes the leg's turn about its own line

    @property
    def free_bones(self) -> int:
        """How many bones lie between the hip and the foot."""
        return len(self.hinges) + 1

    @property
    def rest_chord(self) -> Array:
        """From hip to ankle, the top of the foot."""
        return self.segments[: self.free_bones].sum(0)

    @property
    def full_length(self) -> float:
        return float(norm(self.segments[: self.free_bones]).sum())

    @property
    def folding_length(self) -> float:
        """Of the two bones that meet at the knee. Rises and lifts in this unit bend any animal's knee alike."""
        return float(norm(self.segments[:2]).sum())

    @property
    def splay(self) -> float:
        return _splay(self.leg, self.segments)

    @property
    def standing_bend(self) -> float:
        """The straightest that its knee should be under load."""
        least = _STANDING_BEND * (_WITHOUT_HOCK if self.free_bones == 2 else 1.0)
        return float(np.clip(self.bends[:1].sum() / 2, least, 2 * _STANDING_BEND))

    @property
    def sole(self) -> Array:
        """From the top of the foot to its tip."""
        return self.segments[self.free_bones :].sum(0)

    def ankle(self, contact: Array, foot_turns: list[Array]) -> Array:
        """Where the top of the foot is when its bones are turned so and it ends at `contact`."""
        spans = (apply(turn, span) for turn, span in zip(foot_turns, self.segments[self.free_bones :], strict=True))
        return contact - sum(spans, np.zeros(3))

    def slackness(self, length: Array) -> Array:
        """How much more than at rest each joint of an evenly folding leg bends at this hip-to-ankle length."""

        def bend(chord: Array) -> Array:
            return 2 * np.arccos(soft_ceiling(chord / self.full_length, _EASY_CHORD, _LONGEST_CHORD))

        return bend(length) - bend(norm(self.rest_chord))

    def shaped(self, hock_fold: Array) -> "ShapedLinkage":
        """The limb with its hock or wrist folded by `hock_fold` from rest, within what the joint allows."""
        turns: list[Array] = []
        below = np.broadcast_to(self.segments[1], (len(hock_fold), 3))
        for joint in range(1, len(self.hinges)):
            bend = self.bends[joint] + hock_fold * (1.0 if joint == 1 else _PAST_HOCK)
            if joint == 1 and (self.leg.sprawled or not self.leg.fore):
                bend = soft_floor(bend, 3 * _LEAST_HOCK_BEND, _LEAST_HOCK_BEND)
            bend = soft_ceiling(bend, _MOST_HOCK_BEND - _HOCK_EASING, _MOST_HOCK_BEND)
            turn = about(self.hinges[joint], bend - self.bends[joint])
            turns.append(turns[-1] @ turn if turns else turn)
            below = below + apply(turns[-1], self.segments[joint + 1])
        return ShapedLinkage(self, turns, below)


class ShapedLinkage:
    """A limb with only its knee left to solve."""

    def __init__(self, linkage: Linkage, lower_turns: list[Array], below: Array) -> None:
        self.linkage = linkage
        self._lower_turns = lower_turns
        self._below = below
        upper = linkage.segments[0]
        hinge = linkage.hinges[0]
        # The chord's square is _constant + _amplitude * cos(bend of the triangle).
        along = dot(upper, hinge) * dot(below, hinge)
        self._constant = dot(upper, upper) + dot(below, below) + 2 * along
        self._amplitude = 2 * norm(cross(upper, hinge)) * norm(cross(below, hinge))
        self._rest_bend = signed_angle(upper, below, hinge)
        # Where the hock bends the knee's way, the knee straightens before the triangle does.
        self._knee_lead = linkage.bends[0] - self._rest_bend

    def _length(self, bend: Array) -> Array:
        return np.sqrt(np.maximum(self._constant + self._amplitude * np.cos(bend), 1e-18))

    def length_at(self, knee_fold: Array) -> Array:
        """The hip-to-ankle distance with the knee folded by this much from rest."""
        return self._length(self._rest_bend + knee_fold)

    def _triangle_bend(self, bend: Array | float) -> Array:
        """The triangle's bend at which neither it nor the knee is straighter than `bend`."""
        return bend + (np.hypot(self._knee_lead, _LEAD_ROUNDING) - self._knee_lead) / 2

    def reach(self, easy_bend: Array | float) -> Array:
        """The longest hip-to-ankle distance that `solve` meets exactly."""
        return self._length(self._triangle_bend(easy_bend))

    def solve(self, chord: Array, reference: Array, easy_bend: Array | float) -> list[Array]:
        """The rotation of each bone above the foot that spans `chord`, or gets as near as the knee allows.

        Past `easy_bend` the knee straightens ever more slowly, where the law of cosines would snap it straight.
        """
        folded = np.maximum(self._knee_lead, 0.0)
        length = soft_floor(norm(chord), self._length(_EASY_FOLD - folded), self._length(_MOST_BEND - folded))
        easy = self._triangle_bend(easy_bend)
        reach = self._length(easy)
        room = easy_bend - _LEAST_BEND
        bend = np.arccos(np.clip((np.minimum(length, reach) ** 2 - self._constant) / self._amplitude, -1.0, 1.0))
        bend -= room * np.tanh(np.maximum(length - reach, 0.0) * 2 * reach / (self._amplitude * np.sin(easy) * room))
        knee = about(self.linkage.hinges[0], bend - self._rest_bend)
        bent_chord = self.linkage.segments[0] + apply(knee, self._below)
        upper = frame(chord, reference) @ inverse(frame(bent_chord, self.linkage.reference))
        lower = upper @ knee
        return [upper, lower, *(lower @ turn for turn in self._lower_turns)]


@lru_cache(maxsize=8)
def linkages_of(body: Body) -> tuple[Linkage, ...]:
    return tuple(_linkage(body, leg) for leg in body.legs)


def _linkage(body: Body, leg: Leg) -> Linkage:
    segments = np.diff(body.joints(leg), axis=0)
    free = segments[: len(leg.bones) - leg.foot_bones]
    if leg.sprawled:
        normals = cross(unit(free[:-1]), unit(free[1:]))
        # A straight joint shows no axis of its own, so it folds downward in the leg's upright plane.
        hinges = unit(np.where(norm(normals)[:, None] > _PLAIN_BEND, normals, cross(UP, free.sum(0))))
        reference = UP
    else:
        # By anatomy, not by the rest pose, which may be dead straight or bent the wrong way.
        zigzag = _ZIGZAG[: len(free) - 1]
        splay = _splay(leg, segments)
        reference = about(FORWARD, splay) @ LEFT
        hinges = np.outer(-zigzag if leg.fore != leg.reversed else zigzag, reference)
    return Linkage(leg, segments, hinges, signed_angle(free[:-1], free[1:], hinges), reference)


def _splay(leg: Leg, segments: Array) -> float:
    """How far an upright leg slants to the left at rest, if that is more than an animal's ever does."""
    across, _, down = segments.sum(0)
    return 0.0 if leg.sprawled or abs(across) <= _MOST_SLANT * abs(down) else float(np.arctan2(across, -down))


def place_leg(pose: Pose, linkage: Linkage, turns: list[Array], hip: Array | None = None) -> None:
    """Hang the leg with one rotation for each bone: from `hip`, or else from its place on its parent."""
    top, *below = linkage.leg.bones
    pose.attach(top, turns[0])
    if hip is not None:
        pose.heads[:, top] = hip
    for bone, turn in zip(below, turns[1:], strict=True):
        pose.attach(bone, turn)


def trunk_turn(pose: Pose, leg: Leg) -> Array:
    """The rotation of the bone that the leg hangs from."""
    parent = pose.skeleton.parents[leg.top]
    return pose.rotations[:, parent] if parent >= 0 else rotations.IDENTITY


def standing_heights(body: Body) -> Array:
    """Of each girdle over its own feet, which a rest pose may hold clear of the ground."""
    raised = [0.0 if each.leg.sprawled or each.splay else each.leg.contact[2] for each in linkages_of(body)]
    return body.girdles[:, 2] - np.reshape(raised, (-1, 2)).min(1)
