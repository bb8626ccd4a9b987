"""A steady, looping stride: the simplest track and schedule."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.vectors import Array
from ...errors import GaitwrightError
from ...habits.style import style_in_radians
from ...motion.beat import Beat
from ...motion.motion import check_size
from ...motion.pops import SAMPLES_PER_CYCLE, abruptness
from ...solve.plan import Passage, Plan
from .laws import Pattern
from .stepping.engine import Attempt, step
from .stepping.schedule import Schedule
from .stepping.track import Track, steady_track
from .summary import GaitSummary
from .walker import MOST_GRIP, Walker

LEAST_KEYS = 8  # in each stride; a quicker one is keyed between frames too
_LEAST_SAMPLES = 48  # solved in each stride
_PADDING = 1.25  # strides solved before and after the one that is kept
_SAME_MOMENT = 1e-6  # frames

# Set by trial.
_ATTEMPTS = 8
_SHORTENING = 0.85  # of the stride, after each
_TIMED_OVERREACH = 1.25  # times the longest stride, that is tried to keep the frames that were asked for
_ROUNDED_OVERREACH = 1.03  # and to round up to a whole frame
_FIDELITIES = (0.75, 0.5, 0.25, 0.0)  # shares, tried in turn
_SMOOTH_ENOUGH = 0.9  # of the limits on pops
# What is worth a warning.
_STRIDE_ROUNDING = 0.99  # frames
_SHORT_STRIDE = 0.7  # of the law's
_TOO_SLOW = 0.25  # times the gait's lowest Froude number
_TOO_FAST = 2.5  # times its highest

# Set by eye: two breaths, a shift of weight and a swish of the tail.
_IDLE_TIME = 16.0  # in units of sqrt(h / g)
_IDLE_MOVES = {"pelvis_bounce": 0.002, "neck_bounce": 0.005, "sway": 0.006, "head_bounce": 0.006}
_IDLE_STILL = ("hump", "undulation", "pelvis_yaw", "pelvis_roll", "spine_flex")
_IDLE_AT_REST = ("pelvis_offset", "neck_offset", "head_offset", "head_pitch", "tail_lift", "tail_stream")


@dataclass(frozen=True, eq=False)
class _Stride:
    """All but its length."""

    walker: Walker
    pattern: Pattern
    froude: Array  # one value, which counts any turning
    duty: Array  # (1, legs)
    speed: float = 0.0
    turn_rate: float = 0.0

    def lasting(self, frames: float) -> tuple[Track, Schedule]:
        cycles = self.walker.settings.cycles
        pattern = self.pattern
        keys = _keys_in(frames)
        check_size(self.walker.body.skeleton, frames * cycles, keys * (cycles + 2 * _PADDING))
        samples = keys * math.ceil((SAMPLES_PER_CYCLE if pattern.gait.curves else _LEAST_SAMPLES) / keys)
        padding = math.ceil(_PADDING * samples)
        phase = np.arange(-padding, samples + padding + 1) / samples
        times = phase * frames / self.walker.world.fps
        shape = (len(times), len(pattern.offsets))
        schedule = Schedule(
            times,
            Beat(phase, slice(padding, padding + samples + 1), is_steady=True),
            np.broadcast_to(pattern.offsets, shape),
            np.broadcast_to(self.duty, shape),
            style_in_radians(pattern.style),
            bounce=pattern.gait.bounce,
            effort=pattern.effort(self.froude),
            curves=pattern.gait.curves,
        )
        return steady_track(times, self.speed, self.turn_rate), schedule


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
    sideways = abs(turn_rate) * walker.turning_radius
    pace = math.hypot(speed, sideways)
    if pace == 0:
        return _idle(walker)

    pattern = walker.pattern(walker.gait_at(walker.froude_of(max(speed, 0.0))), turn_rate)
    duty, wanted, longest = _stride_lengths(walker, pattern, pace, sideways)
    stride = _Stride(walker, pattern, np.array([walker.froude_of(pace)]), duty, speed, turn_rate)
    frames, track, attempt = _longest_that_reaches(stride, pace, wanted, longest)
    if pattern.gait.curves and "fidelity" not in settings.style:
        attempt = _softened(walker, track, attempt)
        fidelity = attempt.schedule.style.fidelity
        if fidelity < pattern.style.fidelity:
            warnings.append(f"The learnt curves would jerk these legs, so 'fidelity' was made {fidelity:.2g}")
    warnings += _shortfalls(stride, attempt, pace, frames, wanted)
    contacts = [_in_one_stride(limb.contacts * world.fps, frames) for limb in attempt.targets.limbs]
    passage = _passage(attempt, frames, contacts)
    return Plan([passage], _summary(stride, frames), tuple(warnings), settings.cycles, title=pattern.gait.name)


def _stride_lengths(walker: Walker, pattern: Pattern, pace: float, sideways: float) -> tuple[Array, float, float]:
    """The duty factors, the stride that is wanted, and the longest to try."""
    settings = walker.settings
    paces = (np.array([pace]), np.array([sideways]))
    duty, strides = walker.stride(pattern, np.array([walker.froude_of(pace)]), *paces)
    wanted = settings.stride_length or float(strides[0])
    overreach = 1.0
    if settings.cycle_frames:
        wanted = settings.cycle_frames / walker.world.fps * pace
        duty = pattern.duty_to_reach(duty, np.array([wanted]))
        overreach = _TIMED_OVERREACH
    return duty, wanted, float(walker.longest_stride(pattern, duty, *paces)[0]) * overreach


def _longest_that_reaches(stride: _Stride, pace: float, wanted: float, longest: float) -> tuple[float, Track, Attempt]:
    fps = stride.walker.world.fps
    for _ in range(_ATTEMPTS):
        frames = _whole_frames(min(wanted, longest) / pace * fps, _ROUNDED_OVERREACH * longest / pace * fps)
        track, schedule = stride.lasting(frames)
        attempt = step(stride.walker.body, stride.walker.world, track, schedule)
        if not attempt.failing.any():
            return frames, track, attempt
        longest = _SHORTENING * min(wanted, longest)
    name = stride.pattern.gait.name
    raise GaitwrightError(f"The legs cannot carry the body in this {name}. Try settings nearer the usual")


def _softened(walker: Walker, track: Track, attempt: Attempt) -> Attempt:
    """With as much of the learnt curves as is within the limits on pops."""
    schedule = attempt.schedule
    for share in _FIDELITIES:
        if _abruptness(attempt) < _SMOOTH_ENOUGH:
            break
        style = replace(schedule.style, fidelity=share * schedule.style.fidelity)
        softer = step(walker.body, walker.world, track, replace(schedule, style=style))
        if not softer.failing.any():
            attempt = softer
    return attempt


def _shortfalls(stride: _Stride, attempt: Attempt, pace: float, frames: float, wanted: float) -> Iterator[str]:
    settings = stride.walker.settings
    fps = stride.walker.world.fps
    if _abruptness(attempt) > 1:
        yield "A bone turns faster than the limit on pops. Lower the duty factor, the stride or the step height"
    taken = pace * frames / fps
    matters = settings.stride_length or settings.cycle_frames or taken < _SHORT_STRIDE * wanted
    if matters and abs(taken - wanted) > _STRIDE_ROUNDING * pace / fps:
        yield f"The legs cannot take a stride of {wanted:.3g} m; it was made {taken:.3g} m"
    gait = stride.pattern.gait
    low, _, high = gait.froude
    slowest = low * _TOO_SLOW * min(stride.pattern.style.usual_speed, 1.0) ** 2
    if stride.speed and not slowest <= stride.froude[0] <= high * _TOO_FAST:
        yield f"A {gait.name} suits Froude numbers of {low:g} to {high:g}, not {stride.froude[0]:.3g}"


def _summary(stride: _Stride, frames: float) -> GaitSummary:
    walker = stride.walker
    feet = [leg.name for leg in walker.body.legs]
    return GaitSummary(
        gait=stride.pattern.gait.name,
        speed=stride.speed,
        froude=walker.froude_of(stride.speed),
        period=frames / walker.world.fps,
        stride_length=abs(stride.speed) * frames / walker.world.fps,
        cadence=walker.world.fps / frames,
        style=stride.pattern.style,
        phases=dict(zip(feet, stride.pattern.offsets.tolist(), strict=True)),
        duty_factors=dict(zip(feet, stride.duty[0].tolist(), strict=True)),
    )


def _idle(walker: Walker) -> Plan:
    fps = walker.world.fps
    frames = walker.settings.cycle_frames or max(round(_IDLE_TIME * walker.unit_time * fps), 2)
    pattern = walker.pattern(walker.gait_at(0.0))
    track, schedule = _Stride(walker, pattern, np.zeros(1), pattern.duty(np.zeros(1))).lasting(frames)
    style = replace(schedule.style, **_IDLE_MOVES, **dict.fromkeys(_IDLE_STILL + _IDLE_AT_REST, 0.0))
    attempt = step(
        walker.body, walker.world, track, replace(schedule, style=style, bounce=0.0, stepping=0.0, curves={})
    )
    passage = _passage(attempt, frames, [np.array([[0.0, frames]]) for _ in walker.body.legs])
    summary = GaitSummary(gait="idle", speed=0.0, froude=0.0, period=frames / fps)
    return Plan([passage], summary, repeats=walker.settings.cycles, title="idle")


def _abruptness(attempt: Attempt) -> float:
    return abruptness(attempt.pose[attempt.schedule.beat.clip])


def _whole_frames(frames: float, most: float) -> float:
    """A loop must last whole frames. A stride briefer than one frame is made to divide it."""
    if most < 1:
        return 1 / math.ceil(1 / frames)
    return max(min(round(frames), math.floor(most)), 1)


def _keys_in(frames: float) -> int:
    return round(max(frames, 1)) * math.ceil(LEAST_KEYS / max(frames, 1))


def _passage(attempt: Attempt, frames: float, contacts: list[Array]) -> Passage:
    clip = attempt.schedule.beat.clip
    keys = _keys_in(frames) + 1
    samples = np.linspace(clip.start, clip.stop - 1, keys).round().astype(int)
    return Passage(attempt.targets, np.linspace(0.0, frames, keys), samples, contacts, loops=True)


def _in_one_stride(contacts: Array, frames: float) -> Array:
    """One leg's contacts. The first may begin before the stride and the last end after it."""
    middle = contacts[np.argmin(np.abs(contacts[:, 0] - frames / 2))]
    spans = middle + frames * np.arange(-2, 3)[:, None]
    return np.asarray(spans[(spans[:, 1] > _SAME_MOMENT) & (spans[:, 0] < frames + _SAME_MOMENT)])
