"""The zip, installed in a real Blender. tools/dev.py runs these when BLENDER is set."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def blender(request):
    if not request.config.getoption("--installed-in"):
        pytest.skip("needs --installed-in")
    return request.config.getoption("--installed-in")


def run(*command):
    return subprocess.run([str(word) for word in command], capture_output=True, text=True, timeout=180)


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_command_bakes_a_file_that_plays_without_the_add_on(blender, tmp_path, jobs):
    done = run(
        blender, "--command", "gaitwright", "bake", ROOT / "examples/demo.toml", "--out", tmp_path, "--jobs", jobs
    )
    assert done.returncode == 0, done.stderr
    speed = json.loads((tmp_path / "report.json").read_text())["creatures"][0]["clips"][0]["summary"]["speed"]
    script = (
        "import bpy; bpy.context.scene.frame_set(16); root = bpy.data.objects['rex'].pose.bones['root'];"
        "print('AT', root.head.y, hasattr(bpy.types.Object, 'gaitwright'))"
    )
    place, has_add_on = (
        run(blender, "-b", "--factory-startup", tmp_path / "rex.blend", "--python-expr", script)
        .stdout.split("AT")[1]
        .split()[:2]
    )
    assert (float(place), has_add_on) == (pytest.approx(-speed / 2), "False")


def test_bad_usage_gives_status_2(blender):
    assert run(blender, "--command", "gaitwright", "bake", "gone.toml", "--check").returncode == 2


def test_enabling_under_factory_startup_leaves_the_preferences_alone(blender):
    script = (
        "import addon_utils, bpy, pathlib; saved = pathlib.Path(bpy.utils.user_resource('CONFIG'), 'userpref.blend');"
        "before = saved.read_bytes(); addon_utils.enable('bl_ext.user_default.gaitwright');"
        "bpy.ops.gaitwright.add_creature();"
        "print('SAME', saved.read_bytes() == before and not bpy.context.preferences.is_dirty)"
    )
    assert "SAME True" in run(blender, "-b", "--factory-startup", "--python-expr", script).stdout


def test_presets_go_in_the_extensions_user_folder(blender):
    script = (
        "import bpy, pathlib; bpy.ops.gaitwright.add_creature(); bpy.ops.gaitwright.save_preset(kind='gait', name='a');"
        "folder = bpy.utils.extension_path_user('bl_ext.user_default.gaitwright');"
        "print('SAVED', pathlib.Path(folder, 'presets/gait/a.toml').is_file())"
    )
    assert "SAVED True" in run(blender, "-b", "--python-expr", script).stdout


def test_a_session_in_the_window_leaves_the_console_clean(blender, tmp_path):
    if not shutil.which("xvfb-run"):
        pytest.skip("needs Xvfb")
    script = Path(__file__).with_name("in_the_window.py")
    done = run(
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1280x900x24",
        blender,
        "--enable-event-simulate",
        "--python",
        script,
        "--",
        tmp_path,
    )
    console = done.stdout + done.stderr
    assert "ALL STEPS RAN" in console and not any(word in console.lower() for word in ("warn", "error", "traceback")), (
        console
    )
