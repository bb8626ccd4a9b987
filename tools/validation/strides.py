"""One stride as a stick figure, whether it was baked or recorded, so that both are measured alike."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from recordings import JOINTS

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.rigs.detection import rig_of
from gaitwright.addon.scene import sampling, units
from gaitwright.core.algebra.rotations import attitude
from gaitwright.core.body.body import Body
from gaitwright.core.motion.pose import Pose

PHASES = np.arange(100) / 100  # from the left hind foot's touch-down
_OTHER_SIDE = {"LH": "RH", "RH": "LH", "LF": "RF", "RF": "LF"}


@dataclass(frozen=True)
class Figure:
    """Points are (phases, points, 3), in hip heights, facing -Y."""

    legs: dict[str, np.ndarray]  # from the hip or shoulder down
    spine: np.ndarray  # from the rear to the nose
    touch: dict[str, float]  # the phase at which each foot lands

    def angle(self, joint: str, samples: int = len(PHASES)) -> np.ndarray:
        """Interior, in degrees, from that leg's own touch-down."""
        foot, place = JOINTS[joint]
        angles = interior_angle(*self.legs[foot][:, place : place + 3].transpose(1, 0, 2))
        return np.interp(self.touch[foot] + np.arange(samples) / samples, PHASES, angles, period=1.0)

    @property
    def hips(self) -> np.ndarray:
        return (self.legs["LH"][:, 0] + self.legs["RH"][:, 0]) / 2

    @property
    def shoulders(self) -> np.ndarray:
        return (self.legs["LF"][:, 0] + self.legs["RF"][:, 0]) / 2

    @property
    def trunk_length(self) -> np.ndarray:
        """From hips to shoulders, in percent of its mean."""
        length = np.linalg.norm(self.shoulders - self.hips, axis=1)
        return 100 * length / length.mean()

    @property
    def pitch(self) -> np.ndarray:
        """Of that line, in degrees."""
        span = self.shoulders - self.hips
        return np.degrees(np.arctan2(span[:, 2], np.hypot(span[:, 0], span[:, 1])))


@dataclass(frozen=True)
class Recorded:
    gait: str
    froude: float
    figure: Figure


def interior_angle(before: np.ndarray, joint: np.ndarray, after: np.ndarray) -> np.ndarray:
    sines = np.linalg.norm(np.cross(before - joint, after - joint), axis=-1)
    return np.degrees(np.arctan2(sines, ((before - joint) * (after - joint)).sum(-1)))


def figure_of(body: Body, pose: Pose, touch: dict[str, float]) -> Figure:
    legs = {leg.name: pose.leg_points(leg) for leg in body.legs}
    spine = np.concatenate([pose.heads[:, list(body.spine)], pose.tails()[:, [body.spine[-1]]]], axis=1)
    return placed(legs, spine, touch, body.hip_height)


def placed(legs: dict[str, np.ndarray], spine: np.ndarray, touch: dict[str, float], size: float) -> Figure:
    """With its travel taken out."""
    middle = np.mean([points[:, 0] for points in legs.values()], axis=0) * [1.0, 1.0, 0.0]
    velocity, start = np.polyfit(PHASES, middle, 1)
    way = start + np.outer(PHASES, velocity)
    turn = attitude(np.arctan2(velocity[0], -velocity[1]))

    def moved(points: np.ndarray) -> np.ndarray:
        return (points - way[:, None]) @ turn / size

    return Figure({foot: moved(points) for foot, points in legs.items()}, moved(spine), touch)


def mirrored(figure: Figure) -> Figure:
    """On the other lead."""
    start = figure.touch["RH"]

    def flipped(points: np.ndarray) -> np.ndarray:
        return np.roll(points, -round(start * len(PHASES)), axis=0) * [-1.0, 1.0, 1.0]

    legs = {_OTHER_SIDE[foot]: flipped(points) for foot, points in figure.legs.items()}
    touch = {_OTHER_SIDE[foot]: (phase - start) % 1.0 for foot, phase in figure.touch.items()}
    return Figure(legs, flipped(figure.spine), touch)


def baked_figure(species: str, gait: str, hip_height: float | None = None, **settings: Any) -> Figure:
    """As Blender evaluates it."""
    files.start_afresh()
    units.set_fps(120)
    armature = gaitwright.add_creature(species, mesh="none", hip_height=hip_height)
    clip = gaitwright.bake_gait(armature, gait, **settings)
    first, last = clip.action.frame_range
    return _sampled(armature, clip.action, first, last, clip.summary["phases"])


def recorded_strides(path: Path) -> list[Recorded]:
    """Named by Analyze Gait. Gallops are all put on the right lead."""
    armature = files.open_armature(path)
    action = sampling.action_of(armature)
    strides = []
    for row in gaitwright.analyze_gait(armature)["strides"]:
        figure = _sampled(armature, action, row["start"], row["end"], row["phases"])
        figure = mirrored(figure) if row["lead"] == "left" else figure
        strides.append(Recorded(row["gait"].rpartition("_")[2], row["froude"], figure))
    return strides


def _sampled(armature: Any, action: Any, first: float, last: float, touch: dict[str, float]) -> Figure:
    rig = rig_of(armature)
    pose = rig.pose_from(*sampling.evaluated(armature, action, first + (last - first) * PHASES))
    return figure_of(rig.body, pose, touch)
