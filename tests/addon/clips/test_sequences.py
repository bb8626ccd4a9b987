"""Any acts in order, measured on what Blender evaluates."""

import random
import tomllib

import bpy
import numpy as np
import pytest
import scenery
from support import artists_rig, assert_sound, creature, empty, hip_height, key, keys_of, pose_of, snapshot

import gaitwright
from gaitwright import GaitwrightError
from gaitwright.addon.rigs.detection import rig_of
from gaitwright.addon.scene import animation, compat, poses
from gaitwright.core.acts.behaviour.catalogue import behaviour_names, parts_of

WALK = {"gait": "walk", "seconds": 1}
TROT = {"gait": "trot", "seconds": 1.5}
SIT = {"behaviour": {"kind": "sit"}, "seconds": 1.5}
LIE = {"behavior": {"kind": "lie"}}


def starts_of(clip):
    return [step["frame"] for step in clip.summary["steps"]]


def speeds_of(armature):
    """Of the root, from each whole frame to the next."""
    first, last = armature.animation_data.action.frame_range
    body, pose = pose_of(armature, np.arange(first, last + 0.5))
    return np.linalg.norm(np.diff(pose.heads[:, body.root, :2], axis=0), axis=1) * 24


def assert_feet_stay_planted(armature):
    """Across the whole clip, where Check Clip takes one step at a time."""
    body, pose = pose_of(armature)
    tips = pose.contact_points(body) / body.size
    is_down = np.abs(tips[..., 2]) < 1e-4
    moves = np.linalg.norm(np.diff(tips, axis=0), axis=-1)
    assert moves[is_down[1:] & is_down[:-1]].max() < 1e-3
    assert tips[..., 2].min() > -1e-3


def own_action(armature, name="Nod"):
    """It starts off its rest pose, turns the head, and holds up a forepaw at its end."""
    bones = armature.pose.bones
    key(bones["head"], "rotation_quaternion", [(0.97, 0.24, 0, 0), (0.97, 0, 0, 0.24), (1, 0, 0, 0)], [1, 10, 20])
    key(bones["humerus.L"], "rotation_quaternion", [(1, 0, 0, 0), (0.96, 0.28, 0, 0)], [10, 20])
    action = animation.current_action(armature)
    action.name = name
    action.use_fake_user = True
    poses.release(armature)
    compat.assign(armature, None)
    return action


def random_steps(body, seed):
    chance = random.Random(seed)
    kinds = [kind for kind in behaviour_names() if parts_of(kind, body) and kind != "fall_dead"]
    steps = []
    for _ in range(5):
        roll = chance.random()
        if roll < 0.4:
            steps.append({"gait": chance.choice(body.habits.gaits), "seconds": chance.uniform(1, 2)})
        elif roll < 0.55:
            steps.append({"jump": True})
        else:
            steps.append({"behaviour": {"kind": chance.choice(kinds)}})
    return steps


