"""An animal ready to step: its body and the animator's settings, in their world."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...algebra.vectors import Array
from ...anatomy.reference import is_crab
from ...body.body import Body
from ...errors import GaitwrightError
from ...habits.catalogue import Gait, blended, load_gait
from ...world.world import World
from .laws import Pattern, pattern_of
from .manner import Manner, manner_of
from .settings import GALLOP, GaitSettings

# Set by eye.
MOST_GRIP = 0.65  # sideways acceleration, in g
_SIDE_STEP = 0.4  # of the leg's length, in one stride
_DAWDLE = 0.2  # of the Froude number at which it usually walks
_SETTLING = 1.2  # slow strides
_LONG_BODY = 8  # legs: with more, it bends round its turns instead of swinging its ends
_HIGHEST_FROUDE = 200.0
_SLOWEST_SHARE = 0.01  # of its usual speed
_TOLERABLE_MISS = 0.005  # hip heights
_PLAIN_GALLOP = "transverse_gallop"  # for an animal that has none


@dataclass(frozen=True, eq=False)
class Walker:
    body: Body
    world: World
    settings: GaitSettings

    @cached_property
    def gaits(self) -> list[Gait]:
        """Those that it may use, from slowest to fastest."""
        settings = self.settings
        if not settings.more_presets:
            names = self.body.habits.gaits if settings.gait == "auto" else [self._meant(settings.gait)]
            return [load_gait(name) for name in names]
        presets = [load_gait(name) for name in (self._meant(settings.gait), *settings.more_presets) if name != "auto"]
        speed = settings.speed or max(map(abs, (settings.speed_keys or [])[1::2]), default=0.0)
        return [blended(presets, settings.froude or self.froude_of(speed) or presets[0].froude[1])]

    @cached_property
    def manner(self) -> Manner | None:
        return manner_of(self.body, self.settings)

    @property
    def changes(self) -> Sequence[float]:
        return self.body.habits.changes if len(self.gaits) > 1 else []

    @property
    def unit_speed(self) -> float:
        """The speed at a Froude number of 1."""
        return math.sqrt(self.world.gravity * self.body.hip_height)

    @property
    def unit_time(self) -> float:
        return self.body.hip_height / self.unit_speed

    def froude_of(self, speed: float) -> float:
        return (speed / self.unit_speed) ** 2

    @property
    def speed(self) -> float:
        if self.settings.speed is not None:
            return float(self.settings.speed)
        if self.settings.froude is not None:
            return math.sqrt(self.settings.froude) * self.unit_speed
        return self._usual_speed(self.gaits[0])

    @property
    def turning_radius(self) -> float:
        """How far the outermost feet are from the middle of a turn on the spot."""
        radius = float(max(np.hypot(*leg.contact[:2]) for leg in self.body.legs))
        return radius if len(self.body.legs) <= _LONG_BODY else min(radius, self.body.hip_height)

    @property
    def dawdle(self) -> float:
        """Below this speed, steps grow shorter instead of slower."""
        return math.sqrt(_DAWDLE) * self._usual_speed(load_gait(self.body.habits.gaits[0]))

    @cached_property
    def settling_time(self) -> float:
        """How long after stopping the last foot is down."""
        return _SETTLING * self.stride_time(0.0)

    def check_speed(self, speed: float) -> None:
        fastest = math.sqrt(_HIGHEST_FROUDE) * self.unit_speed
        if abs(speed) > fastest:
            raise GaitwrightError(
                f"An animal of this size cannot go at {abs(speed):.3g} m/s. Keep it under {fastest:.3g}"
            )

    def stride_time(self, speed: float) -> float:
        return self.timing(speed)[1]

    def timing(self, speed: float, sideways: float = 0.0) -> tuple[Array, float]:
        """The duty factors of a stride, and how long it lasts. `sideways` is the part of `speed` across the body."""
        pace = max(speed, self.dawdle)
        froude = self.froude_of(pace)
        pattern = self.pattern(self.gait_at(froude)).in_manner(self.manner)
        duty, strides = self.stride(pattern, np.array([froude]), np.array([pace]), np.array([sideways]))
        return duty, float(strides[0] / pace)

    def gait_at(self, froude: float) -> Gait:
        return self.gaits[int(np.searchsorted(self.changes, froude, side="right"))]

    def ladder(self, top_froude: float) -> tuple[list[Gait], Sequence[float]]:
        """The gaits and changes for a shot. A named gait is reached through the animal's slower ones."""
        if self.settings.gait == "auto" or self.settings.triggers is not None:
            return self.gaits, self.changes
        named = self.gaits[0]
        rungs = zip(map(load_gait, self.body.habits.gaits), self.body.habits.changes, strict=False)
        slower = [(gait, change) for gait, change in rungs if gait.froude[2] < named.froude[1]]
        # Each change comes by half the Froude number of the next, so that even a slow shot gets to the top.
        changes = [min(change, top_froude / 2 ** (len(slower) - rung)) for rung, (_, change) in enumerate(slower)]
        return [*(gait for gait, _ in slower), named], changes

    def stride(self, pattern: Pattern, froude: Array, pace: Array, sideways: Array) -> tuple[Array, Array]:
        """The duty factors and the stride at each sample: the law's or the animator's, as far as the legs allow."""
        stride = pattern.natural_stride(froude)
        if self.settings.stride_length:
            stride = stride * self.settings.stride_length / stride.max()
        duty = pattern.duty_to_reach(pattern.duty(froude), stride)
        return duty, np.minimum(stride, self.longest_stride(pattern, duty, pace, sideways))

    def longest_stride(self, pattern: Pattern, duty: Array, pace: Array, sideways: Array) -> Array:
        reach = _SIDE_STEP * pattern.restraint.step * self.body.leg_length(self.body.legs[0])
        side_step = reach * pace / np.maximum(sideways, 1e-12)
        # Feet that go sideways keep to lanes of their own.
        return np.minimum(pattern.longest_stride(duty, abs(math.cos(self.direction))), side_step)

    def pattern(self, gait: Gait, turning: float = 0.0) -> Pattern:
        """`turning` is positive in a left turn, which takes the left lead."""
        lead = self.settings.lead
        if turning and lead == "auto":
            lead = "left" if turning > 0 else "right"
        return pattern_of(self.body, gait, self.settings, lead)

    @cached_property
    def direction(self) -> float:
        """Of its travel, from the way that it faces."""
        if self.settings.direction is not None:
            return math.radians(self.settings.direction)
        return math.pi / 2 if is_crab(self.body) else 0.0

    def out_of_reach(self, miss: float, where: str) -> str:
        """The warning for feet that miss their holds by so many hip heights. Settings that ask too much are refused."""
        if not math.isfinite(miss) or (miss > _TOLERABLE_MISS and self.settings.reshapes_the_stride):
            raise GaitwrightError(f"The legs cannot carry the body {where}. Try settings nearer the usual")
        return f"The legs cannot quite reach {where}, and miss by {miss:.1%} of hip height. Check the body mapping"

    def _meant(self, name: str) -> str:
        """A gallop or a run is whichever this animal has."""
        legs = len(self.body.legs)
        own = self.body.habits.gaits
        if name not in (GALLOP, "run") or (name == "run" and legs == 2):
            return name
        if name == "run" and len(own) > 1:
            froude = self.settings.froude or self.froude_of(self.settings.speed or math.inf)
            return own[max(int(np.searchsorted(self.body.habits.changes, froude, side="right")), 1)]
        gallops = [each for each in own if GALLOP in each]
        if gallops:
            return gallops[-1]
        is_fast = load_gait(own[-1]).froude[2] >= load_gait(_PLAIN_GALLOP).froude[1]
        if name == GALLOP and legs == 4 and not self.body.legs[0].sprawled and not is_fast:
            return _PLAIN_GALLOP
        return own[-1]

    def _usual_speed(self, gait: Gait) -> float:
        """A tiny animal's species slows it, or a stride would be over in a frame or two."""
        share = self.settings.style.get("usual_speed") or self.body.habits.style.get("usual_speed", 1.0)
        if self.manner is not None:
            share = max(share * self.manner.scaled("usual_speed") + self.manner.added("usual_speed"), _SLOWEST_SHARE)
        return share * math.sqrt(gait.froude[1]) * self.unit_speed
