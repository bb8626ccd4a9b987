"""When each foot is down, from the motion alone."""

from itertools import pairwise

import numpy as np

from ..algebra.signals import envelope, runs, smoothed
from ..algebra.vectors import Array, dot, norm

FEWEST_SAMPLES = 4  # in which motion can be seen

# Set by trial. Lengths are in hip heights, and a foot's speed is a share of the body's.
_WINDOW_TRAVEL = 1.5  # "nearby" is the time that a brisk foot takes to go this far
_FLOOR_WINDOWS = 2.0  # in which the floor is looked for, where a foot may also hang still in the air
_BRISK_PERCENTILE = 75  # of the feet's speeds
_FAST_PERCENTILE = 90
_LEAST_TRAVEL = 0.2  # in a window: the least speed that the body is taken to have
_LEAST_OF_FAST = 0.25  # and the least share of its fast speed
_SLOW = 0.38  # a planted foot is slower
_LOW = 0.13  # and lies this near to its lowest nearby
_PINNED = 0.004  # a baked foot is slower
_MANY_PINNED = 0.03  # of all the feet's samples
_ROLLING = 1.4 * _SLOW  # a recorded foot is slower
_SLIDING = 0.85  # or slower than this, and
_ON_FLOOR = 0.25 * _LOW  # this near to its lowest
_SKIDDING = 2.0  # or as fast as this there, if it goes backward
_SKID = 0.8  # the cosine between a skid and the way that the body came
_SHUFFLE_LENGTH = 0.12
_SHUFFLE_HEIGHT = 0.04
_BRIEFEST_STANCE = 0.3  # of the usual one
_SWING_PERCENTILE = 70  # of the gaps between stances
_STUMBLE = np.array([0.3, 0.4])  # of such a swing's time and of its height
_SWING_ENDS = 0.01  # of a step, at each end, where progress is too slow to tell the time by
_LEAVING_POWER = 1.8  # of the time, with which a foot's distance from its hold grows
_EASING_MISFIT = 0.01  # of a swing's time

Spans = list[list[int]]  # the first and last sample of each stance


def find_contacts(tips: Array, centre: Array, frames: Array, height: float) -> list[Array]:
    """For each leg, rows of touch-down and lift-off frame. `tips` is (samples, legs, 3), with its travel."""
    if len(frames) < FEWEST_SAMPLES:
        return [frames[[[0, -1]]]] * tips.shape[1]
    ticks = np.arange(len(frames), dtype=float)
    speeds = norm(np.diff(tips, axis=0))
    # Foot and body cover the same ground, so the feet's mean speed is the body's, turns included.
    moving = speeds.mean(1)
    brisk = max(np.percentile(moving, _BRISK_PERCENTILE), 1e-9 * height)
    width = float(np.clip(_WINDOW_TRAVEL * height / brisk, FEWEST_SAMPLES, max(len(frames) / 2, FEWEST_SAMPLES)))
    pace = smoothed(np.maximum(moving, norm(np.diff(centre[:, :2], axis=0))), ticks[1:], 2 * width)
    pace = np.maximum(pace, _LEAST_TRAVEL * height / width)
    pace = np.maximum(pace, _LEAST_OF_FAST * np.percentile(moving, _FAST_PERCENTILE))
    speeds = speeds / pace[:, None]

    above = _above_floor(tips, speeds, width) / height
    is_exact = bool(np.mean(speeds < _PINNED) > _MANY_PINNED)
    if is_exact:
        still = (speeds < _SLOW) & (above < _LOW)
    else:
        # Recorded feet roll and hand-keyed ones slide, so a foot on the floor may move a good deal.
        skids = dot(np.diff(tips[..., :2], axis=0), np.diff(centre[:, None, :2], axis=0)) < 0
        slides = (speeds < _SLIDING) | (skids & (speeds < _SKIDDING) & (above > -_ON_FLOOR))
        is_low = _above_floor(tips, speeds, _FLOOR_WINDOWS * width) / height < _LOW
        still = ((speeds < _ROLLING) & is_low) | (slides & (above < _ON_FLOOR))
    stances = [_stances(tips[:, leg], centre, still[:, leg], height, width, is_exact) for leg in range(tips.shape[1])]
    return [np.interp(edges, ticks, frames) for edges in stances]


def _above_floor(tips: Array, speeds: Array, width: float) -> Array:
    """For each step. Toes may swing through the floor, so only a slow foot shows where that is."""
    heights = tips[..., 2]
    is_slow = np.vstack([speeds[:1], speeds]) < _SLIDING
    is_slow[:-1] |= is_slow[1:]
    above = heights + envelope(-np.where(is_slow, heights, heights.max()), np.arange(len(tips), dtype=float), width)
    return np.minimum(above[1:], above[:-1])


