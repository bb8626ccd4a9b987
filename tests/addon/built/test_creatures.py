import bpy
import numpy as np
import pytest
from support import assert_sound, creature, hip_height, mostly_thorough, snapshot

import gaitwright
from gaitwright.addon.scene import arrays, modes


@pytest.mark.parametrize("species", mostly_thorough(gaitwright.list_species(), "wolf", "frog", "ant"))
def test_every_species_stands_on_the_ground_with_two_skinned_meshes(species):
    armature = creature(species, hip_height=0.5, mesh="both")
    bones = armature.data.bones
    feet = [bone for bone in bones if bone.name.endswith((".L", ".R")) and bone.tail_local.z < 1e-6]
    assert len(feet) >= 2 and hip_height(armature) == pytest.approx(0.5)
    assert bones["root"].parent is None and bones["root"].head_local.z == 0
    assert all(foot.tail_local.x > 0 and foot.name[:-1] + "R" in bones for foot in feet if foot.name.endswith("L"))
    assert len(armature.children) == 2 and all(len(bone.collections) for bone in bones)
    for mesh in armature.children:
        assert mesh.find_armature() == armature and set(mesh.vertex_groups.keys()) <= set(bones.keys())
        assert all(
            sum(g.weight for g in vertex.groups) == pytest.approx(1) for vertex in mesh.data.vertices.values()[::50]
        )


def test_updating_keeps_the_animators_own_bound_mesh():
    wolf = creature(mesh="body")
    bpy.ops.mesh.primitive_cube_add()
    collar = bpy.context.object
    collar.parent, collar.modifiers.new("Armature", "ARMATURE").object = wolf, wolf
    collar.vertex_groups.new(name="head").add([0], 1.0, "ADD")
    before = wolf.data.bones["head"].head_local.y
    gaitwright.update_creature(wolf, neck_length=1.6)
    assert wolf.data.bones["head"].head_local.y < before - 0.03
    assert len(collar.data.vertices) == 8 and collar.vertex_groups.keys() == ["head"] and collar.find_armature() == wolf


def test_a_joint_moved_by_hand_is_mirrored_saved_and_walked_on(tmp_path):
    wolf = creature()
    with modes.mode_of(wolf, "EDIT"):
        wolf.data.use_mirror_x = False
        wolf.data.edit_bones["femur.L"].tail.y -= 0.03
        wolf.data.edit_bones["tibia.L"].head = knee = wolf.data.edit_bones["femur.L"].tail.copy()
    gaitwright.update_creature(wolf)
    gaitwright.save_species(wolf, tmp_path / "mine.toml")
    for armature in (wolf, creature(tmp_path / "mine.toml")):
        assert list(armature.data.bones["tibia.R"].head_local) == pytest.approx([-knee.x, knee.y, knee.z], abs=1e-5)
        gaitwright.bake_gait(armature, "walk")
        assert_sound(armature)


def test_a_morph_lies_between_its_species():
    def cannon(armature):
        return armature.data.bones["metatarsus.L"].length / hip_height(armature)

    ends = cannon(creature("lion")), cannon(creature("horse"))
    assert min(ends) < cannon(creature("lion", morph_to="horse")) < max(ends)


def test_a_frog_is_sized_by_its_length():
    lengths = [
        np.ptp(arrays.vectors(creature("frog", snout_vent=size).data.bones, "tail_local")[:, 1])
        for size in (0.05, 0.15)
    ]
    assert lengths[1] == pytest.approx(3 * lengths[0], rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"species": "wlof"}, "Did you mean 'wolf'"),
        ({"hip_height": -1}, "hip_height"),
        ({"species": "frog", "morph_to": "horse"}, "cannot morph"),
        ({"species": "nowhere.toml"}, "no file"),
    ],
)
def test_a_bad_creature_is_refused_and_leaves_nothing(settings, message):
    before = snapshot()
    with pytest.raises(gaitwright.GaitwrightError, match=message):
        gaitwright.add_creature(**settings)
    assert snapshot() == before


def test_a_species_style_for_one_gait_is_saved_and_yields_to_the_animator(tmp_path):
    gaitwright.save_species(creature("dog"), tmp_path / "mine.toml")
    text = (tmp_path / "mine.toml").read_text(encoding="utf-8")
    (tmp_path / "mine.toml").write_text(text + "\n[style.canter]\nhead_pitch = -17.0\n", encoding="utf-8")
    dog = creature(tmp_path / "mine.toml")
    (tmp_path / "canter.toml").write_text("version = 1\n[touch_down]\nfour_legs = [0, 0.3, 0.3, 0.6]", encoding="utf-8")

    def style(armature, gait, **settings):
        return gaitwright.bake_gait(armature, gait, **settings).summary["style"]

    assert style(dog, "trot") == style(creature("dog"), "trot")
    assert style(dog, "canter")["head_pitch"] == -17
    assert style(dog, "canter", head_pitch=5)["head_pitch"] == 5
    assert style(dog, tmp_path / "canter.toml")["head_pitch"] == 0
    (tmp_path / "mine.toml").write_text(text + "\n[style.cantor]\nhead_pitch = 1.0\n", encoding="utf-8")
    with pytest.raises(gaitwright.GaitwrightError, match="cantor"):
        creature(tmp_path / "mine.toml")
