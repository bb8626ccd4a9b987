"""Compare jumps with 35 of Kassina maculata recorded by Richards, Porro and Collings, and with the limbSLERP paper.

python tools/validation/validate_frog.py [PLOT.png]
"""

import csv
import sys
from pathlib import Path
from typing import NamedTuple

import frog_paper
import numpy as np
from recordings import data_folder

from gaitwright.core.acts.jump import limbslerp
from gaitwright.core.acts.jump.jumper import Jumper
from gaitwright.core.acts.jump.launch import Fit, fitted_launch
from gaitwright.core.algebra.rotations import attitude
from gaitwright.core.anatomy.catalogue import load_species
from gaitwright.core.anatomy.creature import blueprint_of

_BALL, _ANKLE, _KNEE, _HIP, _VENT, _SNOUT, _SACRUM, _GROUND = range(8)


class Trial(NamedTuple):
    frog: str
    pitch: float  # degrees
    start: np.ndarray  # snout, hip, knee, ankle, ball and toe, with the frog facing -Y
    take_off: np.ndarray


def trials(data: Path) -> list[Trial]:
    found = []
    for row in csv.DictReader((data / "frog" / "trials.csv").read_text(encoding="utf-8").splitlines()):
        ends = np.loadtxt(data / "frog" / row["file"]).reshape(-1, 8, 3)[
            [int(row["first_row"]) - 1, int(row["takeoff_row"]) - 1]
        ]
        axis = ends[:, _SNOUT] - ends[:, _VENT]
        # The trunk's segment runs from the hip, parallel to the body's axis.
        snouts = (ends[:, _HIP] + axis)[:, None]
        # No marker is on the toe. The last one follows the foot's contact with the ground, which ends there.
        toes = np.tile(ends[1, _GROUND], (2, 1, 1))
        chains = np.concatenate([snouts, ends[:, [_HIP, _KNEE, _ANKLE, _BALL]], toes], axis=1)
        chains = chains @ attitude(np.arctan2(axis[0, 0], -axis[0, 1]))
        found.append(Trial(row["animal"], float(row["takeoff_angle_deg"]), *chains))
    return found


def angles(chain: np.ndarray) -> np.ndarray:
    """Hip, knee and ankle, in degrees."""
    return np.degrees(limbslerp.interior_angles(chain))[:3]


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


def paper_table(data: Path) -> str:
    """From the recorded starts, the median and the 10th and 90th percentiles; and from the built frog's crouch."""
    starts = [trial.start for trial in trials(data)]
    rig = frog_paper.results(frog_paper.Rig(Jumper(blueprint_of(load_species("frog")).body(), 9.81)))
    sticks = [
        [frog_paper.results(frog_paper.Stick(start, extend)) for start in starts]
        for extend in (limbslerp.extend, limbslerp.extend_to)
    ]
    lines = ["| Degrees | Target as given | Trunk held to it | Baked |"]
    for name, baked in rig.items():
        spreads = [np.percentile([found[name] for found in column], [50, 10, 90]).round() for column in sticks]
        cells = ["{} ({} to {})".format(*spread.astype(int)) for spread in spreads]
        lines.append(f"| {name} | {' | '.join(cells)} | {round(baked)} |")
    return "\n".join(lines)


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
    print(paper_table(data_folder()))
    if sys.argv[1:]:
        plot(results, sys.argv[1])
