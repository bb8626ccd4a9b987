"""What report.json says."""

from dataclasses import asdict, dataclass, field, fields
from typing import Literal, Self

from ...core.settings import Values
from ...core.version import VERSION

REPORT_FILE = "report.json"
REPORT_VERSION = 1


@dataclass(frozen=True)
class ClipReport:
    name: str
    kind: str
    frames: list[float]
    fps: float
    settings: Values
    summary: Values
    contacts: dict[str, list[list[float]]]
    quality: Values | None
    warnings: list[str]

    def as_table(self) -> Values:
        return asdict(self)


@dataclass(frozen=True)
class CreatureReport:
    name: str
    status: Literal["done", "failed"]
    error: str | None = None
    files: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # about the creature's files
    clips: list[Values] = field(default_factory=list)  # each one's report

    @property
    def is_done(self) -> bool:
        return self.status == "done"

    @classmethod
    def from_table(cls, table: Values) -> Self:
        return cls(**{each.name: table[each.name] for each in fields(cls) if each.name in table})

    def as_table(self) -> Values:
        return {each.name: getattr(self, each.name) for each in fields(self)}


@dataclass(frozen=True)
class JobReport:
    creatures: list[CreatureReport]

    def as_table(self) -> Values:
        creatures = [creature.as_table() for creature in self.creatures]
        return {"version": REPORT_VERSION, "gaitwright": VERSION, "creatures": creatures}
