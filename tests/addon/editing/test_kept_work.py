"""Edits keep what the animator added, or refuse before changing anything."""

import bpy
import fingerprints
import numpy as np
import pytest
from awkward import as_strip, hand_keyed
from mathutils.kdtree import KDTree
from support import assert_sound, creature, empty, hip_height, keys_of, world_points

import gaitwright
from gaitwright.addon.scene import modes

HEAD = 'pose.bones["head"].rotation_quaternion'


def curves_at(action, path):
    return [curve for curve in fingerprints.curves_in(action) if curve.data_path == path]


def add_horn(armature, parent="head"):
    with modes.mode_of(armature, "EDIT"):
        bones = armature.data.edit_bones
        horn = bones.new("horn")
        horn.head, horn.tail, horn.parent = bones["head"].tail, np.add(bones["head"].tail, (0, 0, 0.1)), bones[parent]
    return armature.pose.bones["horn"]


def shown_vertices(thing):
    mesh = thing.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    return np.array([vertex.co for vertex in mesh.vertices])


def assert_refused(message, work, *arguments, **settings):
    before = fingerprints.of_file()
    with pytest.raises(gaitwright.GaitwrightError, match=message):
        work(*arguments, **settings)
    assert fingerprints.of_file() == before


def test_a_bake_keeps_an_unkeyed_pose_and_names_what_it_cannot():
    wolf = creature()
    horn = add_horn(wolf)
    horn.scale, horn.rotation_quaternion = (2, 2, 2), (0.8, 0.6, 0, 0)
    assert not gaitwright.bake_gait(wolf, "walk").warnings
    wolf.pose.bones["femur.L"].scale.y = 1.5
    (warning,) = gaitwright.bake_gait(wolf, "trot").warnings
    assert "the scale of 'femur.L'" in warning
    assert [*horn.scale, *horn.rotation_quaternion] == pytest.approx([2, 2, 2, 0.8, 0.6, 0, 0])
    assert_sound(wolf)


def test_the_last_actions_pose_does_not_linger_in_a_bake():
    wolf = creature()
    horn = add_horn(wolf)
    hand_keyed(wolf, "Wiggle", "horn")
    bpy.context.scene.frame_set(7)
    assert not gaitwright.bake_gait(wolf, "walk").warnings
    assert list(horn.rotation_quaternion) == [1, 0, 0, 0]


@pytest.mark.parametrize("edit", ["mute", "extrapolation", "group"])
def test_baking_again_keeps_a_clip_whose_curves_play_differently(edit):
    wolf = creature()
    action = gaitwright.bake_gait(wolf, "walk", turn=10).action
    curve = curves_at(action, HEAD)[0]
    if edit == "extrapolation":
        curve.extrapolation = "LINEAR"
    else:
        (curve if edit == "mute" else curve.group).mute = True
    assert gaitwright.rebake(wolf).action != action


def test_reducing_leaves_muted_and_modified_curves_whole():
    wolf = creature()
    action = gaitwright.bake_gait(wolf, "walk").action
    muted, noisy = curves_at(action, HEAD)[:2]
    muted.mute = True
    noisy.modifiers.new("NOISE")
    before = fingerprints.of_action(action)
    counts = gaitwright.reduce_keys(wolf)
    assert fingerprints.of_action(action) == before and counts["keys_after"] < counts["keys_before"]
    copies = curves_at(wolf.animation_data.action, HEAD)[:2]
    assert list(map(fingerprints.of_curve, copies)) == list(map(fingerprints.of_curve, (muted, noisy)))


@pytest.mark.parametrize("edit", ["noise", "mute"])
def test_look_at_aims_true_through_a_muted_or_modified_curve(edit):
    wolf, target = creature(), empty("Bird", (1, -3, 0.8))
    action = gaitwright.bake_gait(wolf, "walk").action

    def gaze():
        gaitwright.bake_look_at(wolf, target=target, action=action)
        spans = np.array(target.location) - world_points(wolf, range(1, 12), ["head"])[:, 0]
        noses = np.array([world_points(wolf, range(1, 12), ["head"], end)[:, 0] for end in ("head", "tail")])
        along = noses[1] - noses[0]
        return (spans * along).sum(1) / np.linalg.norm(spans, axis=1) / np.linalg.norm(along, axis=1)

    expected = gaze()
    for curve in curves_at(action, HEAD)[3:]:
        curve.mute = edit == "mute"
        if edit == "noise":
            curve.modifiers.new("NOISE").strength = 0.4
    before = fingerprints.of_action(action)
    assert gaze() == pytest.approx(expected, abs=0.02) and fingerprints.of_action(action) == before


@pytest.mark.parametrize(("blend", "influence"), [("COMBINE", 0.5), ("ADD", 1.0), ("REPLACE", 0.3)])
def test_blending_outlasts_reducing_and_pushing_down(blend, influence):
    wolf = creature()
    gaitwright.bake_gait(wolf, "walk")
    gaitwright.push_to_nla(wolf)
    hand_keyed(wolf, "Nod", "head", (0.0, 0.2, 0.4, 0.6))
    wolf.animation_data.action_blend_type, wolf.animation_data.action_influence = blend, influence
    before = world_points(wolf, [1, 7, 13], end="tail")
    gaitwright.reduce_keys(wolf)
    gaitwright.push_to_nla(wolf)
    assert np.abs(world_points(wolf, [1, 7, 13], end="tail") - before).max() < 1e-3
    assert "blending was" in gaitwright.bake_gait(wolf, "trot").warnings[0]


