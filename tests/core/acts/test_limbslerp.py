import numpy as np
import pytest
import validate_frog
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from gaitwright.core.acts.jump import limbslerp
from gaitwright.core.acts.jump.aim import hop_at_speed
from gaitwright.core.acts.jump.jumper import Jumper
from gaitwright.core.acts.jump.launch import TAKE_OFF, fitted_launch
from gaitwright.core.anatomy.catalogue import load_species
from gaitwright.core.anatomy.creature import blueprint_of
from gaitwright.core.motion.mass import centre_of_mass
from gaitwright.core.solve.solver import solve
from gaitwright.core.world.surfaces import FLOOR


@given(st.integers(0, 2**32 - 1).map(np.random.default_rng), st.sampled_from([None, 1.0, -0.5]))
def test_quaternionizing_loses_nothing_even_with_straight_or_folded_joints(random, alike):
    spans = random.normal(size=(5, 3))
    spans[2] = spans[2] if alike is None else alike * spans[1]
    points = np.cumsum(spans, axis=0)
    rebuilt = limbslerp.chain_points(limbslerp.quaternionize(points), np.linalg.norm(spans[1:], axis=1), points[-1])
    assert_allclose(rebuilt, points, atol=1e-6)


def test_the_time_law_runs_from_exactly_0_to_1():
    shares = limbslerp.time_law(np.linspace(0, 1, 50))
    assert (shares[0], shares[-1]) == (0, 1) and np.diff(shares).min() > 0


def test_the_published_push_stops_at_a_hip_of_130_degrees(data):
    for trial in validate_frog.trials(data):
        end = limbslerp.extend(trial.start, np.radians(trial.pitch), 0.0, np.ones(1))[0]
        assert validate_frog.angles(end)[0] == pytest.approx(130, abs=0.1)


def test_the_fit_beats_the_published_rule_on_frogs_that_it_has_not_seen(data):
    table = validate_frog.compare(data)
    assert np.median(np.abs(table["fitted"] - table["recorded"]), axis=0).max() <= 10
    assert np.median(np.abs(table["published"] - table["recorded"])) == pytest.approx(21, abs=2)
    for name, line in validate_frog.fit(validate_frog.trials(data)).items():
        assert_allclose(TAKE_OFF[name], line, rtol=0.01)


@settings(max_examples=10)
@given(st.floats(8, 70), st.floats(-18, 18), st.floats(0, 70))
def test_velocity_has_no_jump_at_take_off(pitch, yaw, start_pitch):
    jumper = Jumper(blueprint_of(load_species("frog")).body(), 9.81)
    hop = hop_at_speed(fitted_launch(jumper, jumper.stand(), *np.radians([pitch, yaw, start_pitch])), 1.2)
    centres = centre_of_mass(jumper.body, solve(hop.targets(hop.take_off + np.array([-1e-5, 0, 1e-5]), FLOOR)).pose)
    assert_allclose(np.diff(centres, axis=0) / 1e-5, [hop.velocity] * 2, atol=0.012)
