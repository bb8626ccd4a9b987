"""What a gait clip reports of itself."""

from dataclasses import asdict, dataclass, replace

from ...habits.style import Style
from ...settings import Values
from ...solve.plan import Summary
from .leaping.leap import Leapt
from .manner import Manner
from .posture import meant_posture


@dataclass(frozen=True)
class GaitChange:
    frame: float
    gait: str
    step: int = 0  # of those that the shot is made of


@dataclass(frozen=True)
class GaitSummary(Summary):
    gait: str
    speed: float
    froude: float
    period: float
    stride_length: float | None = None
    cadence: float | None = None

    # Of a mood: what it asks of the back.
    crouch: float | None = None  # hip heights
    tilt: float | None = None

    # Of a cycle.
    variation: float | None = None  # as much as it had room for
    style: Style[float] | None = None
    phases: dict[str, float] | None = None
    duty_factors: dict[str, float] | None = None

    # Of a shot.
    gaits: list[GaitChange] | None = None
    distance: float | None = None
    leaps: list[Leapt] | None = None

    def in_manner(self, manner: Manner | None) -> "GaitSummary":
        if manner is None:
            return self
        meant = meant_posture(manner.body, manner.given, manner)
        return replace(self, crouch=meant.drop, tilt=meant.tilt)

    def as_table(self) -> Values:
        table = super().as_table()
        if self.style is not None:
            table["style"] = self.style.as_table()
        if self.gaits is not None:
            table["gaits"] = [{"frame": change.frame, "gait": change.gait} for change in self.gaits]
        if self.leaps is not None:
            table["leaps"] = [asdict(leap) for leap in self.leaps]
        return table
