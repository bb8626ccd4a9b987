"""Every measure of Check Clip is seen to fail, and none takes a bake's word."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from support import assert_sound, bake_job, creature, hip_height, snapshot

import gaitwright
from gaitwright.addon.rigs.detection import rig_of
from gaitwright.addon.scene import compat, records
from gaitwright.addon.scene.clip_record import ClipRecord
from gaitwright.core.acts.registry import MEASURES


def curve_of(animal, bone, channel, index):
    path = animal.pose.bones[bone].path_from_id(channel)
    curves = compat.curves_of(animal.animation_data.action, animal)
    return next(curve for curve in curves if (curve.data_path, curve.array_index) == (path, index))


def change_keys(animal, bone, channel, index, change):
    """`change` takes a key's frame and value."""
    curve = curve_of(animal, bone, channel, index)
    for key in curve.keyframe_points:
        key.co_ui.y = change(*key.co)
    curve.update()


def shift_root(animal, axis, shares):
    """By `shares(frame)` of the hip height."""
    height = hip_height(animal)
    change_keys(animal, "root", "location", axis, lambda frame, value: value + shares(frame) * height)


def shod(species="wolf", **settings):
    """With a light skin: a box on each bone of the legs and the trunk, and a sole under each foot."""
    animal = creature(species, **settings)
    body = rig_of(animal).body
    corners = np.array(np.meshgrid([-1, 1], [-1, 1], [0, 2])).reshape(3, -1).T * 0.01 * body.size
    places = [(leg.bones[-1], leg.contact) for leg in body.legs]
    places += [(bone, body.skeleton.heads[bone]) for bone in (*body.trunk, *(leg.bones[0] for leg in body.legs))]
    data = bpy.data.meshes.new("Hide")
    edges = [(8 * box + corner, 8 * box + corner + 1) for box in range(len(places)) for corner in range(7)]
    data.from_pydata(np.concatenate([place + corners for _, place in places]).tolist(), edges, [])
    skin = bpy.data.objects.new("Hide", data)
    bpy.context.scene.collection.objects.link(skin)
    skin.modifiers.new("Armature", "ARMATURE").object = animal
    for box, (bone, _) in enumerate(places):
        skin.vertex_groups.new(name=body.skeleton.names[bone]).add(range(8 * box, 8 * box + 8), 1.0, "REPLACE")
    return animal


def reweigh(vertices, bone):
    skin = bpy.data.objects["Hide"]
    for group in skin.vertex_groups:
        group.remove(list(vertices))
    if bone:
        (skin.vertex_groups.get(bone) or skin.vertex_groups.new(name=bone)).add(list(vertices), 1.0, "REPLACE")


def keyed(animal, bone, channel, value):
    setattr(animal.pose.bones[bone], channel, value)
    animal.pose.bones[bone].keyframe_insert(channel, frame=1)


def flick_head(wolf):
    change_keys(wolf, "head", "rotation_quaternion", 3, lambda frame, value: value + 3 * (frame == 6))


def flip_head(wolf):
    for index in range(4):
        change_keys(wolf, "head", "rotation_quaternion", index, lambda frame, value: -value if frame == 6 else value)


def straighten_knee(wolf):
    change_keys(wolf, "tibia.L", "rotation_quaternion", 1, lambda frame, value: 0.8 if frame % 2 else -0.8)


def fall_on_the_moon(wolf):
    bpy.context.scene.render.fps = 120
    gaitwright.bake_gait(wolf, "rotary_gallop")
    bpy.context.scene.gravity.z = -1.6


def sit_on_air(wolf):
    gaitwright.bake_clip(wolf, behaviour={"kind": "sit", "part": "loop"})
    shift_root(wolf, 2, lambda frame: 0.1)


def rear_and_lean(wolf):
    gaitwright.bake_clip(wolf, behaviour={"kind": "rear", "part": "loop"})
    change_keys(wolf, "root", "rotation_quaternion", 2, lambda *_: 0.3)


SPOILS = {
    "rest_gap": sit_on_air,
    "off_balance": rear_and_lean,
    "slip": lambda wolf: shift_root(wolf, 0, lambda frame: 0.002 * frame),
    "above_ground": lambda wolf: shift_root(wolf, 2, lambda frame: 0.01),
    "below_ground": lambda wolf: shift_root(wolf, 2, lambda frame: -0.01),
    "stretch": lambda wolf: keyed(wolf, "femur.L", "scale", (1, 1.1, 1)),
    "scale_keys": lambda wolf: keyed(wolf, "head", "scale", (2, 2, 2)),
    "overextension": straighten_knee,
    "gravity_error": fall_on_the_moon,
    "turn": flick_head,
    "pop": flick_head,
    "key_flips": flip_head,
    "loop_gap": lambda wolf: change_keys(wolf, "head", "rotation_quaternion", 3, lambda frame, _: 0.01 * frame),
    "stride_frames": lambda wolf: gaitwright.bake_gait(wolf, "walk", cycle_frames=2),
    "skin_below_ground": lambda wolf: shift_root(wolf, 2, lambda frame: -0.05),
    "feet_moving": lambda wolf: reweigh(range(8), "root"),
    "foot_lift": lambda wolf: reweigh(range(8), "root"),
    "back_drop": lambda wolf: shift_root(wolf, 2, lambda frame: -0.13),
    "back_tilt": lambda wolf: change_keys(wolf, "root", "rotation_quaternion", 1, lambda *_: 0.09),
    "edge_stretch": lambda wolf: reweigh(range(1, 8, 2), "head"),
    "skin_left_behind": lambda wolf: reweigh([40], None),
}


