"""What an animator can say about a behaviour."""

from dataclasses import dataclass

from ...settings import Reference, Settings, setting
from .catalogue import behaviour_names

PARTS = ("whole", "in", "loop", "out")


@dataclass(frozen=True)
class BehaviourSettings(Settings):
    kind: str = setting("What it does", "idle", "choice", choices=behaviour_names, accepts_file=True)
    part: str = setting(
        "All of it from standing, or only its way in, its loop or its way out", "whole", "choice", choices=lambda: PARTS
    )
    seconds: float | None = setting(
        "How long it lasts. A posture is held for longer; anything else is slowed or hurried",
        unit="s",
        low=0.05,
        high=600,
        initial=3.0,
    )
    ground: Reference | None = setting("A mesh or a collection to stand and lie on", kind="object")
    in_place: bool = setting("Leave out any travel, as of a side-step", False, "switch")
