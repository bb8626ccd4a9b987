"""How the trunk and legs move through a stride, averaged over strides of one gait."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..algebra.headings import forward
from ..algebra.rotations import about, apply, attitude, inverse
from ..algebra.signals import ease, mix, resample
from ..algebra.vectors import FORWARD, LEFT, Array, dot, norm, signed_angle, unit
from ..habits.curves import HOCK_SLACK_SHARE
from ..solve.linkage import Linkage, linkages_of, standing_heights
from .strides import EARLIEST_STEP, Stride, Study

# Set by eye.
SHARES = np.linspace(0.0, 1.0, 13)  # of a swing or a stance
_SAMPLES = 24  # in a stride
_LOWEST_GIRDLE = -0.15  # leg lengths from standing, on average
_HIGHEST_GIRDLE = 0.05
_FLAT_FOOT = 0.4  # of the way through a stance


@dataclass(frozen=True, eq=False)
class Series:
    """Some of a study's strides. A `leg` is an index into the body's legs."""

    found: Study
    strides: list[Stride]

    @cached_property
    def tips(self) -> Array:
        return self.found.pose.contact_points(self.found.body)

    @cached_property
    def heading(self) -> Array:
        rotations = self.found.pose.rotations
        facing = np.mean([apply(rotations[:, bone], FORWARD) for bone in self.found.body.trunk], axis=0)
        return np.unwrap(np.arctan2(facing[:, 0], -facing[:, 1]))

    def girdle(self, leg: int) -> Array:
        body = self.found.body
        return self.found.pose.carried(body.skeleton.parents[body.legs[leg].top], body.girdles[leg // 2])

    def ahead(self, leg: int) -> Array:
        """How far the foot is ahead of its girdle."""
        return dot(self.tips[:, leg] - self.girdle(leg), forward(self.heading))

    def cycle(self, values: Array, leg: int | None = None) -> Array:
        """The mean over one stride, from the touch-down of `leg`, or else of the left hind foot."""
        shares = np.arange(_SAMPLES) / _SAMPLES
        total = np.zeros(_SAMPLES)
        for stride in self.strides:
            phase = 0.0 if leg is None else float(stride.phases[leg])
            frames = stride.start + (phase + stride.offset + shares) % 1.0 * stride.period
            total += np.interp(frames, self.found.frames, values)
        return total / len(self.strides)

    def stances(self, leg: int) -> Array:
        """The row of the leg's contacts that begins in each stride."""
        phases = np.array([stride.phases[leg] + stride.offset for stride in self.strides])
        shares = (phases + EARLIEST_STEP) % 1.0 - EARLIEST_STEP
        starts, ends = np.array([(stride.start, stride.end) for stride in self.strides]).T
        return np.asarray(np.argmin(np.abs(self.found.contacts[leg][:, :1] - mix(starts, ends, shares)), axis=0))


def pinned_sweep(series: Series, leg: int) -> float:
    """A recorded foot rolls and slides. This is how far a pinned one can carry the body with no longer a leg."""
    signals = np.column_stack([series.ahead(leg), series.tips[:, leg, 2], series.girdle(leg)[:, 2]])
    spans = series.found.contacts[leg][series.stances(leg)]
    stances = [resample(mix(down, up, SHARES), series.found.frames, signals) for down, up in spans]
    ahead, tip, girdle = np.mean(stances, axis=0).T
    reaches = np.sqrt(np.maximum(ahead**2 + (girdle - tip) ** 2 - (girdle - tip.min()) ** 2, 0.0)) * np.sign(ahead)
    return float(reaches[0] - reaches[-1])


def trunk_curves(series: Series) -> dict[str, Array]:
    """By their names in a gait file."""
    curves = {}
    for name, signal in _trunk_signals(series).items():
        curve = series.cycle(signal)
        # Only the girdles keep their mean, within reason: the rest is the animal's own carriage.
        kept = np.clip(curve.mean(), _LOWEST_GIRDLE, _HIGHEST_GIRDLE) if name in ("rise_rear", "rise_front") else 0.0
        curves[name] = curve - curve.mean() + kept
    return curves


def leg_curves(series: Series, leg: int, limb: Linkage, duty: float) -> dict[str, Array]:
    """By their names in a gait file, which count the legs from 1."""
    curves = _swing_curves(series, leg, limb, duty)
    for name, signal in _leg_signals(series, leg, limb).items():
        curves[name] = series.cycle(signal, leg)
    return {f"{name}_{leg + 1}": curve for name, curve in curves.items()}


