"""The measures that every baked clip is held to."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..algebra.rotations import apply, inverse
from ..algebra.signals import runs
from ..algebra.vectors import Array, norm, signed_angle
from ..body.body import Body
from ..motion.contacts import planted, slip
from ..motion.mass import centre_of_mass
from ..motion.pops import MOST_POP, MOST_TURN, Reader, sizes_at
from ..motion.pose import Pose
from ..solve.linkage import linkages_of
from ..world.surfaces import HEADROOM, Surface
from ..world.world import World

# The limit and unit of each measure.
LIMITS = {
    "slip": (0.1, "% of hip height"),
    "below_ground": (0.1, "% of hip height"),
    "above_ground": (0.1, "% of hip height"),
    "skin_below_ground": (2.0, "% of the back's height"),
    "stretch": (0.1, "% of hip height"),
    "overextension": (0.0, "° past a 2° bend"),
    "turn": (MOST_TURN, "° a sample"),
    "pop": (MOST_POP, "° a sample²"),
    "loop_gap": (0.1, "% of hip height"),
    "gravity_error": (5.0, "%"),
    "key_flips": (0.0, "keys"),
    "scale_keys": (0.0, "curves"),
}
_LEAST_BEND = np.radians(2.0)
_FORESIGHT_ERROR = 0.1  # degrees: far more than the rounding between a foreseen turn and a read one
_SPOT_CHECKS = 20  # probes that are read, spread through the clip, however harmless they look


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
    quality: Quality, body: Body, frames: Array, pose: Pose, contacts: list[Array], world: World, ground: Surface | None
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
        for chain, limb in zip(joints, linkages_of(body), strict=True)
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


def measure_footing(
    quality: Quality, body: Body, frames: Array, tips: Array, contacts: list[Array], ground: Surface
) -> None:
    """How far any planted foot is above the ground. Over no ground at all, it counts as one hip height."""
    down = planted(contacts, frames)
    gaps = np.zeros(down.shape)
    if down.any():
        heights = ground.below(tips[down], HEADROOM * body.hip_height / 2)[0]
        gaps[down] = np.nan_to_num((tips[down][:, 2] - heights) / body.hip_height, nan=1.0)
    quality.record("above_ground", frames, gaps * 100)


def measure_pops(quality: Quality, probes: Array, read: Reader, foresee: Reader | None) -> None:
    """`foresee` is a quicker way to what `read` gives. It only chooses what to read."""
    sizes = _where_foreseen(probes, read, foresee) if foresee and len(probes) else None
    if sizes is None:
        sizes = sizes_at(probes, read)
    quality.record("turn", probes[:, 1], sizes[:, 0])
    quality.record("pop", probes[:, 1], sizes[:, 1])


def _where_foreseen(probes: Array, read: Reader, foresee: Reader) -> Array | None:
    """The sizes at the worst probes and at all that near a limit, and 0 elsewhere. None if `foresee` proves wrong."""
    foreseen = sizes_at(probes, foresee)
    limits = np.array([LIMITS["turn"][0], LIMITS["pop"][0]])
    chosen = (~(foreseen < limits - _FORESIGHT_ERROR)).any(1)
    chosen[foreseen.argmax(0)] = True
    chosen[:: len(probes) // _SPOT_CHECKS + 1] = True
    sizes = np.zeros_like(foreseen)
    sizes[chosen] = sizes_at(probes[chosen], read)
    return sizes if np.allclose(sizes[chosen], foreseen[chosen], rtol=0.01, atol=_FORESIGHT_ERROR) else None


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
    for limb, chain in zip(linkages_of(body), joints, strict=True):
        spans = np.diff(chain, axis=1)
        for joint in range(min(len(limb.hinges), 1 if limb.leg.fore else 2)):
            hinge = apply(pose.rotations[:, limb.leg.bones[joint]], limb.hinges[joint])
            yield signed_angle(spans[:, joint], spans[:, joint + 1], hinge)
