"""Compare the built horse's rise and fall with that of eight on a treadmill (Vienna Horse Data Collection)."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from recordings import data_folder
from strides import Figure, baked_figure

PARTS = ("head", "withers", "sacrum", "LF", "LH")
FITTED = ("1", "2", "3", "4", "5")
HIP_OVER_WITHERS = 0.77  # approximate
_SPINE_POINTS = {"head": -2, "withers": 7, "sacrum": 1}  # the poll, the neck's base and the front of the pelvis


@dataclass(frozen=True)
class Horse:
    speed: float  # m/s
    hip_height: float  # m
    heights: np.ndarray  # (parts, 50), in withers heights


def horses(data: Path, gait: str) -> dict[str, Horse]:
    table = json.loads((data / "horse" / "curves.json").read_text(encoding="utf-8"))[gait]
    return {
        name: Horse(row["speed"], HIP_OVER_WITHERS * row["withers_height"], np.array([row[part] for part in PARTS]))
        for name, row in table.items()
    }


def parts_of(figure: Figure) -> np.ndarray:
    """(parts, phases, 3). A hoof is taken at its toe."""
    spine = [figure.spine[:, point] for point in _SPINE_POINTS.values()]
    return np.array([*spine, figure.legs["LF"][:, -1], figure.legs["LH"][:, -1]])


def heights_of(figure: Figure) -> np.ndarray:
    """As a horse's are given."""
    return HIP_OVER_WITHERS * parts_of(figure)[:, ::2, 2]


def errors(heights: np.ndarray, real: np.ndarray) -> np.ndarray:
    """For each part, the standard deviation of the difference over that of the real curve."""
    return np.std(heights - real, axis=1) / np.std(real, axis=1)


def compare(data: Path, gait: str) -> dict[str, np.ndarray]:
    """For each horse left out, (3, parts): our error against the others' mean, its own, and ours against it."""
    herd = horses(data, gait)
    scores = {}
    for name, horse in herd.items():
        others = [other for other in herd.values() if other is not horse]
        mean = np.mean([other.heights for other in others], axis=0)
        size = float(np.mean([other.hip_height for other in others]))
        ours = heights_of(baked_figure("horse", gait, size, speed=float(np.mean([other.speed for other in others]))))
        scores[name] = np.array([errors(ours, mean), errors(horse.heights, mean), errors(ours, horse.heights)])
    return scores


def main() -> None:
    data = data_folder()
    print(f"Median errors of {', '.join(PARTS)}, and of their mean")
    for gait in ("walk", "trot"):
        scores = compare(data, gait)
        table = np.array(list(scores.values()))
        herd = horses(data, gait)
        fitted = np.mean([herd[name].heights for name in FITTED], axis=0)
        unseen = [name for name in herd if name not in FITTED]
        rows = {
            "ours against the others' mean": table[:, 0],
            "the left-out horse against it": table[:, 1],
            "ours against each held-out horse": np.array([scores[name][2] for name in unseen]),
            "the fitted horses' mean, likewise": np.array([errors(fitted, herd[name].heights) for name in unseen]),
        }
        for title, row in rows.items():
            print(f"{gait}, {title:34}", np.median(row, axis=0).round(2), f"{np.median(row.mean(1)):.2f}")


if __name__ == "__main__":
    main()
