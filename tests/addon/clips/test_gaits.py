import bpy
import numpy as np
import pytest
from support import (
    FROGS,
    QUADRUPEDS,
    assert_sound,
    creature,
    hip_height,
    keys_of,
    mostly_thorough,
    pose_of,
    world_points,
)

import gaitwright
from gaitwright.addon.scene import compat, units
from gaitwright.core.habits.catalogue import gaits_for, load_gait
from gaitwright.core.motion.mass import centre_of_mass

TIPS = {"LH": "toe.L", "RH": "toe.R", "LF": "finger.L", "RF": "finger.R"}


def test_the_wolfs_feet_stay_put_and_it_goes_as_fast_as_asked():
    """Measured here from scratch, as a check on `check_clip`, which the other tests rely on."""
    wolf = creature()
    clip = gaitwright.bake_gait(wolf, "walk", speed=1.2, cycles=3)
    frames = np.arange(clip.action.frame_range[0], clip.action.frame_range[1] + 1)
    for foot, bone in TIPS.items():
        tips = world_points(wolf, frames, [bone], "tail")[:, 0] / hip_height(wolf)
        stances = [tips[(frames >= start) & (frames <= end)] for start, end in clip.contacts[foot]]
        assert max(np.ptp(stance, axis=0).max() for stance in stances if len(stance)) < 1e-3
        assert tips[:, 2].min() > -1e-3 and tips[:, 2].max() > 0.05
        assert np.mean(tips[:-1, 2] < 1e-5) == pytest.approx(
            clip.summary["duty_factors"][foot], abs=1.01 / clip.summary["period"] / 24
        )
    travel = np.diff(world_points(wolf, frames[[0, -1]], ["root"]), axis=0)[0, 0]
    assert list(travel * 24 / np.ptp(frames)) == pytest.approx([0, -1.2, 0], abs=1e-4)
    assert_sound(wolf)


@pytest.mark.parametrize("species", mostly_thorough(QUADRUPEDS, "wolf"))
def test_every_gait_is_sound_across_its_range(species):
    armature = creature(species)
    for gait in gaits_for(4):
        for froude in load_gait(gait).froude:
            clip = gaitwright.bake_gait(armature, gait, froude=froude)
            assert clip.summary["froude"] == pytest.approx(froude)
            assert_sound(armature, (gait, froude))


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(24))
def test_random_morphs_are_sound_from_mouse_to_elephant(seed):
    random = np.random.default_rng(seed)
    first, second = map(str, random.choice(QUADRUPEDS, 2))
    sliders = {
        name: random.uniform(0.85, 1.2) for name in ("trunk_length", "neck_length", "forelegs", "cannon", "tail_length")
    }
    armature = creature(
        first, morph_to=second, morph=random.random(), hip_height=0.02 * 100 ** random.random(), **sliders
    )
    for gait in map(str, random.choice(gaits_for(4), 2)):
        gaitwright.bake_gait(
            armature, gait, froude=random.uniform(*load_gait(gait).froude[::2]), in_place=bool(seed % 2)
        )
        # A mouse's walk can be over in two frames, which is reported.
        excused = {"stride_frames"} if hip_height(armature) < 0.04 else set()
        assert set(gaitwright.check_clip(armature)["faults"]) <= excused, gait


@pytest.mark.thorough
@pytest.mark.parametrize("species", FROGS)
def test_frogs_walk(species):
    frog = creature(species)
    for froude in (None, 0.03, 0.22, 0.5):
        gaitwright.bake_gait(frog, "walk", froude=froude)
        assert_sound(frog, froude)


def test_a_rabbit_half_bounds_at_any_speed_and_from_a_stand():
    rabbit = creature("rabbit", mesh="body")
    for settings in ({}, {"froude": 0.6}, {"gait": "gallop", "froude": 12}):
        summary = gaitwright.bake_gait(rabbit, **settings).summary
        assert summary["gait"] == "half_bound"
        assert summary["phases"]["LH"] == summary["phases"]["RH"] and summary["phases"]["LF"] != summary["phases"]["RF"]
        assert_sound(rabbit, settings)
    gaitwright.bake_gait(rabbit, frames=60, from_standing=True, to_standing=True)
    assert_sound(rabbit)


