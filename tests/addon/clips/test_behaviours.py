"""Postures and gestures, measured on the skin that Blender evaluates."""

from itertools import cycle

import bpy
import numpy as np
import pytest
import scenery
import validate_postures
from outside import vertices_in_blender
from support import (
    artists_rig,
    assert_sound,
    creature,
    hip_height,
    mostly_exhaustive,
    mostly_thorough,
    pose_of,
    snapshot,
)

import gaitwright
from gaitwright import GaitwrightError
from gaitwright.addon.scene import compat, isolation, lookup, poses
from gaitwright.core.acts.behaviour.catalogue import behaviour_names

BUILT = ["dog", "cat", "horse", "bear", "elephant"]
WILD = ["def_cow.glb", "nal_tiger.glb", "pillar_wolf.fbx", "quaternius_Deer.glb", "mesh2motion_fox.glb", "sf_wolf.glb"]
RESTING = {"sit", "lie", "sleep", "fall_dead"}
BOW = "version = 1\n[[in]]\nshoulders = 0.7\nneck = -30\n"


def behave(armature, kind, **settings):
    return gaitwright.bake_clip(armature, behaviour={"kind": kind, **settings})


def lowest_skin(armature, frame):
    """In hip heights, leaving out whatever is a foot at rest."""
    skins = lookup.skins_of(armature)
    isolation.go_to(1)
    rest = vertices_in_blender(skins)[:, 1]
    isolation.go_to(frame)
    heights = (vertices_in_blender(skins)[:, 1] - rest.min()) / hip_height(armature)
    return heights[rest - rest.min() > 0.2 * hip_height(armature)].min()


def assert_behaves(armature, kind):
    clip = behave(armature, kind)
    assert_sound(armature)
    if kind in RESTING:
        assert abs(lowest_skin(armature, clip.action.frame_range[1])) < 0.04


def shared_out(animals):
    """Every animal with every behaviour, of which each behaviour usually runs on one animal."""
    pairs = [(animal, kind) for animal in animals for kind in behaviour_names()]
    return mostly_exhaustive(pairs, *zip(cycle(animals), behaviour_names()))


@pytest.mark.parametrize("pair", shared_out(BUILT), ids="-".join)
def test_one_file_serves_any_built_animal(pair):
    species, kind = pair
    assert_behaves(creature(species, mesh="body"), kind)


@pytest.mark.parametrize("pair", shared_out(WILD), ids="-".join)
def test_and_an_artists(data, tmp_path, pair):
    file, kind = pair
    assert_behaves(artists_rig(data, tmp_path, file), kind)


@pytest.mark.thorough
def test_a_dog_sits_and_lies_as_the_recorded_one(data):
    for name, recorded in validate_postures.recorded_pitches(data).items():
        change = validate_postures.CHANGES[name]
        seconds, pitch = validate_postures.baked(change)
        assert seconds == pytest.approx(change.seconds, rel=0.25), name
        assert pitch == pytest.approx(recorded, abs=10), name


@pytest.mark.parametrize("kind", mostly_thorough(["idle", "sit", "graze", "rear"], "idle"))
def test_a_loop_of_several_moves_closes_and_is_smooth(kind):
    dog = creature("dog")
    behave(dog, kind, part="loop")
    assert "loop_gap" in assert_sound(dog)
    _, pose = pose_of(dog)
    tails = pose.tails()
    assert np.abs(tails[0] - tails[-1]).max() < 1e-5 < 0.02 < np.abs(tails - tails[0]).max()


@pytest.mark.thorough
@pytest.mark.parametrize(("species", "leading_pair"), [("horse", 1), ("camel", 0)])
def test_a_species_rises_in_its_own_way(species, leading_pair):
    animal = creature(species)
    behave(animal, "lie", part="out")
    body, pose = pose_of(animal)
    heights = pose.heads[:, [body.legs[pair[0]].top for pair in body.pairs], 2]
    halfway = (heights > (heights[0] + heights[-1]) / 2 + np.ptp(heights, axis=0) / 4).argmax(0)
    assert halfway.argmin() == leading_pair


@pytest.mark.thorough
def test_it_lies_on_a_slope_for_as_long_as_is_asked():
    dog = creature("dog", mesh="body")
    marks = np.linspace(-3, 3, 7)
    clip = behave(dog, "lie", seconds=3, ground=scenery.terrain(marks, marks, lambda x, y: 0.1 * x - 0.2 * y))
    assert np.ptp(clip.action.frame_range) == 3 * 24
    assert_sound(dog)


def test_a_saved_pose_is_taken_up_again_and_suits_another_animal(tmp_path):
    dog = creature("dog")
    behave(dog, "sit", part="in")
    frame = int(dog.animation_data.action.frame_range[1])
    body, wanted = pose_of(dog, [frame])
    isolation.go_to(frame)
    assert bpy.ops.gaitwright.save_behaviour(filepath=str(tmp_path / "mine.toml")) == {"FINISHED"}
    compat.assign(dog, None)
    poses.release(dog)
    clip = behave(dog, str(tmp_path / "mine.toml"), part="in")
    _, pose = pose_of(dog, clip.action.frame_range[1:])
    bones = [*body.spine, *(bone for leg in body.legs for bone in leg.bones)]
    assert np.abs(pose.heads - wanted.heads)[:, bones].max() < 0.06 * body.size
    cat = creature("cat")
    behave(cat, str(tmp_path / "mine.toml"))
    assert_sound(cat)
    body, pose = pose_of(cat)
    assert pose.heads[-1, body.legs[0].top, 2] < 0.5 * body.size


@pytest.mark.parametrize(
    ("species", "settings", "reason"),
    [
        ("spider", {"kind": "sit"}, "four legs, and this has 8"),
        ("lizard", {"kind": "lie"}, "sprawl"),
        ("dog", {"kind": "sitt"}, "'sit'"),
        ("dog", {"kind": "fall_dead", "part": "out"}, "no part 'out'"),
    ],
)
def test_what_does_not_suit_is_refused_with_the_reason(species, settings, reason):
    animal = creature(species)
    before = snapshot()
    with pytest.raises(GaitwrightError, match=reason):
        gaitwright.bake_clip(animal, behaviour=settings)
    assert snapshot() == before


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (BOW.replace("= 1", "= 2"), "version"),
        ("version = 1", "at least one"),
        (BOW + "nek = 3", r"\[\[in\]\] 1.*'neck'"),
        (BOW + "when = { head = [0.6, 0.2] }", "later end"),
        (BOW + "lf = { place = 'hmoe' }", "'home'"),
        ("after = 'gone'\n" + BOW, "gone"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, text, reason):
    (tmp_path / "bow.toml").write_text(text, encoding="utf-8")
    with pytest.raises(GaitwrightError, match=reason):
        behave(creature("dog"), str(tmp_path / "bow.toml"))
