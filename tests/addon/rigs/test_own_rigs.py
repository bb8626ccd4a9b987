import bpy
import numpy as np
import pytest
from mathutils import Euler, Matrix
from support import assert_sound, chain, creature, keys_of, mostly_exhaustive, mostly_thorough, snapshot, world_points

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.scene import modes, poses

QUADRUPEDS = ["khronos_Fox.glb", "mesh2motion_horse.glb", "quaternius_Horse_2018.fbx"]
FROGS = ["quaternius_Frog.blend", "quaternius_Frog.fbx", "quaternius_Frog.glb"]


def scramble(armature, seed):
    """Other names, rolls, facing, scale and rotation modes, and no sign that Gaitwright built it."""
    random = np.random.default_rng(seed)
    for name in list(armature.keys()):
        del armature[name]
    armature.animation_data_clear()
    poses.clear(armature)
    bones = armature.pose.bones
    for bone, number in zip(list(bones), random.permutation(len(bones)), strict=True):
        bone.name, bone.rotation_mode = (
            f"Bone.{number + 100}",
            str(random.choice(["QUATERNION", "XYZ", "ZXY", "AXIS_ANGLE"])),
        )
    if not any(bone.constraints for bone in bones):  # rolling those would break the artist's own IK
        with modes.mode_of(armature, "EDIT"):
            for bone in armature.data.edit_bones:
                bone.roll = random.uniform(-np.pi, np.pi)
    change = Matrix.Rotation(random.uniform(0, 2 * np.pi), 4, "Z") @ Matrix.Scale(10 ** random.uniform(-1, 1), 4)
    for thing in (thing for thing in bpy.context.scene.objects if thing.parent is None):
        thing.matrix_world = change @ thing.matrix_world
    bpy.context.view_layer.update()


def assert_walks_trots_and_gallops(armature):
    for gait in ("walk", "trot", "transverse_gallop"):
        gaitwright.bake_gait(armature, gait)
        assert_sound(armature, gait)


def assert_bones_are_sound(armature):
    """Bakes keep only bones out of the ground, and this frog's skin goes well under it, and drags."""
    assert set(gaitwright.check_clip(armature)["faults"]) <= {"skin_below_ground", "feet_moving"}


@pytest.fixture
def rigify():
    import addon_utils  # only once bpy has been

    addon_utils.enable("rigify", default_set=True)
    yield
    addon_utils.disable("rigify", default_set=True)


@pytest.mark.parametrize("file", QUADRUPEDS + FROGS)
def test_artists_rigs_move_with_no_set_up_and_keep_what_was_theirs(data, file):
    armature = files.open_armature(data / "rigs" / file)
    theirs, bones = {action: keys_of(action) for action in bpy.data.actions}, snapshot()[0][armature.name][-1]
    if file in FROGS:
        for bake in (gaitwright.bake_jump, gaitwright.bake_gait):
            bake(armature)
            assert_bones_are_sound(armature)
    else:
        assert_walks_trots_and_gallops(armature)
    assert all(keys_of(action) == keys and action.users for action, keys in theirs.items())
    assert snapshot()[0][armature.name][-1] == bones


@pytest.mark.parametrize("seed", mostly_thorough([0, 1], 0))
@pytest.mark.parametrize("file", mostly_thorough(["wolf", *QUADRUPEDS, *FROGS], "wolf", QUADRUPEDS[0]))
def test_scrambled_rigs_are_read_alike_and_move(file, seed, request):
    armature = (
        creature(mesh="body")
        if file == "wolf"
        else files.open_armature(request.getfixturevalue("data") / "rigs" / file)
    )
    legs = {foot: armature.pose.bones[names[-1]] for foot, names in gaitwright.detect_body(armature)["legs"].items()}
    legs = {foot: armature.pose.bones.find(bone.name) for foot, bone in legs.items()}
    scramble(armature, seed)
    assert {
        foot: armature.pose.bones.find(names[-1]) for foot, names in gaitwright.detect_body(armature)["legs"].items()
    } == legs
    if file in FROGS:
        gaitwright.bake_jump(armature)
        assert_bones_are_sound(armature)
    else:
        assert_walks_trots_and_gallops(armature)


