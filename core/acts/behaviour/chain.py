"""Behaviours one after another, from standing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...body.body import Body
from ...errors import GaitwrightError
from ...motion.motion import check_size
from ...motion.pops import abruptness_of_keys
from ...solve.plan import Passage, Plan, Summary
from ...solve.solver import solve
from ...world.world import World
from .catalogue import lineage_of, parts_of, refusal_of
from .figure import Figure
from .moves import Move
from .postures import reached, standing
from .script import Key, Keys, Script
from .settings import BehaviourSettings
from .stance import Stance

__all__ = ["parts_of", "plan_behaviours", "plan_part", "require_suited"]

_LEAST_HOLD = 0.25  # of a loop's own time: a hold that is shorter is spent on the way in
# Set by trial.
_SMOOTH_ENOUGH = 0.85  # of the limits on pops
_MOST_SLOWED = 2.5


@dataclass(frozen=True)
class BehaviourSummary(Summary):
    seconds: float
    in_seconds: float | None = None  # until the posture is reached


def require_suited(wish: BehaviourSettings, body: Body | None) -> None:
    script = lineage_of(wish.kind, body)[-1]
    if body is not None and (reason := refusal_of(wish.kind, body)):
        raise GaitwrightError(reason)
    if wish.part not in script.parts:
        raise GaitwrightError(f"{script.name!r} has no part {wish.part!r}. It has: {', '.join(script.parts)}")


def plan_behaviours(
    body: Body, world: World, wishes: Sequence[BehaviourSettings], *, ends_standing: bool
) -> tuple[Plan, list[float]]:
    """With the frame at which each wish begins. The animal gets to wherever a wish starts from as part of it."""
    for wish in wishes:
        require_suited(wish, body)
    chain = _Chain(Figure(body, world))
    begins = []
    for wish in wishes:
        begins.append(chain.length)
        chain.perform(wish)
    if ends_standing:
        chain.add(chain.way_to([]))
    return chain.plan(), begins


def plan_part(body: Body, world: World, wish: BehaviourSettings) -> Plan:
    """One clip. A loop and a way out start in the posture."""
    require_suited(wish, body)
    chain = _Chain(Figure(body, world))
    lineage = lineage_of(wish.kind, body)
    if wish.part in ("loop", "out"):
        chain.at = lineage
    chain.perform(wish)
    return replace(
        chain.plan(),
        title=lineage[-1].name + ("" if wish.part == "whole" else f" {wish.part}"),
        closes=wish.part == "loop" or lineage[-1].parts == ("whole", "loop"),
    )


class _Chain:
    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self.at: list[Script] = []  # the lineage of the posture that it is in
        self.passages: list[Passage] = []
        self.arrival: float | None = None
        self._standing = standing(figure)
        self._ways_in: dict[str, list[Move]] = {}
        self._made: dict[tuple[Move, int], Passage] = {}
        self._paces: dict[Move, int] = {}

    @property
    def length(self) -> float:
        return float(sum(passage.frames[-1] for passage in self.passages))

    def plan(self) -> Plan:
        fps = self.figure.world.fps
        summary = BehaviourSummary(self.length / fps, None if self.arrival is None else self.arrival / fps)
        return Plan(self.passages, summary, settles=True)

    def perform(self, wish: BehaviourSettings) -> None:
        lineage = lineage_of(wish.kind, self.figure.body)
        script = lineage[-1]
        frames = None if wish.seconds is None else wish.seconds * self.figure.world.fps
        if frames is not None:
            check_size(self.figure.body.skeleton, frames, frames)
        moves = self.way_to(lineage)
        if wish.part == "out" or (wish.part == "whole" and script.way_out and not script.loop):
            self.add(moves + self.way_to([]), frames)
            return
        if wish.part == "in" or not (script.loop or script.way_in):
            self.add(moves, frames)
            return
        held = self._held(lineage)
        loop = self._through(held, script.loop, held)
        hold = self._frames(loop) if frames is None else frames - self._frames(moves)
        if not loop and frames is not None and hold >= 1:
            loop = [Move(held, held, Key())]
        is_held = bool(loop) and (not moves or hold >= _LEAST_HOLD * self.figure.beat * self.figure.world.fps)
        self.add(moves, None if is_held else frames)
        self.arrival = self.length if moves else None
        if is_held:
            self._hold(loop, max(round(hold), 1))

    def _hold(self, loop: list[Move], frames: int) -> None:
        """As many loops as fit best. With too little time for one, it only breathes."""
        count = round(frames / self._frames(loop))
        if not count:
            self.add([Move(loop[0].start, loop[0].start, Key())], frames)
        for first, last in pairwise(np.linspace(0, frames, count + 1).round()):
            self.add(loop, last - first)

    def way_to(self, lineage: list[Script]) -> list[Move]:
        """Out of each posture that it is in, as far as one from which there is a way in."""
        moves = []
        names = [script.name for script in lineage]
        while [script.name for script in self.at] != names[: len(self.at)]:
            script = self.at[-1]
            cuts = [number for number, other in enumerate(lineage) if other.shortcuts.get(script.name)]
            if cuts:
                goal = lineage[: cuts[-1] + 1]
                keys = goal[-1].shortcuts[script.name]
            else:
                goal = self.at[:-1]
                keys = script.way_out
                if script.way_in and not keys:
                    raise GaitwrightError(f"There is no way out of {script.name!r}, so nothing can follow it")
            moves += self._through(self._held(self.at), keys, self._held(goal))
            self.at = goal
        for depth in range(len(self.at), len(lineage)):
            moves += self._way_in(lineage[: depth + 1])
        self.at = lineage
        return moves

    def add(self, moves: list[Move], frames: float | None = None) -> None:
        """Each takes whole frames, and together they take `frames` if that is given."""
        if not moves:
            return
        ends = np.cumsum([0.0, *map(self._pace, moves)])
        marks = np.round(ends / ends[-1] * (self._frames(moves) if frames is None else frames))
        for move, own in zip(moves, np.maximum(np.diff(marks), 1).astype(int).tolist(), strict=True):
            check_size(self.figure.body.skeleton, self.length + own, self.length + own)
            self.passages.append(self._passage(move, own))

    def _passage(self, move: Move, frames: int) -> Passage:
        if (move, frames) not in self._made:
            self._made[move, frames] = move.passage(self.figure, frames)
        return self._made[move, frames]

    def _frames(self, moves: list[Move]) -> int:
        return sum(map(self._pace, moves))

    def _pace(self, move: Move) -> int:
        """The frames that it takes when it is not hurried: more than its file says, if a bone would whip round."""
        if move not in self._paces:
            frames = max(round(move.key.aims.time * self.figure.beat * self.figure.world.fps), 1)
            passage = self._passage(move, frames)
            keys_in_cycle = (passage.cycle or frames) / passage.frames[1]
            haste = abruptness_of_keys(solve(passage.targets).pose, keys_in_cycle) / _SMOOTH_ENOUGH
            self._paces[move] = math.ceil(frames * np.clip(haste, 1.0, _MOST_SLOWED))
        return self._paces[move]

    def _held(self, lineage: list[Script]) -> Stance:
        if not lineage:
            return self._standing
        moves = self._way_in(lineage)
        return moves[-1].end if moves else self._held(lineage[:-1])

    def _way_in(self, lineage: list[Script]) -> list[Move]:
        name = "/".join(script.name for script in lineage)
        if name not in self._ways_in:
            self._ways_in[name] = self._through(self._held(lineage[:-1]), lineage[-1].way_in, None)
        return self._ways_in[name]

    def _through(self, stance: Stance, keys: Keys, goal: Stance | None) -> list[Move]:
        moves = []
        for number, key in enumerate(keys, start=1):
            end = goal if goal is not None and number == len(keys) else reached(self.figure, stance, key)
            moves.append(Move(stance, end, key))
            stance = end
        return moves
