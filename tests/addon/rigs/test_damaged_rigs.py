"""Whatever artists and exporters do to a rig, the same bones get the same roles."""

import bpy
import numpy as np
import pytest
from damage import DAMAGES
from support import creature, mostly_thorough
from victim import strip

from gaitwright.addon.exchange import files
from gaitwright.addon.rigs.detection import detected_roles

SUBJECTS = ["rigs/khronos_Fox.glb", "wild-rigs/pillar_wolf.fbx", "dog"]
KEPT_BONES = {"legs_of_one_bone": 1, "legs_of_two_bones": 2}
QUICK = ("mirror_modifier", "no_parents", "bound_far_from_its_pose", "unequal_twins")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Each subject is built or imported once."""
    folder = tmp_path_factory.mktemp("subjects")

    def armature_of(subject, request):
        path = folder / f"{SUBJECTS.index(subject)}.blend"
        if not path.exists():
            is_file = "/" in subject
            armature = (
                files.open_armature(request.getfixturevalue("data") / subject)
                if is_file
                else creature(subject, mesh="body")
            )
            strip(armature)
            for bone in armature.data.bones:
                bone["was"] = bone.name
            bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
        return files.open_armature(path)

    return armature_of


def reading(armature, kept):
    """By the names that the bones first had. With `kept`, of only that many bones of each leg."""
    roles = detected_roles(armature, None)

    def was(name):
        return name and armature.data.bones[name].get("was")

    legs = [[*map(was, leg.bones[:kept])] for leg in roles.legs]
    joints = None if kept else [(was(leg.blade), leg.foot_bones, leg.reversed) for leg in roles.legs]
    return roles, (legs, joints, was(roles.head), [was(tail[-1]) for tail in roles.tails])


@pytest.mark.parametrize("kind", mostly_thorough(DAMAGES, *QUICK))
@pytest.mark.parametrize("subject", mostly_thorough(SUBJECTS, SUBJECTS[0]))
def test_the_same_roles_are_found(saved, subject, kind, request):
    armature = saved(subject, request)
    before, expected = reading(armature, KEPT_BONES.get(kind))
    DAMAGES[kind](armature, np.random.default_rng(SUBJECTS.index(subject)))
    after, found = reading(armature, KEPT_BONES.get(kind))
    assert found == expected
    assert len(after.wings) == (2 if kind == "wings" else 0)
    assert np.array(after.turn) == pytest.approx(np.array(before.turn), abs=0.05)
    up = np.array(before.turn[2])
    height = (np.array(before.tips[before.trunk[0]]) - before.origin) @ up
    assert abs((np.array(after.origin) - before.origin) @ up) < 0.03 * height
