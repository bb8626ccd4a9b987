"""limbSLERP against the appendices and the results of Richards and Porro's paper."""

import frog_paper
import numpy as np
import pytest
import validate_frog
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from gaitwright.core.acts.jump import limbslerp
from gaitwright.core.acts.jump.jumper import Jumper
from gaitwright.core.algebra import quaternions
from gaitwright.core.algebra.rotations import attitude
from gaitwright.core.algebra.vectors import FORWARD, UP, norm, unit
from gaitwright.core.anatomy.catalogue import load_species
from gaitwright.core.anatomy.creature import blueprint_of

CROUCH = np.array([[0, -40, 24], [0, 0, 13], [13, -11, 9], [7, 8, 8], [13, 1, 3], [18, -23, 0]], dtype=float)
ABOUT_TURN = np.array([-1, -1, 1])
crouches = st.integers(0, 2**32 - 1).map(lambda seed: CROUCH + np.random.default_rng(seed).uniform(-2, 2, (6, 3)))


@pytest.fixture(scope="module")
def rig():
    return frog_paper.Rig(Jumper(blueprint_of(load_species("frog")).body(), 9.81))


def equation_1(axis, angle):
    return np.append(np.cos(angle / 2), np.multiply(axis, np.sin(angle / 2)))


def equation_a1(first, second):
    return np.arccos(unit(first) @ unit(second))


def as_printed(points, pitch, yaw, time):
    """Appendix B and equations 2 and 7 to 10, step by step, for a frog that faces +Y."""
    vectors = points[:-1] - points[1:]
    starts = []
    reference = UP
    for vector in vectors:
        starts.append(equation_1(unit(np.cross(reference, vector)), equation_a1(reference, vector)))
        reference = vector
    target = quaternions.multiply(equation_1([0, 0, 1], yaw), equation_1([1, 0, 0], pitch - np.pi / 2))
    direction = UP
    found = [np.zeros(3)]
    for start, end, length in zip(starts, [target] + 4 * [quaternions.IDENTITY], norm(vectors), strict=True):
        angle = equation_a1(start, end)
        turn = (start * np.sin((1 - time) * angle) + end * np.sin(time * angle)) / np.sin(angle)
        direction = unit(quaternions.rotate(turn, direction))
        found.append(found[-1] + length * direction)
    return found[-1] - np.array(found)


@settings(max_examples=15)
@given(crouches, st.floats(0.1, 1.9), st.floats(-0.35, 0.35))
def test_the_push_is_that_of_the_appendices_in_their_own_frame(start, pitch, yaw):
    shares = np.array([0.0, 0.4, 1.0])
    ours = limbslerp.extend(start, pitch, yaw, shares)
    early = 0.0
    late = 1.0
    for _ in range(20):
        stop = (early + late) / 2
        snout, hip, knee = as_printed(start * ABOUT_TURN, pitch, yaw, stop)[:3]
        if equation_a1(snout - hip, knee - hip) < np.radians(130):
            early = stop
        else:
            late = stop
    theirs = [as_printed(start * ABOUT_TURN, pitch, yaw, share * stop) for share in shares]
    assert_allclose((ours - start[-1]) * ABOUT_TURN, theirs, atol=0.02)


@settings(max_examples=15)
@given(crouches, st.floats(0.15, 0.9), st.floats(-0.32, 0.32))
def test_the_trunk_stops_where_it_is_aimed(start, pitch, yaw):
    snout, hip = limbslerp.extend_to(start, pitch, yaw, np.ones(1))[0, :2]
    assert_allclose(unit(snout - hip), attitude(yaw, pitch) @ FORWARD, atol=2e-3)


def test_the_opposite_leg_is_mirrored_in_the_trunk_and_joined_at_the_hip():
    left = limbslerp.extend_to(CROUCH, 0.5, 0.2, np.linspace(0, 1, 5))
    toe = CROUCH[-1] * [-1, 1, 1]
    right = limbslerp.opposite_leg(left, toe)
    in_trunk = [np.diff(leg[-1], axis=0) @ attitude(0.2) for leg in (left[:, 1:], right)]
    assert_allclose(in_trunk[0] * [-1, 1, 1], in_trunk[1], atol=1e-2)
    joined = limbslerp.join(right, left[:, 1], 1e-3)
    assert_allclose(joined[:, 0], left[:, 1], atol=1e-3)
    assert_allclose(joined[:, -1], right[:, -1])
    assert_allclose(norm(np.diff(joined, axis=1)), norm(np.diff(right, axis=1)))


def test_the_baked_foot_rolls_over_its_toe_and_joints_open_alike_at_any_pitch(rig):
    push = rig.left(frog_paper.NOMINAL)
    assert norm(push[:, -1] - push[0, -1]).max() < 1e-3 * rig.jumper.body.hip_height
    assert push[-1, -2, 2] > rig.jumper.body.hip_height
    assert frog_paper.joint_results(rig)["Largest change of these with pitch"] < 8


def test_the_baked_travel_falls_from_backwards_as_the_start_pitch_rises(rig):
    travels = [frog_paper.travel(rig.left(60, 0, start)) for start in frog_paper.START_PITCHES]
    assert travels[0] > 90
    assert np.diff(travels).max() < 0
    assert travels[frog_paper.START_PITCHES.index(47.5)] == pytest.approx(60, abs=4)


def test_a_baked_turn_retracts_the_inside_thigh_more_and_counter_rotates_the_shanks(rig):
    inside = frog_paper.retractions(rig.left(15, 18))
    outside = frog_paper.retractions(rig.right(15, 18), -1.0)
    assert inside[frog_paper.THIGH] > outside[frog_paper.THIGH]
    assert inside[frog_paper.SHANK] < 0 < outside[frog_paper.SHANK]
    assert_allclose(rig.right(15, -18) * [-1, 1, 1], rig.left(15, 18), atol=1e-3 * rig.jumper.body.hip_height)


@pytest.mark.thorough
def test_the_recorded_starts_give_the_results_of_the_paper(data):
    found = [frog_paper.results(frog_paper.Stick(t.start, limbslerp.extend_to)) for t in validate_frog.trials(data)]
    paper = {
        "Hip excursion": 80,
        "Knee excursion": 93,
        "Ankle excursion": 80,
        "TMT excursion": 37,
        "From 33 to 60: thigh retraction": -50,
        "From 33 to 60: thigh adduction": 14,
        "From 33 to 60: shank adduction": 26,
        "From 33 to 60: tarsus adduction": -15,
        "Figure 8B: shank retraction, inside less outside": -30,
        "Figure 9: travel from 47.5": 60,
    }
    assert {name: np.median([one[name] for one in found]) for name in paper} == pytest.approx(paper, abs=10)
