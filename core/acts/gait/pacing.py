"""From the course that is asked for to the track that the animal takes: on the ground, and slower where it must be."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.headings import forward
from ...algebra.signals import envelope, extrapolate, resample, smoothed
from ...algebra.vectors import Array, dot, norm
from ...errors import NoGroundError
from ...motion.motion import check_size
from ...world.surfaces import HEADROOM, Surface
from .course import Course
from .track import Track
from .walker import MOST_GRIP, Walker

_STEEPEST = np.radians(38.0)
_TALLEST_STEP = 0.55  # hip heights
_FASTEST_TURN = 0.45  # radians in sqrt(h / g)
_SCRAMBLE = 0.25  # of the speed at a Froude number of 1


@dataclass(frozen=True, eq=False)
class Paced:
    course: Course
    slope: Array
    warnings: tuple[str, ...]


def pace(walker: Walker, course: Course, ground: Surface | None) -> Paced:
    times = course.times
    velocity, turn_rate = np.gradient(course.position[:, :2], times, axis=0), np.gradient(course.heading, times)
    speed = norm(velocity)
    position, slope, rough = _on_ground(walker, course, ground)
    grip = np.sqrt(speed * np.abs(turn_rate) / (MOST_GRIP * walker.world.gravity))
    reasons = {
        "The turn is too tight for the speed": np.maximum(grip, np.abs(turn_rate) * walker.unit_time / _FASTEST_TURN),
        "The ground is too steep or broken": rough * np.maximum(speed / (_SCRAMBLE * walker.unit_speed), 1.02),
    }
    slowing = np.maximum(np.max(list(reasons.values()), axis=0), 1.0)
    if slowing.max() > 1.01:
        # It brakes before the place and speeds up after it.
        width = min(max(5 * walker.unit_time, 2 * float(speed.max()) / walker.world.gravity), float(times[-1]))
        slowing = 1 / -envelope(-1 / slowing, times, width)
        times = np.concatenate([[0.0], np.cumsum(np.diff(times) * (slowing[1:] + slowing[:-1]) / 2)])
    warnings = tuple(
        f"{reason} at {walker.world.frames_text(times, factor > 1.01)}; the animal slows down"
        for reason, factor in reasons.items()
        if factor.max() > 1.01
    )
    return Paced(replace(course, times=times, position=position), slope, warnings)


def track_of(walker: Walker, paced: Paced, samples_per_frame: int) -> tuple[Track, slice]:
    """Evenly sampled and ending on a whole frame; also which of its samples are the clip."""
    course, fps = paced.course, walker.world.fps
    still = [
        norm(course.position[a] - course.position[b])
        + abs(course.heading[a] - course.heading[b]) * walker.body.hip_height
        < 0.01 * walker.unit_speed * abs(course.times[a] - course.times[b])
        for a, b in ((0, 1), (-1, -2))
    ]
    settling = (
        walker.settling_time if still[1] and not walker.values["speed_keys"] and walker.values["to_standing"] else 0.0
    )
    frames = max(round((course.times[-1] + settling) * fps), 1)
    frames = walker.values["frames"] if walker.values["frames"] and not paced.warnings and settling else frames
    padding = math.ceil(2.2 * walker.stride_time(0.0) * fps * samples_per_frame)
    check_size(walker.body.skeleton, frames, frames * samples_per_frame + 2 * padding)
    times = np.arange(-padding, frames * samples_per_frame + padding + 1) / (fps * samples_per_frame)
    at = np.clip(times, 0.0 if still[0] else -np.inf, course.times[-1] if still[1] else np.inf)
    step, rounding = 1 / (fps * samples_per_frame), 3 * float(np.diff(course.times).max())

    def along(values: Array) -> Array:
        return smoothed(extrapolate(at, course.times, values), times, max(rounding, 2 * step))

    slope = smoothed(resample(times, course.times, paced.slope), times, max(rounding, 2 * step))
    route, position, heading = course.route, along(course.position), along(course.heading)
    if route is not None and course.distance is not None:
        distance = along(course.distance)
        position[:, :2], heading = route.point(distance)[:, :2], route.heading(distance)
    speed = dot(np.gradient(position, step, axis=0), forward(heading))
    curvature = np.gradient(heading, step) * speed / (speed**2 + (0.15 * walker.unit_speed) ** 2)

    def bend(ahead: float) -> Array:
        return ahead * curvature if route is None else route.heading(distance + ahead) - heading

    return Track(times, position, heading, speed, slope, bend), slice(padding, len(times) - padding)


def _on_ground(walker: Walker, course: Course, ground: Surface | None) -> tuple[Array, Array, Array]:
    """The positions at the ground's height, its slope under the trunk, and flags where it is beyond walking on."""
    body, position = walker.body, course.position.copy()
    travelled = np.concatenate([[0.0], np.cumsum(norm(np.diff(position[:, :2], axis=0)))])
    travelled += (np.cumsum(np.abs(np.gradient(course.heading))) + 1e-6 * np.arange(len(position))) * body.hip_height
    half = float(np.clip(np.ptp(body.girdles[:, 1]) / 2, 0.4 * body.hip_height, 1.5 * body.hip_height))
    if ground is None:
        return position, np.zeros(len(position)), np.zeros(len(position))

    marks = np.linspace(travelled[0], travelled[-1], int(np.ptp(travelled) / (0.12 * body.hip_height)) + 4)
    probes, ahead = resample(marks, travelled, position), half * forward(np.interp(marks, travelled, course.heading))
    probes[:, 2] = ground.along(probes, HEADROOM * body.hip_height)
    if np.isnan(probes[:, 2]).any():
        raise NoGroundError(float(np.interp(marks[np.isnan(probes[:, 2])][0], travelled, course.times)), "the path")
    front, rear = (ground.below(probes + side * ahead, HEADROOM * body.hip_height + half)[0] for side in (1, -1))
    front, rear = (np.where(np.isnan(end), probes[:, 2], end) for end in (front, rear))
    width = min(3 * half, float(np.ptp(marks)))
    slope = np.arctan(smoothed(front - rear, marks, width) / (2 * half))
    steps = np.abs(np.diff(probes[:, 2], append=probes[-1, 2]))
    broken = (np.abs(slope) > _STEEPEST) | (steps > _TALLEST_STEP * body.hip_height)
    position[:, 2] = np.interp(travelled, marks, smoothed(probes[:, 2], marks, width))
    return position, np.interp(travelled, marks, np.clip(slope, -0.9, 0.9)), np.interp(travelled, marks, broken) > 0
