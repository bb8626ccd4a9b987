"""The clock of a cyclic motion."""

from dataclasses import dataclass

import numpy as np

from ..algebra import signals
from ..algebra.vectors import Array


@dataclass(frozen=True, eq=False)
class Beat:
    """Its samples start before the clip and end after it, so that every cycle has neighbours."""

    phase: Array  # cycles since the clip began
    clip: slice  # the samples that are kept
    is_steady: bool  # every cycle is like the one that is kept

    def mean(self, values: Array) -> Array:
        """Over the cycle around each sample."""
        if self.is_steady:
            return np.broadcast_to(values[self.clip][:-1].mean(0), values.shape)
        return signals.moving_mean(values, self.phase, 1.0)

    def peak(self, values: Array) -> Array:
        """A curve that changes little within a cycle and is nowhere below `values`."""
        if self.is_steady:
            return np.broadcast_to(values[self.clip].max(0), values.shape)
        return signals.envelope(values, self.phase, 1.0)

    def delayed(self, values: Array, cycles: Array | float) -> Array:
        return signals.resample(self.phase - cycles, self.phase, values)
