"""The spring against the textbook's answers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitwright.core.solve.secondary.spring import response

FREQUENCIES = st.floats(3.0, 30.0)
DAMPINGS = st.floats(0.15, 0.8)


def swing(forces, times, frequency, damping, loops):
    return response(np.tile(forces[:, None, None], (1, 1, 3)), times, np.array([frequency]), damping, loops)[:, 0, 0]


@given(FREQUENCIES, DAMPINGS, st.integers(1, 4), st.booleans())
def test_a_loop_has_the_steady_gain_and_lag_on_even_or_uneven_keys(frequency, damping, waves, is_even):
    times = np.linspace(0, 1, 201)
    times = times if is_even else times + 0.05 * np.sin(2 * np.pi * times)
    rate = 2 * np.pi * waves
    gain = 1 / np.hypot(frequency**2 - rate**2, 2 * damping * frequency * rate)
    lag = np.arctan2(2 * damping * frequency * rate, frequency**2 - rate**2)
    found = swing(np.cos(rate * times), times, frequency, damping, loops=True)
    assert found == pytest.approx(gain * np.cos(rate * times - lag), abs=0.01 * gain)
    assert found[-1] == found[0]


@given(FREQUENCIES, DAMPINGS)
def test_a_sudden_load_is_not_foreseen_and_is_overshot_by_the_known_share(frequency, damping):
    times = np.linspace(0, 80 / frequency, 2001)
    found = swing(frequency**2 * (np.arange(len(times)) > 200), times, frequency, damping, loops=False)
    assert np.abs(found[:200]).max() < 3e-3
    assert found.max() == pytest.approx(1 + np.exp(-np.pi * damping / np.sqrt(1 - damping**2)), abs=5e-3)
    assert found[-1] == pytest.approx(1, abs=3e-3)