def test_a_dog_trots_leaps_sits_lies_and_gets_up_to_walk():
    dog = creature("dog")
    clip = gaitwright.bake_clip(dog, steps=[TROT, {"jump": {"distance": 1.2}}, SIT, LIE, WALK])
    assert_sound(dog)
    assert_feet_stay_planted(dog)
    _, jump, sit, lie, walk = (round(frame) for frame in starts_of(clip))
    leap = clip.summary["steps"][1]["summary"]["leaps"][0]
    speeds = speeds_of(dog)
    assert jump < leap["take_off_frame"] < leap["landing_frame"] < sit
    assert speeds[: round(leap["landing_frame"])].min() > 1.5
    assert speeds[sit:walk].max() < 1e-4 and speeds[-1] > 0.5
    body, pose = pose_of(dog, np.arange(lie, walk + 1))
    hips = pose.heads[:, body.legs[0].top, 2] / body.size
    assert hips[: len(hips) // 2].max() < 0.6 and hips[-1] > 0.9  # it lies down from the sit, and then gets up


def test_gaits_follow_each_other_without_a_stop():
    wolf = creature()
    clip = gaitwright.bake_clip(
        wolf, steps=[WALK | {"speed": 1}, TROT | {"speed": 2.5}, WALK | {"speed": 0.8, "seconds": 2}]
    )
    assert starts_of(clip) == pytest.approx([1, 25, 61], abs=0.5)
    speeds = speeds_of(wolf)
    assert speeds[[20, 57, -1]] == pytest.approx([1, 2.5, 0.8], rel=0.01) and speeds.min() > 0.79
    assert [change["gait"] for change in clip.summary["steps"][0]["summary"]["gaits"]][-1] == "walk"
    assert_sound(wolf)


@pytest.mark.thorough
def test_a_distance_takes_in_the_stop_and_a_jump_lands_on_its_target():
    dog = creature("dog")
    gaitwright.bake_clip(dog, steps=[{"gait": "trot", "distance": 4}, SIT])
    body, pose = pose_of(dog)
    assert pose.heads[-1, body.root, 1] - pose.heads[0, body.root, 1] == pytest.approx(-4, abs=0.03)
    clip = gaitwright.bake_clip(dog, steps=[TROT, {"jump": {"target": empty("Mark", (0, -7, 0))}}, WALK])
    _, pose = pose_of(dog, [1, clip.summary["steps"][1]["summary"]["leaps"][0]["landing_frame"]])
    assert np.diff(pose.heads[:, body.root, 1])[0] == pytest.approx(-7, abs=0.05)


@pytest.mark.thorough
def test_a_frog_walks_and_hops_in_place():
    frog = creature("frog")
    clip = gaitwright.bake_clip(
        frog, steps=[WALK, {"jump": True, "seconds": 1.4}, {"jump": {"yaw": 60}}, WALK], in_place=True
    )
    assert np.diff(starts_of(clip))[1] == pytest.approx(1.4 * 24, abs=6)
    assert speeds_of(frog).max() < 1e-5
    assert_sound(frog)


@pytest.mark.thorough
def test_steps_follow_a_path_over_hills_to_its_end():
    dog = creature("dog")
    h = hip_height(dog)
    steps = [WALK, SIT, {"behaviour": {"kind": "side_step"}}, {"action": own_action(dog)}, {"gait": "trot"}, LIE]
    gaitwright.bake_clip(dog, steps=steps, **scenery.course("rough", h))
    assert_sound(dog)
    body, pose = pose_of(dog)
    assert pose.heads[-1, body.root, :2] / h == pytest.approx([0, -20], abs=0.15)


def test_an_own_action_is_played_as_it_is_and_left_alone():
    dog = creature("dog")
    action = own_action(dog)
    before = keys_of(action)
    compat.assign(dog, action)
    body, wanted = pose_of(dog, np.arange(1, 21))
    clip = gaitwright.bake_clip(dog, steps=[WALK, {"action": "Nod"}, WALK])
    assert keys_of(action) == before and clip.action != action
    assert_sound(dog)
    assert_feet_stay_planted(dog)
    _, pose = pose_of(dog, starts_of(clip)[2] + np.arange(-19, 1))
    shown = pose.tails() - pose.heads[:, [body.root]]
    assert np.abs(shown - (wanted.tails() - wanted.heads[:, [body.root]])).max() < 1e-3 * body.size
    with pytest.raises(GaitwrightError, match="one of its own steps"):
        gaitwright.bake_clip(dog, steps=[{"action": clip.action.name}])


def test_each_stretch_is_held_to_the_measures_of_its_own_act():
    dog = creature("dog", mesh="body")
    clip = gaitwright.bake_clip(dog, steps=[WALK, SIT])
    assert assert_sound(dog)["back_drop"] < 10  # though a sit drops it by far more
    pelvis = compat.curves_of(clip.action, dog).find('pose.bones["pelvis"].rotation_quaternion', index=1)
    for point in pelvis.keyframe_points:
        point.co.y += 0.12 * (point.co.x < starts_of(clip)[1] - 10)
    pelvis.update()
    assert "in step 1 (walk)" in gaitwright.check_clip(dog)["advice"]["back_tilt"]


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([], "is empty"),
        ("trot", "list of tables"),
        ([WALK, {"gait": "trott"}], "Step 2: Unknown gait 'trott'"),
        ([WALK, {"jmup": True}], "Step 2: .*'jump'"),
        ([WALK | {"path": "Route"}], "Step 1: .*beside 'steps'"),
        ([WALK | {"distance": 2}], "Step 1: Give either"),
        ([WALK, {"steps": [WALK]}], "Step 2: .*of its own"),
        ([WALK, {"action": "Gone"}], "Step 2: Unknown action"),
        ([WALK, {"action": None, "seconds": -1}], "Step 2: .*"),
        ([WALK, {"gait": "tripod"}], r"Step 2 \(tripod\)"),
        ([{"behaviour": {"kind": "fall_dead"}}, WALK], r"Step 1 \(fall dead\): .*nothing can follow"),
    ],
)
def test_a_refusal_names_the_step_and_changes_nothing(steps, message):
    dog = creature("dog")
    before = snapshot()
    with pytest.raises(GaitwrightError, match=message):
        gaitwright.bake_clip(dog, steps=steps)
    assert snapshot() == before and not bpy.context.scene.timeline_markers


