"""The results that Richards and Porro report for limbSLERP, measured as they measure them. See validate_frog.py."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gaitwright.core.acts.jump import limbslerp
from gaitwright.core.acts.jump.jumper import HIND, Jumper
from gaitwright.core.acts.jump.slerped import published_launch
from gaitwright.core.algebra.rotations import attitude
from gaitwright.core.algebra.vectors import FORWARD, LEFT, norm, unit

# Degrees, from the paper.
SHALLOW = 8.0
NOMINAL = 33.0
STEEP = 60.0
TURN_PITCH = 15.0
TURN = 18.0
START_PITCHES = (0.0, 15.0, 30.0, 47.5, 65.0, 75.0)

THIGH, SHANK, TARSUS = range(3)
_SHARES = np.append(np.linspace(0.0, 0.999, 20), 1.0)
_JOIN_TOLERANCE = 1e-3  # mm


@dataclass(frozen=True)
class Stick:
    """The paper's stick figure, from one start pose. `extend` is limbslerp's `extend` or `extend_to`."""

    start: np.ndarray
    extend: Callable[..., np.ndarray]

    def left(self, pitch: float, yaw: float = 0.0, start_pitch: float | None = None) -> np.ndarray:
        """(samples, points, 3), from snout to toe."""
        start = self.start.copy()
        if start_pitch is not None:
            start[0] = start[1] + norm(start[0] - start[1]) * attitude(0.0, np.radians(start_pitch)) @ FORWARD
        return self.extend(start, np.radians(pitch), np.radians(yaw), _SHARES)

    def right(self, pitch: float, yaw: float) -> np.ndarray:
        left = self.left(pitch, yaw)
        toe = limbslerp.reflected(self.start[-1], self.start[1], LEFT)
        leg = limbslerp.join(limbslerp.opposite_leg(left, toe), left[:, 1], _JOIN_TOLERANCE)
        return np.concatenate([left[:, :1], leg], axis=1)


@dataclass(frozen=True)
class Rig:
    """What `method = "published"` bakes. As in the paper, every jump has the same start unless it is given one."""

    jumper: Jumper

    def left(self, pitch: float, yaw: float = 0.0, start_pitch: float | None = None) -> np.ndarray:
        return self._chain(HIND[0], pitch, yaw, start_pitch)

    def right(self, pitch: float, yaw: float) -> np.ndarray:
        return self._chain(HIND[1], pitch, yaw, None)

    def _chain(self, leg: int, pitch: float, yaw: float, start_pitch: float | None) -> np.ndarray:
        jumper = self.jumper
        start = jumper.rest_pitch if start_pitch is None else np.radians(start_pitch)
        pose = published_launch(jumper, np.radians(pitch), np.radians(yaw), start).push(_SHARES)
        points = pose.leg_points(jumper.body.legs[leg])
        axis = pose.carried(jumper.body.head, jumper.snout) - jumper.hips.place_in(pose)
        return np.concatenate([points[:, :1] + axis[:, None], points], axis=1)


def excursions(chains: np.ndarray) -> np.ndarray:
    """Of the hip, knee, ankle and tarsometatarsal joint."""
    return np.degrees(np.ptp(limbslerp.interior_angles(chains), axis=0))


def retractions(chains: np.ndarray, side: float = 1.0) -> np.ndarray:
    """How far thigh, shank and tarsus swing toward straight back. The axes are the ground's, as in figure 3."""
    spans = np.diff(chains[[0, -1], 1:5], axis=1)
    first, last = np.degrees(np.arctan2(side * spans[..., 0], -spans[..., 1]))
    # The shank points back and inward, so it comes to that line from the other side.
    return ((last - first + 180) % 360 - 180) * [1, -1, 1]


def adductions(chains: np.ndarray) -> np.ndarray:
    """How far they swing down."""
    down = -np.arcsin(unit(np.diff(chains[:, 1:5], axis=1))[..., 2])
    return np.degrees(down[-1] - down[0])


def travel(chains: np.ndarray) -> float:
    """The hip's direction at take-off, above straight ahead. Over 90 degrees is backwards."""
    step = chains[-1, 1] - chains[-2, 1]
    return float(np.degrees(np.arctan2(step[2], -step[1])))


def joint_results(frog: Stick | Rig) -> dict[str, float]:
    """Section 4.2."""
    nominal = excursions(frog.left(NOMINAL))
    found = {f"{name} excursion": size for name, size in zip(("Hip", "Knee", "Ankle", "TMT"), nominal, strict=True)}
    pitched = np.array([excursions(frog.left(pitch)) for pitch in (SHALLOW, STEEP)])
    found["Largest change of these with pitch"] = np.abs(pitched - nominal).max()
    found["Largest change of these in a turn"] = np.abs(excursions(frog.left(TURN_PITCH, TURN)) - nominal).max()
    return found


def steepness_results(frog: Stick | Rig) -> dict[str, float]:
    """Section 4.3 and figure 8A."""
    steep = frog.left(STEEP)
    found = {}
    for pitch in (NOMINAL, SHALLOW):
        lower = frog.left(pitch)
        for motion, measure in (("retraction", retractions), ("adduction", adductions)):
            for segment, change in zip(("thigh", "shank", "tarsus"), measure(steep) - measure(lower), strict=True):
                found[f"From {pitch:g} to {STEEP:g}: {segment} {motion}"] = change
    return found


def turn_results(frog: Stick | Rig) -> dict[str, float]:
    """Section 4.3 compares the two legs of a left turn. Figure 8B turns the left leg both ways."""
    inside = retractions(frog.left(TURN_PITCH, TURN))
    outside = retractions(frog.right(TURN_PITCH, TURN), -1.0)
    swept = retractions(frog.left(SHALLOW, TURN)) - retractions(frog.left(SHALLOW, -TURN))
    return {
        "Turn: thigh retraction, inside less outside": inside[THIGH] - outside[THIGH],
        "Turn: tarsus retraction, inside less outside": inside[TARSUS] - outside[TARSUS],
        "Turn: inside shank retraction": inside[SHANK],
        "Turn: outside shank retraction": outside[SHANK],
        "Figure 8B: thigh retraction, inside less outside": swept[THIGH],
        "Figure 8B: tarsus retraction, inside less outside": swept[TARSUS],
        "Figure 8B: shank retraction, inside less outside": swept[SHANK],
    }


def start_pitch_results(frog: Stick | Rig) -> dict[str, float]:
    """Figure 9."""
    pushes = {start: frog.left(STEEP, 0.0, start) for start in START_PITCHES}
    found = {f"Figure 9: travel from {start:g}": travel(chains) for start, chains in pushes.items()}
    snout, hip = pushes[START_PITCHES[0]][-1, :2]
    found["Figure 9: trunk at take-off, from 0"] = np.degrees(np.arcsin(unit(snout - hip)[2]))
    return found


def results(frog: Stick | Rig) -> dict[str, float]:
    return joint_results(frog) | steepness_results(frog) | turn_results(frog) | start_pitch_results(frog)
