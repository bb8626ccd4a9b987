"""A directed shot: any course, ground and speed, stepped as a cycle is."""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...algebra.rotations import angle_between
from ...algebra.vectors import Array, norm
from ...errors import GaitwrightError
from ...motion.pops import SAMPLES_PER_CYCLE
from ...solve.plan import Passage, Plan
from ...world.paths import level_lengths
from ...world.surfaces import surface_under
from ...world.world import World
from ..act import Planning
from .course import course_of
from .easing import mood_warnings
from .laws import Pattern
from .leaping.fitting import step_with_leaps
from .leaping.leap import Leap
from .leaping.overlay import leaping, leapt
from .leaping.run_up import run_up_of
from .leaping.vault import Vault
from .pacing import pace, track_of
from .posture import drops_and_tilts, has_posture
from .stepping.engine import Attempt, step
from .stepping.track import Track
from .stride import Stride, allowed_posture, least_keys
from .summary import GaitChange, GaitSummary
from .transitions import Gaits, gaits_along, manner_among, schedule_for, shortened
from .walker import Walker

_LEAST_SAMPLES = 28  # solved in the quickest stride
_FEWEST_SWING_KEYS = 1.5  # with fewer, all of a swing's keys may be on the ground

# Set by trial.
_ATTEMPTS = 8  # to reach the ground at all
_EASING_ATTEMPTS = 4  # to reach it gracefully
_MOST_TURN = np.radians(6.5) * SAMPLES_PER_CYCLE  # in a stride: a little inside the limit on pops
_JOINT_HEADROOM = 0.4  # hip heights
_GRAZING = 5e-4  # hip heights
_CROUCHED = 1.1  # times what a steady stride is allowed
_MUCH_SHORTER = 0.8  # of the stride: worth a warning
_SHORTER = 0.9  # and named in it

# Shares of the work.
_PACED = 0.2
_FIRST_STEPS = 0.5
_STEPPED = 0.9


def plan_shot(walker: Walker, leaps: Sequence[Leap] = ()) -> Planning:
    """It takes `leaps` as well as those of its settings and its ground."""
    course = course_of(walker)
    surface = surface_under(course.position, walker.world.surface, walker.body.hip_height)
    walker = replace(walker, world=replace(walker.world, surface=surface))
    fps = walker.world.fps
    run_up = run_up_of(walker, course, leaps)
    paced = pace(walker, course) if run_up is None else run_up.paced
    vaults = [] if run_up is None else run_up.vaults
    yield _PACED

    top_speed = float(norm(np.gradient(paced.course.position[:, :2], paced.course.times, axis=0)).max())
    walker.check_speed(top_speed)
    turning = float(np.abs(np.gradient(paced.course.heading, paced.course.times)).max()) * walker.turning_radius
    duty, stride_time = min(walker.timing(top_speed), walker.timing(turning, turning), key=lambda each: each[1])
    stride_frames = walker.settings.cycle_frames or stride_time * fps
    keys_per_frame = math.ceil(least_keys(duty) / stride_frames)
    samples_per_key = math.ceil(_LEAST_SAMPLES / (stride_frames * keys_per_frame))
    for vault in vaults:
        samples_per_key = max(samples_per_key, math.ceil(vault.sample_rate / fps / keys_per_frame))
    samples_per_frame = keys_per_frame * samples_per_key
    track, clip = track_of(walker, paced, samples_per_frame)
    gaits = gaits_along(walker, track)
    if run_up is not None:
        track = run_up.flown(track)
        walker = replace(walker, world=replace(walker.world, surface=run_up.surface))
    attempt, changes, warnings = yield from _stepped(walker, track, clip, gaits, vaults)

    samples = np.arange(clip.start, clip.stop, _key_spacing(attempt, samples_per_key))
    samples = np.union1d(samples, clip.start + np.flatnonzero(leaping(track.times[clip], vaults)))
    frames = (samples - clip.start) / samples_per_frame
    phase = attempt.schedule.beat.phase[clip]
    contacts = [_within(limb.contacts * fps, frames[-1]) for limb in attempt.targets.limbs]
    passage = Passage(attempt.targets, frames, samples, contacts, cycle=fps * track.step / float(np.diff(phase).max()))
    distance = float(level_lengths(track.position[clip])[-1])
    summary = _summary(walker, changes, distance, float(frames[-1]) / fps, float(np.ptp(phase)))
    if run_up is not None:
        summary = replace(summary, leaps=[leapt(vault, attempt, walker.world) for vault in vaults])
        warnings = [*run_up.warnings, *warnings]
    manner = manner_among(gaits[0])
    warnings = [*paced.warnings, *warnings, *mood_warnings(walker.manner, manner)]
    return Plan(
        [passage], summary.in_manner(manner), tuple(warnings), title=summary.gait, exit_phase=float(phase[-1] % 1)
    )


