"""The act that docs/architecture.md shows is added to a copy of the package, and used in every way."""

import importlib
import importlib.util
import json
import re
import shutil
import sys
from pathlib import Path
from unittest.mock import MagicMock

import bpy
import numpy as np
import pytest
from support import ROOT, chain, creature, snapshot, world_points

import gaitwright

NAME = "gaitwright_with_an_act"
BONES = 8


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy") / NAME
    source = Path(gaitwright.__file__).parent
    for layer in ("core", "addon", "operators", "panels"):
        shutil.copytree(source / layer, folder / layer, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("__init__.py", "registration.py"):
        shutil.copy(source / name, folder)
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    (folder / "core/acts/undulate.py").write_text(re.search(r"```py\n(.*?)```", page, re.S)[1], encoding="utf-8")
    spec = importlib.util.spec_from_file_location(NAME, folder / "__init__.py")
    sys.modules[NAME] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[NAME])
    yield sys.modules[NAME]
    for name in [name for name in sys.modules if name.split(".")[0] == NAME]:
        del sys.modules[name]


@pytest.fixture
def enabled(package):
    gaitwright.unregister()
    package.register()
    yield package
    package.unregister()
    gaitwright.register()


@pytest.fixture
def snake():
    """It lies along X with its head, which is its first bone, at the origin. So it faces -X."""
    armature = chain(BONES, "Snake")
    armature.rotation_euler.y = np.pi / 2
    bpy.context.view_layer.update()
    return armature


def assert_undulates(armature, first, last, lengths):
    points = world_points(armature, np.arange(first, last + 1))
    assert points[-1] - points[0] == pytest.approx(np.tile([-BONES * lengths, 0, 0], (BONES, 1)), abs=1e-3)
    assert np.ptp(points[..., 1], axis=0).min() > 0.2
    assert np.abs(points[..., 2]).max() < 1e-4


def test_it_bakes_from_bake_clip_and_is_checked_and_baked_again(package, snake):
    clip = package.bake_clip(snake, undulate={"swing": 30, "cycles": 2})
    assert (clip.action.name, clip.contacts, clip.warnings) == ("Snake undulate", {}, ())
    assert_undulates(snake, *clip.action.frame_range, lengths=2)
    quality = package.check_clip(snake)
    assert quality["passed"] and "loop_gap" in quality and "slip" not in quality
    again = package.rebake(snake, in_place=True)
    assert again.action == clip.action
    assert_undulates(snake, *again.action.frame_range, lengths=0)


def test_it_and_the_others_refuse_bodies_that_they_do_not_fit(package, snake):
    wolf = creature()
    before = snapshot()
    with pytest.raises(package.GaitwrightError, match="Only a legless body"):
        package.bake_clip(wolf, undulate=True)
    with pytest.raises(package.GaitwrightError, match="no pair of legs"):
        package.bake_clip(snake, gait="walk")
    with pytest.raises(package.GaitwrightError, match="'swing' must be from 0 to 60"):
        package.bake_clip(snake, undulate={"swing": 90})
    assert snapshot() == before


def test_it_bakes_in_a_job(package, snake, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "snake.blend"), copy=True)
    job = '[[creature]]\nsource = "snake.blend"\nexport = ["blend", "glb"]\n[[creature.clip]]\n'
    (tmp_path / "job.toml").write_text(job + "undulate = { swing = [20, 30] }")
    assert package.main(["bake", tmp_path / "job.toml", "--out", tmp_path / "out"]) == 0
    clips = json.loads((tmp_path / "out/report.json").read_text())["creatures"][0]["clips"]
    assert [(clip["name"], clip["quality"]["passed"]) for clip in clips] == [
        ("undulate_swing20", True),
        ("undulate_swing30", True),
    ]
    assert (tmp_path / "out/snake.glb").exists()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out/snake.blend"))
    assert_undulates(bpy.data.objects["snake"], *clips[0]["frames"], lengths=1)


def test_it_has_a_panel_an_operator_live_update_and_presets(enabled, snake):
    snake.gaitwright.undulate.swing = np.radians(30)
    assert bpy.ops.gaitwright.bake_undulate() == {"FINISHED"}
    assert_undulates(snake, 1, 25, lengths=1)
    snake.gaitwright.live_update = True
    snake.gaitwright.undulate.cycles = 3
    assert_undulates(snake, 1, 73, lengths=3)

    panel = MagicMock(kind="undulate")
    bpy.types.GAITWRIGHT_PT_undulate.draw_for(panel, snake, bpy.context)
    calls = [(name.rpartition(".")[2], *arguments[-1:]) for name, arguments, _ in panel.layout.mock_calls]
    assert {("prop", "swing"), ("prop", "cycles"), ("operator", "gaitwright.bake_undulate")} <= set(calls)

    bpy.ops.gaitwright.save_preset(kind="undulate", name="wide")
    (saved,) = importlib.import_module(f"{NAME}.addon.ui.presets").saved_presets("undulate")
    assert "swing = 30" in saved.read_text()
