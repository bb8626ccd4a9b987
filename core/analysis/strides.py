"""Strides, found in any clip and measured."""

from dataclasses import dataclass, replace

import numpy as np

from ..algebra.signals import resample, runs
from ..algebra.vectors import Array, norm
from ..body.body import Body
from ..motion.contacts import planted
from ..motion.mass import centre_of_mass
from ..motion.pose import Pose
from ..settings import Setting, Values
from ..world.world import World
from .contacts import find_contacts
from .loops import as_travelled, hips_of
from .naming import apart, name_gait
from .size import UNITS, unit_shown

ANALYSIS_VERSION = 1
ANALYZE = (
    Setting(
        "unit",
        "Metres in one unit of the clip; inferred from the motion unless given",
        low=1e-6,
        high=1000,
        initial=0.01,
    ),
    Setting(
        "up",
        "The axis that points up once it is imported",
        None,
        "choice",
        choices=lambda: ("z", "y", "x", "-z", "-y", "-x"),
    ),
)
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

    def speed(self, stride: Stride) -> float:
        return stride.length * self.scale * self.world.fps / (stride.end - stride.start)

    def froude(self, stride: Stride) -> float:
        return self.speed(stride) ** 2 / (self.world.gravity * self.body.hip_height * self.scale)

    def name(self, stride: Stride) -> tuple[str | None, str | None]:
        return name_gait(stride.phases, stride.duty, self.froude(stride))

    @property
    def clip_contacts(self) -> list[Array]:
        first, last = self.frames[self.clip][[0, -1]]
        return [spans[(spans[:, 1] >= first) & (spans[:, 0] <= last)] for spans in self.contacts]

    def as_table(self, metres_per_unit: float) -> Values:
        feet = [leg.name for leg in self.body.legs]

        def row(stride: Stride) -> Values:
            gait, lead = self.name(stride)
            figures = {"period": (stride.end - stride.start) / self.world.fps, "length": stride.length * self.scale}
            figures |= {"speed": self.speed(stride), "froude": self.froude(stride)}
            by_foot = {"duty_factors": stride.duty, "phases": stride.phases}
            return {
                **{"start": round(stride.start, 2), "end": round(stride.end, 2), "gait": gait, "lead": lead},
                **{key: float(f"{value:.5g}") for key, value in figures.items()},
                **{key: dict(zip(feet, values.round(3).tolist(), strict=True)) for key, values in by_foot.items()},
            }

        return {
            "version": ANALYSIS_VERSION,
            "frames": self.frames[self.clip][[0, -1]].tolist(),
            "fps": self.world.fps,
            "unit": self.scale * metres_per_unit,
            "hip_height": self.body.hip_height * self.scale,
            "in_place": bool(self.belt.any()),
            "assumed": [self.assumed],
            "contacts": {foot: spans.round(2).tolist() for foot, spans in zip(feet, self.clip_contacts, strict=True)},
            "strides": [row(stride) for stride in self.strides],
        }


def study_gait(
    body: Body, frames: Array, pose: Pose, world: World, metres_per_unit: float, unit: float | None, is_declared: bool
) -> Study:
    """`frames` are evenly spaced. The body is sized by `metres_per_unit`, which `unit` or the motion may correct.

    `is_declared` says that the clip came in a format that fixes its unit.
    """
    frames, pose, clip, belt = as_travelled(body, frames, pose)
    hips = hips_of(body, pose)
    contacts = find_contacts(pose.contact_points(body), hips, frames, body.hip_height)
    # A short clip may hold a whole stride of the right foot alone.
    strides = _strides(body, frames, pose, contacts, 0) or _strides(body, frames, pose, contacts, 1)
    found = Study(body, frames, pose, clip, belt, contacts, strides, 1.0, world, "")
    scale, assumed = (
        (unit / metres_per_unit, f"One unit is {unit:g} m") if unit else _scale(found, metres_per_unit, is_declared)
    )
    found = replace(found, scale=scale, assumed=assumed)
    first, last = frames[clip][[0, -1]]
    slack = 0.03 * (last - first) * found.loops
    return replace(
        found, strides=[s for s in strides if first - slack <= s.start < last - slack and _is_locomotion(found, s)]
    )


