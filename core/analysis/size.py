"""The unit that a clip is in, from the size that its motion shows."""

import numpy as np

# Metres in one unit.
_CMU = 0.0564
_CENTIMETRES = 0.01
UNITS = {1.0: "metres", _CMU: "CMU units", 0.0254: "inches", _CENTIMETRES: "centimetres", 0.001: "millimetres"}

# Set by trial.
_FAVOUR = 0.35  # a common unit is chosen even if it is about three times as far from the motion's
_TALLEST_HIPS = 5.0  # m
# How many times larger or smaller an animal may move than it is, before its unit is doubted.
_DOUBT = 5.0
_DOUBT_OF_DECLARED = 30.0


def unit_shown(scale: float, unit: float, hip_height: float, is_declared: bool, is_biped: bool) -> float:
    """Metres in one unit, for a body that `unit` makes `hip_height` tall, but that moves as if `scale` times that.

    Animals dawdle and animators hurry, so a unit that the file declares stands unless the size is absurd.
    """
    doubt = _DOUBT_OF_DECLARED if is_declared and hip_height < _TALLEST_HIPS else _DOUBT
    if 1 / doubt < scale < doubt:
        return unit

    def misfit(other: float) -> float:
        return abs(float(np.log(other / (scale * unit))))

    # CMU's recordings are of people.
    common = (_CENTIMETRES, _CMU) if is_biped else (_CENTIMETRES,)
    nearer = [other for other in UNITS if misfit(other) < misfit(unit)]
    if is_declared and not is_biped:
        nearer = [other for other in nearer if other != _CMU]
    return min(nearer, key=lambda other: misfit(other) * (_FAVOUR if other in common else 1.0), default=unit)
