"""The schedule for a track whose speed and turning change: gaits give way to each other over a stride or two."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...algebra.headings import forward
from ...algebra.signals import ease, envelope, integral, smoothed
from ...algebra.vectors import Array, dot, norm
from ...habits.style import STYLE, Amount, Style, style_in_radians
from ...motion.beat import Beat
from .easing import steady_pattern
from .laws import Pattern
from .manner import Manner
from .stepping.schedule import Schedule
from .stepping.track import Track
from .stepping.variation import Variation
from .summary import GaitChange
from .walker import Itinerary, Walker

# All set by eye or by trial.
_HYSTERESIS = 0.1  # of the Froude number, each way
_HURRIED_DUTY = 0.66
_HURRYING = 0.05  # g: an acceleration that hurries its steps fully
_LEAD_TURN = 0.04  # sideways acceleration, in g, that calls for the inside lead
_HILL_SHORTENING = 0.75  # of the stride, times the sine of the slope
_SHORTENING = 0.17  # of the stride, each time that it fails
_SLOWEST_CLOCK = 1e-3  # of its dawdle
_STILL = 0.02  # of the clock's slowest pace
_SHIFTS = 40  # tried in a stride, for the smallest change of step
# In strides.
_BLEND = 2.0
_STEPPING_BLEND = 0.6
_FIRST_STEP = 0.5
_SHORTENING_REACH = 2.0
_UNTOUCHED = (0.8, 1.8)  # from the end of a clip that joins its loop: wholly, and not at all
_NEARLY_WHOLE = 0.05

Gaits = tuple[list[Pattern], Array]  # the gaits and leads that are used, and which of them each sample is in


def schedule_for(
    walker: Walker, track: Track, clip: slice, gaits: Gaits, shortening: Array
) -> tuple[Schedule, list[GaitChange]]:
    """`shortening` scales the stride at each sample. Also returns when each gait begins."""
    settings = walker.settings
    travel = norm(np.gradient(track.position[:, :2], track.step, axis=0))
    turning = np.abs(track.turn_rate) * walker.turning_radius
    sideways = turning + np.sqrt(np.maximum(travel**2 - track.speed**2, 0.0))
    pace = np.hypot(travel, turning)
    # The clock never stops: a standing animal takes steps of no length.
    ticking = np.maximum(pace, np.clip(pace.max(), _SLOWEST_CLOCK * walker.dawdle, walker.dawdle))
    froude = (ticking / walker.unit_speed) ** 2
    patterns, choice = gaits

    by_pattern = [walker.stride(pattern, froude, ticking, sideways) for pattern in patterns]
    duties = np.array([duty for duty, _ in by_pattern])
    strides = np.array([stride for _, stride in by_pattern])
    is_free = np.array([pattern.given_duty is None for pattern in patterns])
    duties[is_free] = _hurried(walker, track, pace, duties[is_free])
    if settings.cycle_frames:
        top = np.argmax(pace)
        strides = strides * ticking[top] * settings.cycle_frames / walker.world.fps / strides[choice[top], top]
    inside = _inside(walker, track, clip)
    if inside is not None:
        shortening = 1 + (shortening - 1) * inside
    strides = strides * shortening * (1 - _HILL_SHORTENING * np.abs(np.sin(track.slope)))
    phase, weights = _clock(track, ticking, strides, choice)
    if inside is not None:
        count = phase[clip.stop - 1] - phase[clip.start]
        phase = phase + (np.ceil(count - _NEARLY_WHOLE) - count) * np.cumsum(inside) / inside.sum()
    # A start is timed by its end, so that a loop can follow it.
    timed_at = clip.stop - 1 if settings.from_standing and not settings.to_standing else clip.start
    phase = phase - phase[timed_at]

    stepping = smoothed(ease(pace, 0.0, float(ticking.min())), phase, _STEPPING_BLEND)
    starts_still = walker.starts_standing or bool(pace[clip.start] < _STILL * ticking.min())
    if starts_still:
        stepping = stepping * ease(phase - phase[clip.start], 0.0, _FIRST_STEP)
    schedule = Schedule(
        track.times,
        Beat(phase, clip, is_steady=False),
        offsets=_offsets(patterns, choice, phase, timed_at),
        duty=np.einsum("sp,psl->sl", weights, duties),
        style=_blended_style(patterns, weights),
        bounce=_blended([pattern.gait.bounce for pattern in patterns], weights),
        effort=_blended([pattern.effort(froude) for pattern in patterns], weights),
        activity=stepping,
        stepping=stepping,
        is_supple=any(pattern.restraint.is_supple for pattern in patterns),
        starts_still=starts_still,
        curves=patterns[0].gait.curves if len(patterns) == 1 else {},
    )
    if manner := manner_among(patterns):
        schedule = manner.applied(schedule)
    schedule = Variation(settings.variation, settings.seed).applied(schedule)
    itinerary = walker.itinerary
    steps = np.zeros_like(choice) if itinerary is None else _at_samples(itinerary, itinerary.steps, track)
    frames = walker.world.first_frame + np.maximum(track.times, 0.0) * walker.world.fps
    changes = [
        GaitChange(round(float(frames[start]), 1), patterns[choice[start]].gait.name, int(steps[start]))
        for start in np.flatnonzero(np.diff(choice[clip], prepend=-1) | np.diff(steps[clip], prepend=-1)) + clip.start
    ]
    return schedule, changes


def _inside(walker: Walker, track: Track, clip: slice) -> Array | None:
    """For leaps in a shot that lasts whole strides, which joins its loop: 0 around both ends, and 1 between them."""
    settings = walker.settings
    cycle = settings.cycle_frames
    is_steady = not (settings.from_standing or settings.to_standing or settings.speed_keys)
    if not (settings.leap_at and is_steady and cycle and settings.frames and settings.frames % cycle == 0):
        return None
    strides = np.minimum(track.times, track.times[clip.stop - 1] - track.times) * walker.world.fps / cycle
    inside = ease(strides, *_UNTOUCHED)
    return inside if inside.any() else None


def shortened(shortening: Array, schedule: Schedule, failing: Array) -> Array:
    """With the strides around the failing samples shorter."""
    return shortening * (1 - _SHORTENING * envelope(failing.astype(float), schedule.beat.phase, _SHORTENING_REACH))


def gaits_along(walker: Walker, track: Track) -> Gaits:
    """From the slowest to the fastest."""
    velocity = np.gradient(track.position, track.step, axis=0)
    speed = np.maximum(dot(velocity, forward(track.heading + walker.direction)), 0.0)
    pull = track.speed * track.turn_rate / walker.world.gravity
    left = _latched(pull, -_LEAD_TURN, _LEAD_TURN, _LEAD_TURN)
    itinerary = walker.itinerary
    if itinerary is None:
        return _gaits_for(walker, speed, left)
    gaited = _at_samples(itinerary, itinerary.gaited, track)
    patterns: list[Pattern] = []
    choice = np.zeros(len(speed), dtype=int)
    for number in sorted(set(gaited.tolist()), key=lambda number: itinerary.walkers[number].speed):
        own = gaited == number
        used, chosen = _gaits_for(itinerary.walkers[number], speed[own], left[own])
        choice[own] = chosen + len(patterns)
        patterns += used
    return patterns, choice


def _at_samples(itinerary: Itinerary, values: Array, track: Track) -> Array:
    asked = track.times if track.asked is None else track.asked
    return np.asarray(values[np.minimum(np.searchsorted(itinerary.times, asked), len(values) - 1)])


def _gaits_for(walker: Walker, speed: Array, left: Array) -> Gaits:
    """`left` is 1 where a turn calls for the left lead."""
    froude = (speed / walker.unit_speed) ** 2
    gaits, changes = walker.ladder(float(froude.max()))
    rung = np.zeros(len(froude), dtype=int)
    for change in changes:
        rung += _latched(froude, change * (1 - _HYSTERESIS), change * (1 + _HYSTERESIS), change)
    led = np.array([gait.lead != "none" for gait in gaits])[rung]
    kinds, choice = np.unique(2 * rung + left * led, return_inverse=True)
    # Each is tried at the most that the shot asks of it.
    steady = {each: steady_pattern(walker, gaits[each], float(speed[rung == each].max())) for each in set(kinds // 2)}
    patterns = [
        walker.pattern(gaits[kind // 2], 1.0 if kind % 2 else -1.0)
        .restrained(steady[kind // 2].restraint, walker.settings.style)
        .in_manner(steady[kind // 2].manner)
        for kind in kinds
    ]
    return patterns, choice


def manner_among(patterns: list[Pattern]) -> Manner | None:
    """As much of the mood as all of them have room for."""
    manners = [pattern.manner for pattern in patterns if pattern.manner is not None]
    if not manners:
        return None
    amount = min(manner.amount for manner in manners)
    return replace(manners[0], amount=amount, most_depth=min(manner.depth for manner in manners))


def _latched(values: Array, low: float, high: float, first: float) -> Array:
    """1 from passing `high` until falling below `low`. It starts at 1 if the first value is `first` or more."""
    decided = (values > high) | (values < low)
    latest = np.maximum.accumulate(np.where(decided, np.arange(len(values)), -1))
    return np.where(latest < 0, values[0] >= first, values[latest] > high).astype(int)


def _hurried(walker: Walker, track: Track, pace: Array, duties: Array) -> Array:
    """While the speed changes, a step is longer than a dawdle's brief swing has time for."""
    acceleration = envelope(np.abs(np.gradient(pace, track.step)), track.times, walker.settling_time)
    hurry = ease(acceleration, 0.0, _HURRYING * walker.world.gravity)
    return np.asarray(duties - hurry[:, None] * np.maximum(duties - _HURRIED_DUTY, 0.0))


