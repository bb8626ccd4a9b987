"""Weighted bones that have no role go with the part that their skin belongs to."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
import skin_damage
from skin_damage import SKIN_DAMAGES, artists_dog, skin_over_clip
from support import keys_of, mostly_thorough

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.rigs import control_rigs, detection

MISPLACED = ["skin_on_ik_targets", "thighs_beside_legs", "stray_twist_bones", "skin_on_root"]


def walked(armature):
    clip = gaitwright.bake_gait(armature, "walk", froude=0.2)
    return skin_over_clip(armature, clip.action)


@pytest.mark.parametrize("damage", mostly_thorough(MISPLACED, "skin_on_ik_targets"))
def test_skin_that_is_handed_to_a_stray_bone_moves_as_it_did(damage):
    dog = artists_dog()
    sound = walked(dog)
    SKIN_DAMAGES[damage](dog, Random(1))
    # A root's skin may come from any bone of the trunk, and ride on the next.
    assert np.abs(walked(dog) - sound).max() < (0.015 if damage == "skin_on_root" else 0.004)


def test_a_bone_that_its_parents_carry_has_no_entry_and_no_keys():
    dog = artists_dog()
    head = dog.data.bones["head"]
    ear = skin_damage.new_bone(dog, "Tuft", head.head_local.copy(), head.tail_local.copy(), "head")
    skin_damage.hand_over(dog, "head", ear, 0.5)
    clip = gaitwright.bake_gait(dog, "walk")
    assert detection.stored_roles(dog).riders == {}
    assert not any("Tuft" in path for path, _ in keys_of(clip.action))


def test_a_mapping_that_was_stored_without_riders_gains_them():
    dog = artists_dog()
    skin_damage.skin_on_ik_targets(dog, Random(1))
    roles = detection.rig_of(dog).roles
    assert len(roles.riders) == 4
    detection.store_roles(dog, replace(roles, riders={}, skin=None))
    gaitwright.bake_gait(dog, "walk")
    assert detection.stored_roles(dog).riders == roles.riders
    dog.data.bones["Target 0"].name = "Renamed"
    assert "Renamed" in detection.rig_of(dog).roles.riders


@pytest.mark.thorough
def test_the_side_that_a_mirror_modifier_makes_has_riders_too():
    dog = artists_dog()
    skin_damage.skin_on_ik_targets(dog, Random(1))
    roles = detection.rig_of(dog).roles
    for name, foot in roles.riders.items():
        dog.data.bones[name].name = f"Target {foot}"
    skin_damage.halve(skin_damage.main_skin(dog))
    roles = control_rigs.with_current_riders(dog, roles)
    assert roles.riders == {f"Target {leg.bones[-1]}": leg.bones[-1] for leg in roles.legs}


@pytest.mark.thorough
def test_riders_on_artists_rigs(data):
    wolf = detection.rig_of(files.open_armature(data / "wild-rigs/pillar_wolf.fbx")).roles
    assert wolf.riders == {name.replace("Foot", "IKTarget"): name for name in (leg.bones[-1] for leg in wolf.legs)}

    cow = detection.rig_of(files.open_armature(data / "wild-rigs/def_cow.glb")).roles
    assert cow.riders["DEF-shin.R.001"] == "DEF-shin.R"
    assert {cow.riders["DEF-breast.L"], cow.riders["DEF-breast.R"]} <= set(cow.trunk)

    fox = files.open_armature(data / "wild-rigs/sf_fox.gltf")
    keys = keys_of(gaitwright.bake_gait(fox, "walk").action)

    def swing(bone):
        return max(np.ptp(np.array(keys[f'pose.bones["{bone}"].rotation_quaternion', i])[:, 1]) for i in range(4))

    assert 0.3 < swing("Bone.015_15") / swing("Bone.016_18") < 0.7
