"""Exported skins, as readers that are not Blender deform them."""

import json

import bpy
import numpy as np
import pytest
from outside import SUFFIXES, block, hung, read, skin_error, tube, vertices_in_blender
from support import bake_job, creature, empty, hip_height, key, mostly_exhaustive, mostly_thorough, snapshot

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.exchange.exporting import export_creature
from gaitwright.addon.scene import modes, ownership
from gaitwright.core.formats.glb import document_of

LIMIT = 0.005  # hip heights
WILD = {
    "sf_wolf.glb": 0.6,
    "sf_horse.gltf": 1.2,
    "sf_fox.gltf": 0.3,
    "wash_horse.fbx": 1.2,
    "rag_horse.fbx": 1.25,
    "q_raptor.glb": 0.6,
    "pillar_wolf.fbx": 0.6,
}


def open_file():
    kinds = (bpy.data.scenes, bpy.data.shape_keys, bpy.data.materials)
    return snapshot(), [blocks.keys() for blocks in kinds], bpy.context.scene


def assert_alike(folder, armature, actions, engine, height, things=None):
    """Returns the file. Exporting warns of nothing, and changes nothing."""
    path = folder / f"{engine}.{SUFFIXES[engine]}"
    before = open_file()
    assert export_creature(armature, actions, path, engine) == []
    assert open_file() == before
    error = skin_error(path, armature, {action.name: action for action in actions}, things) / height
    print(f"{engine}: {error:.4%}")
    assert error < LIMIT
    return path


@pytest.mark.parametrize("engine", SUFFIXES)
@pytest.mark.parametrize("species", mostly_thorough(["wolf", "frog", "spider", "ostrich"], "wolf"))
def test_built_creatures(tmp_path, species, engine):
    armature = creature(species, mesh="body")
    names = set(armature.data.bones.keys())
    if species == "wolf":
        gaitwright.add_controls(armature)
    moves = gaitwright.bake_jump(armature) if species == "frog" else gaitwright.bake_gait(armature, turn=40)
    actions = [moves.action, gaitwright.bake_gait(armature, name="second").action]
    path = assert_alike(tmp_path, armature, actions, engine, hip_height(armature))
    assert set(joints_in(path)) == names
    assert b"corrective" not in path.read_bytes()


def joints_in(path):
    """Each with its parent, or None."""
    if path.suffix == ".fbx":
        bones = {name: node["parent"] for name, node in read(path)["nodes"].items() if node["is_bone"]}
        return {name: parent if parent in bones else None for name, parent in bones.items()}
    document = document_of(path.read_bytes())
    nodes = document["nodes"]
    joints = document["skins"][0]["joints"]
    parents = {child: nodes[joint]["name"] for joint in joints for child in nodes[joint].get("children", ())}
    return {nodes[joint]["name"]: parents.get(joint) for joint in joints}


@pytest.fixture
def rigify_rig():
    """With the body of a built wolf, which Blender weights by itself."""
    import addon_utils  # only once bpy has been

    addon_utils.enable("rigify", default_set=True)
    wolf = creature(mesh="body", hip_height=0.68)
    skin = wolf.children[0]
    skin.modifiers.clear()
    skin.vertex_groups.clear()
    bpy.data.objects.remove(wolf)
    bpy.ops.object.armature_basic_quadruped_metarig_add()
    bpy.ops.pose.rigify_generate()
    bpy.ops.object.mode_set(mode="OBJECT")
    armature = bpy.context.object
    with modes.editing_bones(armature) as bones:
        socket = bones.new("saddle")
        socket.tail = (0, 0, 1)
        socket.parent = bones["ORG-spine.006"]
        socket.use_deform = False
    skin.select_set(True)
    bpy.ops.object.parent_set(type="ARMATURE_AUTO")
    yield armature
    addon_utils.disable("rigify", default_set=True)


@pytest.mark.thorough
def test_a_rigify_rig_is_one_tree_of_deforming_bones(tmp_path, rigify_rig):
    things = [*(thing for thing in rigify_rig.children if thing.type == "MESH"), block("Hat", rigify_rig, "head")]
    actions = [gaitwright.bake_gait(rigify_rig, gait).action for gait in ("walk", "transverse_gallop")]
    for engine in SUFFIXES:
        joints = joints_in(assert_alike(tmp_path, rigify_rig, actions, engine, hip_height(rigify_rig), things))
        assert set(joints) == {"root", "saddle", *(bone.name for bone in rigify_rig.data.bones if bone.use_deform)}
        assert [name for name, parent in joints.items() if parent is None] == ["root"]
        assert list(joints.values()).count("root") == 1
        assert joints["DEF-shin.L"] == "DEF-thigh.L.001"
        assert joints["saddle"] == "DEF-spine.006"


