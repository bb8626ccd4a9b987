"""Making a clip start and end in the poses of the clips that a game plays before and after it."""

from dataclasses import replace

import numpy as np

from ...algebra.rotations import attitude
from ...body.body import Body
from ...motion.motion import Motion
from ...motion.way import Place, Way
from ...world.world import World
from .seams import END, START, bridge, can_ease, eased, is_same, moment_of

Ends = tuple[Motion | None, Motion | None]  # moments, as the root sees them
FREE: Ends = (None, None)


def ends_of(motion: Motion) -> Ends:
    start, end = (moment_of(motion, each).in_place() for each in (START, END))
    origin = Way(np.zeros((1, 3)), np.zeros(1))
    return replace(start, way=origin, is_in_place=False), replace(end, way=origin, is_in_place=False)


def with_ends(body: Body, world: World, motion: Motion, ends: Ends) -> Motion:
    """One that is in its stride at an end is always eased there, since a bridge would bring it to a halt."""
    for end, moment in zip((START, END), ends, strict=True):
        if moment is None:
            continue
        own = moment_of(motion, end)
        heading = float(own.way.headings[0])
        wanted = moment.moved_to(Place(attitude(heading), own.way.positions[0], heading))
        if is_same(body, own, wanted):
            continue
        if can_ease(body, motion, end, wanted) or not all(map(len, (*own.contacts, *wanted.contacts))):
            motion = eased(body, world, motion, end, wanted)
            continue
        parts = [motion, bridge(body, world, own, wanted)] if end == END else [bridge(body, world, wanted, own), motion]
        motion = replace(Motion.joined(parts), loops=motion.loops, cycle=motion.cycle or motion.length)
    return motion
