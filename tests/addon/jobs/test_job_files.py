"""Jobs and the files around them: libraries, side files and the open file."""

import json
import re

import bpy
import pytest
from support import bake_job, creature, empty

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.core.requests.job import read_job

WOLF = "[[creature]]\nspecies = 'wolf'\nmesh = 'none'\n"


def save(path):
    path.parent.mkdir(exist_ok=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.file.make_paths_relative()
    bpy.ops.wm.save_mainfile()


def link(path, kind, name):
    files.start_afresh()
    with bpy.data.libraries.load(str(path), link=True) as (_, wanted):
        setattr(wanted, kind, [name])
    return getattr(wanted, kind)[0]


def save_slab(path, height):
    files.start_afresh()
    mesh = bpy.data.meshes.new("Slab")
    mesh.from_pydata([(x, y, height) for x, y in ((-9, -9), (9, -9), (9, 9), (-9, 9))], [], [(0, 1, 2, 3)])
    mesh.use_fake_user = True
    save(path)


def save_set(folder):
    """set.blend links the object Ground from land.blend, which links its mesh from deep/slab.blend."""
    save_slab(folder / "deep/slab.blend", 0.0)
    mesh = link(folder / "deep/slab.blend", "meshes", "Slab")
    ground = bpy.data.objects.new("Ground", mesh)
    bpy.context.scene.collection.objects.link(ground)
    save(folder / "land.blend")
    ground = link(folder / "land.blend", "objects", "Ground")
    bpy.context.scene.collection.objects.link(ground)
    save(folder / "set.blend")
    files.start_afresh()


def is_skipped(folder, job, capsys):
    capsys.readouterr()
    bake_job(folder, job, "--resume")
    return "Skipping" in capsys.readouterr().out


def test_resuming_notices_a_library_of_a_library(tmp_path, capsys):
    save_set(tmp_path)
    job = WOLF + "scene = 'set.blend'\nexport = 'bvh'\n[[creature.clip]]\nground = 'Ground'\nframes = 6"
    bake_job(tmp_path, job)
    before = (tmp_path / "out/wolf.bvh").read_text()
    assert is_skipped(tmp_path, job, capsys)
    save_slab(tmp_path / "deep/slab.blend", 0.2)
    assert not is_skipped(tmp_path, job, capsys)
    assert (tmp_path / "out/wolf.bvh").read_text() != before


def test_resuming_notices_a_library_of_the_file_that_lends_limits(tmp_path, capsys):
    save_slab(tmp_path / "slab.blend", 0.0)
    mesh = link(tmp_path / "slab.blend", "meshes", "Slab")
    slab = bpy.data.objects.new("Slab", mesh)
    bpy.context.scene.collection.objects.link(slab)
    wolf = creature()
    gaitwright.bake_gait(wolf, "walk")
    gaitwright.estimate_joints(wolf)
    save(tmp_path / "lender.blend")
    job = WOLF + "limits_from = 'lender.blend'"
    bake_job(tmp_path, job)
    (tmp_path / "slab.blend").unlink()
    assert not is_skipped(tmp_path, job, capsys)
    assert is_skipped(tmp_path, job, capsys)


def test_resuming_notices_the_buffer_beside_a_gltf(tmp_path, capsys):
    creature("frog", mesh="skeleton")
    files.require_addon(".gltf")
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "my frog.gltf"), export_format="GLTF_SEPARATE")
    job = "[[creature]]\nsource = 'my frog.gltf'"
    bake_job(tmp_path, job)
    assert is_skipped(tmp_path, job, capsys)
    with (tmp_path / "my frog.bin").open("ab") as stream:
        stream.write(bytes(4))
    assert not is_skipped(tmp_path, job, capsys)


@pytest.mark.parametrize("lost", ["side_files", "stamps", "entry"])
def test_an_older_or_damaged_receipt_is_baked_again(tmp_path, capsys, lost):
    bake_job(tmp_path, WOLF)
    path = tmp_path / "out/.gaitwright/wolf.json"
    path.write_text(json.dumps({key: value for key, value in json.loads(path.read_text()).items() if key != lost}))
    assert not is_skipped(tmp_path, WOLF, capsys)
    assert is_skipped(tmp_path, WOLF, capsys)


