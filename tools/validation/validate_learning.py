"""Learn a trot from some strides of a recorded dog, and compare it with later ones, baked at their speed."""

import tempfile
from pathlib import Path

import numpy as np
from recordings import JOINTS, baked_angles, data_folder, rms, stride_angles

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.scene import sampling

CLIP, LEARNT_FROM, HELD_OUT = "dog/D1_031_KAN01_001.bvh", (510, 572), (565, 660)


def compare(data: Path, preset: Path) -> dict[str, tuple[float, float]]:
    """Each joint's RMS degrees from the held-out strides: of the bake, and of the strides that it learnt from."""
    dog = files.open_armature(data / CLIP)
    recording = sampling.action_of(dog)
    found = gaitwright.analyze_gait(dog)
    contacts = found["contacts"]
    froude = np.mean(
        [row["froude"] for row in found["strides"] if HELD_OUT[0] <= row["start"] < row["end"] <= HELD_OUT[1]]
    )

    def strides(joint: str, span: tuple[int, int]) -> np.ndarray:
        landings = [start for start, _ in contacts[JOINTS[joint][0]] if span[0] <= start <= span[1]]
        return np.array(
            [stride_angles(dog, recording, joint, *pair) for pair in zip(landings, landings[1:], strict=False)]
        )

    held_out = {joint: strides(joint, HELD_OUT) for joint in JOINTS}
    own = {joint: rms(strides(joint, LEARNT_FROM).mean(0) - held_out[joint]) for joint in JOINTS}
    gaitwright.learn_gait(dog, preset, frames=LEARNT_FROM, gait="trot")
    clip = gaitwright.bake_gait(dog, preset, froude=froude, cycles=3)
    return {joint: (rms(baked_angles(dog, clip, joint) - held_out[joint]), own[joint]) for joint in JOINTS}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, (baked, recorded) in compare(data_folder(), Path(folder, "trot.toml")).items():
            print(f"{name}: {baked:.1f}° (the dog's own earlier strides: {recorded:.1f}°)")
