"""A steady, looping stride: the simplest track and schedule for the engine."""

import math
from dataclasses import replace

import numpy as np

from ..algebra.rotations import attitude, inverse
from ..algebra.vectors import Array
from ..errors import GaitwrightError
from ..motion import MAX_FRAMES, Motion
from .engine import Stepped, step
from .laws import Pattern, longest_steps
from .schedule import Schedule
from .track import Track, steady_track
from .walker import Walker

SLIP_TOLERANCE = 3e-4  # of the hip height
LEAST_SAMPLES = 48  # solved in each stride
LEAST_KEYS = 8  # in each stride; a quicker one is keyed between frames too
_PADDING = 1.25  # strides solved before and after the one that is kept
_MOST_TURN = np.radians(75.0)  # in one stride
MOST_GRIP = 0.65  # sideways acceleration, in g


def cycle_motion(walker: Walker) -> Motion:
    values, world, body = walker.values, walker.world, walker.body
    speed, turn_rate, warnings = walker.speed, math.radians(values["turn"]), []
    if abs(speed * turn_rate) > MOST_GRIP * world.gravity:
        speed = math.copysign(MOST_GRIP * world.gravity / turn_rate, speed)
        warnings.append(f"The turn is too tight for that speed; slowed to {abs(speed):.3g} m/s")
    pace = math.hypot(speed, turn_rate * walker.turning_radius)
    if pace == 0:
        raise GaitwrightError("The speed is 0. Give a speed or a turn")
    froude = np.array([(pace / walker.unit_speed) ** 2])
    pattern = walker.pattern(walker.gaits[int(np.searchsorted(walker.changes, froude[0], side="right"))], turn_rate)
    duty, stride, longest = _stride(walker, pattern, froude)
    if turn_rate:
        longest = min(longest, _MOST_TURN / abs(turn_rate) * pace)

    wanted = stride
    for _ in range(8):
        frames = _whole_frames(min(stride, longest) / pace * world.fps, longest / pace * world.fps)
        if frames * values["cycles"] > MAX_FRAMES:
            raise GaitwrightError(f"That is over {MAX_FRAMES} frames. Raise the speed or bake fewer cycles")
        track, schedule = _plan(walker, pattern, froude, duty, frames, speed, turn_rate)
        stepped = step(body, track, schedule, None, world.gravity)
        if stepped.miss[schedule.clip].max() <= SLIP_TOLERANCE * body.hip_height:
            break
        stride = longest = 0.87 * min(stride, longest)
    else:
        raise GaitwrightError(f"The legs cannot reach the ground in this {pattern.gait.name}. Lower the body or slow it")

    stride = pace * frames / world.fps
    if abs(stride - wanted) > pace / world.fps and (values["stride_length"] is not None or stride < 0.7 * wanted):
        warnings.append(f"The legs cannot take a stride of {wanted:.3g} m; it was made {stride:.3g} m")
    low, _, high = pattern.gait.froude
    if speed and not low / 4 <= froude[0] <= high * 2.5:
        warnings.append(f"A {pattern.gait.name} suits Froude numbers of {low:g} to {high:g}, not {froude[0]:.3g}")
    summary = {
        "gait": pattern.gait.name,
        "speed": speed,
        "froude": (speed / walker.unit_speed) ** 2,
        "stride_length": abs(speed) * frames / world.fps,
        "period": frames / world.fps,
        "cadence": world.fps / frames,
        "phases": {leg.name: float(phase) for leg, phase in zip(body.legs, pattern.offsets, strict=True)},
        "duty_factors": {leg.name: float(share) for leg, share in zip(body.legs, duty[0], strict=True)},
    }
    motion = _one_stride(walker, stepped, track, schedule, frames)
    return replace(motion, summary=summary, warnings=tuple(warnings))


def _stride(walker: Walker, pattern: Pattern, froude: Array) -> tuple[Array, float, float]:
    """Duty factors, the stride that is wanted, and the longest that can be had."""
    duty = pattern.duty(froude)
    stride = walker.values["stride_length"] or float(pattern.natural_stride(froude)[0])
    if pattern.given_duty is None:
        # A runner lengthens its stride by flying further, not by reaching further.
        duty = np.maximum(np.minimum(duty, 0.98 * longest_steps(walker.body) / stride), pattern.gait.duty_range[0])
    longest = float(pattern.longest_stride(duty)[0])
    return duty, stride if walker.values["stride_length"] else min(stride, longest), longest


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
    samples = _keys_in(frames) * math.ceil(LEAST_SAMPLES / _keys_in(frames))
    padding = math.ceil(_PADDING * samples)
    phase = np.arange(-padding, samples + padding + 1) / samples
    times = phase * frames / walker.world.fps
    offsets, duty = (np.broadcast_to(values, (len(times), len(pattern.offsets))) for values in (pattern.offsets, duty))
    style = pattern.engine_style(froude) | {"activity": 1.0}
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
    if not values["in_place"]:
        return motion
    still = pose.moved(inverse(turn), -np.einsum("sji,sj->si", turn, shift))
    return replace(motion, pose=still, advance=None, treadmill=(float(track.speed[0]), float(track.turn_rate[0])))


def _repeated(contacts: Array, frames: float, cycles: int) -> Array:
    """One leg's contacts through all the cycles. The first may begin before the clip and the last end after it."""
    first = contacts[np.argmin(np.abs(contacts[:, 0] - frames / 2))]
    spans = first + frames * np.arange(-2, cycles + 2)[:, None]
    return spans[(spans[:, 1] > 1e-6) & (spans[:, 0] < frames * cycles + 1e-6)]
