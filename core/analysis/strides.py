"""Strides, found in any clip and measured."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..algebra.rotations import apply
from ..algebra.signals import resample, runs
from ..algebra.vectors import FORWARD, Array, dot, norm
from ..body.body import Body
from ..motion.contacts import planted
from ..motion.mass import centre_of_mass
from ..motion.pose import Pose
from ..world.world import World
from .contacts import find_contacts
from .feet import on_true_feet
from .loops import as_travelled, hips_of
from .naming import apart, name_gait
from .report import ANALYSIS_VERSION, GaitReport, StrideReport
from .settings import AnalysisSettings
from .size import UNITS, moves_its_size, unit_shown

ANALYZE = AnalysisSettings.declared()

# Set by trial. Times are in strides and lengths in hip heights, unless they say otherwise.
EARLIEST_STEP = 0.15  # a foot that lands this long before a stride begins belongs to it
_NEAREST_STEPS = 0.6  # between two touch-downs of one foot
_LEAST_DUTY = 0.05
_MOST_DUTY = 0.93
_LOOP_SLACK = 0.03  # of a loop: a stride that begins this long before it is its first
_SHORTEST_STRIDE = 0.3
_LOWEST_HIPS = 0.45  # above the lowest foot
_LEAP_RISE = 0.3
_LEAP_DUTY_SPREAD = 0.35  # between the feet
_TWIN_PERIOD = 0.15  # how far two strides of a series may differ: the logarithm of their periods' ratio,
_TWIN_RISE = 0.35  # as a share of the rise,
_TWIN_PHASE = 0.12  # and in any foot's phase
_BRIEFEST_FLIGHT = 5  # samples, from which to read a fall
_SWING_TIME = 1.45  # in units of sqrt(h / g)


@dataclass(frozen=True, eq=False)
class Stride:
    """From one touch-down of a hind foot to its next. Phases count from the left hind foot's."""

    start: float
    end: float
    length: float  # in the body's units
    phases: Array
    offset: float  # the left hind foot's own phase, if the stride is the right's
    duty: Array
    rise: float  # of the hips, in hip heights

    @property
    def period(self) -> float:
        """In frames."""
        return self.end - self.start


@dataclass(frozen=True, eq=False)
class Study:
    body: Body
    frames: Array  # a loop's run on past both ends of the clip
    pose: Pose  # travelling, even if the clip is in place
    clip: slice  # the samples that are the clip
    belt: Array  # the travel, for each sample, that was added
    contacts: list[Array]
    strides: list[Stride]
    scale: float  # true metres in one of the body's
    world: World
    assumed: str

    @property
    def loops(self) -> bool:
        return bool(self.clip.start)

    @property
    def headway(self) -> float:
        """How far it goes the way that it faces, in hip heights."""
        ahead = apply(self.pose.rotations[1:, self.body.trunk[0]], FORWARD)
        return float(dot(np.diff(hips_of(self.body, self.pose), axis=0), ahead).sum() / self.body.hip_height)

    def speed(self, stride: Stride) -> float:
        return stride.length * self.scale * self.world.fps / stride.period

    def froude(self, stride: Stride) -> float:
        return self.speed(stride) ** 2 / (self.world.gravity * self.body.hip_height * self.scale)

    def name(self, stride: Stride) -> tuple[str | None, str | None]:
        return name_gait(stride.phases, stride.duty, self.froude(stride))

    @property
    def clip_contacts(self) -> list[Array]:
        first, last = self.frames[self.clip][[0, -1]]
        return [spans[(spans[:, 1] >= first) & (spans[:, 0] <= last)] for spans in self.contacts]

    def report(self, action: str, metres_per_unit: float, also_assumed: list[str]) -> GaitReport:
        contacts = zip(self.body.legs, self.clip_contacts, strict=True)
        return GaitReport(
            action=action,
            version=ANALYSIS_VERSION,
            frames=self.frames[self.clip][[0, -1]].tolist(),
            fps=self.world.fps,
            unit=self.scale * metres_per_unit,
            hip_height=self.body.hip_height * self.scale,
            in_place=bool(self.belt.any()),
            assumed=[self.assumed, *also_assumed],
            contacts={leg.name: spans.round(2).tolist() for leg, spans in contacts},
            strides=[self._stride_report(stride) for stride in self.strides],
        )

    def _stride_report(self, stride: Stride) -> StrideReport:
        feet = [leg.name for leg in self.body.legs]
        gait, lead = self.name(stride)
        assert gait is not None  # or it would not count as locomotion
        return StrideReport(
            start=round(stride.start, 2),
            end=round(stride.end, 2),
            gait=gait,
            lead=lead,
            period=_five_figures(stride.period / self.world.fps),
            length=_five_figures(stride.length * self.scale),
            speed=_five_figures(self.speed(stride)),
            froude=_five_figures(self.froude(stride)),
            duty_factors=dict(zip(feet, stride.duty.round(3).tolist(), strict=True)),
            phases=dict(zip(feet, stride.phases.round(3).tolist(), strict=True)),
        )


