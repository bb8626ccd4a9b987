"""Stride, duty factor and footfall order at a Froude number, by dynamic similarity (Alexander and Jayes 1983)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.signals import ease
from ...algebra.vectors import Array
from ...body.body import Body
from ...errors import GaitwrightError
from ...habits.catalogue import Gait, gaits_for, is_shipped
from ...habits.style import STYLE, Style
from .settings import GaitSettings
from .stepping.reach import longest_steps
from .stepping.restraint import Restraint

_STRIDE_LAW = 2.3  # hip heights at a Froude number of 1, from Alexander and Jayes
SLOWEST_FROUDE = 0.004  # below this the laws no longer hold

# The limits of reach, set by trial.
_RUNNING_REACH = 0.98  # of the longest stance
_CLOSEST_FEET = 0.75  # of the gap between neighbouring feet, that they may close
_OWN_LANE = 0.5  # of that gap: four feet that are further apart sideways may pass each other, as a frog's do
_MADE_UP_IN_FLIGHT = 0.4
_CALMED = (
    "pelvis_bounce",
    "neck_bounce",
    "rock",
    "spine_flex",
    "head_offset",
    "head_bounce",
    "pelvis_offset",
    "neck_offset",
)
_CALMED_IF_SPRAWLED = ("hind_step_height", "fore_step_height")  # its knees are its back
_CROSSING_SAMPLES = 64  # in a stride


@dataclass(frozen=True, eq=False)
class Pattern:
    """One gait on one body, with the animator's changes."""

    body: Body
    gait: Gait
    style: Style[float]  # in degrees
    offsets: Array  # the phase at which each foot lands
    given_duty: Array | None
    restraint: Restraint = Restraint()

    def restrained(self, restraint: Restraint, given: Mapping[str, float]) -> "Pattern":
        """What the animator has `given` of the style stays."""
        names = _CALMED + (_CALMED_IF_SPRAWLED if self.body.legs[0].sprawled else ())
        calmer = {name: getattr(self.style, name) * restraint.calm for name in names if name not in given}
        return replace(self, style=replace(self.style, **calmer), restraint=restraint)

    def duty(self, froude: Array) -> Array:
        """(samples, legs)"""
        if self.given_duty is not None:
            return np.tile(self.given_duty, (len(froude), 1))
        legs = self.body.legs
        laws = np.array([self.gait.fore_duty if leg.fore else self.gait.hind_duty for leg in legs])
        if self.gait.lateral:
            laws[:, 0] *= [self.style.fore_walk_duty if leg.fore else self.style.hind_walk_duty for leg in legs]
        duty = laws[:, 0] * np.maximum(froude, SLOWEST_FROUDE)[:, None] ** laws[:, 1]
        duty = duty * self.restraint.step**self._flying_share
        low, high = self.gait.duty_range
        high = min(high, self.style.most_duty)
        return np.clip(duty, min(max(low, self.style.least_duty), high), high)

    def natural_stride(self, froude: Array) -> Array:
        """In metres, before any limit of reach."""
        law = _STRIDE_LAW * np.maximum(froude, SLOWEST_FROUDE) ** self.style.stride_exponent
        shortening = self.restraint.step ** (1 - self._flying_share)
        return law * self.style.stride_scale * self.gait.stride * self.body.hip_height * shortening

    def duty_to_reach(self, duty: Array, stride: Array) -> Array:
        """A runner lengthens its stride by flying further, not by reaching further."""
        if self.given_duty is not None:
            return duty
        reachable = _RUNNING_REACH * self._longest_steps / stride[:, None]
        return np.maximum(np.minimum(duty, reachable), self.gait.duty_range[0])

    def longest_stride(self, duty: Array, forwardness: float) -> Array:
        """What the legs can reach, and sprawled legs can step without meeting their neighbours."""
        longest = np.minimum((self._longest_steps / duty).min(1), self._uncrossed_stride(duty.mean(0)))
        return longest / max(forwardness, 1e-9)

    def effort(self, froude: Array) -> Array:
        """From 0 to 1, at the gait's highest Froude number."""
        return np.minimum(froude / self.gait.froude[2], 1.0)

    @property
    def _longest_steps(self) -> Array:
        return longest_steps(self.body) * self.restraint.step

    @property
    def _flying_share(self) -> float:
        """How much of a shorter stance a runner makes up for in the air. The rest shortens its stride."""
        return _MADE_UP_IN_FLIGHT * self.gait.bounce

    def _uncrossed_stride(self, duty: Array) -> float:
        legs = self.body.legs
        if not legs[0].sprawled or len(legs) < 4:
            return np.inf
        phase = (np.linspace(0.0, 1.0, _CROSSING_SAMPLES)[:, None] - self.offsets) % 1.0
        ahead = ease(phase, duty, 1.0) - phase + duty / 2
        closing = np.maximum((ahead[:, :-2] - ahead[:, 2:]).max(0), 1e-6)
        contacts = np.array([leg.contact for leg in legs])
        across, gaps, _ = (contacts[:-2] - contacts[2:]).T
        in_line = np.abs(across) < np.abs(gaps) * (_OWN_LANE if len(legs) == 4 else np.inf)
        return float(np.min(_CLOSEST_FEET * gaps / closing, where=in_line & (gaps > 0), initial=np.inf))


