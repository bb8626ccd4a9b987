"""A leg's joints while it is off the ground."""

from dataclasses import dataclass

import numpy as np

from ...algebra.rotations import apply, arc, from_vector, slerp
from ...algebra.signals import ease, mix
from ...algebra.vectors import Array, norm
from .launch import Launch

# Seconds, for a frog the size of those recorded.
FOLDING = 0.15  # the least that the hind legs are in the air
_REACHING = 0.12
_POINTING = 0.07

# Set by eye.
_FOLDING_SHARE = 0.8  # of that least time, which folding takes
_LEAST_TRAILING = 0.15  # of the time in the air
_POINTED = 0.85  # of the way to being in line with the shank
_FOLLOW_THROUGH = np.radians(20.0)  # the most that a joint turns on after its foot has left the ground
_MOST_COASTING = 0.2  # of the time in the air
_FOOT_COASTING = 1.5  # times as long: the foot has no straight to lock against


@dataclass(frozen=True, eq=False)
class AirborneLeg:
    launch: Launch
    number: int
    leaves: float  # s
    lands: float
    joints: Array  # (2, bones, 3, 3): as it leaves and as it lands
    rates: Array  # (2, bones, 3): how fast they turn then, looking into the air

    def trailing(self, times: Array) -> Array:
        """A hind leg trails with its foot pointed, for as long as there is still time to fold it."""
        scale = self.launch.jumper.time_scale
        linkage = self.launch.jumper.linkages[self.number]
        foot = linkage.free_bones
        leaving = self._coasting(0, times - self.leaves)
        pointed = arc(apply(leaving[:, foot], linkage.sole), linkage.segments[foot - 1]) @ leaving[:, foot]
        pointing = _POINTED * ease(times, self.leaves, self.leaves + _POINTING * scale)
        leaving[:, foot] = slerp(leaving[:, foot], pointed, pointing)
        earliest = float(mix(self.leaves, self.lands, _LEAST_TRAILING))
        return self._coming_in(leaving, times, max(self.lands - _FOLDING_SHARE * FOLDING * scale, earliest))

    def reaching(self, times: Array, take_off: float) -> Array:
        """An arm is tucked by take-off, and reaches out for the landing."""
        tucking = ease(times, self.leaves, take_off)[:, None]
        tucked = slerp(self._coasting(0, times - self.leaves), self.launch.arms[self.number], tucking)
        return self._coming_in(tucked, times, max(take_off, self.lands - _REACHING * self.launch.jumper.time_scale))

    def _coming_in(self, joints: Array, times: Array, start: float) -> Array:
        return slerp(joints, self._coasting(1, self.lands - times), ease(times, start, self.lands)[:, None])

    def _coasting(self, end: int, seconds: Array) -> Array:
        """The joints turn on as they did at one end, ever more slowly."""
        rates = self.rates[end]
        spell = min(_FOLLOW_THROUGH / (norm(rates).max() + 1e-9), _MOST_COASTING * (self.lands - self.leaves))
        spells = spell * np.append(np.ones(len(rates) - 1), _FOOT_COASTING)
        return self.joints[end] @ from_vector(rates * (spells * np.tanh(seconds[:, None] / spells))[..., None])
