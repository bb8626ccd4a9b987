"""Where the body goes: its middle's position and heading over time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....algebra.headings import forward
from ....algebra.signals import smoothed, soft_clip
from ....algebra.vectors import UP, Array, norm
from ....motion.way import Way
from ....world.surfaces import Surface

# Set by eye.
_SHORT_BODY = 1.6  # hip heights from its middle
_MOST_BEND = np.radians(32.0)  # of the spine, per hip height of its length
_STEEPEST_PART = 0.8  # radians
_PART_HEADROOM = 2.0  # hip heights
_PROBE_EVERY = 4  # samples
_SLOPE_SMOOTHING = 32  # samples


@dataclass(frozen=True, eq=False)
class Track:
    """Evenly spaced samples. They start before the clip and end after it, so that every step has neighbours."""

    times: Array  # s; the clip starts at 0
    position: Array  # (samples, 3), on the ground
    heading: Array  # unwrapped; 0 faces -Y
    speed: Array  # m/s; negative backs up
    slope: Array  # of the ground along the heading
    bend: Callable[[float], Array]  # the heading that many metres ahead, less this one
    asked: Array | None = None  # the time at which the course had it here, before it was slowed

    @property
    def step(self) -> float:
        return float(self.times[1] - self.times[0])

    @property
    def turn_rate(self) -> Array:
        return np.asarray(np.gradient(self.heading, self.step))

    def stations(self, aheads: Array, hip_height: float, surface: Surface) -> list[Way]:
        """The way of each point along a spine that bends to follow the track."""
        ways = {}
        for half in (aheads >= 0, aheads < 0):
            position = self.position
            slope = self.slope
            bend = np.zeros(len(self.times))
            reached = 0.0
            for station in sorted(np.flatnonzero(half), key=lambda index: abs(aheads[index])):
                length = aheads[station] - reached
                turn = soft_clip(self.bend(aheads[station]) - bend, _MOST_BEND * abs(length) / hip_height)
                direction = forward(self.heading + bend + turn / 2)
                if not surface.is_floor and abs(aheads[station]) > _SHORT_BODY * hip_height:
                    span = length * np.cos(slope)[:, None] * direction
                    slope = self._slope_to(position, span, surface, hip_height) * np.sign(length)
                position = position + length * (np.cos(slope)[:, None] * direction + np.outer(np.sin(slope), UP))
                bend = bend + turn
                reached = aheads[station]
                ways[station] = Way(position, self.heading + bend)
        return [ways[station] for station in sorted(ways)]

    def _slope_to(self, start: Array, span: Array, surface: Surface, hip_height: float) -> Array:
        """A long body lies over hills and hollows at once, so each part of it needs its own slope."""
        every = slice(None, None, _PROBE_EVERY)
        heights = surface.below((start + span)[every], _PART_HEADROOM * hip_height)[0]
        climb = np.nan_to_num(heights - start[every, 2])
        slope = np.arctan(climb / norm(span[every])).clip(-_STEEPEST_PART, _STEEPEST_PART)
        times = self.times[every]
        return np.interp(self.times, times, smoothed(slope, times, _SLOPE_SMOOTHING * self.step))


def steady_track(times: Array, speed: float, turn_rate: float, direction: float) -> Track:
    """A straight line, an arc or a turn on the spot, from the origin. It goes in `direction` from the way it faces."""
    heading = turn_rate * times
    chord = speed * times * np.sinc(heading / (2 * np.pi))
    curvature = np.full(len(times), turn_rate * np.cos(direction) / speed if speed else 0.0)
    return Track(
        times,
        position=chord[:, None] * forward(heading / 2 + direction),
        heading=heading,
        speed=np.full(len(times), speed * np.cos(direction)),
        slope=np.zeros(len(times)),
        bend=lambda ahead: ahead * curvature,
    )
