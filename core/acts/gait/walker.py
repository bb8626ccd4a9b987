"""An animal ready to step: its body, its habits and the animator's settings."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...algebra.vectors import Array
from ...body.body import Body
from ...body.traits import Habits
from ...errors import GaitwrightError
from ...habits.catalogue import Gait, blended, load_gait
from ...settings import Values
from ...world.world import World
from .laws import Pattern, pattern_of

MOST_GRIP = 0.65  # sideways acceleration, in g
_HIGHEST_FROUDE = 200.0
_SIDE_STEP = 0.4  # of the leg's length, in one stride


@dataclass(frozen=True, eq=False)
class Walker:
    body: Body
    habits: Habits
    values: Values  # the GAIT settings
    world: World

    @cached_property
    def gaits(self) -> list[Gait]:
        """Those that it may use, from slowest to fastest."""
        names = self.habits.gaits if self.values["gait"] == "auto" else [self.values["gait"]]
        if not self.values["more_presets"]:
            return [load_gait(name) for name in names]
        presets = [load_gait(name) for name in (self.values["gait"], *self.values["more_presets"]) if name != "auto"]
        speed = self.values["speed"] or max(map(abs, (self.values["speed_keys"] or [0.0, 0.0])[1::2]))
        return [blended(presets, self.values["froude"] or (speed / self.unit_speed) ** 2 or presets[0].froude[1])]

    @property
    def changes(self) -> list[float]:
        return self.habits.changes if len(self.gaits) > 1 else []

    @property
    def unit_speed(self) -> float:
        """The speed at a Froude number of 1."""
        return float(np.sqrt(self.world.gravity * self.body.hip_height))

    @property
    def speed(self) -> float:
        if self.values["speed"] is not None:
            return float(self.values["speed"])
        if self.values["froude"] is not None:
            return float(np.sqrt(self.values["froude"])) * self.unit_speed
        return self._usual_speed(self.gaits[0])

    def _usual_speed(self, gait: Gait) -> float:
        """A tiny animal's species slows it, or a stride would be over in a frame or two."""
        share = self.values["usual_speed"] or self.habits.style.get("usual_speed", 1.0)
        return float(share * np.sqrt(gait.froude[1]) * self.unit_speed)

    @property
    def turning_radius(self) -> float:
        """How far the outermost feet are from the middle of a turn on the spot."""
        radius = float(max(np.hypot(*leg.contact[:2]) for leg in self.body.legs))
        # A long body bends round its turns instead of swinging its ends.
        return radius if len(self.body.legs) <= 8 else min(radius, self.body.hip_height)

    @property
    def unit_time(self) -> float:
        return self.body.hip_height / self.unit_speed

    @property
    def dawdle(self) -> float:
        """Below this speed, steps grow shorter instead of slower."""
        return float(np.sqrt(0.2)) * self._usual_speed(load_gait(self.habits.gaits[0]))

    @property
    def settling_time(self) -> float:
        """How long after stopping the last foot is down."""
        return 1.2 * self.stride_time(0.0)

    def check_speed(self, speed: float) -> None:
        fastest = np.sqrt(_HIGHEST_FROUDE) * self.unit_speed
        if abs(speed) > fastest:
            raise GaitwrightError(
                f"An animal of this size cannot go at {abs(speed):.3g} m/s. Keep it under {fastest:.3g}"
            )

    def stride_time(self, speed: float) -> float:
        pace = np.array([max(speed, self.dawdle)])
        froude = (pace / self.unit_speed) ** 2
        return float(self.stride(self.pattern(self.gait_at(froude[0])), froude, pace, 0 * pace)[1][0] / pace[0])

    def gait_at(self, froude: float) -> Gait:
        return self.gaits[int(np.searchsorted(self.changes, froude, side="right"))]

    def ladder(self, top_froude: float) -> tuple[list[Gait], list[float]]:
        """The gaits and changes for a shot. A named gait is reached through the animal's slower ones."""
        if self.values["gait"] == "auto" or self.values["triggers"] is not None:
            return self.gaits, self.changes
        gait = self.gaits[0]
        steps = zip(map(load_gait, self.habits.gaits), self.habits.changes, strict=False)
        slower = [(lower, change) for lower, change in steps if lower.froude[2] < gait.froude[1]]
        changes = [min(change, 0.5 * top_froude * 0.5 ** (len(slower) - 1 - i)) for i, (_, change) in enumerate(slower)]
        return [*(lower for lower, _ in slower), gait], changes

    def stride(self, pattern: Pattern, froude: Array, pace: Array, sideways: Array) -> tuple[Array, Array]:
        """The duty factors and the stride at each sample: the law's or the animator's, as far as the legs allow."""
        duty, stride = pattern.duty(froude), pattern.natural_stride(froude)
        if self.values["stride_length"]:
            stride = stride * self.values["stride_length"] / stride.max()
        duty = pattern.duty_to_reach(duty, stride)
        return duty, np.minimum(stride, self.longest_stride(pattern, duty, pace, sideways))

    def longest_stride(self, pattern: Pattern, duty: Array, pace: Array, sideways: Array) -> Array:
        side_step = _SIDE_STEP * self.body.leg_length(self.body.legs[0]) * pace / np.maximum(sideways, 1e-12)
        return np.minimum(pattern.longest_stride(duty), side_step)

    def restrained(self, share: float) -> "Walker":
        """With `share` of its stride and lift, and none of the trunk's sideways motion."""
        if share == 1:
            return self
        style = self.pattern(self.gait_at((self.speed / self.unit_speed) ** 2)).style
        scaled = (
            "stride_scale",
            "hind_step_height",
            "fore_step_height",
            "hind_toe_angle",
            "fore_toe_angle",
            "carpus_fold",
        )
        calm: Values = dict.fromkeys(("sway", "pelvis_roll", "pelvis_yaw", "undulation", "spine_flex"), 0.0)
        calm |= {"hind_step_width": 1.0, "fore_step_width": 1.0, "stride_length": None, "cycle_frames": None}
        return replace(self, values=self.values | calm | {name: style[name] * share for name in scaled})

    def pattern(self, gait: Gait, turning: float = 0.0) -> Pattern:
        """`turning` is positive in a left turn, which takes the left lead."""
        inside = ("left" if turning > 0 else "right") if turning and self.values["lead"] == "auto" else None
        return pattern_of(self.body, gait, self.habits.style, self.values, inside)
