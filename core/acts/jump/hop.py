"""One hop from crouch to crouch: rearing, push-off, flight, a landing on the hands, and settling."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...algebra.headings import turn_between
from ...algebra.rotations import apply, attitude, inverse, slerp, to_vector
from ...algebra.signals import ease, hermite, hump, mix
from ...algebra.vectors import FORWARD, UP, Array, norm, unit
from ...motion import pops
from ...motion.mass import centre_of_mass
from ...motion.pose import Pose
from ...motion.way import Way
from ...solve.ballistics import Flight
from ...solve.flung import JointTarget, carrier_turn, joints_of
from ...solve.footholds import Stand
from ...solve.solver import solve
from ...solve.targets import Targets
from ...world.surfaces import FLOOR, ChangingLevel, Surface
from .air import FOLDING, AirborneLeg
from .jumper import FORE, HIND, Jumper
from .launch import Launch, reared
from .limbslerp import FINAL_RATE, time_law

# Seconds, for a frog the size of those recorded.
_REARING = 0.125  # through one radian
_HIND_DELAY = 0.066  # from the hands' landing to the feet's
_SETTLING = 0.054  # after that

# The rest are set by eye.
_ROOT_WAITS = 0.4  # of the push-off
_HANDS_PUSH = 0.26  # of the push-off, at the most
_ARMS_STRAIGHTEN = 0.45  # of the way from their crouch to straight, before the hands leave
_DESCENT = (0.25, 1.2)  # radians: the least and the most that a landing answers to
_DIVING_DESCENT = (0.2, 0.8)  # radians, over which it comes to dive fully
_DIVE = 0.35  # of the descent
_MOST_DIVE_WITH_POLES = 0.15  # radians: in a steep dive, an IK arm would point at its pole
_PITCH_RATE = 7.0  # radians a second: a brief flight leaves no time to turn far
_ARM_REACH = 0.9  # of its length, as it lands
_LEAST_ARM_REACH = 1.01  # of that in the crouch
_IMPACT = 1.8  # the chest's speed as the hands land, over its mean until it stops
_SINKING = 0.14  # of the shoulders' height
# Of the time from the hands' landing to the feet's.
_CHEST_STOPS = 0.9
_CHEST_LOWEST = 0.7
_LEVEL_AGAIN = 1.15

_MOMENT = 1e-4  # of the push-off: the step for finite differences
_BRIEFEST_HAND_PUSH = 4 * _MOMENT
_HAND_SAMPLES = 80
_REACH_SAMPLES = 50


@dataclass(frozen=True, eq=False)
class Hop:
    launch: Launch
    speed: float  # m/s at take-off
    end: Stand
    flight: float  # s
    stretch: float = 1.0  # of the settling, to end on a whole frame
    _abruptness: dict[Surface, float] = field(default_factory=dict, init=False)

    @property
    def jumper(self) -> Jumper:
        return self.launch.jumper

    @property
    def velocity(self) -> Array:
        return self.speed * unit(self.launch.tangent)

    @property
    def arrival(self) -> Array:
        """Its velocity as the hands land."""
        return self.velocity - self.jumper.gravity * self.flight * UP

    @cached_property
    def rearing(self) -> float:
        return _REARING * self.jumper.time_scale * float(np.sqrt(abs(self.launch.start_pitch - self.jumper.rest_pitch)))

    @cached_property
    def push(self) -> float:
        return FINAL_RATE * float(norm(self.launch.tangent)) / self.speed

    @property
    def take_off(self) -> float:
        return self.rearing + self.push

    @property
    def landing(self) -> float:
        return self.take_off + self.flight

    @property
    def hind_landing(self) -> float:
        scale = self.jumper.time_scale
        return max(self.landing + _HIND_DELAY * scale, self.take_off + FOLDING * scale)

    @property
    def duration(self) -> float:
        return self.hind_landing + _SETTLING * self.jumper.time_scale * self.stretch

    @property
    def reach(self) -> float:
        """The level distance that it covers."""
        return float(np.hypot(*(self.end.origin - self.launch.start.origin)[:2]))

    def lasting(self, duration: float) -> "Hop":
        return replace(self, stretch=(duration - self.hind_landing) / (_SETTLING * self.jumper.time_scale))

    def airborne(self, leg: int) -> tuple[float, float]:
        return (self.take_off, self.hind_landing) if leg in HIND else (self._hands_off, self.landing)

    def targets(self, times: Array, surface: Surface) -> Targets:
        """With only the floor for a surface, each end of the hop lies on a level of its own."""
        grounded = self._grounded(times)
        return Targets(
            self.jumper.body,
            times,
            self._way(times),
            axis=self.jumper.bends_in(grounded),
            limbs=[self._leg_target(leg, grounded, times) for leg in HIND + FORE],
            surface=self._levels if surface.is_floor else surface,
            gravity=self.jumper.gravity,
            launch=Flight(self.take_off, self.landing, self.launch.centre, self.velocity),
        )

    def abruptness(self, surface: Surface = FLOOR) -> float:
        """How near it comes to the limits on pops; over 1 is past them."""
        if surface not in self._abruptness:
            times = np.linspace(0.0, self.duration, pops.SAMPLES_PER_CYCLE + 1)
            self._abruptness[surface] = pops.abruptness(solve(self.targets(times, surface)).pose)
        return self._abruptness[surface]

    def landing_centre(self) -> Array:
        """Where the centre of mass must be for the hands to meet the ground."""
        times = np.array([self.landing])
        pose = self._grounded(times)
        for leg in HIND:
            self._leg_target(leg, pose, times).meet(pose)
        return np.asarray(centre_of_mass(self.jumper.body, pose)[0])

    @property
    def _levels(self) -> Surface:
        """The lower level counts while it is in the air."""
        before = float(self.launch.start.origin[2])
        after = float(self.end.origin[2])
        return ChangingLevel(before, after, self.landing if after > before else self.take_off)

    def _way(self, times: Array) -> Way:
        start = self.launch.start
        share = ease(times, self.rearing + _ROOT_WAITS * self.push, self.hind_landing)
        turn = turn_between(start.heading, self.end.heading)
        return Way(mix(start.origin, self.end.origin, share[:, None]), start.heading + turn * share)

    def _leg_target(self, number: int, grounded: Pose, times: Array) -> JointTarget:
        body = self.jumper.body
        leaves, lands = self.airborne(number)
        joints = joints_of(grounded, body.legs[number])
        flying = (times > leaves) & (times < lands)
        leg = self._airborne_legs[number]
        joints[flying] = leg.trailing(times[flying]) if number in HIND else leg.reaching(times[flying], self.take_off)
        holds = (self.launch.start.tips[number], self.end.tips[number])
        edges = self.jumper.foot_outline(number)
        return JointTarget(body.legs[number], body.hip_height, times, joints, leaves, lands, holds, self.end.up, edges)

    def _grounded(self, times: Array) -> Pose:
        """The trunk at any time, with every foot on its nearer foothold. In flight only its rotation counts."""
        jumper = self.jumper
        start = self.launch.start
        before = times <= self.take_off
        rearing = times < self.rearing
        pushing = before & ~rearing
        pose = Pose.at_rest(jumper.body.skeleton, len(times))
        if rearing.any():
            pitch = mix(jumper.rest_pitch, self.launch.start_pitch, ease(times[rearing], 0.0, self.rearing))
            hips = np.tile(jumper.hips_in(start), (len(pitch), 1))
            pose.put(rearing, jumper.standing(jumper.trunk(reared(jumper, start, pitch), hips), start, HIND))
        if pushing.any():
            pose.put(pushing, self.launch.push(time_law((times[pushing] - self.rearing) / self.push)))
        if before.any():
            pose.put(before, jumper.standing(pose[before], start, FORE))
        if not before.all():
            pose.put(~before, jumper.standing(self._coming_down(times[~before]), self.end))
        return pose

    def _coming_down(self, times: Array) -> Pose:
        jumper = self.jumper
        end = self.end
        girdle = jumper.body.girdles[1]
        dive, shoulders = self._touch_down
        flown = ease(times, self.take_off, self.landing)
        settling = np.clip((times - self.landing) / (self.hind_landing - self.landing), 0.0, None)
        rotation = slerp(slerp(self._take_off_rotation, dive, flown), end.rotation, ease(settling, 0.0, _LEVEL_AGAIN))
        # The arms take the impact: the chest stops first, sinks a little and comes back up.
        stopped = hermite(settling / _CHEST_STOPS, 0.0, 1.0, _IMPACT, 0.0)
        chest = mix(shoulders, end.origin + end.rotation @ girdle, stopped[:, None])
        sinking = hump(times, self.landing, mix(self.landing, self.hind_landing, _CHEST_LOWEST), self.duration)
        chest = chest - np.outer(sinking, end.up) * _SINKING * girdle[2]
        hips = chest - apply(rotation, girdle - jumper.hips.rest)
        return jumper.trunk(rotation, hips, self.launch.stretch * (1 - flown))

    @cached_property
    def _take_off_rotation(self) -> Array:
        leg = self.jumper.body.legs[0]
        leaving = self.launch.push(np.ones(1))
        straightened = self.jumper.trunk(np.eye(3), np.zeros((1, 3)), self.launch.stretch)
        return np.asarray(carrier_turn(leaving, leg)[0] @ inverse(carrier_turn(straightened, leg)[0]))

    @cached_property
    def _touch_down(self) -> tuple[Array, Array]:
        """The trunk's rotation and the shoulders' position as the hands land: nose down, arms reaching ahead."""
        jumper = self.jumper
        end = self.end
        arrival = end.rotation.T @ self.arrival
        descent = np.clip(np.arctan2(-arrival[2], np.hypot(*arrival[:2])), *_DESCENT)
        leaving_pitch = np.arcsin((end.rotation.T @ self._take_off_rotation @ FORWARD)[2])
        dive = (jumper.rest_pitch + _DIVE * descent) * ease(descent, *_DIVING_DESCENT)
        most_dive = _MOST_DIVE_WITH_POLES if jumper.body.quirks.has_poles else np.pi
        pitch = max(-dive, -most_dive, leaving_pitch - _PITCH_RATE * self.flight / jumper.time_scale)

        arm = jumper.linkages[FORE[0]]
        back = -(attitude(0.0, -descent) @ FORWARD)
        distances = np.linspace(0.0, arm.full_length, _REACH_SAMPLES)
        lengths = np.maximum.accumulate(norm(arm.rest_chord - np.outer(distances, back)))
        distance = np.interp(max(_ARM_REACH * arm.full_length, _LEAST_ARM_REACH * lengths[0]), lengths, distances)
        shoulders = end.origin + end.rotation @ (jumper.body.girdles[1] + distance * back)
        return end.rotation @ attitude(0.0, min(pitch, 0.0)), shoulders

    @cached_property
    def _hands_off(self) -> float:
        """The arms push until they are nearly straight."""
        jumper = self.jumper
        start = self.launch.start
        times = np.linspace(0.0, self.rearing + _HANDS_PUSH * self.push, _HAND_SAMPLES)
        pose = self._grounded(times)
        chords = np.max([norm(jumper.chord(pose, leg, start.tips[leg], start.rotation)) for leg in FORE], axis=0)
        longest = mix(chords[0], jumper.linkages[FORE[0]].full_length, _ARMS_STRAIGHTEN)
        return max(float(np.interp(longest, np.maximum.accumulate(chords), times)), _BRIEFEST_HAND_PUSH * self.push)

    @cached_property
    def _airborne_legs(self) -> dict[int, AirborneLeg]:
        moment = _MOMENT * self.push
        found = {}
        for legs in (HIND, FORE):
            leaves, lands = self.airborne(legs[0])
            pose = self._grounded(np.array([leaves - moment, lands + moment, leaves, lands]))
            for leg in legs:
                joints = joints_of(pose, self.jumper.body.legs[leg])
                rates = to_vector(inverse(joints[:2]) @ joints[2:]) / moment
                found[leg] = AirborneLeg(self.launch, leg, leaves, lands, joints[2:], rates)
        return found
