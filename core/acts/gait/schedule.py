"""The clock that the legs step to, and the style at each moment."""

from dataclasses import dataclass, field

import numpy as np

from ...algebra import signals
from ...algebra.vectors import Array
from ...habits.curves import swing_curve
from ...settings import Values


@dataclass(frozen=True, eq=False)
class Schedule:
    times: Array
    phase: Array  # strides since the clip began
    offsets: Array  # (samples, legs): the phase at which each foot lands
    duty: Array  # (samples, legs)
    style: Values  # numbers or arrays over the samples, angles in radians; also `bounce` and `effort`
    clip: slice  # the samples that are kept
    loops: bool
    starts_still: bool = False
    curves: dict[str, Array] = field(default_factory=dict)

    @property
    def leg_phase(self) -> Array:
        """(samples, legs): a whole number at each touch-down."""
        return self.phase[:, None] - self.offsets

    def stride_mean(self, values: Array) -> Array:
        """The mean over the stride around each sample."""
        if self.loops:
            return np.broadcast_to(values[self.clip][:-1].mean(0), values.shape)
        return signals.moving_mean(values, self.phase, 1.0)

    def stride_peak(self, values: Array) -> Array:
        """A curve that changes little within a stride and is nowhere below `values`."""
        if self.loops:
            return np.broadcast_to(values[self.clip].max(0), values.shape)
        return signals.envelope(values, self.phase, 1.0)

    def delayed(self, values: Array, strides: float) -> Array:
        return signals.resample(self.phase - strides, self.phase, values)

    def learnt_swing(self, name: str, swing: Array, softness: float) -> Array | None:
        return swing_curve(self.curves[name], swing, softness) if name in self.curves else None

    def learnt(self, name: str, phase: Array, harmonics: int = 5) -> Array | None:
        """A measured curve that repeats each stride, as a smooth function of `phase`, if the gait has it."""
        if name not in self.curves:
            return None
        spectrum = np.fft.rfft(self.curves[name])[: min((len(self.curves[name]) + 1) // 2, harmonics + 1)] / len(
            self.curves[name]
        )
        waves = np.exp(2j * np.pi * np.outer(phase, np.arange(1, len(spectrum))))
        return np.asarray(spectrum[0].real + 2 * (waves @ spectrum[1:]).real)
