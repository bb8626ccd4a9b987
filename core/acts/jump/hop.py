"""One hop from crouch to crouch: rearing, push-off, flight, a landing on the hands, and settling."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...algebra.rotations import apply, arc, attitude, from_vector, inverse, slerp, to_vector
from ...algebra.signals import ease, hermite, hump, mix
from ...algebra.vectors import FORWARD, UP, Array, norm, unit
from ...motion.mass import centre_of_mass
from ...motion.pose import Pose
from .jumper import FORE, HIND, Jumper, Stand
from .launch import Launch, reared
from .limbslerp import FINAL_RATE, time_law

# Seconds, for a frog the size of those recorded.
_REARING, _SETTLING, _FOLDING = 0.125, 0.12, 0.15
_FOLLOW_THROUGH = np.radians(20.0)  # the most that a joint turns on after its foot has left the ground
_MOMENT = 1e-4  # of the push-off: the step for finite differences


@dataclass(frozen=True, eq=False)
class Hop:
    launch: Launch
    speed: float  # m/s at take-off
    end: Stand
    flight: float  # s
    stretch: float = 1.0  # of the settling, to end on a whole frame

    @property
    def jumper(self) -> Jumper:
        return self.launch.jumper

    @property
    def velocity(self) -> Array:
        return self.speed * unit(self.launch.tangent)

    @property
    def rearing(self) -> float:
        return _REARING * self.jumper.time_scale * float(np.sqrt(abs(self.launch.start_pitch - self.jumper.rest_pitch)))

    @property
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
        return max(self.landing + 0.55 * _SETTLING * scale, self.take_off + _FOLDING * scale)

    @property
    def duration(self) -> float:
        return self.hind_landing + 0.45 * _SETTLING * self.jumper.time_scale * self.stretch

    @property
    def reach(self) -> float:
        """The level distance that it covers."""
        return float(np.hypot(*(self.end.origin - self.launch.start.origin)[:2]))

    def lasting(self, duration: float) -> "Hop":
        return replace(self, stretch=(duration - self.hind_landing) / (0.45 * _SETTLING * self.jumper.time_scale))

    def airborne(self, leg: int) -> tuple[float, float]:
        return (self.take_off, self.hind_landing) if leg in HIND else (self._hands_off, self.landing)

    def pose(self, times: Array) -> Pose:
        jumper, pose = self.jumper, self._grounded(times)
        for leg in HIND + FORE:
            lift, touch = self.airborne(leg)
            joints, flying = jumper.joints(pose, leg), (times > lift) & (times < touch)
            joints[flying] = self._in_the_air(leg, times[flying])
            jumper.set_joints(pose, leg, joints)
        self.fall(pose, times)
        return pose

    def fall(self, pose: Pose, times: Array) -> None:
        """Move the samples in flight so that their centre of mass is on the parabola."""
        since = times - self.take_off
        drop: Array = np.outer(since**2, UP) * self.jumper.gravity / 2
        falling: Array = self.launch.centre + np.outer(since, self.velocity) - drop
        in_flight = (since > 0) & (times < self.landing)
        pose.heads[in_flight] += (falling - centre_of_mass(self.jumper.body, pose))[in_flight, None]

    def landing_centre(self) -> Array:
        """Where the centre of mass must be for the hands to meet the ground."""
        return np.asarray(centre_of_mass(self.jumper.body, self.pose(np.array([self.landing])))[0])

    def _grounded(self, times: Array) -> Pose:
        """The trunk at any time, with every foot on its nearer foothold. In flight only its rotation counts."""
        jumper, launch, start = self.jumper, self.launch, self.launch.start
        before = times <= self.take_off
        pose = Pose.at_rest(jumper.body.skeleton, len(times))
        rearing = times < self.rearing
        if rearing.any():
            pitch = mix(jumper.rest_pitch, launch.start_pitch, ease(times[rearing], 0.0, self.rearing))
            hips = np.tile(start.origin + start.rotation @ jumper.hips, (len(pitch), 1))
            pose.put(rearing, self._standing(jumper.trunk(reared(jumper, start, pitch), hips), start, HIND))
        if (pushing := before & ~rearing).any():
            pose.put(pushing, launch.push(time_law((times[pushing] - self.rearing) / self.push)))
        if before.any():
            pose.put(before, self._standing(pose[before], start, FORE))
        if not before.all():
            pose.put(~before, self._standing(self._coming_down(times[~before]), self.end, HIND + FORE))
        return pose

    def _standing(self, pose: Pose, stand: Stand, legs: tuple[int, ...]) -> Pose:
        for leg in legs:
            self.jumper.plant(pose, leg, stand.tips[leg], stand.rotation, stand.rotation)
        return pose

    def _coming_down(self, times: Array) -> Pose:
        jumper, end = self.jumper, self.end
        dive, shoulders = self._touch_down
        flown = ease(times, self.take_off, self.landing)
        settling = np.clip((times - self.landing) / (self.hind_landing - self.landing), 0.0, None)
        rotation = slerp(slerp(self._take_off_rotation, dive, flown), end.rotation, ease(settling, 0.0, 1.15))
        # The arms take the impact: the chest stops first, sinks a little and comes back up.
        home = end.origin + end.rotation @ jumper.body.girdles[1]
        chest = mix(shoulders, home, hermite(settling / 0.9, 0.0, 1.0, 1.8, 0.0)[:, None])
        sinking = hump(times, self.landing, mix(self.landing, self.hind_landing, 0.7), self.duration)
        chest = chest - np.outer(sinking, end.rotation[:, 2]) * 0.14 * jumper.body.girdles[1, 2]
        hips = chest - apply(rotation, jumper.body.girdles[1] - jumper.hips)
        return jumper.trunk(rotation, hips, self.launch.stretch * (1 - ease(times, self.take_off, self.landing)))

    @cached_property
    def _take_off_rotation(self) -> Array:
        jumper, pose = self.jumper, self.launch.push(np.ones(1))
        straightened = jumper.trunk(np.eye(3), np.zeros((1, 3)), self.launch.stretch)
        return np.asarray(jumper.carrier(pose, 0)[0] @ inverse(jumper.carrier(straightened, 0)[0]))

    @cached_property
    def _touch_down(self) -> tuple[Array, Array]:
        """The trunk's rotation and the shoulders' position as the hands land: nose down, arms reaching ahead."""
        jumper, end, arm = self.jumper, self.end, self.jumper.limbs[FORE[0]]
        arrival = end.rotation.T @ (self.velocity - jumper.gravity * self.flight * UP)
        descent = np.clip(np.arctan2(-arrival[2], np.hypot(*arrival[:2])), 0.25, 1.2)
        # A brief flight leaves no time to turn far.
        level = np.arcsin((end.rotation.T @ self._take_off_rotation @ FORWARD)[2])
        dive = (jumper.rest_pitch + 0.35 * descent) * ease(descent, 0.2, 0.8)
        pitch = max(-dive, -jumper.most_dive, level - 7.0 * self.flight / jumper.time_scale)
        back = -(attitude(0.0, -descent) @ FORWARD)
        distances = np.linspace(0.0, arm.full_length, 50)
        lengths = np.maximum.accumulate(norm(arm.rest_chord - np.outer(distances, back)))
        distance = np.interp(max(0.9 * arm.full_length, 1.01 * lengths[0]), lengths, distances)
        shoulders = end.origin + end.rotation @ (jumper.body.girdles[1] + distance * back)
        return end.rotation @ attitude(0.0, min(pitch, 0.0)), shoulders

    @cached_property
    def _hands_off(self) -> float:
        """The arms push until they are nearly straight."""
        jumper, start = self.jumper, self.launch.start
        times = np.linspace(0.0, self.rearing + 0.26 * self.push, 80)
        pose = self._grounded(times)
        chords = np.max([norm(jumper.chord(pose, leg, start.tips[leg], start.rotation)) for leg in FORE], axis=0)
        longest = mix(chords[0], jumper.limbs[FORE[0]].full_length, 0.45)
        return max(float(np.interp(longest, np.maximum.accumulate(chords), times)), 4 * _MOMENT * self.push)

    @cached_property
    def _edges(self) -> dict[int, tuple[Array, Array]]:
        """Each leg's joints as it leaves and as it lands, and how fast they turn then, looking into the air."""
        moment, edges = _MOMENT * self.push, {}
        for legs in (HIND, FORE):
            lift, touch = self.airborne(legs[0])
            pose = self._grounded(np.array([lift - moment, touch + moment, lift, touch]))
            for leg in legs:
                joints = self.jumper.joints(pose, leg)
                edges[leg] = joints[2:], to_vector(inverse(joints[:2]) @ joints[2:]) / moment
        return edges

    def _in_the_air(self, leg: int, times: Array) -> Array:
        jumper, (lift, touch), (joints, rates) = self.jumper, self.airborne(leg), self._edges[leg]

        def coasting(edge: int, seconds: Array) -> Array:
            rate = norm(rates[edge]).max() + 1e-9
            spell = min(_FOLLOW_THROUGH / rate, 0.2 * (touch - lift))
            # The foot has no straight to lock against, so it may take longer to slow.
            spells = spell * np.append(np.ones(len(rates[edge]) - 1), 1.5)
            return joints[edge] @ from_vector(rates[edge] * (spells * np.tanh(seconds[:, None] / spells))[..., None])

        leaving, landing = coasting(0, times - lift), coasting(1, touch - times)
        if leg in FORE:
            tucked = slerp(leaving, self.launch.arms[leg], ease(times, lift, self.take_off)[:, None])
            reaching = min(self.flight, 0.12 * jumper.time_scale)
            return slerp(tucked, landing, ease(times, touch - reaching, touch)[:, None])
        # The legs trail with the feet pointed, for as long as there is still time to fold them.
        folding = max(touch - 0.8 * _FOLDING * jumper.time_scale, float(mix(lift, touch, 0.15)))
        limb = jumper.limbs[leg]
        sole, shank = limb.segments[limb.free_bones :].sum(0), limb.segments[limb.free_bones - 1]
        pointed = arc(apply(leaving[:, limb.free_bones], sole), shank) @ leaving[:, limb.free_bones]
        trailing = 0.85 * ease(times, lift, lift + 0.07 * jumper.time_scale)
        leaving[:, limb.free_bones] = slerp(leaving[:, limb.free_bones], pointed, trailing)
        return slerp(leaving, landing, ease(times, folding, touch)[:, None])
