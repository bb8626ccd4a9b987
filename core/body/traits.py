"""What the bones do not tell of a body: how its kind moves, and what its rig is bad at."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Habits:
    """How a kind of animal moves."""

    style: Mapping[str, float] = field(default_factory=dict)  # its own values of the style controls
    gaits: Sequence[str] = ()  # from slowest to fastest
    changes: Sequence[float] = ()  # the Froude number at which each gives way to the next
    by_gait: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # what stands in one gait alone
    behaviours: Mapping[str, str] = field(default_factory=dict)  # the variant or file that it uses for a kind

    def in_gait(self, name: str) -> Mapping[str, float]:
        """What is given for "gallop" holds in each of the gallops."""
        return {**self.by_gait.get(name.rpartition("_")[2], {}), **self.by_gait.get(name, {})}


@dataclass(frozen=True)
class Quirks:
    has_poles: bool = False  # an IK limb flips if it comes to point at its pole
    has_eulers: bool = False  # near gimbal lock their curves stray between keys
