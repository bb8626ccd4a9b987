import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from gaitwright.core.algebra import quaternions, rotations
from gaitwright.core.algebra.vectors import unit
from gaitwright.core.joints.estimate import estimate
from gaitwright.core.joints.intervals import covering_interval
from gaitwright.core.joints.joint import joint_from_table
from gaitwright.core.joints.names import guess_bone_map

randoms = st.integers(0, 2**32 - 1).map(np.random.default_rng)


@given(randoms, st.floats(-180, 180), st.floats(30, 250))
def test_a_noisy_hinge_is_found_whatever_its_axis_offset_range_and_signs(random, start, width):
    axis, offset = unit(random.normal(size=3)), unit(random.normal(size=4))
    swing = quaternions.from_vector(np.outer(np.radians(start + width * random.random(300)), axis))
    noise = quaternions.from_vector(random.normal(0, np.radians(0.5), (300, 3)))
    samples = quaternions.multiply(quaternions.multiply(offset, swing), noise) * random.choice([-1, 1], (300, 1))
    joint = estimate(samples[:, None])[0]
    assert (joint.type, joint.dof) == ("hinge", 1)
    assert abs(joint.axis @ axis) > np.cos(np.radians(1))
    assert abs(np.degrees(np.ptp(joint.swing)) - width) < 0.05 * width + 3


@given(randoms, st.floats(0.15, 2))
def test_limits_hold_every_sample_and_survive_being_stored(random, spread):
    samples = quaternions.multiply(
        unit(random.normal(size=4)), quaternions.from_vector(random.normal(0, spread, (80, 3)))
    )
    joint, matrices = joint_from_table(estimate(samples[:, None])[0].as_table()), quaternions.to_matrix(samples)
    assert (joint.type, joint.dof) == ("ball", 3)
    assert rotations.angle_between(joint.clamped(matrices), matrices).max() < 1e-4


def test_a_still_joint_is_fixed_and_an_offset_one_excludes_the_rest_pose():
    joint = estimate(np.tile(quaternions.from_vector(np.array([0.5, 0, 0])), (9, 1, 1)))[0]
    assert (joint.type, joint.dof, joint.rest_feasible) == ("fixed", 0, False)
    assert_allclose(joint.middle, [0.5, 0, 0], atol=1e-6)


def test_an_interval_across_half_a_turn_stays_short():
    assert_allclose(np.degrees(np.ptp(covering_interval(np.radians([170.0, -170.0, 179.0])))), 20)


def test_bone_maps_are_guessed_across_naming_styles():
    guess = guess_bone_map(("LeftUpLeg", "RightForeArm"), ("mixamorig:RightForeArm", "thigh.L", "thigh.R"))
    assert guess == {"LeftUpLeg": "thigh.L", "RightForeArm": "mixamorig:RightForeArm"}
