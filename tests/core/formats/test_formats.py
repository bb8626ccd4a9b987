import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gaitwright.core.algebra import rotations
from gaitwright.core.algebra.vectors import norm
from gaitwright.core.formats.correctives import principal_shapes, shortfall
from gaitwright.core.formats.joints import Joint, as_tree
from gaitwright.core.formats.transforms import Transforms, affine, moved, undone, uneven_part
from gaitwright.core.formats.weights import Weights, limited

generators = st.integers(0, 2**32).map(np.random.default_rng)


def motions(random, *shape):
    return affine(rotations.from_vector(0.5 * random.normal(size=(*shape, 3))), random.normal(size=(*shape, 3)))


@given(generators)
def test_any_scale_is_taken_apart_and_put_together_again(random):
    matrices = motions(random, 9) @ affine(np.eye(3) * random.choice([-2.0, 0.0, 0.5, 1.0], (9, 1, 3)))
    keys = Transforms.nearest(matrices)
    assert np.allclose(keys.matrices, matrices, atol=2e-4)
    assert np.allclose(np.linalg.det(keys.rotations), 1)


@given(generators)
def test_what_is_left_of_an_uneven_matrix_is_even(random):
    matrix = motions(random) @ affine(np.diag(random.uniform(0.5, 2, 3))) @ motions(random)
    frame = uneven_part(matrix)
    assert np.ptp(np.linalg.svd((undone(frame) @ matrix)[:3, :3])[1]) < 1e-6
    assert np.allclose(Transforms.nearest(frame).matrices, frame)


@given(generators)
def test_a_stretched_joint_does_not_shear_a_child_that_ignores_its_scale(random):
    stretched = motions(random, 5) @ affine(np.diag([0.7, 1.5, 0.7]))
    wanted = [Joint("thigh", -1, np.eye(4), 1.0, stretched), Joint("shin", 0, motions(random), 1.0, motions(random, 5))]
    assert np.allclose(as_tree(wanted, 1e-3).joints[1].moves, wanted[1].moves)


@given(generators)
def test_fitted_weights_are_few_add_up_to_1_and_beat_keeping_the_largest(random):
    painted = random.dirichlet(np.ones(7), 40)
    weights = Weights(np.repeat(np.arange(40), 7), np.tile(np.arange(7), 40), painted.ravel())
    points = random.normal(size=(40, 3))
    moves = motions(random, 3, 7)
    fitted = limited(weights, 4, points, moves)
    assert np.bincount(fitted.vertices).max() <= 4 and fitted.shares.min() > 0
    assert np.allclose(np.bincount(fitted.vertices, fitted.shares), 1)
    largest = painted * (painted >= np.sort(painted)[:, -4:-3])
    plain = Weights(weights.vertices, weights.joints, (largest / largest.sum(1, keepdims=True)).ravel())

    def error(tried):
        return np.mean([norm(moved(tried.blend(pose) - weights.blend(pose), points)) for pose in moves])

    assert error(fitted) < 0.8 * error(plain)


@given(generators, st.integers(0, 5))
def test_correctives_take_the_skin_where_it_is_wanted_with_no_shape_to_spare(random, count):
    points = random.normal(size=(30, 3))
    matrices = motions(random, 20, 30)[..., :3, :]
    bulges = np.tensordot(random.normal(size=(20, count)), 0.1 * random.normal(size=(count, 30, 3)), 1)
    wanted = moved(matrices, points + bulges)
    shapes, values = principal_shapes(shortfall(matrices, points, wanted), 1e-3)
    assert len(shapes) == count and np.abs(values).max(initial=0) <= 1
    assert norm(moved(matrices, points + np.tensordot(values, shapes, 1)) - wanted).max() < 2e-3
