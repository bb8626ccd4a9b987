"""The pip package, installed outside the checkout. bpy itself comes from the environment that runs the tests."""

import json
import os
import shutil
import signal
import site
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.thorough


def run(*command, **options):
    subprocess.run([str(word) for word in command], check=True, capture_output=True, **options)


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_installed_command_bakes_the_demo(tmp_path, route):
    source = shutil.copytree(
        ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "out", "build", "node_modules", "*.egg-info")
    )
    pip = sys.executable, "-m", "pip"
    if route == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
    else:
        for words in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=Test", "-c", "user.email=test@localhost", "commit", "-m", "All"],
        ):
            run("git", *words, cwd=source)
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    scripts = tmp_path / "env" / Path(sys.executable).parent.name
    package = next(tmp_path.glob("*.whl")) if route == "wheel" else f"git+{source.as_uri()}"
    run(*pip, "--python", scripts / "python", "install", "--no-deps", package, env=os.environ | {"PYTHONPATH": ""})
    # On PYTHONPATH the folder gives bpy and NumPy, but not the checkout's editable install.
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": os.pathsep.join(site.getsitepackages())}}
    run(scripts / "gaitwright", "bake", ROOT / "examples/demo.toml", "--out", "out", **elsewhere)
    assert sorted(path.name for path in (tmp_path / "out").glob("[a-z]*")) == [
        "kassina.blend",
        "kassina.glb",
        "report.json",
        "rex.blend",
        "rex.glb",
    ]


def test_a_killed_job_leaves_whole_files_and_resumes(tmp_path):
    species = ["dog", "cat", "horse", "deer", "lion"]
    (tmp_path / "job.toml").write_text(
        f"[[creature]]\nspecies = {species}\nexport = ['glb', 'blend']\n[[creature.clip]]\ngait = 'trot'"
    )
    command = [
        sys.executable,
        "-c",
        "from gaitwright.addon.cli import console; console()",
        "bake",
        "job.toml",
        "--out",
        "out",
        "--resume",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (tmp_path / "out/horse.blend").exists():
            pass
        process.send_signal(signal.SIGKILL)
    for path in (tmp_path / "out").glob("*.glb"):
        assert int.from_bytes(path.read_bytes()[8:12], "little") == path.stat().st_size
    assert "Skipping 2" in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert [entry["status"] for entry in json.loads((tmp_path / "out/report.json").read_text())["creatures"]] == [
        "done"
    ] * 5
    assert not list((tmp_path / "out").rglob("*.part"))
