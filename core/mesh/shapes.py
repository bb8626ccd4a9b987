"""The solids that bodies are modelled from."""

from dataclasses import dataclass

import numpy as np

from ..algebra.vectors import Array, dot, norm

Colour = tuple[float, float, float]

_STEEPEST_SIDE = 0.95  # a sine: at 1, one end of a cone would swallow the other


@dataclass(frozen=True, eq=False)
class Shape:
    """A cone with round ends. Shapes of one shell melt into one surface."""

    start: Array
    end: Array
    radii: tuple[float, float]
    bones: tuple[str, ...]  # each vertex follows the nearest of these
    colour: Colour
    shell: str = "body"
    squash: tuple[float, float, float] = (1.0, 1.0, 1.0)  # of the cross-section, along x, y and z
    blend: float = 0.5  # the width of the fillet where it meets the others, as a share of its radius
    paint: bool = False  # colours the surface inside it and adds no volume
    foot: bool = False  # its one bone stands on the ground, and rolls forward over its tail

    @property
    def fillet(self) -> float:
        return self.blend * sum(self.radii) / 2 * min(self.squash) + 1e-9

    @property
    def thickness(self) -> float:
        return sum(self.radii) / 2 * min(self.squash)

    def bounds(self, margin: float) -> tuple[Array, Array]:
        ends = np.array([self.start, self.end])
        reach = np.outer(self.radii, self.squash) + margin
        return (ends - reach).min(0), (ends + reach).max(0)

    def distance(self, points: Array) -> Array:
        """Roughly how far each point lies outside."""
        squash = np.array(self.squash)
        offsets = (points - self.start) / squash
        axis = (self.end - self.start) / squash
        length = max(float(norm(axis)), 1e-9)
        along = dot(offsets, axis / length)
        across = np.sqrt(np.maximum(dot(offsets, offsets) - along**2, 0.0))
        slope = np.clip((self.radii[1] - self.radii[0]) / length, -_STEEPEST_SIDE, _STEEPEST_SIDE)
        nearest = np.clip(along + across * slope / np.sqrt(1 - slope**2), 0.0, length)
        radius = self.radii[0] + (self.radii[1] - self.radii[0]) * nearest / length
        return (np.hypot(along - nearest, across) - radius) * min(*self.squash, 1.0)
