import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from gaitwright.core.algebra import dual, euler, quaternions, rotations, signals
from gaitwright.core.algebra.vectors import norm, unit

randoms = st.integers(0, 2**32 - 1).map(np.random.default_rng)


@pytest.fixture(scope="module")
def scipy():
    return pytest.importorskip("scipy.spatial.transform")


def turns(random, count=8):
    return unit(random.normal(size=(count, 4)))


def motions(random):
    return dual.rigid(turns(random), random.normal(size=(8, 3)))


def lines(random):
    return dual.line(*random.normal(size=(2, 8, 3)))


@given(randoms)
def test_quaternions_agree_with_scipy(scipy, random):
    a, b, vectors = turns(random), turns(random), random.normal(size=(8, 3))
    first, second = (scipy.Rotation.from_quat(np.roll(q, -1, axis=1)) for q in (a, b))
    assert_allclose(quaternions.to_matrix(quaternions.multiply(a, b)), (first * second).as_matrix(), atol=1e-12)
    assert_allclose(quaternions.rotate(a, vectors), first.apply(vectors), atol=1e-12)
    assert_allclose(quaternions.to_vector(a), first.as_rotvec(), atol=1e-9)
    assert_allclose(quaternions.from_matrix(first.as_matrix()), a * np.sign(a[:, :1]), atol=1e-9)
    assert_allclose(quaternions.to_matrix(quaternions.mean(a)), first.mean().as_matrix(), atol=1e-7)
    part = first * scipy.Rotation.from_rotvec(0.3 * (first.inv() * second).as_rotvec())
    assert_allclose(quaternions.to_matrix(quaternions.slerp(a, b, 0.3)), part.as_matrix(), atol=1e-9)


@given(randoms, st.sampled_from(euler.ORDERS))
def test_euler_and_fick_angles_agree_with_scipy(scipy, random, order):
    angles = random.uniform(-np.pi, np.pi, (8, 3))
    matrices = scipy.Rotation.from_euler(order.lower(), angles[:, ["XYZ".index(axis) for axis in order]]).as_matrix()
    assert_allclose(euler.to_matrix(angles, order), matrices, atol=1e-12)
    assert_allclose(euler.to_matrix(euler.from_matrix(matrices, order), order), matrices, atol=1e-9)
    assert_allclose(euler.fick(matrices), scipy.Rotation.from_matrix(matrices).as_euler("ZYX"), atol=1e-7)
    assert_allclose(euler.from_fick(euler.fick(matrices)), matrices, atol=1e-9)


@pytest.mark.parametrize("psi", [0.0, 1.0, np.pi])
def test_zyz_survives_both_gimbal_locks(scipy, psi):
    matrix = scipy.Rotation.from_euler("ZYZ", [0.4, psi, -2.0]).as_matrix()
    assert_allclose(scipy.Rotation.from_euler("ZYZ", euler.zyz(matrix)).as_matrix(), matrix, atol=1e-7)


@given(randoms, st.sampled_from([1.0, -1.0, 0.0]))
def test_the_shortest_arc_joins_parallel_and_opposite_vectors_too(random, alike):
    start = unit(random.normal(size=(8, 3)))
    end = alike * start if alike else unit(random.normal(size=(8, 3)))
    assert_allclose(rotations.apply(rotations.arc(start, end), start), end, atol=1e-7)


@given(randoms)
def test_rigid_motions_compose_as_scipy_has_them(scipy, random):
    a, b, points = motions(random), motions(random), random.normal(size=(8, 3))
    expected = points
    for motion in (b, a):
        expected = scipy.Rotation.from_quat(np.roll(motion[:, 0], -1, axis=1)).apply(expected) + dual.translation_of(
            motion
        )
    assert_allclose(dual.move_point(dual.multiply(a, b), points), expected, atol=1e-12)
    assert_allclose(dual.move_point(dual.multiply(dual.inverse(a), a), points), points, atol=1e-12)


@given(randoms)
def test_a_screw_gives_back_its_motion_and_two_halves_make_the_whole(random):
    motion, points = motions(random), random.normal(size=(8, 3))
    half = dual.interpolate(dual.IDENTITY, motion, 0.5)
    for same in (dual.from_screw(*dual.to_screw(motion)), dual.multiply(half, half)):
        assert_allclose(dual.move_point(same, points), dual.move_point(motion, points), atol=1e-8)


@given(randoms, st.booleans())
def test_the_shortest_screw_lays_one_line_on_another(random, parallel):
    first = lines(random)
    second = dual.line(first[:, 0], random.normal(size=(8, 3))) if parallel else lines(random)
    assert_allclose(dual.move_line(dual.from_screw(*dual.screw_between(first, second)), first), second, atol=1e-7)


@given(randoms)
def test_velocities_agree_with_finite_differences(random):
    twist, line, points = lines(random), lines(random), random.normal(size=(8, 3))
    nudge = dual.from_screw(twist, 1e-7)
    assert_allclose((dual.move_point(nudge, points) - points) / 1e-7, dual.point_velocity(twist, points), atol=1e-5)
    assert_allclose((dual.move_line(nudge, line) - line) / 1e-7, dual.line_velocity(twist, line), atol=1e-5)


@given(randoms)
def test_continuous_quaternions_never_flip(random):
    path = quaternions.from_vector(np.outer(np.linspace(0, 15, 60), unit(random.normal(size=3))))
    assert norm(np.diff(quaternions.continuous(path * random.choice([-1, 1], (60, 1))), axis=0)).max() < 0.2


@given(randoms, st.floats(0.5, 20))
def test_an_envelope_is_nowhere_below_its_values(random, width):
    values = random.normal(size=80)
    assert (signals.envelope(values, np.arange(80.0), width) >= values - 1e-9).all()


@given(randoms)
def test_a_curve_through_keys_never_overshoots(random):
    times, values = np.cumsum(random.uniform(0.1, 2, 6)), random.normal(size=6)
    curve = signals.through_keys(np.linspace(0, 13, 300), times, values)
    assert_allclose(signals.through_keys(times, times, values), values, atol=1e-9)
    assert values.min() - 1e-9 <= curve.min() and curve.max() <= values.max() + 1e-9
