import bpy
import numpy as np
import pytest
import scenery
from support import assert_sound, creature, empty, hip_height, key, mostly_thorough, pose_of, snapshot, world_points

import gaitwright
from gaitwright.addon.clips import baking
from gaitwright.addon.exchange import files
from gaitwright.core.requests.clip import request_for


@pytest.mark.parametrize("course", mostly_thorough(scenery.COURSES, "circle", "stairs"))
@pytest.mark.parametrize("animal", mostly_thorough(["wolf", "horse", "elephant", "fox"], "wolf"))
def test_walks_are_sound_on_every_course(animal, course, request):
    armature = (
        files.open_armature(request.getfixturevalue("data") / "rigs/khronos_Fox.glb")
        if animal == "fox"
        else creature(animal)
    )
    gaitwright.bake_gait(armature, "walk", **scenery.course(course, hip_height(armature)))
    if (animal, course) == ("fox", "slope"):
        # Its nearly straight forelegs leave the slope a little too sharply, and dip its chest on the way down.
        quality = gaitwright.check_clip(armature)
        assert set(quality["faults"]) <= {"pop", "back_tilt"} and quality["pop"] < 2.6 and quality["back_tilt"] < 5.6
    elif (animal, course) == ("fox", "stairs"):
        # Its coarse skin stretches just past the limit.
        quality = gaitwright.check_clip(armature)
        assert set(quality["faults"]) <= {"edge_stretch"} and quality["edge_stretch"] < 4.6
    else:
        assert_sound(armature)


@pytest.mark.thorough
@pytest.mark.parametrize("course", scenery.COURSES)
@pytest.mark.parametrize("animal", ["wolf", "horse", "elephant"])
def test_faster_gaits_are_sound_on_every_course(animal, course):
    armature = creature(animal)
    gaitwright.bake_gait(armature, froude=1.0, **scenery.course(course, hip_height(armature)))
    assert_sound(armature)


@pytest.mark.parametrize("course", mostly_thorough(scenery.COURSES, "rough"))
def test_a_frog_hops_every_course(course):
    frog = creature("frog")
    clip = gaitwright.bake_jump(frog, **scenery.course(course, 0.05))
    assert clip.summary["hops"] >= 4
    assert_sound(frog)


@pytest.mark.thorough
def test_a_horse_goes_from_a_stand_to_a_gallop_and_back_without_missing_a_step():
    horse = creature("horse")
    clip = gaitwright.bake_gait(horse, speed_keys=[1, 0, 20, 0, 200, 10, 240, 10, 420, 0, 470, 0])
    names = [change["gait"] for change in clip.summary["gaits"]]
    assert names == ["walk", "trot", "canter", "transverse_gallop", "canter", "trot", "walk"]
    assert np.ptp([len(spans) for spans in clip.contacts.values()]) <= 1
    for spans in clip.contacts.values():
        periods = np.diff(np.array(spans)[1:, 0])
        assert np.abs(np.log(periods[1:] / periods[:-1])).max() < np.log(
            1.7
        )  # a skipped or repeated step is a factor of 2
    assert np.abs(np.diff(world_points(horse, [1, 10, 465, 470]), axis=0)[[0, 2]]).max() < 0.01
    assert_sound(horse)


@pytest.mark.parametrize("kind", ["BEZIER", "NURBS", "POLY"])
def test_a_curve_is_fitted_to_a_frame_range(kind):
    wolf, route = creature(), scenery.curve([(0, 0), (0.5, -2), (0.5, -4), (1, -6)], kind)
    clip = gaitwright.bake_gait(wolf, path=route, frames=150, start_frame=30, from_standing=True, to_standing=True)
    assert tuple(clip.action.frame_range) == (30, 180)
    assert world_points(wolf, [180], ["root"])[0, 0] == pytest.approx([1, -6, 0], abs=0.02)
    assert_sound(wolf)


def test_objects_are_taken_where_a_script_has_just_put_them():
    wolf, route = creature(), scenery.curve([(0, 0), (5, 0)])
    route.location.y, wolf.location.x, wolf.rotation_euler.z = 4, 3, 1
    clip = gaitwright.bake_gait(wolf, path=route)
    assert world_points(wolf, clip.action.frame_range, ["root"]).ravel() == pytest.approx([0, 4, 0, 5, 4, 0], abs=0.03)


def test_a_tilted_keyed_or_carried_armature_is_warned_of():
    wolf = creature()
    wolf.parent, wolf.rotation_euler.x = empty("Cart"), 0.3
    for thing in (wolf, wolf.parent):
        key(thing, "location", [(0, 0, 0), (3, 0, 0)])
    warnings = " ".join(gaitwright.bake_gait(wolf, path=scenery.curve([(0, 0), (3, 0)])).warnings)
    assert all(words in warnings for words in ("not upright", "Its parent", "keys on the object"))