def test_a_copy_and_a_strip_keep_the_slot():
    wolf = creature()
    action = gaitwright.bake_gait(wolf, "walk").action
    if not hasattr(action, "slots"):
        pytest.skip("This Blender has no slots")
    walking = action.slots[0]
    wolf.animation_data.action_slot = action.slots.new("OBJECT", "Nodding")
    for frame in (1, 5, 9):
        wolf.pose.bones["head"].keyframe_insert("rotation_quaternion", frame=frame)
    walking.name_display = wolf.name
    gaitwright.bake_look_at(wolf, target=empty("Bird", (1, -3, 1)))
    assert gaitwright.push_to_nla(wolf).strips[0].action_slot.name_display == "Nodding"


def test_controls_keep_a_layered_nla_an_unkeyed_pose_and_the_animators_constraint():
    wolf = creature()
    gaitwright.bake_gait(wolf, "walk")
    gaitwright.push_to_nla(wolf)
    as_strip(wolf, wag := hand_keyed(wolf, "Wag", "tail_1"))
    wolf.animation_data.action = None
    stare = wolf.pose.bones["head"].constraints.new("DAMPED_TRACK")
    stare.target, stare.influence = empty("Moon", (3, -3, 2)), 0.5
    names, keys = wolf.pose.bones.keys(), keys_of(wag)
    before = world_points(wolf, [1, 7, 13], names, "tail")
    for step in (gaitwright.add_controls, gaitwright.remove_controls):
        assert step(wolf) == []
        assert np.abs(world_points(wolf, [1, 7, 13], names, "tail") - before).max() < 1e-3 * hip_height(wolf)
        assert keys_of(wag) == keys

    wolf.animation_data_clear()
    wolf.pose.bones["femur.L"].rotation_quaternion = np.cos(0.3), np.sin(0.3), 0, 0
    posed = world_points(wolf, [1], names, "tail")
    for step in (gaitwright.add_controls, gaitwright.remove_controls):
        step(wolf)
        assert np.abs(world_points(wolf, [1], names, "tail") - posed).max() < 1e-3 * hip_height(wolf)


def test_removing_controls_keeps_a_modifier_or_refuses():
    wolf = creature()
    action = gaitwright.bake_gait(wolf, "walk").action
    curves_at(action, HEAD)[1].modifiers.new("NOISE").strength = 0.1
    before = fingerprints.of_curve(curves_at(action, HEAD)[1])
    gaitwright.add_controls(wolf)
    gaitwright.remove_controls(wolf)
    assert fingerprints.of_curve(curves_at(action, HEAD)[1]) == before
    gaitwright.add_controls(wolf)
    curves_at(action, 'pose.bones["head_control"].rotation_quaternion')[1].keyframe_points[4].co.y += 0.3
    assert_refused("a modifier on a curve of 'head'", gaitwright.remove_controls, wolf)


def test_controls_that_carry_something_are_not_removed():
    wolf = creature()
    gaitwright.add_controls(wolf)
    add_horn(wolf, "head_control")
    assert_refused("carry or guide 'horn'", gaitwright.remove_controls, wolf)


@pytest.mark.parametrize("work", [gaitwright.add_controls, gaitwright.update_creature])
def test_bones_that_a_linked_duplicate_shares_are_not_edited(work):
    wolf = creature()
    bpy.context.scene.collection.objects.link(wolf.copy())
    assert_refused("shares its bones with 'Wolf.001'", work, wolf)


def test_updating_keeps_all_that_was_added_to_the_mesh_and_gives_the_new_shape():
    wolf, plain = creature(mesh="body"), creature(mesh="body")
    skin, mesh = wolf.children[0], wolf.children[0].data
    mesh.uv_layers.new().data[5].uv = 0.25, 0.75
    skin.vertex_groups.new(name="Fur").add([3], 0.5, "REPLACE")
    mesh.materials.append(bpy.data.materials.new("Scar"))
    mesh.polygons[7].material_index = 1
    mesh.materials[0].diffuse_color = 1, 0, 0, 1
    skin.shape_key_add(name="Basis")
    snarl = skin.shape_key_add(name="Snarl")
    snarl.data[9].co.z += 0.05
    snarl.value = 0.0
    horn = add_horn(wolf)

    shape = {"hip_height": 1.0, "neck_length": 1.4}
    assert gaitwright.update_creature(plain, **shape) == []
    assert "stretched" in gaitwright.update_creature(wolf, **shape)[0]
    assert list(mesh.uv_layers[0].data[5].uv) == [0.25, 0.75] and skin.vertex_groups["Fur"].weight(3) == 0.5
    assert mesh.polygons[7].material_index == 1 and list(mesh.materials[0].diffuse_color) == [1, 0, 0, 1]
    keys = mesh.shape_keys.key_blocks
    assert 0.05 < (keys["Snarl"].data[9].co - keys["Basis"].data[9].co).length < 0.12
    assert (wolf.data.bones[horn.name].head_local - wolf.data.bones["head"].tail_local).length < 1e-5
    wanted = shown_vertices(plain.children[0])
    tree = KDTree(len(wanted))
    for index, point in enumerate(wanted):
        tree.insert(point, index)
    tree.balance()
    assert np.percentile([tree.find(point)[2] for point in shown_vertices(skin)[::7]], 99) < 0.025


def test_updating_keeps_sculpting_and_repainted_weights():
    for edit in ("sculpt", "paint"):
        cat = creature("cat", mesh="body")
        skin = cat.children[0]
        if edit == "sculpt":
            skin.data.vertices[0].co.x += 0.5
        else:
            skin.vertex_groups["head"].add([0], 1.0, "REPLACE")
        assert gaitwright.update_creature(cat, tail_length=1.2)


def test_an_update_that_would_lose_a_uv_map_is_refused():
    ant = creature("ant", mesh="body")
    ant.children[0].data.uv_layers.new()
    assert_refused("lose its UV maps", gaitwright.update_creature, ant, leg_pairs=4)
