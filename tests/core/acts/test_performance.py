"""The road from act to motion, with no Blender."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitwright.core.acts.performance import perform
from gaitwright.core.acts.registry import ACTS
from gaitwright.core.algebra.vectors import norm
from gaitwright.core.anatomy.creature import built_body
from gaitwright.core.solve.solver import solve
from gaitwright.core.world.world import World


def performed(name, body, entry=None, **given):
    work = perform(ACTS[name], body, World(), ACTS[name].settings.read(given), entry)
    with pytest.raises(StopIteration) as done:
        while True:
            assert 0 <= next(work) <= 1
    return done.value.value


def test_each_act_says_which_bodies_it_fits():
    fits = {
        species: [name for name, act in ACTS.items() if act.fits(built_body({"species": species}))]
        for species in ("frog", "wolf", "elephant")
    }
    assert fits == {"frog": list(ACTS), "wolf": list(ACTS), "elephant": ["gait", "behaviour", "steps"]}
    assert not any(act.fits(replace(built_body({"species": "wolf"}), limbs=())) for act in ACTS.values())


@settings(max_examples=6)
@given(st.floats(0.8, 3.0), st.integers(1, 3), st.booleans())
def test_a_gait_ends_moving_on_where_its_cycles_took_it(speed, cycles, in_place):
    wolf = built_body({"species": "wolf"})
    performance = performed("gait", wolf, speed=speed, cycles=cycles, in_place=in_place)
    state = performance.exit
    assert state.pose.heads[0, wolf.root] == pytest.approx([0, -cycles * performance.summary.stride_length, 0])
    assert -state.velocity[1] == pytest.approx(speed, rel=0.1)
    assert state.down[0]  # a cycle ends as the left hind foot lands


@settings(max_examples=3)
@given(st.floats(-100, 100))
def test_a_jump_starts_where_another_ended(yaw):
    frog = built_body({"species": "frog"})
    first = performed("jump", frog, yaw=yaw, distance=0.14)
    second = performed("jump", frog, first.exit, distance=0.14)
    assert all(first.exit.down)
    assert norm(second.motion.pose.heads[0] - first.exit.pose.heads[0]).max() < 1e-3 * frog.hip_height
    ends = [each.exit.pose.heads[0, frog.root] for each in (first, second)]
    assert ends[1] == pytest.approx(2 * ends[0], abs=1e-4)


def test_the_solver_says_which_foot_it_could_not_reach():
    wolf = built_body({"species": "wolf"})
    act = ACTS["gait"]
    targets = act.plan(wolf, World(), act.settings(), None).passages[0].targets
    astray = replace(targets.limbs[2], tip=targets.limbs[2].tip + [2.0, 0.0, 0.0])
    assert solve(targets).misses.max() < 1e-3 * wolf.hip_height
    misses = solve(replace(targets, limbs=[*targets.limbs[:2], astray, targets.limbs[3]])).misses.max(1)
    assert np.argmax(misses) == 2 and misses[2] > 1.0
