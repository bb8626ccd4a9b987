"""Where each foot lands, for the viewport to draw."""

import numpy as np

from ...core.motion.motion import Motion
from ..rigs.rig import Rig
from ..scene.clip_record import Spans

_MOST_PRINTS = 500  # for each foot
# Of a print, in hip heights.
_LENGTH = 0.16
_HALF_WIDTH = 0.05


def footprints_of(rig: Rig, motion: Motion) -> dict[str, list[Spans]]:
    """For each foot and stance, in armature space: its heel, its toe, and half its width."""
    size = rig.body.size
    frames = motion.all_frames
    prints = {}
    for leg, spans in zip(rig.body.legs, motion.contacts, strict=True):
        foot = leg.bones[-1]
        keys = np.minimum(np.searchsorted(frames, spans[:_MOST_PRINTS, 0]), len(frames) - 1)
        rotations, heads = motion.repeated([foot])
        turns = rotations[keys, 0]
        toes = heads[keys, 0] + turns @ (leg.contact - rig.body.skeleton.heads[foot])
        marks = np.stack([toes + _LENGTH * size * turns[..., 1], toes, _HALF_WIDTH * size * turns[..., 0]], axis=1)
        # A stance that began before the clip is first seen with its heel up.
        begun = spans[:_MOST_PRINTS, 0] < 0
        marks[begun, 0, 2] = toes[begun, 2]
        prints[leg.name] = (marks @ rig.turn / rig.scale + np.outer([1, 1, 0], rig.origin)).round(6).tolist()
    return prints
