import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitwright.core.algebra.vectors import UP, unit
from gaitwright.core.solve import ballistics

GRAVITY = st.floats(1, 30)


@given(st.floats(0.2, 1.3), st.floats(0.1, 5), st.floats(-2, 0), GRAVITY)
def test_a_throw_across_a_gap_lands_at_its_far_side(pitch, run, rise, gravity):
    direction = np.array([0.0, -np.cos(pitch), np.sin(pitch)])
    gap = np.array([0.0, -run, rise])
    speed, seconds = ballistics.throw_across(direction, gap, gravity)
    assert speed * unit(direction) * seconds - gravity * seconds**2 / 2 * UP == pytest.approx(gap)
    assert ballistics.time_to_descend(speed * direction[2], rise, gravity) == pytest.approx(seconds)


@given(st.floats(0.05, 0.3), st.floats(0, 0.2), GRAVITY)
def test_between_contacts_any_bobbing_becomes_free_fall(lasting, bob, gravity):
    times = np.linspace(0.0, 1.0, 401)
    contacts = [np.array([[0.0, 0.3], [0.4 + lasting, 1.0]]), np.array([[0.1, 0.4]])]
    spells = ballistics.flights_between(contacts, times)
    assert spells.tolist() == [[0.4, 0.4 + lasting]]
    heights = bob * np.sin(9 * times)
    heights += ballistics.lift_into_flights(heights, times, spells, gravity)
    inside = heights[(times > 0.4) & (times < 0.4 + lasting)]
    assert np.diff(inside, 2) / times[1] ** 2 == pytest.approx(-gravity, rel=1e-6)
