"""Paths, grounds and targets are read as they are drawn, and what would override a bake is planned for or named."""

import bpy
import fingerprints
import numpy as np
import pytest
import scenery
from awkward import as_strip, collection, hand_keyed
from support import assert_sound, chain, creature, empty, key, world_points

import gaitwright
from gaitwright.addon.clips.terrain import MeshGround
from gaitwright.addon.scene import isolation, units

TOES = ["toe.L", "toe.R", "finger.L", "finger.R"]


def floor(height=0.0, name="Floor"):
    return scenery.terrain(np.array([-20, 20]), np.array([-20, 20]), lambda x, y: 0 * x + height, name)


def straight_path():
    return scenery.curve([(0, 0), (0, -3)], "POLY")


def lowest_toe(armature, frames=range(1, 20)):
    return world_points(armature, frames, TOES, "tail")[..., 2].min()


def only_warning(clip):
    (warning,) = clip.warnings
    return warning


def test_isolation_puts_everything_back_when_the_work_fails():
    wolf = creature()
    gaitwright.bake_gait(wolf, "walk")
    wolf["mood"] = 0.0
    wolf.keyframe_insert('["mood"]', frame=1)
    bpy.context.scene.frame_set(5)
    wolf["mood"] = 0.5
    wolf.pose.bones["head"].rotation_quaternion = 0.8, 0.6, 0.0, 0.0
    wolf.data.pose_position = "REST"
    wolf.hide_viewport = True
    before = fingerprints.of_file()
    with pytest.raises(ZeroDivisionError), isolation.isolated(wolf):
        isolation.go_to(11)
        assert wolf.pose.bones["root"].head.y < -0.1
        raise ZeroDivisionError
    assert fingerprints.of_file() == before


def test_a_collection_is_the_ground_though_an_object_has_its_name():
    wolf = creature()
    land = collection("Land", floor(0.2))
    floor(-0.3, "Land")
    assert not gaitwright.bake_gait(wolf, "walk", ground=land, frames=30).warnings
    gaitwright.rebake(wolf, speed=0.8)
    assert lowest_toe(wolf) == pytest.approx(0.2, abs=1e-3)
    assert_sound(wolf)
    assert "both named 'Land'" in only_warning(gaitwright.bake_gait(wolf, "walk", ground="Land", frames=30))


def test_hidden_instances_are_ground_too():
    wolf = creature()
    tiles = bpy.data.collections.new("Tiles")
    tile = floor()
    bpy.context.scene.collection.objects.unlink(tile)
    tiles.objects.link(tile)
    instancer = empty("Paving", (0, 0, 0.25))
    instancer.instance_type, instancer.instance_collection = "COLLECTION", tiles
    instancer.hide_viewport = True
    gaitwright.bake_gait(wolf, "walk", ground=instancer, frames=30)
    assert lowest_toe(wolf) == pytest.approx(0.25, abs=1e-3)


@pytest.mark.parametrize("how", ["keys", "parent", "wave", "shape key"])
def test_a_ground_that_moves_is_named(how):
    wolf = creature()
    ground = scenery.terrain(np.linspace(-5, 5, 21), np.linspace(-5, 5, 21), lambda x, y: 0 * x)
    if how == "wave":
        ground.modifiers.new("Wave", "WAVE").height = 0.02
    elif how == "shape key":
        ground.shape_key_add()
        swell = ground.shape_key_add()
        swell.data[0].co.z = 1.0
        key(swell, "value", [0.0, 1.0], [1, 30])
    else:
        ground.parent = empty("Lift") if how == "parent" else None
        key(ground.parent or ground, "location", [(0, 0, 0), (0, 0, 0.3)], [1, 30])
    bpy.context.scene.frame_set(15)
    assert "'Hills' moves" in only_warning(gaitwright.bake_gait(wolf, "walk", ground=ground, frames=30))


def test_a_ground_that_moves_only_later_is_not_named():
    ground = floor()
    key(ground, "location", [(0, 0, 0), (0, 0, 3)], [100, 130])
    bpy.context.scene.frame_set(120)
    wolf = creature()
    assert not gaitwright.bake_gait(wolf, "walk", ground=ground, frames=30).warnings
    assert lowest_toe(wolf) == pytest.approx(0.0, abs=1e-3)


@pytest.mark.parametrize("modifier", ["ARRAY", "SCREW", "LATTICE"])
def test_a_path_is_followed_to_where_its_modifiers_draw_it(modifier):
    wolf, path = creature(), straight_path()
    made = path.modifiers.new("Shape", modifier)
    end = {"ARRAY": (0, -6), "SCREW": (0, -3), "LATTICE": (2, -3)}[modifier]
    if modifier == "ARRAY":
        made.relative_offset_displace, made.use_merge_vertices = (0, -1, 0), True
    elif modifier == "LATTICE":
        made.object = scenery.linked("Cage", bpy.data.lattices.new("Cage"))
        for point in made.object.data.points:
            point.co_deform.x += 2
    clip = gaitwright.bake_gait(wolf, "trot", path=path)
    assert world_points(wolf, [clip.action.frame_range[1]], ["root"])[0, 0, :2] == pytest.approx(end, abs=0.2)


def test_a_target_on_a_rig_in_rest_position_is_followed():
    wolf, crane, bait = creature(), chain(), empty("Bait")
    crane.location = 0, -3, 0
    key(crane.pose.bones[0], "location", [(-2, 0, 0), (2, 0, 0)], [1, 20])
    bait.parent, bait.parent_type, bait.parent_bone = crane, "BONE", "link0"
    crane.data.pose_position = "REST"
    gaitwright.bake_look_at(wolf, target=bait)
    assert np.ptp(world_points(wolf, [1, 20], ["head"], "tail")[..., 0]) > 0.2
    assert crane.data.pose_position == "REST"


