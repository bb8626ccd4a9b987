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
from .jumper import FORE, HIND, Jumper, Stand

# Degrees at a level take-off, and for each degree of pitch: least squares over 35 jumps of Kassina maculata recorded
# by Richards, Porro and Collings. tools/validate_frog.py fits them again.
TAKE_OFF = {"hip": (131.7, 0.189), "knee": (121.2, 0.537), "ankle": (135.3, 0.283), "start_pitch": (8.5, 0.357)}
Fit = dict[str, tuple[float, float]]
_STRAIGHTEST = np.radians(150.0)
_LONG_FOOT = 0.3  # of the rest of the leg
_PEEL_RATE = np.radians(150.0)  # of the foot at take-off, for each share of the way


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
        pose = self.push(np.array([1 - 1e-4, 1.0]))
        for leg in FORE:
            self.jumper.set_joints(pose, leg, self.arms[leg])
        return pose

    @cached_property
    def arms(self) -> dict[int, Array]:
        """The forelimbs' joints at take-off. In a low jump they have no time to go right back."""
        travel = np.diff(self.push(np.array([0.0, 1.0])).heads[:, self.jumper.body.legs[0].bones[0]], axis=0)[0]
        share = 0.15 + 0.75 * ease(unit(travel)[2], 0.15, 0.55)
        return {leg: slerp(IDENTITY, joints, share) for leg, joints in self.jumper.tucked.items()}

    @cached_property
    def centre(self) -> Array:
        """The centre of mass at take-off."""
        return np.asarray(centre_of_mass(self.jumper.body, self._last)[1])

    @cached_property
    def tangent(self) -> Array:
        """How far the centre of mass moves for each share of the way, at take-off."""
        return np.asarray(np.diff(centre_of_mass(self.jumper.body, self._last), axis=0)[0] / 1e-4)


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
    wanted = aim = attitude(heading, pitch) @ FORWARD
    for _ in range(5):
        # The legs trail behind the hips, so the hips are aimed a little off to make up for them.
        stroke = stroke.aimed(aim)
        launch = Launch(jumper, start, start_pitch, heading, stroke.pose, stretch=1.0)
        miss = wanted - unit(launch.tangent)
        if norm(miss) < 2e-4:
            break
        aim = unit(aim + 0.9 * miss)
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
        jumper, lengths = self.jumper, self._extension[0]
        distances = np.linspace(0.5, 2.6, 64) * jumper.limbs[0].full_length
        pose = self._trunk(np.ones(len(distances)), distances[:, None] * direction)
        chords = np.max([norm(jumper.chord(pose, leg, self.start.tips[leg], self._foot(leg, 1.0))) for leg in HIND], 0)
        stroke = replace(self, travel=direction * np.interp(lengths[-1], np.maximum.accumulate(chords), distances))
        return stroke if self.swivel is not None else replace(stroke, swivel=stroke._best_swivel())

    def pose(self, shares: Array, swivel: Array | None = None) -> Pose:
        assert self.travel is not None
        jumper, (lengths, folds) = self.jumper, self._extension
        pose = self._trunk(shares, shares[:, None] * self.travel)
        plane = slerp(self.start.rotation, attitude(self.heading, self.pitch - jumper.rest_pitch), _level(shares))
        for leg in HIND:
            tip, foot = self.start.tips[leg], self._foot(leg, shares)
            chord = jumper.chord(pose, leg, tip, foot)
            roll = (self.swivel if swivel is None else swivel) * _level(shares) * jumper.body.legs[leg].side
            fold = np.polyval(np.polyfit(lengths, folds, 3), norm(chord)) - self._fold_error
            jumper.plant(pose, leg, tip, foot, about(unit(chord), roll) @ plane, fold)
        return pose

    def _trunk(self, shares: Array, travel: Array) -> Pose:
        jumper = self.jumper
        rotation = slerp(self.first_rotation, attitude(self.heading, self.pitch - jumper.rest_pitch), _level(shares))
        return jumper.trunk(rotation, self.start.origin + self.start.rotation @ jumper.hips + travel, shares)

    def _foot(self, leg: int, shares: Array | float) -> Array:
        """The heel leaves first, and the foot rolls up over its tip."""
        # It ends square to the line of travel and turning fast, which spares the knee the last and quickest stretch.
        peel = np.radians(92.0) - 0.6 * self.pitch
        return self.start.rotation @ about(LEFT, peel * np.maximum(shares, 0.0) ** (_PEEL_RATE / peel))

    @cached_property
    def _extension(self) -> tuple[Array, Array]:
        """The leg's length and the ankle's fold, as knee and ankle open together from crouch to take-off."""
        limb, shares = self.jumper.limbs[0], np.linspace(0.0, 1.0, 12)
        # Without a long foot to finish the push, a knee that opened as far would have to snap.
        stubby = max(1 - float(norm(limb.segments[limb.free_bones :].sum(0))) / (_LONG_FOOT * limb.full_length), 0.0)
        ends = [np.pi - min(fitted(name, self.pitch, self.fit), _STRAIGHTEST) + stubby for name in ("knee", "ankle")]
        folds = shares * (ends[1] - limb.bends[1]) if limb.free_bones > 2 else 0 * shares
        return limb.shaped(folds).length_at(shares * (ends[0] - limb.bends[0])), folds

    @cached_property
    def _fold_error(self) -> float:
        """What the smooth curve through `_extension` is out by in the crouch, where it must be exact."""
        return float(np.polyval(np.polyfit(*self._extension, 3), self._extension[0][0]))

    def _best_swivel(self) -> float:
        """The roll of the legs that gives the hip its take-off angle, keeping the knees off the ground."""
        jumper, swivels = self.jumper, np.radians(np.arange(0.0, 41.0, 2.0))
        pose, (femur, tibia) = self.pose(np.ones(len(swivels)), swivels), jumper.body.legs[0].bones[:2]
        snout = apply(attitude(self.heading, self.pitch), FORWARD)
        hip = angle_between(snout, pose.heads[:, tibia] - pose.heads[:, femur])
        knee_height = (pose.heads[:, tibia] - self.start.origin) @ self.start.rotation[:, 2]
        cost = np.abs(hip - fitted("hip", self.pitch, self.fit)) + 0.1 * swivels
        return float(swivels[np.argmin(cost + 10 * (knee_height < 0.7 * jumper.body.hip_height))])


def _level(shares: Array) -> Array:
    """The trunk has finished turning by take-off, so that it does not tumble."""
    return shares * (2 - shares)
