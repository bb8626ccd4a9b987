"""A gait file from measured strides. It counts in leg lengths and strides, so it fits any animal."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from ..algebra.headings import forward
from ..algebra.rotations import about, apply, attitude, inverse
from ..algebra.signals import ease, mix, resample
from ..algebra.vectors import FORWARD, LEFT, Array, dot, norm, signed_angle, unit
from ..errors import GaitwrightError
from ..habits.catalogue import GAIT_VERSION, load_gait
from ..habits.curves import HOCK_SLACK_SHARE, swing_curve
from ..settings import Values
from ..solve.linkage import Linkage, linkages_of, standing_heights
from .strides import Stride, Study

_SAMPLES = 24  # in a stride
_SHARES = np.linspace(0.0, 1.0, 13)  # of a swing


def learn(found: Study, gait: str | None) -> Values:
    """From the strides of `gait`, or of the commonest gait."""
    kinds = Counter(kind for kind in map(found.name, found.strides) if gait in (None, kind[0]))
    if not kinds:
        raise GaitwrightError(
            f"There is no {gait + ' ' if gait else ''}stride here to learn from. Analyze the clip to see what it holds"
        )
    (name, lead), body = kinds.most_common(1)[0][0], found.body
    strides, model = [stride for stride in found.strides if found.name(stride) == (name, lead)], load_gait(str(name))
    froude = float(np.mean([found.froude(stride) for stride in strides]))
    phases = np.angle(np.exp(2j * np.pi * np.array([stride.phases for stride in strides])).sum(0)) / (2 * np.pi) % 1.0
    length = float(np.mean([stride.length for stride in strides])) / body.hip_height

    style = {"stride_scale": length / (2.3 * froude**0.3), "stride_exponent": 0.3, "least_duty": 0.1, "most_duty": 0.9}
    style |= {"pelvis_offset": 0.0, "neck_offset": 0.0}
    stances = [_stances(found, strides, leg) for leg in range(len(body.legs))]
    sweeps = np.array([_pinned_sweep(found, leg, found.contacts[leg][rows]) for leg, rows in enumerate(stances)])
    timed = np.mean([stride.duty for stride in strides], axis=0)
    duty = np.clip(sweeps / (length * body.hip_height), 0.8 * timed, timed)
    duty = np.repeat(duty.reshape(-1, 2).min(1), 2)
    curves = _trunk_curves(found, strides)
    for index, limb in enumerate(linkages_of(body)):
        curves |= _leg_curves(found, strides, index, limb, stances[index], float(duty[index]))
        if not limb.leg.sprawled:
            ahead = (
                _cycle(found, strides, _ahead(found, index)).mean() - (body.heel(limb.leg) - limb.leg.contact)[1] / 2
            )
            centre = (
                ahead / body.hip_height
                - length * (1 - duty[index]) * swing_curve(curves[f"lead_{index + 1}"], _SHARES, 2.0).mean()
            )
            name_of_centre = f"{'fore' if limb.leg.fore else 'hind'}_step_centre"
            style[name_of_centre] = style.get(name_of_centre, 0.0) + float(np.clip(centre, -0.3, 0.3)) / 2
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


def _averaged(found: Study, values: Array, spans: Array, shares: Array) -> Array:
    return np.asarray(np.mean([resample(a + shares * (b - a), found.frames, values) for a, b in spans], axis=0))


def _cycle(
    found: Study, strides: list[Stride], values: Array, offset: Callable[[Stride], float] = lambda _: 0.0
) -> Array:
    """The mean over one stride, starting `offset` of the way in."""
    total, shares = np.zeros(_SAMPLES), np.arange(_SAMPLES) / _SAMPLES
    for stride in strides:
        total += np.interp(
            stride.start + (offset(stride) + stride.offset + shares) % 1.0 * (stride.end - stride.start),
            found.frames,
            values,
        )
    return total / len(strides)


def _heading(found: Study) -> Array:
    facing = np.mean([apply(found.pose.rotations[:, bone], FORWARD) for bone in found.body.trunk], axis=0)
    return np.unwrap(np.arctan2(facing[:, 0], -facing[:, 1]))


def _trunk_curves(found: Study, strides: list[Stride]) -> dict[str, Array]:
    body, pose, height = found.body, found.pose, found.body.hip_height
    tips = pose.contact_points(body)[..., 2]
    soles = [_cycle(found, strides, tips[:, leg]).min() for leg in range(len(body.legs))]
    floors = np.reshape(soles, (-1, 2)).mean(1)
    signals = {}
    for end, girdle in (("rear", 0), ("front", -1)):
        rise = _girdle(found, girdle % len(body.legs))[:, 2] - floors[girdle] - standing_heights(body)[girdle]
        signals[f"rise_{end}"] = rise / linkages_of(body)[girdle].folding_length
    signals["pelvis_roll"] = np.arcsin(pose.rotations[:, body.skeleton.parents[body.legs[0].top], 2, 0].clip(-1, 1))
    if body.head is not None:
        signals["head_rise"] = (pose.heads[:, body.head] - _girdle(found, len(body.legs) - 1))[:, 2] / height
    if body.tails:
        tail = unit(
            apply(
                inverse(attitude(_heading(found))), pose.tails()[:, body.tails[0][-1]] - pose.heads[:, body.tails[0][0]]
            )
        )
        signals |= {"tail_rise": np.arcsin(tail[:, 2]), "tail_wag": np.arcsin(tail[:, 0])}
    curves = {name: _cycle(found, strides, signal) for name, signal in signals.items()}
    # Only the girdles keep their mean, within reason: the rest is the animal's own carriage.
    kept = {name: np.clip(curves[name].mean(), -0.15, 0.05) for name in ("rise_rear", "rise_front")}
    return {name: curve - curve.mean() + kept.get(name, 0.0) for name, curve in curves.items()}


def _stances(found: Study, strides: list[Stride], leg: int) -> Array:
    """The row of the leg's contacts that begins in each stride."""
    shares = np.array([(stride.phases[leg] + stride.offset + 0.15) % 1.0 - 0.15 for stride in strides])
    starts, ends = np.array([(stride.start, stride.end) for stride in strides]).T
    return np.asarray(np.argmin(np.abs(found.contacts[leg][:, :1] - mix(starts, ends, shares)), axis=0))