def test_a_target_that_falls_as_a_rigid_body_is_followed():
    wolf = creature()
    bpy.ops.mesh.primitive_cube_add(size=0.1, location=(0, -2, 2.5))
    ball = bpy.context.object
    bpy.ops.rigidbody.object_add()
    bpy.context.scene.frame_end = 18
    gaitwright.bake_look_at(wolf, target=ball)
    first, last = world_points(wolf, [1, 18], ["head"], "tail")[:, 0, 2]
    assert last < first - 0.1


def test_a_jump_starts_from_an_unkeyed_pose_in_any_view():
    pitches = []
    for position in ("POSE", "REST"):
        frog = creature("frog")
        gaitwright.bake_jump(frog)
        frog.pose.bones["head"].rotation_quaternion = 0.98, 0.2, 0.0, 0.0
        frog.data.pose_position = position
        gaitwright.bake_jump(frog, from_pose=True, name="posed")
        pitches.append(world_points(frog, [1], ["head"], "tail"))
    assert pitches[0] == pytest.approx(pitches[1], abs=1e-6)


def drive(wolf):
    knee = wolf.pose.bones["tibia.L"]
    knee.driver_add("rotation_quaternion", 1).driver.expression = "0.3"
    return "Bone 'tibia.L' is overridden by the driver on its rotation"


def aim(wolf):
    constraint = wolf.pose.bones["head"].constraints.new("DAMPED_TRACK")
    constraint.name, constraint.target = "Stare", empty("Moon", (3, 0, 3))
    return "Bone 'head' is overridden by its constraint 'Stare'"


def pin(wolf):
    constraint = wolf.pose.bones["ulna.R"].constraints.new("IK")
    constraint.target, constraint.chain_count = empty("Peg", (0, -0.5, 0.2)), 2
    return "Bone 'ulna.R' is overridden by its constraint 'IK'"


def carry(wolf):
    wolf.parent = empty("Cart")
    key(wolf.parent, "location", [(0, 0, 0), (1, 0, 0)], [1, 30])
    return "Its parent 'Cart' moves the armature object"


def strip(wolf):
    key(wolf, "location", [(0, 0, 0), (1, 0, 0)], [1, 30])
    wolf.animation_data.action.name = "Slide"
    gaitwright.push_to_nla(wolf)
    return "NLA strip 'Slide' moves the armature object"


def tow(wolf):
    constraint = wolf.constraints.new("COPY_LOCATION")
    constraint.name, constraint.target = "Tow", empty("Boat")
    key(constraint.target, "location", [(0, 0, 0), (1, 0, 0)], [1, 30])
    return "Constraint 'Tow' moves the armature object"


@pytest.mark.parametrize("override", [drive, aim, pin, carry, strip, tow])
def test_whatever_overrides_a_bake_is_named_and_kept(override):
    wolf = creature()
    expected = override(wolf)
    bpy.context.scene.frame_set(1)
    constraints = [len(holder.constraints) for holder in (wolf, *wolf.pose.bones)]
    assert only_warning(gaitwright.bake_gait(wolf, "walk")).startswith(expected)
    assert [len(holder.constraints) for holder in (wolf, *wolf.pose.bones)] == constraints


def test_what_makes_no_difference_is_not_named():
    wolf = creature()
    aim(wolf)
    wolf.pose.bones["head"].constraints[0].influence = 0.0
    wolf.parent = empty("Still")
    assert not gaitwright.bake_gait(wolf, "walk").warnings
    carry(wolf)
    assert not gaitwright.bake_gait(wolf, "walk", in_place=True).warnings


def test_a_strip_does_not_show_through_channels_that_a_bake_leaves_unkeyed():
    clean, wolf = creature(), creature()
    action = hand_keyed(wolf, "Under", "head")
    key(wolf.pose.bones["spine_1"], "scale", [(1, 1, 1), (1, 2, 1)], [1, 13])
    key(wolf.pose.bones["femur.L"], "location", [(0, 0, 0), (0, 0.2, 0)], [1, 13])
    as_strip(wolf, action)
    for armature in (clean, wolf):
        gaitwright.bake_gait(armature, "walk")
    assert np.abs(world_points(wolf, [7, 13]) - world_points(clean, [7, 13])).max() < 1e-5
    assert_sound(wolf)


@pytest.mark.parametrize(
    ("scale", "stored", "expected"),
    [
        (1, 9.81, 9.81),
        (0.01, 9.81, 9.81),
        (0.01, 981, 9.81),
        (0.01, 162, 1.62),
        (0.01, 1.62, 1.62),
        (0.3048, 32.2, 9.81),
    ],
)
def test_gravity_is_read_as_people_set_it(scale, stored, expected):
    bpy.context.scene.unit_settings.scale_length = scale
    bpy.context.scene.gravity.z = -stored
    assert units.world().gravity == pytest.approx(expected, rel=1e-3)


def test_a_mesh_answers_with_its_nearest_point_even_as_a_wall():
    corners = np.array([[2.0, -5.0, -5.0], [2.0, 5.0, -5.0], [2.0, 0.0, 5.0]])
    points, normals = MeshGround(corners, np.array([[0, 2, 1]])).nearest(np.array([[0.0, 0.5, 1.0]]))
    assert np.concatenate([points, normals]).ravel() == pytest.approx([2, 0.5, 1, -1, 0, 0], abs=1e-5)
