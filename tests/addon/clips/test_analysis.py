import json
import re
from xml.etree import ElementTree

import bpy
import numpy as np
import pytest
import validate_learning
from support import assert_sound, bake_job, creature, keys_of

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.scene import units
from gaitwright.core.analysis.naming import apart
from gaitwright.core.habits.catalogue import gaits_for

OWN = [("horse", gait) for gait in gaits_for(4)] + [("ostrich", "walk"), ("ostrich", "run"), ("ant", "tripod")]
OWN += [("spider", "alternating_tetrapod"), ("centipede", "wave")]


@pytest.mark.thorough
@pytest.mark.parametrize("in_place", [False, True])
@pytest.mark.parametrize(("species", "gait"), OWN)
def test_our_own_bakes_analyse_back_to_their_settings(species, gait, in_place):
    armature = creature(species)
    baked = gaitwright.bake_gait(armature, gait, cycles=1 if in_place else 3, in_place=in_place).summary
    strides = gaitwright.analyze_gait(armature)["strides"]
    assert len(strides) == (1 if in_place else 3)
    for stride in strides:
        assert stride["gait"] == gait and stride["speed"] == pytest.approx(baked["speed"], rel=0.02)
        assert stride["duty_factors"] == pytest.approx(baked["duty_factors"], abs=0.03)
        assert apart(np.array([stride["phases"][foot] - phase for foot, phase in baked["phases"].items()])).max() < 0.03


@pytest.mark.thorough
def test_steady_dog_strides_get_the_right_name(data):
    right = []
    for clip, first, last, name in [
        ("007_KAN01_001", 130, 357, "pace"),
        ("031_KAN01_001", 517, 657, "trot"),
        ("010_KAN01_002", 13, 144, "gallop"),
    ]:
        table = gaitwright.analyze_gait(files.open_armature(data / f"dog/D1_{clip}.bvh"))
        inside = [row for row in table["strides"] if first < (row["start"] + row["end"]) / 2 - 1 < last]
        assert sum(row["end"] - row["start"] for row in inside) > 0.9 * (last - first)
        right += [row["gait"].endswith(name) for row in inside]
    print(sum(right), len(right))
    assert np.mean(right) >= 0.9


@pytest.mark.parametrize(
    ("file", "gaits"),
    [
        ("rigs/khronos_Fox.glb", {"Walk": "walk", "Run": "gallop"}),
        (
            "rigs/mesh2motion_horse.glb",
            {"Walk": "walk", "Trot": "pace", "Run": "gallop"},
        ),  # its trot is keyed as a pace
        ("rigs/quaternius_Horse_2018.fbx", {"Walk": "walk", "Run": "gallop"}),
        ("bvh-variety/makehuman_walk1.bvh", {"walk1": "walk"}),
    ],
)
def test_artists_cycles_are_named(data, file, gaits):
    armature = files.open_armature(data / file)
    for name, gait in gaits.items():
        action = next(action for action in bpy.data.actions if name in re.split(r"[|_]", action.name))
        (stride,) = gaitwright.analyze_gait(armature, action)["strides"]
        assert stride["gait"].endswith(gait), name


@pytest.mark.thorough
def test_the_dogs_centimetres_are_inferred_from_every_clip(data):
    for path in (data / "dog").glob("*.bvh"):
        assert "0.01 m" in gaitwright.analyze_gait(files.open_armature(path))["assumed"][0], path.name


@pytest.mark.parametrize(("clip", "frames"), [("dog/D1_031_KAN01_001.bvh", "700:1300"), ("cmu/02_04.bvh", "1:480")])
def test_sitting_standing_and_jumping_are_not_strides(data, clip, frames, capsys):
    assert gaitwright.main(["analyze", data / clip, "--frames", frames]) == 0
    assert "No strides" in capsys.readouterr().out


@pytest.mark.parametrize(("clip", "gait"), [("02_01", "walk"), ("09_01", "run")])
def test_the_command_tells_a_walk_from_a_run(data, tmp_path, clip, gait):
    copy = tmp_path / "<b>&.bvh"
    copy.write_bytes((data / f"cmu/{clip}.bvh").read_bytes())
    assert gaitwright.main(["analyze", copy, "--json", tmp_path / "a.json", "--svg", tmp_path / "a.svg"]) == 0
    assert {row["gait"] for row in json.loads((tmp_path / "a.json").read_text())["strides"]} == {gait}
    assert any("<b>&" in (node.text or "") for node in ElementTree.parse(tmp_path / "a.svg").iter())