def _stepped(
    walker: Walker, track: Track, clip: slice, gaits: Gaits, vaults: Sequence[Vault]
) -> Generator[float, None, tuple[Attempt, list[GaitChange], list[str]]]:
    """Strides are shortened wherever the legs cannot take them, until they can."""
    shortening = np.ones(len(track.times))
    for number in range(_ATTEMPTS):
        schedule, changes = schedule_for(walker, track, clip, gaits, shortening)
        if vaults:
            cycle = track.step / float(np.diff(schedule.beat.phase[clip]).max())
            attempt = step_with_leaps(walker.world, track, schedule, vaults, cycle)
        else:
            attempt = step(walker.body, walker.world, track, schedule)
        strained = _strained(attempt) & ~leaping(track.times, vaults)
        awkward = strained | _crouched(walker, track, gaits[0][-1], attempt) & ~leaping(track.times, vaults)
        if not attempt.failing.any() and (number >= _EASING_ATTEMPTS or not awkward.any()):
            return attempt, changes, list(_warnings(walker.world, track.times[clip], strained[clip], shortening[clip]))
        shortening = shortened(shortening, schedule, attempt.failing | awkward)
        yield _STEPPED - (_STEPPED - _FIRST_STEPS) / (number + 1)
    where = walker.world.frames_text(track.times, attempt.failing)
    if walker.world.surface.is_floor:
        return attempt, changes, [walker.out_of_reach(attempt.worst_miss, f"at {where}")]
    raise GaitwrightError(
        f"The legs cannot carry the body at {where}. Move the path, smooth the ground or ease the settings"
    )


def _key_spacing(attempt: Attempt, foreseen: int) -> int:
    """In samples. Steps that were shortened to reach are quicker than was foreseen, and need closer keys."""
    schedule = attempt.schedule
    swings = (1 - schedule.duty.max(1)) / np.gradient(schedule.beat.phase)
    widest = float(swings[schedule.beat.clip].min()) / _FEWEST_SWING_KEYS
    return max((each for each in range(1, foreseen + 1) if foreseen % each == 0 and each <= widest), default=1)


def _strained(attempt: Attempt) -> Array:
    """Flags for the clip's samples at which a leg is in the ground, or whips round to get over it."""
    targets = attempt.targets
    body = targets.body
    if targets.surface.is_floor:
        return np.zeros(len(targets.times), dtype=bool)
    turns = attempt.pose.rotations[:, [bone for leg in body.legs for bone in leg.bones]]
    rates = np.append(angle_between(turns[1:], turns[:-1]).max(1) / np.diff(attempt.schedule.beat.phase), 0.0)
    joints = attempt.pose.heads[:, [bone for leg in body.legs for bone in leg.bones[2:]]]
    depths = targets.surface.depth(joints, targets.times, _JOINT_HEADROOM * body.hip_height)
    return attempt.within_clip((rates > _MOST_TURN) | (depths > _GRAZING * body.hip_height).any(1))


def _crouched(walker: Walker, track: Track, pattern: Pattern, attempt: Attempt) -> Array:
    """Flags for where a change of speed leaves a foot so far behind that the back comes down. On level ground only."""
    if not (walker.world.surface.is_floor and has_posture(walker.body)) or pattern.gait.curves:
        return np.zeros(len(track.times), dtype=bool)
    clip = attempt.schedule.beat.clip
    fastest = np.abs(track.speed[clip]).max()
    allowed = allowed_posture(Stride(walker, pattern, float(fastest), float(np.abs(track.turn_rate[clip]).max())))
    drops, tilts = drops_and_tilts(walker.body, attempt.pose)
    return attempt.within_clip(np.maximum(drops / allowed.drop, tilts / allowed.tilt) > _CROUCHED)


def _warnings(world: World, times: Array, strained: Array, shortening: Array) -> Iterator[str]:
    if strained.any():
        yield f"The ground is too broken for a clean step at {world.frames_text(times, strained)}"
    if shortening.min() < _MUCH_SHORTER:
        yield f"The step is shortened to reach at {world.frames_text(times, shortening < _SHORTER)}"


def _summary(walker: Walker, changes: list[GaitChange], distance: float, seconds: float, strides: float) -> GaitSummary:
    return GaitSummary(
        gait=changes[0].gait if len({change.gait for change in changes}) == 1 else "auto",
        speed=distance / seconds,
        froude=walker.froude_of(distance / seconds),
        period=seconds / strides,
        stride_length=distance / strides,
        cadence=strides / seconds,
        gaits=changes,
        distance=distance,
    )


def _within(contacts: Array, last: float) -> Array:
    return np.asarray(contacts[(contacts[:, 1] > 0) & (contacts[:, 0] <= last)])
