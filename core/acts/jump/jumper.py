"""A four-legged body that jumps from its rest crouch: the measures and poses that every phase shares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...algebra.rotations import IDENTITY, about, apply, inverse
from ...algebra.vectors import LEFT, Array, norm, unit
from ...body.body import Body
from ...errors import GaitwrightError
from ...motion.pose import Pose
from ...solve.linkage import Linkage, linkages_of, place_leg

HIND, FORE = (0, 1), (2, 3)
_KASSINA_LEG = 0.0502  # m from hip to ball, in the recordings that the timing is taken from
_EASY_BEND = np.radians(14.0)


@dataclass(frozen=True, eq=False)
class Stand:
    """The crouch, somewhere on the ground."""

    rotation: Array
    origin: Array
    tips: Array  # (legs, 3)


@dataclass(frozen=True, eq=False)
class Jumper:
    body: Body
    gravity: float
    most_dive: float = np.pi  # how far the nose may drop for the landing
    least_keys: int = 72  # in a hop; at 24 fps most of them fall between frames

    def __post_init__(self) -> None:
        if len(self.body.legs) != 4:
            raise GaitwrightError(f"A jump needs four legs, and this rig has {len(self.body.legs)}. Select a frog")
        if norm(self.limbs[0].rest_chord) > 0.72 * self.limbs[0].full_length:
            raise GaitwrightError("A jump starts from a crouch, and these hind legs are not folded. Select a frog")

    @property
    def limbs(self) -> tuple[Linkage, ...]:
        return linkages_of(self.body)

    @cached_property
    def time_scale(self) -> float:
        """Its times over those of the recorded frogs, by dynamic similarity."""
        return float(np.sqrt(self.limbs[0].full_length / _KASSINA_LEG * 9.81 / self.gravity))

    @property
    def speed_scale(self) -> float:
        return self.limbs[0].full_length / _KASSINA_LEG / self.time_scale

    @cached_property
    def hips(self) -> Array:
        return np.asarray(self.body.girdles[0])

    @cached_property
    def snout(self) -> Array:
        body = self.body
        return np.asarray(body.girdles[1] if body.head is None else body.skeleton.tails[body.head])

    @cached_property
    def rest_pitch(self) -> float:
        """Of the line from hips to snout."""
        return float(np.arcsin(unit(self.snout - self.hips)[2]))

    def stand(self, rotation: Array = IDENTITY, origin: Array = np.zeros(3)) -> Stand:  # noqa: B008
        return Stand(rotation, origin, origin + apply(rotation, np.array([leg.contact for leg in self.body.legs])))

    def trunk(self, rotation: Array, hips: Array, stretch: Array | float = 0.0) -> Pose:
        """A pose with the hips and trunk placed. `stretch` straightens the hump at the sacrum."""
        body, skeleton = self.body, self.body.skeleton
        pose = Pose.at_rest(skeleton, len(hips))
        for bone in skeleton.order:
            if bone in body.trunk:
                span = unit(skeleton.tails[bone] - skeleton.heads[bone])
                tilt = np.clip(np.arcsin(span[2]) - self.rest_pitch, -0.3, 0.3) if span[1] < -0.5 else 0.0
                pose.attach(bone, rotation @ about(LEFT, 0.7 * tilt * np.asarray(stretch)))
            elif bone != body.root:
                pose.attach(bone)
        carried = [bone for bone in range(len(skeleton)) if bone != body.root]
        pose.heads[:, carried] += (hips - pose.carried(skeleton.parents[body.legs[0].top], self.hips))[:, None]
        return pose

    def carrier(self, pose: Pose, leg: int) -> Array:
        """The rotation of the bone that the leg hangs from."""
        return pose.rotations[:, self.body.skeleton.parents[self.body.legs[leg].bones[0]]]

    def chord(self, pose: Pose, leg: int, tip: Array, foot: Array) -> Array:
        limb = self.limbs[leg]
        return limb.ankle(tip, [foot] * limb.leg.foot_bones) - pose.heads[:, limb.leg.bones[0]]

    def plant(self, pose: Pose, leg: int, tip: Array, foot: Array, plane: Array, fold: Array | None = None) -> None:
        """Solve one leg to a planted foot. The rotation `plane` sets its roll about the line from hip to ankle."""
        limb, chord = self.limbs[leg], self.chord(pose, leg, tip, foot)
        reference = apply(plane, limb.reference)
        shaped = limb.shaped(limb.slackness(norm(chord)) if fold is None else fold)
        easy = min(_EASY_BEND, max(limb.bends[0], np.radians(8.0)))
        place_leg(pose, limb, shaped.solve(chord, reference, easy) + [foot] * limb.leg.foot_bones)

    def joints(self, pose: Pose, leg: int) -> Array:
        """(samples, bones, 3, 3): each of the leg's bones relative to the one above."""
        turns = pose.rotations[:, list(self.body.legs[leg].bones)]
        return inverse(np.concatenate([self.carrier(pose, leg)[:, None], turns[:, :-1]], axis=1)) @ turns

    def set_joints(self, pose: Pose, leg: int, joints: Array) -> None:
        turn = self.carrier(pose, leg)
        for index, bone in enumerate(self.body.legs[leg].bones):
            turn = turn @ joints[..., index, :, :]
            pose.attach(bone, turn)

    @cached_property
    def tucked(self) -> dict[int, Array]:
        """The joints of each forelimb, drawn back along the flank."""
        pose = Pose.at_rest(self.body.skeleton, 1)
        for leg in FORE:
            limb = self.limbs[leg]
            wrist = 0.72 * limb.full_length * unit(np.array([0.5 * limb.leg.side, 0.62, -0.6]))
            hand = about(LEFT, np.radians(50.0))
            tip = pose.heads[:, limb.leg.bones[0]] + wrist + hand @ limb.segments[limb.free_bones :].sum(0)
            self.plant(pose, leg, tip, hand, IDENTITY)
        return {leg: self.joints(pose, leg)[0] for leg in FORE}
