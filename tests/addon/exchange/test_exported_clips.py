"""What an export holds besides its skin: the root, the timing, a source's own clips and licence, and warnings."""

import json

import bpy
import numpy as np
import pytest
from outside import block, hung, read, skin_error, tube
from support import bake_job, chain, creature, empty, key, mostly_thorough, snapshot, world_points

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.exchange.exporting import export_bvh, export_creature, save_blend
from gaitwright.addon.scene import compat, modes, ownership, units
from gaitwright.core.formats.glb import Glb, document_of

LICENCE = {"copyright": "© Zoë", "extras": {"author": "Zoë", "license": "CC-BY-4.0", "title": "Wolf"}}


def channels_of(path, clip=0):
    """The times and values of each pair of a node's name and a path."""
    raw = path.read_bytes()
    document = document_of(raw)
    buffer = raw[28 + int.from_bytes(raw[12:16], "little") :]

    def floats(index):
        view = document["bufferViews"][document["accessors"][index]["bufferView"]]
        return np.frombuffer(buffer, "<f4", view["byteLength"] // 4, view["byteOffset"])

    found = {}
    for channel in document["animations"][clip]["channels"]:
        sampler = document["animations"][clip]["samplers"][channel["sampler"]]
        times = floats(sampler["input"])
        node = document["nodes"][channel["target"]["node"]]["name"]
        found[node, channel["target"]["path"]] = times, floats(sampler["output"]).reshape(len(times), -1)
    return found


def durations_of(path):
    clips = document_of(path.read_bytes())["animations"]
    return {
        clip["name"]: max(times[-1] for times, _ in channels_of(path, number).values())
        for number, clip in enumerate(clips)
    }


def seconds_of(action):
    return np.ptp(action.frame_range) / units.world().fps


@pytest.mark.parametrize("fps", [12.5, 29.97])
def test_a_long_turn_keeps_its_time_its_signs_and_an_upright_root(tmp_path, fps):
    units.set_fps(fps)
    armature = creature()
    action = gaitwright.bake_gait(armature, "walk", turn=90, cycles=6).action
    export_creature(armature, [action], tmp_path / "x.glb", "godot")
    channels = channels_of(tmp_path / "x.glb")
    times, turns = channels["root", "rotation"]
    assert times[-1] == pytest.approx(seconds_of(action), rel=1e-6)
    assert np.abs(turns[:, [0, 2]]).max() < 1e-6 and turns[:, 3].min() < -0.5
    rotations = [values for (_, path), (_, values) in channels.items() if path == "rotation"]
    assert min((values[1:] * values[:-1]).sum(1).min() for values in rotations) > 0


@pytest.mark.parametrize(("engine", "unit", "holder"), [("unity", 1.0, "Wolf"), ("unreal", 0.01, "Armature")])
def test_an_fbx_has_no_scale_and_an_unturned_root(tmp_path, engine, unit, holder):
    armature = creature()
    empty("Armature")
    hung(empty("Grip"), armature, "head")
    action = gaitwright.bake_gait(armature, name='a "walk" | é').action
    export_creature(armature, [action], tmp_path / "x.fbx", engine)
    found = read(tmp_path / "x.fbx")
    nodes = found["nodes"]
    assert found["unit"] == pytest.approx(unit)
    assert list(found["durations"]) == [action.name]
    assert (nodes["root"]["parent"], nodes["Grip"]["parent"]) == (holder, "head")
    assert nodes["root"]["rotation"] == pytest.approx([0, 0, 0, 1], abs=1e-6)
    assert np.allclose([node["scale"] for node in nodes.values()], 1, atol=1e-4)


@pytest.mark.parametrize("carrier", ["hips", "object"])
def test_a_rig_with_no_root_gets_one_that_carries_the_travel(tmp_path, carrier):
    armature = chain()
    with modes.editing_bones(armature) as bones:
        bones["link0"].head.z = 3
        bones["link0"].tail.z = 4
    for name in armature.data.bones.keys():
        tube(armature, name)
    if carrier == "hips":
        armature.pose.bones["link0"].bone.use_local_location = False
    key(armature.pose.bones["link0"] if carrier == "hips" else armature, "location", [(0, 0, 0), (0, -2, 0)], [1, 9])
    export_creature(armature, [armature.animation_data.action], tmp_path / "x.glb")
    channels = channels_of(tmp_path / "x.glb")
    assert channels["root", "translation"][1][-1] == pytest.approx([0, 0, 2], abs=1e-5)
    assert np.ptp(channels["link0", "translation"][1], axis=0).max() < 1e-5


def test_bvh_keeps_travel_and_turns_that_are_keyed_on_the_object(tmp_path):
    armature = creature()
    action = gaitwright.bake_gait(armature, "walk", in_place=True).action
    key(armature, "location", [(0, 0, 0), (1, -2, 0)], [1, 12])
    key(armature, "rotation_euler", [(0, 0, 0.5), (0, 0, 2)], [1, 12])
    names = armature.pose.bones.keys()
    expected = world_points(armature, range(1, 13), names)
    export_bvh(armature, action, tmp_path / "x.bvh")
    assert np.abs(world_points(files.open_armature(tmp_path / "x.bvh"), range(1, 13), names) - expected).max() < 1e-4


def source_with_clips(folder, suffix):
    """Made at 30 fps. Returns each clip's seconds."""
    units.set_fps(30)
    armature = creature(mesh="none" if suffix in ("blend", "bvh") else "body")
    actions = [gaitwright.bake_gait(armature, gait, name=f"own_{gait}").action for gait in ("walk", "trot")]
    path = folder / f"source.{suffix}"
    if suffix == "blend":
        save_blend(path)
    elif suffix == "bvh":
        export_bvh(armature, actions[0], path)
        return {"source": seconds_of(actions[0])}
    else:
        export_creature(armature, actions, path)
    return {action.name: seconds_of(action) for action in actions}


@pytest.mark.parametrize("staged", [False, pytest.param(True, marks=pytest.mark.thorough)])
@pytest.mark.parametrize("suffix", mostly_thorough(["glb", "fbx", "bvh", "blend"], "glb", "blend"))
def test_a_sources_own_clips_follow_the_jobs_and_keep_their_seconds(tmp_path, suffix, staged):
    seconds = source_with_clips(tmp_path, suffix)
    files.start_afresh()
    units.set_fps(12.5)
    save_blend(tmp_path / "set.blend")
    job = f"[[creature]]\nname = 'x'\nsource = 'source.{suffix}'\nexport = ['blend', 'glb']\n"
    job = job + "scene = 'set.blend'\n" if staged else "fps = 12.5\n" + job
    warnings = bake_job(tmp_path, job + "[[creature.clip]]\ngait = 'walk'")["creatures"][0]["clips"][0]["warnings"]
    found = durations_of(tmp_path / "out/x.glb")
    assert next(iter(found)) == "walk"
    del found["walk"]
    assert {name.split("|")[-1]: value for name, value in found.items()} == pytest.approx(seconds, abs=1e-4)
    assert any("30 fps" in warning for warning in warnings) == (suffix == "blend")
    own = ownership.actions_of(files.open_armature(tmp_path / "out/x.blend"))[1:]
    slowed = 30 / 12.5 if suffix == "blend" else 1
    assert sorted(seconds_of(action) / slowed for action in own) == pytest.approx(sorted(seconds.values()), abs=1e-4)


def test_a_resized_source_keeps_its_new_size_in_its_own_clips(tmp_path):
    source_with_clips(tmp_path, "fbx")
    bake_job(tmp_path, "[[creature]]\nname = 'x'\nsource = 'source.fbx'\nhip_height = 0.2\nexport = 'glb'")
    for clip in range(2):
        assert np.allclose(channels_of(tmp_path / "out/x.glb", clip)["pelvis", "scale"][1], 1, atol=1e-4)
        assert channels_of(tmp_path / "out/x.glb", clip)["pelvis", "translation"][1][:, 1].max() < 0.25


def test_each_clip_of_a_source_keeps_its_own_shape_keys_and_the_licence_stays(tmp_path):
    armature = creature()
    skin = tube(armature, "head")
    skin.name = skin.data.name = "Skin"
    skin.shape_key_add(name="Basis")
    skin.shape_key_add(name="Smile").data[0].co.z += 0.1
    export_creature(armature, [], tmp_path / "source.glb")
    glb = Glb((tmp_path / "source.glb").read_bytes())
    nod = {("pelvis", "translation"): np.array([[0, 0.6, 0], [0, 0.7, 0]])}
    peaks = {"grin": 0.8, "smirk": 0.3, "blink": 0.5}
    for name, peak in peaks.items():
        channels = {("Skin", "weights"): np.array([[0], [peak]])}
        glb.add_clip(name, np.array([0, 0.5]), channels if name == "blink" else channels | nod)
    glb.document["asset"] |= LICENCE
    (tmp_path / "source.glb").write_bytes(glb.to_bytes())
    bake_job(tmp_path, "fps = 50\n[[creature]]\nname = 'x'\nsource = 'source.glb'\nexport = ['blend', 'glb']")
    path = tmp_path / "out/x.glb"
    durations = durations_of(path)
    assert list(durations.values()) == pytest.approx([0.5] * 3)
    node = next(node["name"] for node in document_of(path.read_bytes())["nodes"] if "mesh" in node)
    found = {name.split("_")[0]: channels_of(path, n)[node, "weights"][1][-1, 0] for n, name in enumerate(durations)}
    assert found == pytest.approx(peaks)
    export_creature(files.open_armature(tmp_path / "out/x.blend"), [], tmp_path / "again.glb")
    for each in (path, tmp_path / "again.glb"):
        asset = document_of(each.read_bytes())["asset"]
        assert {field: asset[field] for field in LICENCE} == LICENCE


def test_names_materials_uv_maps_and_textures_are_kept(tmp_path):
    armature = creature()
    for name in ("Saddle", "Hat"):
        thing = block(name, armature, "head")
        thing.data.uv_layers.new(name="Map")
        material = bpy.data.materials.new(f"{name} leather")
        if material.node_tree is None:
            material.use_nodes = True
        texture = material.node_tree.nodes.new("ShaderNodeTexImage")
        texture.image = bpy.data.images.new(name, 2, 2)
        texture.image.pixels[0] = len(name) / 10
        texture.image.pack()
        material.node_tree.links.new(texture.outputs[0], material.node_tree.nodes["Principled BSDF"].inputs[0])
        thing.data.materials.append(None)
        thing.material_slots[0].link = "OBJECT"
        thing.material_slots[0].material = material
    export_creature(armature, [], tmp_path / "x.glb")
    document = document_of((tmp_path / "x.glb").read_bytes())
    assert {mesh["name"] for mesh in document["meshes"]} == {"Saddle", "Hat"}
    assert {material["name"] for material in document["materials"]} == {"Saddle leather", "Hat leather"}
    assert len(document["images"]) == 2
    assert all("TEXCOORD_0" in mesh["primitives"][0]["attributes"] for mesh in document["meshes"])
    export_creature(armature, [], tmp_path / "x.fbx")
    assert (tmp_path / "x.fbx").read_bytes().count(b"\x89PNG") == 2


def test_what_is_left_out_or_left_behind_is_named_in_the_report(tmp_path):
    armature = creature(mesh="body")
    armature.children[0].parent = None
    armature.parent = empty("Carrier")
    key(armature.parent, "location", [(0, 0, 0), (0, -1, 0)], [1, 12])
    block("Proxy", armature).hide_render = True
    block("Eye").scale = (0.1, 0.1, 0.1)
    bpy.data.objects["Eye"].location.x = 0
    tube(armature, "head").vertex_groups[0].remove([0, 1])
    armature.pose.bones["head"].custom_shape = block("Widget", armature)
    save_blend(tmp_path / "source.blend")
    job = "[[creature]]\nsource = 'source.blend'\nrepair_skin = false\nexport = ['glb', 'fbx']\n[[creature.clip]]"
    warnings = bake_job(tmp_path, job)["creatures"][0]["clips"][0]["warnings"]
    for words in ("'Proxy' is hidden", "'Eye' is not attached", "2 vertices of 'head'", "does not move with"):
        assert sum(words in warning for warning in warnings) == 1, words
    meshes = document_of((tmp_path / "out/source.glb").read_bytes())["meshes"]
    assert {mesh["name"] for mesh in meshes} == {"Wolf body", "head"}
    assert "Widget" not in json.dumps(warnings)


def test_a_mesh_whose_faces_change_is_named(tmp_path):
    armature = creature()
    action = gaitwright.bake_gait(armature).action
    tube(armature, "head").modifiers.new("Grow", "BUILD").frame_start = -50
    (warning,) = export_creature(armature, [action], tmp_path / "x.glb")
    assert "'Grow'" in warning.text and warning.clip == action.name


@pytest.mark.parametrize("suffix", ["glb", "fbx"])
def test_clips_of_one_key_and_clips_that_end_between_frames(tmp_path, suffix):
    armature = chain()
    tube(armature, "link2")
    actions = {}
    for name, frames in (("pose", [3]), ("short", [-1.5, 2.25])):
        key(armature.pose.bones["link1"], "location", [(frame, 0, 0) for frame in frames], frames)
        actions[name] = armature.animation_data.action
        actions[name].name = name
        compat.assign(armature, None)
    path = tmp_path / f"x.{suffix}"
    export_creature(armature, list(actions.values()), path)
    assert read(path)["durations"]["pose"] < 0.05
    export_creature(armature, [actions["short"]], path)
    assert skin_error(path, armature, {"short": actions["short"]}) < 1e-4


@pytest.mark.parametrize("mode", ["POSE", "EDIT"])
def test_the_mode_and_an_unkeyed_pose_survive_an_export_and_a_refusal(tmp_path, mode):
    armature = creature()
    tube(armature, "head")
    action = gaitwright.bake_gait(armature).action
    bpy.ops.object.mode_set(mode=mode)
    armature.pose.bones["head"].rotation_quaternion = (0, 1, 0, 0)
    before = snapshot()
    export_creature(armature, [action], tmp_path / "x.glb")
    for name, words in (("x.obj", r"\.glb or \.fbx"), ("x.glb/x.glb", "Cannot write")):
        with pytest.raises(gaitwright.GaitwrightError, match=words):
            export_creature(armature, [action], tmp_path / name)
    assert snapshot() == before
    assert tuple(armature.pose.bones["head"].rotation_quaternion) == (0, 1, 0, 0)
