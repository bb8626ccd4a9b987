"""Compare the built dog's sitting and lying with a recorded one (Zhang, Starke, Komura and Saito 2018)."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from recordings import data_folder

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.jobs.leaving import leave
from gaitwright.addon.rigs.detection import rig_of
from gaitwright.addon.scene import sampling, units

HIP_HEIGHT = 0.58
RECORDING = "dog-behaviour/D1_013_KAN01_001.bvh"


@dataclass(frozen=True)
class Change:
    kinds: tuple[str, ...]  # from standing; the last is the one that is compared
    seconds: float  # that the recorded dog took
    held: int  # a frame of the recording, just after it


CHANGES = {
    "stand to sit": Change(("sit",), 0.70, 560),
    "sit to lie": Change(("sit", "lie"), 0.90, 897),
    "stand to lie": Change(("lie",), 0.72, 1991),
}


def trunk_pitch(armature: Any, frame: float) -> float:
    """From the hip joints to the base of the neck, in degrees."""
    rig = rig_of(armature)
    body = rig.body
    heads = rig.pose_from(*sampling.evaluated(armature, sampling.action_of(armature), np.array([frame]))).heads[0]
    line = heads[body.spine[len(body.trunk)]] - heads[[leg.top for leg in body.legs[:2]]].mean(0)
    return float(np.degrees(np.arctan2(line[2], np.hypot(*line[:2]))))


def recorded_pitches(data: Path) -> dict[str, float]:
    armature = files.open_armature(data / RECORDING)
    return {name: trunk_pitch(armature, change.held) for name, change in CHANGES.items()}


def baked(change: Change) -> tuple[float, float]:
    """How long the last move takes, and the pitch that it ends in."""
    files.start_afresh()
    units.set_fps(60)
    dog = gaitwright.add_creature("dog", hip_height=HIP_HEIGHT)
    clip = gaitwright.bake_clip(dog, steps=[{"behaviour": {"kind": kind, "part": "in"}} for kind in change.kinds])
    last = clip.action.frame_range[1]
    return (last - clip.summary["steps"][-1]["frame"]) / 60, trunk_pitch(dog, last)


if __name__ == "__main__":
    for name, pitch in recorded_pitches(data_folder()).items():
        seconds, ours = baked(CHANGES[name])
        print(f"{name}: {seconds:.2f} s against {CHANGES[name].seconds:.2f}; {ours:.0f}° against {pitch:.0f}°")
    leave(0)
