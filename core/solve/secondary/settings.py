"""What an animator can say about secondary motion, in any act."""

from dataclasses import dataclass

from ...settings import Settings, setting

GROUP = "Secondary Motion"


@dataclass(frozen=True)
class Secondary(Settings):
    secondary: float = setting(
        "How far tails, ears and other loose chains lag and swing; 0 holds them as the act carries them",
        1.0,
        low=0,
        high=2,
        group=GROUP,
    )
    breathing: float = setting("How deeply it breathes; 0 not at all", 1.0, low=0, high=3, group=GROUP)


USUAL = Secondary()