def study_gait(
    body: Body, frames: Array, pose: Pose, world: World, metres_per_unit: float, unit: float | None, is_declared: bool
) -> Study:
    """`frames` are evenly spaced. The body is sized by `metres_per_unit`, which `unit` or the motion may correct.

    `is_declared` says that the clip came in a format that fixes its unit.
    """
    body, pose = on_true_feet(body, pose)
    travelled = as_travelled(body, frames, pose)
    frames = travelled.frames
    pose = travelled.pose
    contacts = find_contacts(pose.contact_points(body), hips_of(body, pose), frames, body.hip_height)
    # A short clip may hold a whole stride of the right foot alone.
    strides = _strides(body, frames, pose, contacts, 0) or _strides(body, frames, pose, contacts, 1)
    found = Study(body, frames, pose, travelled.clip, travelled.belt, contacts, strides, 1.0, world, "")
    if unit:
        found = replace(found, scale=unit / metres_per_unit, assumed=f"One unit is {unit:g} m")
    else:
        scale, assumed = _scale(found, metres_per_unit, is_declared)
        found = replace(found, scale=scale, assumed=assumed)
    first, last = frames[found.clip][[0, -1]]
    slack = _LOOP_SLACK * (last - first) if found.loops else 0.0
    inside = [stride for stride in strides if first - slack <= stride.start < last - slack]
    return replace(found, strides=[stride for stride in inside if _is_locomotion(found, stride)])


def _five_figures(value: float) -> float:
    return float(f"{value:.5g}")


def _strides(body: Body, frames: Array, pose: Pose, contacts: list[Array], foot: int) -> list[Stride]:
    hips = hips_of(body, pose)
    centre = centre_of_mass(body, pose)
    whole = [spans[(spans[:, 0] > frames[0]) | (spans[:, 1] < frames[-1])] for spans in contacts]
    landings = whole[foot][whole[foot][:, 0] > frames[0], 0]
    strides = []
    for start, end in pairwise(landings):
        steps = [_step_within(spans, start, end - start, frames) for spans in whole]
        if None in steps:
            continue
        phases, duty = np.array(steps).T
        heights = hips[(frames >= start) & (frames <= end), 2]
        stride = Stride(
            start=float(start),
            end=float(end),
            length=_arc_length(np.array([start, end]), frames, centre, pose.rotations[:, body.trunk[0]]),
            phases=(phases - phases[0]) % 1.0,
            offset=float(phases[0]),
            duty=duty,
            rise=float(np.ptp(heights) / body.hip_height),
        )
        strides.append(stride)
    return strides


def _arc_length(ends: Array, frames: Array, centre: Array, trunk: Array) -> float:
    """Over the ground between two frames, along the circle that the trunk's turn implies."""
    start, end = resample(ends, frames, centre)
    before, after = trunk[np.searchsorted(frames, ends).clip(0, len(frames) - 1)]
    turn = after @ before.T
    half_turn = np.arctan2(turn[1, 0], turn[0, 0]) / 2
    return float(norm((end - start)[:2]) / np.sinc(half_turn / np.pi))


