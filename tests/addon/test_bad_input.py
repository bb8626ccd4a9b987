import json

import bpy
import numpy as np
import pytest
from support import assert_sound, chain, creature, key, keys_of, mostly_exhaustive, snapshot

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.core.acts.gait.settings import GaitSettings
from gaitwright.core.acts.jump.settings import JumpSettings
from gaitwright.core.anatomy.catalogue import PLANS, load_species
from gaitwright.core.anatomy.creature import PROPORTIONS
from gaitwright.core.habits.style import STYLE

BVH = """HIERARCHY
ROOT Hüft "Knochen"
{
  OFFSET 0 0 0
  CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation

  JOINT zero length\\
  {
    OFFSET 0 0 0
    CHANNELS 3 Zrotation Xrotation Yrotation
    End Site
    {
      OFFSET 0 0 0
    }
  }
}
MOTION
Frames: 99
Frame Time: 0.033367
""" + "".join(f"0 0 0 0 0 0 0 {angle} 0\n\n" for angle in range(0, 50, 5))


def test_ordinary_odd_mocap_is_read(tmp_path):
    (tmp_path / "Take 1.BVH").write_bytes(BVH.replace("\n", "\r\n").encode("utf-8-sig"))
    assert gaitwright.main(["limits", tmp_path / "Take 1.BVH", "--json", tmp_path / "l.json"]) == 0
    joints = json.loads((tmp_path / "l.json").read_text(encoding="utf-8"))["joints"]
    assert {name: joint["type"] for name, joint in joints.items()} == {
        'Hüft "Knochen"': "fixed",
        "zero length\\": "hinge",
    }
    assert bpy.context.scene.render.fps / bpy.context.scene.render.fps_base == pytest.approx(29.97)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BVH[:150], "cut short"),
        (BVH[:-9], "cut short"),
        (BVH.replace(" 20 ", " nan "), "NaN"),
        ("", "not a BVH"),
        (None, "no file"),
    ],
)
def test_broken_mocap_names_its_fault(tmp_path, capsys, text, message):
    if text is not None:
        (tmp_path / "take.bvh").write_text(text, encoding="utf-8")
    for command in ("limits", "analyze"):
        assert gaitwright.main([command, tmp_path / "take.bvh"]) == 2
        (line,) = capsys.readouterr().err.splitlines()
        assert message in line and "take.bvh" in line


def test_a_nan_key_is_named():
    armature = chain()
    key(armature.pose.bones[1], "rotation_quaternion", [(1, 0, 0, 0), (1, np.nan, 0, 0), (1, 0.3, 0, 0)])
    with pytest.raises(gaitwright.GaitwrightError, match="'link1' is NaN at frame"):
        gaitwright.estimate_joints(armature)


def test_bone_names_stay_text():
    wolf = creature(mesh="body")
    wolf.pose.bones["tibia.L"].name, wolf.pose.bones["head"].name = 'shin"].x["\\', "Köpfchen 犬"
    gaitwright.bake_gait(wolf, "walk", name='="a"]')
    assert_sound(wolf)
    assert gaitwright.estimate_joints(wolf)["joints"]['shin"].x["\\']["type"] == "hinge"


def test_a_clip_keeps_its_own_frame_rate(data):
    human = files.open_armature(data / "cmu/02_01.bvh")
    assert gaitwright.analyze_gait(human)["strides"][0]["period"] == pytest.approx(1.1, abs=0.05)


def random_settings(random, declared, count):
    values = {}
    for setting in random.choice(
        np.array([s for s in declared if s.kind in ("number", "whole", "switch", "choice")]), count
    ):
        if setting.kind in ("switch", "choice"):
            values[setting.name] = str(random.choice(setting.choices() or ["true", "false"]))
        else:
            high = (
                min(setting.high, 60 if setting.name in ("frames", "cycle_frames") else 4)
                if setting.kind == "whole"
                else setting.high
            )
            value = random.choice(
                [setting.low, high, random.uniform(setting.low, high), np.clip(2 * random.random(), setting.low, high)]
            )
            values[setting.name] = round(value) if setting.kind == "whole" else float(value)
    return values


@pytest.mark.parametrize("seed", [0, *mostly_exhaustive(range(1, 12), *range(1, 6))])
def test_random_settings_bake_planted_feet_or_change_nothing(seed):
    random, baked = np.random.default_rng(seed), 0
    species = ["wolf", "frog", "horse", "ant", "ostrich", "lizard"][seed % 6]
    sliders = [s for s in PROPORTIONS if s.name in PLANS[load_species(species).plan].proportions]
    armature = creature(species, **random_settings(random, sliders, 2 * (seed > 5)))
    for _ in range(16):
        bake, declared = (
            (gaitwright.bake_jump, JumpSettings.declared())
            if species == "frog"
            else (
                gaitwright.bake_gait,
                GaitSettings.declared()[
                    : random.choice([len(GaitSettings.declared()) - len(STYLE), len(GaitSettings.declared())])
                ],
            )
        )
        settings, before = random_settings(random, declared, random.integers(1, 5)), snapshot()
        try:
            action = bake(armature, name="clip", **settings).action
        except gaitwright.GaitwrightError:
            assert snapshot() == before, settings
            continue
        baked += 1
        assert all(np.isfinite(keys).all() for keys in keys_of(action).values()), settings
        if np.ptp(action.frame_range) < 2000:
            faults = gaitwright.check_clip(armature)["faults"]
            assert not {"slip", "stretch"} & set(faults), settings
    assert baked
