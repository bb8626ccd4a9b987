"""A solved clip, ready to be keyed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..algebra.rotations import IDENTITY, apply, attitude, inverse
from ..algebra.vectors import Array
from ..body.skeleton import Skeleton
from ..errors import GaitwrightError
from .contacts import merged
from .pose import Pose
from .way import Place, Way

MAX_FRAMES = 100_000
MAX_BONE_SAMPLES = 10_000_000  # solved or keyed in one clip; a few gigabytes


@dataclass(frozen=True, eq=False)
class Motion:
    frames: Array  # of each sample, from 0; may be fractions
    pose: Pose
    way: Way
    contacts: list[Array]  # for each leg, through all the repeats
    loops: bool = False  # the last sample is the first again, apart from travel
    cycle: float | None = None  # frames in one stride or hop, where that is not the whole of the samples
    repeats: int = 1  # how many times the samples are keyed, each time from where the last ended
    is_in_place: bool = False  # the pose leaves out the way

    @staticmethod
    def joined(motions: Sequence["Motion"]) -> "Motion":
        """One after another. Each starts in the pose that the last ended in."""
        if len(motions) == 1:
            return motions[0]
        starts = np.cumsum([0.0] + [motion.length for motion in motions])
        check_size(motions[0].pose.skeleton, starts[-1], sum(len(motion.frames) for motion in motions))
        parts = [motions[0]._delayed(0.0, 0)]
        parts += [motion._delayed(start, 1) for motion, start in zip(motions[1:], starts[1:], strict=False)]
        headings = np.unwrap(np.concatenate([part.way.headings for part in parts]))
        return Motion(
            frames=np.concatenate([part.frames for part in parts]),
            pose=Pose.joined([part.pose for part in parts]),
            way=Way(np.concatenate([part.way.positions for part in parts]), headings),
            contacts=[merged(np.concatenate(leg)) for leg in zip(*(part.contacts for part in parts), strict=True)],
            loops=all(motion.loops for motion in motions),
            cycle=min(motion.cycle or motion.length for motion in motions),
        )

    @property
    def length(self) -> float:
        """Frames in one repeat."""
        return float(self.frames[-1])

    @property
    def all_frames(self) -> Array:
        starts = self.length * np.arange(self.repeats)[:, None]
        return np.append(self.frames[:-1] + starts, self.length * self.repeats)

    @property
    def advance(self) -> tuple[Array, Array]:
        """The rotation and shift from one repeat of a loop to the next."""
        if self.is_in_place:
            return IDENTITY, np.zeros(3)
        return attitude(self.way.headings[-1]), self.way.positions[-1]

    def looped(self, repeats: int) -> "Motion":
        check_size(self.pose.skeleton, self.length * repeats, len(self.frames) * repeats)
        if repeats == 1:
            return self
        starts = self.length * np.arange(repeats)[:, None, None]
        contacts = [merged((spans + starts).reshape(-1, 2)) for spans in self.contacts]
        return replace(self, contacts=contacts, repeats=repeats)

    def moved_to(self, place: Place) -> "Motion":
        return replace(self, pose=self.pose.moved(place.rotation, place.origin), way=self.way.moved_to(place))

    def in_place(self) -> "Motion":
        back = inverse(self.way.rotations)
        return replace(self, pose=self.pose.moved(back, -apply(back, self.way.positions)), is_in_place=True)

    def repeated(self, bones: list[int]) -> tuple[Array, Array]:
        """The rotations and heads of `bones` at `all_frames`."""
        turn, shift = self.advance
        turns = [IDENTITY]
        shifts = [np.zeros(3)]
        for _ in range(self.repeats - 1):
            turns.append(turn @ turns[-1])
            shifts.append(turn @ shifts[-1] + shift)
        moves = np.array(turns)[:, None, None]
        rotations = moves @ self.pose.rotations[:, bones]
        heads = apply(moves, self.pose.heads[:, bones]) + np.array(shifts)[:, None, None]
        return end_to_end(rotations), end_to_end(heads)

    def _delayed(self, frames: float, first_sample: int) -> "Motion":
        kept = slice(first_sample, None)
        contacts = [np.clip(spans, 0.0, self.length) + frames for spans in self.contacts]
        return Motion(self.frames[kept] + frames, self.pose[kept], self.way[kept], contacts)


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
