"""Built animals against recordings of real ones, and the habits that those show."""

from itertools import combinations

import numpy as np
import pytest
import validate_cheetah
import validate_dog
import validate_horse
from strides import PHASES, baked_figure

from gaitwright.core.algebra.signals import resample
from gaitwright.core.anatomy.catalogue import load_species

LEG_SIZES = {"H": ("knee", "ankle", "ball", "toe"), "F": ("elbow", "wrist", "knuckle", "finger")}


@pytest.mark.thorough
@pytest.mark.parametrize("gait", ["walk", "trot"])
def test_the_horse_is_as_near_the_herd_as_a_real_horse(data, gait):
    ours, real, _ = np.median(list(validate_horse.compare(data, gait).values()), axis=0)
    assert (ours <= real).all()


@pytest.mark.thorough
def test_the_cheetah_has_the_ranges_of_runs_that_it_was_not_fitted_to(data):
    runs = [run for name, run in validate_cheetah.fast_runs(data).items() if name not in validate_cheetah.FITTED]
    ours, real = validate_cheetah.compare(runs)
    assert np.abs(ours / real - 1).mean() < 0.1


@pytest.mark.thorough
def test_the_dog_moves_like_strides_that_it_was_not_fitted_to(data):
    goings = validate_dog.recorded(data, validate_dog.HELD_OUT)
    figures = {gait: validate_dog.baked(gait, going) for gait, going in goings.items()}
    for gait, least in {"walk": 0.87, "pace": 0.89, "trot": 0.9, "gallop": 0.85}.items():
        fits = validate_dog.correlations(figures[gait], goings[gait])
        assert np.mean(fits) >= least and min(fits) >= 0.75, gait
    shares = validate_dog.trunk_ranges([figures["gallop"]]) / validate_dog.trunk_ranges(goings["gallop"].figures)
    assert np.abs(shares - 1).max() < 0.25


def test_a_walking_horse_nods_against_its_withers():
    head, withers, croup, *_ = validate_horse.heights_of(baked_figure("horse", "walk", froude=0.27))
    assert np.corrcoef(head, croup)[0, 1] > 0.9
    assert np.corrcoef(head, withers)[0, 1] < 0
    assert np.ptp(head) > np.ptp(croup) > 2 * np.ptp(withers)


def test_a_trotting_horse_lifts_its_hind_hoof_in_two_humps():
    lift = baked_figure("horse", "trot", froude=0.85).legs["LH"][:, -1, 2]
    assert ((lift > np.roll(lift, 1)) & (lift > np.roll(lift, -1)) & (lift > 0.02)).sum() == 2


@pytest.mark.parametrize(("froude", "rises_under_load"), [(0.3, True), (2.0, False)])
def test_a_pace_vaults_when_slow_and_bounces_when_fast(froude, rises_under_load):
    hips = baked_figure("camel", "pace", froude=froude).hips[:, 2]
    midstance = np.interp(0.28 if rises_under_load else 0.2, PHASES, hips)
    assert np.ptp(hips) > 0.03
    assert (midstance > hips.mean()) == rises_under_load


def closest_legs(species, figure):
    """The least distance between two legs below the knee, over the sum of their radii there."""
    sizes = load_species(species).sizes
    joints = np.arange(4.0)
    along = np.linspace(0.4, 3.0, 27)
    lines = {foot: resample(along, joints, points[:, 1:].swapaxes(0, 1)) for foot, points in figure.legs.items()}
    radii = {foot: np.interp(along, joints, [sizes[name] for name in LEG_SIZES[foot[1]]]) for foot in lines}
    return min(
        (np.linalg.norm(lines[a][:, None] - lines[b], axis=-1).min(-1) / (radii[a][:, None] + radii[b])).min()
        for a, b in combinations(lines, 2)
    )


@pytest.mark.parametrize("species", ["dog", "horse", "cheetah"])
def test_legs_pass_beside_each_other(species):
    for gait, froude in (("trot", 1.5), ("canter", 3.0), ("gallop", 8.0)):
        assert closest_legs(species, baked_figure(species, gait, froude=froude)) > 0.85, gait
    assert closest_legs(species, baked_figure(species, "gallop", froude=8.0, straddle=0.0)) < 0.5