@pytest.mark.parametrize("file", mostly_exhaustive(WILD, *list(WILD)[:3]))
def test_artists_rigs_with_their_own_actions(tmp_path, data, file):
    source = json.dumps(str(data / "wild-rigs" / file))
    tables = (
        f"[[creature]]\nname = '{engine}'\nsource = {source}\nhip_height = {WILD[file]}\nengine = '{engine}'\n"
        f"export = ['blend', '{suffix}']\n[[creature.clip]]\nname = 'go'\ngait = 'walk'\n"
        for engine, suffix in SUFFIXES.items()
    )
    bake_job(tmp_path, "fps = 25\n" + "".join(tables))
    for engine, suffix in SUFFIXES.items():
        armature = files.open_armature(tmp_path / "out" / f"{engine}.blend")
        actions = {action.name: action for action in ownership.actions_of(armature)}
        error = skin_error(tmp_path / "out" / f"{engine}.{suffix}", armature, actions) / WILD[file]
        print(f"{engine}: {len(actions)} clips, {error:.4%}")
        assert error < LIMIT
        assert list(joints_in(tmp_path / "out" / f"{engine}.{suffix}").values()).count(None) == 1


@pytest.mark.thorough
def test_bones_that_rest_where_blender_rounds_their_roll(tmp_path, data):
    armature = files.open_armature(data / "wild-rigs/sf_tooncat.glb")
    actions = ownership.actions_of(armature)
    height = np.ptp(vertices_in_blender(thing for thing in bpy.data.objects if thing.type == "MESH")[:, 1])
    assert_alike(tmp_path, armature, actions, "unity", height / 10)


def hidden(armature, skin):
    shelf = bpy.data.collections.new("Shelf")
    bpy.context.scene.collection.children.link(shelf)
    for thing in (armature, skin):
        thing.users_collection[0].objects.unlink(thing)
        shelf.objects.link(thing)
    skin.hide_viewport = True
    armature.data.pose_position = "REST"
    bpy.context.view_layer.layer_collection.children["Shelf"].exclude = True


