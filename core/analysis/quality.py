"""The measures that every baked clip is held to."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..algebra import rotations
from ..algebra.rotations import apply, inverse
from ..algebra.signals import runs
from ..algebra.vectors import Array, norm, signed_angle
from ..anatomy.mass import centre_of_mass
from ..body import Body
from ..gait.footholds import HEADROOM
from ..gait.ground import Ground
from ..ik.limb import limbs_of
from ..motion import Pose, World, planted

SAMPLES_PER_CYCLE = 200
# The limit and unit of each measure.
LIMITS = {
    "slip": (0.1, "% of hip height"),
    "below_ground": (0.1, "% of hip height"),
    "stretch": (0.1, "% of hip height"),
    "overextension": (0.0, "° past a 2° bend"),
    "turn": (8.0, "° a sample"),
    "pop": (2.5, "° a sample²"),
    "loop_gap": (0.1, "% of hip height"),
    "gravity_error": (5.0, "%"),
    "key_flips": (0.0, "keys"),
    "scale_keys": (0.0, "curves"),
}
_LEAST_BEND = np.radians(2.0)


@dataclass
class Quality:
    """The worst value of each measure, and the frames at which it is over its limit."""

    values: dict[str, float] = field(default_factory=dict)
    faults: dict[str, list[list[float]]] = field(default_factory=dict)

    def record(self, name: str, frames: Array, values: Array) -> None:
        values = np.nan_to_num(values, nan=1e9).reshape(len(frames), -1).max(1, initial=0.0) if len(frames) else frames
        self.values[name] = float(values.max(initial=self.values.get(name, 0.0)))
        over = runs(values > LIMITS[name][0])
        if len(over):
            self.faults[name] = self.faults.get(name, []) + np.round(frames[over], 2).tolist()

    def as_table(self) -> dict[str, Any]:
        return {"passed": not self.faults, **{k: round(v, 5) for k, v in self.values.items()}, "faults": self.faults}


def measure_keyed(
    quality: Quality, body: Body, frames: Array, pose: Pose, contacts: list[Array], world: World, ground: Ground | None
) -> None:
    """The measures taken at keyed frames. `pose` includes any travel that a clip in place leaves out."""
    percent, down = 100 / body.hip_height, planted(contacts, frames)
    tips = pose.contact_points(body)
    quality.record("slip", frames, slip(tips, contacts, frames) * percent)
    points = np.concatenate([pose.heads[:, sorted(body.moving - {body.root})], tips], axis=1)
    floor = np.zeros(points.shape[:2])
    if ground is not None:
        floor = np.nan_to_num(ground.below(points.reshape(-1, 3), HEADROOM * body.hip_height / 2)[0], nan=-np.inf)
        floor = floor.reshape(points.shape[:2])
    quality.record("below_ground", frames, (floor - points[..., 2]) * percent)
    joints = [np.concatenate([pose.heads[:, list(leg.bones)], tips[:, [i]]], axis=1) for i, leg in enumerate(body.legs)]
    stretches = [
        np.abs(norm(np.diff(chain, axis=1)) - norm(limb.segments))
        for chain, limb in zip(joints, limbs_of(body), strict=True)
    ]
    quality.record("stretch", frames, np.concatenate(stretches, axis=1) * percent)
    quality.record("overextension", frames, np.degrees(_LEAST_BEND - np.min(list(_bends(body, pose, joints)), axis=0)))

    flying = ~down.any(1)
    inside = np.flatnonzero(flying[:-2] & flying[1:-1] & flying[2:]) + 1
    climb = np.diff(centre_of_mass(body, pose)[:, 2]) / np.diff(frames) * world.fps
    fall = (climb[inside - 1] - climb[inside]) / (frames[inside + 1] - frames[inside - 1]) * 2 * world.fps
    error = np.zeros(len(frames))
    for first, last in runs(flying):
        # Each flight is judged whole: between close keys, rounding alone swamps a second difference.
        own = (inside > first) & (inside < last)
        if own.any():
            weights = (frames[inside[own]] - frames[first]) * (frames[last] - frames[inside[own]])
            error[first : last + 1] = abs(np.average(fall[own], weights=weights) / world.gravity - 1) * 100
    quality.record("gravity_error", frames, error)


def slip(tips: Array, contacts: list[Array], frames: Array) -> Array:
    """(frames, legs): how far each planted foot is from where it was first seen in this stance."""
    distances = np.zeros(tips.shape[:2])
    for leg, spans in enumerate(contacts):
        for first, last in zip(*np.searchsorted(frames, spans + [-1e-4, 1e-4]).T, strict=True):
            distances[first:last, leg] = norm(tips[first:last, leg] - tips[first : first + 1, leg])
    return distances


def measure_pops(quality: Quality, frames: Array, pose: Pose, bones: list[int] | None = None) -> None:
    """From SAMPLES_PER_CYCLE samples to each cycle. Each bone counts both in the world and against its parent."""
    chosen = np.arange(len(pose.skeleton)) if bones is None else np.array(bones)
    parents = np.array(pose.skeleton.parents)[chosen]
    local = inverse(pose.rotations[:, parents[parents >= 0]]) @ pose.rotations[:, chosen[parents >= 0]]
    turns = np.concatenate([pose.rotations[:, chosen], local], axis=1)
    steps = turns[1:] @ inverse(turns[:-1])
    quality.record("turn", frames[1:], np.degrees(rotations.angle_between(turns[1:], turns[:-1])))
    quality.record("pop", frames[1:-1], np.degrees(rotations.angle_between(steps[1:], steps[:-1])))


def abruptness(cycle: Pose) -> float:
    """How near the quickest bone of an evenly sampled cycle comes to the limits on pops; over 1 is past them."""
    quality = Quality()
    measure_pops(quality, np.arange(len(cycle)), cycle)
    nearest = max(quality.values["turn"] / LIMITS["turn"][0], (quality.values["pop"] / LIMITS["pop"][0]) ** 0.5)
    return float(nearest * (len(cycle) - 1) / SAMPLES_PER_CYCLE)


def measure_loop(quality: Quality, body: Body, frames: Array, pose: Pose) -> None:
    """How far the last pose is from the first, once the travel of the trunk's first bone is taken out."""
    bone, ends = body.trunk[0], pose[np.array([0, -1])]
    points = np.concatenate([ends.heads, ends.tails()], axis=1)[
        :, np.array(sorted(body.moving))[:, None] + [0, len(body.skeleton)]
    ]
    local = apply(inverse(ends.rotations[:, bone])[:, None, None], points - ends.heads[:, bone, None, None])
    quality.record("loop_gap", frames[-1:], norm(local[1] - local[0]).max(keepdims=True) * 100 / body.hip_height)


def _bends(body: Body, pose: Pose, joints: list[Array]) -> Iterator[Array]:
    """Each knee's, elbow's and hock's bend from straight; negative is backwards."""
    for limb, chain in zip(limbs_of(body), joints, strict=True):
        spans = np.diff(chain, axis=1)
        for joint in range(min(len(limb.hinges), 1 if limb.leg.fore else 2)):
            hinge = apply(pose.rotations[:, limb.leg.bones[joint]], limb.hinges[joint])
            yield signed_angle(spans[:, joint], spans[:, joint + 1], hinge)
