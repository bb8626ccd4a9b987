import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from gaitwright.core.algebra import dual, quaternions
from gaitwright.core.algebra.rotations import apply
from gaitwright.core.algebra.vectors import LEFT, norm, signed_angle, unit
from gaitwright.core.anatomy.catalogue import load_species
from gaitwright.core.anatomy.creature import blueprint_of
from gaitwright.core.solve.chain import Chain
from gaitwright.core.solve.linkage import linkages_of

randoms = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def random_chain(random, hinges, limit=np.pi):
    points = np.cumsum(random.normal(size=(hinges + 1, 3)), axis=0)
    axes = dual.line(random.normal(size=(hinges, 3)), points[:-1])
    return Chain(axes, dual.rigid(quaternions.IDENTITY, points[-1]), np.tile([-limit, limit], (hinges, 1)))


@given(randoms, st.integers(1, 9))
def test_the_jacobian_agrees_with_finite_differences(random, hinges):
    chain, angles = random_chain(random, hinges), random.uniform(-2, 2, hinges)
    tip, jacobian = chain.jacobian(angles)
    nudged = chain.forward(angles + 1e-7 * np.eye(hinges))
    turns = quaternions.to_vector(quaternions.multiply(nudged[:, 0], quaternions.conjugate(tip[0])))
    assert_allclose(
        np.hstack([dual.translation_of(nudged) - dual.translation_of(tip), turns]).T / 1e-7, jacobian, atol=1e-4
    )


@given(randoms)
def test_a_chain_reaches_a_pose_and_keeps_its_limits(random):
    chain = random_chain(random, 9, limit=0.5)
    near, far = chain.forward(random.uniform(-0.2, 0.2, (4, 9))), chain.forward(random.uniform(-3, 3, (4, 9)))
    solved = chain.solve(np.concatenate([near, far]), np.zeros((8, 9)), orient=1.0)
    assert_allclose(chain.forward(solved[:4]), near, atol=1e-3)
    assert np.abs(solved).max() <= 0.5


def test_spare_freedom_goes_to_the_preferred_pose():
    chain, preferred = random_chain(np.random.default_rng(1), 7), np.full((1, 7), 0.2)
    target = chain.forward(np.full((1, 7), -0.4))
    pulled, free = (chain.solve(target, preferred, pull=pull) for pull in (0.3, 0.0))
    assert_allclose(dual.translation_of(chain.forward(pulled)), dual.translation_of(target), atol=1e-4)
    assert norm(pulled - preferred) < norm(free - preferred)


def test_a_four_degree_arm_tracks_within_a_fifth_of_a_millimetre():
    """Leclercq, Lefèvre and Blohm's arm, in centimetres: a ball at the shoulder and a hinge at the elbow."""
    axes = dual.line(np.eye(3)[[2, 0, 1, 2]], np.array([[0.0, 0, 0]] * 3 + [[0, 30, 0]]))
    arm = Chain(axes, dual.rigid(quaternions.IDENTITY, np.array([0.0, 60, 0])), np.array([[-3.0, 3]] * 3 + [[0, 2.6]]))
    turns = np.linspace(0, 2 * np.pi, 200)
    path = np.column_stack([12 * np.cos(turns), 38 + 6 * np.sin(2 * turns), 12 * np.sin(turns)])
    solved = arm.solve(dual.rigid(quaternions.IDENTITY, path), np.tile([-0.5, 0, 0, 1.2], (200, 1)))
    assert norm(dual.translation_of(arm.forward(solved)) - path).max() < 0.02


@given(randoms, st.sampled_from(["wolf", "horse", "bear", "ostrich"]), st.sampled_from([0, -1]))
def test_the_analytic_leg_meets_what_it_can_and_never_locks(random, species, leg):
    limb = linkages_of(blueprint_of(load_species(species)).body())[leg]
    lengths = np.concatenate([[0.0, 3.0], random.uniform(0, 1.5, 30)]) * limb.full_length
    chords = unit(random.normal([0, 0, -1], 0.2, (32, 3))) * lengths[:, None]
    shaped = limb.shaped(np.zeros(32))
    turns = shaped.solve(chords, LEFT, limb.standing_bend)
    spans = [apply(turn, span) for turn, span in zip(turns, limb.segments, strict=False)]
    easy = (lengths > 0.6 * limb.full_length) & (lengths < shaped.reach(limb.standing_bend))
    assert_allclose(sum(spans)[easy], chords[easy], atol=1e-9)
    assert signed_angle(spans[0], spans[1], apply(turns[0], limb.hinges[0]))[1:].min() > np.radians(2)
    assert np.isfinite(turns).all()
