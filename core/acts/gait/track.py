"""Where the body goes: its middle's position and heading over time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...algebra.headings import forward
from ...algebra.signals import smoothed, soft_clip
from ...algebra.vectors import UP, Array, norm
from ...world.surfaces import Surface

_SHORT_BODY = 1.6  # hip heights from its middle
_MOST_BEND = np.radians(32.0)  # of the spine, per hip height of its length


@dataclass(frozen=True, eq=False)
class Track:
    """Evenly spaced samples. They start before the clip and end after it, so that every step has neighbours."""

    times: Array  # s; the clip starts at 0
    position: Array  # (samples, 3), on the ground
    heading: Array  # unwrapped; 0 faces -Y
    speed: Array  # m/s; negative backs up
    slope: Array  # of the ground along the heading
    bend: Callable[[float], Array]  # the heading that many metres ahead, less this one

    @property
    def step(self) -> float:
        return float(self.times[1] - self.times[0])

    @property
    def turn_rate(self) -> Array:
        return np.asarray(np.gradient(self.heading, self.step))

    def stations(self, aheads: Array, hip_height: float, ground: Surface | None) -> tuple[Array, Array]:
        """Positions (samples, stations, 3) and headings of points along a spine that bends to follow the track."""
        positions, headings = np.empty((len(self.times), len(aheads), 3)), np.empty((len(self.times), len(aheads)))
        for half in (aheads >= 0, aheads < 0):
            position, slope, bend, reached = self.position, self.slope, np.zeros(len(self.times)), 0.0
            for station in sorted(np.flatnonzero(half), key=lambda index: abs(aheads[index])):
                length = aheads[station] - reached
                turn = soft_clip(self.bend(aheads[station]) - bend, _MOST_BEND * abs(length) / hip_height)
                direction = forward(self.heading + bend + turn / 2)
                if ground is not None and abs(aheads[station]) > _SHORT_BODY * hip_height:
                    slope = self._slope_to(
                        position, length * np.cos(slope)[:, None] * direction, ground, hip_height
                    ) * np.sign(length)
                position = position + length * (np.cos(slope)[:, None] * direction + np.outer(np.sin(slope), UP))
                bend, reached = bend + turn, aheads[station]
                positions[:, station], headings[:, station] = position, self.heading + bend
        return positions, headings

    def _slope_to(self, start: Array, span: Array, ground: Surface, hip_height: float) -> Array:
        """A long body lies over hills and hollows at once, so each part of it needs its own slope."""
        every = slice(None, None, 4)
        climb = np.nan_to_num(ground.below((start + span)[every], 2 * hip_height)[0] - start[every, 2])
        slope = np.arctan(climb / norm(span[every])).clip(-0.8, 0.8)
        return np.interp(self.times, self.times[every], smoothed(slope, self.times[every], 32 * self.step))


def steady_track(times: Array, speed: float, turn_rate: float) -> Track:
    """A straight line, an arc or a turn on the spot, from the origin."""
    heading = turn_rate * times
    chord = speed * times * np.sinc(heading / (2 * np.pi))
    curvature = np.full(len(times), turn_rate / speed if speed else 0.0)
    level = np.zeros(len(times))
    return Track(times, chord[:, None] * forward(heading / 2), heading, level + speed, level, lambda d: d * curvature)
