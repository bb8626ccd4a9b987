"""From a track and a schedule to what the solver is asked for. Every gait comes this way."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ....algebra.vectors import Array
from ....body.body import Body
from ....motion.pose import Pose
from ....motion.way import Way
from ....solve.solver import SLIP_TOLERANCE, solve
from ....solve.targets import Targets
from ....world.world import World
from .carriage import carry_head, hold_wings, swing_arms
from .feet import Foot
from .footfalls import plan_footfalls
from .legs import leg_target
from .rhythm import rhythm_of
from .schedule import Schedule
from .tails import Tail, sweep_feelers
from .track import Track
from .trunk import floors_under, plan_girdles


@dataclass(frozen=True, eq=False)
class Attempt:
    """Steps, and how well they can be taken."""

    targets: Targets
    schedule: Schedule

    @property
    def pose(self) -> Pose:
        return solve(self.targets).pose

    @cached_property
    def failing(self) -> Array:
        """Flags for the clip's samples at which a planted foot is off its hold, or a joint is under the floor."""
        return self.within_clip(~(self._misses <= SLIP_TOLERANCE))

    @property
    def worst_miss(self) -> float:
        return float(self._misses[self.schedule.beat.clip].max())

    @cached_property
    def _misses(self) -> Array:
        """In hip heights. A joint that is modelled under the floor may stay as low."""
        body = self.targets.body
        miss = solve(self.targets).misses.max(0)
        if self.targets.surface.is_floor:
            joints = sorted(set(body.fleshed).difference(*(tail[1:] for tail in body.tails)))  # those are lifted later
            lowest = np.minimum(body.skeleton.heads[joints, 2], 0.0)
            miss = np.maximum(miss, (lowest - self.pose.heads[:, joints, 2]).max(1))
        return np.asarray(miss / body.hip_height)

    def within_clip(self, flags: Array) -> Array:
        kept = np.zeros(len(flags), dtype=bool)
        kept[self.schedule.beat.clip] = flags[self.schedule.beat.clip]
        return kept


def step(body: Body, world: World, track: Track, schedule: Schedule) -> Attempt:
    stations = track.stations(-body.girdles[:, 1], body.hip_height, world.surface)
    footfalls = [
        plan_footfalls(body, leg, schedule, stations[leg // 2], world.surface) for leg in range(len(body.legs))
    ]
    rhythm = rhythm_of(body, schedule, world.gravity)
    feet = [Foot(body, leg, falls, schedule) for leg, falls in enumerate(footfalls)]
    girdles = plan_girdles(body, track, schedule, rhythm, footfalls, stations, world.gravity)
    girdles = schedule.bearing.borne(girdles, body.hip_height)
    floors = floors_under(footfalls, schedule).mean(-1)
    tails = [Tail(body, chain, schedule, rhythm, girdles) for chain in body.tails]
    targets = Targets(
        body,
        track.times,
        Way(track.position, track.heading),
        axis=girdles,
        limbs=[leg_target(foot, rhythm.rise[:, foot.number // 2]) for foot in feet],
        layers=(
            partial(carry_head, body, track, schedule, rhythm, girdles),
            partial(swing_arms, body, schedule, rhythm),
            partial(hold_wings, body, schedule, floors),
            *(tail.carry for tail in tails),
        ),
        surface=world.surface,
        gravity=world.gravity,
        carried=sweep_feelers(body, schedule),
        driven=frozenset(bone for tail in tails if tail.is_learnt for bone in tail.chain),
    )
    return Attempt(targets, schedule)
