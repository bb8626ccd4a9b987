"""The clips that a game needs around one gait. Each loop has the same length, and starts as LH lands."""

import math
from dataclasses import replace

from ...body.body import Body
from ...errors import GaitwrightError
from ...world.world import World
from ..act import MOVING, STANDING, GameClip
from .leaping.ability import Ability, refusal_to_leap
from .settings import GaitSettings
from .summary import GaitSummary
from .walker import MOST_GRIP, Walker

# Set by eye.
_TURN = 28.0  # degrees in each stride
_GRIP_USED = 0.9
_STARTING_STRIDES = 3
_STOPPING_STRIDES = 2
_SLOWEST_LEAP = 0.5  # Froude number
_LEAPING_STRIDES = 3.8  # before the flight and after it, in which it adjusts its steps
_LEAPING_STEPS = 4.0  # of a leg, likewise, at the least
_STEEPEST_LEAP = math.radians(40.0)  # for which it need not speed up
_UNSTEADY = ("path", "ground", "frames", "speed_keys", "from_standing", "to_standing", "turn", "leap_at", "leap_over")


def require_steady(settings: GaitSettings) -> None:
    for name in _UNSTEADY:
        if getattr(settings, name):
            raise GaitwrightError(f"A game set is made of level, steady clips, and cannot use '{name}'. Leave it out")


def companions_of(settings: GaitSettings, loop: GaitSummary, world: World) -> list[GameClip]:
    """The turning loops lean into their turns, so they are blended with the loop and do not join it."""
    if loop.speed <= 0:
        raise GaitwrightError("A game set needs a forward speed")
    matched = _matched(settings, loop, world)
    turn = min(_TURN / loop.period, math.degrees(_GRIP_USED * MOST_GRIP * world.gravity / loop.speed))
    return [
        GameClip("idle", replace(matched, gait="auto", speed=0.0, cycle_frames=None, cycles=1)),
        GameClip("start", replace(matched, from_standing=True, cycles=_STARTING_STRIDES), STANDING, MOVING),
        GameClip("stop", replace(matched, to_standing=True, cycles=_STOPPING_STRIDES), MOVING, STANDING),
        GameClip("left", replace(matched, turn=turn)),
        GameClip("right", replace(matched, turn=-turn)),
    ]


def running_leap_of(body: Body, world: World, settings: GaitSettings, loop: GaitSummary) -> list[GameClip]:
    """Out of the loop and back into it, at its speed. There is none for a walk, or for an animal that cannot leap."""
    matched = _matched(settings, loop, world)
    walker = Walker(body, world, matched)
    if refusal_to_leap(body) or loop.froude < _SLOWEST_LEAP or walker.direction or not matched.cycle_frames:
        return []
    ability = Ability(body, world.gravity)
    flight = loop.speed * min(ability.usual_flight(), 2 * loop.speed * math.tan(_STEEPEST_LEAP) / world.gravity)
    stride = loop.speed * loop.period
    room = max(_LEAPING_STRIDES * stride, _LEAPING_STEPS * ability.step)
    frames = math.ceil((2 * room + flight) / stride) * matched.cycle_frames
    leaping = replace(matched, frames=frames, leap_at=[room + flight / 2], leap_distance=flight, leap_height=None)
    return [GameClip("leap", leaping, MOVING, MOVING)]


def _matched(settings: GaitSettings, loop: GaitSummary, world: World) -> GaitSettings:
    return replace(
        settings,
        gait=loop.gait if settings.gait == "auto" else settings.gait,
        lead="right" if settings.lead == "auto" else settings.lead,
        speed=loop.speed,
        froude=None,
        stride_length=None,
        cycle_frames=max(round(loop.period * world.fps), 2),
        variation=loop.variation or 0.0,
    )
