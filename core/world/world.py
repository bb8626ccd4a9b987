"""What an act needs from the scene."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..algebra.signals import runs
from ..algebra.vectors import Array
from ..motion.pose import Pose
from .paths import Guide
from .surfaces import FLOOR, Surface

EARTH_GRAVITY = 9.81  # m/s²
ACTION_SAMPLES = 2  # in each frame, of an action that is played whole
_MOST_SPANS = 8  # named in one message


@dataclass(frozen=True, eq=False)
class World:
    """Places are in body space."""

    fps: float = 24.0
    gravity: float = EARTH_GRAVITY
    first_frame: float = 1.0  # for messages
    surface: Surface = FLOOR
    path: Guide | None = None
    target: Array | None = None
    marks: tuple[Array, ...] = ()  # the corners of each thing that is to be leapt
    poses: Mapping[str, Pose] = field(default_factory=dict)  # by the setting that names the action of each
    parts: tuple["World", ...] = ()  # with the target and the poses of each of the act's `parts`

    def frame_at(self, seconds: float) -> float:
        return self.first_frame + seconds * self.fps

    def frames_text(self, times: Array, flags: Array) -> str:
        """The flagged times as "frames 3-9, 40-52"."""
        spans = [f"{self.frame_at(times[a]):.0f}-{self.frame_at(times[b]):.0f}" for a, b in runs(flags)]
        return "frames " + ", ".join(spans[:_MOST_SPANS]) + (", ..." if len(spans) > _MOST_SPANS else "")
