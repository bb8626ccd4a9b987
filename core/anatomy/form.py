"""A species as data, and what every body plan offers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar

from ..algebra.vectors import Array
from ..body.traits import Habits
from ..errors import GaitwrightError
from ..mesh.shapes import Colour
from ..settings import Settings
from .blueprint import Blueprint
from .features import Feature
from .proportions import Proportions

_LOWEST_HIP = 0.05  # of the stated hip height, by trial

Build = TypeVar("Build", bound=Settings)


@dataclass(frozen=True, eq=False)
class Model:
    """A species' locations and sizes in metres, with its colours."""

    at: dict[str, Array]
    sizes: dict[str, float]
    colours: dict[str, Colour]


@dataclass(frozen=True, eq=False)
class Species:
    """Locations and sizes are in hip heights, for the left side."""

    name: str
    plan: str
    description: str
    hip_height: float  # m, of a typical adult
    gaits: list[str]  # from slowest to fastest, for "auto"
    changes: list[float]  # the Froude number at which each gives way to the next
    locations: dict[str, Array]
    sizes: dict[str, float]
    build: Settings  # of its plan's own class
    colours: dict[str, Colour]
    walk: dict[str, float]  # its own defaults for the gait controls
    features: tuple[Feature, ...] = ()
    by_gait: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # controls that stand in one gait alone
    behaviours: Mapping[str, str] = field(default_factory=dict)  # the variant or file that it uses for a kind

    @property
    def habits(self) -> Habits:
        return Habits(self.walk, self.gaits, self.changes, self.by_gait, self.behaviours)

    def build_as(self, kind: type[Build]) -> Build:
        assert isinstance(self.build, kind)
        return self.build

    def model(self) -> Model:
        at = {name: point * self.hip_height for name, point in self.locations.items()}
        sizes = {name: size * self.hip_height for name, size in self.sizes.items()}
        return Model(at, sizes, self.colours)


class BoneEnd(NamedTuple):
    bone: str
    end: Literal["head", "tail"]


@dataclass(frozen=True)
class BodyPlan:
    """One family of skeletons."""

    locations: Mapping[str, BoneEnd]  # where each lies on the rig
    sizes: tuple[str, ...]
    build: type[Settings]
    proportions: tuple[str, ...]  # the sliders that it answers to
    reshaped: Callable[[Species, Proportions], Species]
    blueprint: Callable[[Species], Blueprint]


def ends_along(joints: Sequence[str], bones: Sequence[str], suffix: str = "") -> dict[str, BoneEnd]:
    """Where each joint of a chain lies. There is one more joint than there are bones."""
    heads = {joint: BoneEnd(bone + suffix, "head") for joint, bone in zip(joints[:-1], bones, strict=True)}
    return heads | {joints[-1]: BoneEnd(bones[-1] + suffix, "tail")}


def require_standing(hip: Array) -> None:
    """Every other length is counted in the height of this location."""
    if hip[2] < _LOWEST_HIP:
        raise GaitwrightError("The hip joint is on or below the ground. Move it up")
