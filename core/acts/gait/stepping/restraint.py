"""What a gait gives up on legs that are too short or too straight for it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Restraint:
    is_supple: bool = False  # shoulders and hips glide with their feet, and the back keeps level
    step: float = 1.0  # of the usual stance's length
    calm: float = 1.0  # of the trunk's usual rise, rock and arch, and of the head's lowering
