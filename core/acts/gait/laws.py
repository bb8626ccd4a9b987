"""Stride, duty factor and footfall order at a Froude number, by dynamic similarity (Alexander and Jayes 1983)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...algebra.signals import ease
from ...algebra.vectors import Array, norm
from ...body.body import Body
from ...errors import GaitwrightError
from ...habits.catalogue import Gait, gaits_for
from ...habits.style import STYLE
from ...settings import Values, in_radians
from ...solve.linkage import linkages_of

SLOWEST_FROUDE = 0.004  # below this the laws no longer hold
_STRIDE_LAW = 2.3
_UPRIGHT_STEP = 1.06  # the longest stance, over the leg's height
_LOWEST_LEG_TOP = 0.02  # hip heights


@dataclass(frozen=True, eq=False)
class Pattern:
    """One gait on one body, with the animator's changes."""

    body: Body
    gait: Gait
    style: Values  # in degrees
    offsets: Array  # the phase at which each foot lands
    given_duty: Array | None

    def duty(self, froude: Array) -> Array:
        """(samples, legs)"""
        if self.given_duty is not None:
            return np.tile(self.given_duty, (len(froude), 1))
        laws = np.array([self.gait.fore_duty if leg.fore else self.gait.hind_duty for leg in self.body.legs])
        if self.gait.lateral:
            laws[:, 0] *= [self.style["fore_walk_duty" if leg.fore else "hind_walk_duty"] for leg in self.body.legs]
        duty = laws[:, 0] * np.maximum(froude, SLOWEST_FROUDE)[:, None] ** laws[:, 1]
        low, high = self.gait.duty_range
        high = min(high, self.style["most_duty"])
        return np.clip(duty, min(max(low, self.style["least_duty"]), high), high)

    def natural_stride(self, froude: Array) -> Array:
        """In metres, before any limit of reach."""
        law = _STRIDE_LAW * np.maximum(froude, SLOWEST_FROUDE) ** self.style["stride_exponent"]
        return law * self.style["stride_scale"] * self.gait.stride * self.body.hip_height

    def duty_to_reach(self, duty: Array, stride: Array) -> Array:
        """A runner lengthens its stride by flying further, not by reaching further."""
        if self.given_duty is not None:
            return duty
        return np.maximum(np.minimum(duty, 0.98 * longest_steps(self.body) / stride[:, None]), self.gait.duty_range[0])

    def longest_stride(self, duty: Array) -> Array:
        """What the legs can reach, and sprawled legs can step without meeting their neighbours."""
        return np.minimum((longest_steps(self.body) / duty).min(1), self._uncrossed_stride(duty.mean(0)))

    def engine_style(self, froude: Array) -> Values:
        effort = np.minimum(froude / self.gait.froude[2], 1.0)
        return in_radians(STYLE, self.style) | {"bounce": self.gait.bounce, "effort": effort}

    def _uncrossed_stride(self, duty: Array) -> float:
        legs = self.body.legs
        if not legs[0].sprawled or len(legs) < 4:
            return np.inf
        phase = (np.linspace(0.0, 1.0, 64)[:, None] - self.offsets) % 1.0
        ahead = ease(phase, duty, 1.0) - phase + duty / 2
        closing = np.maximum((ahead[:, :-2] - ahead[:, 2:]).max(0), 1e-6)
        contacts = np.array([leg.contact for leg in legs])
        gaps = contacts[:-2, 1] - contacts[2:, 1]
        # Feet that walk in lanes of their own, as a frog's do, may pass each other.
        in_line = np.abs(contacts[:-2, 0] - contacts[2:, 0]) < np.abs(gaps) * (0.5 if len(legs) == 4 else np.inf)
        return float(np.min(0.75 * gaps / closing, where=in_line & (gaps > 0), initial=np.inf))


@lru_cache(maxsize=8)
def longest_steps(body: Body) -> Array:
    """How far each leg can carry the body in one stance."""
    steps = []
    for limb in linkages_of(body):
        across, along, down = limb.rest_chord
        if not np.allclose(norm(limb.hinges), 1.0):
            raise GaitwrightError(f"Leg {limb.leg.name} hangs dead straight and has no way to fold. Move its knee out")
        if limb.leg.sprawled:
            room = np.sqrt(max((0.94 * limb.full_length) ** 2 - across**2 - down**2, 0.0)) - abs(along)
            steps.append(max(2 * room, 0.25 * limb.full_length))
        elif body.skeleton.heads[limb.leg.top, 2] < _LOWEST_LEG_TOP * body.hip_height:
            raise GaitwrightError(f"The top of leg {limb.leg.name} is on or below the ground. Move it up")
        else:
            steps.append(_UPRIGHT_STEP * body.skeleton.heads[limb.leg.top, 2] * (1 if len(body.legs) > 2 else 0.85))
    return np.array(steps)


def pattern_of(body: Body, gait: Gait, species_style: Values, values: Values, lead: str | None = None) -> Pattern:
    legs = len(body.legs)
    if not gait.fits(legs) and values["triggers"] is None:
        raise GaitwrightError(f"A {gait.name} does not fit {legs} legs. Choose from: {', '.join(gaits_for(legs))}")
    style = {}
    for setting in STYLE:
        usual = species_style.get(setting.name, setting.initial) * gait.scale.get(setting.name, 1.0)
        usual = min(max(usual + gait.add.get(setting.name, 0.0), setting.low), setting.high)
        style[setting.name] = usual if values[setting.name] is None else values[setting.name]
    duty = _for_each_leg(values, "duty_factors", body)
    if duty is None and values["duty_factor"] is not None:
        duty = np.full(legs, values["duty_factor"])
    triggers = _for_each_leg(values, "triggers", body)
    if triggers is not None:
        if duty is None:
            raise GaitwrightError("'triggers' mark lift-off, so they need 'duty_factor' or 'duty_factors' too")
        return Pattern(body, gait, style, (triggers - duty) % 1.0, duty)
    offsets = _touch_down(body, gait, style)
    if gait.lead != "none" and (lead or values["lead"]) not in (gait.lead, "auto"):
        offsets = offsets.reshape(-1, 2)[:, ::-1].ravel()
    return Pattern(body, gait, style, (offsets - offsets[0]) % 1.0, duty)


def _touch_down(body: Body, gait: Gait, style: Values) -> Array:
    legs = len(body.legs)
    if gait.lateral and legs == 4:
        return np.array([0.0, 0.5, style["foreleg_lag"], style["foreleg_lag"] + 0.5])
    if legs in gait.touch_down:
        return gait.touch_down[legs]
    left = np.arange(legs // 2) * style["waves"] / (legs // 2) * np.sign(style["wave_direction"] or 1.0)
    return np.stack([left, left + style["side_lag"]], axis=1).ravel()


def _for_each_leg(values: Values, name: str, body: Body) -> Array | None:
    if values[name] is None:
        return None
    if len(values[name]) != len(body.legs):
        raise GaitwrightError(f"'{name}' needs one number for each leg: {', '.join(leg.name for leg in body.legs)}")
    return np.array(values[name])
