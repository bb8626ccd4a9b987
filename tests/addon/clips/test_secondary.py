"""Swing and breath, on what Blender evaluates. A swing is what a bake adds to the same bake with the layer off."""

import bpy
import numpy as np
import pytest
import scenery
from support import ROOT, assert_sound, bake_job, creature, hip_height, pose_of, world_points

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.rigs.detection import rig_of
from gaitwright.addon.scene import compat, records
from gaitwright.core.algebra.signals import runs

OFF = {"secondary": 0, "breathing": 0}
START_AND_STOP = [1, 0, 10, 0, 34, 2.5, 70, 2.5, 86, 0, 170, 0]  # frame, m/s


def swing_of(armature, bone, frames=None, **clip):
    """(frames, 3) in body space, in hip heights."""
    tips = []
    for strength in (0, 1):
        gaitwright.bake_clip(armature, **clip, secondary=strength, breathing=0)
        body, pose = pose_of(armature, frames)
        tips.append(pose.tails()[:, body.skeleton.index(bone)])
    return (tips[1] - tips[0]) / body.hip_height


def brought(data, file, size):
    armature = files.open_armature(data / "wild-rigs" / file)
    gaitwright.set_character(armature, real_size=size)
    return armature


def assert_lags_overshoots_and_settles(behind):
    """`behind` is for each frame of START_AND_STOP, from 1."""
    flung = -behind[72:90].min()
    assert np.abs(behind[:3]).max() < 0.03 * flung
    assert behind[15:30].mean() > 0.15 * flung > 1e-4  # left behind as it sets off
    assert behind[84:125].max() > 0.03 * flung  # thrown forward as it stops, and then back past its place
    assert np.abs(behind[145:]).max() < 0.03 * flung


@pytest.mark.parametrize(("species", "bone"), [("elephant", "proboscis_5"), ("dog", "ear_1.L"), ("horse", "tail_6")])
def test_a_chain_lags_overshoots_and_settles(species, bone):
    armature = creature(species)
    # With its head up, a trunk is not also lifted off the ground.
    swing = swing_of(armature, bone, np.arange(1, 170), speed_keys=START_AND_STOP, tail_swing=0, head_offset=0.1)
    assert_lags_overshoots_and_settles(swing[:, 1])


def test_so_do_an_artists_ears(data):
    puppy = brought(data, "sf_puppy.gltf", 0.5)
    swing = swing_of(puppy, "Wolf_l_Ear_01_03SHJnt_13", np.arange(1, 170), speed_keys=START_AND_STOP)
    assert_lags_overshoots_and_settles(swing[:, 1])


@pytest.mark.parametrize("more", [{}, {"turn": 60}, {"in_place": True}, {"secondary": 2, "breathing": 3}], ids=str)
def test_a_loop_closes_in_place_and_in_speed(more):
    dog = creature("dog")
    gaitwright.bake_gait(dog, "gallop", **more)
    body, pose = pose_of(dog)
    bones = list(body.skeleton.indices(["tail_6", "ear_1.L", "spine_3"]))
    tips = (pose.tails()[:, bones] - pose.heads[:, :1]) @ pose.rotations[:, body.root]
    assert np.abs(tips[-1] - tips[0]).max() < 1e-5
    bends = np.abs(np.diff(np.concatenate([tips, tips[1:2]]), 2, axis=0)).max(-1)
    assert (bends[-1] < 1.2 * bends[:-1].max(0)).all()  # no sharper across the seam than between other keys
    assert_sound(dog)


def test_a_start_and_a_stop_meet_their_loop_and_the_stand():
    def ends(**more):
        gaitwright.bake_gait(wolf, "trot", speed=2.5, cycle_frames=12, in_place=True, **more)
        return pose_of(wolf)[1].tails()[[0, -1]] / hip_height(wolf)

    wolf = creature()
    loop = ends()
    stop = ends(to_standing=True)
    assert np.abs(stop[0] - loop[0]).max() < np.abs(ends(to_standing=True, **OFF)[0] - ends(**OFF)[0]).max() + 0.005
    assert stop[1] == pytest.approx(ends(to_standing=True, **OFF)[1], abs=1e-4)
    assert ends(from_standing=True)[0] == pytest.approx(ends(from_standing=True, **OFF)[0], abs=1e-4)


