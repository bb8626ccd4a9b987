"""The controls that shape a gait's look. Lengths are in hip heights, so they scale with the animal."""

import math
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any, Generic, TypeVar

from ..algebra.vectors import Array
from ..settings import Setting

Amount = Array | float  # one for each sample, or one for all
Value = TypeVar("Value", float, Amount)

_TIMING = "Timing"
_HIND = "Hind Legs"
_FORE = "Forelegs"
_TRUNK = "Trunk"
_ENDS = "Head and Tail"


def _control(group: str, usual: float, *, low: float, high: float, help: str, unit: str = "") -> Any:
    """`usual` is for a species that does not give its own."""
    declared = Setting("", help, unit=unit, low=low, high=high, group=group, initial=usual)
    return field(default=usual, metadata={"setting": declared})


_step_width = partial(_control, low=0, high=3, help="Distance between left and right footprints, over that at rest")
_step_centre = partial(_control, low=-0.4, high=0.4, unit="h", help="How far forward the middle of the step lies")
_step_height = partial(_control, low=0, high=0.8, unit="h", help="How high the foot lifts")
_step_peak = partial(_control, low=0.15, high=0.75, help="How far through its swing the foot is highest")
_step_carry = partial(_control, low=0, high=1.5, help="A second rise of the foot before it lands, over the first")
_step_trail = partial(_control, low=-0.3, high=0.3, unit="h", help="How far the foot hangs back after it lifts")
_step_reach = partial(_control, low=-0.3, high=0.3, unit="h", help="How far the foot reaches ahead before it lands")
_walk_duty = partial(_control, low=0.5, high=1.5, help="In a walk, the duty factor over that of the law")
_toe_angle = partial(_control, low=0, high=150, unit="°", help="How far the lifted toe tips forward")
_roll_off = partial(_control, low=0, high=1, help="R1: the share of the toe angle that is reached before lift-off")
_ankle_push = partial(_control, low=0, high=1, help="R2: how far the ankle or wrist follows the toe's roll-off")


@dataclass(frozen=True, eq=False)
class LegStyle(Generic[Value]):
    """The controls that the hind legs and the forelegs each have."""

    step_width: Value
    step_centre: Value
    step_height: Value
    step_peak: Value
    step_carry: Value
    step_trail: Value
    step_reach: Value
    walk_duty: Value
    toe_angle: Value
    roll_off: Value
    ankle_push: Value


