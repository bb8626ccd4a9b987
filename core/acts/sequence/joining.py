"""Putting each run's plan in its place, and closing the seam between it and the last."""

from dataclasses import replace

import numpy as np

from ...algebra.vectors import norm
from ...body.body import Body
from ...motion.motion import Motion
from ...motion.way import Place
from ...solve.joins.seams import END, START, bridge, can_ease, eased, is_same, moment_of
from ...solve.plan import Passage, Plan
from ...world.world import World
from .placing import advance_of

_LEVEL = 5e-4  # of the body's size: inside what Check Clip allows a planted foot to hover


def placed(plan: Plan, place: Place) -> list[Passage]:
    """Its passages, solved and carried out at `place`, with every repeat written out."""
    motions = [passage.solved() for passage in plan.passages]
    advance = advance_of(Motion.joined(motions).looped(plan.repeats).way)
    passages = []
    for _ in range(plan.repeats):
        for passage, motion in zip(plan.passages, motions, strict=True):
            ready = replace(motion.moved_to(place), loops=False)
            passages.append(replace(passage, ready=ready, place=(passage.place or Place.facing(0.0)).within(place)))
        place = advance.within(place)
    return passages


def joined(body: Body, world: World, before: Passage, after: Passage) -> list[Passage]:
    """The two, either of which may be eased into the other, and between them any bridge that they need."""
    first = before.solved()
    second = after.solved()
    leaving = moment_of(first, END)
    arriving = moment_of(second, START)
    if is_same(body, leaving, arriving):
        return [before, after]
    # No step is to end where a foot is held off the ground, as it may be in a rest pose or an animator's.
    moves = (arriving.pose.contact_points(body) - leaving.pose.contact_points(body))[0]
    slopes = 0.0 if before.is_final or after.is_final or world.surface.is_floor else norm(moves[:, :2])
    is_sound = bool((np.abs(moves[:, 2]) < _LEVEL * body.size + slopes).all())
    if is_sound and before.may_ease and can_ease(body, first, END, arriving):
        return [replace(before, ready=eased(body, world, first, END, arriving)), after]
    if is_sound and after.may_ease and can_ease(body, second, START, leaving):
        return [before, replace(after, ready=eased(body, world, second, START, leaving))]
    between = replace(bridge(body, world, leaving, arriving), cycle=first.cycle or first.length)
    return [before, Passage.of(body, world, between), after]
