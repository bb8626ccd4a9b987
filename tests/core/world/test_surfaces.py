import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitwright.core.algebra.vectors import cross, norm
from gaitwright.core.world.surfaces import FLOOR, ChangingLevel, Level, RouteSurface, surface_under

POINTS = st.lists(st.tuples(st.floats(-1, 1), st.floats(-6, -4), st.floats(-1, 1)), min_size=1, max_size=5)


@given(POINTS, st.floats(-0.5, 0.5))
def test_the_nearest_point_is_on_the_surface_and_along_its_normal(points, slope):
    points = np.array(points)
    ramp = RouteSurface(np.array([[0.0, 0.0, 0.0], [0.0, -10.0, 10 * slope]]), 1.0)
    for surface in (Level(slope), ramp):
        nearest, normals = surface.nearest(points)
        assert surface.below(nearest, 1.0)[0] == pytest.approx(nearest[:, 2], abs=1e-9)
        assert norm(cross(points - nearest, normals)).max() < 1e-9


def test_a_changing_level_answers_for_each_time():
    surface = ChangingLevel(0.0, 2.0, moment=1.0)
    times = np.array([0.5, 1.5])
    assert surface.nearest(np.ones((2, 3)), times)[0].tolist() == [[1, 1, 0], [1, 1, 2]]
    assert surface.depth(np.ones((2, 1, 3)), times, 1.0).ravel().tolist() == [-1, 1]


def test_only_a_path_that_leaves_the_floor_brings_ground_of_its_own():
    flat = np.array([[0.0, 0.0, 0.0], [0.0, -4.0, 0.0]])
    rising = flat + [[0, 0, 0], [0, 0, 1]]
    assert surface_under(flat, FLOOR, 1.0) is FLOOR
    assert surface_under(rising, Level(3.0), 1.0) == Level(3.0)
    assert surface_under(rising, FLOOR, 1.0).below(flat / 2, 1.0)[0] == pytest.approx([0.0, 0.5])