def _strides(body: Body, frames: Array, pose: Pose, contacts: list[Array], foot: int) -> list[Stride]:
    hips, centre, strides = hips_of(body, pose), centre_of_mass(body, pose), []
    whole = [spans[(spans[:, 0] > frames[0]) | (spans[:, 1] < frames[-1])] for spans in contacts]
    landings = whole[foot][whole[foot][:, 0] > frames[0], 0]
    for start, end in zip(landings, landings[1:], strict=False):
        period = end - start
        # Each leg's nearest stance to this stride, and how many strides it takes to the next.
        steps = [_step_within(spans, start, period, frames) for spans in whole]
        if all(step is not None for step in steps):
            path = resample(np.array([start, (start + end) / 2, end]), frames, centre)
            facing = pose.rotations[np.searchsorted(frames, [start, end]).clip(0, len(frames) - 1), body.trunk[0]]
            half_turn = np.arctan2(*(facing[1] @ facing[0].T)[1::-1, 0]) / 2
            length = float(norm((path[2] - path[0])[:2]) / np.sinc(half_turn / np.pi))
            inside = hips[(frames >= start) & (frames <= end), 2]
            phases, duty = np.array(steps).T
            strides.append(
                Stride(
                    float(start),
                    float(end),
                    length,
                    (phases - phases[0]) % 1.0,
                    float(phases[0]),
                    duty,
                    float(np.ptp(inside) / body.hip_height),
                )
            )
    return strides


def _step_within(spans: Array, start: float, period: float, frames: Array) -> tuple[float, float] | None:
    """A leg's phase and duty factor, if it takes one step in this stride."""
    phases = (spans[:, 0] - start) / period
    near = np.flatnonzero((phases > -0.15) & (phases < 1.0) & (spans[:, 0] > frames[0]))
    if not len(near) or np.any(np.diff(phases[near]) < 0.6):
        return None
    duties = (spans[:, 1] - spans[:, 0]) / period
    # A stance that the end of the clip cuts short is as long as what the one before shows of its swing.
    cut = spans[near[0], 1] >= frames[-1] and near[0] > 0
    duty = 1 - (spans[near[0], 0] - spans[near[0] - 1, 1]) / period if cut else duties[near[0]]
    return (float(phases[near[0]]), float(duty)) if 0.05 < duty < 0.93 else None


def _is_locomotion(found: Study, stride: Stride) -> bool:
    """Not sitting, shuffling or jumping."""
    body, samples = found.body, (found.frames >= stride.start) & (found.frames <= stride.end)
    part = found.pose[samples]
    standing = hips_of(body, part)[:, 2] - part.contact_points(body)[..., 2].min(1)
    if (
        found.name(stride)[0] is None
        or stride.length < 0.3 * body.hip_height
        or standing.min() < 0.45 * body.hip_height
    ):
        return False

    def is_twin(other: Stride) -> bool:
        touching = min(abs(other.start - stride.end), abs(other.end - stride.start)) < 1e-6
        alike = (
            abs(np.log((other.end - other.start) / (stride.end - stride.start))) < 0.15
            and abs(other.rise - stride.rise) < 0.35 * stride.rise
        )
        return touching and alike and bool(apart(other.phases - stride.phases).max() < 0.12)

    # A leap is a stride only as one of a series.
    return stride.rise < 0.3 and np.ptp(stride.duty) < 0.35 or any(map(is_twin, found.strides))


def _scale(found: Study, metres_per_unit: float, is_declared: bool) -> tuple[float, str]:
    """From how its legs swing, or else from how fast it falls."""
    body, world = found.body, found.world
    heights, falls = centre_of_mass(body, found.pose)[:, 2], []
    for first, last in runs(~planted(found.contacts, found.frames).any(1)):
        if last - first >= 5 and first and last < len(heights) - 1:
            falls.append(-2 * np.polyfit(found.frames[first : last + 1] / world.fps, heights[first : last + 1], 2)[0])
    # A leg swings like a pendulum, in about the same time at any speed.
    swings = [(1 - stride.duty.mean()) * (stride.end - stride.start) / world.fps for stride in found.strides]
    kept = f"One unit is {metres_per_unit:g} m, as the scene says"
    if swings and not body.legs[0].sprawled:
        scale = world.gravity * (float(np.median(swings)) / _SWING_TIME) ** 2 / body.hip_height
        evidence = "from how long a leg takes to swing"
    elif len(falls) > 1 and np.median(falls) > 0:
        scale, evidence = world.gravity / float(np.median(falls)), "from how fast the body falls"
    else:
        return 1.0, kept + "; the motion shows nothing else"
    unit = unit_shown(scale, metres_per_unit, body.hip_height, is_declared, len(body.legs) == 2)
    if unit == metres_per_unit:
        return 1.0, kept
    return unit / metres_per_unit, f"One unit is {unit:g} m ({UNITS[unit]}), inferred {evidence}"
