"""What analysis infers of a clip: the speed of one in place, and its unit."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitwright.core.analysis.size import unit_shown
from gaitwright.core.analysis.treadmill import treadmill_velocity

SAMPLES = 40  # in a stride


def foot_in_place(phases, duty, dip, dip_share):
    """It slides back by 1 in a stride while it is down, and is under the floor for the first part of its swing."""
    swing = np.maximum(phases - duty, 0) / (1 - duty)
    back = phases - swing**2 * (3 - 2 * swing)
    under = -dip * np.sin(np.pi * swing / dip_share)
    over = 0.1 * np.sin(np.pi * (swing - dip_share) / (1 - dip_share))
    return np.column_stack([0 * back, back, np.where(swing < dip_share, under, over)])


@settings(derandomize=True, deadline=None)
@given(st.floats(0.4, 0.75), st.floats(0, 0.08), st.floats(0.1, 0.7), st.floats(0, 0.001), st.sampled_from([1, -1]))
def test_dipping_toes_do_not_change_the_speed_in_place(duty, dip, dip_share, jitter, way):
    phases = np.arange(2 * SAMPLES + 1) / SAMPLES
    tips = np.stack([foot_in_place((phases + lag) % 1, duty, dip, dip_share) for lag in (0, 0.5)], axis=1)
    tips += np.random.default_rng(0).normal(0, jitter, tips.shape)
    belt = treadmill_velocity(tips[::way], np.zeros((len(phases), 3)), 1.0)
    assert belt[1] * SAMPLES == pytest.approx(-way, rel=0.1)


@pytest.mark.parametrize(
    ("hip_height", "moves_as", "is_declared", "is_biped", "unit"),
    [
        (0.6, 4.0, True, True, 1.0),  # slow
        (0.6, 40.0, True, False, 1.0),
        (0.6, 4.0, False, True, 1.0),
        (2.0, 0.2, True, False, 1.0),  # hurried
        (49.0, 0.45, True, False, 0.01),  # a hundred times too large
        (49.0, 3.8, True, False, 0.01),
        (4.0, 0.04, True, False, 1.0),  # a model may be of any size that an animal could be
        (13.6, 0.2, True, False, 1.0),
        (0.004, 0.6, True, False, 1.0),
        (25.0, 1.4, False, False, 0.01),
        (8.8, 0.3, False, True, 0.1),
        (15.5, 0.9, True, True, 0.0564),
        (15.5, 0.9, False, True, 0.0564),
        (37.0, 0.4, False, False, 0.01),
    ],
)
def test_a_unit_changes_only_for_one_that_fits_far_better(hip_height, moves_as, is_declared, is_biped, unit):
    assert unit_shown(moves_as / hip_height, 1.0, hip_height, is_declared, is_biped) == unit


@pytest.mark.parametrize(
    ("hip_height", "is_biped", "unit"),
    [(0.9, True, 1.0), (15.5, True, 0.0564), (92.0, True, 0.01), (36.0, False, 0.01), (900.0, True, 0.001)],
)
def test_a_recording_with_no_strides_gets_its_unit_from_its_size(hip_height, is_biped, unit):
    assert unit_shown(None, 1.0, hip_height, False, is_biped) == unit
