"""The travel that a shot asks for, before the animal has had its say."""

import math
from dataclasses import dataclass

import numpy as np

from ...algebra.headings import forward
from ...algebra.signals import ease, integral, resample, smoothed, through_keys
from ...algebra.vectors import Array
from ...errors import GaitwrightError
from ...motion.motion import MAX_FRAMES, check_size
from ...world.paths import Guide, Route, level_lengths, route_through
from .walker import Itinerary, Walker

# Set by eye. Times are in units of sqrt(h / g).
_ACCELERATION = 0.3  # g, at the steepest of a start or a stop
_EASE_STEEPNESS = 1.5  # the steepest slope of `ease`, over its mean
_BRIEFEST_RAMP = 6.0
_FOLLOWING_TIME = 2.0  # over which an object's motion is smoothed
_FOLLOWING_FRAMES = 3  # at the least
_TURNING_SPEED = 0.1  # of the speed at a Froude number of 1: any slower, and a steady turn fades

_STEP = 0.12  # between samples
_FEWEST_SAMPLES = 16
_MOST_SAMPLES = 10 * MAX_FRAMES
_BRIEFEST = 1e-3  # s


@dataclass(frozen=True, eq=False)
class Course:
    times: Array  # s, from 0
    position: Array
    heading: Array
    route: Route | None = None
    distance: Array | None = None  # along the route


@dataclass(frozen=True, eq=False)
class _Speeds:
    times: Array  # evenly spaced
    speed: Array
    effort: Array  # 0 while it stands and 1 under way

    def integral_of(self, rate: Array) -> Array:
        return integral(rate, float(self.times[1]))


def course_of(walker: Walker) -> Course:
    guide = walker.world.path
    if guide is not None and guide.timed:
        return _following(walker, guide)
    route = None if guide is None else route_through(guide.points, guide.closed, walker.body.hip_height)
    if walker.itinerary is not None:
        return _listed(walker, walker.itinerary, route)
    keys = walker.settings.speed_keys
    speeds = _keyed(walker, keys, route) if keys else _steady(walker, route)
    if route is None:
        heading = speeds.integral_of(math.radians(walker.settings.turn) * speeds.effort)
        return Course(
            speeds.times, speeds.integral_of(speeds.speed[:, None] * forward(heading + walker.direction)), heading
        )
    distance = speeds.integral_of(speeds.speed)
    if not route.closed and distance.max() <= 0:
        distance = distance + route.length  # backing up from the far end
    return Course(speeds.times, route.point(distance), route.heading(distance), route, distance)


def _listed(walker: Walker, itinerary: Itinerary, route: Route | None) -> Course:
    times = itinerary.times
    step = float(times[1])
    if route is None:
        heading = integral(itinerary.turn_rate, step)
        return Course(times, integral(itinerary.speed[:, None] * forward(heading + walker.direction), step), heading)
    distance = integral(itinerary.speed, step)
    return Course(times, route.point(distance), route.heading(distance), route, distance)


def _times(walker: Walker, duration: float) -> Array:
    frames = duration * walker.world.fps
    check_size(walker.body.skeleton, frames, frames)
    count = np.clip(duration / (_STEP * walker.unit_time), max(_FEWEST_SAMPLES, frames), _MOST_SAMPLES)
    return np.linspace(0.0, duration, int(count) + 1)


def _steady(walker: Walker, route: Route | None) -> _Speeds:
    """One speed, with any start and stop. It is fitted to the route where the clip's length is given too."""
    settings = walker.settings
    speed = walker.speed
    ramps = settings.from_standing + settings.to_standing
    duration = _given_duration(walker)
    if route is not None and duration:
        speed = math.copysign(route.length / duration, speed)
    speeding_up = _EASE_STEEPNESS * abs(speed) / (_ACCELERATION * walker.world.gravity)
    ramp = max(_BRIEFEST_RAMP * walker.unit_time, speeding_up)
    if route is None:
        duration = duration or ramps * ramp + settings.cycles * walker.stride_time(abs(speed))
    elif duration is None:
        if speed == 0:
            raise GaitwrightError("At a speed of 0 the path is never finished. Give a speed, or 'frames'")
        ramp = min(ramp, 2 * route.length / abs(speed) / max(ramps, 1))
        duration = route.length / abs(speed) + ramps * ramp / 2
    ramp = min(ramp, duration / max(ramps, 1))

    times = _times(walker, duration)
    effort = np.ones(len(times))
    if settings.from_standing:
        effort *= ease(times, 0.0, ramp)
    if settings.to_standing:
        effort *= ease(duration - times, 0.0, ramp)
    if route is not None:
        speed = math.copysign(route.length / integral(effort, float(times[1]))[-1], speed)
    return _Speeds(times, speed * effort, effort)


def _given_duration(walker: Walker) -> float | None:
    """Of the travel, which leaves time for the feet to settle after a stop."""
    if walker.settings.frames is None:
        return None
    duration = walker.settings.frames / walker.world.fps
    return max(duration - walker.settling_time, duration / 2) if walker.settings.to_standing else duration


def _keyed(walker: Walker, numbers: list[float], route: Route | None) -> _Speeds:
    """Keyed speeds, until the keys or the route run out."""
    world = walker.world
    frames = walker.settings.frames
    if len(numbers) % 2 or np.any(np.diff(numbers[::2]) <= 0):
        raise GaitwrightError("'speed_keys' must be pairs of frame and speed, with the frames rising")
    keys = (np.array(numbers[::2]) - world.first_frame) / world.fps
    speeds = np.array(numbers[1::2])
    duration = keys[-1] if frames is None else frames / world.fps
    if route is not None and speeds[-1] > 0 and frames is None:
        times = _times(walker, max(duration, _BRIEFEST))
        covered = integral(through_keys(times, keys, speeds), float(times[1]))[-1]
        duration += max(route.length - covered, 0) / speeds[-1]
    if duration * world.fps < 1:
        raise GaitwrightError(f"'speed_keys' end before the clip starts at frame {world.first_frame:g}")
    times = _times(walker, duration)
    speed = through_keys(times, keys, speeds)
    if route is not None and not route.closed:
        furthest = np.maximum.accumulate(integral(speed, float(times[1])))
        kept = max(int(np.searchsorted(furthest, route.length)) + 1, 3)
        times = times[:kept]
        speed = speed[:kept]
    return _Speeds(times, speed, ease(np.abs(speed), 0.0, _TURNING_SPEED * walker.unit_speed))


def _following(walker: Walker, guide: Guide) -> Course:
    """An object that turns is copied, so the animal can back up and turn on the spot. One that does not is faced."""
    fps = walker.world.fps
    frames = np.arange(len(guide.points)) / fps
    times = _times(walker, float(frames[-1]))
    width = min(max(_FOLLOWING_TIME * walker.unit_time, _FOLLOWING_FRAMES / fps), float(times[-1]) / 2)
    points = resample(times, frames, guide.points)
    if guide.headings is not None:
        heading = smoothed(np.interp(times, frames, guide.headings), times, width)
        return Course(times, smoothed(points, times, width), heading)
    route = route_through(guide.points, False, walker.body.hip_height)
    along = level_lengths(points)
    distance = smoothed(along, times, width) * route.length / along[-1]
    return Course(times, route.point(distance), route.heading(distance), route, distance)