@pytest.mark.parametrize("secondary", [0, 2])
def test_a_tail_that_would_drag_is_kept_over_hills(secondary):
    cat = creature("cat", tail_length=2)
    h = hip_height(cat)
    heights = scenery.hills(h)
    ground = scenery.terrain(h * np.linspace(-6, 6, 41), h * np.linspace(-20, 8, 141), heights)
    path = scenery.curve([(0, 0), (0, -12 * h)])
    clip = gaitwright.bake_gait(cat, "walk", path=path, ground=ground, tail_lift=-50, secondary=secondary)
    tips = world_points(cat, np.arange(*clip.action.frame_range), [f"tail_{n}" for n in range(1, 7)], "tail")
    assert 0 < (tips[..., 2] - heights(tips[..., 0], tips[..., 1])).min() < 0.15 * h


def test_hanging_ears_swing_out_further_than_into_the_head():
    dog = creature("dog")
    outward = [swing_of(dog, "ear_1.L", gait="gallop", turn=turn, in_place=True)[:, 0] for turn in (70, -70)]
    assert -0.035 < min(each.min() for each in outward) < -0.005
    assert max(each.max() for each in outward) > -1.2 * min(each.min() for each in outward)


def test_a_jump_gets_it_too_across_a_turn_and_its_hops(tmp_path):
    feeler = (
        "name = 'feeler'\nat = 'snout'\npoints = [0, 0, 0, 0.1, 0, -0.5, 0.6, 0.1, 0, -1.2, 0.9, 0.1]\nloose = true"
    )
    frog = (ROOT / "core/anatomy/species/frog.toml").read_text(encoding="utf-8")
    (tmp_path / "odd.toml").write_text(f"{frog}\n[[feature]]\n{feeler}\n", encoding="utf-8")
    odd = creature(str(tmp_path / "odd.toml"))
    swing = swing_of(odd, "feeler_2", jump={"yaw": 60, "hops": 2})
    assert np.abs(swing).max() > 0.1
    assert np.abs(swing[[0, -1]]).max() < 1e-3
    landing = gaitwright.rebake(odd).summary["landing_frame"]
    after = swing_of(odd, "feeler_2", landing + np.linspace(0, 3, 40), jump={"yaw": 60, "hops": 2})[:, 2]
    assert after.min() < -0.1 and after[after.argmin() :].max() > 0.05  # it dips at the landing, and springs back
    assert_sound(odd)


def test_antennae_move_in_a_walk():
    ant = creature("ant")
    gaitwright.bake_gait(ant, in_place=True)
    body, pose = pose_of(ant)
    assert np.ptp(pose.tails()[:, body.skeleton.index("antenna_2.R")], axis=0).max() > 0.1 * body.hip_height


def breath_of(armature, **clip):
    """How far the back is raised at each key, in hip heights. No foot may move, and no bone stretch."""
    poses = []
    for strength in (0, 1):
        baked = gaitwright.bake_clip(armature, **clip, secondary=0, breathing=strength)
        body, pose = pose_of(armature)
        poses.append(pose)
    assert np.abs(poses[1].contact_points(body) - poses[0].contact_points(body)).max() < 1e-4 * body.hip_height
    assert_sound(armature)
    rises = (poses[1].tails() - poses[0].tails())[:, list(body.trunk), 2] / body.hip_height
    assert np.abs(rises).max() < 0.02
    return rises[:, rises.max(0).argmax()], baked


@pytest.mark.parametrize("species", ["wolf", "elephant", "lizard", "ostrich"])
def test_it_breathes_as_it_stands(species):
    rise, _ = breath_of(creature(species), speed=0)
    assert 0.005 < rise.max() < 0.02
    assert np.abs(rise[[0, -1]]).max() < 1e-5


@pytest.mark.parametrize("file", ["rag_horse.fbx", "wash_horse.fbx"])
def test_so_does_an_artists_rig(data, file):
    assert 0.003 < breath_of(brought(data, file, 1.0), speed=0)[0].max() < 0.02


def test_the_small_and_the_busy_breathe_faster():
    def breaths(species, **clip):
        rise, _ = breath_of(creature(species), **clip)
        return len(runs(rise > 0.2 * rise.max()))

    horse = breaths("horse", speed=0, cycle_frames=288)
    assert horse in (2, 3)  # in 12 s
    assert breaths("cat", speed=0, cycle_frames=288) >= 2 * horse
    assert breaths("horse", gait="walk", frames=288) >= 2 * horse


