"""A gait file from measured strides. Lengths are in hip heights and times in strides, so it fits any animal."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from ..algebra.rotations import apply, attitude, inverse
from ..algebra.signals import ease, resample
from ..algebra.vectors import FORWARD, LEFT, Array, dot, norm, signed_angle, unit
from ..errors import GaitwrightError
from ..gait.catalogue import GAIT_VERSION, load_gait
from ..gait.feet import SLACK_SHARE
from ..gait.track import forward, leftward
from ..ik.limb import Limb, limbs_of
from ..settings import Values
from .strides import Stride, Study

_SAMPLES, _SWING_SAMPLES = 24, 13


def learn(found: Study, gait: str | None) -> Values:
    """From the strides of `gait`, or of the commonest gait."""
    kinds = Counter(kind for kind in map(found.name, found.strides) if gait in (None, kind[0]))
    if not kinds:
        raise GaitwrightError(f"There is no {gait + ' ' if gait else ''}stride in these frames to learn from. Analyze the clip to see what it holds")
    (name, lead), body = kinds.most_common(1)[0][0], found.body
    strides, model = [stride for stride in found.strides if found.name(stride) == (name, lead)], load_gait(str(name))
    froude = float(np.mean([found.froude(stride) for stride in strides]))
    phases = np.angle(np.exp(2j * np.pi * np.array([stride.phases for stride in strides])).sum(0)) / (2 * np.pi) % 1.0
    duty = np.mean([stride.duty for stride in strides], axis=0)
    length = float(np.mean([stride.length for stride in strides])) / body.hip_height

    style = {"stride_scale": length / (2.3 * froude**0.3), "stride_exponent": 0.3, "least_duty": 0.1}
    curves = _trunk_curves(found, strides, style)
    for index, limb in enumerate(limbs_of(body)):
        curves |= _leg_curves(found, strides, index, limb, style)
    exponent = model.hind_duty[1]
    return {
        "version": GAIT_VERSION,
        "description": f"A {name} learnt from {len(strides)} strides" + (f", leading with the {lead}" if lead else ""),
        "froude": [froude / 2, froude, froude * 2],
        "hind_duty": [float(duty[:2].mean() / froude**exponent), exponent],
        "fore_duty": [float(duty[-2:].mean() / froude**exponent), exponent],
        "duty_range": [max(float(duty.min()) - 0.1, 0.1), min(float(duty.max()) + 0.1, 0.88)],
        "bounce": model.bounce,
        "touch_down": {"legs": phases.round(4).tolist()},
        "scale": model.scale | dict.fromkeys(style, 0.0),
        "add": model.add | {key: round(value, 4) for key, value in style.items()},
        "curves": {key: curve.round(4).tolist() for key, curve in curves.items()},
    }


def _averaged(found: Study, values: Array, spans: list[tuple[float, float]], shares: Array) -> Array:
    return np.asarray(np.mean([resample(a + shares * (b - a), found.frames, values) for a, b in spans], axis=0))


def _cycle(found: Study, strides: list[Stride], values: Array, offset: Callable[[Stride], float] = lambda _: 0.0) -> Array:
    """The mean over one stride, starting `offset` of the way in."""
    total, shares = np.zeros(_SAMPLES), np.arange(_SAMPLES) / _SAMPLES
    for stride in strides:
        total += np.interp(stride.start + (offset(stride) + stride.offset + shares) % 1.0 * (stride.end - stride.start), found.frames, values)
    return total / len(strides)


def _heading(found: Study) -> Array:
    facing = np.mean([apply(found.pose.rotations[:, bone], FORWARD) for bone in found.body.trunk], axis=0)
    return np.unwrap(np.arctan2(facing[:, 0], -facing[:, 1]))


def _trunk_curves(found: Study, strides: list[Stride], style: Values) -> dict[str, Array]:
    body, pose, height = found.body, found.pose, found.body.hip_height
    stances = zip(found.contacts, np.moveaxis(pose.contact_points(body)[..., 2], 1, 0), strict=True)
    floor = np.median(np.concatenate([np.interp(spans.mean(1), found.frames, tip) for spans, tip in stances]))
    carriers = [body.skeleton.parents[body.legs[pair[0]].top] for pair in body.pairs]
    signals = {}
    for end, girdle, offset in (("rear", 0, "pelvis_offset"), ("front", -1, "neck_offset")):
        signals[f"rise_{end}"] = (pose.carried(carriers[girdle], body.girdles[girdle])[:, 2] - floor - body.girdles[girdle, 2]) / height
        style[offset] = float(np.clip(_cycle(found, strides, signals[f"rise_{end}"]).mean(), -0.15, 0.05))
    signals["pelvis_roll"] = np.arcsin(pose.rotations[:, carriers[0], 2, 0].clip(-1, 1))
    if body.head is not None:
        signals["head_rise"] = pose.heads[:, body.head, 2] / height - signals["rise_front"]
    if body.tails:
        tail = unit(apply(inverse(attitude(_heading(found))), pose.tails()[:, body.tails[0][-1]] - pose.heads[:, body.tails[0][0]]))
        signals |= {"tail_rise": np.arcsin(tail[:, 2]), "tail_wag": np.arcsin(tail[:, 0])}
    curves = {name: _cycle(found, strides, signal) for name, signal in signals.items()}
    return {name: curve - curve.mean() for name, curve in curves.items()}


def _leg_curves(found: Study, strides: list[Stride], index: int, limb: Limb, style: Values) -> dict[str, Array]:
    body, pose, leg, height = found.body, found.pose, limb.leg, found.body.hip_height
    tip, heading, end = pose.contact_points(body)[:, index], _heading(found), "fore" if leg.fore else "hind"
    landings = [stride.start + ((stride.phases[index] + stride.offset + 0.15) % 1.0 - 0.15) * (stride.end - stride.start) for stride in strides]
    rows = np.argmin(np.abs(found.contacts[index][:, :1] - landings), axis=0)
    spans = found.contacts[index]
    swings = [(spans[row, 1], spans[row + 1, 0]) if row + 1 < len(spans) else (spans[row - 1, 1], spans[row, 0]) for row in rows]
    shares = np.linspace(0.0, 1.0, _SWING_SAMPLES)
    paths = [resample(a + shares * (b - a), found.frames, tip) for a, b in swings]
    steps = [(path - path[0], path[-1] - path[0]) for path in paths]
    curves = {
        "lead": np.mean([dot(path, step) / max(dot(step, step), 1e-18) for path, step in steps], axis=0) - ease(shares),
        "lift": np.mean([path[:, 2] - ease(shares) * step[2] for path, step in steps], axis=0) / height,
    }

    girdle = pose.carried(body.skeleton.parents[leg.top], body.girdles[len(body.pairs) - 1 - leg.pair])
    placing = np.column_stack([dot(tip - girdle, forward(heading)), dot(tip - girdle, leftward(heading))])
    ahead = _averaged(found, placing, [tuple(spans[row]) for row in rows], np.array([0.0, 0.5, 1.0])).mean(0)[0]
    centre = (ahead - 0.5 * (body.heel(leg)[1] - leg.contact[1])) / height
    if not leg.sprawled:
        style[f"{end}_step_centre"] = style.get(f"{end}_step_centre", 0.0) + float(np.clip(centre, -0.3, 0.3)) / 2

    joints = np.concatenate([pose.heads[:, list(leg.bones)], tip[:, None]], axis=1)
    signals = {}
    if limb.free_bones > 2:
        bend = signed_angle(joints[:, 2] - joints[:, 1], joints[:, 3] - joints[:, 2], apply(pose.rotations[:, leg.bones[1]], limb.hinges[1]))
        slack = limb.slackness(norm(joints[:, limb.free_bones] - joints[:, 0]))
        signals["fold"] = bend - limb.bends[1] - (0.0 if leg.fore else SLACK_SHARE) * slack
    if leg.foot_bones:
        sole = limb.segments[limb.free_bones :].sum(0)
        signals["toe"] = signed_angle(sole, apply(inverse(attitude(heading)), joints[:, -1] - joints[:, limb.free_bones]), LEFT)
    if leg.blade is not None:
        turn = inverse(pose.rotations[:, body.skeleton.parents[leg.blade]]) @ pose.rotations[:, leg.blade]
        signals["blade"] = np.arctan2(turn[:, 2, 1], turn[:, 1, 1])
    curves |= {name: _cycle(found, strides, signal, lambda stride: float(stride.phases[index])) for name, signal in signals.items()}
    return {f"{name}_{index + 1}": curve for name, curve in curves.items()}
