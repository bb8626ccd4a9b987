"""The push-off. Each joint is SLERPed from the crouch to a take-off angle that is fitted to recorded jumps."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...algebra.rotations import IDENTITY, about, apply, attitude, slerp
from ...algebra.signals import ease
from ...algebra.vectors import FORWARD, LEFT, Array, angle_between, norm, unit
from ...motion.mass import centre_of_mass
from ...motion.pose import Pose
from ...solve.flung import set_joints
from ...solve.footholds import Stand
from .jumper import FORE, HIND, Jumper

# Degrees at a level take-off, and for each degree of pitch: least squares over 35 jumps of Kassina maculata recorded
# by Richards, Porro and Collings. tools/validation/validate_frog.py fits them again.
TAKE_OFF = {"hip": (131.7, 0.189), "knee": (121.2, 0.537), "ankle": (135.3, 0.283), "start_pitch": (8.5, 0.357)}
Fit = dict[str, tuple[float, float]]

# Set by eye.
_STRAIGHTEST = np.radians(150.0)
_LONG_FOOT = 0.3  # of the rest of the leg
_PEEL_RATE = np.radians(150.0)  # of the foot at take-off, for each share of the way
_LEVEL_PEEL = np.radians(92.0)  # of the foot, in a level take-off
_PEEL_PER_PITCH = 0.6  # less
_LEAST_TUCK = 0.15  # of the way back, that the arms get in a low jump
_FURTHER_TUCK = 0.75  # in a steep one
_TUCKING_CLIMB = (0.15, 0.55)  # the sine of the hips' climb, from a low jump to a steep one
_SWIVELS = np.radians(np.arange(0.0, 41.0, 2.0))  # the rolls of the legs that are tried
_SWIVEL_COST = 0.1  # radians of error at the hip, for each of roll
_LOWEST_KNEE = 0.7  # hip heights
_LOW_KNEE_COST = 10

_MOMENT = 1e-4  # of the way: the step for finite differences
_AIMINGS = 5
_ON_AIM = 2e-4  # radians
_AIMING_GAIN = 0.9
_TRAVELS = np.linspace(0.5, 2.6, 64)  # of the hips, in leg lengths, among which the take-off is sought
_EXTENSION_SAMPLES = 12
_FOLD_DEGREE = 3  # of the polynomial through them


@dataclass(frozen=True, eq=False)
class Launch:
    """A push-off's path, without its timing."""

    jumper: Jumper
    start: Stand
    start_pitch: float  # what the frog rears to first
    heading: float  # at take-off
    push: Callable[[Array], Pose]  # trunk and hind legs at shares of the way, from 0 to 1
    stretch: float = 0.0  # how far the back is straightened at take-off

    @cached_property
    def _last(self) -> Pose:
        pose = self.push(np.array([1 - _MOMENT, 1.0]))
        for leg in FORE:
            set_joints(pose, self.jumper.body.legs[leg], self.arms[leg])
        return pose

    @cached_property
    def arms(self) -> dict[int, Array]:
        """The forelimbs' joints at take-off. In a low jump they have no time to go right back."""
        travel = np.diff(self.push(np.array([0.0, 1.0])).heads[:, self.jumper.body.legs[0].bones[0]], axis=0)[0]
        share = _LEAST_TUCK + _FURTHER_TUCK * ease(unit(travel)[2], *_TUCKING_CLIMB)
        return {leg: slerp(IDENTITY, joints, share) for leg, joints in self.jumper.tucked.items()}

    @cached_property
    def centre(self) -> Array:
        """The centre of mass at take-off."""
        return np.asarray(centre_of_mass(self.jumper.body, self._last)[1])

    @cached_property
    def tangent(self) -> Array:
        """How far the centre of mass moves for each share of the way, at take-off."""
        return np.asarray(np.diff(centre_of_mass(self.jumper.body, self._last), axis=0)[0] / _MOMENT)

    @property
    def climb(self) -> float:
        """The centre of mass's angle above level at take-off. Past a right angle, it leaves backwards."""
        x, y, z = self.tangent @ attitude(self.heading)
        return float(np.arctan2(z, np.copysign(np.hypot(x, y), -y)))


def fitted(name: str, pitch: float, fit: Fit = TAKE_OFF) -> float:
    return float(np.radians(fit[name][0]) + fit[name][1] * pitch)


def reared(jumper: Jumper, start: Stand, pitch: Array | float) -> Array:
    """The trunk's rotation when the crouching frog has raised its snout to `pitch`."""
    return start.rotation @ attitude(0.0, pitch - jumper.rest_pitch)


