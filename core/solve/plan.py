"""What an act wants over time, and the motion that meets it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from ..algebra.vectors import Array
from ..body.body import Body
from ..motion.motion import Motion
from ..motion.pose import Pose
from ..motion.rebasing import Rebased
from ..motion.way import Place, Way
from ..settings import Values
from ..world.surfaces import HEADROOM
from ..world.world import World
from .axis import Anchor, Bends
from .secondary.layer import add_secondary
from .secondary.settings import USUAL, Secondary
from .secondary.take import Take
from .solver import solve
from .targets import Targets


@dataclass(frozen=True)
class Summary:
    """What was baked, in metres, seconds and degrees. An act adds its figures as fields."""

    def as_table(self) -> Values:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if value is not None}


@dataclass(frozen=True, eq=False)
class Passage:
    """A stretch of a plan that is solved at once."""

    targets: Targets
    frames: Array  # of its keys, from 0
    samples: Array | slice = field(default_factory=lambda: slice(None))  # those of the targets that are keyed
    contacts: Sequence[Array] = ()  # for each leg, in frames
    loops: bool = False  # its last key is made the first one moved along the way, so that it closes exactly
    rests: bool = False  # its first and last keys are made the rest pose, so that anything may adjoin them
    cycle: float | None = None  # frames in one stride, if it has several
    way: Way | None = None  # of its keys, where the root is not to be taken at its word
    place: Place | None = None  # where it is carried out, if not where it was solved
    ready: Motion | None = None  # what it comes to, in its place, where that is known already
    is_final: bool = False  # it is an animator's own, to which nothing is added

    @classmethod
    def of(cls, body: Body, world: World, motion: Motion, is_final: bool = False) -> "Passage":
        """For poses that need no solving."""
        anchor = Anchor(body.trunk[0], body.skeleton.heads[body.trunk[0]])
        axis = Bends(motion.pose.rotations[:, list(body.trunk)], [anchor], anchor.place_in(motion.pose))
        targets = Targets(
            body, motion.frames / world.fps, motion.way, axis, surface=world.surface, gravity=world.gravity
        )
        return cls(targets, motion.frames, ready=motion, is_final=is_final)

    @property
    def may_ease(self) -> bool:
        """Whether an end of it may be bent to meet a neighbour. A thrown body's way is exact."""
        return not self.is_final and self.targets.launch is None

    def solved(self) -> Motion:
        if self.ready is not None:
            return replace(self.ready, pose=self.ready.pose.copy())
        way = self.targets.way[self.samples] if self.way is None else self.way
        pose = solve(self.targets).pose[self.samples].copy()
        if self.rests:
            ends = np.array([0, -1])
            pose.put(ends, Pose.at_rest(pose.skeleton, 2).moved(way[ends].rotations, way.positions[ends]))
        elif self.loops:
            pose.put(slice(-1, None), pose[:1].moved(way[-1:].rotations, way.positions[-1:]))
        motion = Motion(self.frames, pose, way, list(self.contacts), self.loops, self.cycle)
        return motion if self.place is None else motion.moved_to(self.place)

    @cached_property
    def times(self) -> Array:
        """Of its keys, as its targets count them."""
        return self.targets.times[self.samples]

    @property
    def fps(self) -> float:
        return float(self.frames[-1] / (self.times[-1] - self.times[0]))

    def lead_in(self) -> Motion | None:
        """What was solved before its first key, as densely as it is keyed."""
        first, second = np.arange(len(self.targets.times))[self.samples][:2]
        samples = np.arange(first, -1, first - second)[:0:-1]
        if self.loops or self.rests or not len(samples):
            return None
        frames = (self.targets.times[samples] - self.times[0]) * self.fps
        motion = Motion(frames, solve(self.targets).pose[samples], self.targets.way[samples], [])
        return motion if self.place is None else motion.moved_to(self.place)

    def depth(self, points: Array, keys: Array) -> Array:
        """How far (keys, n, 3) points are in its ground."""
        if self.place is not None:
            points = self.place.inward(points)
        return self.targets.surface.depth(points, self.times[keys], HEADROOM * self.targets.body.size)


@dataclass(frozen=True, eq=False)
class Plan:
    passages: Sequence[Passage]  # each starts in the pose that the last ended in
    summary: Summary = Summary()
    warnings: tuple[str, ...] = ()
    repeats: int = 1  # of the whole, which must then loop
    title: str = ""  # for the clip, if not the act's name
    exit_phase: float = 0.0
    rebased: Rebased | None = None  # if its targets are for the body in its entry pose
    settles: bool = False  # secondary motion dies away at both ends, so that other clips join them exactly
    closes: bool = False  # its passages together are a loop, though none is by itself

    def solved(self, secondary: Secondary = USUAL) -> Motion:
        motion = Motion.joined([passage.solved() for passage in self.passages])
        motion = replace(motion, loops=motion.loops or self.closes)
        add_secondary(self._take(motion), secondary)
        motion = motion.looped(self.repeats)
        return motion if self.rebased is None else self.rebased.restored(motion)

    def way_points(self) -> Array:
        """Where its root goes, through all the repeats."""
        motion = Motion.joined([passage.solved() for passage in self.passages]).looped(self.repeats)
        turn, shift = motion.advance
        repeats = [motion.way.positions]
        for _ in range(self.repeats - 1):
            repeats.append(repeats[-1] @ turn.T + shift)
        return np.concatenate(repeats)

    def _take(self, motion: Motion) -> Take:
        first = self.passages[0]
        leaps = np.array([not passage.may_ease for passage in self.passages])[self._owners]
        driven = np.zeros((len(self.passages), len(motion.pose.skeleton)), dtype=bool)
        for flags, passage in zip(driven, self.passages, strict=True):
            flags[list(passage.targets.driven)] = True
            flags |= passage.is_final
        return Take(
            first.targets.body,
            motion,
            first.fps,
            first.targets.gravity,
            self._depth,
            first.lead_in(),
            leaps if leaps.any() else None,
            frozenset(np.flatnonzero(driven.all(0)).tolist()),
            driven[self._owners] if (driven != driven[0]).any() else None,
            settles=self.settles,
        )

    @cached_property
    def _starts(self) -> Array:
        """The sample at which each passage starts, and then the last of all."""
        return np.cumsum([0, *(len(passage.frames) - 1 for passage in self.passages)])

    @cached_property
    def _owners(self) -> Array:
        """The passage of each sample."""
        return np.searchsorted(self._starts[1:], np.arange(self._starts[-1] + 1))

    def _depth(self, points: Array, samples: Array) -> Array:
        depths = np.empty(points.shape[:2])
        owners = self._owners[samples]
        for number in np.unique(owners).tolist():
            own = owners == number
            depths[own] = self.passages[number].depth(points[own], samples[own] - self._starts[number])
        return depths
