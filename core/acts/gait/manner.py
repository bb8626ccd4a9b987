"""A mood as one animal has it: so much of it, and around whatever the animator has set."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.rotations import apply
from ...algebra.vectors import FORWARD, dot
from ...body.body import Body
from ...errors import unknown
from ...habits.catalogue import Gait
from ...habits.mood import NO_MOOD, SPRAWLED, TWO_LEGS, Changes, Limp, load_mood
from ...habits.style import STYLE, Style
from ...motion.pose import Pose
from .settings import GaitSettings
from .stepping.bearing import Bearing
from .stepping.limp import limping
from .stepping.rhythm import along_body
from .stepping.schedule import Schedule, column

_LIMP = "limp"
# Set by eye.
_MOST_TAIL_TURN = math.radians(75.0)
_HEAD_HEIGHTS = (0.5, 1.2)  # hip heights at rest: of a head that goes no lower, and of one that goes all the way
# What may bring the body to the ground.
_LOWERING = (
    "pelvis_offset",
    "neck_offset",
    "head_offset",
    "head_pitch",
    "lean",
    "hind_step_width",
    "fore_step_width",
    "tail_lift",
)
# A run folds and lifts the legs already, and leaves less of that to a mood.
_SPENT_RUNNING = {  # set by trial
    **dict.fromkeys(("pelvis_offset", "neck_offset"), 0.3),
    **dict.fromkeys(("hind_step_height", "fore_step_height", "carpus_fold"), 0.6),
}


@dataclass(frozen=True, eq=False)
class Manner:
    body: Body
    name: str
    changes: Changes
    given: Mapping[str, float]  # of the style, by the animator
    sore: int | None  # the leg
    is_timed: bool  # the animator has given the duty factors
    amount: float
    tail_slope: float | None  # that the mood wants, in degrees
    tail_turn: float = 0.0  # radians from the plain gait's slope to that
    bounce: float = 0.0  # of the gait
    most_depth: float = 1.0  # the most of its crouch that there is room for

    @property
    def depth(self) -> float:
        return min(self.amount, self.most_depth)

    def scaled(self, name: str) -> float:
        return 1 + (self.changes.scale.get(name, 1.0) - 1) * self._share(name)

    def added(self, name: str) -> float:
        added = self.changes.add.get(name, 0.0) * self._share(name)
        return added * self._head_room if name == "head_offset" and added < 0 else added

    @property
    def _head_room(self) -> float:
        """A head that is modelled low has less far to go."""
        height = self.body.skeleton.heads[self.body.spine[-1], 2] / self.body.hip_height
        return float(np.interp(height, _HEAD_HEIGHTS, (0.0, 1.0)))

    def _share(self, name: str) -> float:
        if name in self.given:
            return 0.0
        share = self.depth if name in _LOWERING else self.amount
        return share * (1 - _SPENT_RUNNING.get(name, 0.0) * self.bounce)

    @property
    def limp(self) -> Limp:
        sizes = {name: size * self.amount for name, size in self.changes.limp.items()}
        return Limp(**sizes | {name: self.changes.limp.get(name, 0.0) * self.depth for name in ("nod", "dip")})

    def over(self, gait: Gait, plain: Pose) -> "Manner":
        """Fitted to a plain stride of that gait."""
        return replace(self, bounce=gait.bounce, tail_turn=self._tail_turn(plain))

    def _tail_turn(self, plain: Pose) -> float:
        """A tail that is carried high has further to droop than one that hangs already."""
        body = self.body
        tails = [chain for chain in body.tails if body.head not in body.skeleton.lineage(chain[0])]
        if self.tail_slope is None or not tails or "tail_lift" in self.given:
            return 0.0
        tail = max(tails, key=len)
        chord = plain.tails()[:, tail[-1]] - plain.heads[:, tail[0]]
        behind = -dot(chord, apply(plain.rotations[:, body.trunk[0]], FORWARD))
        slope = math.atan2(chord[:, 2].mean(), behind.mean())
        # One that is further from level already is left there.
        sign = math.copysign(1.0, self.tail_slope)
        return sign * float(np.clip(sign * (math.radians(self.tail_slope) - slope), 0.0, _MOST_TAIL_TURN))

    def styled(self, style: Style[float]) -> Style[float]:
        values = style.as_table()
        for each in STYLE:
            changed = values[each.name] * self.scaled(each.name) + self.added(each.name)
            if changed != values[each.name]:
                values[each.name] = min(max(changed, each.low), each.high)
        return Style(**values)

    def applied(self, schedule: Schedule) -> Schedule:
        """The schedule's style has the mood in it already, but that fades in a stand, where a mood does not."""
        standing = 1 - schedule.stepping
        heights = along_body(self.body, self.added("pelvis_offset"), self.added("neck_offset"))
        bearing = Bearing(
            heights=heights * column(standing),
            arch=math.radians(self.added("arch")),
            lean=math.radians(self.added("lean")),
            head_offset=self.added("head_offset") * standing,
            head_pitch=math.radians(self.added("head_pitch")) * standing,
            tail_lift=math.radians(self.added("tail_lift")) * standing + self.tail_turn * self.amount,
        )
        schedule = replace(schedule, bearing=bearing)
        return schedule if self.sore is None else limping(self.body, schedule, self.limp, self.sore, self.is_timed)


def manner_of(body: Body, settings: GaitSettings) -> Manner | None:
    """None for the plain gait. A sore leg brings the usual limp to a mood that has none."""
    if settings.mood == NO_MOOD and settings.limp_leg is None:
        return None
    build = SPRAWLED if body.legs[0].sprawled else TWO_LEGS if len(body.legs) == 2 else None
    mood = load_mood(_LIMP if settings.mood == NO_MOOD else settings.mood)
    changes = mood.changes_for(build)
    if settings.limp_leg is not None and not changes.limp:
        changes = replace(changes, limp=load_mood(_LIMP).changes_for(build).limp)
    sore = _sore_leg(body, settings.limp_leg) if changes.limp else None
    is_timed = settings.duty_factor is not None or settings.duty_factors is not None
    tail_slope = mood.tail_slope if build is None else None
    manner = Manner(body, mood.name, changes, settings.style, sore, is_timed, settings.mood_amount, tail_slope)
    return manner if manner.amount else None


def _sore_leg(body: Body, name: str | None) -> int:
    """The front left, unless one is named."""
    names = [leg.name for leg in body.legs]
    if name is None:
        return len(names) - 2
    if name.strip().upper() not in names:
        raise unknown("'limp_leg'", name, names)
    return names.index(name.strip().upper())
