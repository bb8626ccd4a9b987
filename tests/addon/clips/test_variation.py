"""Seeded variation from stride to stride, on what Blender evaluates."""

import bpy
import numpy as np
import pytest
import scenery
from support import assert_sound, creature, hip_height, keys_of, mostly_thorough, pose_of

import gaitwright
from gaitwright.core.acts.gait.stepping.variation import _draws
from gaitwright.core.algebra.signals import runs


def test_it_is_off_unless_asked_for():
    dog = creature("dog")
    for settings in ({"cycles": 3}, {"frames": 40}):
        plain = keys_of(gaitwright.bake_gait(dog, "trot", **settings).action)
        assert keys_of(gaitwright.bake_gait(dog, "trot", variation=0, seed=5, **settings).action) == plain


def test_one_stride_is_plain_and_says_so():
    dog = creature("dog")
    plain = keys_of(gaitwright.bake_gait(dog, "walk").action)
    clip = gaitwright.bake_gait(dog, "walk", variation=1)
    assert keys_of(clip.action) == plain and "Raise 'cycles'" in clip.warnings[0]


def test_a_seed_decides_the_keys():
    dog = creature("dog")
    first, other, again = (
        keys_of(gaitwright.bake_gait(dog, "walk", variation=0.5, cycles=3, seed=seed).action) for seed in (1, 2, 1)
    )
    assert first == again != other
    # SHAKE128 of no bytes begins 7f 9c 2b a4, on every platform (FIPS 202).
    assert _draws("", 2) == pytest.approx(np.sqrt(3) * (2 * np.array([0x9C7F, 0xA42B]) / 0xFFFF - 1))


def test_strides_differ_about_as_a_real_horses_do():
    """Eight walking horses have spreads of 2.7% in period, 5 to 7% in lift, and 2.8% of their height in the head's."""
    bpy.context.scene.render.fps = 100
    horse = creature("horse")
    gaitwright.bake_gait(horse, "walk", variation=0.5, cycles=16)
    body, pose = pose_of(horse)
    tips = pose.contact_points(body)[:, 0]
    swings = runs(tips[:, 2] > 1e-4)
    strides = [slice(*ends) for ends in zip(swings[:-1, 1], swings[1:, 1], strict=True)]
    periods = np.diff(swings[:, 1])
    lifts = np.array([tips[each, 2].max() for each in strides])
    noses = [pose.tails()[each, body.head, 2].mean() / body.hip_height for each in strides]
    assert 0.01 < periods.std() / periods.mean() < 0.04
    assert 0.025 < lifts.std() / lifts.mean() < 0.1
    assert 0.012 < np.std(noses) < 0.05
    assert 0.003 < tips[swings[:, 1] + 1, 0].std() / body.hip_height < 0.012


@pytest.mark.parametrize(
    ("species", "gait", "settings"),
    [
        ("dog", "walk", {"cycles": 2}),
        ("horse", "trot", {"cycles": 5, "in_place": True, "limp_leg": "LF"}),
        ("cheetah", "gallop", {"cycles": 4, "turn": 20}),
        ("spider", "auto", {"cycles": 3, "speed": 0, "turn": 60}),
        ("ostrich", "run", {"cycles": 3}),
    ],
)
def test_a_varied_loop_closes_by_itself(species, gait, settings, monkeypatch):
    animal = creature(species)
    passages = []
    solved = gaitwright.core.solve.plan.Passage.solved
    monkeypatch.setattr(
        gaitwright.core.solve.plan.Passage, "solved", lambda self: passages.append(self) or solved(self)
    )
    clip = gaitwright.bake_gait(animal, gait, variation=1, seed=3, **settings)
    assert_sound(animal)
    seconds = np.ptp(clip.action.frame_range) / bpy.context.scene.render.fps
    assert seconds == pytest.approx(settings["cycles"] * clip.summary["period"])

    # The last key is made the first, so it is what was solved either side of them that shows a seam.
    (passage,) = passages
    targets = passage.targets
    pose = gaitwright.core.solve.solver.solve(targets).pose
    local = (pose.tails() - targets.way.positions[:, None]) @ targets.way.rotations / targets.body.hip_height
    first, second, last = (
        passage.samples[key] + np.arange(-2, 3) for key in (0, len(passage.samples) // settings["cycles"], -1)
    )
    assert np.abs(local[last] - local[first]).max() < 1e-3
    assert np.abs(local[second] - local[first]).max() > 5e-3


def test_the_speed_is_exact():
    wolf = creature()
    clip = gaitwright.bake_gait(wolf, "trot", speed=2.5, variation=1, cycles=5)
    body, pose = pose_of(wolf, clip.action.frame_range)
    seconds = np.ptp(clip.action.frame_range) / bpy.context.scene.render.fps
    assert np.abs(pose.heads[1] - pose.heads[0] - [0, -2.5 * seconds, 0]).max() < 1e-4
    assert all(len(spans) in (5, 6) for spans in clip.contacts.values())


@pytest.mark.parametrize("course", mostly_thorough(["circle", "slope"], "slope"))
def test_a_shot_varies_and_stays_sound(course):
    wolf = creature()
    settings = scenery.course(course, hip_height(wolf)) | {"from_standing": True, "to_standing": True}
    plain = gaitwright.bake_gait(wolf, "walk", **settings)
    ends = pose_of(wolf, plain.action.frame_range)[1].heads
    clip = gaitwright.bake_gait(wolf, "walk", variation=1, **settings)
    assert_sound(wolf)
    periods = [np.diff(np.array(each.contacts["RF"])[2:7, 0]) for each in (clip, plain)]
    assert 0.01 < np.abs(periods[0] / periods[1] - 1).max() < 0.3
    assert np.abs(pose_of(wolf, clip.action.frame_range)[1].heads - ends).max() < 0.06 * hip_height(wolf)