def test_a_gallop_takes_one_breath_in_each_stride():
    rise, clip = breath_of(creature("horse"), gait="gallop", frames=72)
    starts = runs(rise > 0.5 * rise.max())[1:, 0] * 72 / (len(rise) - 1)
    assert len(starts) > 3
    assert np.diff(starts) == pytest.approx(clip.summary["period"] * 24, abs=0.6)


def test_the_settings_reach_the_sidebar_a_rebake_and_a_job(tmp_path):
    def ear_moves():
        curves = compat.all_curves(dog.animation_data.action)
        return max(np.ptp([key.co[1] for key in c.keyframe_points]) for c in curves if "ear_1.L" in c.data_path) > 1e-4

    dog = creature("dog")
    dog.gaitwright.gait.secondary = 0
    bpy.ops.gaitwright.bake_gait()
    gaitwright.rebake(dog)
    assert not ear_moves()
    gaitwright.rebake(dog, secondary=1)
    assert ear_moves()
    with pytest.raises(gaitwright.GaitwrightError, match="'breathing' must be from 0 to 3"):
        gaitwright.bake_gait(dog, breathing=-1)
    job = "[[creature]]\nspecies = 'frog'\nmesh = 'none'\n[[creature.clip]]\njump = { secondary = 0.5 }\n"
    assert bake_job(tmp_path, job)["creatures"][0]["clips"][0]["settings"]["secondary"] == 0.5


def test_a_bone_that_the_animator_constrains_is_left_alone():
    dog = creature("dog")
    dog.pose.bones["ear_1.L"].constraints.new("COPY_ROTATION")
    clip = gaitwright.bake_gait(dog, "trot")
    assert {c.data_path.split('"')[1] for c in compat.all_curves(clip.action) if "ear" in c.data_path} == {"ear_1.R"}
    assert not clip.warnings


def test_the_animator_says_which_bones_are_loose_and_an_older_mapping_gains_them(data):
    cat = brought(data, "sf_tooncat.glb", 0.3)
    assert gaitwright.detect_body(cat)["loose"] == ["ear.L_019", "ear.R_020"]
    records.store(cat, "body", {key: value for key, value in records.load(cat, "body").items() if key != "loose"})
    assert len(rig_of(cat).body.loose) == 2
    assert gaitwright.detect_body(cat, {"loose": ["mouth_021"]})["loose"] == ["mouth_021"]
    assert np.abs(swing_of(cat, "mouth_021", gait="gallop")).max() > 0.005
    assert not swing_of(cat, "ear.L_019", gait="gallop").round(5).any()
    with pytest.raises(gaitwright.GaitwrightError, match="'head_018' has another role"):
        gaitwright.detect_body(cat, {"loose": ["head_018"]})


# With how many loose bones they have by their names, and by shape alone. The rest have jaws, eyes, horns or pincers.
EARS = {"quaternius_Deer.glb": (8, 8), "sf_puppy.gltf": (6, 6), "unirig_giraffe.fbx": (2, 2), "sf_wolf.glb": (2, 0)}
EARS |= dict.fromkeys(["m2m_dragon.glb", "m2m_kaiju.glb", "ixi_crab.fbx", "sf_chicken.glb", "tuma_cat.glb"], (0, 0))


@pytest.mark.thorough
@pytest.mark.parametrize("file", EARS)
def test_only_ears_are_found_with_names_or_without(data, file):
    armature = files.open_armature(data / "wild-rigs" / file)
    named = [armature.data.bones[name] for name in gaitwright.detect_body(armature)["loose"]]
    for number, bone in enumerate(armature.data.bones):
        bone.name = f"j{number}"
    nameless = gaitwright.detect_body(armature)["loose"]
    assert (len(named), len(nameless)) == EARS[file]
    assert set(nameless) <= {bone.name for bone in named}


@pytest.mark.parametrize(("species", "count"), [("elephant", 5), ("ant", 4)])
def test_a_nameless_trunk_and_antennae_are_found_by_shape(species, count):
    armature = creature(species, mesh="body")
    wanted = [bone for bone in armature.data.bones if bone.name.startswith(("proboscis", "antenna"))]
    for number, bone in enumerate(wanted):
        bone.name = f"j{number}"
    assert len({bone.name for bone in wanted} & set(gaitwright.detect_body(armature)["loose"])) == count
