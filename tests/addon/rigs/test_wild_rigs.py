"""Rigs from games and model sites get the roles that an anatomist would give them."""

import numpy as np
import pytest
from support import bake_job, mostly_thorough

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.rigs.detection import rig_of

# Facing, number of legs, head, and then the first and last left leg. Each leg is its upper bone, how many bones it has
# above the foot, and whether its first joint is a wrist or a hock.
RIGS = {
    "def_cow.glb": ("+y", 4, "DEF-spine.011", ("DEF-front_thigh.L", 3, False), ("DEF-thigh.L", 3, False)),
    "hallo_dog.blend": ("-y", 4, "head", ("front_leg1.l", 2, True), ("back_leg1.l", 2, True)),
    "ixi_crab.fbx": ("+y", 8, None, ("noga_L_1b", 2, False), ("noga_L_4b", 2, False)),
    "m2m_dragon.glb": ("-y", 4, "head", ("front_leg_l", 3, False), ("back_leg_l", 3, False)),
    "m2m_kaiju.glb": ("-y", 2, "Head", ("Back_Leg_Upper_L", 3, False), ("Back_Leg_Upper_L", 3, False)),
    "mesh2motion_fox.glb": ("-y", 4, "Head", ("Front_Leg_Upper_L", 2, False), ("Back_Leg_Upper_L", 3, False)),
    "pillar_wolf.fbx": ("-y", 4, "Head", ("Leg1.Front.R", 3, False), ("Leg1.Back.R", 3, False)),
    "q_raptor.glb": ("-y", 2, "Head", ("BackUpLeg.L", 2, True), ("BackUpLeg.L", 2, True)),
    "quaternius_Deer.glb": ("-y", 4, "Head", ("FrontUpperLeg.L", 2, True), ("BackLeg.L", 3, False)),
    "rag_horse.fbx": ("-y", 4, "Bone.003", ("Bone.005", 2, True), ("Bone.019", 2, True)),
    "rts_wolf.fbx": ("-y", 4, "Neck", ("ArmL", 1, False), ("FootL", 1, False)),
    "sf_fox.gltf": ("-y", 4, "Bone.004_2", ("Bone.006_9", 3, False), ("Bone.016_18", 2, True)),
    "sf_horse.gltf": ("-y", 4, "scull_22", ("front_thigh.L_29", 3, False), ("thigh.L_36", 3, False)),
    "sf_tooncat.glb": ("-y", 4, "head_018", ("leg.upper.F.L_014", 2, False), ("thigh.B.L_03", 3, False)),
    "sf_wolf.glb": ("-y", 4, "Kopf_032", ("Oberarm_L_043", 2, False), ("Oberschenkel_L_034", 3, False)),
    "sync_cat.fbx": ("+x", 4, "Neck1.001", ("Scaptula.R.002", 2, False), ("Pelvis.R.002", 3, False)),
    "tuma_cat.glb": ("-y", 4, "Bone.016", ("Bone.019", 2, False), ("Bone.008", 2, True)),
    "unirig_giraffe.fbx": ("-y", 4, "bone_8", ("bone_12", 3, False), ("bone_27", 3, False)),
    "wash_horse.fbx": ("-y", 4, "Head", ("L_FrontLeg_Upper", 2, False), ("L_BackLeg_Upper", 2, False)),
}
FACINGS = {"-y": (0, -1, 0), "+y": (0, 1, 0), "+x": (1, 0, 0)}


def opened(data, file):
    return files.open_armature(data / "wild-rigs" / file)


@pytest.mark.parametrize("file", mostly_thorough(RIGS, "def_cow.glb", "hallo_dog.blend", "sf_tooncat.glb"))
def test_roles(data, file):
    rig = rig_of(opened(data, file))
    facing, count, head, first, last = RIGS[file]
    legs = [(leg.bones[0], len(leg.bones) - leg.foot_bones, leg.reversed) for leg in rig.roles.legs]
    assert (len(legs), rig.roles.head, legs[0], legs[-2]) == (count, head, first, last)
    assert [leg[1:] for leg in legs[::2]] == [leg[1:] for leg in legs[1::2]]
    assert -rig.world_to_body[1, :3] / np.linalg.norm(rig.world_to_body[1, :3]) @ FACINGS[facing] > 0.99
    assert max(abs(leg.contact[2]) for leg in rig.body.legs) < 0.1 * rig.body.hip_height
    assert len(rig.roles.wings) == (2 if "dragon" in file else 0)


@pytest.mark.thorough
@pytest.mark.parametrize("file", ["m2m_shark.glb", "m2m_snake.glb", "quaternius_Koi.glb", "sf_dolphin.glb"])
def test_fins_are_not_legs(data, file):
    with pytest.raises(gaitwright.GaitwrightError, match="does not look like an animal"):
        gaitwright.detect_body(opened(data, file))


def test_a_job_stands_up_an_animal_that_lies_on_its_side(data, tmp_path):
    source = (data / "wild-rigs/tuma_cat.glb").as_posix()
    job = f'[[creature]]\nname = "cat"\nsource = "{source}"\nhip_height = 0.25\n[[creature.clip]]\ngait = "walk"\n'
    assert "not upright" in str(bake_job(tmp_path, job))
    up = rig_of(files.open_armature(tmp_path / "out/cat.blend")).world_to_body[2, :3]
    assert up == pytest.approx([0, 0, 1], abs=1e-4)
