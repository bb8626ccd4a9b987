"""Starting from any pose, by treating that pose as the rest pose for a while."""

from dataclasses import dataclass, replace

from ..algebra.headings import bearing
from ..algebra.rotations import apply, attitude, inverse
from ..algebra.vectors import Array
from ..body.body import Body
from ..body.limbs import Leg
from .motion import Motion
from .pose import Pose
from .way import Way


@dataclass(frozen=True, eq=False)
class Rebased:
    body: Body  # whose rest pose is that pose, at the origin
    original: Body
    turns: Array  # (bones, 3, 3): from the original rest pose to that pose
    heading: float  # where the pose stood
    origin: Array

    @classmethod
    def on(cls, body: Body, pose: Pose) -> "Rebased":
        """For a body with two girdles or more, which tell its heading."""
        hips = pose.heads[0, [body.legs[leg].top for leg in body.pairs[0]]].mean(0)
        shoulders = pose.heads[0, [body.legs[leg].top for leg in body.pairs[-1]]].mean(0)
        heading = bearing(shoulders - hips)
        origin = hips - attitude(heading) @ body.girdles[0]
        origin[2] = pose.contact_points(body)[0, :, 2].min()
        local = pose.moved(attitude(-heading), -attitude(-heading) @ origin)
        skeleton = replace(body.skeleton, heads=local.heads[0], tails=local.tails()[0])
        limbs = tuple(
            replace(limb, contact=local.carried(limb.bones[-1], limb.contact)[0]) if isinstance(limb, Leg) else limb
            for limb in body.limbs
        )
        return cls(replace(body, skeleton=skeleton, limbs=limbs), body, local.rotations[0], heading, origin)

    def local(self, point: Array) -> Array:
        return attitude(-self.heading) @ (point - self.origin)

    def relative(self, pose: Pose) -> Pose:
        """A pose of the original body as one of this."""
        return Pose(self.body.skeleton, pose.rotations @ inverse(self.turns), pose.heads)

    def restored(self, motion: Motion) -> Motion:
        """This body's motion as the original body's, starting where the pose stood."""
        turn = attitude(self.heading)
        pose = Pose(self.original.skeleton, motion.pose.rotations @ self.turns, motion.pose.heads)
        # The way stays a move from the start, so it turns about where the pose stood.
        positions: Array = self.origin + apply(turn, motion.way.positions) - apply(motion.way.rotations, self.origin)
        return replace(motion, pose=pose.moved(turn, self.origin), way=Way(positions, motion.way.headings))
