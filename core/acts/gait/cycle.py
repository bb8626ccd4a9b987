"""A steady, looping stride: the simplest track and schedule for the engine."""

import math
from dataclasses import replace

import numpy as np

from ...algebra.rotations import attitude
from ...algebra.vectors import Array
from ...errors import GaitwrightError
from ...motion.motion import Motion, check_size
from ...motion.pops import SAMPLES_PER_CYCLE, abruptness
from .engine import Stepped, step
from .laws import Pattern
from .schedule import Schedule
from .track import Track, steady_track
from .walker import MOST_GRIP, Walker

SLIP_TOLERANCE = 3e-4  # of the hip height
LEAST_SAMPLES = 48  # solved in each stride
LEAST_KEYS = 8  # in each stride; a quicker one is keyed between frames too
_PADDING = 1.25  # strides solved before and after the one that is kept
_IDLE_TIME = 16.0  # in units of sqrt(h / g)
_IDLE_STYLE = {"stepping": 0.0, "pelvis_bounce": 0.002, "neck_bounce": 0.005, "sway": 0.006, "head_bounce": 0.006}
_IDLE_STYLE |= dict.fromkeys(("bounce", "hump", "undulation", "pelvis_yaw", "pelvis_roll", "spine_flex"), 0.0)
_IDLE_STYLE |= dict.fromkeys(
    ("pelvis_offset", "neck_offset", "head_offset", "head_pitch", "tail_lift", "tail_stream"), 0.0
)


def cycle_motion(walker: Walker) -> Motion:
    values, world, body = walker.values, walker.world, walker.body
    speed, turn_rate, warnings = walker.speed, math.radians(values["turn"]), []
    walker.check_speed(speed)
    if abs(speed * turn_rate) > MOST_GRIP * world.gravity:
        speed = math.copysign(MOST_GRIP * world.gravity / turn_rate, speed)
        warnings.append(f"The turn is too tight for that speed; slowed to {abs(speed):.3g} m/s")
    sideways = abs(turn_rate) * walker.turning_radius
    pace = math.hypot(speed, sideways)
    if pace == 0:
        return _idle(walker)
    froude = np.array([(pace / walker.unit_speed) ** 2])
    pattern = walker.pattern(walker.gait_at(max(speed / walker.unit_speed, 0.0) ** 2), turn_rate)
    paces = np.array([pace]), np.array([sideways])
    duty, strides = walker.stride(pattern, froude, *paces)
    wanted = values["cycle_frames"] and values["cycle_frames"] / world.fps * pace
    duty = pattern.duty_to_reach(duty, np.array([wanted])) if wanted else duty
    wanted = wanted or values["stride_length"] or float(strides[0])
    longest = float(walker.longest_stride(pattern, duty, *paces)[0]) * (1.25 if values["cycle_frames"] else 1.0)

    for _ in range(8):
        frames = _whole_frames(min(wanted, longest) / pace * world.fps, 1.03 * longest / pace * world.fps)
        track, schedule = _plan(walker, pattern, froude, duty, frames, speed, turn_rate)
        stepped = step(body, track, schedule, None, world.gravity)
        if stepped.miss[schedule.clip].max() <= SLIP_TOLERANCE * body.hip_height:
            break
        longest = 0.85 * min(wanted, longest)
    else:
        raise GaitwrightError(
            f"The legs cannot carry the body in this {pattern.gait.name}. Try settings nearer the usual"
        )

    if pattern.gait.curves and values["fidelity"] is None:
        schedule, stepped = _softened(walker, track, schedule, stepped)
        if schedule.style["fidelity"] < pattern.style["fidelity"]:
            warnings.append(
                f"The learnt curves would jerk these legs, so 'fidelity' was made {schedule.style['fidelity']:.2g}"
            )
    if abruptness(stepped.pose[schedule.clip]) > 1:
        warnings.append(
            "A bone turns faster than the limit on pops. Lower the duty factor, the stride or the step height"
        )
    stride = pace * frames / world.fps
    if abs(stride - wanted) > 0.99 * pace / world.fps and (
        values["stride_length"] or values["cycle_frames"] or stride < 0.7 * wanted
    ):
        warnings.append(f"The legs cannot take a stride of {wanted:.3g} m; it was made {stride:.3g} m")
    low, _, high = pattern.gait.froude
    if speed and not low / 4 * min(pattern.style["usual_speed"], 1.0) ** 2 <= froude[0] <= high * 2.5:
        warnings.append(f"A {pattern.gait.name} suits Froude numbers of {low:g} to {high:g}, not {froude[0]:.3g}")
    summary = {
        "gait": pattern.gait.name,
        "speed": speed,
        "froude": (speed / walker.unit_speed) ** 2,
        "stride_length": abs(speed) * frames / world.fps,
        "period": frames / world.fps,
        "cadence": world.fps / frames,
        "style": pattern.style,
        "phases": {leg.name: float(phase) for leg, phase in zip(body.legs, pattern.offsets, strict=True)},
        "duty_factors": {leg.name: float(share) for leg, share in zip(body.legs, duty[0], strict=True)},
    }
    motion = _one_stride(walker, stepped, track, schedule, frames)
    return replace(motion, summary=summary, warnings=tuple(warnings))


