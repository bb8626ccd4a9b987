"""What an animator can say about a sequence, and about any of its steps."""

from dataclasses import dataclass

from ...settings import Reference, Settings, Values, setting

SHOT = "Shot"


@dataclass(frozen=True)
class SequenceSettings(Settings):
    steps: list[Values] | None = setting(
        "The acts in order, each a table like a clip's, or an `action` of your own", kind="tables"
    )
    in_place: bool = setting("Leave out the travel", False, "switch", group=SHOT)
    path: Reference | None = setting("A curve to follow", kind="object", group=SHOT)
    ground: Reference | None = setting("A mesh or a collection to move on", kind="object", group=SHOT)
    markers: bool = setting("Mark where each step begins on the timeline", True, "switch", group=SHOT)


@dataclass(frozen=True)
class Extent(Settings):
    """An act that has a setting of either name is given it as that."""

    RIVALS = (("seconds", "distance"),)

    seconds: float | None = setting("How long the step lasts", low=0.01, high=10_000, initial=2.0)
    distance: float | None = setting("How far the step goes", unit="m", low=1e-4, high=1e5, initial=3.0)
