"""The fixed screw that best explains the motion of a joint that slides."""

from dataclasses import dataclass

import numpy as np

from ..algebra import quaternions
from ..algebra.rotations import IDENTITY
from ..algebra.vectors import Array, norm
from ..settings import Values

# Set by trial.
_LEAST_TURN = np.radians(2.0)  # from the mean, under which the joint only slides
_LEAST_SINGULAR = 1e-3  # of the largest singular value, under which the fit ignores a direction


@dataclass(frozen=True, eq=False)
class ScrewFit:
    """In the bone's axes and units. A joint that only slides has no centre, pitch or residual."""

    axis: Array
    travel: float
    centre: Array | None = None
    pitch: float = 0.0  # for each degree
    residual: float = 0.0

    def as_table(self) -> Values:
        table = {"axis": self.axis.round(6).tolist(), "travel": round(self.travel, 6)}
        if self.centre is None:
            return table | {"centre": None, "pitch": None}
        return table | {
            "centre": self.centre.round(6).tolist(),
            "pitch": round(self.pitch, 8),
            "residual": round(self.residual, 6),
        }


def fit_screw(turns: Array, shifts: Array) -> ScrewFit:
    """From one joint's quaternions and locations."""
    mean = quaternions.mean(turns)
    vectors = quaternions.to_vector(quaternions.multiply(turns, quaternions.conjugate(mean)))
    is_turning = norm(vectors).max() > _LEAST_TURN
    moved = vectors if is_turning else shifts - shifts.mean(0)
    axis = np.linalg.eigh(moved.T @ moved)[1][:, -1]
    axis = axis * np.sign(axis[np.abs(axis).argmax()])
    travel = float(np.ptp(shifts @ axis))
    if not is_turning:
        return ScrewFit(axis, travel)
    # shift = offset + (1 - turn) (centre - offset) + pitch * angle * axis
    by_offset = np.tile(IDENTITY, (len(turns), 1, 1))
    by_centre = IDENTITY - quaternions.to_matrix(quaternions.from_vector(vectors))
    by_pitch = np.outer(vectors @ axis, axis)
    rows = np.dstack([by_offset, by_centre, by_pitch]).reshape(shifts.size, -1)
    solution = np.linalg.lstsq(rows, shifts.ravel(), rcond=_LEAST_SINGULAR)[0]
    return ScrewFit(
        axis,
        travel,
        centre=solution[:3] + solution[3:6],
        pitch=float(solution[6] * np.pi / 180),
        residual=float(np.sqrt(np.mean((rows @ solution - shifts.ravel()) ** 2))),
    )
