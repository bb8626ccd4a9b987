"""A clip as Blender evaluates it, with all that its measures need."""

from dataclasses import dataclass
from functools import cached_property

from ..algebra.vectors import Array
from ..body.body import Body
from ..motion.pose import Pose
from ..world.surfaces import Surface
from ..world.world import World


@dataclass(frozen=True, eq=False)
class Reading:
    """The three surfaces are one, unless the clip had to show where its ground is."""

    body: Body
    frames: Array
    pose: Pose  # with any travel that a clip in place leaves out
    contacts: list[Array]
    world: World
    cycle: float
    loops: bool
    under_joints: Surface
    under_feet: Surface
    under_skin: Surface
    skin_moves: Array  # (frames, 4, 4): from where Blender shows the skin to where it is over `under_skin`
    foot_offsets: Array | float = 0.0  # (frames, legs, 3): from `under_feet` to where a planted foot belongs

    @cached_property
    def tips(self) -> Array:
        return self.pose.contact_points(self.body)

    def percent(self, metres: Array) -> Array:
        """Of the body's size."""
        return metres * 100 / self.body.size