def mirrored_with_shape_keys(armature, skin):
    ear = tube(armature, "femur.L")
    ear.vertex_groups.new(name="femur.R")
    ear.data.vertices[0].co.x = 0.0  # on the seam, which the shape key opens
    ear.modifiers.new("Mirror", "MIRROR")
    ear.modifiers.move(1, 0)
    ear.shape_key_add(name="Basis")
    for name, axis in (('Wide "one"', 0), ("Set", 2)):
        shape = ear.shape_key_add(name=name, from_mix=False)
        shape.value = 0.5
        for point in list(shape.data)[1 - axis // 2 :]:
            point.co[axis] += 0.1
    key(ear.data.shape_keys.key_blocks[1], "value", [0.0, 1.0], [1, 10])


def props(armature, skin):
    saddle = block("Saddle", hung(empty("Socket", (0, 0.1, 0)), armature, "head"))
    saddle.scale = (-2, 2, 2)
    key(block("Bell", saddle), "rotation_euler", [(0, 0, 0), (1, 2, 0)], [1, 12])
    held = block("Stick").constraints.new("CHILD_OF")
    held.target = armature
    held.subtarget = "toe.L"
    block("Shadow", armature)


def unparented_in_centimetres(armature, skin):
    skin.parent = None
    bpy.context.scene.unit_settings.scale_length = 0.01


def under_a_moving_parent(armature, skin):
    armature.parent = empty("Carrier")
    armature.parent.scale = (2, 2, 2)
    key(armature.parent, "location", [(1, 0, 0), (1, -3, 1)], [1, 12])
    key(armature.parent, "rotation_euler", [(0.2, 0, 1), (0.2, 0, 2)], [1, 12])


def under_an_uneven_parent(armature, skin):
    armature.parent = empty("Carrier")
    armature.parent.scale = (-1, 2, 1.3)
    armature.parent.rotation_euler.z = 0.5


def stretched_and_bendy(armature, skin):
    key(armature.pose.bones["femur.L"], "scale", [(1, 1, 1), (0.7, 1.5, 0.7)], [1, 12])
    armature.data.bones["tibia.L"].inherit_scale = "NONE"
    armature.data.bones["tibia.R"].bbone_segments = 8
    tube(armature, "tibia.L")
    tube(armature, "tibia.R")


def loosely_weighted(armature, skin):
    """Weights that add up to 1.8, more on a bone that does not deform, and envelopes."""
    for name in ("pelvis", "femur.R", "head", "toe.L"):
        skin.vertex_groups.new(name=name).add(range(27), 0.8 / 3, "REPLACE")
    armature.data.bones["toe.L"].use_deform = False
    sleeve = tube(armature, "tibia.R")
    sleeve.vertex_groups.clear()
    sleeve.modifiers[0].use_bone_envelopes = True
    for bone in armature.data.bones:
        bone.envelope_distance = 0.1 if bone.name in ("tibia.R", "femur.R") else 0.0
        bone.head_radius = bone.tail_radius = 0.001


def on_a_cage(armature, skin):
    fur = tube(armature, "femur.L")
    fur.parent = None
    fur.modifiers.clear()
    fur.modifiers.new("Bound", "SURFACE_DEFORM").target = cage = block("Cage", armature)
    cage.vertex_groups.new(name="head").add(range(4), 1.0, "REPLACE")
    cage.modifiers.new("Armature", "ARMATURE").object = armature
    armature.data.pose_position = "REST"
    with bpy.context.temp_override(object=fur):
        bpy.ops.object.surfacedeform_bind(modifier="Bound")


def many_weights_and_preserved_volume(armature, skin):
    for name in ("pelvis", "femur.R", "tibia.L", "head", "toe.R", "tail_6"):
        skin.vertex_groups.new(name=name).add(range(0, 27, 2), 0.3, "REPLACE")
    skin.modifiers[0].use_deform_preserve_volume = True
    skin.modifiers.new("Smooth", "SUBSURF")


def sheared_prop(armature, skin):
    saddle = block("Saddle", armature, "head")
    saddle.scale = (1, 2, 1)
    key(block("Bell", saddle), "rotation_euler", [(0, 0, 0), (1, 2, 0)], [1, 12])


PLAIN = [
    hidden,
    mirrored_with_shape_keys,
    props,
    unparented_in_centimetres,
    under_a_moving_parent,
    under_an_uneven_parent,
    loosely_weighted,
    on_a_cage,
]
BEYOND_ENGINES = [stretched_and_bendy, many_weights_and_preserved_volume, sheared_prop]


@pytest.mark.parametrize("engine", mostly_thorough(SUFFIXES, "godot"))
@pytest.mark.parametrize("change", PLAIN + BEYOND_ENGINES)
def test_scenes_that_people_keep(tmp_path, change, engine):
    armature = creature()
    action = gaitwright.bake_gait(armature, "trot").action
    height = hip_height(armature)
    change(armature, tube(armature, "femur.L"))
    bpy.context.view_layer.update()
    path = assert_alike(tmp_path, armature, [action], engine, height * bpy.context.scene.unit_settings.scale_length)
    assert (b"corrective" in path.read_bytes()) == (change in BEYOND_ENGINES)


@pytest.mark.parametrize("engine", mostly_thorough(SUFFIXES, "godot"))
def test_a_library_override(tmp_path, engine):
    armature = creature()
    height = hip_height(armature)
    gaitwright.bake_gait(armature, "trot")
    mirrored_with_shape_keys(armature, None)
    asset = bpy.data.collections.new("Asset")
    for thing in bpy.context.scene.objects:
        asset.objects.link(thing)
    bpy.data.libraries.write(str(tmp_path / "asset.blend"), {asset})
    files.start_afresh()
    with bpy.data.libraries.load(str(tmp_path / "asset.blend"), link=True) as (_, linked):
        linked.collections = ["Asset"]
    linked.collections[0].override_hierarchy_create(bpy.context.scene, bpy.context.view_layer, do_fully_editable=True)
    armature = next(thing for thing in bpy.context.scene.objects if thing.type == "ARMATURE")
    assert armature.override_library
    assert_alike(tmp_path, armature, [armature.animation_data.action], engine, height)
