"""Poses over time, and the baked clip that a generator returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .algebra.rotations import IDENTITY, apply, attitude, inverse
from .algebra.signals import runs
from .algebra.vectors import Array
from .body import Body, Skeleton
from .errors import GaitwrightError

MAX_FRAMES = 100_000
MAX_BONE_SAMPLES = 10_000_000  # solved or keyed in one clip; a few gigabytes


@dataclass(frozen=True)
class World:
    """What a generator needs from the scene."""

    fps: float = 24.0
    gravity: float = 9.81  # m/s²
    first_frame: float = 1.0  # for messages

    def frame_at(self, seconds: float) -> float:
        return self.first_frame + seconds * self.fps

    def frames_text(self, times: Array, flags: Array) -> str:
        """The flagged times as "frames 3-9, 40-52"."""
        spans = [f"{self.frame_at(times[a]):.0f}-{self.frame_at(times[b]):.0f}" for a, b in runs(flags)]
        return "frames " + ", ".join(spans[:8]) + (", ..." if len(spans) > 8 else "")


@dataclass(frozen=True, eq=False)
class Pose:
    """Every bone at every sample, in body space. Rotations are turns away from rest, so rolls never matter."""

    skeleton: Skeleton
    rotations: Array  # (samples, bones, 3, 3)
    heads: Array  # (samples, bones, 3)

    @classmethod
    def at_rest(cls, skeleton: Skeleton, samples: int) -> "Pose":
        return cls(
            skeleton, np.tile(IDENTITY, (samples, len(skeleton), 1, 1)), np.tile(skeleton.heads, (samples, 1, 1))
        )

    def __len__(self) -> int:
        return len(self.heads)

    def __getitem__(self, samples: slice | Array) -> "Pose":
        return replace(self, rotations=self.rotations[samples], heads=self.heads[samples])

    def put(self, samples: slice | Array, other: "Pose") -> None:
        self.rotations[samples], self.heads[samples] = other.rotations, other.heads

    @staticmethod
    def joined(poses: Sequence["Pose"]) -> "Pose":
        rotations, heads = (np.concatenate([getattr(pose, name) for pose in poses]) for name in ("rotations", "heads"))
        return Pose(poses[0].skeleton, rotations, heads)

    def carried(self, bone: int, rest_point: Array) -> Array:
        """Where a point that is fixed to `bone` goes."""
        return self.heads[:, bone] + apply(self.rotations[:, bone], rest_point - self.skeleton.heads[bone])

    def attach(self, bone: int, rotation: Array | None = None) -> None:
        """Join `bone` to its parent, turned to `rotation` or else following it."""
        parent = self.skeleton.parents[bone]
        if parent >= 0:
            self.heads[:, bone] = self.carried(parent, self.skeleton.heads[bone])
            self.rotations[:, bone] = self.rotations[:, parent] if rotation is None else rotation
        elif rotation is not None:
            self.rotations[:, bone] = rotation

    def attach_others(self, posed: set[int]) -> None:
        """Let every bone outside `posed` follow its parent."""
        for bone in self.skeleton.order:
            if bone not in posed:
                self.attach(bone)

    def follow_changes(self, before: "Pose", changed: set[int]) -> None:
        """Every other bone keeps the place against its parent that it has in `before`."""
        for bone in self.skeleton.order:
            if bone not in changed:
                self.follow_parent(before, bone)

    def follow_parent(self, before: "Pose", bone: int) -> None:
        parent = self.skeleton.parents[bone]
        if parent >= 0:
            change = self.rotations[:, parent] @ inverse(before.rotations[:, parent])
            self.heads[:, bone] = self.heads[:, parent] + apply(change, before.heads[:, bone] - before.heads[:, parent])
            self.rotations[:, bone] = change @ before.rotations[:, bone]

    def copy(self) -> "Pose":
        return replace(self, rotations=self.rotations.copy(), heads=self.heads.copy())

    def tails(self) -> Array:
        return self.heads + apply(self.rotations, self.skeleton.tails - self.skeleton.heads)

    def contact_points(self, body: Body) -> Array:
        """(samples, legs, 3)"""
        return np.stack([self.carried(leg.bones[-1], leg.contact) for leg in body.legs], axis=1)

    def moved(self, rotation: Array, shift: Array) -> "Pose":
        """The whole pose turned about the origin and then shifted, by one amount or one for each sample."""
        turn = rotation[..., None, :, :]
        return replace(self, rotations=turn @ self.rotations, heads=apply(turn, self.heads) + shift[..., None, :])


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


def planted(contacts: list[Array], frames: Array, slack: float = 1e-4) -> Array:
    """(frames, legs) flags: which feet are down. A negative `slack` leaves out the ends of each contact."""
    flags = np.zeros((len(frames), len(contacts)), dtype=bool)
    for leg, spans in enumerate(contacts):
        if len(spans):
            latest = np.searchsorted(spans[:, 0] - slack, frames, side="right") - 1
            flags[:, leg] = (latest >= 0) & (frames <= spans[latest, 1] + slack)
    return flags
