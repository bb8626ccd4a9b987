"""One way of moving."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from ..algebra.signals import extrapolate
from ..body.body import Body
from ..errors import GaitwrightError
from ..motion.state import State
from ..quality.measure import Measure
from ..quality.quality import Quality
from ..quality.reading import Reading
from ..settings import Reference, Settings, Values
from ..solve.plan import Plan
from ..world.paths import Guide, level_lengths
from ..world.surfaces import FLOOR
from ..world.world import World

Own = TypeVar("Own", bound=Settings)
Planning = Generator[float, None, Plan]  # yields its progress, from 0 to 1, wherever it may be cancelled


@dataclass(frozen=True, eq=False)
class Step(Generic[Own]):
    """One act in a sequence."""

    number: int  # from 1
    act: "Act[Own]"
    settings: Own
    seconds: float | None = None
    distance: float | None = None
    world: World = field(default_factory=World)  # as seen from where its run starts, with what is left of any path


AnyStep = Step[Any]


@dataclass(frozen=True, eq=False)
class Cue:
    """What comes around a run: the steps that one act plans at once. Runs meet where the animal stands still."""

    body: Body
    is_first: bool  # so it may start as it likes
    later: list[AnyStep]  # with none, it may end as it likes


@dataclass(frozen=True, eq=False)
class Run:
    plan: Plan  # from the origin, facing -Y; the act of each of its steps is shown its summary
    starts: list[float]  # the frame at which each step begins, from 0


Running = Generator[float, None, Run]


@dataclass(frozen=True, eq=False)
class Stretch:
    """A clip or a part of one, and what it is held to beyond the measures of every clip."""

    reading: Reading
    measures: tuple[Measure, ...]
    place: str = ""  # for messages

    def judged(self) -> Quality:
        quality = Quality()
        quality.take(self.measures, self.reading)
        return quality


Seam = tuple[str, int]  # another clip of the set, and which end of it: 0 or -1
STANDING: Seam = ("idle", 0)
MOVING: Seam = ("", 0)  # the start of the gait's loop


@dataclass(frozen=True)
class GameClip:
    """One clip of a game set, and the poses that it must start and end in. Those clips come before it."""

    name: str  # after the loop's
    settings: Settings
    starts_in: Seam | None = None
    ends_in: Seam | None = None


class Act(ABC, Generic[Own]):
    """A subclass's docstring is the tooltip of its Bake button."""

    name: ClassVar[str]  # its key in a clip's table, and the end of its operator's name
    settings: type[Own]
    measures: ClassVar[tuple[Measure, ...]] = ()  # beyond those that every clip is held to
    extents: ClassVar[tuple[str, ...]] = ("seconds",)  # by which a step of it may be measured out
    not_in_steps: ClassVar[tuple[str, ...]] = ("frames", "from_pose", "slow_motion")  # of its settings

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").title()

    @abstractmethod
    def refusal(self, body: Body) -> str | None:
        """Why it does not suit this body, with the remedy; None if it does."""

    @abstractmethod
    def plan(self, body: Body, world: World, settings: Own, entry: State | None) -> Plan | Planning:
        """With no `entry`, it starts as it likes. An act that takes a while yields its progress."""

    def fits(self, body: Body) -> bool:
        return self.refusal(body) is None

    def check(self, settings: Own, body: Body | None) -> None:
        """Refuse whatever is plainly wrong before any work is done. A job may not know the body yet."""
        settings.refuse_rivals()
        if body is not None and (reason := self.refusal(body)):
            raise GaitwrightError(reason)

    def gentler(self, body: Body, world: World, settings: Own) -> Iterator[tuple[Own, str]]:
        """Settings to try in turn where the rig's joint limits refuse these, each with a warning that says so."""
        return iter(())

    def as_meant(self, reading: Reading, settings: Own, summary: Values) -> Reading:
        """A clip of its own, with whatever else its measures must know of where the ground was."""
        return reading

    def stretches(self, reading: Reading, settings: Own, summary: Values) -> Iterator[Stretch]:
        """`reading` is as it was meant."""
        yield Stretch(reading, self.measures)

    def parts(self, settings: Own) -> list[Settings]:
        """The settings of other acts within these, whose targets and actions must be read too."""
        return []

    def marks(self, settings: Own, summary: Values) -> list[tuple[str, float]]:
        """The name and the frame of each marker that a clip of it puts on the timeline."""
        return []

    def game_clips(self, body: Body) -> list[GameClip]:
        """What it adds to a full game set, on a body that it fits."""
        return []

    def title(self, settings: Own) -> str:
        """Of a step, in messages and on its marker."""
        return self.name

    def takes(self, body: Body, steps: list[AnyStep]) -> int:
        """How many of these steps it plans as one run. The first is its own."""
        return 1

    def follows_paths(self, body: Body, settings: Own) -> bool:
        return hasattr(settings, "path")

    def plan_steps(self, cue: Cue, steps: list[AnyStep]) -> Running:
        """Its usual clip, repeated to fill the time if it loops. On a path it goes as far as it would without one."""
        step = steps[0]
        world = step.world
        if world.target is not None or not self.follows_paths(cue.body, step.settings):
            return Run((yield from self._filling(cue.body, replace(world, path=None), step)), [0.0])
        plan = yield from self._filling(cue.body, replace(world, path=None, surface=FLOOR), step)
        if world.path is None and world.surface.is_floor:
            return Run(plan, [0.0])
        ahead = plan.way_points()
        if world.path is not None:
            distances = np.linspace(0.0, level_lengths(ahead)[-1], len(ahead))
            ahead = extrapolate(distances, level_lengths(world.path.points), world.path.points)
        return Run((yield from self._filling(cue.body, replace(world, path=Guide(ahead)), step)), [0.0])

    def _filling(self, body: Body, world: World, step: Step[Own]) -> Planning:
        planning = self.plan(body, world, step.settings, None)
        plan = planning if isinstance(planning, Plan) else (yield from planning)
        if step.seconds is None or not all(passage.loops for passage in plan.passages):
            return plan
        frames = sum(float(passage.frames[-1]) for passage in plan.passages)
        return replace(plan, repeats=max(round(step.seconds * world.fps / frames), 1))

    def chosen(self, summary: Values) -> Values:
        """The values that a bake worked out for settings that were not given, for the sidebar to show."""
        return {}

    def headlines(self, summary: Values) -> list[str]:
        """A few short lines for the sidebar, from a stored summary."""
        return []


@dataclass(frozen=True)
class Staging:
    """The settings that mean the same in every act, and are seen to for it. It declares those that it wants."""

    path: Reference | None = None  # becomes the world's path
    frames: int | None = None  # for how long an animated path is followed
    ground: Reference | None = None  # becomes the world's surface
    target: Reference | None = None  # becomes the world's target
    to_cursor: bool = False  # likewise
    leap_over: Reference | None = None  # becomes the world's marks
    from_pose: bool = False  # the rig's current pose is the entry
    action: Reference | None = None  # is among the world's poses whole, where others have only their first frame
    slow_motion: float = 1.0
    in_place: bool = False

    @classmethod
    def of(cls, settings: Settings) -> "Staging":
        return cls(**{each.name: getattr(settings, each.name) for each in fields(cls) if hasattr(settings, each.name)})