def _softened(walker: Walker, track: Track, schedule: Schedule, stepped: Stepped) -> tuple[Schedule, Stepped]:
    """With as much of the learnt curves as is within the limits on pops."""
    usual, body = schedule.style["fidelity"], walker.body
    for share in (0.75, 0.5, 0.25, 0.0):
        if abruptness(stepped.pose[schedule.clip]) < 0.9:
            break
        softer = replace(schedule, style=schedule.style | {"fidelity": share * usual})
        again = step(body, track, softer, None, walker.world.gravity)
        if again.miss[schedule.clip].max() <= SLIP_TOLERANCE * body.hip_height:
            schedule, stepped = softer, again
    return schedule, stepped


def _idle(walker: Walker) -> Motion:
    """Standing: two breaths, a shift of weight and a swish of the tail."""
    frames = walker.values["cycle_frames"] or max(round(_IDLE_TIME * walker.unit_time * walker.world.fps), 2)
    pattern, froude = walker.pattern(walker.gait_at(0.0)), np.zeros(1)
    track, schedule = _plan(walker, pattern, froude, pattern.duty(froude), frames, 0.0, 0.0)
    schedule = replace(schedule, style=schedule.style | _IDLE_STYLE, curves={})
    stepped = step(walker.body, track, schedule, None, walker.world.gravity)
    summary = {"gait": "idle", "speed": 0.0, "froude": 0.0, "period": frames / walker.world.fps}
    contacts = [np.array([[0.0, frames * walker.values["cycles"]]])] * len(walker.body.legs)
    return replace(_one_stride(walker, stepped, track, schedule, frames), contacts=contacts, summary=summary)


def _whole_frames(frames: float, most: float) -> float:
    """A loop must last whole frames. A stride briefer than one frame is made to divide it."""
    if most < 1:
        return 1 / math.ceil(1 / frames)
    return max(min(round(frames), math.floor(most)), 1)


def _keys_in(frames: float) -> int:
    return round(max(frames, 1)) * math.ceil(LEAST_KEYS / max(frames, 1))


def _plan(
    walker: Walker, pattern: Pattern, froude: Array, duty: Array, frames: float, speed: float, turn_rate: float
) -> tuple[Track, Schedule]:
    check_size(
        walker.body.skeleton,
        frames * walker.values["cycles"],
        _keys_in(frames) * (walker.values["cycles"] + 2 * _PADDING),
    )
    samples = _keys_in(frames) * math.ceil(
        (SAMPLES_PER_CYCLE if pattern.gait.curves else LEAST_SAMPLES) / _keys_in(frames)
    )
    padding = math.ceil(_PADDING * samples)
    phase = np.arange(-padding, samples + padding + 1) / samples
    times = phase * frames / walker.world.fps
    offsets, duty = (np.broadcast_to(values, (len(times), len(pattern.offsets))) for values in (pattern.offsets, duty))
    style = pattern.engine_style(froude) | {"activity": 1.0, "stepping": 1.0}
    kept = slice(padding, padding + samples + 1)
    schedule = Schedule(times, phase, offsets, duty, style, kept, loops=True, curves=pattern.gait.curves)
    return steady_track(times, speed, turn_rate), schedule


def _one_stride(walker: Walker, stepped: Stepped, track: Track, schedule: Schedule, frames: float) -> Motion:
    values, keys = walker.values, _keys_in(frames)
    kept = np.linspace(schedule.clip.start, schedule.clip.stop - 1, keys + 1).round().astype(int)
    turn, shift = attitude(track.heading[kept]), track.position[kept]
    # The last key is the first one moved on, so that the loop closes exactly.
    pose = stepped.pose[np.append(kept[:-1], kept[0])]
    pose.put(slice(-1, None), pose[-1:].moved(turn[-1], shift[-1]))
    contacts = [_repeated(falls.contacts * walker.world.fps, frames, values["cycles"]) for falls in stepped.footfalls]
    motion = Motion(np.linspace(0.0, frames, keys + 1), pose, contacts, True, values["cycles"], (turn[-1], shift[-1]))
    return motion.in_place(shift, track.heading[kept]) if values["in_place"] else motion


def _repeated(contacts: Array, frames: float, cycles: int) -> Array:
    """One leg's contacts through all the cycles. The first may begin before the clip and the last end after it."""
    first = contacts[np.argmin(np.abs(contacts[:, 0] - frames / 2))]
    spans = first + frames * np.arange(-2, cycles + 2)[:, None]
    return spans[(spans[:, 1] > 1e-6) & (spans[:, 0] < frames * cycles + 1e-6)]
