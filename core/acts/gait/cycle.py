"""A steady, looping stride as a plan."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...algebra.vectors import Array
from ...motion.pops import abruptness
from ...solve.plan import Passage, Plan
from .easing import in_mood, mood_warnings, steady_pattern, varied
from .stepping.engine import Attempt, step
from .stepping.variation import Variation
from .stride import Stride, Taken, keys_in, take
from .summary import GaitSummary
from .walker import MOST_GRIP, Walker

_SAME_MOMENT = 1e-6  # frames

# Set by trial.
_FIDELITIES = (0.75, 0.5, 0.25, 0.0)  # shares, tried in turn
_SMOOTH_ENOUGH = 0.9  # of the limits on pops
# What is worth a warning.
_STRIDE_ROUNDING = 0.99  # frames
_SHORT_STRIDE = 0.7  # of the law's
_TOO_SLOW = 0.25  # times the gait's lowest Froude number
_TOO_FAST = 2.5  # times its highest

# Set by eye: a nod, a shift of weight and a swish of the tail.
_IDLE_TIME = 16.0  # in units of sqrt(h / g)
_IDLE_MOVES = {"pelvis_bounce": 0.0, "neck_bounce": 0.0, "sway": 0.006, "head_bounce": 0.006}
_IDLE_STILL = ("hump", "undulation", "pelvis_yaw", "pelvis_roll", "spine_flex")
_IDLE_AT_REST = ("pelvis_offset", "neck_offset", "head_offset", "head_pitch", "tail_lift", "tail_stream")


def plan_cycle(walker: Walker) -> Plan:
    settings = walker.settings
    world = walker.world
    speed = walker.speed
    turn_rate = math.radians(settings.turn)
    warnings = []
    walker.check_speed(speed)
    if abs(speed * turn_rate) > MOST_GRIP * world.gravity:
        speed = math.copysign(MOST_GRIP * world.gravity / turn_rate, speed)
        warnings.append(f"The turn is too tight for that speed; slowed to {abs(speed):.3g} m/s")
    if speed == 0 and turn_rate == 0:
        return _idle(walker)

    pattern = walker.pattern(walker.gait_at(walker.froude_of(max(speed, 0.0))), turn_rate)
    taken = in_mood(take(Stride(walker, pattern, speed, turn_rate)))
    warnings += mood_warnings(walker.manner, taken.stride.pattern.manner)
    if taken.attempt.failing.any():
        warnings.append(walker.out_of_reach(taken.attempt.worst_miss, f"in this {pattern.gait.name}"))
    if pattern.gait.curves and "fidelity" not in settings.style:
        taken = _softened(taken)
        fidelity = taken.attempt.schedule.style.fidelity
        if fidelity < pattern.style.fidelity:
            warnings.append(f"The learnt curves would jerk these legs, so 'fidelity' was made {fidelity:.2g}")
    warnings += _shortfalls(taken)
    amount = None
    if settings.variation and settings.cycles == 1:
        warnings.append("A loop of one stride has no other to differ from. Raise 'cycles' for 'variation' to show")
    elif settings.variation:
        taken, variation = varied(taken, Variation(settings.variation, settings.seed, settings.cycles))
        amount = variation.amount
        if amount < settings.variation:
            warnings.append(f"This stride is near the body's limits, so 'variation' was made {amount:.2g}")
    summary = replace(_summary(taken), variation=amount)
    length = taken.frames * taken.strides
    contacts = [_in_one_loop(limb.contacts * world.fps, length, taken.strides) for limb in taken.attempt.targets.limbs]
    passage = _passage(taken.attempt, taken.frames, keys_in(taken.frames, taken.duty), contacts, taken.strides)
    return Plan([passage], summary, tuple(warnings), settings.cycles // taken.strides, title=pattern.gait.name)


def _softened(taken: Taken) -> Taken:
    """With as much of the learnt curves as is within the limits on pops."""
    walker = taken.stride.walker
    schedule = taken.attempt.schedule
    for share in _FIDELITIES:
        if abruptness(taken.pose) < _SMOOTH_ENOUGH:
            break
        style = replace(schedule.style, fidelity=share * schedule.style.fidelity)
        softer = step(walker.body, walker.world, taken.track, replace(schedule, style=style))
        if not softer.failing.any():
            taken = replace(taken, attempt=softer)
    return taken


def _shortfalls(taken: Taken) -> Iterator[str]:
    stride = taken.stride
    settings = stride.walker.settings
    each_frame = stride.pace / stride.walker.world.fps
    if abruptness(taken.pose) > 1:
        yield "A bone turns faster than the limit on pops. Lower the duty factor, the stride or the step height"
    length = each_frame * taken.frames
    matters = settings.stride_length or settings.cycle_frames or length < _SHORT_STRIDE * taken.wanted
    if matters and abs(length - taken.wanted) > _STRIDE_ROUNDING * each_frame:
        yield f"The legs cannot take a stride of {taken.wanted:.3g} m; it was made {length:.3g} m"
    gait = stride.pattern.gait
    low, _, high = gait.froude
    slowest = low * _TOO_SLOW * min(stride.pattern.style.usual_speed, 1.0) ** 2
    if stride.speed and not slowest <= stride.froude[0] <= high * _TOO_FAST:
        yield f"A {gait.name} suits Froude numbers of {low:g} to {high:g}, not {stride.froude[0]:.3g}"


def _summary(taken: Taken) -> GaitSummary:
    stride = taken.stride
    walker = stride.walker
    period = taken.frames / walker.world.fps
    _, even = stride.lasting(taken.frames, taken.duty)
    feet = [leg.name for leg in walker.body.legs]
    return GaitSummary(
        gait=stride.pattern.gait.name,
        speed=stride.speed,
        froude=walker.froude_of(stride.speed),
        period=period,
        stride_length=abs(stride.speed) * period,
        cadence=1 / period,
        style=stride.pattern.style,
        phases=dict(zip(feet, (even.offsets[0] % 1.0).tolist(), strict=True)),
        duty_factors=dict(zip(feet, even.duty[0].tolist(), strict=True)),
    ).in_manner(stride.pattern.manner)


def _idle(walker: Walker) -> Plan:
    fps = walker.world.fps
    frames = walker.settings.cycle_frames or max(round(_IDLE_TIME * walker.unit_time * fps), 2)
    pattern = walker.pattern(walker.gait_at(0.0))
    manner = steady_pattern(walker, pattern.gait, 0.0).manner
    if manner is not None:
        pattern = replace(pattern, style=manner.styled(pattern.style))
    duty = pattern.duty(np.zeros(1))
    track, schedule = Stride(walker, pattern).lasting(frames, duty)
    style = replace(schedule.style, **_IDLE_MOVES, **dict.fromkeys(_IDLE_STILL + _IDLE_AT_REST, 0.0))
    schedule = replace(schedule, style=style, bounce=0.0, stepping=0.0, curves={})
    attempt = step(walker.body, walker.world, track, schedule if manner is None else manner.applied(schedule))
    passage = _passage(attempt, frames, keys_in(frames, duty), [np.array([[0.0, frames]]) for _ in walker.body.legs])
    summary = GaitSummary(gait="idle", speed=0.0, froude=0.0, period=frames / fps).in_manner(manner)
    return Plan(
        [passage], summary, tuple(mood_warnings(walker.manner, manner)), repeats=walker.settings.cycles, title="idle"
    )


def _passage(attempt: Attempt, frames: float, keys: int, contacts: list[Array], strides: int = 1) -> Passage:
    """`frames` and `keys` are those of one stride."""
    clip = attempt.schedule.beat.clip
    samples = np.linspace(clip.start, clip.stop - 1, keys * strides + 1).round().astype(int)
    times = np.linspace(0.0, frames * strides, len(samples))
    return Passage(attempt.targets, times, samples, contacts, loops=True, cycle=frames if strides > 1 else None)


def _in_one_loop(contacts: Array, frames: float, strides: int) -> Array:
    """One leg's contacts. The first may begin before the loop and the last end after it."""
    first = int(np.argmin(np.abs(contacts[:, 0] - frames / strides / 2)))
    spans = (contacts[first : first + strides] + frames * np.arange(-2, 3)[:, None, None]).reshape(-1, 2)
    return np.asarray(spans[(spans[:, 1] > _SAME_MOMENT) & (spans[:, 0] < frames + _SAME_MOMENT)])
