"""Bringing stances out of the ground, and within reach of their feet."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...algebra.vectors import Array, norm
from ...solve.solver import solve
from .figure import Figure
from .hide import deepest
from .legs import PosedLeg
from .stance import Stance

# Set by trial.
_PASSES = 10
_REACH_PASSES = 5
_LEAST_LEVER = 0.35  # hip heights
_MOST_NOD = 0.3  # radians in one pass
# In hip heights.
_CLEAR = 2e-3
_REACHED = 1e-4
_MOST_MOVE = 0.15  # in one pass

Spread = Callable[[Array], Array]  # from what each sample needs to what it is given


def fitted(figure: Figure, stance: Stance, spread: Spread = np.asarray) -> Stance:
    """Girdles, head and feet each rise by what their own skin needs. A planted foot's hold has the last word."""
    size = figure.body.size
    hide = figure.hide
    for _ in range(_PASSES):
        stance = within_reach(figure, stance, spread)
        solution = solve(figure.targets(stance))
        depths = np.clip(figure.depths(solution.pose), 0.0, _MOST_MOVE * size)
        ends, feet, head = (np.maximum(deepest(depths, each), 0.0) for each in (hide.ends, hide.feet, hide.head[None]))
        for number, leg in enumerate(solution.limbs):
            if isinstance(leg, PosedLeg) and not leg.slides:
                crowding = leg.crowding(solution.pose) * stance.planted[:, number] * stance.ready
                # Far more than the miss, since a tightly folded leg lies across the way that its hip rises.
                end = figure.ends[number]
                ends[:, end] = np.maximum(
                    ends[:, end], np.minimum(_CLEAR / _REACHED * crowding, crowding + 5 * _CLEAR * size)
                )
        # A leg that hangs in the air is lifted by its foot.
        feet = np.maximum(
            feet, deepest(depths, hide.legs) * np.maximum(stance.carried * (1 - stance.limp), stance.stepping)
        )
        if max(ends.max(), feet.max(), head.max()) < _CLEAR * size:
            return stance
        if not figure.span:
            ends[:] = ends.max(1, keepdims=True)
        nod = np.minimum(spread(head)[:, 0] / neck_length(figure), _MOST_NOD)
        stance = replace(
            stance,
            heights=stance.heights + spread(ends),
            raised=stance.raised + spread(feet),
            neck=stance.neck + nod,
            head=stance.head + nod / 2,
        )
    return within_reach(figure, stance, spread)


def within_reach(figure: Figure, stance: Stance, spread: Spread = np.asarray) -> Stance:
    size = figure.body.size
    for _ in range(_REACH_PASSES):
        torso = figure.torso(stance)
        drops = np.zeros((len(stance), 2))
        for number, leg in enumerate(figure.targets(stance).limbs):
            slides = isinstance(leg, PosedLeg) and leg.slides
            allowed = figure.rest_shortfalls[number] * (1.0 if slides else 1 - stance.ready)
            end = figure.ends[number]
            drops[:, end] = np.maximum(drops[:, end], leg.shortfall(torso) - allowed)
        if drops.max() < _REACHED * size:
            break
        if not figure.span:
            drops[:] = drops.max(1, keepdims=True)
        stance = replace(stance, heights=stance.heights - spread(np.minimum(drops, _MOST_MOVE * size)))
    return stance


def neck_length(figure: Figure) -> float:
    body = figure.body
    bones = list(body.spine[len(body.trunk) :])
    return max(float(norm(body.skeleton.tails[bones] - body.skeleton.heads[bones]).sum()), _LEAST_LEVER * body.size)
