"""Compare the built cheetah's gallop with recorded ones (AcinoSet: Joska and others 2021; da Silva)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from recordings import JOINTS, data_folder
from strides import PHASES, Figure, baked_figure, interior_angle, placed

from gaitwright.core.algebra.signals import resample

RANGES = (*JOINTS, "trunk length", "pitch")
FITTED = ("2017_08_29_top_jules_run1_1", "2017_08_29_top_jules_run1_2", "2017_09_02_top_jules_run1")
_FAST = 8.0  # m/s
_HIP_HEIGHT = 0.66  # m
_HIND = ("hip", "back_knee", "back_ankle", "back_paw")
_FORE = ("shoulder", "front_knee", "front_ankle", "front_paw")
_LEGS = {"LH": ("l", _HIND), "RH": ("r", _HIND), "LF": ("l", _FORE), "RF": ("r", _FORE)}
_SPINE = ("tail_base", "spine", "neck_base", "nose")


@dataclass(frozen=True)
class Run:
    """About one stride, from wherever the recording starts."""

    speed: float
    figure: Figure


def fast_runs(data: Path) -> dict[str, Run]:
    runs = {path.stem: _run(path) for path in sorted((data / "cheetah").glob("*.npz"))}
    return {name: run for name, run in runs.items() if run.speed > _FAST}


def _run(path: Path) -> Run:
    stored = np.load(path)
    count = len(stored["positions"])
    positions = resample(np.linspace(0, 1, len(PHASES)), np.linspace(0, 1, count), stored["positions"])
    markers = dict(zip(stored["markers"], positions.transpose(1, 0, 2), strict=True))
    legs = {foot: np.stack([markers[f"{side}_{name}"] for name in names], 1) for foot, (side, names) in _LEGS.items()}
    spine = np.stack([markers[name] for name in _SPINE], axis=1)
    speed = np.linalg.norm(stored["com"][-1] - stored["com"][0]) * stored["fps"] / (count - 1)
    return Run(float(speed), placed(legs, spine, dict.fromkeys(legs, 0.0), _HIP_HEIGHT))


def ranges_of(figure: Figure) -> np.ndarray:
    """Peak to peak. A joint's is the mean of its two sides."""

    def of_joint(end: str, place: int) -> float:
        legs = [figure.legs[side + end][:, place : place + 3].transpose(1, 0, 2) for side in "LR"]
        return float(np.mean([np.ptp(interior_angle(*points)) for points in legs]))

    joints = [of_joint(foot[1], place) for foot, place in JOINTS.values()]
    return np.array([*joints, np.ptp(figure.trunk_length), np.ptp(figure.pitch)])


def compare(runs: list[Run]) -> tuple[np.ndarray, np.ndarray]:
    """The mean ranges of a bake at each run's speed, and of the runs."""
    ours = [ranges_of(baked_figure("cheetah", "gallop", speed=run.speed)) for run in runs]
    return np.mean(ours, axis=0), np.mean([ranges_of(run.figure) for run in runs], axis=0)


def main() -> None:
    runs = fast_runs(data_folder())
    print(f"Ranges of {', '.join(RANGES)}: ours, recorded, and the mean difference")
    sets = {"Fitted": FITTED, "Held out": [name for name in runs if name not in FITTED], "All": list(runs)}
    for title, names in sets.items():
        ours, real = compare([runs[name] for name in names])
        print(f"{title:9}{len(names)} runs", ours.round(), real.round(), f"{np.abs(ours / real - 1).mean():.1%}")


if __name__ == "__main__":
    main()
