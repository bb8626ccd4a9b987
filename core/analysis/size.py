"""The unit that a clip is in, from the size of its body and the size that its motion shows."""

from typing import NamedTuple

import numpy as np


class _Unit(NamedTuple):
    name: str
    among_bipeds: float  # the share of files that use it, set by eye
    among_others: float


# By the metres in one unit. CMU's recordings and MakeHuman's decimetres are of people.
_UNITS = {
    1.0: _Unit("metres", 0.2, 0.3),
    0.1: _Unit("decimetres", 0.04, 0.01),
    0.0564: _Unit("CMU units", 0.15, 0.0),
    0.0254: _Unit("inches", 0.06, 0.02),
    0.01: _Unit("centimetres", 0.5, 0.6),
    0.001: _Unit("millimetres", 0.05, 0.07),
}
UNITS = {metres: unit.name for metres, unit in _UNITS.items()}

# Set by trial. A spread is the standard deviation of a height's logarithm.
_PERSON = (0.9, 0.12)  # the usual hip height in metres, and its spread
_ANIMAL = (0.5, 1.0)
_PEOPLE = 0.8  # of recorded bipeds
_MOTION_SPREAD = 0.8
_DOUBT = 5.0  # how many times larger or smaller an animal may move than it is, before its unit is doubted
_TALLEST_HIPS = 5.0  # m, of a recording
_TALLEST_DECLARED = 20.0  # m, of a model
_TALLEST_DECLARED_BIPED = 10.0  # m


def unit_shown(scale: float | None, unit: float, hip_height: float, is_declared: bool, is_biped: bool) -> float:
    """Metres in one unit, for a body that `unit` makes `hip_height` tall, but that moves as if `scale` times that.

    Animals dawdle and animators hurry, so a unit that the file declares stands unless no animal could be that tall.
    """
    declared = _TALLEST_DECLARED_BIPED if is_biped else _TALLEST_DECLARED
    is_possible = hip_height < (declared if is_declared else _TALLEST_HIPS)
    if is_possible and (is_declared or scale is None or moves_its_size(scale)):
        return unit

    def likelihood(other: float) -> float:
        height = hip_height * other / unit
        of_motion = 1.0 if scale is None else _density(height, scale * hip_height, _MOTION_SPREAD)
        if not is_biped:
            return _UNITS[other].among_others * _density(height, *_ANIMAL) * of_motion
        of_size = _PEOPLE * _density(height, *_PERSON) + (1 - _PEOPLE) * _density(height, *_ANIMAL)
        return _UNITS[other].among_bipeds * of_size * of_motion

    return max(_UNITS, key=likelihood)


def moves_its_size(scale: float) -> bool:
    return 1 / _DOUBT < scale < _DOUBT


def _density(height: float, usual: float, spread: float) -> float:
    return float(np.exp(-0.5 * (np.log(height / usual) / spread) ** 2) / spread)