def test_an_edited_curve_is_baked_again_in_one_click():
    wolf, route = creature(), scenery.curve([(0, 0), (1, -3), (0, -6)])
    action = gaitwright.bake_gait(wolf, "trot", path=route).action
    route.data.splines[0].bezier_points[2].co.x = 3
    assert bpy.ops.gaitwright.rebake() == {"FINISHED"} and wolf.animation_data.action == action
    assert world_points(wolf, [action.frame_range[1]], ["root"])[0, 0] == pytest.approx([3, -6, 0], abs=0.1)
    assert_sound(wolf)


@pytest.mark.parametrize("turning", [False, True])
def test_it_follows_an_animated_object(turning):
    wolf, lure = creature(), empty("Lure")
    key(lure, "location", [(0, 0, 0), (0.4, -3, 0), (2, -5, 0)], [1, 70, 140])
    if turning:
        key(lure, "rotation_euler", [(0, 0, 0), (0, 0, 0.8)], [1, 140])
    gaitwright.bake_gait(wolf, path=lure)
    assert world_points(wolf, [70], ["root"])[0, 0] == pytest.approx([0.4, -3, 0], abs=0.05)
    assert_sound(wolf)


@pytest.mark.parametrize(
    "settings", [{"speed": -0.6}, {"speed": 0, "turn": 50}, {"speed": 0}, {"speed": 2.5, "turn": -40, "cycles": 3}]
)
def test_it_backs_up_turns_on_the_spot_and_idles(settings):
    wolf = creature()
    gaitwright.bake_gait(wolf, **settings)
    assert_sound(wolf)


@pytest.mark.thorough
def test_a_galloping_turn_leans_in_on_the_inside_lead():
    horse = creature("horse")
    phases = gaitwright.bake_gait(horse, "transverse_gallop", speed=8, turn=20).summary["phases"]
    body, pose = pose_of(horse)
    lean = -np.arcsin(pose.rotations[:, list(body.trunk), 2, 0]).mean()
    assert lean == pytest.approx(np.arctan(8 * np.radians(20) / 9.81), rel=0.15)
    assert (phases["LF"] - phases["RF"]) % 1 < 0.5


@pytest.mark.thorough
def test_a_tight_turn_and_a_cliff_slow_it_with_a_warning():
    wolf = creature()
    clip = gaitwright.bake_gait(wolf, speed=6, **scenery.course("hairpin", 0.6))
    assert "too tight" in clip.warnings[0] and "frames" in clip.warnings[0]
    assert_sound(wolf)
    cliff = scenery.terrain(np.array([-3.0, 3]), np.linspace(-9, 3, 121), lambda x, y: np.clip(-y - 3, 0, 1.2))
    clip = gaitwright.bake_gait(wolf, speed=1.3, ground=cliff, frames=120)
    assert "too steep" in clip.warnings[0] and "frames" in clip.warnings[0]
    assert gaitwright.check_clip(wolf)["slip"] < 0.1


def test_it_stays_under_a_bridge_and_says_where_the_ground_ends():
    wolf, ground = creature(), bpy.data.collections.new("Ground")
    bpy.context.scene.collection.children.link(ground)
    for ys, level in (([-8.0, 2], 0), ([-4.0, -2], 1.5)):
        ground.objects.link(scenery.terrain(np.array([-2.0, 2]), np.array(ys), lambda x, y, z=level: 0 * x + z))
    gaitwright.bake_gait(wolf, speed=1.2, ground=ground, frames=120)
    assert np.abs(world_points(wolf, range(1, 121, 5), ["root"])[..., 2]).max() < 1e-4
    before = snapshot()
    with pytest.raises(gaitwright.GaitwrightError, match="no ground .* at frame 1[56]"):
        gaitwright.bake_gait(wolf, speed=1.2, ground=ground, frames=300)
    assert snapshot() == before


def test_a_bake_that_is_dropped_at_any_step_changes_nothing():
    wolf, settings = creature(), scenery.course("stairs", 0.6)
    bpy.context.view_layer.update()
    before = snapshot()
    for progress in baking.bake(wolf, request_for("gait", settings)):
        assert 0 < progress <= 1 and snapshot() == before
    assert snapshot() != before


def test_a_game_set_has_matching_phases():
    wolf = creature()
    clips = gaitwright.bake_game_set(wolf, "trot", name="trot", in_place=True)
    assert [clip.action.name for clip in clips] == [
        "trot",
        *(f"trot_{part}" for part in ("idle", "start", "stop", "left", "right")),
    ]
    for clip in clips[-2:]:
        assert np.allclose(clip.contacts["LF"], clips[0].contacts["LF"], atol=0.1)
        assert clip.action.frame_range == clips[0].action.frame_range
    assert all(gaitwright.check_clip(wolf, clip.action)["passed"] for clip in clips)


@pytest.mark.thorough
def test_steps_that_were_shortened_to_reach_are_keyed_densely_enough():
    frog = creature("frog", sacral_bend=1.551371380490387, lower_leg=0.4)
    gaitwright.bake_jump(frog, yaw=113.88171737486726)
    assert "slip" not in gaitwright.check_clip(frog)["faults"]
