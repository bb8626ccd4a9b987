"""What an analysis tells of a clip, in metres, seconds and frames, rounded as it is shown."""

from dataclasses import asdict, dataclass
from typing import Self

from ..settings import Values

ANALYSIS_VERSION = 1


@dataclass(frozen=True)
class StrideReport:
    start: float
    end: float
    gait: str
    lead: str | None
    period: float
    length: float
    speed: float
    froude: float
    duty_factors: dict[str, float]  # by foot
    phases: dict[str, float]


@dataclass(frozen=True)
class GaitReport:
    action: str
    version: int
    frames: list[float]  # the first and the last
    fps: float
    unit: float
    hip_height: float
    in_place: bool
    assumed: list[str]  # the unit comes first
    contacts: dict[str, list[list[float]]]  # each foot's frames of touch-down and lift-off
    strides: list[StrideReport]

    @classmethod
    def from_table(cls, table: Values) -> Self:
        strides = [StrideReport(**row) for row in table.get("strides", ())]
        known: Values = table | {"strides": strides}
        return cls(**known)

    def as_table(self) -> Values:
        return asdict(self)


@dataclass(frozen=True)
class LearningReport:
    description: str
    froude: float

    def as_table(self) -> Values:
        return asdict(self)
