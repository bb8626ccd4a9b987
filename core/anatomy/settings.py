"""What an animator may ask of a built creature."""

from dataclasses import dataclass

from ..settings import Settings, setting
from .catalogue import species_names
from .proportions import Proportions

MESH_KINDS = {"body": ("body",), "skeleton": ("skeleton",), "both": ("body", "skeleton"), "none": ()}


@dataclass(frozen=True)
class _Choice(Settings):
    species: str = setting("The animal to build", "wolf", "choice", choices=species_names, accepts_file=True)
    mesh: str = setting("What to skin to the rig", "body", "choice", choices=lambda: tuple(MESH_KINDS))


@dataclass(frozen=True)
class Sizing(Settings):
    RIVALS = (("hip_height", "snout_vent"),)

    hip_height: float | None = setting("Height of the hip joint at rest", unit="m", low=1e-4, high=100, initial=0.6)
    snout_vent: float | None = setting("A frog's length from snout to vent", unit="m", low=1e-3, high=100, initial=0.06)
    morph_to: str | None = setting(
        "A second species to blend toward", None, "choice", choices=species_names, accepts_file=True
    )
    morph: float = setting("How far to blend toward the second species", 0.5, low=0, high=1)


@dataclass(frozen=True)
class ShapeSettings(Proportions, Sizing):
    """What can be changed once it is built. A dataclass lists the fields of its last base first."""


@dataclass(frozen=True)
class CreatureSettings(ShapeSettings, _Choice):
    @property
    def shape(self) -> ShapeSettings:
        return ShapeSettings.picked_from(self.as_table())
