"""What Windows, macOS and other locales do differently, by mocks wherever that cannot be had here."""

import errno
import io
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import bpy
import pytest
from support import bake_job, creature

import gaitwright
from gaitwright.addon import cli
from gaitwright.addon.jobs import pool, receipts
from gaitwright.addon.ui import presets
from gaitwright.core import datafiles
from gaitwright.core.requests.job import read_job

PAIR = "[[creature]]\nspecies = ['cat', 'dog']\nmesh = 'none'\n"
BVH = (
    "HIERARCHY\nROOT Hüfte\n{\nOFFSET 0 0 0\nCHANNELS 1 Xrotation\nEnd Site\n{\nOFFSET 0 1 0\n}\n}\n"
    "MOTION\nFrames: 3\nFrame Time: 0.04\n0\n5\n10\n"
)


def in_use(monkeypatch, owner, method, name, times):
    """Refuse the file `name` so many times, as Windows does while another process has it open."""
    real = getattr(owner, method)
    refusals = [PermissionError(errno.EACCES, "Access is denied")] * times

    def refusing(*arguments, **options):
        if refusals and Path(arguments[-1]).name == name:
            raise refusals.pop()
        return real(*arguments, **options)

    monkeypatch.setattr(owner, method, refusing)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    return refusals


@pytest.mark.parametrize(
    ("method", "name"), [("replace", "report.json"), ("read_bytes", "cat.json"), ("unlink", "cat.json")]
)
def test_a_file_that_another_shard_has_open_is_waited_for(tmp_path, monkeypatch, method, name):
    refusals = in_use(monkeypatch, Path, method, name, 3)
    assert [entry["status"] for entry in bake_job(tmp_path, PAIR)["creatures"]] == ["done", "done"]
    assert not refusals


def test_a_file_that_stays_open_is_named_and_kept(tmp_path, monkeypatch):
    (tmp_path / "angles.csv").write_text("old")
    in_use(monkeypatch, Path, "replace", "angles.csv", 1000)
    with pytest.raises(gaitwright.GaitwrightError, match="angles.csv.*Close any program"):
        datafiles.write_text(tmp_path / "angles.csv", "new")
    assert (tmp_path / "angles.csv").read_text() == "old"
    assert not list(tmp_path.glob(".*.part"))


def test_a_slow_shard_does_not_drop_a_quick_ones_creature_from_the_report(tmp_path, monkeypatch):
    def write_after_the_other_shard(path, data):
        if path.name == "report.json":
            monkeypatch.setattr(receipts, "write_json", datafiles.write_json)
            bake_job(tmp_path, PAIR, "--shard", "2/2")
        datafiles.write_json(path, data)

    monkeypatch.setattr(receipts, "write_json", write_after_the_other_shard)
    assert [entry["name"] for entry in bake_job(tmp_path, PAIR, "--shard", "1/2")["creatures"]] == ["cat", "dog"]


def test_a_killed_runs_leftovers_go_and_another_shards_stay(tmp_path):
    (tmp_path / "out").mkdir()
    for name in (".cat.blend.12.part", ".dog.blend.12.part"):
        (tmp_path / "out" / name).touch()
    bake_job(tmp_path, PAIR, "--shard", "1/2")
    assert [path.name for path in (tmp_path / "out").glob(".*.part")] == [".dog.blend.12.part"]


def test_a_worker_behind_a_launcher_ends_with_its_starter(tmp_path):
    if bpy.app.binary_path:
        pytest.skip("needs a Python of its own")
    (tmp_path / "job.toml").write_text(PAIR)
    # As in a virtual environment on Windows, the worker's parent is a launcher that outlives the starter.
    starter = """
import os, sys
from pathlib import Path
from gaitwright.addon.jobs import pool
command = [sys.executable, "-c", "import subprocess, sys; subprocess.call(sys.argv[1:])", *pool._command()]
pool._command = lambda: command
pool.time.sleep = lambda seconds: os._exit(0)
next(pool.bake_all(Path("job.toml"), Path("out"), [0, 1], 1))
"""
    # The worker shares these pipes, so this returns only when it has ended.
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", starter], cwd=tmp_path, env=environment, capture_output=True, timeout=180)
    assert [path.name for path in (tmp_path / "out").glob("*.blend")] == ["cat.blend"]


def test_a_worker_that_crashes_costs_one_creature(tmp_path, monkeypatch):
    commands = iter([[*pool._command()[:1], "--version"], pool._command()])
    monkeypatch.setattr(pool, "_command", lambda: next(commands))
    (tmp_path / "job.toml").write_text(PAIR)
    cat, dog = gaitwright.run_job(tmp_path / "job.toml", tmp_path / "out")["creatures"]
    assert "Blender stopped" in cat["error"]
    assert dog["status"] == "done"