def _stances(tip: Array, centre: Array, still: Array, height: float, width: float, is_exact: bool) -> Array:
    spans: Spans = []
    for first, last in runs(still).tolist():
        gap = slice(spans[-1][1] if spans else 0, first + 1)
        if spans and _is_shuffle(tip[gap], centre[gap], height):
            spans[-1][1] = last + 1
        else:
            spans.append([first, last + 1])
    if not is_exact:
        spans = _without_stumbles(tip, spans)
    if len(spans) > 2:
        usual = float(np.median([last - first for first, last in spans]))
        briefest = _BRIEFEST_STANCE * min(usual, width)
        spans = [[first, last] for first, last in spans if last - first >= briefest or first == 0 or last == len(still)]
    edges = np.array(spans, dtype=float).reshape(-1, 2)
    if is_exact:
        edges = np.array([_while_pinned(tip, *span) for span in spans]).reshape(-1, 2)
        for row, (before, after) in enumerate(pairwise(spans)):
            swing = _eased_swing(tip, before, after)
            # A foot that reaches ahead may seem to ease, and yet land later.
            if swing and swing[1] > edges[row + 1, 0] - 1 / 2:
                edges[row, 1], edges[row + 1, 0] = swing
    return edges


def _while_pinned(tip: Array, first: int, last: int) -> tuple[float, float]:
    """A baked foot may come over its hold early and settle onto it. One that rolls is never pinned."""
    steps = norm(np.diff(tip, axis=0))
    pinned = first + np.flatnonzero(steps[first:last] < _PINNED * steps.mean())
    if not len(pinned) or 2 * (len(pinned) + 1) < last - first:
        return first, last
    landed = int(pinned[0])
    leaves = int(pinned[-1]) + 1
    return landed - _lingering(tip[landed::-1]), leaves + _lingering(tip[leaves:])


def _lingering(path: Array) -> float:
    """How long after its first sample a foot starts to move, from how far it has gone by the next two."""
    if len(path) < 3:
        return 0.0
    near, far = norm(path[1:3] - path[0]) ** (1 / _LEAVING_POWER)
    return float(np.clip(1 - near / max(far - near, 1e-12), 0.0, 1.0))


def _is_shuffle(path: Array, centre: Array, height: float) -> bool:
    """Or a jitter, or a skid against the body's travel. None ends a stance."""
    shift = path[-1] - path[0]
    travel = (centre[-1] - centre[0])[:2]
    is_skid = shift[:2] @ travel < -_SKID * norm(shift) * norm(travel)
    return bool((is_skid or norm(shift) < _SHUFFLE_LENGTH * height) and np.ptp(path[:, 2]) < _SHUFFLE_HEIGHT * height)


def _without_stumbles(tip: Array, spans: Spans) -> Spans:
    """Stances joined across any gap that is both far briefer and far lower than the foot's swings."""
    if len(spans) < 2:
        return spans
    gaps = np.array([(down - up, np.ptp(tip[up : down + 1, 2])) for (_, up), (down, _) in pairwise(spans)])
    is_swing = (gaps > _STUMBLE * np.percentile(gaps, _SWING_PERCENTILE, axis=0)).any(1)
    joined = spans[:1]
    for span, has_swung in zip(spans[1:], is_swing, strict=True):
        if has_swung:
            joined.append(span)
        else:
            joined[-1] = [joined[-1][0], span[1]]
    return joined


def _eased_swing(tip: Array, before: list[int], after: list[int]) -> tuple[float, float] | None:
    """If the foot eases from one stance to the next, its progress tells between which frames it left and landed."""
    start = _lowest_sample(tip, *before)
    end = _lowest_sample(tip, *after)
    step = (tip[end] - tip[start]) * [1.0, 1.0, 0.0]
    progress = (tip[start:end] - tip[start]) @ step / max(float(step @ step), 1e-18)
    moving = np.flatnonzero((progress > _SWING_ENDS) & (progress < 1 - _SWING_ENDS))
    if len(moving) < 2:
        return None
    shares = 0.5 - np.sin(np.arcsin(1 - 2 * progress[moving]) / 3)  # the inverse of `ease`
    rate, offset = np.polyfit(moving, shares, 1)
    fits = rate > 0 and np.abs(rate * moving + offset - shares).max() < _EASING_MISFIT
    return (start - offset / rate, start + (1 - offset) / rate) if fits else None


def _lowest_sample(tip: Array, first: int, last: int) -> int:
    return first + int(np.argmin(tip[first : last + 1, 2].round(9)))
