"""Compare the built dog with a recorded one (Zhang, Starke, Komura and Saito 2018) and a Labrador (Tencent)."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from recordings import JOINTS, SAMPLES, data_folder
from strides import Figure, Recorded, baked_figure, recorded_strides

# The Froude numbers between which a stride counts as steady going in that gait.
STEADY = {"walk": (0.1, 0.55), "pace": (0.2, 0.5), "trot": (0.8, 1.5), "gallop": (2.4, 5.5)}
FITTED = ("dog/D1_007*", "dog/D1_031*", "dog/D1_010_KAN01_00[23]*", "dog-behaviour/D1_058*", "dog-behaviour/*ex04*")
HELD_OUT = ("dog/D1_009*", "dog/D1_010_KAN01_001*", "dog-behaviour/D1_010*", "dog-behaviour/D1_0[57][19]*")
LABRADOR = ("labrador/*",)


@dataclass(frozen=True)
class Going:
    """Strides of one gait."""

    froude: float
    curves: dict[str, np.ndarray]  # each joint's median angle
    figures: list[Figure]


def goings(strides: list[Recorded]) -> dict[str, Going]:
    found = {}
    for gait, (low, high) in STEADY.items():
        steady = [stride for stride in strides if stride.gait == gait and low <= stride.froude <= high]
        if steady:
            figures = [stride.figure for stride in steady]
            curves = {joint: np.median([each.angle(joint, SAMPLES) for each in figures], axis=0) for joint in JOINTS}
            found[gait] = Going(float(np.median([stride.froude for stride in steady])), curves, figures)
    return found


def recorded(data: Path, patterns: tuple[str, ...]) -> dict[str, Going]:
    paths = sorted(path for pattern in patterns for path in data.glob(f"{pattern}.bvh"))
    return goings([stride for path in paths for stride in recorded_strides(path)])


def summarised(data: Path) -> dict[str, Going]:
    """The median curves that come with the recordings."""
    table = json.loads((data / "dog" / "joint_curves.json").read_text(encoding="utf-8"))
    return {
        gait: Going(row["froude"], {joint: np.array(row[joint]) for joint in JOINTS}, []) for gait, row in table.items()
    }


def correlations(figure: Figure, going: Going) -> list[float]:
    return [float(np.corrcoef(figure.angle(joint, SAMPLES), going.curves[joint])[0, 1]) for joint in JOINTS]


def trunk_ranges(figures: list[Figure]) -> np.ndarray:
    """Medians of the pitch in degrees, and of the hips' height and the trunk's length in percent."""
    ranges = [[np.ptp(each.pitch), 100 * np.ptp(each.hips[:, 2]), np.ptp(each.trunk_length)] for each in figures]
    return np.median(ranges, axis=0)


def baked(gait: str, going: Going) -> Figure:
    return baked_figure("dog", gait, froude=going.froude)


def main() -> None:
    data = data_folder()
    sets = {"Fitted": recorded(data, FITTED), "Summary curves": summarised(data)}
    sets |= {"Held out": recorded(data, HELD_OUT), "Labrador": recorded(data, LABRADOR)}
    for name, by_gait in sets.items():
        print(f"{name}: r of {', '.join(JOINTS)}; ranges of pitch, hips and trunk length, ours and recorded")
        for gait, going in by_gait.items():
            figure = baked(gait, going)
            fits = correlations(figure, going)
            ranges = [trunk_ranges(each).round(1) for each in ([figure], going.figures) if going.figures]
            print(f"  {gait:7}{len(going.figures):3} strides", np.round(fits, 2), f"mean {np.mean(fits):.2f}", *ranges)


if __name__ == "__main__":
    main()
