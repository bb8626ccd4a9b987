import tomllib

import bpy
import numpy as np
import pytest
from support import assert_sound, bake_job, creature, snapshot, world_points

import gaitwright


def brought(species="wolf", scale=1.0):
    """With no sign that Gaitwright built it."""
    armature = creature(species)
    for name in list(armature.keys()):
        del armature[name]
    armature.scale = (scale,) * 3
    bpy.context.view_layer.update()
    return armature


@pytest.mark.parametrize(("scale", "word"), [(0.007, "mite"), (30.0, "giant")])
def test_an_implausible_size_is_named_and_real_size_mends_it(scale, word):
    true = brought()
    expected = gaitwright.bake_gait(true, "walk")
    armature = brought(scale=scale)
    assert any(word in warning and "real_size" in warning for warning in gaitwright.bake_gait(armature).warnings)
    gaitwright.set_character(armature, real_size=0.6)
    clip = gaitwright.bake_gait(armature, "walk")
    assert clip.warnings == () and tuple(clip.action.frame_range) == tuple(expected.action.frame_range)
    assert tuple(armature.scale) == pytest.approx((scale,) * 3)
    assert world_points(armature, [7]) / scale == pytest.approx(world_points(true, [7]), abs=2e-3)
    assert_sound(armature)


def test_like_borrows_style_and_gaits_but_only_those_that_fit():
    armature = brought()
    gaitwright.set_character(armature, like="camel")
    assert gaitwright.bake_gait(armature, froude=1.0).summary["gait"] == "pace"
    gaitwright.set_character(armature, like="ant")
    assert gaitwright.bake_gait(armature).summary["gait"] == "walk"
    gaitwright.set_character(armature)
    assert gaitwright.bake_gait(armature, froude=1.0).summary["gait"] == "trot"
    before = snapshot()
    with pytest.raises(gaitwright.GaitwrightError, match="Did you mean 'lion'"):
        gaitwright.set_character(armature, like="lyon")
    assert snapshot() == before


def test_the_sidebar_and_a_job_that_it_writes_carry_both(tmp_path):
    wolf = creature()
    wolf.gaitwright.like = "cat"
    wolf.gaitwright.real_size = 0.25
    summary = gaitwright.bake_gait(wolf, "gallop", froude=4).summary
    assert (summary["gait"], summary["speed"]) == ("feline_gallop", pytest.approx(np.sqrt(4 * 9.81 * 0.25)))
    bpy.ops.gaitwright.write_job(filepath=str(tmp_path / "written.toml"))
    text = (tmp_path / "written.toml").read_text(encoding="utf-8")
    assert {"like": "cat", "real_size": 0.25}.items() <= tomllib.loads(text)["creature"][0].items()
    (clip,) = bake_job(tmp_path, text)["creatures"][0]["clips"]
    assert clip["summary"]["period"] == pytest.approx(summary["period"])


@pytest.mark.parametrize(
    ("species", "asked", "froude", "meant"),
    [
        ("dog", "gallop", None, "rotary_gallop"),
        ("horse", "gallop", None, "transverse_gallop"),
        ("ostrich", "gallop", None, "run"),
        ("ant", "run", None, "tripod"),
        ("elephant", "run", None, "amble"),
        ("dog", "run", 1.0, "trot"),
        ("dog", "run", None, "rotary_gallop"),
    ],
)
def test_a_gallop_or_a_run_is_the_animals_own(species, asked, froude, meant):
    assert gaitwright.bake_gait(creature(species), asked, froude=froude).summary["gait"] == meant