def _trunk_signals(series: Series) -> dict[str, Array]:
    body = series.found.body
    pose = series.found.pose
    soles = [series.cycle(series.tips[:, leg, 2]).min() for leg in range(len(body.legs))]
    floors = np.reshape(soles, (-1, 2)).mean(1)
    signals = {}
    for end, girdle in (("rear", 0), ("front", -1)):
        rise = series.girdle(girdle % len(body.legs))[:, 2] - floors[girdle] - standing_heights(body)[girdle]
        signals[f"rise_{end}"] = rise / linkages_of(body)[girdle].folding_length
    pelvis = body.skeleton.parents[body.legs[0].top]
    signals["pelvis_roll"] = np.arcsin(pose.rotations[:, pelvis, 2, 0].clip(-1, 1))
    if body.head is not None:
        signals["head_rise"] = (pose.heads[:, body.head] - series.girdle(len(body.legs) - 1))[:, 2] / body.hip_height
    if body.tails:
        chord = pose.tails()[:, body.tails[0][-1]] - pose.heads[:, body.tails[0][0]]
        tail = unit(apply(inverse(attitude(series.heading)), chord))
        signals["tail_rise"] = np.arcsin(tail[:, 2])
        signals["tail_wag"] = np.arcsin(tail[:, 0])
    return signals


def _swing_curves(series: Series, leg: int, limb: Linkage, duty: float) -> dict[str, Array]:
    frames = series.found.frames
    tip = series.tips[:, leg]
    spans = series.found.contacts[leg]
    rows = np.minimum(series.stances(leg), len(spans) - 2)
    landings = spans[rows + 1, 0]
    lift_offs = mix(spans[rows, 0], landings, duty)
    paths = [resample(mix(up, down, SHARES), frames, tip) for up, down in zip(lift_offs, landings, strict=True)]
    # Heights count from the ground, which a rolling foot has already left when its swing begins.
    soles = np.interp(mix(spans[:, 0], spans[:, 1], _FLAT_FOOT), frames, tip[:, 2])
    grounds = mix(soles[rows, None], soles[rows + 1, None], ease(SHARES))
    return {
        "lead": np.mean([_progress(path) for path in paths], axis=0) - ease(SHARES),
        "lift": (np.array(paths)[..., 2] - grounds).mean(0) / limb.folding_length,
    }


def _progress(path: Array) -> Array:
    """The share of the way from its first point to its last."""
    step = path[-1] - path[0]
    return dot(path - path[0], step) / max(float(dot(step, step)), 1e-18)


def _leg_signals(series: Series, index: int, limb: Linkage) -> dict[str, Array]:
    body = series.found.body
    pose = series.found.pose
    leg = limb.leg
    joints = np.concatenate([pose.heads[:, list(leg.bones)], series.tips[:, index, None]], axis=1)
    signals = {}
    if limb.free_bones > 2:
        hinge = apply(pose.rotations[:, leg.bones[1]], limb.hinges[1])
        bend = signed_angle(joints[:, 2] - joints[:, 1], joints[:, 3] - joints[:, 2], hinge)
        slack = limb.slackness(norm(joints[:, limb.free_bones] - joints[:, 0]))
        signals["fold"] = bend - limb.bends[1] - (0.0 if leg.fore else HOCK_SLACK_SHARE) * slack
    if leg.foot_bones:
        at_rest = limb.segments[limb.free_bones :].sum(0)
        sole = apply(inverse(attitude(series.heading)), joints[:, -1] - joints[:, limb.free_bones])
        signals["toe"] = signed_angle(at_rest, sole, LEFT)
    if leg.blade is not None:
        turn = inverse(pose.rotations[:, body.skeleton.parents[leg.blade]]) @ pose.rotations[:, leg.blade]
        signals["blade"] = np.arctan2(turn[:, 2, 1], turn[:, 1, 1])
        # Whatever else raises the shoulder, such as the chest's roll, is put down to the blade's slide.
        hanging = apply(about(LEFT, signals["blade"]), body.joints(leg)[0] - body.skeleton.heads[leg.blade])
        signals["slide"] = (joints[:, 0] - hanging - series.girdle(index))[:, 2] / body.hip_height
    return signals
