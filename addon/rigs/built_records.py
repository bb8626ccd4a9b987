"""What a built creature's armature and meshes remember of how they were built."""

from dataclasses import asdict, dataclass
from typing import Self

from ...core.anatomy.catalogue import species_from_table
from ...core.anatomy.form import Species
from ...core.anatomy.settings import ShapeSettings
from ...core.body.traits import Habits
from ...core.settings import Values
from ..scene.records import Record


@dataclass(frozen=True)
class CreatureRecord(Record):
    KIND = "creature"

    species: str  # its name
    base: Values  # the species before the sliders, as its file would hold it; reading that is too slow for drawing
    shape: ShapeSettings
    bones: list[str]
    habits: Habits

    @classmethod
    def from_table(cls, table: Values) -> Self:
        typed = dict(table)
        if "shape" in table:
            typed["shape"] = ShapeSettings.picked_from(dict(table["shape"]))
        if "habits" in table:
            typed["habits"] = Habits(**table["habits"])
        return super().from_table(typed)

    def as_table(self) -> Values:
        return super().as_table() | {"shape": self.shape.as_table(), "habits": asdict(self.habits)}

    @property
    def plan(self) -> str:
        return self.base["plan"]

    def base_species(self) -> Species:
        return species_from_table(self.base, self.species)


@dataclass(frozen=True)
class MeshRecord(Record):
    KIND = "mesh"

    kind: str  # "body" or "skeleton"
    checksum: int | None = None  # of the mesh as it was built; 0.1 stored none