def _step_within(spans: Array, start: float, period: float, frames: Array) -> tuple[float, float] | None:
    """A leg's phase and duty factor, if it takes one step in this stride."""
    phases = (spans[:, 0] - start) / period
    near = np.flatnonzero((phases > -EARLIEST_STEP) & (phases < 1.0) & (spans[:, 0] > frames[0]))
    if not len(near) or np.any(np.diff(phases[near]) < _NEAREST_STEPS):
        return None
    row = near[0]
    down, up = spans[row]
    # A stance that the end of the clip cuts short is as long as what the one before shows of its swing.
    is_cut = up >= frames[-1] and row > 0
    duty = 1 - (down - spans[row - 1, 1]) / period if is_cut else (up - down) / period
    return (float(phases[row]), float(duty)) if _LEAST_DUTY < duty < _MOST_DUTY else None


def _is_locomotion(found: Study, stride: Stride) -> bool:
    """Not sitting, shuffling or jumping."""
    body = found.body
    part = found.pose[(found.frames >= stride.start) & (found.frames <= stride.end)]
    standing = hips_of(body, part)[:, 2] - part.contact_points(body)[..., 2].min(1)
    if found.name(stride)[0] is None:
        return False
    if stride.length < _SHORTEST_STRIDE * body.hip_height or standing.min() < _LOWEST_HIPS * body.hip_height:
        return False
    if stride.rise < _LEAP_RISE and np.ptp(stride.duty) < _LEAP_DUTY_SPREAD:
        return True
    # A leap is a stride only as one of a series.
    return any(_is_twin(stride, other) for other in found.strides)


def _is_twin(stride: Stride, other: Stride) -> bool:
    return bool(
        min(abs(other.start - stride.end), abs(other.end - stride.start)) < 1e-6
        and abs(np.log(other.period / stride.period)) < _TWIN_PERIOD
        and abs(other.rise - stride.rise) < _TWIN_RISE * stride.rise
        and apart(other.phases - stride.phases).max() < _TWIN_PHASE
    )


def _falls(found: Study) -> list[float]:
    """The downward acceleration in each whole flight."""
    heights = centre_of_mass(found.body, found.pose)[:, 2]
    times = found.frames / found.world.fps
    falls = []
    for first, last in runs(~planted(found.contacts, found.frames).any(1)):
        if last - first >= _BRIEFEST_FLIGHT and first > 0 and last < len(heights) - 1:
            falls.append(-2 * np.polyfit(times[first : last + 1], heights[first : last + 1], 2)[0])
    return falls


def _scale(found: Study, metres_per_unit: float, is_declared: bool) -> tuple[float, str]:
    """From how its legs swing, or else from how fast it falls, or else from its size."""
    body = found.body
    world = found.world
    # A leg swings like a pendulum, in about the same time at any speed.
    swings = [(1 - stride.duty.mean()) * stride.period / world.fps for stride in found.strides]
    falls = _falls(found)
    scale = None
    evidence = "its size alone"
    if swings and not body.legs[0].sprawled:
        scale = world.gravity * (float(np.median(swings)) / _SWING_TIME) ** 2 / body.hip_height
        evidence = "how long a leg takes to swing"
    elif len(falls) > 1 and np.median(falls) > 0:
        scale = world.gravity / float(np.median(falls))
        evidence = "how fast the body falls"
    unit = unit_shown(scale, metres_per_unit, body.hip_height, is_declared, len(body.legs) == 2)
    if unit != metres_per_unit:
        return unit / metres_per_unit, f"One unit is {unit:g} m ({UNITS[unit]}), inferred from {evidence}"
    kept = f"One unit is {unit:g} m, as the scene says"
    if scale is None or moves_its_size(scale):
        return 1.0, kept
    return 1.0, f"{kept}, though it moves as if one were {scale * unit:.1g} m. If so, give the unit"
