"""Leaps of animals other than frogs, measured on what Blender evaluates."""

import bpy
import numpy as np
import pytest
from support import (
    assert_sound,
    bake_job,
    creature,
    empty,
    hip_height,
    mostly_thorough,
    pose_of,
    snapshot,
    source_and_height,
)

import gaitwright
from gaitwright import GaitwrightError
from gaitwright.core.motion.mass import centre_of_mass

WILD = "def_cow.glb nal_tiger.glb pillar_wolf.fbx q_raptor.glb quaternius_Deer.glb rag_horse.fbx sf_fox.gltf".split()  # noqa: SIM905
# Least and most, in three leaps of the dog of Zhang, Starke, Komura and Saito (2018).
RECORDED = {
    "flight": (0.30, 0.57),
    "forefeet's lead": (0.13, 0.22),
    "crouch": (0.69, 0.80),
    "take-off pitch": (32, 32),
    "landing dive": (35, 35),
}


def dog():
    return creature("dog", hip_height=0.58)


def running(height):
    """The dog's leap, scaled to another hip height."""
    return {"distance": 1.65 * height / 0.58, "run_up": 3.7 * (height / 0.58) ** 0.5}


def blocks(name, *spans):
    """Each span is from and to how far ahead, and the height of its top."""
    points, faces = [], []
    for near, far, top in spans:
        sides = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
        faces += [[len(points) + corner for corner in side] for side in sides]
        points += [(x, y, z) for x in (-2, 2) for y in (-far, -near) for z in (-3, top)]
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points, [], faces)
    thing = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(thing)
    return thing


def line(length):
    curve = bpy.data.curves.new("Way", "CURVE")
    spline = curve.splines.new("POLY")
    spline.points.add(1)
    spline.points[1].co = (0, -length, 0, 1)
    thing = bpy.data.objects.new("Way", curve)
    bpy.context.scene.collection.objects.link(thing)
    return thing


def longest_flight(body, pose):
    """Which feet are on the floor, and the samples at which the body leaves it and meets it again."""
    down = pose.contact_points(body)[..., 2] < 1e-3 * body.hip_height
    grounded = np.flatnonzero(down.any(1))
    gap = np.diff(grounded).argmax()
    return down, grounded[gap], grounded[gap + 1]


def test_a_dog_leaps_as_the_recorded_one():
    armature = dog()
    clip = gaitwright.bake_jump(armature, distance=1.65, run_up=3.7)
    frames = np.arange(clip.summary["take_off_frame"] - 9, clip.summary["landing_frame"] + 8, 0.1)
    seconds = frames / bpy.context.scene.render.fps
    body, pose = pose_of(armature, frames)
    down, leaves, lands = longest_flight(body, pose)
    hips, shoulders = (pose.heads[:, [body.legs[leg].top for leg in pair]].mean(1) for pair in body.pairs)
    back = shoulders - hips
    rest = body.girdles[1] - body.girdles[0]
    pitch = np.degrees(np.arctan2(back[:, 2], -back[:, 1]) - np.arctan2(rest[2], -rest[1]))
    measured = {
        "flight": seconds[lands] - seconds[leaves],
        "forefeet's lead": seconds[leaves] - seconds[np.flatnonzero(down[:leaves, 2:].any(1))[-1]],
        "crouch": hips[:leaves, 2].min() / body.hip_height,
        "take-off pitch": pitch[leaves],
        "landing dive": -pitch[lands],
    }
    print({name: round(float(value), 3) for name, value in measured.items()})
    for name, (least, most) in RECORDED.items():
        assert 0.85 * least <= measured[name] <= 1.15 * most, name
    assert not down[leaves, 2:].any()
    assert not down[lands, :2].any()
    centres = centre_of_mass(body, pose)
    assert centres[leaves, 1] - centres[lands, 1] == pytest.approx(1.65, rel=0.03)
    print(assert_sound(armature))


@pytest.mark.parametrize("species", mostly_thorough(["dog", "cat", "horse", "bear", "ostrich", "spider"], "ostrich"))
def test_any_legs_leap_from_a_stand_and_from_a_run(species):
    armature = creature(species, mesh="body")
    height = hip_height(armature)
    gaitwright.bake_jump(armature, **running(height))
    assert_sound(armature, "running")
    gaitwright.bake_jump(armature, distance=2.5 * height)
    assert_sound(armature, "standing")
    body, pose = pose_of(armature)
    assert np.abs(pose.heads[0] - body.skeleton.heads).max() < 1e-3 * height
    assert np.abs(pose.heads[-1] - body.skeleton.heads - [0, -2.5 * height, 0]).max() < 1e-3 * height


@pytest.mark.thorough
@pytest.mark.parametrize("file", WILD)
def test_artists_rigs_leap_on_their_skin(data, tmp_path, file):
    source, height = source_and_height(data, file)
    job = f"[[creature]]\nname = 'animal'\nsource = '{source}'\nhip_height = {height}\n"
    job += "[[creature.clip]]\nname = 'run'\njump = {{ distance = {distance}, run_up = {run_up} }}\n".format(
        **running(height)
    )
    job += f"[[creature.clip]]\nname = 'stand'\njump = {{ distance = {2.5 * height} }}\n"
    for clip in bake_job(tmp_path, job)["creatures"][0]["clips"]:
        assert clip["quality"]["passed"], clip["warnings"]


