"""One joint's type and limits, and its stored form."""

from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from ..algebra import euler, quaternions
from ..algebra.vectors import Array
from ..errors import GaitwrightError
from ..settings import Setting, Values, canonical_keys
from .intervals import clamp, is_unlimited

LIMITS_VERSION = 1
TYPES = ("fixed", "hinge", "ball")


@dataclass(frozen=True, eq=False)
class Joint:
    """Angles are in radians, about the bone's own axes, from its rest pose."""

    type: str
    dof: int
    order: str  # the Euler order of `limits`
    limits: Array  # (3, 2) for x, y and z
    poses: Array  # (n, 4): quaternions at the edge of its range, from which limits in other axes are found
    axis: Array | None = None  # of a hinge
    swing: Array | None = None  # a hinge's interval about its axis
    free: bool = False  # the bone carries the whole body about, so its limits are reported but not applied
    figures: Values = field(default_factory=dict)  # for the report, in degrees

    @property
    def rest_feasible(self) -> bool:
        return bool(np.all(np.abs(euler.wrap(clamp(np.zeros(3), self.limits))) < 1e-6))

    @property
    def middle(self) -> Array:
        """The Euler angles halfway through each interval: a pose to start from where the rest pose is not allowed."""
        return np.where(is_unlimited(self.limits), 0.0, self.limits.mean(-1))

    def clamped(self, rotation: Array) -> Array:
        """What Blender's Limit Rotation makes of these matrices."""
        angles = euler.from_matrix(rotation, self.order)
        return euler.to_matrix(np.where(is_unlimited(self.limits), angles, clamp(angles, self.limits)), self.order)

    def along_hinge(self, count: int) -> Array:
        """Quaternions from one end of a hinge's swing to the other."""
        assert self.axis is not None and self.swing is not None
        pose = self.poses[0]
        angles = np.linspace(self.swing[0], self.swing[1], count) - 2 * np.arctan2(pose[1:] @ self.axis, pose[0])
        return quaternions.multiply(pose, quaternions.from_vector(np.outer(angles, self.axis)))

    def as_table(self) -> Values:
        def degrees(angles: Array) -> Any:
            return np.round(np.degrees(angles), 4).tolist()

        limits = {
            name: None if is_unlimited(row) else degrees(row) for name, row in zip("xyz", self.limits, strict=True)
        }
        table = {"type": self.type, "dof": self.dof, "order": self.order, "limits": limits, "free": self.free}
        if self.axis is not None and self.swing is not None:
            table |= {"axis": np.round(self.axis, 6).tolist(), "range": degrees(self.swing)}
        table |= {"rest_feasible": self.rest_feasible, "middle": degrees(self.middle), **self.figures}
        return table | {"poses": np.round(self.poses, 6).tolist()}


def joint_from_table(stored: object) -> Joint:
    table = canonical_keys(stored, "joint")

    def numbers(name: str, value: object, count: int) -> Array:
        array = np.array(Setting(name, name, kind="numbers", low=-720, high=720).read(value))
        if len(array) != count:
            raise GaitwrightError(f"'{name}' must be {count} numbers")
        return array

    kind = Setting("type", "", kind="choice", choices=lambda: TYPES).read(table.pop("type", None))
    dof = Setting("dof", "", kind="whole", low=0, high=3).read(table.pop("dof", (0, 1, 3)[TYPES.index(kind)]))
    order = str(table.pop("order", "XYZ")).upper()
    if order not in euler.ORDERS:
        raise GaitwrightError(f"'order' must be one of {', '.join(euler.ORDERS)}")
    rows = canonical_keys(table.pop("limits", None), "limits")
    limits = np.radians([numbers(name, rows.get(name) or [-180.0, 180.0], 2) for name in "xyz"])
    if np.any(limits[:, 0] > limits[:, 1]):
        raise GaitwrightError("A limit's first angle must not be above its second")
    stored_poses = table.pop("poses", None)
    poses = box_poses(limits, order)
    if isinstance(stored_poses, list) and stored_poses:
        poses = np.array([numbers("poses", pose, 4) for pose in stored_poses])
    axis = numbers("axis", table.pop("axis"), 3) if "axis" in table else None
    swing = None if axis is None else np.radians(numbers("range", table.pop("range", None), 2))
    figures = {key: value for key, value in table.items() if key not in ("free", "rest_feasible", "middle")}
    return Joint(kind, dof, order, limits, poses, axis, swing, table.get("free") is True, figures)


def box_poses(limits: Array, order: str) -> Array:
    """Quaternions spread over a box of Euler angles."""
    ticks = [np.linspace(low, high, int(np.clip((high - low) / 0.25 + 2, 2, 7))) for low, high in limits]
    return quaternions.from_matrix(euler.to_matrix(np.array(list(product(*ticks))), order))
