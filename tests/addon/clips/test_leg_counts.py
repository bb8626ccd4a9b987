import numpy as np
import pytest
import scenery
from support import assert_sound, creature, hip_height, pose_of

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.core.anatomy.catalogue import load_species
from gaitwright.core.habits.catalogue import load_gait
from gaitwright.core.motion.contacts import planted
from gaitwright.core.motion.mass import centre_of_mass

SPECIES = ["ant", "spider", "centipede", "millipede", "caterpillar", "lizard", "ostrich"]
PAIRS = [(species, gait) for species in SPECIES for gait in load_species(species).gaits]


def assert_legs_never_cross(armature):
    """Seen from above, no bone of a leg passes over one of the next leg on its side."""
    body, pose = pose_of(armature)
    ends = np.stack([pose.heads, pose.tails()]) @ [1, 1j, 0]

    def straddles(one, other):
        sides = ((one - other[0]) * np.conj(other[1] - other[0])).imag
        return sides[0] * sides[1] < 0

    for rear, front in zip(body.legs, body.legs[2:], strict=False):
        a, b = ends[:, :, list(rear.bones), None], ends[:, :, None, list(front.bones)]
        assert not (straddles(a, b) & straddles(b, a)).any(), (rear.name, front.name)


@pytest.mark.thorough
@pytest.mark.parametrize(("species", "gait"), PAIRS)
def test_each_gait_is_sound_on_the_flat(species, gait):
    armature = creature(species)
    for froude in (None, *load_gait(gait).froude):
        gaitwright.bake_gait(armature, gait, froude=froude)
        assert_sound(armature, froude)
        assert_legs_never_cross(armature)


@pytest.mark.thorough
@pytest.mark.parametrize(("species", "gait"), PAIRS)
def test_each_gait_is_sound_along_a_curve_over_terrain(species, gait):
    armature = creature(species)
    size = hip_height(armature) * (1.0 if species == "ostrich" else 2.0)
    gaitwright.bake_gait(armature, gait, froude=load_gait(gait).froude[1], **scenery.course("rough", size))
    assert_sound(armature)
    assert_legs_never_cross(armature)


@pytest.mark.parametrize(("species", "gait"), [pair for pair in PAIRS if pair[0] in ("ant", "spider")])
def test_slow_gaits_keep_the_centre_of_mass_over_the_feet(species, gait):
    armature = creature(species)
    clip = gaitwright.bake_gait(armature, gait)
    frames = np.linspace(*clip.action.frame_range, 100)
    body, pose = pose_of(armature, frames)
    offsets = pose.contact_points(body) - centre_of_mass(body, pose)[:, None]
    for feet, down in zip(offsets, planted([np.array(spans) for spans in clip.contacts.values()], frames), strict=True):
        bearings = np.sort(np.arctan2(feet[down, 1], feet[down, 0]))
        assert np.diff(bearings, append=bearings[0] + 2 * np.pi).max() < np.pi


@pytest.mark.parametrize("species", ["lizard", "centipede"])
def test_long_bodies_undulate_at_speed(species):
    armature = creature(species)
    gaitwright.bake_gait(armature, froude=0.4)
    body, pose = pose_of(armature)
    assert np.degrees(np.ptp(np.arcsin(pose.rotations[:, list(body.trunk), 0, 1]), axis=1)).max() > 15


def test_the_caterpillars_hump_travels_forward():
    caterpillar = creature("caterpillar")
    gaitwright.bake_gait(caterpillar)
    body, pose = pose_of(caterpillar)
    peaks = pose.heads[:-1, [leg.top for leg in body.legs[::2]], 2].argmax(0) / (len(pose) - 1)
    assert np.diff(peaks) % 1 == pytest.approx(1 / 8, abs=0.06)


def test_a_gait_for_other_legs_is_refused_naming_those_that_fit():
    with pytest.raises(gaitwright.GaitwrightError, match="does not fit 6 legs.*tripod"):
        gaitwright.bake_gait(creature("ant"), "trot")


@pytest.mark.thorough
@pytest.mark.parametrize(
    "file",
    [
        "rigs/quaternius_Spider.glb",
        "cmu/02_01.bvh",
        "cmu/09_01.bvh",
        "dog/D1_010_KAN01_002.bvh",
        "bvh-variety/rokoko_jesse_dance.bvh",
        "bvh-variety/makehuman_walk1.bvh",
    ],
)
def test_imported_skeletons_walk_with_no_set_up(data, file):
    armature = files.open_armature(data / file)
    gaitwright.bake_gait(armature, "walk")
    assert_sound(armature)