def test_a_wolf_four_times_the_size_moves_alike():
    units.set_fps(240)
    wolves = [creature(hip_height=height) for height in (0.3, 1.2)]
    # The rate of breathing follows a law of its own.
    small, large = (gaitwright.bake_gait(wolf, "walk", froude=0.25, breathing=0).summary for wolf in wolves)
    assert large["stride_length"] / small["stride_length"] == pytest.approx(4, rel=0.01)
    assert large["period"] / small["period"] == pytest.approx(2, rel=0.01)
    poses = [pose_of(wolf, np.linspace(*wolf.animation_data.action.frame_range, 30))[1] for wolf in wolves]
    assert np.degrees(np.abs(poses[0].rotations - poses[1].rotations).max()) < 0.5


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("species", "height", "gait", "speed", "stride"),
    [
        ("horse", 0.98, "walk", 1.5, 1.36),
        ("horse", 0.98, "trot", 4, 2.28),
        ("horse", 0.98, "canter", 6, 2.78),
        ("horse", 1.17, "transverse_gallop", 9, 4.46),
        ("horse", 1.17, "transverse_gallop", 17, 7.12),
        ("cat", 0.25, "walk", 0.8, 0.54),
        ("elephant", 1.93, "walk", 1.5, 2.66),
        ("elephant", 1.93, "amble", 4.35, 3.86),
    ],
)
def test_strides_are_near_published_ones(species, height, gait, speed, stride):
    units.set_fps(120)
    baked = gaitwright.bake_gait(creature(species, hip_height=height), gait, speed=speed).summary["stride_length"]
    print(f"{baked / stride - 1:+.0%}")
    assert baked == pytest.approx(stride, rel=0.15)


def test_auto_picks_by_speed_and_species():
    def picks(species):
        return [gaitwright.bake_gait(creature(species), froude=froude).summary["gait"] for froude in (0.2, 1.2, 6)]

    assert picks("wolf") == ["walk", "trot", "rotary_gallop"]
    assert picks("camel")[1] == "pace" and set(picks("elephant")) == {"walk", "amble"}


def test_leads_mirror_and_a_custom_gait_is_kept():
    horse = creature("horse")
    left, right = (gaitwright.bake_gait(horse, "canter", lead=lead).summary["phases"] for lead in ("left", "right"))
    assert (left["LF"] - left["RF"]) % 1 == pytest.approx((right["RF"] - right["LF"]) % 1)
    clip = gaitwright.bake_gait(horse, "walk", triggers=[0, 0.5, 0.3, 0.8], duty_factors=[0.7, 0.7, 0.6, 0.6])
    lifts = [(clip.contacts[foot][0][1] - 1) / 24 / clip.summary["period"] for foot in TIPS]
    assert np.round(np.array(lifts), 3) % 1 == pytest.approx([0, 0.5, 0.3, 0.8])
    assert_sound(horse)


def test_a_gallop_flies_at_the_scenes_gravity():
    units.set_fps(240)
    bpy.context.scene.gravity.z = -3.7
    cheetah = creature("cheetah")
    gaitwright.bake_gait(cheetah, "rotary_gallop", froude=10)
    falls = np.diff(centre_of_mass(*pose_of(cheetah))[:, 2], 2) * 240**2
    assert np.mean(np.abs(falls + 3.7) < 0.1) > 0.1


def test_an_impossible_stride_is_shortened_with_a_warning():
    wolf = creature()
    assert "cannot take a stride" in gaitwright.bake_gait(wolf, "walk", stride_length=5).warnings[0]
    assert_sound(wolf)


def test_a_rebake_replaces_its_own_action_but_never_edited_keys():
    wolf = creature()
    action = gaitwright.bake_gait(wolf, "trot", speed=2.5).action
    assert gaitwright.rebake(wolf, speed=3).action == action
    next(compat.all_curves(action)).keyframe_points[1].co.y += 0.1
    edited, again = keys_of(action), gaitwright.rebake(wolf)
    assert again.action != action and keys_of(action) == edited and "edited" in again.warnings[0]
    assert again.summary["speed"] == 3


def test_a_renamed_take_is_kept_and_can_itself_be_baked_again():
    wolf = creature()
    take = gaitwright.bake_gait(wolf, "walk", speed=1).action
    take.name, keys = "Keep", keys_of(take)
    assert gaitwright.bake_gait(wolf, "walk", speed=0.5).action != take and keys_of(take) == keys
    compat.assign(wolf, take)
    assert gaitwright.rebake(wolf, speed=1.2).action == take and take.name == "Keep"


def test_check_clip_finds_a_fault_and_its_frame():
    wolf = creature()
    action = gaitwright.bake_gait(wolf, "walk").action
    curve = next(
        c for c in compat.all_curves(action) if c.data_path == 'pose.bones["root"].location' and c.array_index == 2
    )
    curve.keyframe_points[5].co.y -= 0.1
    quality = gaitwright.check_clip(wolf)
    assert not quality["passed"] and quality["faults"]["below_ground"] == [[6, 6]] and quality["slip"] > 10
