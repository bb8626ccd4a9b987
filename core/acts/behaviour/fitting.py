"""Bringing stances out of the ground, and within reach of their feet."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...algebra.vectors import Array, norm
from ...solve.solver import Solution, solve
from .figure import Figure
from .hide import deepest
from .legs import PosedLeg
from .stance import Stance

# Set by trial.
_PASSES = 14
_REACH_PASSES = 5
_LEAST_LEVER = 0.35  # hip heights
_MOST_NOD = 0.3  # radians in one pass
_CROWDING_GAIN = 20.0  # a tightly folded leg lies across the way that its hip rises
# In hip heights.
_CROWDING_MARGIN = 0.01
_CLEAR = 2e-3
_REACHED = 1e-4
_MOST_MOVE = 0.15  # in one pass
_MOST_RAISED = 0.2  # a foot, for the sake of its leg's skin

Spread = Callable[[Array], Array]  # from what each sample needs to what it is given


def fitted(figure: Figure, stance: Stance, spread: Spread = np.asarray) -> Stance:
    """Girdles, head and feet each rise by what their own skin needs. A planted foot's hold has the last word."""
    size = figure.body.size
    hide = figure.hide
    for attempt in range(_PASSES):
        stance = within_reach(figure, stance, spread)
        solution = solve(figure.targets(stance))
        depths = np.clip(figure.depths(solution.pose), 0.0, _MOST_MOVE * size)
        regions = (hide.haunches, hide.legs, hide.feet, np.array([hide.head, hide.tails]))
        ends, legs, feet, others = (np.maximum(deepest(depths, each), 0.0) for each in regions)
        ends = np.maximum(ends, _crowding(figure, stance, solution))
        liftable = stance.raised < _MOST_RAISED * size
        for end in (0, 1):
            propping = (legs * (1 - stance.carried * liftable))[:, figure.ends == end].max(1, initial=0.0)
            ends[:, end] = np.maximum(ends[:, end], propping)
        # A leg in the air is lifted by its foot. So in the end is one that its girdle does not lift, such as a heel.
        hanging = np.maximum(stance.carried, stance.stepping)
        feet = np.maximum(feet, liftable * legs * (hanging if attempt < _PASSES / 2 else 1.0))
        if max(ends.max(), feet.max(), others.max()) < _CLEAR * size:
            return stance
        if not figure.span:
            ends[:] = ends.max(1, keepdims=True)
        head, tails = spread(others).T
        nod = np.minimum(head / neck_length(figure), _MOST_NOD)
        stance = replace(
            stance,
            heights=stance.heights + spread(ends),
            raised=stance.raised + spread(feet),
            neck=stance.neck + nod,
            head=stance.head + nod / 2,
            room=np.minimum(stance.room + tails, _MOST_MOVE * size),
        )
    return within_reach(figure, stance, spread)


def _crowding(figure: Figure, stance: Stance, solution: Solution) -> Array:
    """(samples, 2): how far each girdle must rise for legs that cannot fold as tightly as they are asked to."""
    rises = np.zeros((len(stance), 2))
    for number, leg in enumerate(solution.limbs):
        if isinstance(leg, PosedLeg) and not leg.slides:
            crowding = leg.crowding(solution.pose) * stance.planted[:, number] * stance.ready
            rise = np.minimum(_CROWDING_GAIN * crowding, crowding + _CROWDING_MARGIN * figure.body.size)
            end = figure.ends[number]
            rises[:, end] = np.maximum(rises[:, end], rise)
    return rises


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
