"""Any heap of bones gets roles or a GaitwrightError."""

from contextlib import suppress

import numpy as np
import pytest

from gaitwright import GaitwrightError
from gaitwright.core.body.body import Body
from gaitwright.core.body.hierarchy import body_skeleton
from gaitwright.core.body.skeleton import Skeleton
from gaitwright.core.detect.body import detect
from gaitwright.core.detect.survey import Survey


def heap(random):
    """A midline and mirrored limbs on a coarse grid, so that joints coincide and line up; then parents go astray."""
    middle = int(random.integers(1, 6))
    heads = [random.integers(-3, 4, 3) * [0, 1, 1] for _ in range(middle)]
    parents = [int(random.integers(-1, bone)) for bone in range(middle)]
    for _ in range(random.integers(2, 5)):
        steps = random.integers(-2, 3, (random.integers(1, 6), 3)) - [0, 0, random.integers(2)]
        limb = np.cumsum(steps, axis=0) + [1, 0, 1]
        carrier = int(random.integers(-1, middle))
        for side in (1, -1):
            parents += [carrier, *range(len(heads), len(heads) + len(limb) - 1)]
            heads += list(limb * [side, 1, 1])
    heads = np.array(heads, dtype=float)
    tails = heads + random.integers(-1, 2, heads.shape) + [0, 0, 0.01]
    if random.random() < 0.5:
        tails[parents] = heads + [0, 0, 1e-4]
    astray = random.choice([0.0, 0.1, 1.0], p=[0.5, 0.3, 0.2])
    parents = [-1 if random.random() < astray else parent for parent in parents]
    skeleton = Skeleton(tuple(f"b{bone}" for bone in range(len(heads))), tuple(parents), heads, tails)
    owners = random.integers(len(heads), size=random.choice([0, 5, 200]))
    vertices = heads[owners] + random.normal(0, random.choice([0.0, 0.3]), (len(owners), 3))
    return Survey(skeleton, vertices, owners, np.bincount(owners, minlength=len(heads)).astype(float))


@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 100), marks=pytest.mark.thorough)])
def test_roles_or_a_refusal(seeds):
    found = 0
    for seed in seeds:
        survey = heap(np.random.default_rng(seed))
        with suppress(GaitwrightError):
            roles = detect(survey, None)
            body = Body.from_roles(body_skeleton(survey.skeleton, roles), roles)
            assert np.isfinite([roles.origin, *roles.turn, *roles.tips.values()]).all() and body.legs, seed
            found += 1
    assert found
