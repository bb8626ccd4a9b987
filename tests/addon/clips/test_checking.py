"""Check Clip fails what floats, sinks or pops, and names the frames."""

import bpy
import numpy as np
import pytest
from support import FROGS, QUADRUPEDS, assert_sound, creature, empty, hip_height, mostly_thorough

import gaitwright
from gaitwright.addon.clips.foresight import Curve
from gaitwright.addon.scene import compat, records, sampling
from gaitwright.core.anatomy.catalogue import load_species


def curve_of(armature, bone, channel, index):
    path = armature.pose.bones[bone].path_from_id(channel)
    curves = compat.curves_of(armature.animation_data.action, armature)
    return next(curve for curve in curves if (curve.data_path, curve.array_index) == (path, index))


def raise_root(armature, share, first=-np.inf):
    """By a share of the hip height, from frame `first` on."""
    curve = curve_of(armature, "root", "location", 2)
    rise = share * hip_height(armature)
    for key in curve.keyframe_points:
        if key.co.x >= first:
            key.co_ui.y += rise
    curve.update()


def slope(degrees):
    bpy.ops.mesh.primitive_plane_add(size=40, rotation=(np.radians(-degrees), 0, 0))
    return bpy.context.object


def path_through(*points):
    data = bpy.data.curves.new("Path", "CURVE")
    spline = data.splines.new("POLY")
    spline.points.add(len(points) - 1)
    for point, place in zip(spline.points, points, strict=True):
        point.co = (*place, 1.0)
    path = bpy.data.objects.new("Path", data)
    bpy.context.scene.collection.objects.link(path)
    return path


def is_named(spans, frame, slack=1.5):
    return any(first - slack <= frame <= last + slack for first, last in spans)


def _look_at_copy(animal):
    gaitwright.bake_gait(animal, "walk")
    gaitwright.bake_look_at(animal, target=empty("Bird", (1, -30, 1)))


BAKES = {
    "level": ("wolf", lambda wolf: gaitwright.bake_gait(wolf, "walk")),
    "gallop": ("wolf", lambda wolf: gaitwright.bake_gait(wolf, "rotary_gallop")),
    "high path": ("wolf", lambda wolf: gaitwright.bake_gait(wolf, "trot", path=path_through((0, 0, 1), (0, -3, 1)))),
    "ramp": ("wolf", lambda wolf: gaitwright.bake_gait(wolf, "walk", path=path_through((0, 0, 0), (0, -3, -0.4)))),
    "mesh": (
        "wolf",
        lambda wolf: gaitwright.bake_gait(wolf, "walk", path=path_through((0, 0, 0), (0, -3, 0)), ground=slope(10)),
    ),
    "copy": ("wolf", _look_at_copy),
    "hop": ("frog", lambda frog: gaitwright.bake_jump(frog, in_place=True)),
    "hops up": ("frog", lambda frog: gaitwright.bake_jump(frog, hops=2, target=empty("Leaf", (0, -0.12, 0.03)))),
    "hop down": ("frog", lambda frog: gaitwright.bake_jump(frog, target=empty("Leaf", (0, -0.15, -0.04)))),
    "hop on a mesh": ("frog", lambda frog: gaitwright.bake_jump(frog, ground=slope(8))),
}


@pytest.mark.parametrize("name", mostly_thorough(BAKES, *list(BAKES)[::5]))
def test_a_clip_passes_on_its_ground_and_fails_above_or_below_it(name):
    species, bake = BAKES[name]
    animal = creature(species, mesh="body")
    bake(animal)
    assert_sound(animal)
    raise_root(animal, 0.1)
    floating = gaitwright.check_clip(animal)
    assert "above_ground" in floating["faults"]
    assert floating["above_ground"] == pytest.approx(10, abs=0.5)
    raise_root(animal, -0.2)
    faults = gaitwright.check_clip(animal)["faults"]
    assert {"below_ground", "skin_below_ground"} <= set(faults)
    assert "above_ground" not in faults


def test_a_jump_that_lands_above_its_target_floats_only_then():
    frog = creature("frog")
    summary = gaitwright.bake_jump(frog, target=empty("Leaf", (0, -0.12, 0.03)), slow_motion=4).summary
    raise_root(frog, 0.5, first=summary["take_off_frame"] + 2)
    spans = gaitwright.check_clip(frog)["faults"]["above_ground"]
    assert spans[0][0] == pytest.approx(summary["landing_frame"], abs=1)


def test_a_clip_from_elsewhere_floats_too():
    wolf = creature()
    records.forget(gaitwright.bake_gait(wolf, "walk", cycles=2).action, "clip")
    assert gaitwright.check_clip(wolf)["above_ground"] < 1
    raise_root(wolf, 0.3)
    assert gaitwright.check_clip(wolf)["above_ground"] == pytest.approx(30, abs=1)


def test_a_recording_stands_on_its_own_floor(data):
    from gaitwright.addon.exchange import files

    walker = files.open_armature(data / "cmu/02_02.bvh")
    gaitwright.plant_feet(walker)
    assert gaitwright.check_clip(walker)["above_ground"] < 0.1


def _flip_a_key(wolf, frame):
    curve = curve_of(wolf, "head", "rotation_quaternion", 3)
    curve.keyframe_points.insert(frame, curve.evaluate(frame) + 0.5)


