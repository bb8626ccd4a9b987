"""Every operator that changes data gives in any scene what it gives in a clean one, and leaves the rest alone."""

import json
from collections.abc import Callable
from dataclasses import dataclass

import awkward
import bpy
import fingerprints
import numpy as np
import pytest
from awkward import ROLE, STATES, Shot
from support import creature, world_points

import gaitwright
from gaitwright.addon.scene import modes, records

ops = bpy.ops.gaitwright
TOLERANCE = 2e-4  # of the creature's size


@dataclass(frozen=True)
class Work:
    operator: str
    settings: Callable = lambda shot, folder: {}
    prepare: Callable = lambda shot, folder: None  # in the clean scene
    species: str = "wolf"
    edits_bones: bool = False


def with_controls(shot, folder):
    gaitwright.add_controls(shot.subject)


def with_limits(shot, folder):
    gaitwright.estimate_joints(shot.subject)


def with_oblique_hinge(shot, folder):
    with modes.mode_of(shot.subject, "EDIT"):
        shot.subject.data.edit_bones["tibia.L"].roll += 0.5
    gaitwright.bake_gait(shot.subject, "trot")
    with_limits(shot, folder)


def with_limits_file(shot, folder):
    with_limits(shot, folder)
    gaitwright.save_limits(shot.subject, folder / "limits.json")
    gaitwright.remove_limits(shot.subject)


def with_lender(shot, folder):
    """The limits come from a cat."""
    lender = creature("cat", name="Lender")
    lender[ROLE] = "lender"
    gaitwright.bake_gait(lender, "trot")
    gaitwright.estimate_joints(lender)
    awkward.select(shot.subject)


def from_lender(shot, folder):
    if bpy.context.object.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    shot.lender.gaitwright.transfer_to = shot.subject
    awkward.select(shot.lender)
    return {}


def to_lender(shot, folder):
    shot.subject.gaitwright.transfer_to = shot.lender
    return {}


def with_shot(shot, folder):
    gaitwright.bake_gait(shot.subject, "walk", path=shot.route, ground=shot.hills)


def with_sliding_clip(shot, folder):
    for curve in fingerprints.curves_in(gaitwright.bake_gait(shot.subject, "trot", cycles=3).action):
        if curve.data_path == 'pose.bones["root"].location':
            for point in curve.keyframe_points:
                point.co_ui.y *= 1.1
            curve.update()


def with_preset(shot, folder):
    (folder / "preset.toml").write_text("gait = 'pace'\nfroude = 0.9")


def with_mapping(shot, folder):
    ops.detect_body()


def with_bare_vertices(shot, folder):
    shot.collar.vertex_groups[0].remove([0, 1])


def with_steps(shot, folder):
    for act in ("gait", "behaviour"):
        ops.add_step(act=act)


def on_route(shot, folder):
    settings = shot.subject.gaitwright.gait
    settings.path, settings.ground = shot.route, shot.hills
    return {"gait": "walk"}


