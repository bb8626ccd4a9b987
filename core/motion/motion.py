"""Poses over time, and the baked clip that a generator returns."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..algebra.rotations import IDENTITY, apply, attitude, inverse
from ..algebra.vectors import Array
from ..body.skeleton import Skeleton
from ..errors import GaitwrightError
from .pose import Pose

MAX_FRAMES = 100_000
MAX_BONE_SAMPLES = 10_000_000  # solved or keyed in one clip; a few gigabytes


@dataclass(frozen=True, eq=False)
class Motion:
    """A clip, ready to be keyed."""

    frames: Array  # of each sample, from 0; may be fractions
    pose: Pose
    contacts: list[Array]  # for each leg, rows of touch-down and lift-off frame
    loops: bool = False  # the last sample is the first again, apart from travel
    repeats: int = 1  # how many times the samples are keyed, each time from where the last ended
    advance: tuple[Array, Array] | None = None  # the rotation and shift from one repeat to the next
    travel: tuple[Array, Array] | None = None  # the positions and headings that a clip in place leaves out
    cycle: float | None = None  # frames in one stride or hop, where that is not the whole of the samples
    summary: dict[str, Any] = field(default_factory=dict)  # what was baked, in users' units
    warnings: tuple[str, ...] = ()

    def in_place(self, positions: Array, headings: Array) -> "Motion":
        """With this travel taken out."""
        back = inverse(attitude(headings))
        return replace(
            self, pose=self.pose.moved(back, -apply(back, positions)), advance=None, travel=(positions, headings)
        )

    @property
    def all_frames(self) -> Array:
        return np.append(
            self.frames[:-1] + self.frames[-1] * np.arange(self.repeats)[:, None], self.frames[-1] * self.repeats
        )

    def repeated(self, bones: list[int]) -> tuple[Array, Array]:
        """The rotations and heads of `bones` at `all_frames`."""
        turn, shift = self.advance or (IDENTITY, np.zeros(3))
        turns, shifts = [IDENTITY], [np.zeros(3)]
        for _ in range(self.repeats - 1):
            turns.append(turn @ turns[-1])
            shifts.append(turn @ shifts[-1] + shift)
        moves = np.array(turns)[:, None, None]
        rotations = moves @ self.pose.rotations[:, bones]
        heads = apply(moves, self.pose.heads[:, bones]) + np.array(shifts)[:, None, None]
        return end_to_end(rotations), end_to_end(heads)


def check_size(skeleton: Skeleton, frames: float, samples: float) -> None:
    if not frames <= MAX_FRAMES:
        raise GaitwrightError(f"That is over the limit of {MAX_FRAMES} frames. Bake a shorter or a faster clip")
    if samples * len(skeleton) > MAX_BONE_SAMPLES:
        raise GaitwrightError(
            f"That takes {samples:.0f} poses, too many for a rig of this size. Bake it in shorter parts"
        )


def end_to_end(repeats: Array) -> Array:
    """(repeats, samples, ...) as one sequence, in which each repeat's last sample is the next one's first."""
    return np.concatenate([repeats[:, :-1].reshape(-1, *repeats.shape[2:]), repeats[-1, -1:]])
