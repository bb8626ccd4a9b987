"""The clips that a game needs around one gait. Each loop has the same length, and starts as LH lands."""

import math
from dataclasses import replace

from ...errors import GaitwrightError
from ...world.world import World
from .settings import GaitSettings
from .summary import GaitSummary
from .walker import MOST_GRIP

# Set by eye.
_TURN = 28.0  # degrees in each stride
_GRIP_USED = 0.9
_STARTING_STRIDES = 3
_STOPPING_STRIDES = 2
_UNSTEADY = ("path", "ground", "frames", "speed_keys", "from_standing", "to_standing", "turn")


def require_steady(settings: GaitSettings) -> None:
    for name in _UNSTEADY:
        if getattr(settings, name):
            raise GaitwrightError(f"A game set is made of level, steady clips, and cannot use '{name}'. Leave it out")


def companions_of(settings: GaitSettings, loop: GaitSummary, world: World) -> dict[str, GaitSettings]:
    """The settings of each clip that goes with the loop, by the end of its name."""
    if loop.speed <= 0:
        raise GaitwrightError("A game set needs a forward speed")
    matched = replace(
        settings,
        gait=loop.gait if settings.gait == "auto" else settings.gait,
        lead="right" if settings.lead == "auto" else settings.lead,
        speed=loop.speed,
        froude=None,
        stride_length=None,
        cycle_frames=max(round(loop.period * world.fps), 2),
        variation=loop.variation or 0.0,
    )
    turn = min(_TURN / loop.period, math.degrees(_GRIP_USED * MOST_GRIP * world.gravity / loop.speed))
    return {
        "idle": replace(matched, gait="auto", speed=0.0, cycle_frames=None, cycles=1),
        "start": replace(matched, from_standing=True, cycles=_STARTING_STRIDES),
        "stop": replace(matched, to_standing=True, cycles=_STOPPING_STRIDES),
        "left": replace(matched, turn=turn),
        "right": replace(matched, turn=-turn),
    }
