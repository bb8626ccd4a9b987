"""One steady stride: as long as the law has it, or as the legs can take with the back held up."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.vectors import Array
from ...body.body import Body
from ...habits.style import style_in_radians
from ...motion.beat import Beat
from ...motion.motion import check_size
from ...motion.pops import SAMPLES_PER_CYCLE
from ...motion.pose import Pose
from ...solve.linkage import linkages_of
from .laws import Pattern
from .posture import RUNNING, WALKING, Posture, excess, has_posture, meant_posture, posture_of, tightened
from .stepping.engine import Attempt, step
from .stepping.restraint import Restraint
from .stepping.schedule import Schedule
from .stepping.track import Track, steady_track
from .walker import Walker

_LEAST_KEYS = 8  # in each stride; a quicker one is keyed between frames too
_LEAST_SWING_KEYS = 2  # or a foot would go from one foothold to the next along the ground
_LEAST_SAMPLES = 48  # solved in each stride
_PADDING = 1.25  # strides solved before and after the one that is kept
_VARIED_PADDING = 3.0  # where means are taken over a stride at a time, one upon another

# Set by trial.
_ATTEMPTS = 8
_SHORTENING = 0.85  # of the stride, after each
_TIMED_OVERREACH = 1.25  # times the longest stride, that is tried to keep the frames that were asked for
_ROUNDED_OVERREACH = 1.03  # and to round up to a whole frame
_RESTRAINTS = 7  # tried in turn
_WORTHWHILE = 0.97  # of the excess: a restraint that mends less than this is not worth its shorter step
_PILLAR_DROP = 0.05  # of the back's height
_STRAIGHT = math.radians(20.0)
_FASTEST_WALK = 0.55  # Froude number


@dataclass(frozen=True, eq=False)
class Stride:
    """All but its length."""

    walker: Walker
    pattern: Pattern
    speed: float = 0.0
    turn_rate: float = 0.0

    @property
    def sideways(self) -> float:
        """The speed of the feet across the body."""
        crabbing = abs(self.speed * math.sin(self.walker.direction))
        return abs(self.turn_rate) * self.walker.turning_radius + crabbing

    @property
    def pace(self) -> float:
        """The speed of the outermost feet."""
        return math.hypot(self.speed * math.cos(self.walker.direction), self.sideways)

    @property
    def froude(self) -> Array:
        return np.array([self.walker.froude_of(self.pace)])

    def lasting(self, frames: float, duty: Array, strides: int = 1) -> tuple[Track, Schedule]:
        """So many strides, of `frames` each."""
        cycles = self.walker.settings.cycles
        pattern = self.pattern
        keys = keys_in(frames, duty)
        check_size(self.walker.body.skeleton, frames * cycles, keys * (cycles + 2 * _PADDING))
        samples = keys * math.ceil((SAMPLES_PER_CYCLE if pattern.gait.curves else _LEAST_SAMPLES) / keys)
        padding = math.ceil((_PADDING if strides == 1 else _VARIED_PADDING) * samples)
        kept = samples * strides
        check_size(self.walker.body.skeleton, frames, kept + 2 * padding)
        phase = np.arange(-padding, kept + padding + 1) / samples
        times = phase * frames / self.walker.world.fps
        shape = (len(times), len(pattern.offsets))
        schedule = Schedule(
            times,
            Beat(phase, slice(padding, padding + kept + 1), is_steady=True),
            np.broadcast_to(pattern.offsets, shape),
            np.broadcast_to(duty, shape),
            style_in_radians(pattern.style),
            bounce=pattern.gait.bounce,
            effort=pattern.effort(self.froude),
            is_supple=pattern.restraint.is_supple,
            curves=pattern.gait.curves,
        )
        if pattern.manner is not None:
            schedule = pattern.manner.applied(schedule)
        return steady_track(times, self.speed, self.turn_rate, self.walker.direction), schedule


@dataclass(frozen=True, eq=False)
class Taken:
    stride: Stride
    wanted: float  # m
    frames: float  # in one stride
    duty: Array  # before any limp
    track: Track
    attempt: Attempt

    @property
    def pose(self) -> Pose:
        return self.attempt.pose[self.attempt.schedule.beat.clip]

    @property
    def strides(self) -> int:
        beat = self.attempt.schedule.beat
        return round(float(np.ptp(beat.phase[beat.clip])))


def take(stride: Stride) -> Taken:
    """With the least restraint that keeps its posture, or else with that which comes nearest."""
    walker = stride.walker
    taken = within_reach(stride)
    if not has_posture(walker.body) or stride.pattern.gait.curves:
        return taken
    allowed = allowed_posture(stride)
    restraint = Restraint()
    best = taken
    least = math.inf
    for _ in range(_RESTRAINTS):
        posture = posture_of(walker.body, taken.pose)
        over = excess(posture, allowed) + float(taken.attempt.failing.any())
        if over <= 1 or over < _WORTHWHILE * least:
            best = taken
            least = over
        tighter = tightened(restraint, posture, allowed)
        if over <= 1 or tighter == restraint:
            break
        restraint = tighter
        pattern = stride.pattern.restrained(restraint, walker.settings.style)
        taken = within_reach(Stride(walker, pattern, stride.speed, stride.turn_rate))
    return best


def keys_in(frames: float, duty: Array) -> int:
    """In one stride."""
    return round(max(frames, 1)) * math.ceil(least_keys(duty) / max(frames, 1))


def least_keys(duty: Array) -> float:
    return max(_LEAST_KEYS, round(_LEAST_SWING_KEYS / (1 - float(duty.max()))))


def allowed_posture(stride: Stride) -> Posture:
    """More, where the animator has asked for a lower back, or it leans into a turn."""
    walker = stride.walker
    usual = WALKING if stride.froude[0] < _FASTEST_WALK else RUNNING
    if usual is WALKING and _stands_on_pillars(walker.body):
        usual = replace(usual, drop=_PILLAR_DROP)
    meant = meant_posture(walker.body, walker.settings.style, stride.pattern.manner)
    lean = math.atan(stride.speed * stride.turn_rate / walker.world.gravity)
    return Posture(usual.drop + meant.drop + 1 - math.cos(lean), usual.tilt + meant.tilt, usual.sink)


def _stands_on_pillars(body: Body) -> bool:
    """Straight legs with one joint, which cannot glide, show the least crouch as a deep bend."""
    return any(
        each.free_bones == 2 and each.bends[0] < _STRAIGHT and each.leg.top in body.skeleton.pinned
        for each in linkages_of(body)
    )


def within_reach(stride: Stride) -> Taken:
    """Shortened until every foot stays planted. If none does, the one that misses least."""
    walker = stride.walker
    frames_per_metre = walker.world.fps / stride.pace
    duty, wanted, longest = _lengths(stride)
    tried = []
    for _ in range(_ATTEMPTS):
        frames = _whole_frames(min(wanted, longest) * frames_per_metre, _ROUNDED_OVERREACH * longest * frames_per_metre)
        track, schedule = stride.lasting(frames, duty)
        tried.append(Taken(stride, wanted, frames, duty, track, step(walker.body, walker.world, track, schedule)))
        if not tried[-1].attempt.failing.any():
            return tried[-1]
        longest = _SHORTENING * min(wanted, longest)
    least = min(each.attempt.worst_miss for each in tried)
    return next((each for each in tried if each.attempt.worst_miss <= 2 * least), tried[0])


def _lengths(stride: Stride) -> tuple[Array, float, float]:
    """The duty factors, the stride that is wanted, and the longest to try."""
    walker = stride.walker
    settings = walker.settings
    paces = (np.array([stride.pace]), np.array([stride.sideways]))
    duty, strides = walker.stride(stride.pattern, stride.froude, *paces)
    wanted = settings.stride_length or float(strides[0])
    overreach = 1.0
    if settings.cycle_frames:
        wanted = settings.cycle_frames / walker.world.fps * stride.pace
        duty = stride.pattern.duty_to_reach(duty, np.array([wanted]))
        overreach = _TIMED_OVERREACH
    return duty, wanted, float(walker.longest_stride(stride.pattern, duty, *paces)[0]) * overreach


def _whole_frames(frames: float, most: float) -> float:
    """A loop must last whole frames. A stride briefer than one frame is made to divide it."""
    if most < 1:
        return 1 / math.ceil(1 / frames)
    return max(min(round(frames), math.floor(most)), 1)
