"""Compare take-off angles with 35 jumps of Kassina maculata recorded by Richards, Porro and Collings.

python tools/validate_frog.py [PLOT.png]
"""

import csv
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from recordings import data_folder

from gaitwright.core.acts.jump import limbslerp
from gaitwright.core.acts.jump.angles import jump_angles
from gaitwright.core.acts.jump.jumper import Jumper
from gaitwright.core.acts.jump.launch import Fit, fitted_launch
from gaitwright.core.acts.jump.slerped import published_launch
from gaitwright.core.algebra.rotations import attitude
from gaitwright.core.anatomy.catalogue import load_species
from gaitwright.core.anatomy.creature import blueprint_of

_BALL, _ANKLE, _KNEE, _HIP, _VENT, _SNOUT = range(6)


class Trial(NamedTuple):
    frog: str
    pitch: float  # degrees
    start: np.ndarray  # snout, hip, knee, ankle and ball, with the frog facing -Y
    take_off: np.ndarray


def trials(data: Path) -> list[Trial]:
    found = []
    for row in csv.DictReader((data / "frog" / "trials.csv").read_text(encoding="utf-8").splitlines()):
        ends = np.loadtxt(data / "frog" / row["file"]).reshape(-1, 8, 3)[
            [int(row["first_row"]) - 1, int(row["takeoff_row"]) - 1]
        ]
        axis = ends[:, _SNOUT] - ends[:, _VENT]
        # The trunk's segment runs from the hip, parallel to the body's axis.
        chains = np.concatenate([(ends[:, _HIP] + axis)[:, None], ends[:, [_HIP, _KNEE, _ANKLE, _BALL]]], axis=1)
        chains = chains @ attitude(np.arctan2(axis[0, 0], -axis[0, 1]))
        found.append(Trial(row["animal"], float(row["takeoff_angle_deg"]), *chains))
    return found


def angles(chain: np.ndarray) -> np.ndarray:
    """Hip, knee and ankle, in degrees."""
    return np.degrees(limbslerp.interior_angles(chain))


def fit(recorded: list[Trial]) -> Fit:
    """Each angle as a straight line in the pitch."""
    axes = np.array([trial.start[0] - trial.start[1] for trial in recorded])
    start_pitches = np.degrees(np.arcsin(axes[:, 2] / np.linalg.norm(axes, axis=1)))
    columns = np.column_stack([[angles(trial.take_off) for trial in recorded], start_pitches])
    slopes, levels = np.polyfit([trial.pitch for trial in recorded], columns, 1)
    return dict(zip(("hip", "knee", "ankle", "start_pitch"), zip(levels, slopes, strict=True), strict=True))


def compare(data: Path) -> dict[str, np.ndarray]:
    """(trials, 2) knee and ankle angles at take-off: recorded, as published, and fitted to the other frogs."""
    recorded, jumper = trials(data), Jumper(blueprint_of(load_species("frog")).body(), 9.81)
    rows: dict[str, list[np.ndarray]] = {"recorded": [], "published": [], "fitted": []}
    for trial in recorded:
        pitch, others = np.radians(trial.pitch), fit([other for other in recorded if other.frog != trial.frog])
        pose = fitted_launch(jumper, jumper.stand(), pitch, 0.0, None, others).push(np.ones(1))
        rows["recorded"].append(angles(trial.take_off)[1:])
        rows["published"].append(angles(limbslerp.extend(trial.start, pitch, 0.0, np.ones(1))[0])[1:])
        rows["fitted"].append(angles(pose.heads[0, list(jumper.body.legs[0].bones)]))
    return {name: np.array(values) for name, values in rows.items()}


def excursions(pitch: float) -> dict[str, int]:
    """Degrees that the left leg turns through in the published push-off, from the built frog's crouch."""
    jumper = Jumper(blueprint_of(load_species("frog")).body(), 9.81)
    columns = jump_angles(
        jumper, published_launch(jumper, np.radians(pitch), 0.0, None).push(np.linspace(0.0, 1.0, 30))
    )
    # A 4D angle is half its joint's bend.
    spans = {name: np.ptp(values) * (2 if name.endswith("4d") else 1) for name, values in columns.items()}
    return {name[5:].replace("4d", "joint"): round(span) for name, span in spans.items() if name.startswith("left")}


def plot(table: dict[str, np.ndarray], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure((8, 4), layout="constrained")
    for column, (axes, joint) in enumerate(zip(figure.subplots(1, 2, sharey=True), ("Knee", "Ankle"), strict=True)):
        axes.axline((140, 140), slope=1, color="0.7", zorder=0)
        for name, label, marker in (("published", "As published", "x"), ("fitted", "Fitted on the other frogs", "o")):
            axes.scatter(table["recorded"][:, column], table[name][:, column], 22, marker=marker, label=label)
        axes.set(title=f"{joint} at take-off", xlabel="Recorded (°)", xlim=(90, 180), ylim=(90, 180))
    figure.axes[0].set_ylabel("Simulated (°)")
    figure.axes[0].legend()
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    results = compare(data_folder())
    for method in ("published", "fitted"):
        errors = np.abs(results[method] - results["recorded"])
        print(f"{method}: median error {np.median(errors):.1f}°; knee and ankle {np.median(errors, axis=0).round(1)}")
    print("Fit to all frogs:", {name: np.round(line, 3).tolist() for name, line in fit(trials(data_folder())).items()})
    for steepness in (15, 35, 60):
        print(f"Published, pitch {steepness}°:", excursions(steepness))
    if sys.argv[1:]:
        plot(results, sys.argv[1])
