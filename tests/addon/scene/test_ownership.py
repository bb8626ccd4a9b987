import shutil

import bpy
import fingerprints
import numpy as np
import pytest
from awkward import as_strip, assign, collection, hand_keyed, override_of, reopen, select
from support import ROOT, assert_sound, creature, keys_of, world_points

import gaitwright
from gaitwright.addon.scene import ownership


def own_names(armature):
    return sorted(action.name for action in ownership.holdings_of(armature).own)


def with_two_clips(**settings):
    wolf = creature(**settings)
    gaitwright.bake_gait(wolf, "walk")
    gaitwright.bake_gait(wolf, "trot")
    return wolf


def test_a_renamed_creature_bakes_over_its_own_clips_and_its_namesake_does_not():
    first = with_two_clips()
    first.name = "Alpha"
    walk = bpy.data.actions["Wolf walk"]
    before = keys_of(walk)
    second = creature(hip_height=0.3)
    assert second.name == "Wolf" and gaitwright.bake_gait(second, "walk").action != walk
    assert keys_of(walk) == before
    assert gaitwright.bake_gait(first, "walk", speed=0.4).action == walk and keys_of(walk) != before


@pytest.mark.parametrize("reopened", [False, True])
@pytest.mark.parametrize("shares_data", [False, True])
def test_a_duplicate_does_not_take_the_originals_clips_even_with_its_name(reopened, shares_data, tmp_path):
    original = with_two_clips()
    twin = original.copy()
    twin.data = original.data if shares_data else original.data.copy()
    bpy.context.scene.collection.objects.link(twin)
    original.name, twin.name = "Zed", "Wolf"
    if reopened:
        reopen(tmp_path)
    before = {name: keys_of(bpy.data.actions[name]) for name in ("Wolf walk", "Wolf trot")}
    for gait in ("walk", "trot"):
        gaitwright.bake_gait("Wolf", gait, froude=0.45)
    assert {name: keys_of(bpy.data.actions[name]) for name in before} == before
    assert own_names(bpy.data.objects["Zed"]) == ["Wolf trot", "Wolf walk"]
    assert own_names(bpy.data.objects["Wolf"]) == ["Wolf trot.001", "Wolf walk.001"]


def test_a_clip_that_another_creature_has_borrowed_is_changed_by_neither():
    lender, borrower = with_two_clips(), creature()
    walk = bpy.data.actions["Wolf walk"]
    assign(borrower, walk)
    before = fingerprints.of_file()
    for armature in (lender, borrower):
        with pytest.raises(gaitwright.GaitwrightError, match="'Wolf walk' is also that of"):
            gaitwright.add_controls(armature)
    assert fingerprints.of_file() == before
    keys = keys_of(walk)
    assert gaitwright.rebake(borrower, speed=0.3).action != walk
    assert keys_of(walk) == keys and "Wolf walk" in own_names(lender)


def test_a_deleted_creatures_clips_do_not_pass_to_the_next():
    bpy.data.objects.remove(with_two_clips())
    assert own_names(creature()) == []


def test_an_action_that_could_be_either_creatures_is_left_alone_and_named():
    first, second = creature(), creature()
    nod = hand_keyed(second, "Nod", "head")
    second.animation_data.action = None
    for slot in getattr(nod, "slots", ()):
        slot.name_display = "Slot"
    before = keys_of(nod)
    (warning,) = gaitwright.add_controls(first)
    assert "'Nod'" in warning and keys_of(nod) == before


def test_a_hand_keyed_action_that_a_bake_sets_aside_stays_the_creatures():
    wolf, other = creature(), creature()
    nod = hand_keyed(wolf, "Nod", "head")
    before = world_points(wolf, [7], ["head"], "tail")
    gaitwright.bake_gait(wolf, "walk")
    wolf.name, other.name = "Alpha", "Wolf"
    assert own_names(other) == [] and gaitwright.add_controls(wolf) == []
    for bone in wolf.pose.bones:
        bone.matrix_basis.identity()
    assign(wolf, nod)
    assert np.abs(world_points(wolf, [7], ["head"], "tail") - before).max() < 1e-4


def test_creatures_that_share_an_action_through_its_slots_keep_to_their_own():
    first, second = creature(), creature("horse")
    action = hand_keyed(first, "Together", "head")
    if not hasattr(action, "slots"):
        pytest.skip("This Blender has no slots")
    second.animation_data_create().action = action
    second.animation_data.action_slot = action.slots.new("OBJECT", "Horse")
    second.pose.bones["head"].keyframe_insert("rotation_quaternion", frame=3)
    theirs = action.layers[0].strips[0].channelbag(second.animation_data.action_slot).fcurves
    before = list(map(fingerprints.of_curve, theirs))
    gaitwright.add_controls(first)
    assert list(map(fingerprints.of_curve, theirs)) == before
    assert any("head_control" in path for path, _ in keys_of(action))