def pattern_of(body: Body, gait: Gait, settings: GaitSettings, lead: str) -> Pattern:
    legs = len(body.legs)
    if not gait.fits(legs) and settings.triggers is None:
        raise GaitwrightError(f"A {gait.name} does not fit {legs} legs. Choose from: {', '.join(gaits_for(legs))}")
    style = _style(body, gait, settings)
    duty = _for_each_leg("duty_factors", settings.duty_factors, body)
    if duty is None and settings.duty_factor is not None:
        duty = np.full(legs, settings.duty_factor)
    triggers = _for_each_leg("triggers", settings.triggers, body)
    if triggers is not None:
        if duty is None:
            raise GaitwrightError("'triggers' mark lift-off, so they need 'duty_factor' or 'duty_factors' too")
        return Pattern(body, gait, style, (triggers - duty) % 1.0, duty)
    offsets = _touch_down(body, gait, style)
    if gait.lead != "none" and lead not in (gait.lead, "auto"):
        offsets = offsets.reshape(-1, 2)[:, ::-1].ravel()
    return Pattern(body, gait, style, (offsets - offsets[0]) % 1.0, duty)


def _style(body: Body, gait: Gait, settings: GaitSettings) -> Style[float]:
    """The species' own, as the gait changes it, unless the animator says otherwise."""
    usual: dict[str, float] = {}
    for setting in STYLE:
        own = body.habits.style.get(setting.name, setting.initial)
        changed = own * gait.scale.get(setting.name, 1.0) + gait.add.get(setting.name, 0.0)
        usual[setting.name] = min(max(changed, setting.low), setting.high)
    in_gait = body.habits.in_gait(gait.name) if is_shipped(gait) else {}
    return Style(**{**usual, **in_gait, **settings.style})


def _touch_down(body: Body, gait: Gait, style: Style[float]) -> Array:
    legs = len(body.legs)
    if gait.lateral and legs == 4:
        return np.array([0.0, 0.5, style.foreleg_lag, style.foreleg_lag + 0.5])
    if legs in gait.touch_down:
        return gait.touch_down[legs]
    left = np.arange(legs // 2) * style.waves / (legs // 2) * np.sign(style.wave_direction or 1.0)
    return np.stack([left, left + style.side_lag], axis=1).ravel()


def _for_each_leg(name: str, numbers: list[float] | None, body: Body) -> Array | None:
    if numbers is None:
        return None
    if len(numbers) != len(body.legs):
        raise GaitwrightError(f"'{name}' needs one number for each leg: {', '.join(leg.name for leg in body.legs)}")
    return np.array(numbers)