@dataclass(frozen=True, eq=False)
class Style(Generic[Value]):
    usual_speed: Value = _control(
        _TIMING, 1.0, low=0.01, high=3, help="With no speed given, the share of the gait's usual one to take"
    )
    stride_scale: Value = _control(_TIMING, 1.0, low=0.2, high=3, help="Stride over that of Alexander and Jayes' law")
    stride_exponent: Value = _control(
        _TIMING, 0.3, low=0.05, high=0.5, help="Stride grows as the Froude number to this power"
    )
    least_duty: Value = _control(_TIMING, 0.1, low=0.1, high=0.9, help="The duty factor's law never goes below this")
    most_duty: Value = _control(_TIMING, 0.9, low=0.1, high=0.9, help="The duty factor's law never goes above this")
    foreleg_lag: Value = _control(
        _TIMING, 0.25, low=0.05, high=0.5, help="In a walk, how long a forefoot lands after its hind foot"
    )
    fidelity: Value = _control(
        _TIMING, 1.0, low=0, high=1, help="How closely the legs follow a learnt gait's curves rather than their own"
    )
    waves: Value = _control(_TIMING, 0.9, low=0.1, high=30, help="In a wave gait, how many waves lie along the body")
    wave_direction: Value = _control(
        _TIMING, 1.0, low=-1, high=1, help="1: waves run toward the head. -1: toward the tail"
    )
    side_lag: Value = _control(
        _TIMING, 0.5, low=0, high=1, help="In a wave gait, 0 puts the two sides in step and 0.5 out of step"
    )

    hind_step_width: Value = _step_width(_HIND, 0.85)
    hind_step_centre: Value = _step_centre(_HIND, -0.035)
    hind_step_height: Value = _step_height(_HIND, 0.075)
    hind_step_peak: Value = _step_peak(_HIND, 0.45)
    hind_step_carry: Value = _step_carry(_HIND, 0.0)
    hind_step_trail: Value = _step_trail(_HIND, 0.0)
    hind_step_reach: Value = _step_reach(_HIND, 0.0)
    hind_walk_duty: Value = _walk_duty(_HIND, 1.0)
    hind_toe_angle: Value = _toe_angle(_HIND, 85.0)
    hind_roll_off: Value = _roll_off(_HIND, 0.6)
    hind_ankle_push: Value = _ankle_push(_HIND, 0.3)
    hock_fold: Value = _control(_HIND, 2.0, low=-30, high=90, unit="°", help="Extra fold of the hock in swing")
    hock_yield: Value = _control(_HIND, 0.0, low=0, high=45, unit="°", help="Extra give of the hock under load")
    straddle: Value = _control(
        _HIND, 0.0, low=0, high=2, help="How far the hind legs keep outside the forelegs. At 1 they just pass"
    )

    fore_step_width: Value = _step_width(_FORE, 0.85)
    fore_step_centre: Value = _step_centre(_FORE, 0.045)
    fore_step_height: Value = _step_height(_FORE, 0.09)
    fore_step_peak: Value = _step_peak(_FORE, 0.45)
    fore_step_carry: Value = _step_carry(_FORE, 0.0)
    fore_step_trail: Value = _step_trail(_FORE, 0.0)
    fore_step_reach: Value = _step_reach(_FORE, 0.0)
    fore_walk_duty: Value = _walk_duty(_FORE, 1.0)
    fore_toe_angle: Value = _toe_angle(_FORE, 120.0)
    fore_roll_off: Value = _roll_off(_FORE, 0.45)
    fore_ankle_push: Value = _ankle_push(_FORE, 0.3)
    carpus_fold: Value = _control(_FORE, 60.0, low=0, high=140, unit="°", help="Fold of the wrist in swing")
    carpus_peak: Value = _control(
        _FORE, 0.37, low=0.2, high=0.55, help="How far through its swing the wrist is folded most"
    )
    carpus_yield: Value = _control(_FORE, 18.0, low=0, high=45, unit="°", help="How far the wrist gives under load")
    scapula_swing: Value = _control(_FORE, 0.4, low=0, high=1, help="How far the shoulder blade turns with the leg")
    scapula_travel: Value = _control(
        _FORE, 0.03, low=0, high=0.15, unit="h", help="How far the shoulder blade rises under load"
    )
    contact_slope: Value = _control(
        _FORE, 0.0, low=0, high=20, unit="°", help="C: toe-up tilt before touch-down per leg length of stride"
    )

    pelvis_offset: Value = _control(
        _TRUNK, 0.0, low=-0.5, high=0.5, unit="h", help="Height of the pelvis over its rest height"
    )
    pelvis_bounce: Value = _control(
        _TRUNK, 0.03, low=0, high=0.15, unit="h", help="Rise and fall of the pelvis in a walk, each way"
    )
    pelvis_lead: Value = _control(
        _TRUNK, 0.0, low=-0.25, high=0.25, help="How much of a stride early the pelvis rises and falls"
    )
    neck_offset: Value = _control(
        _TRUNK, 0.0, low=-0.5, high=0.5, unit="h", help="Height of the neck's base over its rest height"
    )
    neck_bounce: Value = _control(
        _TRUNK, 0.012, low=0, high=0.15, unit="h", help="Rise and fall of the neck's base in a walk, each way"
    )
    neck_lead: Value = _control(
        _TRUNK, 0.0, low=-0.25, high=0.25, help="How much of a stride early the neck's base rises and falls"
    )
    spring: Value = _control(_TRUNK, 1.0, low=0, high=3, help="Rise and fall in a run, over that of a mass on a spring")
    pelvis_roll: Value = _control(
        _TRUNK, 3.0, low=0, high=20, unit="°", help="Roll of the pelvis toward the swinging leg"
    )
    pelvis_yaw: Value = _control(_TRUNK, 4.0, low=0, high=20, unit="°", help="Turn of the girdles with their legs")
    sway: Value = _control(_TRUNK, 0.01, low=0, high=0.2, unit="h", help="Shift toward the supporting side")
    spine_flex: Value = _control(_TRUNK, 6.0, low=0, high=30, unit="°", help="Arching of the back as the legs gather")
    spine_lag: Value = _control(
        _TRUNK, 0.0, low=-0.25, high=0.25, help="How much of a stride after the legs gather the back arches most"
    )
    rock: Value = _control(_TRUNK, 0.5, low=0, high=2, help="Pitch of the trunk as fore and hind legs push in turn")
    undulation: Value = _control(
        _TRUNK, 0.0, low=0, high=45, unit="°", help="Further turn of the girdles at full speed: a sideways wave"
    )
    hump: Value = _control(
        _TRUNK, 0.0, low=0, high=1.5, unit="h", help="Rise of each segment while its feet are lifted"
    )

    head_offset: Value = _control(
        _ENDS, -0.06, low=-0.6, high=0.6, unit="h", help="Height of the head over its rest height"
    )
    head_bounce: Value = _control(
        _ENDS, 0.012, low=0, high=0.15, unit="h", help="Nod of the head as each forefoot takes weight"
    )
    head_pitch: Value = _control(_ENDS, 0.0, low=-45, high=45, unit="°", help="Tilt of the head, nose up")
    head_steadiness: Value = _control(
        _ENDS, 0.7, low=0, high=1, help="How much of the trunk's motion the neck takes out"
    )
    tail_lift: Value = _control(_ENDS, 5.0, low=-60, high=120, unit="°", help="How far the tail is raised")
    tail_stream: Value = _control(_ENDS, 0.0, low=0, high=1, help="How far the tail streams out level")
    tail_swing: Value = _control(_ENDS, 9.0, low=0, high=45, unit="°", help="Sideways swing of the tail")

    def of_leg(self, fore: bool) -> LegStyle[Value]:
        end = "fore" if fore else "hind"
        return LegStyle(*(getattr(self, f"{end}_{each.name}") for each in fields(LegStyle)))

    def as_table(self) -> dict[str, Value]:
        return {setting.name: getattr(self, setting.name) for setting in STYLE}


STYLE: tuple[Setting, ...] = tuple(replace(each.metadata["setting"], name=each.name) for each in fields(Style))


def style_in_radians(style: Style[float]) -> Style[Amount]:
    values = style.as_table()
    angles = {setting.name: math.radians(values[setting.name]) for setting in STYLE if setting.unit == "°"}
    return Style(**values | angles)
