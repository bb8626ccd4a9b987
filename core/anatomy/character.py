"""What an animator says of an animal that its rig does not show."""

from dataclasses import dataclass

from ..settings import Settings, setting
from .catalogue import species_names


@dataclass(frozen=True)
class Character(Settings):
    like: str | None = setting(
        "The species whose style and gaits it borrows", kind="choice", choices=species_names, initial="wolf"
    )
    real_size: float | None = setting(
        "The hip height, or with no legs the length, that it moves as. The rig is not resized",
        unit="m",
        low=1e-4,
        high=100,
        initial=0.6,
    )
