"""One leap in time: when each foot leaves and lands, and how high and how steep the trunk is meanwhile."""

import math
from dataclasses import dataclass

import numpy as np

from ....algebra.signals import ease, hermite, soft_clip
from ....algebra.vectors import Array
from ..stepping.schedule import Stance
from ..stepping.track import Track
from .ability import Ability, Arc

_STROKE_SAMPLES = 18  # set by trial

# Set by eye, with a recorded dog's leaps in view (Zhang, Starke, Komura and Saito, 2018).
_LEAVING_PITCH = 1.1  # times the slope of the flight
_LANDING_PITCH = 1.2
_STEEPEST = math.radians(46.0)
_STEEPEST_STANDING = math.radians(33.0)
_LEAST_DIVE = math.radians(14.0)  # so that the forefeet land first, even on a ledge
_MOST_REARING = 0.95  # hip heights by which one end of a long body is above the other
_LOW_REARING = 0.55  # of a sprawling or flat-footed animal
_TURNING_OVER = 0.6  # the rate of pitch at each end of the flight, over its mean
_REARED_AT = 0.4  # of the push, before take-off
_DIVES_UNTIL = 0.3  # of the braking
# Of the pitch at take-off or at landing, at those moments.
_REARED = 0.95
_REARED_STANDING = 0.8
_DIVING = 0.8
# In units of sqrt(h / g).
_LONGEST_STANCE = 1.0
_LONGEST_STANDING_PUSH = 1.3
_CROUCHING = 1.6
_RISING = 1.9
_BLENDING = 0.6  # before a running leap's first stance and after its last
_TAKING_OVER = 0.85
# Of the longest step.
_RUNNING_STROKE = 1.0
_STANDING_STROKE = 0.5
_UPWARD_STROKE = 1.2
# Of the push, or of the braking.
_FORE_LEAD = 0.9
_STANDING_FORE_LEAD = 0.58
_STAGGER = 0.14  # between the two feet of a pair
_EARLY = 0.06  # by which a running foot is put down further ahead, to brake
# Shares of the body's give, by which the hips and the shoulders are down.
_RUNNING_IN = (0.06, 0.09)
_GATHERED = (0.19, 0.08)
_CAUGHT = (0.1, 0.14)
_RUNNING_OUT = (0.09, 0.05)
_CROUCHED = (0.3, 0.2)
_ABSORBED = (0.17, 0.24)


