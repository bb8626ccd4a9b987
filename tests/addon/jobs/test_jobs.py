import codecs
import json
import re
import shutil

import bpy
import numpy as np
import pytest
from support import ROOT, assert_sound, bake_job, creature, hip_height, keys_of, world_points

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.scene import compat

JOB = """fps = 30

[[creature]]
name = "rex"
species = "wolf"
mesh = "none"
hip_height = 0.62

[[creature.clip]]
name = "dash"
gait = "rotary_gallop"
speed = 7
in_place = true
"""
SWEEP = """[[creature]]
species = ["cat", "horse", "bear"]
mesh = "none"
[[creature.clip]]
gait = ["trot", "pace"]
froude = [0.8, 1.5]
"""


def baked_keys(blend):
    files.start_afresh(blend)
    return {action.name: keys_of(action) for action in bpy.data.actions}


@pytest.mark.thorough
def test_the_example_jobs_bake_sound_clips(tmp_path):
    for job in sorted((ROOT / "examples").glob("*.toml")):
        assert gaitwright.main(["bake", job, "--out", tmp_path / job.stem]) == 0
        for entry in json.loads((tmp_path / job.stem / "report.json").read_text())["creatures"]:
            assert all(
                clip["quality"]["passed"] and clip["contacts"] and not clip["warnings"] for clip in entry["clips"]
            )
            assert_sound(files.open_armature(tmp_path / job.stem / f"{entry['name']}.blend"))


@pytest.mark.thorough
def test_files_as_people_save_them_give_the_same_keys(tmp_path):
    bake_job(tmp_path, JOB)
    expected = baked_keys(tmp_path / "out/rex.blend")
    typed = (
        JOB.replace("rotary_gallop", "Rotary Gallop")
        .replace("= 7", '= "7"')
        .replace("species", "Species")
        .replace("wolf", "WOLF")
    )
    for content in (
        codecs.BOM_UTF8 + JOB.encode(),
        JOB.encode("utf-16"),
        JOB.replace("\n", "\r\n").encode(),
        typed.encode(),
    ):
        (tmp_path / "JOB.TOML").write_bytes(content)
        assert gaitwright.main(["bake", tmp_path / "JOB.TOML", "--out", tmp_path / "again"]) == 0
        assert baked_keys(tmp_path / "again/rex.blend") == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("speed", "sped", "job.toml.*'dash'.*'sped'.*Did you mean 'speed'"),
        ("wolf", "wolff", "Did you mean 'wolf'"),
        ("rotary_gallop", "tripod", "does not fit 4 legs"),
        ("= 7", "= nan", "'speed' must be"),
        ("= 7", "= 7\nfroude = 2", "either 'speed' or 'froude'"),
        ("= 7", "= 7\ncycles = 99999999", "'cycles' must be"),
        ("= 7", "= 7\npath = 'Route'", "needs a 'scene'"),
        ('"rex"', '"../rex"', "plain file name"),
        ('species = "wolf"\nmesh = "none"', 'source = "gone.glb"', "no file"),
        ("fps = 30", "version = 2", "newer"),
        ("fps = 30", "fps = = 30", "line 1"),
    ],
)
def test_a_bad_job_is_refused_in_one_line_before_any_work(tmp_path, capsys, old, new, message):
    bake_job(tmp_path, JOB.replace(old, new) + "[[creature]]\nspecies = 'cat'", status=2)
    assert re.fullmatch(f".*{message}.*\n", capsys.readouterr().err) and not (tmp_path / "out").exists()


@pytest.mark.thorough
def test_mangled_jobs_never_give_a_traceback(tmp_path):
    random = np.random.default_rng(0)
    words = re.findall(
        r"\s+|[\w.]+|.",
        JOB
        + "[[creature]]\nspecies = 'frog'\nexport = ['glb']\nlimits = {margin = 2}\n"
        + "[[creature.clip]]\njump = {pitch = 30}\n",
    )
    values = [
        "[]",
        "{}",
        "[[1]]",
        "{a = 1}",
        "true",
        "-1",
        "0",
        "1e999",
        "''",
        "'\\'",
        '"\\u0000"',
        "1979-05-27",
        "[1, 'a']",
        "9" * 400,
    ]
    statuses = set()
    for _ in range(400):
        lines = "".join(words).split("\n")
        row = random.integers(len(lines))
        if random.random() < 0.7:
            keys = [lines[row].split("=")[0]] * 6 + ["body", "clip", "jump", "export", "limits", "triggers"]
            lines[row] = f"{random.choice(keys)} = {random.choice(values)}"
        else:
            lines[row] = lines[row][: random.integers(12)] + str(random.choice(words))
        (tmp_path / "job.toml").write_text("\n".join(lines))
        statuses.add(gaitwright.main(["bake", tmp_path / "job.toml", "--check"]))
    assert statuses == {0, 2}


def test_shards_and_workers_give_what_one_process_gives(tmp_path):
    whole = bake_job(tmp_path, SWEEP)
    expected = baked_keys(tmp_path / "out/bear.blend")
    assert list(expected) == ["pace_froude0.8", "pace_froude1.5", "trot_froude0.8", "trot_froude1.5"]
    shutil.rmtree(tmp_path / "out")
    assert len(bake_job(tmp_path, SWEEP, "--shard", "2/2")["creatures"]) == 1
    assert bake_job(tmp_path, SWEEP, "--shard", "1/2", "--jobs", "2") == whole
    assert baked_keys(tmp_path / "out/bear.blend") == expected


