import bpy
import numpy as np
import pytest
from mathutils import Vector
from support import assert_sound, creature, hip_height, keys_of, world_points

import gaitwright
from gaitwright.addon.scene import compat, units


def test_a_clip_moves_onto_controls_and_back_unchanged():
    wolf, frames = creature(), range(1, 22)
    names = wolf.pose.bones.keys()
    action = gaitwright.bake_gait(wolf, "walk").action
    before = world_points(wolf, frames, names, "tail")
    for step in (gaitwright.add_controls, gaitwright.remove_controls):
        step(wolf)
        assert np.abs(world_points(wolf, frames, names, "tail") - before).max() < 1e-3 * hip_height(wolf)
    assert wolf.pose.bones.keys() == names and not any("_ik" in path for path, _ in keys_of(action))


def test_moving_a_foot_control_moves_that_foot_alone():
    wolf = creature()
    gaitwright.add_controls(wolf)
    gaitwright.bake_gait(wolf, "trot")
    assert_sound(wolf)
    before, control = world_points(wolf, [3], ["toe.L", "toe.R"], "tail"), wolf.pose.bones["toe_ik.L"]
    control.location += control.bone.matrix_local.to_3x3().inverted() @ Vector((0, 0, 0.08))
    control.keyframe_insert("location", frame=3)
    shifts = world_points(wolf, [3], ["toe.L", "toe.R"], "tail") - before
    assert shifts.ravel() == pytest.approx([0, 0, 0.08, 0, 0, 0], abs=1e-3)


def test_reducing_halves_the_keys_and_marks_the_contacts():
    units.set_fps(60)
    wolf = creature()
    action = gaitwright.bake_gait(wolf, "walk").action
    counts, quality = gaitwright.reduce_keys(wolf), gaitwright.check_clip(wolf)
    print(counts, quality["slip"])
    assert counts["keys_after"] == sum(map(len, keys_of(action).values())) <= counts["keys_before"] / 2
    assert quality["slip"] < 0.1
    assert any(point.type == "EXTREME" for curve in compat.all_curves(action) for point in curve.keyframe_points)


@pytest.mark.parametrize("state", ["tracks", "tweak mode", "solo"])
def test_a_bake_plays_whatever_the_nla_was_doing(state):
    wolf = creature()
    gaitwright.bake_gait(wolf, "bound", name="old")
    track = gaitwright.push_to_nla(wolf)
    if state == "tweak mode":
        wolf.animation_data.nla_tracks.active = track
        wolf.animation_data.use_tweak_mode = True
    track.is_solo = state == "solo"
    clip = gaitwright.bake_gait(wolf, "walk", speed=1)
    assert world_points(wolf, [13], ["root"])[0, 0, 1] == pytest.approx(-0.5, abs=1e-4)
    assert track.strips[0].action.name == "old" != clip.action.name
    assert_sound(wolf)


def test_an_action_with_several_slots_is_read_through_the_right_one():
    wolf = creature()
    action = gaitwright.bake_gait(wolf, "trot").action
    if not hasattr(action, "slots"):
        pytest.skip("This Blender has no slots")
    action.slots.new("OBJECT", "Another")
    action.slots.new("CAMERA", "Camera")
    wolf.animation_data.action = None
    assert gaitwright.analyze_gait(wolf, action)["strides"][0]["gait"] == "trot"


@pytest.mark.parametrize("start", [0, 1, 5])
def test_a_loop_neither_pauses_nor_stutters(start):
    wolf = creature()
    clip = gaitwright.bake_gait(wolf, "trot", in_place=True, start_frame=start, fit_timeline=True)
    stage, length = bpy.context.scene, round(clip.summary["period"] * 24)
    assert (stage.frame_start, stage.frame_end) == (start, start + length - 1)
    before, at, after, again = world_points(wolf, [start + length - 0.01, start + length, start + 0.01, start])
    assert np.abs(at - again).max() < 1e-6
    assert np.abs((at - before) - (after - again)).max() < 0.1 * np.abs(after - again).max()


def test_units_and_fps_base_are_honoured():
    stage = bpy.context.scene
    stage.unit_settings.scale_length, stage.render.fps, stage.render.fps_base = 0.01, 30, 1.001
    wolf = creature(hip_height=0.6)
    gaitwright.bake_gait(wolf, "walk", speed=1, cycles=3)
    assert wolf.data.bones["femur.L"].head_local.z == pytest.approx(60)
    assert world_points(wolf, [31], ["root"])[0, 0, 1] == pytest.approx(-100.1, abs=0.01)
    assert_sound(wolf)
