"""Jumping from an animator's own pose, by treating that pose as the rest pose for a while."""

from dataclasses import dataclass, replace

import numpy as np

from ...algebra.rotations import IDENTITY, apply, attitude, inverse
from ...algebra.vectors import Array
from ...body.body import Body
from ...errors import GaitwrightError
from ...motion.motion import Motion
from ...motion.pose import Pose


@dataclass(frozen=True, eq=False)
class Crouch:
    body: Body  # whose rest pose is the crouch, at the origin
    original: Body
    turns: Array | None = None  # (bones, 3, 3): from the original rest pose to the crouch
    heading: float = 0.0
    origin: Array | float = 0.0

    @classmethod
    def of(cls, body: Body, pose: Pose | None) -> "Crouch":
        if pose is None:
            return cls(body, body)
        hips, shoulders = (
            pose.heads[0, [body.legs[leg].top for leg in pair]].mean(0) for pair in (body.pairs[0], body.pairs[-1])
        )
        heading = float(np.arctan2((shoulders - hips)[0], -(shoulders - hips)[1]))
        tips = pose.contact_points(body)[0]
        origin = (hips - attitude(heading) @ body.girdles[0]) * [1.0, 1.0, 0.0] + [0.0, 0.0, tips[:, 2].min()]
        local = pose.moved(attitude(-heading), -attitude(-heading) @ origin)
        skeleton = replace(body.skeleton, heads=local.heads[0], tails=local.tails()[0])
        legs = tuple(
            replace(leg, contact=tip) for leg, tip in zip(body.legs, local.contact_points(body)[0], strict=True)
        )
        posed = replace(body, skeleton=skeleton, limbs=legs)
        if max(leg.contact[2] for leg in legs[:2]) > 0.5 * body.hip_height or posed.hip_height <= 0:
            raise GaitwrightError("The current pose does not have both hind feet on the ground. Pose a crouch first")
        return cls(posed, body, local.rotations[0], heading, origin)

    def local(self, point: Array) -> Array:
        return np.asarray(attitude(-self.heading) @ (point - self.origin))

    def relative(self, pose: Pose) -> Pose:
        """A pose of the original body as one of the crouching body."""
        return Pose(
            self.body.skeleton, pose.rotations @ inverse(IDENTITY if self.turns is None else self.turns), pose.heads
        )

    def restored(self, motion: Motion) -> Motion:
        """The crouching body's motion as the original body's, starting where the pose stood."""
        if self.turns is None:
            return motion
        turn, origin = attitude(self.heading), np.zeros(3) + self.origin
        pose = Pose(self.original.skeleton, motion.pose.rotations @ self.turns, motion.pose.heads).moved(turn, origin)
        advance, travel = motion.advance, motion.travel
        advance = advance and (advance[0], origin + turn @ advance[1] - advance[0] @ origin)
        travel = travel and (origin + apply(turn, travel[0]) - apply(attitude(travel[1]), origin), travel[1])
        return replace(motion, pose=pose, advance=advance, travel=travel)