def test_it_touches_only_its_own_markers():
    markers = bpy.context.scene.timeline_markers
    markers.new("walk", frame=1)
    gaitwright.bake_clip(creature("cat"), steps=[{"gait": "pace", "seconds": 0.5}])
    dog = creature("dog")
    gaitwright.bake_clip(dog, steps=[WALK, TROT])
    markers["trot"].frame = 30
    gaitwright.rebake(dog, start_frame=11)
    kept = [("pace", 1), ("trot", 30), ("walk", 1)]
    assert sorted((each.name, each.frame) for each in markers) == sorted([*kept, ("walk", 11), ("trot", 35)])
    gaitwright.bake_gait(dog)
    assert sorted((each.name, each.frame) for each in markers) == kept


def test_the_sidebar_list_is_baked_recalled_and_saved_as_a_job(tmp_path):
    dog = creature("dog")
    ops = bpy.ops.gaitwright
    group = dog.gaitwright.steps
    for act in ("behaviour", "jump", "gait"):
        ops.add_step(act=act)
    ops.move_step(by=-2)
    group.step_index = 2
    ops.remove_step()
    group.steps[0].as_gait.gait = "walk"
    group.steps[0].as_gait.seconds = 1
    group.steps[1].as_behaviour.kind = "sit"
    ops.bake_steps()
    keys = keys_of(dog.animation_data.action)
    group.steps.clear()
    ops.recall_settings()
    ops.bake_steps()
    assert len(group.steps) == 2 and keys_of(dog.animation_data.action) == keys
    ops.write_job(filepath=str(tmp_path / "saved.toml"))
    text = (tmp_path / "saved.toml").read_text(encoding="utf-8")
    assert tomllib.loads(text)["creature"][0]["clip"][0]["steps"] == [WALK, {"behaviour": {"kind": "sit"}}]
    ops.bake_steps(steps='[{ gait = "trot", seconds = 1 }]')
    assert [marker.name for marker in bpy.context.scene.timeline_markers] == ["trot"]
    assert gaitwright.main(["bake", tmp_path / "saved.toml", "--check"]) == 0


@pytest.mark.thorough
@pytest.mark.parametrize(("seed", "species"), list(enumerate(["dog", "cat", "horse", "bear", "frog"])))
def test_random_sequences_meet_the_measures_across_every_join(seed, species):
    armature = creature(species)
    steps = random_steps(rig_of(armature).body, seed)
    gaitwright.bake_clip(armature, steps=steps)
    assert_sound(armature, steps)


@pytest.mark.thorough
@pytest.mark.parametrize(("seed", "file"), [(5, "pillar_wolf.fbx"), (6, "quaternius_Deer.glb")])
def test_they_do_on_artists_rigs(data, tmp_path, seed, file):
    armature = artists_rig(data, tmp_path, file)
    steps = random_steps(rig_of(armature).body, seed)
    gaitwright.bake_clip(armature, steps=steps)
    assert_sound(armature, steps)
