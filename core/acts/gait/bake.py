"""Choosing between a looping cycle and a directed shot."""

from collections.abc import Generator

from ...errors import GaitwrightError
from ...motion.motion import Motion
from ...settings import Values, at_most_one
from ...world.paths import Guide
from ...world.surfaces import Surface
from .cycle import cycle_motion
from .shot import shot_motion
from .walker import Walker

_SHOT_SETTINGS = ("frames", "speed_keys", "from_standing", "to_standing")


def check_gait_values(values: Values) -> None:
    at_most_one(speed=values["speed"], froude=values["froude"], speed_keys=values["speed_keys"])
    at_most_one(stride_length=values["stride_length"], cycle_frames=values["cycle_frames"])
    at_most_one(duty_factor=values["duty_factor"], duty_factors=values["duty_factors"])
    if values["path"] and values["turn"]:
        raise GaitwrightError("Give either 'path' or 'turn', not both")


def gait_motion(walker: Walker, guide: Guide | None, ground: Surface | None) -> Generator[float, None, Motion]:
    values = walker.values
    check_gait_values(values)
    if guide is None and ground is None and not any(values[name] for name in _SHOT_SETTINGS):
        return cycle_motion(walker)
    return (yield from shot_motion(walker, guide, ground))
