"""Each foot through its stances and swings: where its tip is and how its bones are turned."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....algebra.headings import forward, leftward
from ....algebra.rotations import about
from ....algebra.signals import ease, hermite, mix, soft_ceiling, soft_floor
from ....algebra.vectors import FORWARD, LEFT, UP, Array, cross, dot, norm, unit
from ....body.body import Body
from ....habits.style import Amount, LegStyle
from ....solve.linkage import Linkage, linkages_of
from .footfalls import Footfalls
from .lanes import swing_out
from .schedule import Schedule

# Set by eye, with a recorded dog's curves in view. First, shares of the swing.
_CLEARS_AT = 0.35
_CARRIED_AT = 0.72
_TRAILS_AT = 0.35
_REACHES_AT = 0.68
_PASSES_AT = 0.72  # the foreleg
_LIFTED = 1 / 3  # where the toe is tipped furthest
_FLAT_AGAIN = 0.97
_REACHING = (0.5, 0.85)  # where the toe turns up for the landing
_HEEL_LEADS_UNTIL = 0.5
_STEPPING_UP = (0.0, 0.65)
_STEPPING_DOWN = (0.35, 1.0)

_ROLL_OFF_FROM = 0.45  # of the stance
_FULL_SWING = 0.42  # of the stride: a briefer swing has no time for its whole flourish
_SIDE_FLOURISH = 0.7  # of a forward step's; a backward one has as much less again
_CLEARING = 0.4  # of the step's height: a foot that peaks late must not skim the ground until then
_LEAST_LIFT = 0.15  # of the step's height, or the shortest steps would scuff
_RISE_POWER = 1.55  # how gently the foot leaves the ground
_FALL_POWER = 1.8  # and comes down from being carried
_STRAY_POWER = 2.2  # and strays from its even way forward
_TIPPING_RATE = 2.5  # the most that the toe tips at lift-off, over its mean rate afterwards
_TOE_LENGTH = 0.3  # of the leg: a longer foot would only trip it up by tipping as far as a toe does
_LEAST_SOLE = 0.2  # hip heights: how far behind its tip a foot's flesh may reach, however short its bones
_HEEL_ROOM = 0.6  # of the foot's slope at rest
_HEEL_PITCH = 0.8  # of the toe's, in a sole of several bones
_HEEL_LEAD = 0.25  # likewise, as it rolls off

# For learnt curves.
_LEAD_SOFTNESS = 2.0
_LIFT_SOFTNESS = 1.85
_LEAST_LEARNT_LIFT = 0.2  # of the model's
_TOE_HARMONICS = 4
_HEEL_EASING = 0.1  # radians


@dataclass(frozen=True, eq=False)
class Foot:
    body: Body
    number: int  # of its leg
    falls: Footfalls
    schedule: Schedule

    @property
    def linkage(self) -> Linkage:
        return linkages_of(self.body)[self.number]

    @cached_property
    def style(self) -> LegStyle[Amount]:
        return self.schedule.style.of_leg(self.linkage.leg.fore)

    def curve_name(self, stem: str) -> str:
        return f"{stem}_{self.number + 1}"

    def learnt(self, stem: str, harmonics: int) -> Array | None:
        return self.schedule.learnt(self.curve_name(stem), self.schedule.leg_phase[:, self.number], harmonics)

    @cached_property
    def flourish(self) -> Array:
        """How much of its tipping and folding the step at each sample has."""
        forwardness = dot(unit(self.falls.steps), forward(self.falls.headings))
        return self._fullness * mix(_SIDE_FLOURISH, 1.0, forwardness)[self.falls.index]

    @property
    def tip(self) -> Array:
        falls = self.falls
        steps = falls.steps[falls.index]
        tip = falls.points[falls.index] + steps * self._progress[:, None] + unit(steps) * self._ahead[:, None]
        out = swing_out(self.body, self.linkage, self.schedule) * _arch(falls.swing, _PASSES_AT, _STRAY_POWER)
        tip += (out * self._fullness)[:, None] * leftward(falls.headings)[falls.index]
        # It goes up early onto a step, and down late off one.
        climb = steps[:, 2]
        climbed = np.where(climb > 0, ease(falls.swing, *_STEPPING_UP), ease(falls.swing, *_STEPPING_DOWN))
        tip[:, 2] += self.lift + climb * (climbed - ease(falls.swing))
        return np.asarray(tip)

    @cached_property
    def pitch(self) -> Array:
        """Heel up is positive."""
        pitch = self._rolling - self._toe_up
        learnt = self.learnt("toe", _TOE_HARMONICS)
        if learnt is None:
            return pitch
        learnt = soft_floor(learnt, _HEEL_EASING - self._heel_room, -self._heel_room)
        return mix(pitch, learnt * self.flourish, self.schedule.style.fidelity)

    @property
    def turns(self) -> list[Array]:
        """For each of its bones. On a sole of several, the heel rises first and the toes follow."""
        linkage = self.linkage
        bones = linkage.leg.foot_bones
        flat = self.falls.orientation(self._progress)
        axis = unit(cross(UP, linkage.sole) + 1e-6 * linkage.full_length * LEFT) if linkage.leg.sprawled else LEFT
        shares = np.linspace(_HEEL_PITCH, 1.0, bones) if bones > 1 else np.ones(bones)
        heel_lead = _HEEL_LEAD * np.maximum(self.pitch, 0.0) * (1 - ease(self.falls.swing, 0.0, _HEEL_LEADS_UNTIL))
        plumb = about(FORWARD, -linkage.splay)
        return [flat @ about(axis, share * self.pitch + heel_lead * (share < 1)) @ plumb for share in shares]

    @cached_property
    def _fullness(self) -> Array:
        falls = self.falls
        swing_share = np.append((falls.touch[1:] - falls.lift[:-1]) / np.diff(falls.touch), 1.0)
        return np.asarray((falls.vigour * np.minimum(swing_share / _FULL_SWING, 1.0))[falls.index])

    @cached_property
    def _progress(self) -> Array:
        """From one foothold to the next."""
        progress = ease(self.falls.swing)
        lead = self.schedule.learnt_swing(self.curve_name("lead"), self.falls.swing, _LEAD_SOFTNESS)
        return progress if lead is None else progress + self.schedule.style.fidelity * lead

    @property
    def _ahead(self) -> Array:
        """Of its even way to the next foothold. A learnt gait has that in its curves."""
        swing = self.falls.swing
        reach = self.style.step_reach * _arch(swing, _REACHES_AT, _STRAY_POWER)
        trail = self.style.step_trail * _arch(swing, _TRAILS_AT, _STRAY_POWER)
        modelled = 1 - self.schedule.style.fidelity if self.curve_name("lead") in self.schedule.curves else 1.0
        return np.asarray((reach - trail) * modelled * self.body.hip_height * self.flourish**2)

    @cached_property
    def lift(self) -> Array:
        height = self.body.hip_height
        rise = _arch(self.falls.swing, self.style.step_peak, _RISE_POWER)
        rise = _smooth_maximum(rise, _CLEARING * _arch(self.falls.swing, _CLEARS_AT, _RISE_POWER))
        carry = self.style.step_carry * _arch(self.falls.swing, _CARRIED_AT, _FALL_POWER)
        lift = self.style.step_height * np.hypot(rise, carry)
        learnt = self.schedule.learnt_swing(self.curve_name("lift"), self.falls.swing, _LIFT_SOFTNESS)
        if learnt is not None:
            # A wrist that folds as the model has it, for want of a learnt curve, needs the model's lift too.
            folds_as_modelled = self.linkage.free_bones > 2 and self.curve_name("fold") not in self.schedule.curves
            least = lift if folds_as_modelled else _LEAST_LEARNT_LIFT * lift
            learnt = np.maximum(learnt, 0.0) * self.linkage.folding_length / height
            lift = mix(lift, _smooth_maximum(learnt, least), self.schedule.style.fidelity)
        return lift * height * np.maximum(self._fullness, _LEAST_LIFT * (self._fullness > 0))

    @property
    def _heel_room(self) -> float:
        """How far the heel may sink from its rest pose."""
        if self.linkage.leg.foot_bones > 1:
            return 0.0
        across, along, down = self.linkage.sole
        return _HEEL_ROOM * float(np.arctan2(-down, np.hypot(across, along)))

    @property
    def _toe_up(self) -> Array:
        """Houska's contact key. The foot turns about its tip, so it flattens as it lands, or its heel would dig in."""
        step = norm(self.falls.steps)[self.falls.index]
        slope = self.schedule.style.contact_slope * step / self.body.leg_length(self.linkage.leg)
        sole = max(float(norm(self.linkage.sole)), _LEAST_SOLE * self.body.hip_height)
        wanted = np.minimum(slope, self._heel_room)
        return soft_ceiling(self.lift / sole, 0.0, wanted) * ease(self.falls.swing, *_REACHING)

    @property
    def _rolling(self) -> Array:
        """Houska's release and lifted keys, joined smoothly."""
        falls = self.falls
        toe_share = min(_TOE_LENGTH * self.linkage.full_length / (float(norm(self.linkage.sole)) + 1e-12), 1.0)
        lifted = self.style.toe_angle * self.flourish * toe_share
        release = self.style.roll_off * lifted
        rolling = (1 - _ROLL_OFF_FROM) * (falls.lift - falls.touch)[falls.index]
        tipping = _LIFTED * (falls.touch[falls.index + 1] - falls.lift[falls.index])
        rate = np.minimum(2 * release / rolling, _TIPPING_RATE * (lifted - release) / tipping)
        stance = hermite((falls.stance - _ROLL_OFF_FROM) / (1 - _ROLL_OFF_FROM), 0.0, release, 0.0, rate * rolling)
        swing = hermite(falls.swing / _LIFTED, 0.0, lifted - release, rate * tipping, 0.0)
        return np.asarray(stance + swing - lifted * ease(falls.swing, _LIFTED, _FLAT_AGAIN))


def _arch(swing: Array, peak: Amount, power: float) -> Array:
    """1 at `peak` and 0 at both ends, which it meets as that power of the swing or more gently."""
    swing = np.clip(swing, 0.0, 1.0)
    sharpness = power / np.minimum(peak, 1 - peak)
    return np.asarray(((swing / peak) ** peak * ((1 - swing) / (1 - peak)) ** (1 - peak)) ** sharpness)


def _smooth_maximum(a: Array, b: Array) -> Array:
    return np.sqrt(np.hypot(a**2, b**2))