def fitted_launch(
    jumper: Jumper, start: Stand, pitch: float, heading: float, start_pitch: float | None, fit: Fit = TAKE_OFF
) -> Launch:
    """The trunk comes to point along `pitch` and `heading`, and the centre of mass leaves in that direction."""
    start_pitch = fitted("start_pitch", pitch, fit) if start_pitch is None else start_pitch
    stroke = _Stroke(jumper, start, reared(jumper, start, start_pitch), pitch, heading, fit)
    wanted = attitude(heading, pitch) @ FORWARD
    aim = wanted
    for _ in range(_AIMINGS):
        # The legs trail behind the hips, so the hips are aimed a little off to make up for them.
        stroke = stroke.aimed(aim)
        launch = Launch(jumper, start, start_pitch, heading, stroke.pose, stretch=1.0)
        miss = wanted - unit(launch.tangent)
        if norm(miss) < _ON_AIM:
            break
        aim = unit(aim + _AIMING_GAIN * miss)
    return launch


@dataclass(frozen=True, eq=False)
class _Stroke:
    jumper: Jumper
    start: Stand
    first_rotation: Array
    pitch: float
    heading: float
    fit: Fit
    travel: Array | None = None  # of the hips
    swivel: float | None = None

    def aimed(self, direction: Array) -> "_Stroke":
        """With the hips going along `direction` until the legs have their take-off angles."""
        jumper = self.jumper
        lengths, _ = self._extension
        distances = _TRAVELS * jumper.leg_length
        pose = self._trunk(np.ones(len(distances)), distances[:, None] * direction)
        chords = np.max([norm(jumper.chord(pose, leg, self.start.tips[leg], self._foot(1.0))) for leg in HIND], 0)
        stroke = replace(self, travel=direction * np.interp(lengths[-1], np.maximum.accumulate(chords), distances))
        return stroke if self.swivel is not None else replace(stroke, swivel=stroke._best_swivel())

    def pose(self, shares: Array, swivel: Array | None = None) -> Pose:
        assert self.travel is not None
        jumper = self.jumper
        pose = self._trunk(shares, shares[:, None] * self.travel)
        plane = slerp(self.start.rotation, attitude(self.heading, self.pitch - jumper.rest_pitch), _level(shares))
        for leg in HIND:
            tip = self.start.tips[leg]
            foot = self._foot(shares)
            chord = jumper.chord(pose, leg, tip, foot)
            roll = (self.swivel if swivel is None else swivel) * _level(shares) * jumper.body.legs[leg].side
            fold = np.polyval(self._fold_curve, norm(chord))
            jumper.plant(pose, leg, tip, foot, about(unit(chord), roll) @ plane, fold)
        return pose

    def _trunk(self, shares: Array, travel: Array) -> Pose:
        jumper = self.jumper
        rotation = slerp(self.first_rotation, attitude(self.heading, self.pitch - jumper.rest_pitch), _level(shares))
        return jumper.trunk(rotation, jumper.hips_in(self.start) + travel, shares)

    def _foot(self, shares: Array | float) -> Array:
        """The heel leaves first, and the foot rolls up over its tip."""
        # It ends square to the line of travel and turning fast, which spares the knee the last and quickest stretch.
        peel = _LEVEL_PEEL - _PEEL_PER_PITCH * self.pitch
        return self.start.rotation @ about(LEFT, peel * np.maximum(shares, 0.0) ** (_PEEL_RATE / peel))

    @cached_property
    def _extension(self) -> tuple[Array, Array]:
        """The leg's length and the ankle's fold, as knee and ankle open together from crouch to take-off."""
        leg = self.jumper.linkages[0]
        shares = np.linspace(0.0, 1.0, _EXTENSION_SAMPLES)
        # Without a long foot to finish the push, a knee that opened as far would have to snap.
        stubby = max(1 - float(norm(leg.sole)) / (_LONG_FOOT * leg.full_length), 0.0)
        ends = [np.pi - min(fitted(name, self.pitch, self.fit), _STRAIGHTEST) + stubby for name in ("knee", "ankle")]
        folds = shares * (ends[1] - leg.bends[1]) if leg.free_bones > 2 else 0 * shares
        return leg.shaped(folds).length_at(shares * (ends[0] - leg.bends[0])), folds

    @cached_property
    def _fold_curve(self) -> Array:
        """A smooth curve through `_extension`, moved to be exact in the crouch."""
        lengths, folds = self._extension
        curve = np.polyfit(lengths, folds, _FOLD_DEGREE)
        curve[-1] -= np.polyval(curve, lengths[0])
        return curve

    def _best_swivel(self) -> float:
        """The roll of the legs that gives the hip its take-off angle, keeping the knees off the ground."""
        body = self.jumper.body
        pose = self.pose(np.ones(len(_SWIVELS)), _SWIVELS)
        femur, tibia = body.legs[0].bones[:2]
        snout = apply(attitude(self.heading, self.pitch), FORWARD)
        hip = angle_between(snout, pose.heads[:, tibia] - pose.heads[:, femur])
        knee_height = (pose.heads[:, tibia] - self.start.origin) @ self.start.up
        cost = np.abs(hip - fitted("hip", self.pitch, self.fit)) + _SWIVEL_COST * _SWIVELS
        return float(_SWIVELS[np.argmin(cost + _LOW_KNEE_COST * (knee_height < _LOWEST_KNEE * body.hip_height))])


def _level(shares: Array) -> Array:
    """The trunk has finished turning by take-off, so that it does not tumble."""
    return shares * (2 - shares)
