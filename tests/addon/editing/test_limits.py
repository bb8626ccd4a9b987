import json
import re

import bpy
import numpy as np
import pytest
import validate_ik
from mathutils import Euler, Quaternion
from support import assert_sound, chain, creature, empty, key, keys_of, snapshot, world_points

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.rigs import limits
from gaitwright.addon.scene import modes, ownership, poses, sampling
from gaitwright.core.algebra import euler, rotations


def turns_of(armature, frames):
    """Each bone's evaluated rotation against its parent."""
    turns = rotations.without_scale(sampling.evaluated(armature, None, frames)[0][..., :3, :3])
    parents = [armature.pose.bones.find(bone.parent.name) if bone.parent else -1 for bone in armature.pose.bones]
    return rotations.inverse(np.where((np.array(parents) < 0)[:, None, None], np.eye(3), turns[:, parents])) @ turns


def change_under_own_limits(armature):
    frames = sampling.frames_of(sampling.action_of(armature))
    free, table = turns_of(armature, frames), gaitwright.estimate_joints(armature)
    kept = ~np.isin(frames, table["clips"][0]["skipped_frames"])
    assert kept.mean() > 0.9
    return table, np.degrees(rotations.angle_between(free, turns_of(armature, frames))[kept].max())


def bent_chain(low=10, high=80):
    """Its first joint is a ball, and its second a hinge about X."""
    armature, random = chain(), np.random.default_rng(0)
    key(
        armature.pose.bones[0],
        "rotation_quaternion",
        [Euler(random.uniform(-0.4, 0.4, 3)).to_quaternion() for _ in range(40)],
    )
    key(
        armature.pose.bones[1],
        "rotation_quaternion",
        [Quaternion((1, 0, 0), a) for a in np.radians(np.linspace(low, high, 40))],
    )
    return armature


def test_a_cmu_clip_has_hinged_knees_and_elbows_and_plays_unchanged(data):
    table, change = change_under_own_limits(files.open_armature(data / "cmu/02_04.bvh"))
    for side in ("Left", "Right"):
        assert [table["joints"][side + part]["type"] for part in ("Leg", "ForeArm", "UpLeg")] == [
            "hinge",
            "hinge",
            "ball",
        ]
    assert change <= 0.1 and table["clips"][0]["t_pose_frames"] == [1]


@pytest.mark.thorough
@pytest.mark.parametrize("folder", ["cmu", "dog", "bvh-variety"])
def test_every_recording_plays_unchanged_under_its_own_limits(data, folder):
    changes = {
        path.name: change_under_own_limits(files.open_armature(path))[1] for path in (data / folder).glob("*.bvh")
    }
    print(max(changes.values()))
    assert changes and max(changes.values()) <= 0.1, changes


@pytest.mark.thorough
def test_pooled_subject_02_agrees_with_its_skeleton_file(data, tmp_path):
    clips = sorted((data / "cmu").glob("02_*.bvh"))
    assert gaitwright.main(["limits", *clips, "--json", tmp_path / "l.json", "--save", tmp_path / "l.blend"]) == 0
    joints = json.loads((tmp_path / "l.json").read_text())["joints"]
    declared = dict(re.findall(r"name (\w+)\s+direction[^d]*?dof ([rxyz ]+)", (data / "cmu/02.asf").read_text()))
    for side in ("Left", "Right"):
        for asf, bvh in {"tibia": "Leg", "radius": "ForeArm", "toes": "ToeBase", "wrist": "Hand"}.items():
            assert len(declared[side[0].lower() + asf].split()) == 1 and joints[side + bvh]["type"] == "hinge"
        assert joints[side + "UpLeg"]["type"] == joints[side + "Arm"]["type"] == "ball"
    assert limits.constraint_of(files.open_armature(tmp_path / "l.blend").pose.bones["LeftLeg"])


@pytest.mark.thorough
def test_ik_is_nearer_the_recording_with_limits_from_other_clips(data):
    for misses in validate_ik.compare(data).values():
        assert misses[:, 1].mean() < 0.8 * misses[:, 0].mean()


@pytest.mark.parametrize("order", euler.ORDERS)
@pytest.mark.parametrize("axis", range(3))
def test_a_range_across_180_degrees_does_not_snap(order, axis):
    armature = chain()
    armature.pose.bones[1].rotation_mode = order
    key(
        armature.pose.bones[1],
        "rotation_euler",
        np.outer(np.radians(np.linspace(85, 224, 50)), np.eye(3)[axis]).tolist(),
    )
    table, change = change_under_own_limits(armature)
    assert change <= 0.1 and np.ptp(table["joints"]["link1"]["range"]) == pytest.approx(139, abs=0.1)


