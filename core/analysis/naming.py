"""A gait's name from its footfalls."""

import numpy as np

from ..algebra.vectors import Array
from ..habits.catalogue import gaits_for, load_gait

# Set by trial. Lags are in strides.
_FASTEST_WALK = 0.56  # Froude number
_WALK_DUTY = 0.42  # the least
_PLAIN_WALK_DUTY = 0.62
_BIPED_WALK_DUTY = 0.46
_PLAIN_RUN = 3.0  # Froude number
_HOP_LAG = 0.25  # the most between two legs that hop
_ALTERNATING_PAIRS = 0.41  # the least lag between neighbours on one side, with more than four legs
_ALTERNATING_SIDES = 0.35  # and between left and right
_EVEN_HIND = 0.38  # the least lag between left and right in a symmetrical gait
_EVEN_FORE = 0.36
# How far the forefeet's lag may be from a pace's or a trot's. Past these duty factors, walks lie close by.
_PACE_BAND = 0.155
_SLOW_PACE_BAND = 0.1
_SLOW_PACE_DUTY = 0.6
_TROT_BAND = 0.14
_SLOW_TROT_BAND = 0.07
_SLOW_TROT_DUTY = 0.56
_SLOW = 0.25  # the Froude number below which they do too

_ALTERNATING_GAITS = {6: "tripod", 8: "alternating_tetrapod"}  # by the number of legs
_OTHER_SIDE = [1, 0, 3, 2]


def name_gait(phases: Array, duty: Array, froude: float) -> tuple[str | None, str | None]:
    """The name and the leading forefoot, from each leg's touch-down phase. Two legs that hop have no name."""
    sides = apart(phases[1::2] - phases[0::2])
    if len(phases) == 2:
        return _on_two_legs(sides[0], duty.mean(), froude), None
    if len(phases) > 4:
        return _on_many_legs(phases, sides), None
    if sides[0] > _EVEN_HIND and sides[1] > _EVEN_FORE:
        return _symmetrical(phases, duty.mean(), froude), None
    return _lopsided(phases)


def mean_phase(phases: Array) -> Array:
    """Round the circle, along the first axis."""
    return np.angle(np.exp(2j * np.pi * phases).sum(0)) / (2 * np.pi) % 1.0


def apart(phases: Array) -> Array:
    """How far from a whole number."""
    return np.asarray(np.abs((phases + 0.5) % 1.0 - 0.5))


def _on_two_legs(lag: float, duty: float, froude: float) -> str | None:
    if lag < _HOP_LAG:
        return None
    return "walk" if duty > (_PLAIN_WALK_DUTY if froude > _PLAIN_RUN else _BIPED_WALK_DUTY) else "run"


def _on_many_legs(phases: Array, sides: Array) -> str:
    if apart(np.diff(phases[0::2])).mean() > _ALTERNATING_PAIRS and sides.mean() > _ALTERNATING_SIDES:
        return _ALTERNATING_GAITS.get(len(phases), "wave")
    return "wave"


def _symmetrical(phases: Array, duty: float, froude: float) -> str:
    lag = mean_phase(phases[2:] - phases[:2])
    is_slow = froude < _SLOW
    if apart(lag) < (_SLOW_PACE_BAND if is_slow or duty >= _SLOW_PACE_DUTY else _PACE_BAND):
        return "pace"
    if abs(lag - 0.5) < (_SLOW_TROT_BAND if is_slow or duty > _SLOW_TROT_DUTY else _TROT_BAND):
        return "trot"
    # A model's size may be far from its animal's, so the Froude number only settles what the duty factor leaves open.
    return "walk" if duty > _PLAIN_WALK_DUTY or (froude < _FASTEST_WALK and duty > _WALK_DUTY) else "amble"


def _lopsided(phases: Array) -> tuple[str, str | None]:
    """The nearest of the gaits whose hind feet land unevenly, on either lead."""

    def misfit(touch_down: Array) -> float:
        return min(_unlike(phases, touch_down), _unlike(phases, touch_down[_OTHER_SIDE]))

    gaits = [gait for gait in map(load_gait, gaits_for(4)) if apart(np.diff(gait.touch_down[4][:2]))[0] < _EVEN_HIND]
    nearest = min(gaits, key=lambda gait: misfit(gait.touch_down[4]))
    if nearest.lead == "none":
        return nearest.name, None
    return nearest.name, "right" if (phases[3] - phases[2]) % 1.0 < 0.5 else "left"


def _unlike(a: Array, b: Array) -> float:
    return float(1 - abs(np.exp(2j * np.pi * (a - b)).mean()))