def _girdle(found: Study, leg: int) -> Array:
    body = found.body
    return found.pose.carried(body.skeleton.parents[body.legs[leg].top], body.girdles[leg // 2])


def _ahead(found: Study, leg: int) -> Array:
    """How far the foot is ahead of its girdle."""
    return dot(found.pose.contact_points(found.body)[:, leg] - _girdle(found, leg), forward(_heading(found)))


def _pinned_sweep(found: Study, leg: int, stances: Array) -> float:
    """A recorded foot rolls and slides. This is how far a pinned one can carry the body with no longer a leg."""
    heights = found.pose.contact_points(found.body)[:, leg, 2], _girdle(found, leg)[:, 2]
    ahead, tip, girdle = _averaged(found, np.column_stack([_ahead(found, leg), *heights]), stances, _SHARES).T
    reaches = np.sqrt(np.maximum(ahead**2 + (girdle - tip) ** 2 - (girdle - tip.min()) ** 2, 0.0)) * np.sign(ahead)
    return float(reaches[0] - reaches[-1])


def _leg_curves(
    found: Study, strides: list[Stride], index: int, limb: Linkage, rows: Array, duty: float
) -> dict[str, Array]:
    body, pose, leg, height = found.body, found.pose, limb.leg, found.body.hip_height
    tip, heading, spans = pose.contact_points(body)[:, index], _heading(found), found.contacts[index]
    rows = np.minimum(rows, len(spans) - 2)
    swings = np.column_stack([mix(spans[rows, 0], spans[rows + 1, 0], duty), spans[rows + 1, 0]])
    paths = [resample(mix(swing[0], swing[1], _SHARES), found.frames, tip) for swing in swings]
    steps = [(path - path[0], path[-1] - path[0]) for path in paths]
    # Heights count from the ground, which a rolling foot has already left when its swing begins.
    soles = np.interp(mix(spans[:, 0], spans[:, 1], 0.4), found.frames, tip[:, 2])
    grounds = mix(soles[rows, None], soles[rows + 1, None], ease(_SHARES))
    curves = {
        "lead": np.mean([dot(path, step) / max(dot(step, step), 1e-18) for path, step in steps], axis=0)
        - ease(_SHARES),
        "lift": (np.array(paths)[..., 2] - grounds).mean(0) / limb.folding_length,
    }
    joints = np.concatenate([pose.heads[:, list(leg.bones)], tip[:, None]], axis=1)
    signals = {}
    if limb.free_bones > 2:
        bend = signed_angle(
            joints[:, 2] - joints[:, 1],
            joints[:, 3] - joints[:, 2],
            apply(pose.rotations[:, leg.bones[1]], limb.hinges[1]),
        )
        slack = limb.slackness(norm(joints[:, limb.free_bones] - joints[:, 0]))
        signals["fold"] = bend - limb.bends[1] - (0.0 if leg.fore else HOCK_SLACK_SHARE) * slack
    if leg.foot_bones:
        sole = limb.segments[limb.free_bones :].sum(0)
        signals["toe"] = signed_angle(
            sole, apply(inverse(attitude(heading)), joints[:, -1] - joints[:, limb.free_bones]), LEFT
        )
    if leg.blade is not None:
        turn = inverse(pose.rotations[:, body.skeleton.parents[leg.blade]]) @ pose.rotations[:, leg.blade]
        signals["blade"] = np.arctan2(turn[:, 2, 1], turn[:, 1, 1])
        # Whatever else raises the shoulder, such as the chest's roll, is put down to the blade's slide.
        hanging = apply(about(LEFT, signals["blade"]), body.joints(leg)[0] - body.skeleton.heads[leg.blade])
        signals["slide"] = (joints[:, 0] - hanging - _girdle(found, index))[:, 2] / height
    curves |= {
        name: _cycle(found, strides, signal, lambda stride: float(stride.phases[index]))
        for name, signal in signals.items()
    }
    return {f"{name}_{index + 1}": curve for name, curve in curves.items()}
