"""How fast a clip's body goes and turns, with the sway of each stride left out."""

from dataclasses import dataclass

import numpy as np

from ..algebra.signals import resample, smoothed
from ..algebra.vectors import FORWARD, Array, norm
from ..body.body import Body
from ..motion.pose import Pose
from ..world.world import World

_FASTEST_WALK = 0.49  # Froude number: mammals break into a trot at about 0.5 (Alexander and Jayes, 1983)


@dataclass(frozen=True, eq=False)
class Pace:
    """One value for each frame."""

    frames: Array
    centres: Array  # of the trunk
    headings: Array
    speeds: Array  # over the ground, in metres a frame
    turn_rates: Array  # radians a frame

    @classmethod
    def of(cls, body: Body, frames: Array, pose: Pose, cycle: float, loops: bool) -> "Pace":
        centres = pose.heads[:, list(body.trunk)].mean(1)
        ahead = pose.rotations[:, body.trunk[0]] @ FORWARD
        headings = np.unwrap(np.arctan2(ahead[:, 0], -ahead[:, 1]))
        length = float(np.ptp(frames))
        if not (length > 0 and cycle > 0 and np.isfinite(centres).all()):
            return cls(frames, centres, headings, np.zeros(len(frames)), np.zeros(len(frames)))
        way = np.column_stack([centres[:, :2], headings])
        if loops:
            strides = np.linspace(frames[0], frames[-1], max(round(length / cycle), 1) + 1)
            steps = np.diff(resample(strides, frames, way), axis=0)
            speeds = np.full(len(frames), norm(steps[:, :2]).sum() / length)
            return cls(frames, centres, headings, speeds, np.full(len(frames), steps[:, 2].sum() / length))
        rates = np.gradient(smoothed(way, frames, min(2 * cycle, length)), frames, axis=0)
        return cls(frames, centres, headings, norm(rates[:, :2]), rates[:, 2])

    @property
    def distance(self) -> float:
        return float(np.diff(self.frames) @ self.speeds[1:])

    def is_walk(self, body: Body, world: World) -> bool:
        """Whether it never goes faster than a walk."""
        return bool((self.speeds.max() * world.fps) ** 2 < _FASTEST_WALK * world.gravity * body.size)

    def leans(self, world: World) -> Array:
        """Radians from upright at which a body balances in its turns."""
        return np.asarray(np.arctan2(np.abs(self.speeds * self.turn_rates) * world.fps**2, world.gravity))
