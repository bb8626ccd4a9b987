"""Placing the trunk: by the turn of each bone, or by the girdles that carry it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..algebra.rotations import attitude
from ..algebra.vectors import UP, Array, norm
from ..body.body import Body
from ..motion.beat import Beat
from ..motion.pose import Pose
from .targets import AxisTarget, LimbTarget

# Set by eye.
_ARCH_SHARES = (1.2, -0.2, -0.7)  # of the arch at hips, middle and shoulders: the loins bend more than the rib cage
_STEEPEST = 0.95  # the sine of the slope from one girdle to the next
_DEEPEST_CROUCH = 0.4  # of a girdle's height
_WITHIN_REACH = 5e-4  # hip heights
_CROUCHES = 6  # passes at most; a steep trunk needs more than three


@dataclass(frozen=True, eq=False)
class Anchor:
    """A point of the trunk, by which it is put somewhere."""

    bone: int
    rest: Array

    @classmethod
    def of_girdle(cls, body: Body, girdle: int) -> "Anchor":
        return cls(body.skeleton.parents[body.legs[body.pairs[girdle][0]].top], body.girdles[girdle])

    def place_in(self, pose: Pose) -> Array:
        return pose.carried(self.bone, self.rest)


@dataclass(frozen=True, eq=False)
class Bends(AxisTarget):
    """The trunk's shape in full."""

    turns: Array  # (samples, trunk bones, 3, 3), from the rear
    anchors: Sequence[Anchor]
    position: Array  # (samples, 3), of the anchors' middle

    def place(self, body: Body, pose: Pose, limbs: Sequence[LimbTarget] = ()) -> None:
        for bone in body.skeleton.order:
            if bone in body.trunk:
                pose.attach(bone, self.turns[:, body.trunk.index(bone)])
        reached = np.mean([anchor.place_in(pose) for anchor in self.anchors], axis=0)
        pose.heads[:, list(body.trunk)] += (self.position - reached)[:, None]


@dataclass(frozen=True, eq=False)
class Girdles(AxisTarget):
    """Each girdle stands at its own height, or as much lower as its steps need. Arrays are (samples, girdles)."""

    centres: Array  # (samples, girdles, 3), from the rear
    yaw: Array
    roll: Array
    arch: Array  # (samples,)
    lean: Array | float  # forward, of a biped
    lowering: Array  # to begin with
    beat: Beat  # a crouch lasts a whole stride
    most_dip: float | None = None  # radians that the back may tilt as one end crouches, before the other does too

    def place(self, body: Body, pose: Pose, limbs: Sequence[LimbTarget]) -> None:
        """`limbs` are the legs, in the body's order."""
        lowering = self.lowering
        for _ in range(_CROUCHES):
            self.bends(body, lowering).place(body, pose)
            by_leg = np.stack([limb.shortfall(pose) for limb in limbs], axis=1)
            shortfall = by_leg.reshape(len(pose), -1, 2).max(-1)
            if shortfall[self.beat.clip].max() < _WITHIN_REACH * body.hip_height:
                return
            lowering = lowering + self.beat.peak(np.maximum(shortfall, 0.0))
            if self.most_dip is not None:
                dips = np.tan(self.most_dip) * np.abs(body.girdles[:, 1, None] - body.girdles[:, 1])
                lowering = (lowering[:, None] - dips).max(-1)
            lowering = np.minimum(lowering, _DEEPEST_CROUCH * body.girdles[:, 2])
        self.bends(body, lowering).place(body, pose)

    def bends(self, body: Body, lowering: Array) -> Bends:
        bones = list(body.trunk)
        girdles = -body.girdles[:, 1]
        places = -(body.skeleton.heads[bones, 1] + body.skeleton.tails[bones, 1]) / 2
        centres = self.centres - lowering[..., None] * UP
        if len(girdles) > 1:
            spans = np.diff(body.girdles, axis=0)
            climb = np.clip(np.diff(centres[..., 2], axis=1) / norm(spans), -_STEEPEST, _STEEPEST)
            slopes = np.arcsin(climb) - np.arcsin(spans[:, 2] / norm(spans))
            pitch = slopes @ _shares(places, (girdles[1:] + girdles[:-1]) / 2)
            pitch += np.outer(self.arch, np.interp(places, np.linspace(girdles[0], girdles[-1], 3), _ARCH_SHARES))
        else:
            pitch = np.zeros((len(centres), len(bones))) - np.reshape(self.lean, (-1, 1))
        shares = _shares(places, girdles)
        anchors = [Anchor.of_girdle(body, girdle) for girdle in range(len(girdles))]
        return Bends(attitude(self.yaw @ shares, pitch, self.roll @ shares), anchors, centres.mean(1))


def _shares(places: Array, knots: Array) -> Array:
    """(knots, places): the weights of linear interpolation."""
    return np.array([np.interp(places, knots, row) for row in np.eye(len(knots))])
