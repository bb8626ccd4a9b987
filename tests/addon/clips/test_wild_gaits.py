"""Artists' rigs walk and gallop at the first try, with only a hip height given; also after seeded damage."""

import bpy
import numpy as np
import pytest
from damage import DAMAGES
from skin_damage import SKIN_DAMAGES
from support import HIP_HEIGHTS, bake_job, mostly_thorough, source_and_height, world_points
from victim import strip

from gaitwright.addon.exchange import files
from gaitwright.addon.rigs.detection import rig_of

WILD = """def_cow.glb hallo_dog.blend ixi_crab.fbx m2m_dragon.glb m2m_kaiju.glb mesh2motion_fox.glb nal_tiger.glb
pillar_wolf.fbx q_raptor.glb quaternius_Deer.glb rag_horse.fbx rts_wolf.fbx sf_chicken.glb sf_fox.gltf sf_horse.gltf
sf_puppy.gltf sf_tooncat.glb sf_wolf.glb sync_cat.fbx tuma_cat.glb unirig_giraffe.fbx wash_horse.fbx""".split()  # noqa: SIM905
KNOWN_FAULTS = {
    ("rts_wolf.fbx", "gallop"): {"feet_moving", "skin_below_ground"},
    ("one_foot_forward", "gallop"): {"back_drop"},
}
SKIN_MEASURES = {"skin_below_ground", "feet_moving", "foot_lift", "back_drop", "back_tilt"}
HARMS = DAMAGES | {f"skin_{name}": damage for name, damage in SKIN_DAMAGES.items()}
VICTIMS = ("khronos_Fox.glb", "quaternius_Deer.glb", "pillar_wolf.fbx")


def baked(folder, source, hip_height, gaits):
    job = f"fps = 120\n[[creature]]\nname = 'animal'\nsource = '{source}'\nhip_height = {hip_height}\n"
    for gait, froude in gaits.items():
        job += f"[[creature.clip]]\ngait = '{gait}'\nfroude = {froude}\n"
    return bake_job(folder, job)["creatures"][0]["clips"]


@pytest.mark.parametrize("file", mostly_thorough([*WILD, *HIP_HEIGHTS], "rag_horse.fbx", "quaternius_Deer.glb"))
def test_it_walks_and_gallops_on_its_skin(data, tmp_path, file):
    is_crab = "crab" in file
    clips = baked(tmp_path, *source_and_height(data, file), {"walk": 0.2} | ({} if is_crab else {"gallop": 4}))
    for clip in clips:
        faults = set(clip["quality"]["faults"])
        assert set(clip["quality"]) >= SKIN_MEASURES - {"back_tilt"}
        assert faults <= KNOWN_FAULTS.get((file, clip["name"]), set()), clip["warnings"]
        assert len(clip["warnings"]) >= len(faults)

    armature = files.open_armature(tmp_path / "out/animal.blend", "animal")
    rig = rig_of(armature)
    start, end = world_points(armature, clips[0]["frames"], [rig.roles.trunk[0]])[:, 0]
    across, along, up = rig.world_to_body[:3, :3] @ (end - start) / clips[0]["summary"]["stride_length"]
    assert (across, along, up) == pytest.approx((1, 0, 0) if is_crab else (0, -1, 0), abs=0.01)
    assert abs((end - start)[2]) < 1e-3


@pytest.mark.thorough
@pytest.mark.parametrize("kind", HARMS)
def test_it_still_does_after_damage(data, tmp_path, kind):
    seed = list(HARMS).index(kind)
    source, hip_height = source_and_height(data, VICTIMS[seed % len(VICTIMS)])
    armature = files.open_armature(source)
    strip(armature)
    HARMS[kind](armature, np.random.default_rng(seed))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "damaged.blend"), copy=True)
    for clip in baked(tmp_path, tmp_path / "damaged.blend", hip_height, {"walk": 0.2, "gallop": 4}):
        faults = set(clip["quality"]["faults"])
        assert faults <= KNOWN_FAULTS.get((kind, clip["name"]), set()), (source.name, clip["name"], clip["warnings"])
        assert len(clip["warnings"]) >= len(faults)
