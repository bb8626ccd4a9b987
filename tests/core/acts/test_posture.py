"""Gaits on bodies that are built as artists build them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitwright.core.acts.gait.posture import RUNNING, WALKING, excess, posture_of
from gaitwright.core.acts.registry import ACTS
from gaitwright.core.algebra.vectors import norm
from gaitwright.core.anatomy.creature import built_body
from gaitwright.core.body.flesh import Flesh, Skin
from gaitwright.core.motion.contacts import planted, slip
from gaitwright.core.world.world import World

WOLF = built_body({"species": "wolf"})
H = WOLF.hip_height


def baked(body, gait="walk", **given):
    act = ACTS["gait"]
    plan = act.plan(body, World(fps=120), act.settings.read({"gait": gait, **given}), None)
    return plan, plan.solved()


def with_joints(body, places):
    heads = body.skeleton.heads.copy()
    tails = body.skeleton.tails.copy()
    for bone, place in places.items():
        heads[bone] = place
        tails[body.skeleton.parents[bone]] = place
    return replace(body, skeleton=replace(body.skeleton, heads=heads, tails=tails))


def cut_down(body, kept, foot_bones):
    """With only the bones `kept` of each leg, and no shoulder blades."""
    parents = list(body.skeleton.parents)
    legs = []
    for leg in body.legs:
        bones = tuple(leg.bones[index] for index in kept)
        for bone, parent in zip(bones, (parents[leg.top], *bones), strict=False):
            parents[bone] = parent
        legs.append(replace(leg, bones=bones, blade=None, foot_bones=foot_bones))
    return replace(body, skeleton=replace(body.skeleton, parents=tuple(parents)), limbs=tuple(legs))


def assert_planted(body, motion):
    assert slip(motion.pose.contact_points(body), motion.contacts, motion.frames).max() < 1e-3 * H


@settings(max_examples=5)
@given(st.floats(0.0, 0.04), st.floats(0.65, 0.9))
def test_short_straight_forelegs_keep_the_back_up(bend, shoulder):
    body = cut_down(WOLF, [0, 1, 3], 1)
    places = {}
    for leg in body.legs[2:]:
        wrist = body.heel(leg)
        places[leg.bones[0]] = wrist + [0, 0, shoulder * H]
        places[leg.bones[1]] = wrist + [0, (bend + 0.001) * H, shoulder * H / 2]
    body = with_joints(body, places)
    for gait, froude, allowed in (("walk", 0.2, WALKING), ("gallop", 4.0, RUNNING)):
        plan, motion = baked(body, gait, froude=froude)
        assert excess(posture_of(body, motion.pose), allowed) < 1.03
        assert plan.summary.stride_length > 0.9 * H
        assert_planted(body, motion)


def test_a_crouch_or_a_stride_that_is_asked_for_is_kept():
    _, low = baked(WOLF, pelvis_offset=-0.25, neck_offset=-0.25)
    assert posture_of(WOLF, low.pose).drop > 0.2
    plan, _ = baked(cut_down(WOLF, [0, 1, 3], 1), stride_length=1.5 * H, speed=1.0)
    assert plan.summary.stride_length == pytest.approx(1.5 * H, rel=0.02)


@pytest.mark.parametrize("kept", [[0], [0, 3]])
@pytest.mark.parametrize("gait", ["walk", "gallop"])
def test_legs_with_no_knee_step_and_stay_planted(kept, gait):
    body = cut_down(WOLF, kept, len(kept) - 1)
    plan, motion = baked(body, gait)
    assert plan.warnings == ()
    assert_planted(body, motion)
    assert motion.pose.contact_points(body)[..., 2].max(0).min() > 0.05 * H


def test_a_broad_hoof_on_a_leg_with_no_foot_rolls_instead_of_digging_in():
    body = cut_down(WOLF, [0, 1], 0)
    rim = 0.1 * H * np.array([[0, 1, 0], [0, -1, 0], [1, 0, 0], [-1, 0, 0]])
    points = np.concatenate([leg.contact + rim for leg in body.legs])
    weights = np.eye(len(body.skeleton))[np.repeat([leg.bones[-1] for leg in body.legs], len(rim))]
    hooves = Flesh.of(points, weights, body.skeleton.heads)
    _, unaware = baked(body)
    _, aware = baked(replace(body, skin=Skin(hooves, hooves)))
    assert hooves.posed(unaware.pose.rotations, unaware.pose.heads)[..., 2].min() < -0.03 * H
    skin = hooves.posed(aware.pose.rotations, aware.pose.heads)[:, : len(rim)]
    assert skin[..., 2].min() > -0.015 * H
    # Whichever edge is lowest stands still.
    samples = np.flatnonzero(planted(aware.contacts, aware.frames, -1.5)[:-1, 0])
    lowest = skin[samples, :, 2].argmin(1)
    travel = norm(np.diff(aware.way.positions, axis=0)).mean()
    assert np.median(norm(np.diff(skin[..., :2], axis=0)[samples, lowest])) < 0.02 * travel


def test_only_a_tail_that_is_modelled_straight_out_is_let_down():
    def tip_height(body):
        return baked(body)[1].pose.tails()[:, body.tails[0][-1], 2].mean()

    tail = WOLF.tails[0]
    line = WOLF.skeleton.heads[tail[0]] + np.outer(np.linspace(0, 0.8 * H, len(tail) + 1), [0, 1, 0])
    straight = with_joints(WOLF, dict(zip(tail[1:], line[1:], strict=False)))
    straight.skeleton.tails[tail[-1]] = line[-1]
    assert tip_height(straight) < line[-1, 2] - 0.3 * H
    assert tip_height(WOLF) == pytest.approx(WOLF.skeleton.tails[tail[-1], 2], abs=0.15 * H)


@pytest.mark.parametrize(("species", "direction"), [("spider", 90), ("spider", -90), ("wolf", 40)])
def test_it_travels_in_the_direction_that_is_asked_for_and_faces_ahead(species, direction):
    body = built_body({"species": species})
    _, motion = baked(body, direction=direction, froude=0.05)
    travel = motion.way.positions[-1]
    assert np.degrees(np.arctan2(travel[0], -travel[1])) == pytest.approx(direction)
    assert not motion.way.headings.any()
    assert slip(motion.pose.contact_points(body), motion.contacts, motion.frames).max() < 1e-3 * body.hip_height
