"""A chain of hinges, and damped least squares on it. All samples are solved at once."""

from dataclasses import dataclass

import numpy as np

from ..algebra import dual, quaternions
from ..algebra.rotations import inverse
from ..algebra.vectors import Array, norm

# Set by trial. Errors are in units of the chain's size.
_STEPS = 60
_PULL = 0.3  # of the way back to the preferred angles, in the first step
_PULL_FADE = 1.5  # times that the pull could fade to nothing in all the steps
_LONGEST_STEP = 0.35  # radians
_BLOCKING_ROUNDS = 3  # in which hinges at a limit are taken out of a step
_REACHED = 1e-7
_LEAST_DAMPING = 1e-6
_ERROR_DAMPING = 0.5  # for each unit of squared error


@dataclass(frozen=True, eq=False)
class Chain:
    """Each hinge is a line in the chain's zero pose. A ball joint is three hinges through one point."""

    axes: Array  # (hinges, 2, 3), from the base outward
    tip: Array  # the end's pose in the zero pose, as a dual quaternion
    limits: Array  # (hinges, 2)

    @property
    def size(self) -> float:
        """About as far as the tip lies from any hinge."""
        return float(max(norm(dual.point_velocity(self.axes, dual.translation_of(self.tip))).max(), 1e-9))

    def links(self, angles: Array) -> Array:
        """(..., hinges, 2, 4): the motion of each link away from the zero pose."""
        motions = dual.from_screw(self.axes, angles)
        span = 1
        while span < len(self.axes):  # a running product, in log n steps
            motions[..., span:, :, :] = dual.multiply(motions[..., :-span, :, :], motions[..., span:, :, :])
            span *= 2
        return motions

    def forward(self, angles: Array) -> Array:
        return dual.multiply(self.links(angles)[..., -1, :, :], self.tip)

    def jacobian(self, angles: Array) -> tuple[Array, Array]:
        """The tip's pose, and (..., 6, hinges): its velocity and then its angular velocity for each hinge."""
        links = self.links(angles)
        tip = dual.multiply(links[..., -1, :, :], self.tip)
        twists = dual.move_line(links, self.axes)
        velocities = dual.point_velocity(twists, dual.translation_of(tip)[..., None, :])
        return tip, inverse(np.concatenate([velocities, twists[..., 0, :]], axis=-1))

    def solve(
        self, target: Array, preferred: Array, orient: float = 0.0, steps: int = _STEPS, pull: float = _PULL
    ) -> Array:
        """(samples, hinges) angles that bring the tip to the `target` poses, within the limits.

        `orient` weighs a radian of the tip's turn against the chain's size in distance. What freedom is left goes to
        staying near `preferred`, which is also where the search starts.
        """
        low, high = self.limits.T
        angles = np.clip(preferred, low, high)
        rows = 6 if orient else 3
        weights = np.repeat([1 / self.size, orient], 3)[:rows]
        for step in range(steps):
            tip, jacobian = self.jacobian(angles)
            error = _error(tip, target)[:, :rows] * weights
            # The pull fades out, so that the last steps serve the target alone.
            drift = pull * max(1 - _PULL_FADE * step / steps, 0.0) * (preferred - angles)
            if not drift.any() and np.abs(error).max() < _REACHED:
                break
            change = self._step(angles, jacobian[:, :rows] * weights[:, None], error, drift)
            angles = np.clip(angles + change, low, high)
        return np.asarray(angles)

    def _step(self, angles: Array, jacobian: Array, error: Array, drift: Array) -> Array:
        """A change of angles that asks nothing of a hinge which its limit blocks."""
        low, high = self.limits.T
        free = np.ones(angles.shape)
        for _ in range(_BLOCKING_ROUNDS):
            change = _damped_step(jacobian * free[:, None], error, drift * free)
            blocked = ((angles <= low) & (change < 0)) | ((angles >= high) & (change > 0))
            if not blocked.any():
                break
            free = free * ~blocked
        largest = np.maximum(np.abs(change).max(1, keepdims=True), 1e-12)
        return change * np.minimum(_LONGEST_STEP / largest, 1.0)


def _error(tip: Array, target: Array) -> Array:
    turn = quaternions.multiply(*np.broadcast_arrays(target[..., 0, :], quaternions.conjugate(tip[..., 0, :])))
    shift = dual.translation_of(target) - dual.translation_of(tip)
    return np.concatenate([shift, quaternions.to_vector(turn)], axis=-1)


def _damped_step(jacobian: Array, error: Array, drift: Array) -> Array:
    """Toward the target, plus as much of `drift` as leaves the tip where it is. Damping grows with the error."""
    damping = (_LEAST_DAMPING + _ERROR_DAMPING * (error**2).sum(-1))[:, None, None] * np.eye(error.shape[-1])
    wanted = error[..., None] - jacobian @ drift[..., None]
    return drift + (inverse(jacobian) @ np.linalg.solve(jacobian @ inverse(jacobian) + damping, wanted))[..., 0]
