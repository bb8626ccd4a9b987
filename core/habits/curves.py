"""What the curves of a learnt gait mean, to the learner and to the gait alike."""

import numpy as np

from ..algebra.vectors import Array

HOCK_SLACK_SHARE = 0.65  # of a hind leg's shortening, that its hock takes; a learnt fold is what is left over
_SWING_TERMS = 5


def swing_curve(measured: Array, swing: Array, softness: float) -> Array:
    """A smooth fit that is 0 at both ends of the swing, and comes to them as sine to the power `softness`."""

    def shapes(at: Array) -> Array:
        return np.abs(np.sin(np.pi * at))[:, None] ** softness * np.cos(np.pi * np.outer(at, np.arange(_SWING_TERMS)))

    weights = np.linalg.lstsq(shapes(np.linspace(0, 1, len(measured))), measured, rcond=None)[0]
    return np.asarray(shapes(swing) @ weights)


def stride_curve(measured: Array, phase: Array, harmonics: int) -> Array:
    """A curve that repeats each stride, as a smooth function of `phase`."""
    kept = min((len(measured) + 1) // 2, harmonics + 1)
    spectrum = np.fft.rfft(measured)[:kept] / len(measured)
    waves = np.exp(2j * np.pi * np.outer(phase, np.arange(1, len(spectrum))))
    return np.asarray(spectrum[0].real + 2 * (waves @ spectrum[1:]).real)
