"""Moods and limps, on what Blender evaluates."""

import bpy
import numpy as np
import pytest
import scenery
from support import assert_sound, bake_job, creature, hip_height, keys_of, mostly_thorough, pose_of, snapshot

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.ui import presets, sidebar
from gaitwright.core.habits.mood import mood_names


def heights(armature, frames=None):
    """Of the hips, the shoulders, the nose and the tail's tip, in hip heights."""
    body, pose = pose_of(armature, frames)
    hips = pose.heads[:, [leg.bones[0] for leg in body.legs[:2]], 2].mean(1)
    shoulders = pose.heads[:, body.trunk[-1], 2]
    ends = pose.tails()[:, [body.head, body.tails[0][-1]], 2].T
    return np.array([hips, shoulders, *ends]) / body.hip_height


def change_in_heights(armature, **settings):
    gaitwright.bake_gait(armature, "walk")
    plain = heights(armature).mean(1)
    gaitwright.bake_gait(armature, "walk", **settings)
    return heights(armature).mean(1) - plain


def test_none_of_a_mood_is_the_plain_gait():
    dog = creature("dog")
    for settings in ({}, {"from_standing": True}):
        plain = keys_of(gaitwright.bake_gait(dog, "walk", **settings).action)
        for mood in ("sneak", "limp"):
            assert keys_of(gaitwright.bake_gait(dog, "walk", mood=mood, mood_amount=0, **settings).action) == plain


@pytest.mark.parametrize("species", mostly_thorough(["dog", "cat", "horse"], "dog"))
def test_each_mood_carries_the_body_its_own_way(species):
    animal = creature(species)
    hips, shoulders, nose, _ = change_in_heights(animal, mood="sneak")
    assert hips < -0.12 and shoulders < -0.15 and nose < -0.2
    hips, _, nose, tail = change_in_heights(animal, mood="proud")
    assert abs(hips) < 0.05 and nose > 0.1 and tail > 0.05
    hips, _, nose, _ = change_in_heights(animal, mood="tired")
    assert hips > -0.07 and nose < -0.25


def test_the_slider_blends_evenly():
    cat = creature("cat")
    rows = []
    for amount in (0, 0.001, 0.25, 0.5, 0.75, 1):
        gaitwright.bake_gait(cat, "walk", froude=0.1, cycle_frames=18, mood="sneak", mood_amount=amount)
        rows.append(heights(cat))
    assert np.abs(rows[1] - rows[0]).max() < 0.003
    steps = np.diff(np.mean(rows[1:], axis=2)[:, :3], axis=0)
    assert (steps < -0.01).all() and (steps > 1.6 * steps.mean(0)).all(), steps


def test_the_animators_style_wins():
    dog = creature("dog")
    given = {"pelvis_offset": 0, "neck_offset": 0, "fore_step_height": 0.05, "speed": 0.7}
    hips, _, nose, _ = change_in_heights(dog, mood="sneak", **given)
    assert abs(hips) < 0.04 and nose < -0.05
    summary = gaitwright.bake_gait(dog, "walk", mood="proud", limp_leg="LF", duty_factor=0.66, **given).summary
    assert summary["style"]["fore_step_height"] == 0.05 and summary["speed"] == 0.7
    assert set(summary["duty_factors"].values()) == {0.66}


@pytest.mark.parametrize(("gait", "leg"), [("walk", "LF"), ("trot", "RF"), ("walk", "RH"), ("trot", "LH")])
def test_a_sore_leg_is_spared(gait, leg):
    bpy.context.scene.render.fps = 120
    horse = creature("horse")
    gaitwright.bake_gait(horse, gait, limp_leg=leg)
    assert_sound(horse)
    body, pose = pose_of(horse)
    sore = [each.name for each in body.legs].index(leg)
    down = pose.contact_points(body)[:-1, [sore, sore ^ 1], 2].T < 1e-4
    assert down[0].mean() < down[1].mean() - 0.12
    landings = np.argmax(down & ~np.roll(down, 1, axis=1), axis=1) / down.shape[1]
    assert (landings[1] - landings[0]) % 1 < 0.46

    def more_on_sore(values):
        return values[: down.shape[1]][down[0]].mean() - values[: down.shape[1]][down[1]].mean()

    hips, shoulders, nose, _ = heights(horse)
    if leg.endswith("F"):
        assert more_on_sore(nose) > 0.2
    else:
        own, other = (pose.heads[:, body.legs[each].bones[0], 2] / body.hip_height for each in (sore, sore ^ 1))
        assert more_on_sore(hips) > 0.02 and more_on_sore(nose) < 0 and np.ptp(own) > np.ptp(other)
    end = (shoulders if leg.endswith("F") else hips)[:-1]
    assert more_on_sore(np.roll(end, 1) - 2 * end + np.roll(end, -1)) < 0  # its end is pushed up less


