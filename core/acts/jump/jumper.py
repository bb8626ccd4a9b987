"""A four-legged body that jumps from its rest crouch: the measures and poses that every phase shares."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...algebra.rotations import IDENTITY, about
from ...algebra.vectors import LEFT, UP, Array, cross, norm, unit
from ...body.body import Body
from ...errors import GaitwrightError
from ...motion.pose import Pose
from ...solve.axis import Anchor, Bends
from ...solve.flung import joints_of
from ...solve.footholds import Stand
from ...solve.linkage import Linkage, linkages_of, place_leg
from ...world.world import EARTH_GRAVITY

HIND = (0, 1)
FORE = (2, 3)
_KASSINA_LEG = 0.0502  # m from hip to ball, in the recordings that the timing is taken from

# Set by eye.
_FOLDED = 0.72  # of a hind leg's length, from hip to ankle at the most
_EASY_BEND = (np.radians(8.0), np.radians(14.0))  # the least and the most; the knee's rest bend decides
_STRAIGHTENING = 0.7  # of a trunk bone's tilt from the line of the body, at full stretch
_MOST_TILT = 0.3  # radians
_LENGTHWISE = 0.5  # the least cosine between a bone that straightens and the way ahead
_TUCKED_REACH = 0.72  # of the arm's length
_TUCKED_WRIST = np.array([0.5, 0.62, -0.6])  # its direction from the left shoulder
_TUCKED_HAND = np.radians(50.0)

# Set by eye, on the built frogs' feet.
_TOE_SPREAD = 0.28  # of the foot's length, to each side
_TOE_SETBACK = 0.25  # of the foot's length, from its tip
_TOE_THICKNESS = 0.12  # hip heights

_ORIGIN = np.zeros(3)


def refusal_of(body: Body) -> str | None:
    if len(body.legs) != 4:
        return f"A jump needs four legs, and this rig has {len(body.legs)}. Select a frog"
    hind = linkages_of(body)[0]
    if norm(hind.rest_chord) > _FOLDED * hind.full_length:
        return "A jump starts from a crouch, and these hind legs are not folded. Select a frog"
    return None


@dataclass(frozen=True, eq=False)
class Jumper:
    body: Body
    gravity: float = EARTH_GRAVITY

    def __post_init__(self) -> None:
        if reason := refusal_of(self.body):
            raise GaitwrightError(reason)

    @property
    def linkages(self) -> tuple[Linkage, ...]:
        return linkages_of(self.body)

    @cached_property
    def leg_length(self) -> float:
        return self.linkages[0].full_length

    @cached_property
    def time_scale(self) -> float:
        """Its times over those of the recorded frogs, by dynamic similarity."""
        return math.sqrt(self.leg_length / _KASSINA_LEG * EARTH_GRAVITY / self.gravity)

    @property
    def speed_scale(self) -> float:
        return self.leg_length / _KASSINA_LEG / self.time_scale

    @cached_property
    def hips(self) -> Anchor:
        return Anchor.of_girdle(self.body, 0)

    @cached_property
    def snout(self) -> Array:
        body = self.body
        return np.asarray(body.girdles[1] if body.head is None else body.skeleton.tails[body.head])

    @cached_property
    def rest_pitch(self) -> float:
        """Of the line from hips to snout."""
        return math.asin(unit(self.snout - self.hips.rest)[2])

    def stand(self, rotation: Array = IDENTITY, origin: Array = _ORIGIN) -> Stand:
        return Stand.of(self.body, rotation, origin)

    def hips_in(self, stand: Stand) -> Array:
        return stand.origin + stand.rotation @ self.hips.rest

    def trunk(self, rotation: Array, hips: Array, stretch: Array | float = 0.0) -> Pose:
        """A pose with the hips and trunk placed. `stretch` straightens the hump at the sacrum."""
        pose = Pose.at_rest(self.body.skeleton, len(hips))
        straightening = about(LEFT, np.outer(stretch, self._tilts))
        Bends(rotation[..., None, :, :] @ straightening, [self.hips], hips).place(self.body, pose)
        for bone in self.body.hanging:
            pose.attach(bone)
        return pose

    def bends_in(self, pose: Pose) -> Bends:
        return Bends(pose.rotations[:, list(self.body.trunk)], [self.hips], self.hips.place_in(pose))

    def chord(self, pose: Pose, leg: int, tip: Array, foot: Array) -> Array:
        linkage = self.linkages[leg]
        return linkage.ankle(tip, [foot] * linkage.leg.foot_bones) - pose.heads[:, linkage.leg.bones[0]]

    def foot_outline(self, leg: int) -> Array:
        """(points, 3) from its contact point: the outer toes, and the top of the middle one."""
        sole = self.linkages[leg].sole * [1.0, 1.0, 0.0]
        aside = _TOE_SPREAD * cross(sole, UP)
        back = -_TOE_SETBACK * sole
        return np.array([back + aside, back - aside, _TOE_THICKNESS * self.body.hip_height * UP])

    def plant(self, pose: Pose, leg: int, tip: Array, foot: Array, plane: Array, fold: Array | None = None) -> None:
        """Solve one leg to a planted foot. The rotation `plane` sets its roll about the line from hip to ankle."""
        linkage = self.linkages[leg]
        chord = self.chord(pose, leg, tip, foot)
        shaped = linkage.shaped(linkage.slackness(norm(chord)) if fold is None else fold)
        turns = shaped.solve(chord, plane @ linkage.reference, min(_EASY_BEND[1], max(linkage.bends[0], _EASY_BEND[0])))
        place_leg(pose, linkage, turns + [foot] * linkage.leg.foot_bones)

    def standing(self, pose: Pose, stand: Stand, legs: tuple[int, ...] = HIND + FORE) -> Pose:
        """`pose`, with those legs planted in it."""
        for leg in legs:
            self.plant(pose, leg, stand.tips[leg], stand.rotation, stand.rotation)
        return pose

    @cached_property
    def tucked(self) -> dict[int, Array]:
        """The joints of each forelimb, drawn back along the flank."""
        pose = Pose.at_rest(self.body.skeleton, 1)
        hand = about(LEFT, _TUCKED_HAND)
        for leg in FORE:
            arm = self.linkages[leg]
            wrist = _TUCKED_REACH * arm.full_length * unit(_TUCKED_WRIST * [arm.leg.side, 1, 1])
            self.plant(pose, leg, pose.heads[:, arm.leg.bones[0]] + wrist + hand @ arm.sole, hand, IDENTITY)
        return {leg: joints_of(pose, self.body.legs[leg])[0] for leg in FORE}

    @cached_property
    def _tilts(self) -> Array:
        """What each trunk bone turns by at full stretch."""
        bones = list(self.body.trunk)
        spans = unit(self.body.skeleton.tails[bones] - self.body.skeleton.heads[bones])
        tilts = np.clip(np.arcsin(spans[:, 2]) - self.rest_pitch, -_MOST_TILT, _MOST_TILT)
        return np.where(spans[:, 1] < -_LENGTHWISE, _STRAIGHTENING * tilts, 0.0)
