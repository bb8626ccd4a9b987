"""A gait file from measured strides. It counts in leg lengths and strides, so it fits any animal."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..algebra.vectors import Array
from ..errors import GaitwrightError
from ..habits.catalogue import GAIT_VERSION, load_gait
from ..habits.curves import swing_curve
from ..settings import Values
from ..solve.linkage import linkages_of
from .curves import SHARES, Series, leg_curves, pinned_sweep, trunk_curves
from .naming import mean_phase
from .report import LearningReport
from .strides import Study

# A stride is 2.3 Fr^0.3 hip heights (Alexander and Jayes 1983).
_STRIDE_LAW = 2.3
_STRIDE_EXPONENT = 0.3

# Set by eye.
_FROUDE_SPREAD = 2  # times slower and faster than it was seen, at which the gait may be used
_LEAST_DUTY = 0.1
_MOST_DUTY = 0.9  # of the style
_MOST_GAIT_DUTY = 0.88  # of the gait's own range
_DUTY_ROOM = 0.1  # on each side of the duty factors that were seen
_LEAST_PINNED = 0.8  # of a stance's time, which is kept however much the foot slid
_FURTHEST_CENTRE = 0.3  # hip heights from a girdle to the middle of its feet's steps
_LEAD_SOFTNESS = 2.0  # see `swing_curve`


@dataclass(frozen=True, eq=False)
class LearntGait:
    name: str  # of the built-in gait that it is a kind of
    lead: str | None
    stride_count: int
    froude: float
    phases: Array  # by leg
    duty: Array
    style: dict[str, float]  # in place of the animal's own
    curves: dict[str, Array]

    @property
    def description(self) -> str:
        leading = f", leading with the {self.lead}" if self.lead else ""
        return f"A {self.name} learnt from {self.stride_count} strides{leading}"

    def report(self) -> LearningReport:
        return LearningReport(self.description, self.froude)

    def as_table(self) -> Values:
        """As a gait file holds it."""
        model = load_gait(self.name)
        exponent = model.hind_duty[1]
        least = max(float(self.duty.min()) - _DUTY_ROOM, _LEAST_DUTY)
        most = min(float(self.duty.max()) + _DUTY_ROOM, _MOST_GAIT_DUTY)
        return {
            "version": GAIT_VERSION,
            "description": self.description,
            "froude": [self.froude / _FROUDE_SPREAD, self.froude, self.froude * _FROUDE_SPREAD],
            "hind_duty": [float(self.duty[:2].mean() / self.froude**exponent), exponent],
            "fore_duty": [float(self.duty[-2:].mean() / self.froude**exponent), exponent],
            "duty_range": [least, most],
            "bounce": model.bounce,
            "touch_down": {"legs": self.phases.round(4).tolist()},
            "scale": model.scale | dict.fromkeys(self.style, 0.0),
            "add": model.add | {key: round(value, 4) for key, value in self.style.items()},
            "curves": {key: curve.round(4).tolist() for key, curve in self.curves.items()},
        }


def learn(found: Study, gait: str | None) -> LearntGait:
    """From the strides of `gait`, or of the commonest gait."""
    name, lead = _commonest(found, gait)
    strides = [stride for stride in found.strides if found.name(stride) == (name, lead)]
    series = Series(found, strides)
    froude = float(np.mean([found.froude(stride) for stride in strides]))
    length = float(np.mean([stride.length for stride in strides])) / found.body.hip_height
    duty = _pinned_duty(series, length)
    style = {
        "stride_scale": length / (_STRIDE_LAW * froude**_STRIDE_EXPONENT),
        "stride_exponent": _STRIDE_EXPONENT,
        "least_duty": _LEAST_DUTY,
        "most_duty": _MOST_DUTY,
        "pelvis_offset": 0.0,
        "neck_offset": 0.0,
    }
    curves = trunk_curves(series)
    for index, limb in enumerate(linkages_of(found.body)):
        curves |= leg_curves(series, index, limb, float(duty[index]))
        if not limb.leg.sprawled:
            centre = _step_centre(series, index, length * (1 - duty[index]), curves[f"lead_{index + 1}"])
            key = "fore_step_centre" if limb.leg.fore else "hind_step_centre"
            style[key] = style.get(key, 0.0) + centre / 2
    phases = mean_phase(np.array([stride.phases for stride in strides]))
    return LearntGait(name, lead, len(strides), froude, phases, duty, style, curves)


def _commonest(found: Study, gait: str | None) -> tuple[str, str | None]:
    """A gait's name and its lead."""
    kinds = Counter((name, lead) for name, lead in map(found.name, found.strides) if name and gait in (None, name))
    if not kinds:
        wanted = f"{gait} stride" if gait else "stride"
        raise GaitwrightError(f"There is no {wanted} here to learn from. Analyze the clip to see what it holds")
    return kinds.most_common(1)[0][0]


def _pinned_duty(series: Series, length: float) -> Array:
    """The duty factors that feet which do not slide can keep to, the same on the left and the right."""
    body = series.found.body
    sweeps = np.array([pinned_sweep(series, leg) for leg in range(len(body.legs))])
    timed = np.mean([stride.duty for stride in series.strides], axis=0)
    duty = np.clip(sweeps / (length * body.hip_height), _LEAST_PINNED * timed, timed)
    return np.repeat(duty.reshape(-1, 2).min(1), 2)


def _step_centre(series: Series, index: int, swing_travel: float, lead: Array) -> float:
    """How far the middle of a foot's step is ahead of its girdle. Lengths are in hip heights."""
    body = series.found.body
    leg = body.legs[index]
    ahead = series.cycle(series.ahead(index)).mean() - (body.heel(leg) - leg.contact)[1] / 2
    centre = ahead / body.hip_height - swing_travel * swing_curve(lead, SHARES, _LEAD_SOFTNESS).mean()
    return float(np.clip(centre, -_FURTHEST_CENTRE, _FURTHEST_CENTRE))