@pytest.mark.parametrize("run_up", mostly_thorough([None, 3.0], None))
def test_it_rises_as_high_as_is_asked(run_up):
    armature = dog()
    gaitwright.bake_jump(armature, height=0.5, run_up=run_up)
    body, pose = pose_of(armature)
    _, leaves, _ = longest_flight(body, pose)
    heights = centre_of_mass(body, pose)[:, 2]
    assert heights.max() - heights[leaves] == pytest.approx(0.5, rel=0.06)
    assert_sound(armature)


@pytest.mark.parametrize("place", mostly_thorough([(0, -1.7, 0.5), (0.3, -1.7, -0.7), (1.3, 0.5, 0)], (0, -1.7, 0.5)))
def test_it_ends_standing_on_its_target(place):
    armature = dog()
    gaitwright.bake_jump(armature, target=empty("Target", place))
    body, pose = pose_of(armature)
    assert pose.heads[-1, body.root] == pytest.approx(place, abs=2e-3)
    assert_sound(armature)


@pytest.mark.thorough
@pytest.mark.parametrize("top", [0.6, -0.8])
@pytest.mark.parametrize("run_up", [None, 3.5])
def test_it_leaps_onto_things_and_off_them(top, run_up):
    armature = dog()
    edge = 6.0 if run_up else 0.95
    ground = blocks("Ground", (-9, edge, 0.0), (edge, 20, top))
    gaitwright.bake_jump(armature, target=empty("Target", (0, -edge - 0.85, top)), ground=ground, run_up=run_up)
    body, pose = pose_of(armature)
    assert pose.contact_points(body)[-1, :, 2].min() == pytest.approx(top, abs=0.05)
    assert_sound(armature)


@pytest.mark.parametrize("speed", mostly_thorough([1.0, 2.2, 5.5], 2.2))
def test_a_shot_leaps_a_gap_by_itself(speed):
    armature = dog()
    clip = gaitwright.bake_gait(
        armature, speed=speed, path=line(10), ground=blocks("Ground", (-9, 4.5, 0), (5.5, 20, 0))
    )
    assert len(clip.summary["leaps"]) == 1
    body, pose = pose_of(armature)
    tips = pose.contact_points(body)
    assert tips[np.abs(tips[..., 1] + 5) < 0.5, 2].min() > 0.02
    assert_sound(armature)


@pytest.mark.thorough
def test_a_shot_leaps_at_marks_and_over_objects():
    armature = creature("dog", hip_height=0.58, mesh="body")
    log = blocks("Log", (8.9, 9.1, 0.5))
    clip = gaitwright.bake_gait(armature, "trot", speed=2.4, path=line(13), leap_at=[4], leap_over=log)
    first, second = clip.summary["leaps"]
    body, pose = pose_of(armature, [(first["take_off_frame"] + first["landing_frame"]) / 2])
    assert pose.heads[0, body.root, 1] == pytest.approx(-4, abs=0.05)
    body, pose = pose_of(armature, np.arange(second["crouch_frame"], second["recovery_frame"], 0.2))
    joints = np.concatenate([pose.heads[:, body.fleshed], pose.contact_points(body)], axis=1)
    assert joints[np.abs(joints[..., 1] + 9) < 0.1, 2].min() > 0.5
    # The back's crouch and pitch are excused in the leaps, and still measured outside them.
    assert 0 < assert_sound(armature)["back_tilt"] < 21


@pytest.mark.thorough
@pytest.mark.parametrize("wish", [{"distance": 30}, {"height": 5}, {"distance": 30, "run_up": 4}])
def test_too_much_is_eased_with_a_warning(wish):
    armature = dog()
    clip = gaitwright.bake_jump(armature, **wish)
    assert any("for this animal" in warning for warning in clip.warnings)
    assert_sound(armature)


@pytest.mark.parametrize(
    ("species", "wish", "reason"),
    [
        ("elephant", {}, "too heavy"),
        ("frog", {"run_up": 1}, "takes no 'run_up'"),
        ("dog", {"method": "published"}, "'method' is for frogs"),
        ("dog", {"from_pose": True}, "'from_pose' is for frogs"),
        ("dog", {"target": (0, -9, 0)}, "9 m away"),
        ("dog", {"target": (0, -2, 3)}, "can jump up"),
        ("centipede", {"run_up": 0.1}, "so many legs"),
    ],
)
def test_what_cannot_be_done_is_refused(species, wish, reason):
    armature = creature(species)
    if "target" in wish:
        wish = {"target": empty("Target", wish["target"])}
    before = snapshot()
    with pytest.raises(GaitwrightError, match=reason):
        gaitwright.bake_jump(armature, **wish)
    assert snapshot() == before


def test_a_gap_that_is_too_wide_is_refused():
    with pytest.raises(GaitwrightError, match="narrow the gap"):
        gaitwright.bake_gait(dog(), speed=2, path=line(16), ground=blocks("Ground", (-9, 4, 0), (10.5, 30, 0)))
