import shutil

import bpy
import numpy as np
import pytest
from support import ROOT, assert_sound, chain, creature, empty, key, keys_of, snapshot

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.scene import compat
from gaitwright.addon.ui import presets, sidebar
from gaitwright.panels import overlay

ops = bpy.ops.gaitwright


def test_all_four_jobs_by_operator_keep_mode_selection_and_frame():
    bpy.context.scene.cursor.location = 1, 2, 0
    assert ops.add_creature(species="frog") == {"FINISHED"}
    frog = bpy.context.object
    assert list(frog.location) == [1, 2, 0]
    bpy.context.scene.frame_set(7)
    bpy.ops.object.mode_set(mode="POSE")
    for operator in (
        ops.bake_jump,
        ops.bake_gait,
        ops.check_clip,
        ops.analyze_gait,
        ops.reduce_keys,
        ops.update_creature,
        ops.estimate_joints,
        ops.remove_limits,
        ops.add_controls,
        ops.remove_controls,
        ops.push_to_nla,
    ):
        assert operator() == {"FINISHED"} and "UNDO" in operator.bl_options
        assert (frog.mode, bpy.context.selected_objects, bpy.context.scene.frame_current) == ("POSE", [frog], 7)


@pytest.mark.parametrize(
    ("select", "operator", "settings", "message"),
    [
        (lambda: None, "bake_gait", {}, "Nothing is selected"),
        (lambda: empty("Lamp"), "bake_jump", {}, "not an armature"),
        (chain, "estimate_joints", {}, "no action"),
        (chain, "load_limits", {"filepath": "gone.json"}, "no file"),
        (chain, "add_creature", {"species": "unicorn"}, "Unknown species"),
    ],
)
def test_a_mistake_gives_one_line_and_changes_nothing(select, operator, settings, message):
    bpy.context.view_layer.objects.active = select()
    before = snapshot()
    with pytest.raises(RuntimeError, match=f"^Error: [^\n]*{message}[^\n]*\n$"):
        getattr(ops, operator)(**settings)
    assert snapshot() == before


def test_live_update_rebakes_until_the_keys_are_edited():
    wolf = creature()
    ops.bake_gait(gait="trot")
    wolf.gaitwright.gait.gait, wolf.gaitwright.live_update = "trot", True
    wolf.gaitwright.gait.speed = 3.0
    action = wolf.animation_data.action
    assert sidebar.current_clip(wolf).summary["speed"] == 3 and len(bpy.data.actions) == 1
    next(compat.all_curves(action)).keyframe_points[0].co.y += 0.1
    edited, wolf.gaitwright.gait.speed = keys_of(action), 2.5
    assert keys_of(action) == edited and "edited" in wolf.gaitwright.message


def test_speed_can_be_keyed_on_the_scene():
    wolf = creature()
    key(bpy.context.scene.gaitwright, "speed", [0.0, 3.0], [1, 100])
    wolf.gaitwright.gait.use_keyed_speed = True
    ops.bake_gait()
    assert [change["gait"] for change in sidebar.current_clip(wolf).summary["gaits"]] == ["walk", "trot"]
    assert_sound(wolf)


def test_the_written_job_gives_the_keys_that_are_on_screen(tmp_path):
    ops.add_creature(species="lion", name="Leo", hip_height=0.8, tail_length=1.2, mesh="none")
    bpy.context.object.gaitwright.gait.hind_toe_angle = np.radians(70)
    ops.bake_gait(gait="canter", lead="left")
    expected = keys_of(bpy.context.object.animation_data.action)
    ops.write_job(filepath=str(tmp_path / "job.toml"))
    assert gaitwright.main(["bake", tmp_path / "job.toml", "--out", tmp_path]) == 0
    baked = keys_of(files.open_armature(tmp_path / "Leo.blend").animation_data.action)
    assert baked.keys() == expected.keys() and np.allclose(list(baked.values()), list(expected.values()), atol=1e-5)


def test_a_preset_comes_back_however_it_was_saved_again():
    wolf = creature()
    settings = wolf.gaitwright.gait
    settings.gait, settings.froude, settings.head_pitch = "pace", 0.9, np.radians(12)
    expected, path = sidebar.values_for(wolf, "gait"), presets.save_preset(wolf, "gait", "../proud")
    assert path.parent == presets.preset_folder("gait")
    ops.load_preset(kind="gait")
    assert settings.gait == "auto"
    path.write_bytes(path.read_text().replace("pace", "Pace").replace("\n", "\r\n").encode("utf-16"))
    ops.load_preset(kind="gait", filepath=str(path))
    assert sidebar.values_for(wolf, "gait") == expected


def test_the_mapping_is_corrected_in_its_list(data):
    fox = bpy.context.view_layer.objects.active = files.open_armature(data / "rigs/khronos_Fox.glb")
    ops.detect_body()
    tail = [row for row in fox.gaitwright.body if row.name == "tail"]
    count, tail[-1].bone = len(tail), ""
    ops.correct_body()
    assert sum(row.name == "tail" for row in fox.gaitwright.body) == count - 1


def test_footprints_are_drawn_on_the_ground():
    wolf = creature()
    ops.bake_gait(cycles=2)
    wolf.gaitwright.show_footprints = True
    lines = np.concatenate([ends for _, ends in overlay.lines(wolf)])
    assert len(lines) >= 8 * 4 and np.abs(lines[..., 2]).max() < 0.03


def test_what_version_0_1_saved_still_opens(tmp_path):
    folder = shutil.copytree(ROOT / "tests/fixtures/0.1", tmp_path / "old")
    dog = bpy.context.view_layer.objects.active = files.open_armature(folder / "scene.blend")
    assert (dog.gaitwright.gait.gait, dog.gaitwright.gait.speed) == ("trot", 2.5)
    assert_sound(dog)
    assert gaitwright.remove_limits(dog) and gaitwright.load_limits(dog, folder / "limits.json") == []
    gaitwright.remove_limits(dog)
    assert gaitwright.rebake(dog).summary["speed"] == 2.5 and len(bpy.data.actions) == 1
    ops.load_preset(kind="gait", filepath=str(folder / "preset.toml"))
    assert sidebar.values_for(dog, "gait")["head_pitch"] == 12
    assert gaitwright.bake_gait(creature(folder / "species.toml"), folder / "gait.toml").summary["phases"][
        "LF"
    ] == pytest.approx(0.5, abs=0.02)
    assert gaitwright.main(["bake", folder / "job.toml", "--out", tmp_path]) == 0
