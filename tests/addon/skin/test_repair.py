"""Skin that would stay behind is named by each bake, and mended by Repair Skin."""

from random import Random

import bpy
import numpy as np
import pytest
import skin_damage
from skin_damage import SKIN_DAMAGES, artists_dog, main_skin, skin_over_clip
from support import bake_job, creature, mostly_thorough, snapshot

import gaitwright
from gaitwright import GaitwrightError
from gaitwright.addon.built.mesh_edits import weights_of
from gaitwright.addon.exchange import files
from gaitwright.addon.rigs.detection import rig_of
from gaitwright.addon.scene import arrays
from gaitwright.addon.skin import faults, weighing

LEFT_BEHIND = ["unweighted_vertices", "loose_eyes", "no_weights", "no_modifier"]


def complaints(warnings):
    return [warning for warning in warnings if warning.endswith("behind. Use Repair Skin")]


def lag(armature):
    """Over a travelling loop, how far any skin falls behind the root, in metres."""
    clip = gaitwright.bake_gait(armature, "walk")
    moves = np.diff(skin_over_clip(armature, clip.action)[[0, -1]], axis=0)[0]
    travel = moves[np.linalg.norm(moves, axis=1).argmax()]
    return np.abs(moves - travel).max() if np.linalg.norm(travel) > 0.1 else np.inf


def weights(armature):
    return weights_of(main_skin(armature), armature.pose.bones.keys())


def ball(place, radius):
    bpy.ops.mesh.primitive_ico_sphere_add(radius=radius, location=place)
    return bpy.context.object


@pytest.mark.parametrize("damage", mostly_thorough(LEFT_BEHIND, "unweighted_vertices", "loose_eyes"))
def test_damage_is_named_and_mended_and_the_rest_is_untouched(damage):
    dog = artists_dog()
    skin = main_skin(dog)
    SKIN_DAMAGES[damage](dog, Random(2))
    names = ["Eye", "Eye.001"] if damage == "loose_eyes" else [skin.name]
    warnings = complaints(gaitwright.bake_gait(dog, "walk").warnings)
    assert [warning.split("'")[1] for warning in warnings] == names
    assert faults.SkinRecord.peek(dog).warnings == warnings

    before = weights_of(skin, dog.pose.bones.keys())
    points = arrays.vectors(skin.data.vertices, "co")
    places = [np.array(bpy.data.objects[name].matrix_world) for name in names]
    bpy.context.scene.frame_set(9)
    counts = snapshot()[1]
    assert [line.split("'")[1] for line in gaitwright.repair_skin(dog)] == names
    assert snapshot()[1] == counts and faults.SkinRecord.peek(dog) is None
    assert (weights(dog) == before)[before.any(1)].all()
    assert (arrays.vectors(skin.data.vertices, "co") == points).all()
    dog.data.pose_position = "REST"
    bpy.context.view_layer.update()
    assert np.allclose([bpy.data.objects[name].matrix_world for name in names], places, atol=1e-5)
    assert lag(dog) < 1e-3
    assert gaitwright.repair_skin(dog) == []


@pytest.mark.parametrize("heat_works", mostly_thorough([True, False], False))
def test_one_legs_skin_never_follows_another(heat_works, monkeypatch):
    if not heat_works:
        monkeypatch.setattr(weighing, "heat", lambda points, _, bones: np.zeros((len(points), len(bones.heads))))
    dog = artists_dog()
    sound = weights(dog)
    skin_damage.no_weights(dog, Random(0))
    gaitwright.repair_skin(dog)
    found = weights(dog)
    legs = np.array([np.isin(dog.pose.bones.keys(), leg.chain) for leg in rig_of(dog).roles.legs]).T
    assert np.allclose(found.sum(1), 1, atol=1e-3)
    assert ((found @ legs > 0).sum(1) <= 1).all()
    is_low = arrays.vectors(main_skin(dog).data.vertices, "co")[:, 2] < 0.15
    assert np.abs((found - sound)[is_low] @ legs).max() < 0.05


@pytest.mark.thorough
def test_a_leg_with_no_weights_gets_its_own_bones_and_a_mirrored_half_the_others():
    dog = artists_dog()
    skin = main_skin(dog)
    gaitwright.detect_body(dog)
    skin_damage.halve(skin)
    for name in ("tibia", "metatarsus", rig_of(dog).roles.legs[-1].bones[-1][:-2]):
        for group in [group for group in skin.vertex_groups if group.name[:-2] == name]:
            skin.vertex_groups.remove(group)
    gaitwright.repair_skin(dog)
    assert weights(dog)[:, dog.pose.bones.find("tibia.L")].max() > 0.7
    assert "tibia.R" in skin.vertex_groups