WORK = {
    "add": Work("add_creature", lambda shot, folder: {"species": "dog", "mesh": "none", "name": "New"}),
    "update": Work("update_creature", lambda shot, folder: {"neck_length": 1.4}, edits_bones=True),
    "detect": Work("detect_body"),
    "correct": Work("correct_body", prepare=with_mapping),
    "add_row": Work("add_body_bone", prepare=with_mapping),
    "repair": Work("repair_skin", prepare=with_bare_vertices, edits_bones=True),
    "add_controls": Work("add_controls", edits_bones=True),
    "remove_controls": Work("remove_controls", prepare=with_controls, edits_bones=True),
    "cycle": Work("bake_gait", lambda shot, folder: {"gait": "walk", "speed": 0.7}),
    "route": Work("bake_gait", on_route),
    "follow": Work("bake_gait", lambda shot, folder: {"path": shot.lead.name}),
    "jump": Work("bake_jump", lambda shot, folder: {"target": shot.pad.name, "name": "short"}, species="frog"),
    "behaviour": Work("bake_behaviour", lambda shot, folder: {"kind": "flinch", "ground": shot.hills.name}),
    "steps": Work("bake_steps", lambda shot, folder: {"steps": "[{ gait = 'walk', seconds = 1 }]", "markers": False}),
    "add_step": Work("add_step", lambda shot, folder: {"act": "gait"}),
    "move_step": Work("move_step", lambda shot, folder: {"by": -1}, with_steps),
    "remove_step": Work("remove_step", prepare=with_steps),
    "rebake": Work("rebake", prepare=with_shot),
    "game_set": Work("bake_game_set", lambda shot, folder: {"gait": "trot", "name": "set"}),
    "recall": Work("recall_settings", prepare=with_shot),
    "preset": Work("load_preset", lambda shot, folder: {"filepath": str(folder / "preset.toml")}, with_preset),
    "estimate": Work("estimate_joints"),
    "remove_limits": Work("remove_limits", prepare=with_limits),
    "align": Work("align_hinges", prepare=with_oblique_hinge, edits_bones=True),
    "load_limits": Work(
        "load_limits", lambda shot, folder: {"filepath": str(folder / "limits.json")}, with_limits_file
    ),
    "guess": Work("guess_bone_map", to_lender, with_lender),
    "transfer": Work("transfer_limits", from_lender, with_lender),
    "reach": Work("reach", lambda shot, folder: {"target": shot.bird.name, "bone": "head"}),
    "look_at": Work("look_at", lambda shot, folder: {"target": shot.bird.name}),
    "plant": Work("plant_feet", prepare=with_sliding_clip),
    "reduce": Work("reduce_keys"),
    "push": Work("push_to_nla"),
    "analyze": Work("analyze_gait"),
    "check": Work("check_clip", prepare=with_shot),
}
WRITE_ONLY_FILES = {"save_species", "save_limits", "save_preset", "write_job", "learn_gait", "export_jump_angles"}
WRITE_ONLY_FILES.add("save_behaviour")
clean_results = {}


def set_up(work, folder):
    shot = awkward.clean_shot(work.species)
    work.prepare(shot, folder)
    own = [action for action in bpy.data.actions if records.peek(action, "clip").get("armature") == shot.subject.name]
    for number, action in enumerate(own):
        action[ROLE] = f"clip {number}"
    return shot


def own_clips(known):
    """Those that it had, and then those that are new."""
    old = sorted((action for action in known if action.get(ROLE, "").startswith("clip")), key=lambda each: each[ROLE])
    new = sorted(set(bpy.data.actions) - set(known), key=lambda action: action.session_uid)
    return [action for action in old if not action.library] + new


def result_of(shot, known):
    """Everything that an operator might have made, as Blender shows it once nothing is awkward any more."""
    armature = bpy.data.objects.get("New") or shot.subject
    if armature.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    awkward.collection("In plain sight").objects.link(armature)
    armature.hide_viewport = False
    armature.data.pose_position = "POSE"
    bpy.context.scene.render.frame_map_new = 100
    clips = own_clips(known) if armature == shot.subject else []
    data = armature.animation_data_create()
    strips = [strip.action for track in data.nla_tracks for strip in track.strips if strip.action in clips]
    settings = armature.gaitwright
    facts = {
        "playing": [clips.index(action) for action in (data.action, *strips) if action],
        "bones": {name: bone | {"pose": None} for name, bone in fingerprints.of_bones(armature).items()},
        "sidebar": fingerprints.settings_of(settings.gait, "path", "ground"),
        "scenery": [thing and thing.get(ROLE) for thing in (settings.gait.path, settings.gait.ground)],
        "rows": [(row.name, row.bone) for row in settings.body if row.bone],
        "weights": [[each.weight for each in vertex.groups] for vertex in shot.collar.data.vertices],
        "steps": [row.act for row in settings.steps.steps],
        "map": [(pair.name, pair.target) for pair in settings.bone_map],
        "strides": records.peek(armature, "analysis").get("table", {}).get("strides"),
        "faults": records.peek(armature, "check").get("table", {}).get("faults"),
    }
    for bone in facts["bones"].values():
        for constraint in bone["constraints"]:
            constraint.update(dict.fromkeys({"target", "pole_target"} & set(constraint)))
        bone["constraints"] = [each for each in bone["constraints"] if not each["mute"]]
    data.use_nla = False
    motions = []
    for action in clips:
        for bone in armature.pose.bones:
            bone.matrix_basis.identity()
        awkward.assign(armature, action)
        motions.append(world_points(armature, np.linspace(*action.frame_range, 7), end="tail"))
    return json.loads(json.dumps(facts, default=sorted)), motions


