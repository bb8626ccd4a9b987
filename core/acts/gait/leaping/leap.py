"""A leap as it is asked for, and as it is reported."""

from dataclasses import dataclass, replace

import numpy as np

from ....quality.reading import Reading
from ....settings import Values


@dataclass(frozen=True)
class Leap:
    """One of `time` and `along` says where. What is left out is as the animal likes, or as the ground needs."""

    time: float | None = None  # s into the course, of the take-off
    along: float | None = None  # m along the course, of the middle of the flight
    distance: float | None = None  # m that the body covers in the air
    height: float | None = None  # m that its centre of mass rises in the air
    rise: float = 0.0  # m by which it lands higher, where there is no ground to say


@dataclass(frozen=True)
class Leapt:
    """In frames, metres, seconds and degrees. The figures are of the centre of mass, in the air."""

    crouch_frame: float
    take_off_frame: float
    landing_frame: float
    recovery_frame: float
    distance: float
    height: float
    flight: float
    speed: float
    pitch: float


def with_leaps(reading: Reading, summary: Values) -> Reading:
    """From each of the summary's crouches to its recovery, the back is meant to sink and to pitch."""
    spans = [(each["crouch_frame"], each["recovery_frame"]) for each in summary.get("leaps", ())]
    return replace(reading, meant_leaps=np.reshape(spans, (-1, 2)))