@pytest.mark.thorough
def test_resuming_bakes_only_what_is_missing_or_changed(tmp_path, capsys):
    whole = bake_job(tmp_path, SWEEP)
    (tmp_path / "out/cat.blend").write_bytes(b"cut short")
    capsys.readouterr()
    assert bake_job(tmp_path, SWEEP, "--resume") == whole
    assert re.findall(r"\] (\w+)", capsys.readouterr().out) == ["cat"]
    bake_job(tmp_path, SWEEP.replace("0.8", "0.9"), "--resume")
    assert "Skipping" not in capsys.readouterr().out


def test_one_failed_creature_does_not_stop_the_rest(tmp_path):
    (tmp_path / "broken.glb").write_bytes(b"glTF")
    report = bake_job(tmp_path, "[[creature]]\nsource = 'broken.glb'\n" + JOB.replace("fps = 30", ""), status=1)
    assert [entry["status"] for entry in report["creatures"]] == ["failed", "done"] and "broken.glb" in report[
        "creatures"
    ][0]["error"]


def test_an_output_never_replaces_an_input_and_a_source_runs_no_script(tmp_path, capsys):
    creature()
    script = bpy.data.texts.new("trap.py")
    script.write(f"open({str(tmp_path / 'ran')!r}, 'w')")
    script.use_module = True
    (tmp_path / "out").mkdir()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "out/rex.blend"), copy=True)
    job = "[[creature]]\nname = '{}'\nsource = 'out/rex.blend'\n[[creature.clip]]\ngait = 'walk'"
    bake_job(tmp_path, job.format("rex"), status=2)
    assert "replace an input" in capsys.readouterr().err
    bake_job(tmp_path, job.format("copy"))
    assert not (tmp_path / "ran").exists()


def test_a_source_can_be_resized_corrected_and_polished(tmp_path, data):
    source = json.dumps(str(data / "rigs/khronos_Fox.glb"))
    clip = "[[creature.clip]]\nname = 'Walk'\ngait = 'walk'\nreduce_keys = 0.02\nnla = true"
    report = bake_job(
        tmp_path, f"[[creature]]\nname = 'fox'\nsource = {source}\nhip_height = 0.3\nbody = {{tail = []}}\n{clip}"
    )
    fox = files.open_armature(tmp_path / "out/fox.blend")
    assert hip_height(fox) == pytest.approx(0.3) and report["creatures"][0]["clips"][0]["quality"]["slip"] < 0.1
    assert not any("Tail" in path for path, _ in keys_of(bpy.data.actions["Walk"]))


@pytest.mark.thorough
def test_a_source_whose_actions_key_the_object_is_resized_too(tmp_path, data):
    source = json.dumps(str(data / "rigs/quaternius_Horse_2018.fbx"))
    bake_job(
        tmp_path, f"[[creature]]\nname = 'pony'\nsource = {source}\nhip_height = 0.7\n[[creature.clip]]\ngait = 'trot'"
    )
    pony = files.open_armature(tmp_path / "out/pony.blend")
    assert hip_height(pony) == pytest.approx(0.7)
    assert_sound(pony)


def test_a_job_transfers_limits_and_writes_a_jumps_angles(tmp_path, data):
    source, lender = (json.dumps(str(data / name)) for name in ("bvh-variety/makehuman_walk1.bvh", "cmu/02_04.bvh"))
    human = (
        f"[[creature]]\nname = 'man'\nsource = {source}\nlimits_from = {lender}\nbone_map = {{LeftLeg = 'LoLeg_L'}}\n"
    )
    bake_job(
        tmp_path, human + "[[creature]]\nspecies = 'frog'\nexport = 'csv'\n[[creature.clip]]\njump = {pitch = [30, 50]}"
    )
    assert [bone.name for bone in files.open_armature(tmp_path / "out/man.blend").pose.bones if bone.constraints] == [
        "LoLeg_L"
    ]
    assert "left_thigh_adduction" in (tmp_path / "out/frog.jump_pitch50.csv").read_text()


def test_list_names_every_species_and_gait(capsys):
    assert gaitwright.main(["list"]) == 0
    assert set(gaitwright.list_species() + gaitwright.list_gaits()) <= set(capsys.readouterr().out.split())


def test_a_sources_clip_that_leans_on_its_imported_pose_outlasts_a_bake(data, tmp_path):
    def walk(armature):
        compat.assign(armature, next(action for action in bpy.data.actions if "walk" in action.name.lower()))
        return world_points(armature, [0, 5])

    source = data / "wild-rigs/sf_wolf.glb"
    before = walk(files.open_armature(source))
    bake_job(tmp_path, f"[[creature]]\nsource = '{source}'\n[[creature.clip]]\ngait = 'trot'")
    after = walk(files.open_armature(tmp_path / "out/sf_wolf.blend"))
    assert np.abs(after - before).max() < 1e-3 * np.ptp(before)
