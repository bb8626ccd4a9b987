import csv
from itertools import product

import bpy
import numpy as np
import pytest
import scenery
from support import FROGS, assert_sound, creature, empty, hip_height, mostly_thorough, pose_of, snapshot, world_points

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.scene import isolation, poses, units
from gaitwright.core.algebra.vectors import norm
from gaitwright.core.motion.mass import centre_of_mass


def landing_place(frog):
    return world_points(frog, [frog.animation_data.action.frame_range[1]], ["root"])[0, 0]


def assert_leaves_as_asked(frog, clip, pitch, yaw):
    step = clip.summary["push_off"] * 24 * clip.summary["slow_motion"] / 80
    centres = centre_of_mass(*pose_of(frog, clip.summary["take_off_frame"] + step * np.arange(-1, 2)))
    before, after = np.diff(centres, axis=0)
    travel = np.degrees([np.arctan2(after[2], norm(after[:2])), np.arctan2(after[0], -after[1])])
    assert travel == pytest.approx([pitch, yaw], abs=2)
    assert norm(after - before) < 0.06 * norm(after)


@pytest.mark.parametrize("species", mostly_thorough(FROGS, "frog"))
def test_jumps_are_sound_over_the_whole_range(species):
    frog = creature(species)
    corners = [(pitch, yaw, start) for pitch, (yaw, start) in product((8, 70), ((-18, 0), (0, 70), (18, 70)))]
    for pitch, yaw, start in [(33, 0, None), (8, -18, 35), (39, 0, 35), (70, 18, 35), *corners]:
        clip = gaitwright.bake_jump(frog, pitch=pitch, yaw=yaw, start_pitch=start, slow_motion=1 + 9 * (start == 35))
        assert_sound(frog, (pitch, yaw, start))
        if start == 35:
            assert_leaves_as_asked(frog, clip, pitch, yaw)
        body, pose = pose_of(frog)
        lefts, rights = (pose.heads[:, list(leg.bones)] - pose.heads[:, [body.trunk[0]]] for leg in body.legs[:2])
        across = pose.rotations[:, body.trunk[0], :, 0][:, None]
        assert (lefts * across).sum(-1).min() > 0 > (rights * across).sum(-1).max(), (pitch, yaw, start)


@pytest.mark.thorough
def test_the_outer_toes_stay_out_of_the_ground():
    frog = gaitwright.add_creature("bullfrog")
    for settings in ({"pitch": 70, "start_pitch": 70}, {"pitch": 70, "yaw": 18}, {"pitch": 10}):
        gaitwright.bake_jump(frog, **settings)
        assert_sound(frog, settings)


@pytest.mark.thorough
@pytest.mark.parametrize(("pitch", "yaw"), [(20, 0), (45, 10), (65, -10)])
def test_the_published_method_is_sound(pitch, yaw):
    frog = gaitwright.add_creature("bullfrog") if pitch > 60 else creature("frog")
    gaitwright.bake_jump(frog, method="published", pitch=pitch, yaw=yaw)
    assert_sound(frog)


@pytest.mark.thorough
@pytest.mark.parametrize(("pitch", "yaw"), [(20, 0), (50, -12)])
def test_the_published_method_leaves_as_asked_if_it_may_choose_its_start(pitch, yaw):
    frog = gaitwright.add_creature("frog")
    clip = gaitwright.bake_jump(frog, method="published", pitch=pitch, yaw=yaw, slow_motion=30)
    assert_leaves_as_asked(frog, clip, pitch, yaw)
    assert_sound(frog)
    assert not clip.warnings


@pytest.mark.parametrize(
    ("settings", "way"),
    [
        ({"pitch": 60, "start_pitch": 30}, ""),
        pytest.param({"pitch": 60, "start_pitch": 15}, "backwards, ", marks=pytest.mark.thorough),
        pytest.param({"start_pitch": 25}, "", marks=pytest.mark.thorough),
    ],
)
def test_a_pitch_that_is_not_met_is_warned_of(settings, way):
    clip = gaitwright.bake_jump(creature("frog"), method="published", **settings)
    message = f"leaves {way}at a pitch of {clip.summary['pitch']:.0f}°, not {settings.get('pitch', 33)}°"
    assert any(message in warning for warning in clip.warnings), clip.warnings


@pytest.mark.thorough
def test_hops_along_a_path_warn_of_a_pitch_that_they_cannot_keep():
    clip = gaitwright.bake_jump(creature("frog"), pitch=8, **scenery.course("circle", 0.05))
    assert any("not 8°" in warning for warning in clip.warnings)


