"""Feet that roll over their soles. Their bones cannot stand still, so it is their skin that is judged."""

from dataclasses import dataclass

import numpy as np

from ..algebra.vectors import Array
from ..body.body import Body
from ..motion.pose import Pose
from ..solve.soles import Sole
from ..world.surfaces import Surface

# In heights of the back; set by trial.
_TOUCHING = 0.01
_TIPPED = 0.012  # by which a sole that touches the ground reaches below the foot's contact point


@dataclass(frozen=True, eq=False)
class Rolling:
    legs: Array  # flags
    down: Array  # (frames, legs) flags: those legs, while their skin is on the ground

    @classmethod
    def of(cls, body: Body, pose: Pose, times: Array, gaps: Array, surface: Surface) -> "Rolling":
        """`gaps` are the heights of the contact points."""
        down = np.zeros(gaps.shape, dtype=bool)
        for number, leg in enumerate(body.legs):
            if (sole := Sole.of(body, leg)) is None:
                continue
            depth = sole.depth(pose, surface, times) / sole.back_height
            touching = depth > -_TOUCHING
            if (touching & (depth + gaps[:, number] / sole.back_height > _TIPPED)).any():
                down[:, number] = touching
        return cls(down.any(0), down)
