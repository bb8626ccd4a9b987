"""When each foot is down, from the motion alone."""

import numpy as np

from ..algebra.signals import envelope, runs, smoothed
from ..algebra.vectors import Array, norm

_SLOW = 0.38  # a planted foot moves at less than this share of the body's speed
_LOW = 0.13  # and lies within this many hip heights of its lowest nearby


def treadmill_velocity(tips: Array, centre: Array, height: float) -> Array:
    """The travel, for each sample, that a clip in place leaves out; zero for one that travels."""
    steps = np.diff(tips, axis=0) * [1.0, 1.0, 0.0]
    above = tips[..., 2] - np.percentile(tips[..., 2], 5, axis=0)
    low = np.maximum(above[1:], above[:-1]) <= np.maximum(np.percentile(above, 25, axis=0), 0.004 * height)
    if not low.any():
        return np.zeros(3)
    belt = np.median(steps[low], axis=0)
    drift = norm((centre[-1] - centre[0])[:2]) / len(steps)
    return -belt if norm(belt) > 0.3 * norm(steps).mean() and drift < 0.2 * norm(belt) else np.zeros(3)


def find_contacts(tips: Array, centre: Array, frames: Array, height: float) -> list[Array]:
    """For each leg, rows of touch-down and lift-off frame. `tips` is (samples, legs, 3), evenly spaced and travelling."""
    if len(frames) < 4:
        return [frames[[[0, -1]]]] * tips.shape[1]
    ticks = np.arange(len(frames), dtype=float)
    speeds = norm(np.diff(tips, axis=0))
    # Foot and body cover the same ground, so the feet's mean speed is the body's, turns included.
    moving = speeds.mean(1)
    width = float(np.clip(1.5 * height / max(np.percentile(moving, 75), 1e-9 * height), 4, max(len(frames) / 2, 4)))
    pace = np.maximum(smoothed(np.maximum(moving, norm(np.diff(centre[:, :2], axis=0))), ticks[1:], 2 * width), 0.2 * height / width)
    pace = np.maximum(pace, 0.25 * np.percentile(moving, 90))
    floor = -envelope(-tips[..., 2], ticks, width)
    low = tips[..., 2] - floor < _LOW * height
    still = (speeds < _SLOW * pace[:, None]) & (low[1:] | low[:-1])
    return [np.interp(_stances(tips[:, leg], still[:, leg], height, width), ticks, frames) for leg in range(tips.shape[1])]


def _stances(tip: Array, still: Array, height: float, width: float) -> Array:
    spans: list[list[int]] = []
    for first, last in runs(still).tolist():
        # A shuffle or a jitter does not end a stance.
        if spans and norm(tip[first] - tip[spans[-1][1]]) < 0.12 * height and np.ptp(tip[spans[-1][1] : first + 1, 2]) < 0.04 * height:
            spans[-1][1] = last + 1
        else:
            spans.append([first, last + 1])
    if len(spans) > 2:
        usual = np.median([last - first for first, last in spans])
        spans = [span for span in spans if span[1] - span[0] >= 0.3 * min(usual, width) or span[0] == 0 or span[1] == len(still)]
    edges = [[_edge(tip, first, last, -1), _edge(tip, last, first, 1)] for first, last in spans]
    return np.array(edges, dtype=float).reshape(-1, 2)


def _edge(tip: Array, end: int, other_end: int, way: int) -> float:
    """A foot leaves and lands with no speed, so the root of its distance runs straight to zero at the true moment."""
    step = max(abs(end - other_end) // 12, 1)
    if not 0 <= end + 2 * way * step < len(tip):
        return float(end)
    anchor = tip[round(end + 0.3 * (other_end - end))] if abs(end - other_end) > 2 else tip[[end, other_end]].mean(0)
    near, far = np.sqrt(norm((tip[[end + way * step, end + 2 * way * step]] - anchor)[:, :2]))
    back = near / max(far - near, 1e-12) * step
    return float(end + way * (step - min(back, step + 0.4 * abs(end - other_end))))