def test_an_output_never_replaces_a_library_of_the_source(tmp_path):
    library = tmp_path / "out/rex.blend"
    save_slab(library, 0.0)
    mesh = link(library, "meshes", "Slab")
    slab = bpy.data.objects.new("Slab", mesh)
    bpy.context.scene.collection.objects.link(slab)
    creature()
    save(tmp_path / "shot.blend")
    before = library.read_bytes()
    report = bake_job(tmp_path, "[[creature]]\nname = 'rex'\nsource = 'shot.blend'", status=1)
    assert "replace an input" in report["creatures"][0]["error"]
    assert library.read_bytes() == before


@pytest.mark.parametrize("creature_keys", ["source = 'shot.blend'", "species = 'cat'\nscene = 'shot.blend'"])
def test_a_job_reads_the_open_file_as_saved_and_leaves_it_alone(tmp_path, creature_keys):
    creature()
    empty("Ball", (0, -2, 0.5))
    save(tmp_path / "shot.blend")
    bpy.data.objects["Ball"].name = "Unsaved"
    job = f"[[creature]]\n{creature_keys}\n[[creature.clip]]\nlook_at = {{ target = 'Ball' }}"
    (tmp_path / "job.toml").write_text(job)
    (entry,) = gaitwright.run_job(tmp_path / "job.toml", tmp_path / "out")["creatures"]
    assert entry["status"] == "done", entry["error"]
    (tmp_path / "job.toml").write_text(job.replace("Ball", "Bell"))
    with pytest.raises(gaitwright.GaitwrightError, match="Did you mean 'Ball'"):
        gaitwright.run_job(tmp_path / "job.toml", tmp_path / "out")
    assert "Unsaved" in bpy.data.objects and not bpy.data.libraries
    bake_job(tmp_path, job)


@pytest.mark.parametrize("is_open", [False, True])
def test_checking_knows_linked_names_and_links_nothing(tmp_path, capsys, is_open):
    save_set(tmp_path)
    files.start_afresh(tmp_path / "set.blend" if is_open else None)
    before = bpy.data.libraries.keys(), bpy.data.objects.keys(), bpy.data.scenes.keys()
    (tmp_path / "job.toml").write_text(WOLF + "scene = 'set.blend'\n[[creature.clip]]\nground = 'Grund'")
    assert gaitwright.main(["bake", tmp_path / "job.toml", "--check"]) == 2
    assert "Did you mean 'Ground'" in capsys.readouterr().err
    assert (bpy.data.libraries.keys(), bpy.data.objects.keys(), bpy.data.scenes.keys()) == before


@pytest.mark.parametrize("space", ["\xa0", "\u202f", "\u3000", " \u200b"])
def test_pasted_spaces_are_read_between_words_and_kept_in_text(tmp_path, space):
    job = "[[creature]] # it's a \"dog\n species = 'wolf' \n[[creature.clip]]\ngait = 'trot'\nspeed = [1, 2] "
    (tmp_path / "plain.toml").write_text(job)
    (tmp_path / "job.toml").write_text(job.replace(" ", space), encoding="utf-8")
    assert read_job(tmp_path / "job.toml") == read_job(tmp_path / "plain.toml")
    (tmp_path / "job.toml").write_text(f"{WOLF}name = 'a{space}b'", encoding="utf-8")
    with pytest.raises(gaitwright.GaitwrightError, match=re.escape(repr(f"a{space}b"))):
        read_job(tmp_path / "job.toml")


def test_full_width_letters_are_read(tmp_path):
    (tmp_path / "job.toml").write_text("[[creature]]\nspecies = 'ｗｏｌｆ'", encoding="utf-8")
    assert read_job(tmp_path / "job.toml")[0].name == "wolf"


@pytest.mark.parametrize(
    ("line", "remedy"),
    [("name = “rex”", "straight quotes"), (r'scene = "C:\Users\set.blend"', "with /"), ("width = 1,5", "point")],
)
def test_a_line_that_is_not_toml_is_quoted_with_its_remedy(tmp_path, line, remedy):
    (tmp_path / "job.toml").write_text(f"{WOLF}{line}\n", encoding="utf-8")
    with pytest.raises(gaitwright.GaitwrightError, match=f"line 4.*{line[:5]}.*{remedy}"):
        read_job(tmp_path / "job.toml")