def clean_result(name, folder):
    if name not in clean_results:
        work = WORK[name]
        shot = set_up(work, folder)
        known = list(bpy.data.actions)
        assert getattr(ops, work.operator)(**work.settings(shot, folder)) == {"FINISHED"}
        clean_results[name] = result_of(shot, known)
        bpy.ops.wm.read_homefile(use_empty=True)
    return clean_results[name]


def not_its_own(shot, work, objects, actions):
    subject = shot.subject
    others = [thing for thing in objects if thing != subject]
    found = fingerprints.of_file(
        others, [each for each in actions if not each.get(ROLE, "").startswith(("clip", "strip"))]
    )
    found["subject"] = fingerprints.of_visibility(subject), fingerprints.plain(subject.matrix_basis)
    if work.operator == "add_creature":  # which selects what it makes
        found["view"]["active"] = found["subject"] = None
        found |= {name: None for name in found if name[1:] == (shot.collar.name,)}
    return found


def assert_alike(found, expected, where=""):
    if isinstance(expected, dict) and isinstance(found, dict):
        assert found.keys() == expected.keys(), where
        for name in expected:
            assert_alike(found[name], expected[name], f"{where}/{name}")
    elif isinstance(expected, list) and isinstance(found, list):
        assert len(found) == len(expected), where
        for number, pair in enumerate(zip(found, expected, strict=True)):
            assert_alike(*pair, f"{where}/{number}")
    else:
        assert found == (pytest.approx(expected, abs=2e-3) if isinstance(expected, float) else expected), where


def pairs():
    """All of them, of which every Blender version runs each piece of work and each state at least once."""
    for row, name in enumerate(WORK):
        for column, state in enumerate(STATES):
            marks = [] if column == row % len(STATES) else [pytest.mark.thorough]
            if (column - row % len(STATES)) % 3:
                marks.append(pytest.mark.exhaustive)
            yield pytest.param(name, state, marks=marks, id=f"{name}-{state.__name__}")


@pytest.mark.parametrize(("name", "state"), list(pairs()))
def test_the_result_is_the_clean_scenes_and_nothing_else_changes(name, state, tmp_path):
    work = WORK[name]
    expected_facts, expected_motions = clean_result(name, tmp_path)
    shot = set_up(work, tmp_path)
    awkward.crowd(shot, work.species)
    state(shot, tmp_path)
    settings = work.settings(Shot(), tmp_path)
    awkward.pose_without_keys()
    objects, actions = list(bpy.data.objects), list(bpy.data.actions)

    if state is awkward.overridden and work.edits_bones:
        before = fingerprints.of_file()
        with pytest.raises(RuntimeError, match="^Error: [^\n]*comes from a library"):
            getattr(ops, work.operator)(**settings)
        assert fingerprints.of_file() == before
        return
    before = not_its_own(shot, work, objects, actions)
    assert getattr(ops, work.operator)(**settings) == {"FINISHED"}
    after = not_its_own(shot, work, objects, actions)
    for part in before:
        assert after[part] == before[part], part

    facts, motions = result_of(shot, actions)
    assert_alike(facts, expected_facts)
    assert len(motions) == len(expected_motions)
    for motion, expected in zip(motions, expected_motions, strict=True):
        assert np.abs(motion - expected).max() < TOLERANCE * np.ptp(expected[0], axis=0).max()


def test_every_operator_is_tried():
    assert set(dir(ops)) == {work.operator for work in WORK.values()} | WRITE_ONLY_FILES
