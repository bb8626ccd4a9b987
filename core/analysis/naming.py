"""A gait's name from its footfalls."""

import numpy as np

from ..algebra.vectors import Array
from ..habits.catalogue import gaits_for, load_gait

_FASTEST_WALK = 0.56  # Froude number


def name_gait(phases: Array, duty: Array, froude: float) -> tuple[str | None, str | None]:
    """The name and the leading forefoot, from each leg's touch-down phase. Two legs that hop have no name."""
    sides = apart(phases[1::2] - phases[0::2])
    if len(phases) == 2:
        return None if sides[0] < 0.25 else "walk" if duty.mean() > 0.46 else "run", None
    if len(phases) > 4:
        alternating = apart(np.diff(phases[0::2])).mean() > 0.41 and sides.mean() > 0.35
        return {6: "tripod", 8: "alternating_tetrapod"}.get(len(phases), "wave") if alternating else "wave", None
    if sides[0] > 0.38 and sides[1] > 0.36:
        lag = float(np.angle(np.exp(2j * np.pi * (phases[2:] - phases[:2])).sum()) / (2 * np.pi) % 1.0)
        if apart(np.array(lag)) < (0.155 if duty.mean() < 0.6 else 0.1):
            return "pace", None
        if abs(lag - 0.5) < (0.07 if duty.mean() > 0.56 else 0.14):
            return "trot", None
        return "walk" if froude < _FASTEST_WALK and duty.mean() > 0.5 else "amble", None
    lopsided = [load_gait(name) for name in gaits_for(4) if apart(np.diff(load_gait(name).touch_down[4][:2]))[0] < 0.38]
    gait = min(
        lopsided,
        key=lambda gait: min(_unlike(phases, gait.touch_down[4][order]) for order in ([0, 1, 2, 3], [1, 0, 3, 2])),
    )
    return gait.name, None if gait.lead == "none" else "right" if (phases[3] - phases[2]) % 1.0 < 0.5 else "left"


def apart(phases: Array) -> Array:
    """How far from a whole number."""
    return np.asarray(np.abs((phases + 0.5) % 1.0 - 0.5))


def _unlike(a: Array, b: Array) -> float:
    return float(1 - abs(np.exp(2j * np.pi * (a - b)).mean()))
