"""When each foot is down, from the motion alone."""

from itertools import pairwise

import numpy as np

from ..algebra.signals import envelope, runs, smoothed
from ..algebra.vectors import FORWARD, Array, norm

_SLOW = 0.38  # a planted foot moves at less than this share of the body's speed
_LOW = 0.13  # and lies within this many hip heights of its lowest nearby
_FLOOR_BAND = 0.008  # hip heights above and below the floor, within which a foot is on it
_HIGHEST_FLOOR = 0.7  # of the way from a foot's lowest to its highest
_IN_STEP = 0.2  # a foot that rides the belt is within this share of its velocity
_MANY_RIDERS = 0.25  # of all the feet's samples
_CLEARLY_MORE = 3.0  # times as many samples


def treadmill_velocity(tips: Array, centre: Array, height: float) -> Array:
    """The travel, for each sample, that a clip in place leaves out; zero for one that travels."""
    steps = np.diff(tips, axis=0) * [1.0, 1.0, 0.0]
    lowest = _at_lowest(tips[..., 2], height)
    if not lowest.any():
        return np.zeros(3)
    belt = np.median(steps[lowest], axis=0)
    # Toes often dip through the floor as they leave it, and are then lowest when they are not planted.
    level = np.stack([_on_floor(tips[:, leg], height) for leg in range(tips.shape[1])], axis=1)
    if level.any():
        belt = _likelier(steps, belt, np.median(steps[level], axis=0))
    drift = norm((centre[-1] - centre[0])[:2]) / len(steps)
    return -belt if norm(belt) > 0.3 * norm(steps).mean() and drift < 0.2 * norm(belt) else np.zeros(3)


def _at_lowest(heights: Array, hip_height: float) -> Array:
    """(steps, legs) flags: the foot is about as low as it gets."""
    above = heights - np.percentile(heights, 8, axis=0)
    higher_end = np.maximum(above[1:], above[:-1])
    exact = higher_end <= 2e-5 * hip_height
    if exact.mean() > 0.04:
        return np.asarray(exact)
    return np.asarray(higher_end <= np.maximum(np.percentile(above, 25, axis=0), 0.004 * hip_height))


def _on_floor(tip: Array, hip_height: float) -> Array:
    """Flags for one foot's steps: it is at the height that it keeps to for longest."""
    heights = tip[:, 2]
    levels = np.percentile(heights, np.arange(0, 100, 2))
    levels = levels[levels <= heights.min() + _HIGHEST_FLOOR * np.ptp(heights)]
    if not len(levels):
        return np.zeros(len(tip) - 1, dtype=bool)
    near = np.abs(heights - levels[:, None]) < _FLOOR_BAND * hip_height
    held = near[:, 1:] & near[:, :-1]
    return np.asarray(held[held.sum(1).argmax()])


def _likelier(steps: Array, usual: Array, other: Array) -> Array:
    """Of two velocities for the belt. Hand-keyed feet agree poorly with either, so `other` must win clearly."""
    with_usual, with_other = (np.mean(norm(steps - belt) < _IN_STEP * norm(belt)) for belt in (usual, other))
    if with_other > _MANY_RIDERS:
        return other if with_other > with_usual else usual
    goes_forward = other @ FORWARD < 0
    return other if goes_forward and with_other > _CLEARLY_MORE * with_usual else usual


