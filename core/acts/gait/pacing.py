"""From the course that is asked for to the track that the animal takes: on the ground, and slower where it must be."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.headings import forward
from ...algebra.signals import envelope, extrapolate, resample, smoothed
from ...algebra.vectors import Array, dot, norm
from ...errors import NoGroundError
from ...motion.motion import check_size
from ...world.paths import level_lengths
from ...world.surfaces import HEADROOM
from .course import Course
from .stepping.track import Track
from .walker import MOST_GRIP, Walker

# All set by eye or by trial.
_STEEPEST = np.radians(38.0)  # that is walked at speed
_MOST_SLOPE = 0.9  # radians, that the trunk follows
_NOTICEABLE = 1.01  # times slower
_LEAST_SCRAMBLE = 1.02  # likewise, so that broken ground is always named
_PADDING = 2.2  # slow strides, solved before and after the clip
_ROUNDING = 3  # of the course's samples
_SLOPE_SMOOTHING = 3  # half lengths of the trunk
# In hip heights.
_TALLEST_STEP = 0.55
_HALF_TRUNK = (0.4, 1.5)  # the least and the most, for taking the slope
_PROBE_SPACING = 0.12
_CREEP = 1e-6  # for each sample, which keeps a standing animal's samples in order
# In units of sqrt(h / g).
_FASTEST_TURN = 0.45  # radians in one
_BRIEFEST_BRAKING = 5
# Of the speed at a Froude number of 1.
_SCRAMBLE = 0.25
_STILL = 0.01
_BENDING_SPEED = 0.15  # any slower, and it turns on the spot rather than bending


@dataclass(frozen=True, eq=False)
class Paced:
    course: Course
    slope: Array
    warnings: tuple[str, ...]
    asked: Array  # the course's times before it was slowed


@dataclass(frozen=True, eq=False)
class _Footing:
    position: Array  # at the ground's height
    slope: Array  # under the trunk
    is_broken: Array  # flags: it is beyond walking on


def pace(walker: Walker, course: Course) -> Paced:
    times = course.times
    gravity = walker.world.gravity
    speed = norm(np.gradient(course.position[:, :2], times, axis=0))
    turn_rate = np.abs(np.gradient(course.heading, times))
    footing = _footing(walker, course)
    grip = np.sqrt(speed * turn_rate / (MOST_GRIP * gravity))
    scramble = np.maximum(speed / (_SCRAMBLE * walker.unit_speed), _LEAST_SCRAMBLE)
    reasons = {
        "The turn is too tight for the speed": np.maximum(grip, turn_rate * walker.unit_time / _FASTEST_TURN),
        "The ground is too steep or broken": footing.is_broken * scramble,
    }
    slowing = np.maximum(np.max(list(reasons.values()), axis=0), 1.0)
    if slowing.max() > _NOTICEABLE:
        # It brakes before the place and speeds up after it.
        braking = max(_BRIEFEST_BRAKING * walker.unit_time, 2 * float(speed.max()) / gravity)
        slowing = 1 / -envelope(-1 / slowing, times, min(braking, float(times[-1])))
        times = np.concatenate([[0.0], np.cumsum(np.diff(times) * (slowing[1:] + slowing[:-1]) / 2)])
    warnings = tuple(
        f"{reason} at {walker.world.frames_text(times, factor > _NOTICEABLE)}; the animal slows down"
        for reason, factor in reasons.items()
        if factor.max() > _NOTICEABLE
    )
    return Paced(replace(course, times=times, position=footing.position), footing.slope, warnings, course.times)


def track_of(walker: Walker, paced: Paced, samples_per_frame: int) -> tuple[Track, slice]:
    """Evenly sampled and ending on a whole frame; also which of its samples are the clip."""
    course = paced.course
    rate = walker.world.fps * samples_per_frame
    step = 1 / rate
    starts_still = walker.starts_standing or _is_still(walker, course, 0, 1)
    ends_still = _is_still(walker, course, -1, -2)
    frames = _length_in_frames(walker, paced, ends_still)
    padding = math.ceil(_PADDING * walker.stride_time(0.0) * walker.world.fps * samples_per_frame)
    check_size(walker.body.skeleton, frames, frames * samples_per_frame + 2 * padding)
    times = np.arange(-padding, frames * samples_per_frame + padding + 1) / rate
    held = np.clip(times, 0.0 if starts_still else -np.inf, course.times[-1] if ends_still else np.inf)
    rounding = max(_ROUNDING * float(np.diff(course.times).max()), 2 * step)

    def along(values: Array) -> Array:
        return smoothed(extrapolate(held, course.times, values), times, rounding)

    route = course.route
    position = along(course.position)
    heading = along(course.heading)
    if route is not None and course.distance is not None:
        distance = along(course.distance)
        position[:, :2] = route.point(distance)[:, :2]
        heading = route.heading(distance)
    if route is not None:
        heading = heading - walker.direction
    speed = dot(np.gradient(position, step, axis=0), forward(heading))
    curvature = np.gradient(heading, step) * speed / (speed**2 + (_BENDING_SPEED * walker.unit_speed) ** 2)

    def bend(ahead: float) -> Array:
        return ahead * curvature if route is None or walker.direction else route.heading(distance + ahead) - heading

    slope = smoothed(resample(times, course.times, paced.slope), times, rounding)
    asked = np.interp(times, course.times, paced.asked)
    return Track(times, position, heading, speed, slope, bend, asked), slice(padding, len(times) - padding)


def _is_still(walker: Walker, course: Course, end: int, beside: int) -> bool:
    travel = norm(course.position[end] - course.position[beside])
    turn = abs(course.heading[end] - course.heading[beside])
    seconds = abs(course.times[end] - course.times[beside])
    return bool(travel + turn * walker.body.hip_height < _STILL * walker.unit_speed * seconds)


def _length_in_frames(walker: Walker, paced: Paced, ends_still: bool) -> int:
    settings = walker.settings
    settles = ends_still and settings.to_standing and not settings.speed_keys
    if settles and settings.frames and not paced.warnings:
        return settings.frames
    seconds = float(paced.course.times[-1]) + (walker.settling_time if settles else 0.0)
    return max(round(seconds * walker.world.fps), 1)


def _footing(walker: Walker, course: Course) -> _Footing:
    surface = walker.world.surface
    height = walker.body.hip_height
    count = len(course.times)
    if surface.is_floor:
        return _Footing(course.position, np.zeros(count), np.zeros(count, dtype=bool))
    # Turning counts as travel, since it sweeps the trunk over other ground.
    turned = np.cumsum(np.abs(np.gradient(course.heading)))
    travelled = level_lengths(course.position) + (turned + _CREEP * np.arange(count)) * height
    marks = np.linspace(travelled[0], travelled[-1], int(np.ptp(travelled) / (_PROBE_SPACING * height)) + 4)
    probes = resample(marks, travelled, course.position)
    heights = surface.along(probes, HEADROOM * height)
    if np.isnan(heights).any():
        raise NoGroundError(float(np.interp(marks[np.isnan(heights)][0], travelled, course.times)), "the path")
    probes[:, 2] = heights

    half = float(np.clip(np.ptp(walker.body.girdles[:, 1]) / 2, _HALF_TRUNK[0] * height, _HALF_TRUNK[1] * height))
    ahead = half * forward(np.interp(marks, travelled, course.heading))

    def height_at(offset: Array) -> Array:
        found = surface.below(probes + offset, HEADROOM * height + half)[0]
        return np.where(np.isnan(found), heights, found)

    width = min(_SLOPE_SMOOTHING * half, float(np.ptp(marks)))
    slope = np.arctan(smoothed(height_at(ahead) - height_at(-ahead), marks, width) / (2 * half))
    steps = np.abs(np.diff(heights, append=heights[-1]))
    is_broken = (np.abs(slope) > _STEEPEST) | (steps > _TALLEST_STEP * height)
    return _Footing(
        position=np.column_stack(
            [course.position[:, :2], np.interp(travelled, marks, smoothed(heights, marks, width))]
        ),
        slope=np.interp(travelled, marks, np.clip(slope, -_MOST_SLOPE, _MOST_SLOPE)),
        is_broken=np.interp(travelled, marks, is_broken) > 0,
    )
