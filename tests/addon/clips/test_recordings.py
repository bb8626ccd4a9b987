"""Analysis reads a recording alike however it was saved."""

import re

import bpy
import captures
import numpy as np
import pytest

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.core.analysis.naming import apart

DAMAGE = [
    ("straightened", "reoriented"),
    ("scrambled", "nameless"),
    ("zeroed", "halved_rate"),
    ("extra_toes", "straightened"),
    ("in_place", "jittered"),
    ("extra_toes", "in_place", "scrambled", "reoriented"),
]


def damaged(clip, kinds, seed):
    random = np.random.default_rng(seed)
    for kind in kinds:
        clip = getattr(captures, kind)(clip, random)
    return clip


def analysed(clip, folder):
    return gaitwright.analyze_gait(clip.opened(folder))


def speed_of(table):
    return np.mean([stride["speed"] for stride in table["strides"]])


def gaits_of(table):
    return [stride["gait"] for stride in table["strides"]]


@pytest.mark.thorough
def test_the_labrador_walks_trots_and_gallops_in_centimetres(data):
    table = gaitwright.analyze_gait(files.open_armature(data / "labrador/walkrun_006.bvh"))
    assert table["unit"] == 0.01 and table["hip_height"] == pytest.approx(0.58, abs=0.04)
    assert gaits_of(table)[:2] == ["walk", "walk"] and "trot" in gaits_of(table)
    gallop = [stride for stride in table["strides"] if 710 < stride["start"] < 800]
    assert [stride["gait"].endswith("gallop") for stride in gallop] == [True, True]
    assert [gallop[0]["start"], gallop[1]["end"]] == pytest.approx([714, 808], abs=3)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("file", "frames"),
    [
        ("dog/D1_007_KAN01_001.bvh", (130, 300)),
        ("labrador/walkrun_006.bvh", (320, 510, 2)),
        ("cmu/02_01.bvh", (1, None, 2)),
    ],
)
def test_a_damaged_recording_is_read_as_the_sound_one_is(data, tmp_path, file, frames):
    clip = captures.read(data / file, *frames)
    sound = analysed(clip, tmp_path)
    for seed, kinds in enumerate(DAMAGE):
        table = analysed(damaged(clip, kinds, seed), tmp_path)
        assert (table["unit"], gaits_of(table)) == (sound["unit"], gaits_of(sound)), kinds
        assert table["in_place"] == ("in_place" in kinds), kinds
        assert speed_of(table) == pytest.approx(speed_of(sound), rel=0.1 if table["in_place"] else 0.02), kinds
        assert table["hip_height"] == pytest.approx(sound["hip_height"], rel=0.1), kinds


@pytest.mark.thorough
@pytest.mark.parametrize("unit", [1.0, 0.001])
def test_a_recording_in_another_unit_has_the_same_speed(data, tmp_path, unit):
    clip = captures.read(data / "labrador/walkrun_006.bvh", 320, 510, 2)
    table = analysed(captures.resized(clip, 0.01 / unit), tmp_path)
    assert table["unit"] == unit and speed_of(table) == pytest.approx(1.46, rel=0.03)


@pytest.mark.parametrize(
    "kinds", [("straightened",), *(pytest.param(each, marks=pytest.mark.thorough) for each in DAMAGE)]
)
def test_a_monkey_walks_in_diagonal_sequence(tmp_path, kinds):
    clip, baked = captures.monkey(tmp_path, lag=0.62)
    table = analysed(damaged(clip, kinds, 1), tmp_path)
    assert table["unit"] == 0.01 and set(gaits_of(table)) == {"walk"}
    for stride in table["strides"]:
        assert stride["speed"] == pytest.approx(baked["speed"], rel=0.05)
        assert stride["duty_factors"] == pytest.approx(baked["duty_factors"], abs=0.1)
        # Were it turned round, the forefeet would lag by 0.38.
        assert apart(np.array([stride["phases"][foot] - phase for foot, phase in baked["phases"].items()])).max() < 0.05


@pytest.mark.thorough
def test_travel_is_put_back_where_the_speed_changes(data, tmp_path):
    clip = captures.read(data / "labrador/walkrun_006.bvh", 200, 660, 2)
    sound = analysed(clip, tmp_path)
    table = analysed(captures.in_place(clip, None), tmp_path)
    speeds = [[stride["speed"] for stride in each["strides"]] for each in (table, sound)]
    assert table["in_place"] and speeds[0] == pytest.approx(speeds[1], rel=0.1)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("file", "unit"),
    [
        ("cmu/02_04.bvh", 0.0564),
        ("bvh-variety/rokoko_jesse_dance.bvh", 0.01),
        ("dog-behaviour/D1_013_KAN01_001.bvh", 0.01),
    ],
)
def test_a_recording_that_goes_nowhere_has_a_unit_and_no_treadmill(data, file, unit):
    table = gaitwright.analyze_gait(files.open_armature(data / file))
    assert (table["unit"], table["in_place"], table["strides"]) == (unit, False, [])


# The speeds are the medians of each foot's lowest vertex, while that is on the floor and going back.
@pytest.mark.thorough
@pytest.mark.parametrize(
    ("file", "speed"), [("mesh2motion_fox.glb", 1.15), ("quaternius_Deer.glb", 2.45), ("sf_horse.gltf", 0.73)]
)
def test_an_artists_walk_in_place_has_the_speed_of_its_skin(data, file, speed):
    armature = files.open_armature(data / "wild-rigs" / file)
    walk = next(action for action in bpy.data.actions if re.search("walk", action.name, re.IGNORECASE))
    table = gaitwright.analyze_gait(armature, walk)
    assert table["unit"] == 1 and gaits_of(table) == ["walk"]
    assert speed_of(table) == pytest.approx(speed, rel=0.1)
