"""The settings of the clips that are made from another action."""

from dataclasses import dataclass
from functools import partial

from ..settings import Reference, Settings, setting

_source = partial(setting, "The action to start from; the current one unless given", kind="action")
_target = partial(setting, "The object to follow", kind="object")


@dataclass(frozen=True)
class ReachSettings(Settings):
    target: Reference | None = _target()
    bone: str | None = setting("The last bone of the chain; its tail follows the target", kind="text")
    chain: int = setting("How many bones move", 3, "whole", low=1, high=64)
    orient: bool = setting("Match the target's orientation too", False, "switch")
    action: Reference | None = _source()


@dataclass(frozen=True)
class LookAtSettings(Settings):
    target: Reference | None = _target()
    weight: float = setting("How fully the head turns to the target", 1.0, low=0, high=1)
    action: Reference | None = _source()


@dataclass(frozen=True)
class PlantFeetSettings(Settings):
    action: Reference | None = _source()


REWORKS: dict[str, type[Settings]] = {
    "reach": ReachSettings,
    "look_at": LookAtSettings,
    "plant_feet": PlantFeetSettings,
}
