"""Where the ground was in a baked jump, for its measures."""

from dataclasses import replace

import numpy as np

from ...algebra.vectors import UP
from ...motion.contacts import planted
from ...quality.floors import jump_levels
from ...quality.reading import Reading
from ...world.surfaces import Level
from .settings import JumpSettings


def with_raised_hands(reading: Reading) -> Reading:
    """A jumper lands as it sat, so a hand that is off the ground at rest stays that high."""
    return replace(reading, foot_offsets=np.outer([leg.contact[2] for leg in reading.body.legs], UP))


def between_levels(reading: Reading, settings: JumpSettings, rise: float | None) -> Reading:
    """A jump with no ground has one level where it starts, and another at the height of its target."""
    heights = reading.tips[..., 2]
    start = 0.0
    offsets = reading.foot_offsets
    if settings.from_pose:
        start = float(heights[0].min())
        offsets = np.outer(heights[0] - start, UP)
    if not settings.has_target:
        rise = 0.0
    elif rise is None:  # a reworked copy may not remember how high the target was
        rise = (heights[-1].min() - heights[0].min()) / settings.hops
    levels = start + jump_levels(reading.frames, reading.contacts, reading.pace.centres, settings.hops, rise)
    moves = reading.skin_moves.copy()
    # Between two levels there is no telling where the edge is, so skin is held to the upper only by all its feet.
    standing = planted(reading.contacts, reading.frames).all(1)
    moves[:, 2, 3] -= np.where(standing, levels, levels.min())
    return replace(
        reading,
        under_joints=Level(min(float(levels.min()), 0.0)),
        skin_moves=moves,
        foot_offsets=offsets + levels[:, None, None] * UP,
    )
