"""A directed shot: any course, ground and speed, through the same engine as a cycle."""

import math
from collections.abc import Generator

import numpy as np

from ...algebra.vectors import Array
from ...errors import GaitwrightError
from ...motion.motion import Motion
from ...world.paths import Guide
from ...world.surfaces import RouteSurface, Surface
from .course import course_of
from .cycle import LEAST_KEYS, SLIP_TOLERANCE
from .engine import step
from .pacing import pace, track_of
from .transitions import schedule_for, shortened
from .walker import Walker

_LEAST_SAMPLES = 28  # solved in the quickest stride
_ATTEMPTS, _EASING_ATTEMPTS = 8, 4  # to reach the ground at all, and to reach it gracefully


def shot_motion(walker: Walker, guide: Guide | None, ground: Surface | None) -> Generator[float, None, Motion]:
    """Yields its progress, from 0 to 1, wherever it may be cancelled."""
    body, world = walker.body, walker.world
    course = course_of(walker, guide)
    if ground is None and np.ptp(course.position[:, 2]) + abs(course.position[0, 2]) > 1e-6 * body.hip_height:
        ground = RouteSurface(course.position, body.hip_height)
    paced = pace(walker, course, ground)
    yield 0.2
    top_speed = np.hypot(*np.gradient(paced.course.position[:, :2], paced.course.times, axis=0).T).max()
    walker.check_speed(float(top_speed))
    stride_frames = walker.stride_time(float(top_speed)) * world.fps
    keys_per_frame = math.ceil(LEAST_KEYS / stride_frames)
    every = math.ceil(_LEAST_SAMPLES / (stride_frames * keys_per_frame))
    track, clip = track_of(walker, paced, keys_per_frame * every)

    shortening, warnings = np.ones(len(track.times)), list(paced.warnings)
    for attempt in range(_ATTEMPTS):
        schedule, gaits = schedule_for(walker, track, clip, shortening)
        stepped = step(body, track, schedule, ground, world.gravity)
        failing, strained = np.zeros((2, len(track.times)), dtype=bool)
        failing[clip] = ~(stepped.miss[clip] <= SLIP_TOLERANCE * body.hip_height)
        strained[clip] = stepped.strained[clip]
        if not failing.any() and (attempt >= _EASING_ATTEMPTS or not strained.any()):
            break
        shortening = shortened(shortening, schedule, failing | strained)
        yield 0.9 - 0.4 / (attempt + 1)
    else:
        where = world.frames_text(track.times, failing)
        raise GaitwrightError(
            f"The legs cannot carry the body at {where}. Move the path, smooth the ground or ease the settings"
        )
    if strained.any():
        warnings.append(f"The ground is too broken for a clean step at {world.frames_text(track.times, strained)}")
    if shortening[clip].min() < 0.8:
        warnings.append(
            f"The step is shortened to reach at {world.frames_text(track.times[clip], shortening[clip] < 0.9)}"
        )

    kept = np.arange(clip.start, clip.stop, every)
    frames = np.arange(len(kept)) / keys_per_frame
    contacts = [_within(falls.contacts * world.fps, frames[-1]) for falls in stepped.footfalls]
    distance = float(np.hypot(*np.diff(track.position[clip, :2], axis=0).T).sum())
    speed, strides = distance / (frames[-1] / world.fps), float(np.ptp(schedule.phase[clip]))
    summary = {
        "gait": gaits[0]["gait"] if len({change["gait"] for change in gaits}) == 1 else "auto",
        "gaits": gaits,
        "distance": distance,
        "speed": speed,
        "froude": (speed / walker.unit_speed) ** 2,
        "stride_length": distance / strides,
        "period": frames[-1] / world.fps / strides,
        "cadence": strides * world.fps / frames[-1],
    }
    cycle = world.fps * track.step / float(np.diff(schedule.phase[clip]).max())
    motion = Motion(frames, stepped.pose[kept], contacts, cycle=cycle, summary=summary, warnings=tuple(warnings))
    return motion.in_place(track.position[kept], track.heading[kept]) if walker.values["in_place"] else motion


def _within(contacts: Array, last: float) -> Array:
    return contacts[(contacts[:, 1] > 0) & (contacts[:, 0] <= last)]