@pytest.mark.thorough
def test_a_learnt_trot_matches_other_strides_and_suits_other_animals(data, tmp_path):
    errors = validate_learning.compare(data, tmp_path / "trot.toml")
    assert max(baked for baked, _ in errors.values()) <= 8, errors
    for species in ("horse", "cat"):
        armature = creature(species)
        for froude in (0.7, None, 2.2):
            gaitwright.bake_gait(armature, tmp_path / "trot.toml", froude=froude)
            assert_sound(armature, (species, froude))


def test_our_own_export_is_analysed_whatever_its_frame_rate(tmp_path):
    clips = "[[creature.clip]]\nname = 'idle'\nspeed = 0\n[[creature.clip]]\ngait = 'walk'\nspeed = 1.2"
    bake_job(tmp_path, f"fps = 30\n[[creature]]\nspecies = 'wolf'\nexport = 'glb'\n{clips}")
    assert gaitwright.main(["analyze", tmp_path / "out/wolf.glb", "--up", "+Z", "--json", tmp_path / "a.json"]) == 0
    (stride,) = json.loads((tmp_path / "a.json").read_text())["strides"]
    assert stride["gait"] == "walk" and stride["speed"] == pytest.approx(1.2, rel=0.02)


def test_plant_feet_leaves_our_own_bake_as_it_is():
    frog = creature("frog")
    jump = gaitwright.bake_jump(frog, slow_motion=4).action
    assert keys_of(gaitwright.plant_feet(frog).action) == keys_of(jump)
    assert_sound(frog)


@pytest.mark.thorough
def test_presets_of_one_gait_blend_by_froude_number(tmp_path):
    units.set_fps(120)  # a footfall is only known to the frame
    wolf = creature()
    for name, froude, lag in (("slow", 0.1, 0.3), ("brisk", 0.4, 0.18)):
        gaitwright.bake_gait(wolf, "walk", froude=froude, foreleg_lag=lag, cycles=3)
        gaitwright.learn_gait(wolf, tmp_path / f"{name}.toml")
    clip = gaitwright.bake_gait(wolf, tmp_path / "slow.toml", more_presets=[tmp_path / "brisk.toml"], froude=0.2)
    assert clip.summary["phases"]["LF"] == pytest.approx(0.24, abs=0.02)
    assert_sound(wolf)


@pytest.mark.parametrize(
    ("file", "action"),
    [("rigs/khronos_Fox.glb", "Walk"), ("rigs/mesh2motion_horse.glb", "Walk"), ("dog/D1_007_KAN01_001.bvh", "D1")],
)
def test_plant_feet_pins_a_copy(data, file, action):
    armature = files.open_armature(data / file)
    source = next(each for each in bpy.data.actions if each.name.startswith(action))
    keys, before = keys_of(source), gaitwright.check_clip(armature, source)
    clip, after = gaitwright.plant_feet(armature, action=source), gaitwright.check_clip(armature)
    print(before, after, clip.summary)
    assert before["slip"] > 1 and after["slip"] < 0.1 and keys_of(source) == keys
    assert after["overextension"] <= before["overextension"] + 1


@pytest.mark.parametrize(("hip_height", "speed", "frames"), [(0.3, 0.1, 80), (0.8, 0.3, 90)])
def test_a_slow_walk_in_gltf_stays_in_metres(tmp_path, hip_height, speed, frames):
    animal = f"[[creature]]\nspecies = 'dog'\nhip_height = {hip_height}\nmesh = 'none'\nexport = 'glb'"
    bake_job(tmp_path, f"{animal}\n[[creature.clip]]\ngait = 'walk'\nspeed = {speed}\ncycle_frames = {frames}")
    table = gaitwright.analyze_gait(files.open_armature(tmp_path / "out/dog.glb"))
    assert table["unit"] == 1
    assert table["strides"][0]["speed"] == pytest.approx(speed, rel=0.05)


def test_a_gltf_that_is_a_hundred_times_too_large_is_read_in_centimetres(data):
    fox = files.open_armature(data / "rigs/khronos_Fox.glb")
    for name in ("Walk", "Run"):
        action = next(each for each in bpy.data.actions if each.name.startswith(name))
        assert gaitwright.analyze_gait(fox, action)["unit"] == 0.01
