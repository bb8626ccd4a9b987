"""How a clip does on its measures."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ..algebra.signals import runs
from ..algebra.vectors import Array
from ..motion.pops import Reader, sizes_at
from ..settings import Values
from .measures import POP, TURN, Measure
from .reading import Reading

_NOT_A_NUMBER = 1e9  # counts as this, which is over any limit
_FORESIGHT_ERROR = 0.1  # degrees: far more than the rounding between a foreseen turn and a read one
_FORESIGHT_SHARE = 0.01  # more, of the turn
_SPOT_CHECKS = 20  # probes that are read, spread through the clip, however harmless they look


@dataclass(frozen=True)
class Quality:
    """The worst value of each measure, and the frames at which it is over its limit."""

    values: dict[str, float] = field(default_factory=dict)
    faults: dict[str, list[list[float]]] = field(default_factory=dict)

    def take(self, measures: Iterable[Measure], clip: Reading) -> None:
        for measure in measures:
            values = None if measure.take is None else measure.take(clip)
            if values is not None:
                self.record(measure, clip.frames, values)

    def record(self, measure: Measure, frames: Array, values: Array) -> None:
        worst = np.nan_to_num(values, nan=_NOT_A_NUMBER).max(tuple(range(1, values.ndim)), initial=0.0)
        self.values[measure.name] = float(worst.max(initial=0.0))
        over = runs(worst > measure.limit)
        if len(over):
            self.faults[measure.name] = np.round(frames[over], 2).tolist()

    def as_table(self) -> Values:
        rounded = {name: round(value, 5) for name, value in self.values.items()}
        return {"passed": not self.faults, **rounded, "faults": self.faults}


def measure_pops(quality: Quality, probes: Array, read: Reader, foresee: Reader | None) -> None:
    """`foresee` is a quicker way to what `read` gives. It only chooses what to read."""
    sizes = _where_foreseen(probes, read, foresee) if foresee and len(probes) else None
    if sizes is None:
        sizes = sizes_at(probes, read)
    quality.record(TURN, probes[:, 1], sizes[:, 0])
    quality.record(POP, probes[:, 1], sizes[:, 1])


def _where_foreseen(probes: Array, read: Reader, foresee: Reader) -> Array | None:
    """The sizes at the worst probes and at all that near a limit, and 0 elsewhere. None if `foresee` proves wrong."""
    foreseen = sizes_at(probes, foresee)
    limits = np.array([TURN.limit, POP.limit])
    chosen = (~(foreseen < limits - _FORESIGHT_ERROR)).any(1)
    chosen[foreseen.argmax(0)] = True
    chosen[:: len(probes) // _SPOT_CHECKS + 1] = True
    sizes = np.zeros_like(foreseen)
    sizes[chosen] = sizes_at(probes[chosen], read)
    return sizes if np.allclose(sizes[chosen], foreseen[chosen], rtol=_FORESIGHT_SHARE, atol=_FORESIGHT_ERROR) else None
