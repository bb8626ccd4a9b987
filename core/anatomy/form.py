"""A species as data, and what every body plan offers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ..algebra.vectors import Array
from ..errors import GaitwrightError
from ..mesh.shapes import Colour
from ..settings import Setting, Values
from .blueprint import Blueprint

_LOWEST_HIP = 0.05  # of the stated hip height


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
    build: Values
    colours: dict[str, Colour]
    walk: Values  # its own defaults for the gait controls
    features: list[Values] = field(default_factory=list)


@dataclass(frozen=True)
class BodyPlan:
    """One family of skeletons."""

    locations: Mapping[str, tuple[str, str]]  # the bone, and "head" or "tail", where each location lies
    sizes: tuple[str, ...]
    build: tuple[Setting, ...]
    proportions: tuple[str, ...]  # the sliders that it answers to
    reshaped: Callable[[Species, Values], Species]
    blueprint: Callable[[Species, float], Blueprint]


def require_standing(hip: Array) -> None:
    """Every other length is counted in the height of this location."""
    if hip[2] < _LOWEST_HIP:
        raise GaitwrightError("The hip joint is on or below the ground. Move it up")