@pytest.mark.parametrize("kind", ["basic_quadruped", *mostly_exhaustive(["wolf", "horse", "cat"], "horse")])
def test_rigify_rigs_are_keyed_on_their_controls(rigify, kind):
    getattr(bpy.ops.object, f"armature_{kind}_metarig_add")()
    metarig = bpy.context.object
    bpy.ops.pose.rigify_generate()
    rig = metarig.data.rigify_target_rig
    assert_walks_trots_and_gallops(rig)
    keyed = {path.split('"')[1] for path, _ in keys_of(rig.animation_data.action)}
    assert "torso" in keyed and not any(name.startswith(("ORG-", "MCH-", "DEF-")) for name in keyed)
    rig.rotation_euler.z, rig.scale = 2.0, (0.3, 0.3, 0.3)
    for bone in rig.pose.bones:
        bone.rotation_mode = "ZXY" if bone.name in keyed else bone.rotation_mode
    scramble(metarig, 0)
    for armature in (rig, metarig):
        gaitwright.bake_gait(armature, "trot", name="again")
        assert_sound(armature, armature.name)


@pytest.mark.parametrize("scale", [0.01, 100])
def test_an_unapplied_scale_and_quarter_turn_change_nothing(scale):
    wolf = creature()
    expected = gaitwright.bake_gait(wolf, "trot").summary["stride_length"]
    scramble(wolf, 3)
    change = Matrix.LocRotScale(None, Euler((np.pi / 2, 0, 0)), [scale] * 3)
    wolf.data.transform(change.inverted())
    wolf.matrix_world = change
    bpy.context.view_layer.update()
    assert gaitwright.bake_gait(wolf, "trot").summary["stride_length"] == pytest.approx(expected, rel=0.1)
    assert 0.6 < world_points(wolf, [1, 5])[..., 2].max() < 1.1
    assert_sound(wolf)


@pytest.mark.parametrize("bend", [0.0, 0.015])
def test_a_straight_or_backward_knee_bends_the_right_way(bend):
    wolf = creature()
    wolf.data.use_mirror_x = False
    with modes.mode_of(wolf, "EDIT"):
        for side in "LR":
            femur, tibia = (wolf.data.edit_bones[f"{name}.{side}"] for name in ("femur", "tibia"))
            femur.tail = tibia.head = np.array(femur.head + tibia.tail) / 2 + [0, bend, 0]
    gaitwright.bake_gait(wolf, "walk")
    hip, knee, hock = world_points(wolf, range(1, 20), ["femur.L", "tibia.L", "metatarsus.L"]).transpose(1, 0, 2)
    assert np.cross(knee - hip, hock - knee)[:, 0].min() > 0
    assert_sound(wolf)


@pytest.mark.thorough  # also, in Debian's Blender 4.3 the next glTF import after it can crash
def test_locked_and_non_inheriting_bones_and_no_root_are_coped_with():
    wolf = creature(mesh="body")
    with modes.mode_of(wolf, "EDIT"):
        wolf.data.edit_bones.remove(wolf.data.edit_bones["root"])
    for name in ("tibia.L", "head", "finger.R"):
        wolf.data.bones[name].use_inherit_rotation, wolf.pose.bones[name].lock_rotation = False, [True] * 3
    scramble(wolf, 2)
    assert_walks_trots_and_gallops(wolf)


def test_a_mapping_can_be_corrected_and_is_kept(data):
    fox = files.open_armature(data / "rigs/khronos_Fox.glb")
    tail = gaitwright.detect_body(fox)["tail"]
    assert gaitwright.detect_body(fox, {"tail": tail[1:]})["tail"] == tail[1:]
    assert not any(tail[0] in path for path, _ in keys_of(gaitwright.bake_gait(fox).action))
    with pytest.raises(gaitwright.GaitwrightError, match="Did you mean"):
        gaitwright.detect_body(fox, {"head": tail[0] + "x"})


def test_what_is_no_animal_or_is_linked_is_refused_unchanged(tmp_path):
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {creature(name="Linked")})
    files.start_afresh()
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, loaded):
        loaded.objects = ["Linked"]
    bpy.context.scene.collection.objects.link(loaded.objects[0])
    rope = chain(9)
    before = snapshot()
    for armature, message in ((rope, "does not look like an animal"), (loaded.objects[0], "linked")):
        with pytest.raises(gaitwright.GaitwrightError, match=message):
            gaitwright.bake_gait(armature)
    assert snapshot() == before
