"""The travel that a shot asks for, before the animal has had its say."""

import math
from dataclasses import dataclass

import numpy as np

from ...algebra.headings import forward
from ...algebra.signals import ease, integral, resample, smoothed, through_keys
from ...algebra.vectors import Array, norm
from ...errors import GaitwrightError
from ...motion.motion import MAX_FRAMES, check_size
from ...world.paths import Guide, Route, route_through
from .walker import Walker

_ACCELERATION = 0.3  # g, at the steepest of a start or a stop
_STEP = 0.12  # between samples, in units of sqrt(h / g)


@dataclass(frozen=True, eq=False)
class Course:
    times: Array  # s, from 0
    position: Array
    heading: Array
    route: Route | None = None
    distance: Array | None = None  # along the route


def course_of(walker: Walker, guide: Guide | None) -> Course:
    if guide is not None and guide.timed:
        return _following(walker, guide)
    route = None if guide is None else route_through(guide.points, guide.closed, walker.body.hip_height)
    times, speed, effort = _keyed(walker, route) if walker.values["speed_keys"] else _steady(walker, route)
    step = float(times[1] - times[0])
    if route is None:
        heading = integral(math.radians(walker.values["turn"]) * effort, step)
        return Course(times, integral(speed[:, None] * forward(heading), step), heading)
    distance = integral(speed, step)
    if not route.closed and distance.max() <= 0:
        distance = distance + route.length  # backing up from the far end
    return Course(times, route.point(distance), route.heading(distance), route, distance)


def _times(walker: Walker, duration: float) -> Array:
    check_size(walker.body.skeleton, duration * walker.world.fps, duration * walker.world.fps)
    count = np.clip(duration / (_STEP * walker.unit_time), max(16, duration * walker.world.fps), 10 * MAX_FRAMES)
    return np.linspace(0.0, duration, int(count) + 1)


def _steady(walker: Walker, route: Route | None) -> tuple[Array, Array, Array]:
    """One speed, with any start and stop. It is fitted to the route where the clip's length is given too."""
    values, speed = walker.values, walker.speed
    ramps = int(values["from_standing"]) + int(values["to_standing"])
    duration = None if values["frames"] is None else values["frames"] / walker.world.fps
    duration = duration and max(duration - walker.settling_time * values["to_standing"], duration / 2)
    if route is not None and duration:
        speed = math.copysign(route.length / duration, speed)
    ramp = max(6.0 * walker.unit_time, 1.5 * abs(speed) / (_ACCELERATION * walker.world.gravity))
    if route is None:
        duration = duration or ramps * ramp + values["cycles"] * walker.stride_time(abs(speed))
    elif duration is None:
        if speed == 0:
            raise GaitwrightError("At a speed of 0 the path is never finished. Give a speed, or 'frames'")
        ramp = min(ramp, 2 * route.length / abs(speed) / max(ramps, 1))
        duration = route.length / abs(speed) + ramps * ramp / 2
    ramp = min(ramp, duration / max(ramps, 1))
    times = _times(walker, duration)
    effort = (
        ease(times, 0.0, ramp) ** values["from_standing"] * ease(duration - times, 0.0, ramp) ** values["to_standing"]
    )
    if route is not None:
        speed = math.copysign(route.length / integral(effort, float(times[1]))[-1], speed)
    return times, speed * effort, effort


def _keyed(walker: Walker, route: Route | None) -> tuple[Array, Array, Array]:
    """Keyed speeds, until the keys or the route run out."""
    numbers, world = walker.values["speed_keys"], walker.world
    if len(numbers) % 2 or np.any(np.diff(numbers[::2]) <= 0):
        raise GaitwrightError("'speed_keys' must be pairs of frame and speed, with the frames rising")
    keys, speeds = (np.array(numbers[::2]) - world.first_frame) / world.fps, np.array(numbers[1::2])
    duration = keys[-1] if walker.values["frames"] is None else walker.values["frames"] / world.fps
    if route is not None and speeds[-1] > 0 and walker.values["frames"] is None:
        times = _times(walker, max(duration, 1e-3))
        duration += max(route.length - integral(through_keys(times, keys, speeds), float(times[1]))[-1], 0) / speeds[-1]
    if duration * world.fps < 1:
        raise GaitwrightError(f"'speed_keys' end before the clip starts at frame {world.first_frame:g}")
    times = _times(walker, duration)
    speed = through_keys(times, keys, speeds)
    if route is not None and not route.closed:
        kept = max(int(np.searchsorted(np.maximum.accumulate(integral(speed, float(times[1]))), route.length)) + 1, 3)
        times, speed = times[:kept], speed[:kept]
    return times, speed, ease(np.abs(speed), 0.0, 0.1 * walker.unit_speed)


def _following(walker: Walker, guide: Guide) -> Course:
    """An object that turns is copied, so the animal can back up and turn on the spot. One that does not is faced."""
    frames = np.arange(len(guide.points)) / walker.world.fps
    times = _times(walker, float(frames[-1]))
    width = min(max(2.0 * walker.unit_time, 3 / walker.world.fps), float(times[-1]) / 2)
    points = resample(times, frames, guide.points)
    if guide.headings is not None:
        heading = smoothed(np.interp(times, frames, guide.headings), times, width)
        return Course(times, smoothed(points, times, width), heading)
    route = route_through(guide.points, False, walker.body.hip_height)
    along = np.concatenate([[0.0], np.cumsum(norm(np.diff(points[:, :2], axis=0)))])
    distance = smoothed(along, times, width) * route.length / along[-1]
    return Course(times, route.point(distance), route.heading(distance), route, distance)
