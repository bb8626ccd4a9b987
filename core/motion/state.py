"""A body at one moment: what one act hands to the next."""

from dataclasses import dataclass

import numpy as np

from ..algebra.vectors import Array
from ..body.body import Body
from .contacts import planted
from .mass import centre_of_mass
from .motion import Motion
from .pose import Pose


@dataclass(frozen=True, eq=False)
class State:
    pose: Pose  # of one sample
    velocity: Array  # of the centre of mass, m/s
    phase: float = 0.0  # of its cycle, from 0 to 1
    down: tuple[bool, ...] | None = None  # for each leg, if that is known

    @classmethod
    def still(cls, pose: Pose) -> "State":
        return cls(pose, np.zeros(3))

    @classmethod
    def after(cls, body: Body, motion: Motion, fps: float, phase: float) -> "State":
        """At the end of a travelling motion's last repeat."""
        turn, shift = motion.advance
        last = motion.pose[-2:]
        for _ in range(motion.repeats - 1):
            last = last.moved(turn, shift)
        before, after = centre_of_mass(body, last)
        velocity = (after - before) * fps / (motion.frames[-1] - motion.frames[-2])
        down = planted(motion.contacts, motion.all_frames[-1:])[0]
        return cls(last[-1:], velocity, phase, tuple(down.tolist()))
