"""A clip as Blender evaluates it, with all that its measures need."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..algebra.vectors import Array
from ..body.body import Body
from ..motion.contacts import SAME_MOMENT, planted
from ..motion.pose import Pose
from ..world.surfaces import HEADROOM, Surface
from ..world.world import World
from .footing import Footing
from .pace import Pace
from .rolling import Rolling
from .skin_track import SkinTrack

# Hip heights that the body covers, beyond which it must take steps. Set by trial.
_LOOP_TRAVEL = 0.05
_SHOT_TRAVEL = 2.0
_SWAY = 0.5  # to and fro on the spot, however long it goes on
_FEWEST_FRAMES = 3


@dataclass(frozen=True, eq=False)
class Reading:
    """The three surfaces are one, unless the clip had to show where its ground is."""

    body: Body
    frames: Array
    pose: Pose  # with any travel that a clip in place leaves out
    contacts: list[Array]  # when each foot looks planted, whatever the ground; never a bake's own word
    world: World
    cycle: float
    loops: bool
    under_joints: Surface
    under_feet: Surface
    under_skin: Surface
    travel: Array  # (frames, 4, 4): what a clip in place leaves out
    skin_moves: Array  # (frames, 4, 4): from where Blender shows the skin to where it is over `under_skin`
    foot_offsets: Array | float = 0.0  # (frames, legs, 3): from `under_feet` to where a planted foot belongs
    is_exact: bool = True  # or else its feet may roll and hover as a recording's do, and `contacts` count as stances
    name: str = ""
    first_frame: float = 0.0  # of the whole of a baked clip
    whole_pace: Pace | None = None  # of the whole clip, where this is a part of it
    skin: SkinTrack | None = None
    # What a mood asks of the back, which is no fault.
    meant_drop: float = 0.0  # of its height
    meant_tilt: float = 0.0  # degrees
    meant_leaps: Array | None = None  # rows of the frames between which a leap has its way with the back

    @cached_property
    def is_leaping(self) -> Array:
        """(frames,) flags."""
        return planted([np.zeros((0, 2)) if self.meant_leaps is None else self.meant_leaps], self.frames)[:, 0]

    def between(self, first: float, last: float) -> "Reading | None":
        """That part of it, or None if it has too few frames there to tell anything."""
        start, end = np.searchsorted(self.frames, [first - SAME_MOMENT, last + SAME_MOMENT])
        if end - start < _FEWEST_FRAMES:
            return None
        part = slice(start, end)
        return replace(
            self,
            frames=self.frames[part],
            pose=self.pose[part],
            loops=False,
            travel=self.travel[part],
            skin_moves=self.skin_moves[part],
            skin=None if self.skin is None else self.skin.part(part),
        )

    @cached_property
    def tips(self) -> Array:
        return self.pose.contact_points(self.body)

    @cached_property
    def pace(self) -> Pace:
        return Pace.of(self.body, self.frames, self.pose, self.cycle, self.loops)

    @cached_property
    def footing(self) -> Footing:
        """Over no ground at all, a foot counts as one hip height above it."""
        size = self.body.size
        tips = (self.tips - self.foot_offsets).reshape(-1, 3)
        gaps = np.nan_to_num(tips[:, 2] - self.under_feet.below(tips, HEADROOM * size / 2)[0], nan=size)
        return Footing(self.frames, self.tips, gaps.reshape(self.tips.shape[:2]), self.pace.centres, size, self.cycle)

    @cached_property
    def rolling(self) -> Rolling:
        return Rolling.of(self.body, self.pose, self.frames / self.world.fps, self.footing.gaps, self.under_feet)

    @cached_property
    def down(self) -> Array:
        """(frames, legs) flags: the feet that are in a stance."""
        return self.footing.planted if self.is_exact else self.footing.planted | planted(self.contacts, self.frames)

    @property
    def is_named_walk(self) -> bool:
        return "walk" in self.name.lower()

    @cached_property
    def is_walk(self) -> bool:
        return self.is_named_walk or (self.whole_pace or self.pace).is_walk(self.body, self.world)

    @cached_property
    def takes_steps(self) -> bool:
        """Whether every foot must: it is no idle, and no shuffle of a step or two."""
        places = self.pace.centres[:, :2] / self.body.size
        if self.loops and np.linalg.norm(places[-1] - places[0]) > _LOOP_TRAVEL:
            return True
        if self.pace.distance > _SHOT_TRAVEL * self.body.size and np.ptp(places, axis=0).max() > _SWAY:
            return True
        return self.is_named_walk and not self.is_exact

    def percent(self, metres: Array) -> Array:
        """Of the body's size."""
        return metres * 100 / self.body.size