def test_ground_props_and_other_creatures_are_no_loose_parts():
    dog = artists_dog()
    head = dog.data.bones["head"].head_local.copy()
    paw = dog.data.bones[rig_of(dog).roles.legs[0].bones[-1]].head_local
    bpy.ops.mesh.primitive_plane_add(size=0.5)
    bpy.context.object.parent = dog  # a shadow
    bpy.ops.mesh.primitive_grid_add(size=10)
    bpy.ops.mesh.primitive_cube_add(size=1.2, location=(0, 0, 0.6))  # a crate around it
    ball((paw.x, paw.y, 0.015), 0.015)
    ball((0, 0, 0.1), 0.03)  # between its legs
    ball(head, 0.02).hide_render = True
    fly = ball(head, 0.01)
    fly.keyframe_insert("location", frame=1)
    fly.location.x = 1
    fly.keyframe_insert("location", frame=50)
    other = creature("dog")
    collar = ball(head, 0.02)
    collar.parent = other
    assert gaitwright.repair_skin(dog) == []
    ball(head, 0.02)
    assert len(gaitwright.repair_skin(dog)) == 1


@pytest.mark.thorough
def test_a_blanket_bends_with_the_skin_under_it():
    dog = artists_dog()
    blanket = main_skin(dog).copy()
    blanket.data = blanket.data.copy()
    bpy.context.scene.collection.objects.link(blanket)
    blanket.parent = None
    blanket.modifiers.clear()
    blanket.vertex_groups.clear()
    skin_damage.trim(blanket, lambda point: point.z < 0.35)
    blanket.location.z = 0.002
    assert len(gaitwright.repair_skin(dog)) == 1
    assert len(blanket.vertex_groups) > 3 and lag(dog) < 1e-3


def test_a_shared_mesh_is_refused_and_nothing_changes():
    dog = artists_dog()
    skin_damage.unweighted_vertices(dog, Random(0))
    skin_damage.loose_eyes(dog, Random(0))
    bpy.data.objects.new("Twin", main_skin(dog).data)
    with pytest.raises(GaitwrightError, match="shares its mesh"):
        gaitwright.repair_skin(dog)
    assert bpy.data.objects["Eye"].parent is None


@pytest.mark.thorough
def test_it_works_from_edit_mode_and_stays_there():
    dog = artists_dog()
    skin_damage.no_weights(dog, Random(0))
    skin = main_skin(dog)
    bpy.context.view_layer.objects.active = skin
    bpy.ops.object.mode_set(mode="EDIT")
    assert complaints(gaitwright.bake_gait(dog, "walk").warnings)
    assert bpy.ops.gaitwright.repair_skin() == {"FINISHED"}
    assert (bpy.context.object, skin.mode) == (skin, "EDIT")
    bpy.ops.object.mode_set(mode="OBJECT")
    assert weights(dog).any(1).all()


@pytest.mark.thorough
@pytest.mark.parametrize("repairs", [True, False])
def test_a_job_repairs_its_own_copy_unless_told_not_to(repairs, tmp_path):
    skin_damage.loose_eyes(artists_dog(), Random(0))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "dog.blend"))
    source = (tmp_path / "dog.blend").read_bytes()
    job = f'[[creature]]\nname = "x"\nsource = "dog.blend"\nhip_height = 2\n{"repair_skin = false" * (not repairs)}\n'
    (entry,) = bake_job(tmp_path, job + '[[creature.clip]]\ngait = "walk"')["creatures"]
    assert sum("Attached 'Eye" in warning for warning in entry["warnings"]) == 2 * repairs
    assert len(complaints(entry["clips"][0]["warnings"])) == 2 * (not repairs)
    assert (tmp_path / "dog.blend").read_bytes() == source


@pytest.mark.thorough
@pytest.mark.parametrize(("name", "count"), [("wash_horse", 1), ("sync_cat", 2), ("unirig_giraffe", 1)])
def test_artists_skins_are_mended(name, count, data):
    armature = files.open_armature(data / f"wild-rigs/{name}.fbx")
    assert len(gaitwright.repair_skin(armature)) == count
    assert lag(armature) < 1e-3
