"""The settings of Analyze Gait."""

from dataclasses import dataclass

from ..settings import Settings, setting


@dataclass(frozen=True)
class AnalysisSettings(Settings):
    unit: float | None = setting(
        "Metres in one unit of the clip; inferred from the motion unless given", low=1e-6, high=1000, initial=0.01
    )
    up: str | None = setting(
        "The axis that points up once it is imported", None, "choice", choices=lambda: ("z", "y", "x", "-z", "-y", "-x")
    )
