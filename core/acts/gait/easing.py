"""Laying a mood and variation over a stride that is sound without them, as far as it stays so."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...body.body import Body
from ...habits.catalogue import Gait
from ...motion.pops import abruptness
from ...motion.pose import Pose
from ...solve.back import back_of
from ...world.surfaces import FLOOR
from .laws import Pattern
from .manner import Manner
from .posture import WALKING, excess, has_posture, posture_of, tightened
from .stepping.engine import step
from .stepping.variation import Variation
from .stride import Stride, Taken, allowed_posture, take, within_reach
from .walker import Walker

# Set by trial.
_HALVINGS = 5  # in the search for the most that is sound
_SMOOTH_ENOUGH = 0.88  # of the limits on pops
_NO_WORSE = 1.02  # times the plain stride's, where that is over already
_TOLERATED = 1.04  # times the posture that a plain stride is allowed, which is still inside Check Clip's limits
_LOWEST_TRUNK = 0.58  # of its height at rest, where there is no skin to go by
_LOWEST_HEAD = 0.25  # hip heights, likewise
_POSES = 24  # looked at
_VARIATIONS = (1.0, 0.7, 0.5, 0.3, 0.15)  # shares, tried in turn
_RESTRAINTS = 3  # tried first
_SHORTER = 0.94  # of the step
_NOTICEABLE = 0.9  # of what was asked for


def in_mood(plain: Taken) -> Taken:
    """The posture was guarded without the mood, so the guard cannot undo it, or jump as its amount changes."""
    stride = plain.stride
    if stride.walker.manner is None:
        return plain
    asked = stride.walker.manner.over(stride.pattern.gait, plain.pose)
    tried: dict[tuple[float, float], Taken] = {}

    def taken_in(manner: Manner) -> Taken:
        key = (manner.amount, manner.depth)
        if key not in tried:
            tried[key] = within_reach(replace(stride, pattern=stride.pattern.in_manner(manner)))
        return tried[key]

    def is_clear(depth: float) -> bool:
        return _grounding(asked.body, taken_in(replace(asked, most_depth=depth)).pose) <= room

    room = max(_grounding(asked.body, plain.pose) * _NO_WORSE, 1.0)
    clear = replace(asked, most_depth=_most(asked.amount, is_clear))
    bounds = _Bounds.around(plain)
    amount = _most(asked.amount, lambda amount: bounds.hold(taken_in(replace(clear, amount=amount))))
    return taken_in(replace(clear, amount=amount))


def steady_pattern(walker: Walker, gait: Gait, speed: float) -> Pattern:
    """With the restraint that a straight, level stride needs at that speed, and the mood that it has room for."""
    level = Walker(walker.body, replace(walker.world, surface=FLOOR), replace(walker.settings, cycles=1))
    pattern = level.pattern(gait)
    if walker.manner is None and (speed < walker.dawdle or not has_posture(walker.body)):
        return pattern
    return in_mood(take(Stride(level, pattern, max(speed, walker.dawdle)))).stride.pattern


def varied(even: Taken, variation: Variation) -> tuple[Taken, Variation]:
    """A loop of strides that differ, and the variation that it has room for."""
    bounds = _Bounds.around(even)
    for _ in range(_RESTRAINTS):
        taken = _looped(even, variation)
        if bounds.hold(taken):
            return taken, variation
        roomier = _with_room(even, taken)
        if roomier is None:
            break
        even = roomier
    asked = variation.amount
    for share in _VARIATIONS:
        variation = replace(variation, amount=share * asked)
        taken = _looped(even, variation)
        if bounds.hold(taken):
            break
    return taken, variation


def _looped(even: Taken, variation: Variation) -> Taken:
    walker = even.stride.walker
    track, schedule = even.stride.lasting(even.frames, even.duty, walker.settings.cycles)
    schedule = variation.applied(replace(schedule, style=even.attempt.schedule.style))
    return replace(even, track=track, attempt=step(walker.body, walker.world, track, schedule))


def _with_room(even: Taken, looped: Taken) -> Taken | None:
    """A stride that is as long as the body allows leaves no room for a longer one, so the usual one is restrained."""
    stride = even.stride
    walker = stride.walker
    pattern = stride.pattern
    if walker.settings.stride_length or walker.settings.cycle_frames or pattern.gait.curves:
        return None
    restraint = pattern.restraint
    if has_posture(walker.body):
        restraint = tightened(restraint, posture_of(walker.body, looped.pose, looped.strides), allowed_posture(stride))
    if restraint == pattern.restraint:
        restraint = replace(restraint, step=restraint.step * _SHORTER)
    tighter = walker.pattern(pattern.gait, stride.turn_rate).restrained(restraint, walker.settings.style)
    return within_reach(replace(stride, pattern=tighter.in_manner(pattern.manner)))


def mood_warnings(asked: Manner | None, borne: Manner | None) -> Iterator[str]:
    if asked is None or borne is None:
        return
    if borne.amount < _NOTICEABLE * asked.amount:
        yield f"The legs cannot take all of {asked.name!r} in this gait, so 'mood_amount' was made {borne.amount:.2g}"
    if borne.depth < _NOTICEABLE * borne.amount:
        yield f"The body would meet the ground, so it is carried only as low as at a 'mood_amount' of {borne.depth:.2g}"


def _most(asked: float, is_sound: Callable[[float], bool]) -> float:
    """The search is the same whatever is asked, so asking for more never gives less."""
    if is_sound(asked):
        return asked
    low = 0.0
    for halving in range(1, _HALVINGS + 1):
        higher = low + 0.5**halving
        if higher < asked and is_sound(higher):
            low = higher
    return low


@dataclass(frozen=True)
class _Bounds:
    """Within the limits, or no worse than the stride that it started from."""

    may_miss: bool
    abruptness: float
    posture: float

    @classmethod
    def around(cls, taken: Taken) -> "_Bounds":
        return cls(
            may_miss=bool(taken.attempt.failing.any()),
            abruptness=max(_abruptness(taken) * _NO_WORSE, _SMOOTH_ENOUGH),
            posture=max(_excess(taken) * _NO_WORSE, _TOLERATED),
        )

    def hold(self, taken: Taken) -> bool:
        if taken.attempt.failing.any() and not self.may_miss:
            return False
        return _excess(taken) <= self.posture and _abruptness(taken) <= self.abruptness


def _abruptness(taken: Taken) -> float:
    return abruptness(taken.pose) / taken.strides


def _excess(taken: Taken) -> float:
    body = taken.stride.walker.body
    if not has_posture(body):
        return 0.0
    return excess(posture_of(body, taken.pose, taken.strides), allowed_posture(taken.stride))


def _grounding(body: Body, stride: Pose) -> float:
    """Over 1 where the belly or the head is too low."""
    pose = stride[:: max(len(stride) // _POSES, 1)]
    skeleton = body.skeleton
    if body.skin is not None:
        flesh = body.skin.spread
        ground = min(flesh.at_rest(skeleton.heads)[:, 2].min(), 0.0)
        sink = ground - flesh.posed(pose.rotations, pose.heads)[..., 2].min()
        return float(sink / back_of(body).height / WALKING.sink)
    # A sprawler's tail is as thick as its trunk, and as near the ground.
    tails = [chain[0] for chain in body.tails if body.legs[0].sprawled]
    bones = [*tails, *body.spine]
    rest = np.minimum(skeleton.heads[bones, 2], skeleton.tails[bones, 2])
    lowest = np.minimum(pose.heads[:, bones, 2], pose.tails()[:, bones, 2]).min(0)
    least = _LOWEST_TRUNK * rest
    neck = slice(len(tails) + len(body.trunk), None)
    least[neck] = np.minimum(least[neck], _LOWEST_HEAD * body.hip_height)
    return float(((rest - lowest) / np.maximum(rest - least, 1e-9)).max())