def test_a_pose_outside_is_clamped_under_fk_and_under_blenders_ik():
    armature = bent_chain()
    gaitwright.estimate_joints(armature)
    armature.animation_data.action = None
    poses.clear(armature)

    def hinge():
        return np.degrees(rotations.to_vector(turns_of(armature, np.ones(1))[0, 1]))

    armature.pose.bones[1].rotation_quaternion = Euler((2.2, 0.2, 0.1)).to_quaternion()
    assert hinge() == pytest.approx([80, 0, 0], abs=0.1)
    poses.clear(armature)
    ik = armature.pose.bones[1].constraints.new("IK")
    ik.target, ik.chain_count = empty("Goal", (0.2, -0.5, 0.3)), 2
    assert hinge() == pytest.approx([80, 0, 0], abs=0.5)


def test_applying_again_updates_and_remove_restores():
    armature = bent_chain()
    bone = armature.pose.bones[1]
    bone.constraints.new("LIMIT_ROTATION").name, bone.ik_max_x = "Mine", 1.0
    before = snapshot()
    gaitwright.estimate_joints(armature)
    gaitwright.estimate_joints(armature, margin=5)
    assert len(bone.constraints) == 2 and np.degrees(bone.constraints[1].max_x) == pytest.approx(85, abs=0.1)
    assert gaitwright.remove_limits(armature) == 3
    assert snapshot() == before and bone.ik_max_x == 1 and not bone.lock_ik_z


def test_a_glitch_is_trimmed_and_reported():
    armature = bent_chain()
    key(armature.pose.bones[1], "rotation_quaternion", [Quaternion((0, 0, 1), 2)], [20])
    table = gaitwright.estimate_joints(armature, bones=["link1"], frames=(5, 35))
    assert table["joints"]["link1"]["type"] == "hinge" and table["clips"][0]["glitches"]["link1"] == [20]


@pytest.mark.parametrize("through", ["constraint", "driver", "nla"])
def test_the_scene_is_evaluated_when_keys_are_not_the_whole_story(through):
    armature = bent_chain()
    last = armature.pose.bones[2]
    if through == "constraint":
        copy = last.constraints.new("COPY_ROTATION")
        copy.target, copy.subtarget, copy.owner_space, copy.target_space = armature, "link1", "LOCAL", "LOCAL"
    elif through == "driver":
        last.rotation_mode = "XYZ"
        last.driver_add("rotation_euler", 0).driver.expression = "radians(70) * frame / 39"
    else:
        gaitwright.push_to_nla(armature)
    joint = gaitwright.estimate_joints(armature)["joints"]["link1" if through == "nla" else "link2"]
    assert joint["type"] == "hinge" and np.ptp(joint["range"]) == pytest.approx(70, abs=0.1)


def test_symmetric_limits_mirror_each_other(data):
    joints = gaitwright.estimate_joints(files.open_armature(data / "dog/D1_009_KAN01_001.bvh"), symmetric=True)[
        "joints"
    ]
    assert joints["LeftLeg"]["spread"] == pytest.approx(joints["RightLeg"]["spread"], abs=0.05)


def test_aligning_an_oblique_hinge_moves_nothing(data):
    armature, frames = files.open_armature(data / "cmu/02_04.bvh"), range(2, 400, 23)
    gaitwright.estimate_joints(armature)
    before = world_points(armature, frames, end="tail")
    assert "LeftForeArm" in gaitwright.align_hinges(armature)
    assert np.abs(world_points(armature, frames, end="tail") - before).max() < 2e-3
    widths = np.degrees(np.ptp(limits.joint_of(armature.pose.bones["LeftForeArm"]).limits, axis=1))
    assert widths[0] > 50 and widths[1:].max() < 0.5


def test_limits_go_through_a_file_and_onto_other_rolls(tmp_path):
    source, twin, rolled = bent_chain(), chain(name="Twin"), chain(name="Rolled")
    gaitwright.estimate_joints(source)
    gaitwright.save_limits(source, tmp_path / "limits.json")
    assert gaitwright.load_limits(twin, tmp_path / "limits.json") == []
    assert twin.pose.bones[1].constraints[0].max_x == pytest.approx(np.radians(80), abs=1e-3)
    with modes.mode_of(rolled, "EDIT"):
        rolled.data.edit_bones["link1"].roll += np.pi / 2
    gaitwright.transfer_limits(source, rolled)
    joint = limits.joint_of(rolled.pose.bones[1])
    assert np.abs(joint.axis) == pytest.approx([0, 0, 1], abs=1e-3)
    assert np.degrees(np.ptp(joint.limits[2])) == pytest.approx(70, abs=1)


def test_clips_with_different_rest_poses_pool(tmp_path):
    for name, lean in (("straight", 0.0), ("leaning", 0.5)):
        files.start_afresh()
        armature = bent_chain(10 - np.degrees(lean), 80 - np.degrees(lean))
        with modes.mode_of(armature, "EDIT"):
            bones = armature.data.edit_bones
            bones["link1"].tail = bones["link2"].head = 0, -np.sin(lean), 1 + np.cos(lean)
            bones["link2"].tail = 0, -2 * np.sin(lean), 1 + 2 * np.cos(lean)
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / f"{name}.blend"), copy=True)
    assert (
        gaitwright.main(
            ["limits", tmp_path / "straight.blend", tmp_path / "leaning.blend", "--json", tmp_path / "l.json"]
        )
        == 0
    )
    assert json.loads((tmp_path / "l.json").read_text())["joints"]["link1"]["range"] == pytest.approx([10, 80], abs=0.5)