@pytest.mark.parametrize("has_add_on", [True, False])
def test_clips_that_0_1_saved_get_their_owners(has_add_on, tmp_path):
    """A wolf was renamed Alpha, a smaller one took its name, and a cat was renamed Tom."""
    handlers = list(bpy.app.handlers.load_post)
    if not has_add_on:
        bpy.app.handlers.load_post.clear()
    try:
        bpy.ops.wm.open_mainfile(filepath=shutil.copy(ROOT / "tests/fixtures/0.1-crowd/crowd.blend", str(tmp_path)))
    finally:
        bpy.app.handlers.load_post[:] = handlers
    owners = {"Alpha": ["Wolf trot", "Wolf walk"], "Wolf": ["Wolf bound", "Wolf pace"], "Tom": ["Cat trot", "Cat walk"]}
    assert {name: own_names(bpy.data.objects[name]) for name in owners} == owners
    others = {name: keys_of(bpy.data.actions[name]) for name in owners["Alpha"] + owners["Tom"]}
    assert gaitwright.remove_controls("Wolf") == []
    assert_sound(bpy.data.objects["Wolf"])
    assert {name: keys_of(bpy.data.actions[name]) for name in others} == others
    assert gaitwright.bake_gait("Tom", "walk").action.name == "Cat walk"
    assert gaitwright.bake_gait("Alpha", "walk").action.name == "Wolf walk"
    for number, name in enumerate(owners):
        bpy.data.objects[name].data.name = bpy.data.objects[name].name = f"Animal {number}"
    assert [own_names(bpy.data.objects[f"Animal {number}"]) for number in range(3)] == list(owners.values())


def library_of(armature, folder):
    bpy.data.libraries.write(str(folder / "library.blend"), {collection("Rig", armature), *bpy.data.actions})
    bpy.ops.wm.read_homefile(use_empty=True)
    return folder / "library.blend"


def test_two_overrides_of_one_creature_have_clips_of_their_own(tmp_path):
    library = library_of(with_two_clips(), tmp_path)
    names = [override_of(library, "Rig").name for _ in range(2)]
    for name in names:
        gaitwright.bake_gait(name, "walk", name="stroll")
        gaitwright.bake_gait(name, "pace")
    reopen(tmp_path)
    first = keys_of(bpy.data.actions["stroll"])
    assert gaitwright.bake_gait(names[1], "walk", name="stroll", speed=0.3).action.name == "stroll.001"
    assert keys_of(bpy.data.actions["stroll"]) == first
    assert_sound(bpy.data.objects[names[1]])


def test_a_linked_creature_can_be_measured_but_not_changed(tmp_path):
    library = library_of(with_two_clips(), tmp_path)
    with bpy.data.libraries.load(str(library), link=True) as (held, wanted):
        wanted.collections, wanted.actions = held.collections, held.actions
    bpy.context.scene.collection.children.link(wanted.collections[0])
    wolf = wanted.collections[0].objects[0]
    before = fingerprints.of_file()
    assert own_names(wolf) == ["Wolf trot", "Wolf walk"] and gaitwright.check_clip(wolf, "Wolf walk")["passed"]
    with pytest.raises(gaitwright.GaitwrightError, match="library override"):
        gaitwright.bake_gait(wolf)
    assert fingerprints.of_file() == before


def test_an_overrides_settings_and_limits_outlast_reopening(tmp_path):
    wolf = override_of(library_of(creature(), tmp_path), "Rig")
    select(wolf)
    wolf.gaitwright.gait.speed = 2.5
    wolf.gaitwright.gait.ground_collection = collection("Land")
    bpy.ops.gaitwright.detect_body()
    gaitwright.bake_gait(wolf, "trot")
    gaitwright.estimate_joints(wolf)
    rows = [(row.name, row.bone) for row in wolf.gaitwright.body]
    limited = fingerprints.of_bones(wolf)["tibia.L"]
    for _ in range(2):
        reopen(tmp_path)
        wolf = bpy.data.objects["Wolf"]
        assert (wolf.gaitwright.gait.speed, wolf.gaitwright.gait.ground_collection.name) == (2.5, "Land")
        assert [(row.name, row.bone) for row in wolf.gaitwright.body] == rows
        assert (
            fingerprints.of_bones(wolf)["tibia.L"]["ik"] == limited["ik"] and wolf.pose.bones["tibia.L"].use_ik_limit_x
        )
    assert gaitwright.remove_limits(wolf) > 20
    reopen(tmp_path)
    assert not any(bone.constraints or bone.use_ik_limit_x for bone in bpy.data.objects["Wolf"].pose.bones)


def test_limits_from_the_library_are_switched_off_in_its_override(tmp_path):
    wolf = with_two_clips()
    gaitwright.estimate_joints(wolf)
    assert gaitwright.remove_limits(override_of(library_of(wolf, tmp_path), "Rig")) > 20
    reopen(tmp_path)
    wolf = bpy.data.objects["Wolf"]
    assert all(constraint.mute for bone in wolf.pose.bones for constraint in bone.constraints)
    assert gaitwright.remove_limits(wolf) == 0


def test_a_renamed_limit_is_still_ours():
    wolf = with_two_clips()
    gaitwright.estimate_joints(wolf)
    knee = wolf.pose.bones["tibia.L"]
    knee.constraints[0].name = "Knee"
    knee.constraints.new("LIMIT_ROTATION").name = "Mine"
    gaitwright.remove_limits(wolf)
    assert knee.constraints.keys() == ["Mine"]


def test_a_clip_in_a_strip_is_not_baked_over():
    wolf = with_two_clips()
    walk = bpy.data.actions["Wolf walk"]
    as_strip(wolf, walk)
    assert gaitwright.bake_gait(wolf, "walk", speed=0.3).action != walk