def _clock(track: Track, ticking: Array, strides: Array, choice: Array) -> tuple[Array, Array]:
    """The phase, and each pattern's weight. Each depends on the other, so they are found twice."""
    chosen = np.eye(len(strides))[choice]
    weights = chosen
    for _ in range(2):
        phase = integral(ticking / np.einsum("sp,ps->s", weights, strides), track.step)
        if len(strides) > 1:
            weights = smoothed(chosen, phase, _BLEND)
    return phase, weights


def _blended_style(patterns: list[Pattern], weights: Array) -> Style[Amount]:
    tables = [style_in_radians(pattern.style).as_table() for pattern in patterns]
    return Style(**{each.name: _blended([table[each.name] for table in tables], weights) for each in STYLE})


def _blended(values: Sequence[Amount], weights: Array) -> Amount:
    if all(isinstance(value, float) and value == values[0] for value in values):
        return values[0]
    return sum((weight * value for weight, value in zip(weights.T, values, strict=True)), np.zeros(len(weights)))


def _offsets(patterns: list[Pattern], choice: Array, phase: Array, timed_at: int) -> Array:
    """At each change every leg shifts by less than half a stride, so none skips or repeats a step.

    At the sample `timed_at`, the legs land at the phases that the gait lists.
    """
    starts = np.flatnonzero(np.diff(choice, prepend=-1))
    rows = [patterns[choice[0]].offsets]
    common = np.linspace(-0.5, 0.5, _SHIFTS, endpoint=False)[:, None]
    for start in starts[1:]:
        shifts = (patterns[choice[start]].offsets + common - rows[-1] + 0.5) % 1.0 - 0.5
        rows.append(rows[-1] + shifts[np.argmin(np.abs(shifts).max(1))])
    offsets = np.array(rows)[np.searchsorted(starts, np.arange(len(phase)), side="right") - 1]
    offsets = offsets - (offsets[timed_at] - patterns[choice[timed_at]].offsets)[0]
    return smoothed(offsets, phase, _BLEND) if len(rows) > 1 else offsets