def find_contacts(tips: Array, centre: Array, frames: Array, height: float) -> list[Array]:
    """For each leg, rows of touch-down and lift-off frame. `tips` is (samples, legs, 3), with its travel."""
    if len(frames) < 4:
        return [frames[[[0, -1]]]] * tips.shape[1]
    ticks = np.arange(len(frames), dtype=float)
    speeds = norm(np.diff(tips, axis=0))
    # Foot and body cover the same ground, so the feet's mean speed is the body's, turns included.
    moving = speeds.mean(1)
    width = float(np.clip(1.5 * height / max(np.percentile(moving, 75), 1e-9 * height), 4, max(len(frames) / 2, 4)))
    pace = np.maximum(
        smoothed(np.maximum(moving, norm(np.diff(centre[:, :2], axis=0))), ticks[1:], 2 * width), 0.2 * height / width
    )
    pace = np.maximum(pace, 0.25 * np.percentile(moving, 90))
    floor = -envelope(-tips[..., 2], ticks, width)
    above, speeds = (tips[..., 2] - floor) / height, speeds / pace[:, None]
    above = np.minimum(above[1:], above[:-1])
    still = (speeds < _SLOW) & (above < _LOW)
    exact = np.mean(speeds < 0.004) > 0.03
    if not exact:
        # Recorded feet roll and hand-keyed ones slide, so a foot on the floor may move a good deal.
        still = ((speeds < 1.4 * _SLOW) & (above < _LOW)) | ((speeds < 0.85) & (above < 0.25 * _LOW))
    return [
        np.interp(_stances(tips[:, leg], still[:, leg], height, width, exact), ticks, frames)
        for leg in range(tips.shape[1])
    ]


def _stances(tip: Array, still: Array, height: float, width: float, exact: bool) -> Array:
    spans: list[list[int]] = []
    for first, last in runs(still).tolist():
        # A shuffle or a jitter does not end a stance.
        if (
            spans
            and norm(tip[first] - tip[spans[-1][1]]) < 0.12 * height
            and np.ptp(tip[spans[-1][1] : first + 1, 2]) < 0.04 * height
        ):
            spans[-1][1] = last + 1
        else:
            spans.append([first, last + 1])
    spans = spans if exact else _without_stumbles(tip, spans)
    if len(spans) > 2:
        usual = float(np.median([last - first for first, last in spans]))
        spans = [
            span
            for span in spans
            if span[1] - span[0] >= 0.3 * min(usual, width) or span[0] == 0 or span[1] == len(still)
        ]
    edges = np.array(spans, dtype=float).reshape(-1, 2)
    for row in range(len(spans) - 1 if exact else 0):
        edges[row, 1], edges[row + 1, 0] = _eased_swing(tip, spans[row], spans[row + 1]) or (
            edges[row, 1],
            edges[row + 1, 0],
        )
    return edges


def _without_stumbles(tip: Array, spans: list[list[int]]) -> list[list[int]]:
    """Stances joined across any gap that is both far briefer and far lower than the foot's swings."""
    gaps = np.array([(b[0] - a[1], np.ptp(tip[a[1] : b[0] + 1, 2])) for a, b in pairwise(spans)]).reshape(-1, 2)
    is_swing = (gaps > [0.3, 0.4] * np.percentile(gaps, 70, axis=0)).any(1) if len(gaps) else []
    joined = spans[:1]
    for span, swung in zip(spans[1:], is_swing, strict=True):
        joined = [*joined, span] if swung else [*joined[:-1], [joined[-1][0], span[1]]]
    return joined


def _eased_swing(tip: Array, before: list[int], after: list[int]) -> tuple[float, float] | None:
    """If the foot eases from one stance to the next, its progress tells between which frames it left and landed."""
    start, end = (first + int(np.argmin(tip[first : last + 1, 2].round(9))) for first, last in (before, after))
    step = (tip[end] - tip[start]) * [1.0, 1.0, 0.0]
    progress = (tip[start:end] - tip[start]) @ step / max(float(step @ step), 1e-18)
    moving = np.flatnonzero((progress > 0.01) & (progress < 0.99))
    if len(moving) < 2:
        return None
    shares = 0.5 - np.sin(np.arcsin(1 - 2 * progress[moving]) / 3)
    rate, offset = np.polyfit(moving, shares, 1)
    fits = rate > 0 and np.abs(rate * moving + offset - shares).max() < 0.01
    return (start - offset / rate, start + (1 - offset) / rate) if fits else None
