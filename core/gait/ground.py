"""What the generators ask of the ground."""

from typing import Protocol

from ..algebra.vectors import Array


class Ground(Protocol):
    """A surface in body space. Level ground at z = 0 is given as None instead."""

    def below(self, points: Array, headroom: float) -> tuple[Array, Array]:
        """The height and upward normal under each of (n, 3) points, looking from `headroom` above it.

        Where nothing lies below, the nearest surface above counts. Where there is neither, the height is NaN.
        """

    def along(self, points: Array, headroom: float) -> Array:
        """The height under each point of a line, staying on one storey: the one nearest to the first point."""
