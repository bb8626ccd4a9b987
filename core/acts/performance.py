"""The road from an act to a motion: check, plan, solve, add secondary motion, and keep within the joints' limits."""

from collections.abc import Generator
from dataclasses import dataclass, replace

from ..body.body import Body
from ..errors import NoGroundError
from ..motion.motion import Motion
from ..motion.state import State
from ..solve.joins.ends import FREE, Ends, ends_of, with_ends
from ..solve.limits import JointLimits, LimitError, limited
from ..solve.plan import Plan, Summary
from ..solve.secondary.settings import USUAL, Secondary
from ..world.world import World
from .act import Act, Own, Staging


@dataclass(frozen=True, eq=False)
class Performance:
    motion: Motion
    exit: State  # an entry for whatever follows
    summary: Summary
    title: str
    warnings: tuple[str, ...]
    ends: Ends  # for other clips to be joined to


Performing = Generator[float, None, Performance]


def perform(
    act: Act[Own],
    body: Body,
    world: World,
    settings: Own,
    entry: State | None = None,
    limits: JointLimits | None = None,
    secondary: Secondary = USUAL,
    ends: Ends = FREE,
) -> Performing:
    """Yields its progress, from 0 to 1, wherever it may be cancelled. It starts and ends in any `ends`."""
    # An entry may make a body fit that does not at rest, so then that is for the plan to judge.
    act.check(settings, body if entry is None else None)
    world = replace(world, fps=world.fps * Staging.of(settings).slow_motion)
    try:
        return (yield from _attempt(act, body, world, settings, entry, limits, secondary, ends))
    except LimitError as error:
        refusal = error
    for gentler, warning in act.gentler(body, world, settings):
        try:
            performance = yield from _attempt(act, body, world, gentler, entry, limits, secondary, ends)
            return replace(performance, warnings=(*performance.warnings, warning))
        except LimitError as error:
            refusal = error
    raise refusal


def _attempt(
    act: Act[Own],
    body: Body,
    world: World,
    settings: Own,
    entry: State | None,
    limits: JointLimits | None,
    secondary: Secondary,
    ends: Ends,
) -> Performing:
    try:
        planning = act.plan(body, world, settings, entry)
        plan = planning if isinstance(planning, Plan) else (yield from planning)
    except NoGroundError as error:
        raise error.at_frame(world.frame_at(error.seconds)) from None
    motion = with_ends(body, world, plan.solved(secondary), ends)
    ends = ends_of(motion)
    exit = State.after(body, motion, world.fps, plan.exit_phase)
    if Staging.of(settings).in_place:
        motion = motion.in_place()
    if limits is not None:
        motion = limited(body, motion, limits)
    return Performance(motion, exit, plan.summary, plan.title, plan.warnings, ends)
