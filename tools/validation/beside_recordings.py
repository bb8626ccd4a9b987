"""Draw the built horse, dog and cheetah in black over their recordings in red.

python tools/validation/beside_recordings.py beside.png
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import validate_cheetah
import validate_dog
import validate_horse
from recordings import data_folder
from strides import PHASES, Figure, baked_figure

_MOMENTS = range(0, len(PHASES), 13)
_SPACING = 2.9  # hip heights


def draw(axes: plt.Axes, figure: Figure, colour: str, later: int = 0, higher: float = 0.0) -> None:
    """The left legs are bolder."""
    for column, moment in enumerate(_MOMENTS):
        for name, points in (*figure.legs.items(), ("L", figure.spine)):
            _, along, up = points[(moment + later) % len(PHASES)].T
            axes.plot(column * _SPACING - along, up + higher, colour, linewidth=1.6 if name[0] == "L" else 0.6)


def draw_horse(axes: plt.Axes, data: Path, gait: str) -> None:
    """Only the markers' heights were recorded, so each is drawn at that of our part, moved by the difference."""
    herd = list(validate_horse.horses(data, gait).values())
    size = float(np.mean([horse.hip_height for horse in herd]))
    figure = baked_figure("horse", gait, size, speed=float(np.mean([horse.speed for horse in herd])))
    draw(axes, figure, "k")
    points = validate_horse.parts_of(figure)
    ours = validate_horse.heights_of(figure)
    for horse in herd:
        above = horse.heights - ours
        above = (above - above.mean(1, keepdims=True)) / validate_horse.HIP_OVER_WITHERS
        for column, moment in enumerate(_MOMENTS):
            _, along, up = points[:, moment].T
            axes.plot(column * _SPACING - along, up + above[:, moment // 2], "r_", markersize=7)


def draw_dog(axes: plt.Axes, gait: str, going: validate_dog.Going) -> None:
    recorded = going.figures[len(going.figures) // 2]
    draw(axes, recorded, "r", higher=-_floor(recorded))
    draw(axes, validate_dog.baked(gait, going), "k")


def draw_cheetah(axes: plt.Axes, run: validate_cheetah.Run) -> None:
    """In step at the moment when each is most gathered."""
    figure = baked_figure("cheetah", "gallop", speed=run.speed)
    later = int(run.figure.trunk_length.argmin() - figure.trunk_length.argmin())
    draw(axes, run.figure, "r", later, -_floor(run.figure))
    draw(axes, figure, "k")


def _floor(figure: Figure) -> float:
    return float(np.mean([points[:, -1, 2].min() for points in figure.legs.values()]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("picture", type=Path)
    picture = parser.parse_args().picture
    data = data_folder()
    goings = validate_dog.recorded(data, validate_dog.HELD_OUT)
    titles = ["horse, walk", "horse, trot", *(f"dog, {gait}" for gait in goings), "cheetah, gallop"]
    sheet, rows = plt.subplots(len(titles), figsize=(22, 2 * len(titles)), layout="tight")
    draw_horse(rows[0], data, "walk")
    draw_horse(rows[1], data, "trot")
    for axes, (gait, going) in zip(rows[2:-1], goings.items(), strict=True):
        draw_dog(axes, gait, going)
    draw_cheetah(rows[-1], list(validate_cheetah.fast_runs(data).values())[-1])
    for axes, title in zip(rows, titles, strict=True):
        axes.set(title=title, aspect=1, xticks=[], yticks=[])
    sheet.savefig(picture)


if __name__ == "__main__":
    main()