@dataclass(frozen=True, eq=False)
class Vault:
    ability: Ability
    arc: Arc
    start: float  # s, as the last foot leaves
    is_standing: bool
    softness: float = 0.0  # 0 to 1: how much the legs' flourish is held back, so that none whips round
    depth: float = 1.0  # the share of its crouch, its pitch and its running stances that the body has room for
    # These are fitted to the legs' reach. In metres over where they stand:
    hips: float = 0.0  # at take-off
    shoulders: float = 0.0  # at landing
    fitted_stances: tuple[tuple[Stance, Stance], ...] = ()

    @property
    def end(self) -> float:
        return self.start + self.arc.seconds

    @property
    def climb(self) -> float:
        return self.arc.climb(self.ability.gravity)

    @property
    def descent(self) -> float:
        return self.ability.gravity * self.arc.seconds - self.climb

    @property
    def push(self) -> float:
        """For how long the hind feet drive."""
        return self._stroke_time(self.climb)

    @property
    def braking(self) -> float:
        """For how long the forefeet take the landing."""
        return self._stroke_time(self.descent)

    @property
    def sample_rate(self) -> float:
        """How many samples and keys it needs in a second."""
        return _STROKE_SAMPLES / min(self.push, self.braking)

    @property
    def window(self) -> tuple[float, float]:
        """From the first sign of it to the last."""
        first, *_, last = self._moments
        blending = 0.0 if self.is_standing else _BLENDING * self.ability.unit_time
        return first - blending, last + blending

    def weight(self, times: Array) -> Array:
        """How far it has taken over from the gait."""
        first, last = self.window
        blending = _TAKING_OVER * self.ability.unit_time
        return ease(times, first, first + blending) * ease(-times, -last, blending - last)

    @property
    def stances(self) -> tuple[tuple[Stance, Stance], ...]:
        """For each leg, its last before the flight and its first after it."""
        return self.fitted_stances or tuple(map(self._stances_of, range(len(self.ability.body.legs))))

    def trunk(self, track: Track) -> tuple[Array, Array]:
        """At each sample: the height of the trunk's middle, less that at which it stands; and its pitch."""
        ability = self.ability
        moments = self._moments
        before = ((0.0, 0.0), _CROUCHED) if self.is_standing else (_RUNNING_IN, _GATHERED)
        after = (_ABSORBED, (0.0, 0.0)) if self.is_standing else (_CAUGHT, _RUNNING_OUT)
        hips, shoulders = -self.depth * ability.give * np.array([*before, (0.0, 0.0), (0.0, 0.0), *after]).T
        heights = (hips + shoulders) / 2
        pitches = np.arcsin((shoulders - hips) / max(ability.span, ability.body.hip_height))
        pitches[2:4] = self._end_pitches
        heights[2] = self.hips + ability.span / 2 * math.sin(pitches[2])
        heights[3] = self.shoulders - ability.span / 2 * math.sin(pitches[3])
        heights += np.interp(moments, track.times, track.position[:, 2])
        slopes = np.interp(moments, track.times, track.slope)

        # A cubic with these slopes at its ends is the parabola of a throw.
        climbs = np.zeros(len(moments)) if self.is_standing else self.arc.speed * np.tan(slopes)
        climbs[2:4] = (heights[3] - heights[2]) / self.arc.seconds
        climbs[2:4] += np.array([1, -1]) * ability.gravity * self.arc.seconds / 2
        pitch = self._pitch(track.times, pitches)
        return _through(track.times, moments, heights, climbs), pitch + _through(track.times, moments, slopes)

    def _pitch(self, times: Array, pitches: Array) -> Array:
        """It rears before it leaves, turns over in the air, and is still diving after it lands."""
        moments = np.insert(
            self._moments, [2, 4], [self.start - _REARED_AT * self.push, self.end + _DIVES_UNTIL * self.braking]
        )
        share = _REARED_STANDING if self.is_standing else _REARED
        pitches = np.insert(pitches, [2, 4], [share * pitches[2], _DIVING * pitches[3]])
        rates = np.gradient(pitches, moments)
        rates[[0, -1]] = 0.0
        rates[3:5] = _TURNING_OVER * (pitches[4] - pitches[3]) / self.arc.seconds
        if self.is_standing:
            rates[[1, -2]] = 0.0
        return _through(times, moments, pitches, rates)

    @property
    def _end_pitches(self) -> Array:
        ability = self.ability
        most = _LOW_REARING if ability.body.legs[0].sprawled or ability.is_flat_footed else _MOST_REARING
        rearing = most * min(ability.give, ability.step) / max(ability.span, 1e-12)
        leaving = _LEAVING_PITCH * math.atan2(max(self.climb, 0.0), self.arc.speed)
        landing = max(_LANDING_PITCH * math.atan2(self.descent, self.arc.speed), _LEAST_DIVE)
        steepest = min(_STEEPEST_STANDING if self.is_standing else _STEEPEST, math.asin(min(rearing, 1.0)))
        return self.depth * soft_clip(np.array([leaving, -landing]), steepest)

    @property
    def _moments(self) -> Array:
        """It begins to sink, begins to push, leaves, lands, has stopped falling, and has recovered."""
        unit = self.ability.unit_time
        sinking = _CROUCHING * unit if self.is_standing else _FORE_LEAD * self.push
        rising = _RISING * unit if self.is_standing else _FORE_LEAD * self.braking
        pushes = self.start - self.push
        caught = self.end + self.braking
        return np.array([pushes - sinking, pushes, self.start, self.end, caught, caught + rising])

    def _stroke_time(self, upward: float) -> float:
        ability = self.ability
        if self.is_standing:
            seconds = 2 * _STANDING_STROKE * ability.step / math.hypot(self.arc.speed, upward)
            return min(seconds, _LONGEST_STANDING_PUSH * ability.unit_time)
        along = self.depth * _RUNNING_STROKE * ability.step / self.arc.speed
        return min(along, _UPWARD_STROKE * ability.step / max(upward, 1e-12), _LONGEST_STANCE * ability.unit_time)

    def _stances_of(self, number: int) -> tuple[Stance, Stance]:
        girdles = len(self.ability.body.pairs)
        is_right = number % 2
        # From 0 for the legs that leave last to 1 for those that land first. A running biped's take turns.
        rank = number // 2 / (girdles - 1) if girdles > 1 else is_right
        if self.is_standing:
            first, last = self.window
            lift = self.start - _STANDING_FORE_LEAD * self.push * rank * (girdles > 1)
            touch = self.end + _STANDING_FORE_LEAD * self.braking * (1 - rank) * (girdles > 1)
            return Stance(self.start - 2 * self.push, lift, first), Stance(touch, self.end + self.braking, last)
        stagger = _STAGGER * (girdles > 1)
        lift = self.start - self.push * (_FORE_LEAD * rank + stagger * is_right)
        touch = self.end + self.braking * (_FORE_LEAD * (1 - rank) + stagger * is_right)
        pushing = (1 - stagger) * self.push
        braking = (1 - stagger) * self.braking
        # The feet go where the girdles are swung to, as the trunk pitches about its centre of mass.
        leaving, landing = self.ability.top_weight * np.sin(self._end_pitches) / self.arc.speed
        return (
            Stance(lift - pushing, lift, lift - (0.5 - _EARLY) * pushing + leaving * (1 - rank)),
            Stance(touch, touch + braking, touch + (0.5 - _EARLY) * braking + landing * rank),
        )


def _through(times: Array, moments: Array, values: Array, rates: Array | None = None) -> Array:
    """Cubics through `values` at those rates, or level at each; straight beyond the ends."""
    rates = np.zeros(len(moments)) if rates is None else rates
    key = np.clip(np.searchsorted(moments, times) - 1, 0, len(moments) - 2)
    span = np.diff(moments)[key]
    curve = hermite(
        (times - moments[key]) / span, values[key], values[key + 1], rates[key] * span, rates[key + 1] * span
    )
    return np.asarray(
        curve + rates[0] * np.minimum(times - moments[0], 0) + rates[-1] * np.maximum(times - moments[-1], 0)
    )
