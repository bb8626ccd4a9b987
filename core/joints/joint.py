"""One joint's type and limits, and its stored form."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np

from ..algebra import euler, quaternions
from ..algebra.vectors import Array
from ..errors import GaitwrightError
from ..settings import Setting, Values, canonical_keys
from .intervals import clamp, is_unlimited

LIMITS_VERSION = 1
TYPES = ("fixed", "hinge", "ball")
_USUAL_DOF = {"fixed": 0, "hinge": 1, "ball": 3}
_LARGEST_STORED = 720  # degrees

# Set by trial.
_BOX_SPACING = 0.25  # radians between the poses that fill a box
_MOST_BOX_TICKS = 7  # along each of its axes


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
    figures: Values = field(default_factory=dict)  # further keys of the stored table, which a file may add to

    @property
    def doubt(self) -> str | None:
        """Why its type may be wrong."""
        return self.figures.get("doubt")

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
        limits = dict(zip("xyz", self.limits_in_degrees(), strict=True))
        table = {"type": self.type, "dof": self.dof, "order": self.order, "limits": limits, "free": self.free}
        if self.axis is not None and self.swing is not None:
            table |= {"axis": np.round(self.axis, 6).tolist(), "range": _degrees(self.swing)}
        table |= {"rest_feasible": self.rest_feasible, "middle": _degrees(self.middle), **self.figures}
        return table | {"poses": np.round(self.poses, 6).tolist()}

    def limits_in_degrees(self) -> list[list[float] | None]:
        """For x, y and z, as they are stored. None is unlimited."""
        return [None if is_unlimited(row) else _degrees(row) for row in self.limits]


def joint_from_table(stored: object) -> Joint:
    table = canonical_keys(stored, "joint")
    kind = Setting("type", "", kind="choice", choices=lambda: TYPES).read(table.pop("type", None))
    dof = Setting("dof", "", kind="whole", low=0, high=3).read(table.pop("dof", _USUAL_DOF[kind]))
    order = str(table.pop("order", "XYZ")).upper()
    if order not in euler.ORDERS:
        raise GaitwrightError(f"'order' must be one of {', '.join(euler.ORDERS)}")
    rows = canonical_keys(table.pop("limits", None), "limits")
    limits = np.radians([_numbers(name, rows.get(name) or [-180.0, 180.0], 2) for name in "xyz"])
    if np.any(limits[:, 0] > limits[:, 1]):
        raise GaitwrightError("A limit's first angle must not be above its second")
    stored_poses = table.pop("poses", None)
    if isinstance(stored_poses, list) and stored_poses:
        poses = np.array([_numbers("poses", pose, 4) for pose in stored_poses])
    else:
        poses = box_poses(limits, order)
    axis = _numbers("axis", table.pop("axis"), 3) if "axis" in table else None
    swing = None if axis is None else np.radians(_numbers("range", table.pop("range", None), 2))
    figures = {key: value for key, value in table.items() if key not in ("free", "rest_feasible", "middle")}
    return Joint(kind, dof, order, limits, poses, axis, swing, table.get("free") is True, figures)


def box_poses(limits: Array, order: str) -> Array:
    """Quaternions spread over a box of Euler angles."""
    ticks = []
    for low, high in limits:
        count = int(np.clip((high - low) / _BOX_SPACING + 2, 2, _MOST_BOX_TICKS))
        ticks.append(np.linspace(low, high, count))
    return quaternions.from_matrix(euler.to_matrix(np.array(list(product(*ticks))), order))


def _degrees(angles: Array) -> list[float]:
    return np.round(np.degrees(angles), 4).tolist()


def _numbers(name: str, value: object, count: int) -> Array:
    array = np.array(Setting(name, name, kind="numbers", low=-_LARGEST_STORED, high=_LARGEST_STORED).read(value))
    if len(array) != count:
        raise GaitwrightError(f"'{name}' must be {count} numbers")
    return array
