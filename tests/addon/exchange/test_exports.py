import json
import shutil
import subprocess

import bpy
import numpy as np
import pytest
from support import ROOT, bake_job, creature, hip_height, mostly_thorough, world_points

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.scene import compat, units

FEET = {"LH": "toe.L", "RH": "toe.R", "LF": "finger.L", "RF": "finger.R"}
JOB = """
fps = 30
[[creature]]
name = "rex"
species = "wolf"
export = ["blend", "glb", "fbx", "bvh"]
{more}
[[creature.clip]]
name = "turn"
gait = "trot"
turn = 40
cycles = 2
start_frame = {start}
[[creature.clip]]
name = "treadmill"
gait = "walk"
in_place = true
"""


def read_elsewhere(path, fps, bones=()):
    if not (shutil.which("node") and (ROOT / "tests/readers/node_modules").exists()):
        pytest.skip("needs Node.js, and npm install in tests/readers")
    answer = subprocess.run(
        ["node", ROOT / "tests/readers/read.js", path, str(fps), *bones], capture_output=True, check=True
    )
    found = json.loads(answer.stdout)
    assert found["errors"] == []
    return found["clips"]


def played(armature, name, bones, count):
    """In metres."""
    action = next(action for action in bpy.data.actions if name in action.name)
    compat.assign(armature, action)
    return (
        world_points(armature, action.frame_range[0] + np.arange(count), bones)
        * bpy.context.scene.unit_settings.scale_length
    )


def centimetre_scene(folder):
    bpy.context.scene.unit_settings.scale_length = 0.01
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "set.blend"), copy=True)
    return 'scene = "set.blend"'


@pytest.mark.parametrize(
    ("engine", "in_centimetres"),
    [
        ("unreal", False),
        *(
            pytest.param(*case, marks=pytest.mark.thorough)
            for case in (("unity", False), ("unreal", True), ("godot", True))
        ),
    ],
)
def test_every_format_comes_back_as_it_was_baked(tmp_path, engine, in_centimetres):
    more = f'engine = "{engine}"\n' + (centimetre_scene(tmp_path) if in_centimetres else "")
    bake_job(tmp_path, JOB.format(more=more, start=5))
    original = files.open_armature(tmp_path / "out/rex.blend")
    bones, height = original.pose.bones.keys(), hip_height(original)
    expected = {name: played(original, name, bones, 20) for name in ("turn", "treadmill")}
    for file, names in (
        ("rex.fbx", expected),
        ("rex.glb", expected),
        ("rex.bvh", ["turn"]),
        ("rex.treadmill.bvh", ["treadmill"]),
    ):
        files.start_afresh()
        units.set_fps(30)
        armature = files.add_armature(tmp_path / "out" / file)
        assert set(armature.pose.bones.keys()) == set(bones), file
        for track in armature.animation_data.nla_tracks:
            track.mute = True
        for name in names:
            error = (
                np.abs(played(armature, "rex" if "bvh" in file else name, bones, 20) - expected[name]).max() / height
            )
            print(f"{file} {error:.5%}")
            assert error < 1e-3, (file, name)
        if file == "rex.fbx":
            assert (armature.name == "Armature") == (engine == "unreal")


@pytest.mark.parametrize("start", mostly_thorough([0, 1, 5], 5))
def test_three_js_plays_named_clips_from_time_0_with_feet_planted(tmp_path, start):
    report = bake_job(tmp_path, JOB.format(more=centimetre_scene(tmp_path) if start else "", start=start))["creatures"][
        0
    ]["clips"]
    clips = read_elsewhere(tmp_path / "out/rex.glb", 30, FEET.values())
    assert {name: clip["start"] for name, clip in clips.items()} == {"turn": 0, "treadmill": 0}
    wolf = creature()
    lengths = (
        np.array([wolf.data.bones[name].length for name in FEET.values()])
        * bpy.context.scene.unit_settings.scale_length
    )
    matrices = np.array(clips["turn"]["matrices"])
    tips, frames = matrices[..., 12:15] + matrices[..., 4:7] * lengths[:, None], start + np.arange(len(matrices))
    assert [frames[0], frames[-1]] == report[0]["frames"]
    for column, foot in enumerate(FEET):
        for first, last in report[0]["contacts"][foot]:
            stance = tips[(frames >= first) & (frames <= last), column]
            assert max(
                np.abs(stance - stance[:1]).max(initial=0), np.abs(stance[:, 1]).max(initial=0)
            ) < 1e-3 * hip_height(wolf)
    loop = np.array(clips["treadmill"]["matrices"])
    assert np.abs(loop[0] - loop[-1]).max() < 1e-5 < np.abs(np.diff(loop, axis=0)).max((1, 2)).min()


@pytest.mark.thorough
def test_every_species_and_imported_rig_exports_valid_gltf(tmp_path, data):
    species, sources = gaitwright.list_species(), [str(path) for path in sorted((data / "rigs").glob("*.[gfb][lb]*"))]
    tables = [f"species = {json.dumps(species)}\nmesh = 'both'", "name = 'rigged'\nspecies = 'cat'\ncontrols = true"]
    tables += [f"name = 'own{number}'\nsource = {json.dumps(source)}" for number, source in enumerate(sources)]
    bake_job(
        tmp_path,
        "".join(f"[[creature]]\n{table}\nexport = 'glb'\n[[creature.clip]]\nname = 'go'\n" for table in tables),
    )
    exports = list((tmp_path / "out").glob("*.glb"))
    assert len(exports) == len(species) + len(sources) + 1
    for path in exports:
        assert list(read_elsewhere(path, 24))[0] == "go", path.name


def test_a_frogs_keys_between_frames_reach_the_gltf(tmp_path):
    bake_job(
        tmp_path, "[[creature]]\nspecies = 'frog'\nexport = ['blend', 'glb']\n[[creature.clip]]\njump = {pitch = 40}"
    )
    matrices = np.array(read_elsewhere(tmp_path / "out/frog.glb", 96, ["foot.L"])["jump"]["matrices"])
    expected = world_points(
        files.open_armature(tmp_path / "out/frog.blend"), 1 + np.arange(len(matrices)) / 4, ["foot.L"]
    )
    assert np.abs(matrices[..., [12, 14, 13]] * [1, -1, 1] - expected).max() < 1e-5
