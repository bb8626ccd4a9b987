"""Compare the built dog's joint curves with those of a recorded one (Zhang, Starke, Komura and Saito 2018)."""

import json
from pathlib import Path

import numpy as np
from recordings import JOINTS, baked_angles, data_folder, rms

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.scene import units

GAITS = {"walk": "walk", "pace": "pace", "trot": "trot", "gallop": "rotary_gallop"}


def compare(data: Path) -> dict[str, dict[str, tuple[float, float]]]:
    """For each gait and joint: the correlation, and the RMS difference in degrees with the means removed."""
    recorded, scores = json.loads((data / "dog" / "joint_curves.json").read_text(encoding="utf-8")), {}
    files.start_afresh()
    units.set_fps(120)
    dog = gaitwright.add_creature("dog", mesh="none")
    for name, gait in GAITS.items():
        clip = gaitwright.bake_gait(dog, gait, froude=recorded[name]["froude"], cycles=3)
        pairs = {joint: (baked_angles(dog, clip, joint), np.array(recorded[name][joint])) for joint in JOINTS}
        scores[name] = {
            joint: (np.corrcoef(a, b)[0, 1], rms(a - a.mean() - b + b.mean())) for joint, (a, b) in pairs.items()
        }
    return scores


if __name__ == "__main__":
    table = compare(data_folder())
    for gait, row in table.items():
        print(f"{gait:8}", *(f"{joint} {r:.2f}, {error:4.1f}°;" for joint, (r, error) in row.items()))
    fits, errors = np.array([score for gait in ("walk", "pace", "trot") for score in table[gait].values()]).T
    print(f"Without the gallop: mean {fits.mean():.3f}, worst {fits.min():.3f}, {errors.mean():.1f}°")