def _spike_between_samples(wolf, frame):
    curve = curve_of(wolf, "head", "rotation_quaternion", 3)
    moments = frame + np.array([0.375, 0.4, 0.425])
    values = [curve.evaluate(moment) + extra for moment, extra in zip(moments, (0, 0.5, 0), strict=True)]
    first = len(curve.keyframe_points)
    curve.keyframe_points.add(3)
    for key, moment, value in zip(curve.keyframe_points[first:], moments, values, strict=True):
        key.co = (moment, value)
    curve.update()


def _add_noise(wolf, frame):
    noise = curve_of(wolf, "head", "rotation_quaternion", 3).modifiers.new("NOISE")
    noise.scale = 0.37  # at whole multiples of its scale, noise is zero in some versions
    noise.use_restricted_range = True
    noise.frame_end = frame + 0.9
    noise.frame_start = frame + 0.1


def _switch_a_constraint(wolf, frame):
    target = empty("Turned")
    target.rotation_euler.z = 1.0
    constraint = wolf.pose.bones["head"].constraints.new("COPY_ROTATION")
    constraint.target = target
    constraint.influence = 0.0
    constraint.driver_add("influence").driver.expression = f"{frame + 0.2} < frame < {frame + 0.6}"


def _flick_a_bone_with_no_role(wolf, frame):
    bone = wolf.pose.bones["sternum"]
    for offset, turn in ((-1, 0.0), (0, 2.0), (1, 0.0)):
        bone.rotation_quaternion = (1, turn, 0, 0)
        bone.keyframe_insert("rotation_quaternion", frame=frame + offset)


@pytest.mark.parametrize(
    "spoil", [_flip_a_key, _spike_between_samples, _add_noise, _switch_a_constraint, _flick_a_bone_with_no_role]
)
def test_a_pop_is_found_anywhere_in_a_long_clip(spoil):
    wolf = creature()
    gaitwright.bake_gait(wolf, "walk", cycles=20, cycle_frames=20)
    spoil(wolf, 131)
    faults = gaitwright.check_clip(wolf)["faults"]
    assert is_named(faults["pop"], 131.4)
    assert np.abs(np.array(faults["pop"]) - 131).max() < 3


def test_blender_plays_few_more_frames_than_a_plain_clip_has(monkeypatch):
    wolf = creature()
    gaitwright.bake_gait(wolf, "walk", cycles=20, cycle_frames=20)
    played = []
    evaluated = sampling.evaluated

    def counting(armature, action, frames):
        played.extend(frames)
        return evaluated(armature, action, frames)

    monkeypatch.setattr(sampling, "evaluated", counting)
    assert_sound(wolf)
    assert 400 < len(played) < 600


def test_foreseen_curves_are_blenders():
    thing = empty("Keyed")
    random = np.random.default_rng(1)
    for frame in np.cumsum(random.uniform(0.2, 4, 60)):
        thing.location.x = random.normal()
        thing.keyframe_insert("location", index=0, frame=frame)
    (curve,) = compat.all_curves(thing.animation_data.action)
    for key in curve.keyframe_points:
        key.interpolation = str(random.choice(["BEZIER", "BEZIER", "LINEAR", "CONSTANT", "BOUNCE"]))
        if random.random() < 0.3:
            key.handle_right_type = "FREE"
            key.handle_right.x += 0.5
    frames = np.linspace(-5, 150, 2000)
    assert Curve(curve).at(frames) == pytest.approx([curve.evaluate(frame) for frame in frames], abs=1e-3)


@pytest.mark.parametrize("hidden", [False, True])
def test_skin_under_the_ground_is_named_by_its_frames(hidden):
    wolf = creature(mesh="body")
    gaitwright.bake_gait(wolf, "walk", cycles=2)
    (skin,) = wolf.children
    skin.shape_key_add(name="Basis")
    sag = skin.shape_key_add(name="Sag")
    lowest = min(sag.data, key=lambda point: point.co.z + abs(point.co.y) + 9 * abs(point.co.x))
    lowest.co.z = -0.3 * hip_height(wolf)
    for frame, value in ((11, 0), (12, 1), (13, 0)):
        sag.value = value
        sag.keyframe_insert("value", frame=frame)
    skin.hide_viewport = hidden
    skin.modifiers[0].show_viewport = not hidden
    assert gaitwright.check_clip(wolf)["faults"] == {"skin_below_ground": [[12, 12]]}
    assert skin.modifiers[0].show_viewport != hidden


def test_a_prop_on_a_bone_is_skin():
    wolf = creature()
    gaitwright.bake_gait(wolf, "walk")
    bpy.ops.mesh.primitive_cube_add(size=3 * hip_height(wolf))
    bpy.context.object.parent = wolf
    bpy.context.object.parent_type = "BONE"
    bpy.context.object.parent_bone = "pelvis"
    assert set(gaitwright.check_clip(wolf)["faults"]) == {"skin_below_ground"}


@pytest.mark.parametrize(
    "species", mostly_thorough([*QUADRUPEDS, *FROGS, "ostrich", "lizard", "ant", "spider"], "horse", "tree_frog")
)
def test_built_skin_keeps_out_of_the_ground(species):
    animal = creature(species, mesh="body")
    for gait in load_species(species).gaits:
        gaitwright.bake_gait(animal, gait)
        assert assert_sound(animal, gait)["skin_below_ground"] < 1.5
    if species in FROGS:
        gaitwright.bake_jump(animal)
        assert assert_sound(animal)["skin_below_ground"] < 1.5