@pytest.mark.thorough
def test_the_published_method_moves_legs_that_do_not_match(data):
    frog = files.open_armature(data / "rigs" / "quaternius_Frog.glb")
    assert gaitwright.bake_jump(frog, method="published").summary["pitch"] == pytest.approx(33, abs=1)
    assert set(gaitwright.check_clip(frog)["faults"]) <= {"skin_below_ground"}


@pytest.mark.parametrize("fps", mostly_thorough([12, 24, 29.97, 120], 24))
@pytest.mark.parametrize("place", [(0, -0.15, 0), (0.03, -0.12, 0.04), (-0.15, 0.05, -0.06)])
def test_it_lands_on_its_target_at_any_frame_rate(fps, place):
    units.set_fps(fps)
    frog = creature("frog")
    gaitwright.bake_jump(frog, target=empty("Lily", place))
    assert norm(landing_place(frog) - place) < 0.01 * norm(np.array(place))
    assert_sound(frog)


@pytest.mark.thorough
def test_it_jumps_by_distance_by_height_and_to_the_cursor():
    frog = creature("frog")
    gaitwright.bake_jump(frog, distance=0.14, hops=3)
    assert landing_place(frog) == pytest.approx([0, -0.42, 0], abs=1e-4)
    assert_sound(frog)
    gaitwright.bake_jump(frog, height=0.07, slow_motion=8)
    heights = centre_of_mass(*pose_of(frog))[:, 2]
    assert heights.max() - heights[0] == pytest.approx(0.07, rel=0.01)
    bpy.context.scene.cursor.location = 0.02, -0.16, 0
    gaitwright.bake_jump(frog, to_cursor=True)
    assert landing_place(frog) == pytest.approx([0.02, -0.16, 0], abs=1e-4)


def test_an_impossible_jump_is_refused():
    armature = creature("frog")
    before = snapshot()
    with pytest.raises(gaitwright.GaitwrightError, match=r"\d to \d"):
        gaitwright.bake_jump(armature, distance=30)
    assert snapshot() == before


@pytest.mark.thorough
def test_timing_scales_by_dynamic_similarity():
    small, large = (gaitwright.bake_jump(creature("frog", snout_vent=size)).summary for size in (0.06, 0.24))
    assert large["push_off"] == pytest.approx(2 * small["push_off"], rel=0.01)
    assert large["distance"] == pytest.approx(4 * small["distance"], rel=0.01)


@pytest.mark.thorough
def test_steeper_jumps_adduct_the_thigh_more_and_retract_thigh_and_tarsus_less(tmp_path):
    frog, swept = creature("frog"), []
    for pitch in (15, 35, 60):
        clip = gaitwright.bake_jump(frog, pitch=pitch, method="published")
        columns = gaitwright.jump_angles(frog, csv=tmp_path / "angles.csv")
        names = ("left_thigh_adduction", "left_thigh_retraction", "left_tarsus_retraction")
        swept.append(
            [
                np.interp(clip.summary["take_off_frame"], columns["frame"], columns[name]) - columns[name][0]
                for name in names
            ]
        )
    assert (np.diff(swept, axis=0) * [1, -1, -1] > 0).all(), swept
    assert len(list(csv.DictReader((tmp_path / "angles.csv").read_text().splitlines()))) == len(columns["frame"])


def test_the_animator_can_supply_the_start_and_take_off_poses():
    frog = creature("frog")
    isolation.go_to(gaitwright.bake_jump(frog, pitch=45).summary["take_off_frame"])
    turns = {bone.name: bone.rotation_quaternion.copy() for bone in frog.pose.bones}
    frog.animation_data.action = None
    for bone in frog.pose.bones:
        bone.rotation_quaternion = turns[bone.name]
        bone.keyframe_insert("rotation_quaternion", frame=1)
    clip = gaitwright.bake_jump(frog, take_off_pose=frog.animation_data.action)
    assert 25 < clip.summary["pitch"] < 65
    assert_sound(frog)

    frog.animation_data.action = None
    poses.clear(frog)
    frog.pose.bones["head"].rotation_quaternion = 0.99, 0.14, 0, 0
    frog.pose.bones["root"].location.x = 0.03
    start = world_points(frog, [1], end="tail")
    gaitwright.bake_jump(frog, from_pose=True)
    assert np.abs(world_points(frog, [1], end="tail") - start).max() < 0.01 * hip_height(frog)
