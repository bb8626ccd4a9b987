"""A leap from a stand to a stand, by any animal but a frog."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.headings import forward
from ...algebra.signals import ease
from ...algebra.vectors import UP, Array
from ...errors import GaitwrightError
from ...motion.beat import Beat
from ...motion.motion import check_size
from ...solve.plan import Passage
from ...world.surfaces import FLOOR
from ...world.world import World
from ..gait.leaping.ability import Ability, Arc
from ..gait.leaping.fitting import step_with_leaps
from ..gait.leaping.leap import Leapt
from ..gait.leaping.overlay import leapt
from ..gait.leaping.vault import Vault
from ..gait.settings import GaitSettings
from ..gait.stepping.schedule import Schedule
from ..gait.stepping.track import Track
from ..gait.transitions import gaits_along, schedule_for
from ..gait.walker import Walker

# Set by eye.
_USUAL_PITCH = math.radians(38.0)
_HIGH_PITCH = math.radians(62.0)  # when only a height is asked for
_MOST_SWERVE = math.radians(18.0)  # that it turns in the air
_STRONGEST = 1.25  # times the energy of its highest leap: a long one uses its back as well
_ROUNDS = 12
_TOLERABLE_MISS = 0.02  # hip heights: less is baked, and left for the clip's check to report
# In units of sqrt(h / g).
_TURN_RATE = math.radians(12.0)
_BRIEFEST_TURN = 5.0
_WAITING = 0.4
_BEAT = 1.2  # over which the tail lags and a crouch spreads, with no stride to go by
_PADDING = 3  # beats


@dataclass(frozen=True)
class Bound:
    """From one stand to the next."""

    vault: Vault

    @property
    def distance(self) -> float:
        vault = self.vault
        return vault.arc.distance + vault.arc.speed * (vault.push + vault.braking) / 2

    def travel(self, times: Array) -> Array:
        """It gains its speed evenly in the push, and loses it so in the landing."""
        vault = self.vault
        pushed = np.clip(times - vault.start + vault.push, 0.0, vault.push)
        braked = np.clip(times - vault.end, 0.0, vault.braking)
        flown = np.clip(times - vault.start, 0.0, vault.arc.seconds)
        return np.asarray(
            vault.arc.speed * (pushed**2 / (2 * vault.push) + flown + braked - braked**2 / (2 * vault.braking))
        )


def aimed(
    ability: Ability, distance: float | None, height: float | None, pitch: float | None, rise: float, least: float = 0.0
) -> Bound:
    """As near to the wish as the animal is strong enough for, and in the air for `least` seconds or more."""
    gravity = ability.gravity
    least = max(least, ability.briefest_flight(rise))
    slope = math.tan(pitch or (_USUAL_PITCH if distance or not height else _HIGH_PITCH))
    energy = 2 * gravity * ability.highest * _STRONGEST
    flown = distance or 0.0
    for _ in range(_ROUNDS):
        if height is not None:
            seconds = ability.flight_to(height, rise)
        elif distance is None:
            seconds = ability.usual_flight()
        else:
            seconds = math.sqrt(2 * max(flown * slope - rise, 0.0) / gravity)
        seconds = min(max(seconds, least), ability.longest_flight(rise))
        climb = Arc(0.0, seconds, rise).climb(gravity)
        flown = min(flown if distance else gravity * seconds**2 / 2 / slope, math.sqrt(energy - climb**2) * seconds)
        bound = Bound(Vault(ability, Arc(flown, seconds, rise), 0.0, is_standing=True))
        if distance is not None:
            flown *= distance / bound.distance
            flown = min(flown, energy / gravity - min(rise, 0.0))
    arc = bound.vault.arc
    arc = replace(arc, warnings=ability.shortcomings(arc, bound.distance, distance, height))
    return Bound(replace(bound.vault, arc=arc))


def leap_standing(world: World, bounds: list[Bound], yaw: float, stands: Array) -> tuple[Passage, list[Leapt]]:
    """`stands` has rows of the ground's height and slope, at the start and after each bound."""
    ability = bounds[0].vault.ability
    body = ability.body
    unit = ability.unit_time
    walker = Walker(body, replace(world, surface=FLOOR), GaitSettings(speed=0.0, from_standing=True, to_standing=True))
    turning = max(abs(yaw) / _TURN_RATE, _BRIEFEST_TURN) * unit if abs(yaw) > _MOST_SWERVE else 0.0
    clock = _WAITING * unit + (turning + walker.settling_time if turning else 0.0)
    vaults = []
    for bound in bounds:
        vaults.append(replace(bound.vault, start=clock - bound.vault.window[0]))
        clock = vaults[-1].window[1] + _WAITING * unit

    length = math.ceil(clock * world.fps)
    per_frame = math.ceil(max(vault.sample_rate for vault in vaults) / world.fps)
    beat = walker.stride_time(0.0) if turning else _BEAT * unit
    padding = math.ceil(_PADDING * beat * world.fps * per_frame)
    check_size(body.skeleton, length, length * per_frame + 2 * padding)
    times = np.arange(-padding, length * per_frame + padding + 1) / (world.fps * per_frame)
    clip = slice(padding, len(times) - padding)

    turned = ease(times, _WAITING * unit, _WAITING * unit + turning) if turning else np.zeros(len(times))
    still = np.zeros(len(times))
    track = Track(times, np.zeros((len(times), 3)), yaw * turned, still, still, lambda _: still)
    schedule = _standing(walker, track, clip, None if turning else beat)
    flights = np.array([ease(times, vault.start, vault.end) for vault in vaults])
    height, slope = (stands[0] + flights.T @ np.diff(stands, axis=0)).T
    travel = sum(Bound(vault).travel(times) for vault in vaults)
    track = replace(
        track,
        position=np.outer(travel, forward(np.array(yaw))) + np.outer(height, UP),
        heading=track.heading if turning else yaw * flights[0],
        slope=slope,
    )
    # Its legs move as they do in a run at the speed that it leaves at.
    cycle = walker.stride_time(max(math.hypot(vault.arc.speed, vault.climb) for vault in vaults))
    attempt = step_with_leaps(world, track, schedule, vaults, cycle)
    if not attempt.worst_miss <= _TOLERABLE_MISS:
        raise GaitwrightError(
            f"The legs cannot keep their hold at {world.frames_text(times, attempt.failing)}. "
            "Try a smaller jump, or more even ground"
        )
    contacts = [np.clip(limb.contacts * world.fps, 0.0, length) for limb in attempt.targets.limbs]
    passage = Passage(
        attempt.targets,
        np.arange(length * per_frame + 1) / per_frame,
        clip,
        [each[each[:, 1] > each[:, 0]] for each in contacts],
        cycle=cycle * world.fps,
    )
    return passage, [leapt(vault, attempt, world) for vault in vaults]


def _standing(walker: Walker, track: Track, clip: slice, beat: float | None) -> Schedule:
    """Of an animal that goes nowhere. One that does not even turn is given a `beat`, in seconds."""
    schedule = schedule_for(walker, track, clip, gaits_along(walker, track), np.ones(len(track.times)))[0]
    return schedule if beat is None else replace(schedule, beat=Beat(track.times / beat, clip, is_steady=False))