def test_a_sliding_joint_has_its_screw_reported():
    armature = bent_chain()
    angles = np.radians(np.linspace(10, 80, 40))
    key(
        armature.pose.bones[1],
        "location",
        np.column_stack([0.1 * angles, 0.2 - 0.2 * np.cos(angles), -0.2 * np.sin(angles)]).tolist(),
    )
    screw = gaitwright.estimate_joints(armature)["joints"]["link1"]["screw"]
    assert screw["axis"] == pytest.approx([1, 0, 0], abs=1e-3) and screw["centre"][1:] == pytest.approx(
        [0.2, 0], abs=1e-3
    )
    assert screw["pitch"] == pytest.approx(0.1 * np.pi / 180, rel=0.01)


@pytest.mark.parametrize("gait", ["walk", "trot"])
def test_a_bake_respects_limits_on_the_rig(gait):
    wolf = creature()
    actions = [
        gaitwright.bake_gait(wolf, name, froude=froude).action for name, froude in (("walk", 0.3), ("canter", 2))
    ]
    gaitwright.estimate_joints(wolf, actions=actions, margin=3)
    frames = sampling.frames_of(gaitwright.bake_gait(wolf, gait).action)
    assert_sound(wolf)
    with limits.lifted(wolf):
        free = turns_of(wolf, frames)
    assert np.degrees(rotations.angle_between(free, turns_of(wolf, frames)).max()) < 0.1


def test_limits_on_feet_outside_their_legs_do_not_make_them_slide(data):
    spider = files.open_armature(data / "rigs/quaternius_Spider.glb")
    gaitwright.estimate_joints(spider, actions=ownership.actions_of(spider), margin=3)
    gaitwright.bake_gait(spider)
    assert gaitwright.check_clip(spider)["slip"] < 0.1


def test_reach_refuses_bones_that_a_control_drives():
    wolf = creature()
    gaitwright.add_controls(wolf)
    with pytest.raises(gaitwright.GaitwrightError, match="overrides any keys"):
        gaitwright.bake_reach(wolf, target=empty("Goal"), bone="finger.L")


@pytest.mark.parametrize("in_place", [False, True])
def test_look_at_keeps_a_loop_or_repeats_it_for_a_moving_target(in_place):
    wolf, bird = creature(), empty("Bird", (2.0, -12.0, 2.0))
    loop = gaitwright.bake_gait(wolf, "trot", in_place=in_place).action
    still = gaitwright.bake_look_at(wolf, target=bird).action
    assert still.frame_range == loop.frame_range and still.use_cyclic == in_place
    assert_sound(wolf)
    key(bird, "location", [(2, -12, 2), (-3, -12, 1)], [1, 60])
    assert 60 <= gaitwright.bake_look_at(wolf, target=bird, action=loop).action.frame_range[1] < 75
    assert_sound(wolf)


def test_reach_follows_a_target_inside_the_limits():
    armature, goal = bent_chain(), empty("Goal")
    source = armature.animation_data.action
    keys = keys_of(source)
    gaitwright.estimate_joints(armature, bones=["link1"])
    key(goal, "location", [(0.5, -1.2, 2.4), (-0.6, -1.3, 1.9)], [1, 40])
    key(goal, "rotation_euler", [(2.4, 0, 0.2), (2.8, 0, -0.3)], [1, 40])
    clip = gaitwright.bake_reach(armature, target=goal, bone="link2", orient=True)
    for frame in (1, 17, 40):
        assert world_points(armature, [frame], ["link2"], "tail")[0, 0] == pytest.approx(list(goal.location), abs=5e-3)
        assert (
            armature.pose.bones[2].matrix.to_quaternion().rotation_difference(goal.matrix_world.to_quaternion()).angle
            < 0.02
        )
    assert keys_of(source) == keys and not clip.warnings


def test_look_at_turns_the_head_and_the_eyes_obey_listings_law():
    wolf, bird = creature(), empty("Bird", (2.0, -4.0, 2.0))
    with modes.mode_of(wolf, "EDIT"):
        eye, head = wolf.data.edit_bones.new("eye.L"), wolf.data.edit_bones["head"]
        eye.head, eye.parent = head.center, head
        eye.tail = np.array(head.center) + [0, -0.02, 0]
    gaitwright.bake_gait(wolf, "walk")
    feet = world_points(wolf, [9], ["toe.L", "finger.R"])
    gaitwright.bake_look_at(wolf, target=bird, weight=1)
    assert world_points(wolf, [9], ["toe.L", "finger.R"]) == pytest.approx(feet, abs=1e-5)
    eye = wolf.pose.bones["eye.L"]
    assert eye.vector.angle(bird.location - eye.head) < 0.01 and abs(eye.rotation_quaternion.y) < 1e-5
    assert wolf.pose.bones["head"].vector.normalized().x > 0.3