def test_every_measure_is_seen_to_fail():
    assert set(SPOILS) == set(MEASURES)


@pytest.mark.parametrize("name", SPOILS)
def test_a_fault_names_its_place_its_frames_and_its_remedy(name):
    wolf = shod()
    assert gaitwright.bake_gait(wolf, "walk").warnings == ()
    SPOILS[name](wolf)
    quality = gaitwright.check_clip(wolf)
    assert not quality["passed"] and set(quality["advice"]) == set(quality["faults"])
    advice = quality["advice"][name]
    assert "bone '" in advice and "at frames" in advice and advice.endswith(MEASURES[name].remedy)


@pytest.mark.parametrize("contacts", [{}, dict.fromkeys(["LH", "RH", "LF", "RF"], [[0.0, 99.0]]), {"LH": []}])
def test_the_contacts_that_a_bake_remembers_count_for_nothing(contacts):
    wolf = creature()
    action = gaitwright.bake_gait(wolf, "walk").action
    honest = assert_sound(wolf)
    replace(ClipRecord.load(action), contacts=contacts).store(action)
    assert gaitwright.check_clip(wolf) == honest
    SPOILS["slip"](wolf)
    assert "slip" in gaitwright.check_clip(wolf)["faults"]


def test_one_bad_stance_is_found_late_in_a_long_clip():
    wolf = creature()
    gaitwright.bake_gait(wolf, "walk", cycles=30, cycle_frames=20)
    shift_root(wolf, 2, lambda frame: 0.01 * (500 < frame < 530))
    spans = np.array(gaitwright.check_clip(wolf)["faults"]["above_ground"])
    assert 480 < spans.min() < spans.max() < 550


def test_a_walks_limits_go_by_its_pace_or_its_name():
    wolf = shod()
    action = gaitwright.bake_gait(wolf, "trot", name="Going").action
    SPOILS["back_tilt"](wolf)
    assert "back_tilt" not in gaitwright.check_clip(wolf)["faults"]
    action.name = "Fast Walk"
    assert "back_tilt" in gaitwright.check_clip(wolf)["faults"]
    gaitwright.bake_gait(wolf, "walk", name="Going")
    SPOILS["back_tilt"](wolf)
    assert "back_tilt" in gaitwright.check_clip(wolf)["faults"]


@pytest.mark.parametrize(
    "settings", [{}, {"in_place": True}, {"speed": 0}, {"speed_keys": [1, 0.8, 40, 0.8, 70, 0]}, {"turn": 40}]
)
def test_a_skin_that_does_not_move_fails_any_clip_and_the_bake_says_so(settings):
    wolf = shod()
    assert gaitwright.bake_gait(wolf, **settings).warnings == ()
    assert_sound(wolf)
    bpy.data.objects["Hide"].vertex_groups.clear()
    clip = gaitwright.bake_gait(wolf, **settings)
    assert any("skin left behind on mesh 'Hide'" in warning for warning in clip.warnings)
    assert "skin_left_behind" in gaitwright.check_clip(wolf)["faults"]


def test_a_loose_eye_is_left_behind():
    wolf = creature(mesh="body")
    bpy.ops.mesh.primitive_cube_add(size=0.02, location=wolf.data.bones["head"].head_local)
    gaitwright.bake_gait(wolf, "walk")
    assert "mesh 'Cube'" in gaitwright.check_clip(wolf)["advice"]["skin_left_behind"]


def test_a_clip_from_elsewhere_is_measured_on_its_skin():
    wolf = shod()
    records.forget(gaitwright.bake_gait(wolf, "walk", in_place=True, cycles=2).action, "clip")
    assert "feet_moving" not in gaitwright.check_clip(wolf)["faults"]
    SPOILS["feet_moving"](wolf)
    before = snapshot()
    assert {"feet_moving", "foot_lift"} <= set(gaitwright.check_clip(wolf)["faults"])
    assert snapshot() == before


def test_a_job_reports_each_fault_once(tmp_path):
    animal = "[[creature]]\nspecies = 'dog'\nmesh = 'none'\n"
    report = bake_job(tmp_path, f"{animal}[[creature.clip]]\ngait = 'walk'\ncycle_frames = 2")
    (clip,) = report["creatures"][0]["clips"]
    assert [text for text in clip["warnings"] if "stride frames" in text] == [
        clip["quality"]["advice"]["stride_frames"]
    ]