def test_names_and_paths_survive_an_ascii_locale(tmp_path):
    if bpy.app.binary_path:
        pytest.skip("Blender's own Python always uses UTF-8")
    folder = tmp_path / "größe"
    folder.mkdir()
    (folder / "Läufer.bvh").write_text(BVH, encoding="utf-8")
    gaitwright.save_species(creature("cat"), folder / "猫.toml")
    job = "[[creature]]\nspecies = '猫.toml'\nmesh = 'none'\nexport = ['glb', 'bvh']\n"
    job += "[[creature.clip]]\nname = 'Zoë'\n[[creature]]\nsource = 'Läufer.bvh'"
    (folder / "job.toml").write_text(job, encoding="utf-8")
    (folder / "again.toml").write_text("[[creature]]\nsource = 'für/猫.glb'", encoding="utf-8")
    script = """
import gaitwright, sys
from gaitwright.addon.jobs.leaving import leave
job, again, out, clip = sys.argv[1:]
status = gaitwright.main(["bake", job, "--out", out]) + gaitwright.main(["limits", clip, "--json", out + "/l.json"])
assert gaitwright.run_job(again, "\\u72ac")["creatures"][0]["status"] == "done"
leave(status + gaitwright.main(["bake", job, "--out", out, "--resume"]))
"""
    paths = [folder / name for name in ("job.toml", "again.toml", "für", "Läufer.bvh")]
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run([sys.executable, "-c", script, *paths], cwd=folder, env=plain, capture_output=True)
    assert done.returncode == 0 and b"Skipping 2" in done.stdout, done.stderr
    cat, runner = json.loads((folder / "für/report.json").read_text(encoding="utf-8"))["creatures"]
    assert cat["files"] + runner["files"] == ["猫.glb", "猫.bvh", "Läufer.blend"]
    assert cat["clips"][0]["name"] == "Zoë"
    assert all((folder / name).is_file() for name in ("für/猫.bvh", "für/Läufer.blend", "犬/猫.blend"))
    assert "Läufer.bvh" in (folder / "für/l.json").read_text(encoding="utf-8")


def test_progress_is_printed_in_a_windows_code_page(tmp_path, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", console)
    (tmp_path / "job.toml").write_text("[[creature]]\nname = 'é犬'\nspecies = 'dog'\nmesh = 'none'", encoding="utf-8")
    gaitwright.run_job(tmp_path / "job.toml", tmp_path / "out")
    assert rb"\u72ac" in console.buffer.getvalue()


def test_a_closed_pipe_on_windows_is_no_traceback(monkeypatch):
    def closed():
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(cli, "_list", closed)
    assert gaitwright.main(["list"]) == 1


def test_wildcards_that_the_shell_left_are_expanded(tmp_path):
    folder = tmp_path / "takes [1]"
    folder.mkdir()
    for name in ("b.bvh", "a.bvh"):
        (folder / name).write_text(BVH, encoding="utf-8")
    assert gaitwright.main(["limits", folder / "*.bvh", "--json", tmp_path / "l.json"]) == 0
    clips = json.loads((tmp_path / "l.json").read_text(encoding="utf-8"))["clips"]
    assert [clip["name"] for clip in clips] == ["a.bvh", "b.bvh"]


@pytest.mark.parametrize(
    ("names", "message"),
    [(["Zo\u00eb", "zoe\u0308"], "More than one"), (["COM¹"], "plain file name"), (["nul .x"], "plain file name")],
)
def test_names_that_another_system_cannot_keep_are_refused(tmp_path, names, message):
    job = "".join(f"[[creature]]\nspecies = 'cat'\nname = '{name}'\n" for name in names)
    (tmp_path / "job.toml").write_text(job, encoding="utf-8")
    with pytest.raises(gaitwright.GaitwrightError, match=message):
        read_job(tmp_path / "job.toml")


def test_a_job_with_windows_paths_gives_the_same_names_everywhere(tmp_path):
    (tmp_path / "takes").mkdir()
    for name in ("a.bvh", "b.bvh"):
        (tmp_path / "takes" / name).touch()
    (tmp_path / "job.toml").write_text("[[creature]]\n" + r"source = ['takes\a.bvh', 'takes\b.bvh']")
    assert [task.name for task in read_job(tmp_path / "job.toml")] == ["a", "b"]


def test_an_extension_saves_presets_in_its_user_folder_and_lists_the_older_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(presets, "_PACKAGE", "gaitwright")
    wolf = creature()
    older = [presets.save_preset(wolf, "gait", name) for name in ("amble", "proud")]
    assert older[0].parent == Path(bpy.utils.user_resource("CONFIG"), "gaitwright", "gait")
    older[0].with_name("._amble.toml").write_bytes(b"\0\5\26\7")

    monkeypatch.setattr(presets, "_PACKAGE", "bl_ext.user_default.gaitwright")
    newer = [presets.save_preset(wolf, "gait", name) for name in ("con", "proud")]
    assert newer[0] == tmp_path / ".user/user_default/gaitwright/presets/gait/_con.toml"
    assert presets.saved_presets("gait") == [newer[0], older[0], newer[1]]