@pytest.mark.parametrize("animal", mostly_thorough(["dog", "ostrich", "spider", "khronos_Fox.glb"], "dog"))
def test_moods_are_sound_on_the_skin(animal, request):
    is_built = "." not in animal
    armature = (
        creature(animal, mesh="body")
        if is_built
        else files.open_armature(request.getfixturevalue("data") / "rigs" / animal)
    )
    for mood in mood_names():
        gaitwright.bake_gait(armature, "walk", mood=mood)
        assert_sound(armature, mood)


def test_check_clip_allows_only_the_crouch_that_was_meant():
    dog = creature("dog", mesh="body")
    gaitwright.bake_gait(dog, "walk", pelvis_offset=-0.2, neck_offset=-0.25)
    assert "back_drop" in gaitwright.check_clip(dog)["faults"]
    clip = gaitwright.bake_gait(dog, "walk", mood="sneak")
    assert not clip.warnings and clip.summary["crouch"] > 0.2


def test_a_mood_that_would_bury_the_body_is_eased(tmp_path):
    (tmp_path / "flat.toml").write_text("version = 1\n[add]\npelvis_offset = -0.5\nneck_offset = -0.5\n")
    clip = gaitwright.bake_gait(creature("dog"), "walk", mood=tmp_path / "flat.toml")
    assert any("meet the ground" in warning for warning in clip.warnings)
    assert -0.45 < clip.summary["style"]["pelvis_offset"] < -0.2


@pytest.mark.parametrize("mood", mostly_thorough(["sneak", "limp", "proud"], "limp"))
def test_a_mood_goes_over_ground(mood):
    wolf = creature()
    gaitwright.bake_gait(wolf, "walk", mood=mood, variation=1, **scenery.course("stairs", hip_height(wolf)))
    assert_sound(wolf)


def test_the_clips_of_a_game_set_join_in_a_mood():
    dog = creature("dog")
    clips = gaitwright.bake_game_set(dog, "walk", mood="sneak", variation=0.6, cycles=4, in_place=True)
    ends = {}
    for clip in clips:
        gaitwright.addon.scene.compat.assign(dog, clip.action)
        ends[clip.action.name.rpartition("_")[2]] = heights(dog, clip.action.frame_range)[:3].T
    loop = ends[clips[0].action.name][0]
    assert np.abs(ends["idle"][0] - ends["start"][0]).max() < 0.03
    assert np.abs(ends["idle"][0] - ends["stop"][1]).max() < 0.03
    assert np.abs(ends["start"][1] - loop).max() < 0.02 and np.abs(ends["stop"][0] - loop).max() < 0.02
    assert ends["idle"][0][0] < 0.85


def test_a_job_takes_a_list_of_moods_and_a_file_beside_it(tmp_path):
    (tmp_path / "slink.toml").write_text("version = 1\n[add]\npelvis_offset = -0.1\n[scale]\nusual_speed = 0.5\n")
    job = "[[creature]]\nspecies = 'cat'\nmesh = 'none'\n[[creature.clip]]\ngait = 'walk'\n"
    plain, slink = bake_job(tmp_path, job + "mood = ['none', 'slink.toml']")["creatures"][0]["clips"]
    assert slink["name"] == "walk_slink" and slink["quality"]["passed"]
    assert slink["summary"]["speed"] == pytest.approx(plain["summary"]["speed"] / 2)


def test_a_preset_keeps_a_mood(tmp_path, monkeypatch):
    monkeypatch.setattr(presets, "preset_folder", lambda kind: tmp_path)
    dog = creature("dog")
    values = {"mood": "tired", "mood_amount": 0.5, "limp_leg": "RH", "variation": 0.25, "seed": 7}
    sidebar.show(dog, "gait", values)
    path = presets.save_preset(dog, "gait", "old")
    presets.load_preset(dog, "gait", None)
    assert not values.keys() & sidebar.request_of(dog, "gait").changes().keys()
    presets.load_preset(dog, "gait", path)
    assert values.items() <= sidebar.request_of(dog, "gait").changes().items()


@pytest.mark.parametrize(
    ("settings", "text", "message"),
    [
        ({"mood": "sneek"}, None, "Did you mean 'sneak'"),
        ({"limp_leg": "L3"}, None, "LH, RH, LF, RF"),
        ({"mood": "proud", "mood_amount": 2}, None, "from 0 to 1"),
        ({}, "version = 2", "mine.toml.*version"),
        ({}, "version = 1\n[add]\nhed_offset = 1", "mine.toml.*head_offset"),
        ({}, "version = 1\n[sprawled.limp]\nstance = 5", r"\[sprawled\].*stance"),
        ({}, "version = 1\ntwo_legs = 3", "table"),
    ],
)
def test_a_bad_mood_is_named_and_changes_nothing(tmp_path, settings, text, message):
    dog = creature("dog")
    before = snapshot()
    if text:
        (tmp_path / "mine.toml").write_text(text)
        settings = {"mood": tmp_path / "mine.toml"}
    with pytest.raises(gaitwright.GaitwrightError, match=message):
        gaitwright.bake_gait(dog, "walk", **settings)
    assert snapshot() == before
