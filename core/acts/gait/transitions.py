"""The schedule for a track whose speed and turning change: gaits give way to each other over a stride or two."""

import numpy as np

from ...algebra.signals import ease, envelope, integral, smoothed
from ...algebra.vectors import Array, norm
from ...settings import Values
from .laws import Pattern
from .schedule import Schedule
from .track import Track
from .walker import Walker

_HYSTERESIS = 0.1  # of the Froude number, each way
_HURRIED_DUTY = 0.66
_BLEND = 2.0  # strides
_LEAD_TURN = 0.04  # sideways acceleration, in g, that calls for the inside lead


def schedule_for(walker: Walker, track: Track, clip: slice, shortening: Array) -> tuple[Schedule, list[Values]]:
    """`shortening` scales the stride at each sample. Also returns when each gait begins."""
    travel = norm(np.gradient(track.position[:, :2], track.step, axis=0))
    turning = np.abs(track.turn_rate) * walker.turning_radius
    sideways = turning + np.sqrt(np.maximum(travel**2 - track.speed**2, 0.0))
    pace = np.hypot(travel, turning)
    # The clock never stops: a standing animal takes steps of no length.
    ticking = np.maximum(pace, min(walker.dawdle, max(float(pace.max()), 1e-3 * walker.dawdle)))
    froude = (ticking / walker.unit_speed) ** 2
    patterns, choice = _patterns(walker, track, np.where(track.speed > 0, track.speed / walker.unit_speed, 0) ** 2)

    duties, strides = (
        np.array(rows) for rows in zip(*(walker.stride(p, froude, ticking, sideways) for p in patterns), strict=True)
    )
    if patterns[0].given_duty is None:
        # While the speed changes, a step is longer than a dawdle's brief swing has time for.
        changing = ease(
            envelope(np.abs(np.gradient(pace, track.step)), track.times, walker.settling_time),
            0.0,
            0.05 * walker.world.gravity,
        )
        duties = duties - changing[:, None] * np.maximum(duties - _HURRIED_DUTY, 0.0)
    if walker.values["cycle_frames"]:
        top = np.argmax(pace)
        strides = strides * ticking[top] * walker.values["cycle_frames"] / walker.world.fps / strides[choice[top], top]
    hill = np.abs(np.sin(track.slope))
    strides = strides * shortening * (1 - 0.75 * hill)
    weights = np.eye(len(patterns))[choice]
    for _ in range(2):
        cadence = ticking / np.einsum("sp,ps->s", weights, strides)
        phase = integral(cadence, track.step)
        weights = smoothed(np.eye(len(patterns))[choice], phase, _BLEND) if len(patterns) > 1 else weights
    phase = (
        phase
        - phase[clip.stop - 1 if walker.values["from_standing"] and not walker.values["to_standing"] else clip.start]
    )

    styles = [pattern.engine_style(froude) for pattern in patterns]
    style = {name: _blended([each[name] for each in styles], weights) for name in styles[0]}
    stepping = smoothed(ease(pace, 0.0, float(ticking.min())), phase, 0.6)
    starts_still = bool(pace[clip.start] < 0.02 * ticking.min())
    if starts_still:
        stepping = stepping * ease(phase - phase[clip.start], 0.0, 0.5)
    style["activity"] = style["stepping"] = stepping
    offsets, duty = _offsets(patterns, choice, phase), np.einsum("sp,psl->sl", weights, duties)
    curves = patterns[0].gait.curves if len(patterns) == 1 else {}
    changes = [
        {
            "frame": round(walker.world.frame_at(max(track.times[start], 0.0)), 1),
            "gait": patterns[choice[start]].gait.name,
        }
        for start in np.flatnonzero(np.diff(choice[clip], prepend=-1)) + clip.start
    ]
    return Schedule(track.times, phase, offsets, duty, style, clip, False, starts_still, curves), changes


def shortened(shortening: Array, schedule: Schedule, failing: Array) -> Array:
    """With the strides around the failing samples shorter."""
    return shortening * (1 - 0.17 * envelope(failing.astype(float), schedule.phase, 2.0))


def _patterns(walker: Walker, track: Track, froude: Array) -> tuple[list[Pattern], Array]:
    """The gaits and leads that are used, and which of them each sample is in."""
    gaits, changes = walker.ladder(float(froude.max()))
    rung = sum(
        (_latched(froude, c * (1 - _HYSTERESIS), c * (1 + _HYSTERESIS), c) for c in changes), np.zeros(len(froude), int)
    )
    pull = track.speed * track.turn_rate / walker.world.gravity
    left = _latched(pull, -_LEAD_TURN, _LEAD_TURN, _LEAD_TURN)
    led = np.array([gait.lead != "none" for gait in gaits])[rung]
    kinds, choice = np.unique(2 * rung + left * led, return_inverse=True)
    return [walker.pattern(gaits[kind // 2], 1.0 if kind % 2 else -1.0) for kind in kinds], choice


def _latched(values: Array, low: float, high: float, first: float) -> Array:
    """1 from passing `high` until falling below `low`. It starts at 1 if the first value is `first` or more."""
    decided = (values > high) | (values < low)
    latest = np.maximum.accumulate(np.where(decided, np.arange(len(values)), -1))
    return np.where(latest < 0, values[0] >= first, values[latest] > high).astype(int)


def _blended(values: list[Array | float], weights: Array) -> Array | float:
    if all(isinstance(value, float) and value == values[0] for value in values):
        return values[0]
    return sum((weight * value for weight, value in zip(weights.T, values, strict=True)), np.zeros(len(weights)))


def _offsets(patterns: list[Pattern], choice: Array, phase: Array) -> Array:
    """At each change every leg shifts by less than half a stride, so none skips or repeats a step."""
    starts = np.flatnonzero(np.diff(choice, prepend=-1))
    rows = [patterns[choice[0]].offsets]
    for start in starts[1:]:
        common = np.linspace(-0.5, 0.5, 40, endpoint=False)[:, None]
        shifts = (patterns[choice[start]].offsets + common - rows[-1] + 0.5) % 1.0 - 0.5
        rows.append(rows[-1] + shifts[np.argmin(np.abs(shifts).max(1))])
    offsets = np.array(rows)[np.searchsorted(starts, np.arange(len(phase)), side="right") - 1]
    return smoothed(offsets, phase, _BLEND) if len(rows) > 1 else offsets
