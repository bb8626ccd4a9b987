"""A mesh on part of a skeleton does not change what the skeleton is found to be."""

import bpy
import pytest
from support import creature, mostly_thorough

from gaitwright.addon.rigs.detection import detected_roles

LEFT_HIND = ("femur.L", "tibia.L", "metatarsus.L", "toe.L")
PARTS = {
    "nothing": lambda name: False,
    "head": lambda name: name == "head",
    "saddle": lambda name: name == "pelvis",
    "trunk": lambda name: name.startswith(("pelvis", "spine")),
    "one leg": lambda name: name in LEFT_HIND,
    "legs": lambda name: name.endswith((".L", ".R")),
    "left side": lambda name: not name.endswith(".R"),
    "all but a leg": lambda name: name not in LEFT_HIND,
    "all but the head": lambda name: name != "head",
    "all but the tail": lambda name: not name.startswith("tail"),
    "all but the feet": lambda name: not name.startswith(("toe", "finger", "meta")),
}


def keep_skin(mesh, is_kept):
    """Each vertex follows its strongest bone alone, if that is kept."""
    owners = [max(vertex.groups, key=lambda held: held.weight).group for vertex in mesh.data.vertices]
    names = [group.name for group in mesh.vertex_groups]
    mesh.vertex_groups.clear()
    for index, name in enumerate(names):
        if is_kept(name):
            owned = [vertex for vertex, owner in enumerate(owners) if owner == index]
            mesh.vertex_groups.new(name=name).add(owned, 1.0, "REPLACE")


@pytest.mark.parametrize("part", mostly_thorough(PARTS, *list(PARTS)[::4]))
def test_a_partly_skinned_skeleton_is_detected_as_with_a_whole_skin(part):
    horse = creature("horse", mesh="body")
    (mesh,) = horse.children
    whole = detected_roles(horse, None)
    keep_skin(mesh, PARTS[part])
    found = detected_roles(horse, None)
    assert (found.legs, found.spine, found.tails, found.turn) == (whole.legs, whole.spine, whole.tails, whole.turn)
    assert found.origin == pytest.approx(whole.origin, abs=0.01)


def test_a_whole_skin_still_says_where_the_soles_end():
    horse = creature("horse", mesh="body")
    found = detected_roles(horse, None)
    bpy.data.objects.remove(horse.children[0])
    assert found.tips["toe.L"] != detected_roles(horse, None).tips["toe.L"]
