"""One way of moving."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from dataclasses import dataclass, fields
from typing import ClassVar, Generic, TypeVar

from ..body.body import Body
from ..errors import GaitwrightError
from ..motion.state import State
from ..quality.measure import Measure
from ..quality.reading import Reading
from ..settings import Reference, Settings, Values
from ..solve.plan import Plan
from ..world.world import World

Own = TypeVar("Own", bound=Settings)
Planning = Generator[float, None, Plan]  # yields its progress, from 0 to 1, wherever it may be cancelled


class Act(ABC, Generic[Own]):
    """A subclass's docstring is the tooltip of its Bake button."""

    name: ClassVar[str]  # its key in a clip's table, and the end of its operator's name
    settings: type[Own]
    measures: ClassVar[tuple[Measure, ...]] = ()  # beyond those that every clip is held to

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
    slow_motion: float = 1.0
    in_place: bool = False

    @classmethod
    def of(cls, settings: Settings) -> "Staging":
        return cls(**{each.name: getattr(settings, each.name) for each in fields(cls) if hasattr(settings, each.name)})
