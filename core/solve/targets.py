"""What the solver is asked for, at each of some times."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ..algebra.vectors import Array
from ..body.body import Body
from ..motion.pose import Pose
from ..motion.way import Way
from ..world.surfaces import FLOOR, Surface
from ..world.world import EARTH_GRAVITY
from .ballistics import Flight

Layer = Callable[[Pose], None]  # poses what rides on the trunk, such as a head or a tail


class LimbTarget(ABC):
    """What is wanted of one limb."""

    @property
    @abstractmethod
    def contacts(self) -> Array:
        """Rows of the times at which it takes hold and lets go."""

    @abstractmethod
    def meet(self, pose: Pose) -> None:
        """Pose it, on a trunk that is placed."""

    @abstractmethod
    def lifted(self, pose: Pose, surface: Surface) -> "LimbTarget | None":
        """Pose it further out of the surface, and return the target from here on. None if there is no more to do."""

    @abstractmethod
    def miss(self, pose: Pose) -> Array:
        """(samples,), m: how far it is from its hold, while it holds."""

    @abstractmethod
    def shortfall(self, pose: Pose) -> Array:
        """(samples,), m: how far its girdle must drop to bring its hold within easy reach."""


class AxisTarget(ABC):
    """What is wanted of the trunk."""

    @abstractmethod
    def place(self, body: Body, pose: Pose, limbs: Sequence[LimbTarget]) -> None:
        """Pose the trunk's bones."""


@dataclass(frozen=True, eq=False)
class Targets:
    """Whatever has no target follows its parent."""

    body: Body
    times: Array  # s
    way: Way
    axis: AxisTarget
    limbs: Sequence[LimbTarget] = ()
    layers: Sequence[Layer] = ()
    surface: Surface = FLOOR
    gravity: float = EARTH_GRAVITY
    launch: Flight | None = None  # without one, the body flies wherever its limbs' contacts leave a gap
    flight_easing: float = math.inf  # the most seconds before and after such a gap in which the body is steered
    carried: Mapping[int, Array] = field(default_factory=dict)  # for any loose bone, its turns against its parent
    driven: frozenset[int] = frozenset()  # bones of tails whose every move is given, so that they do not also swing
