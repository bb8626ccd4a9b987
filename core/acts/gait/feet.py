"""Each foot through its stances and swings: where its tip is and how its bones are turned."""

from dataclasses import dataclass

import numpy as np

from ...algebra.headings import forward
from ...algebra.rotations import about
from ...algebra.signals import ease, hermite, hump, mix, soft_ceiling, soft_floor
from ...algebra.vectors import FORWARD, LEFT, UP, Array, cross, dot, norm, unit
from ...body.body import Body
from ...habits.curves import HOCK_SLACK_SHARE
from ...solve.linkage import Linkage, linkages_of
from .footfalls import Footfalls
from .schedule import Schedule

_LIFTED = 1 / 3  # of the swing: where the toe is tipped furthest
_ROLL_OFF_FROM = 0.45  # of the stance
_FULL_SWING = 0.42  # of the stride: a briefer swing has no time for its whole flourish
_REACHING = 0.5, 0.85  # of the swing: where the toe turns up for the landing
_LEAST_SOLE = 0.2  # hip heights: how far behind its tip a foot's flesh may reach, however short its bones


@dataclass(frozen=True, eq=False)
class Foot:
    footfalls: Footfalls
    tip: Array  # (samples, 3)
    turns: list[Array]  # for each of the foot's bones
    hock_fold: Array  # what the step adds to the hock or wrist, beyond taking up slack
    slack_share: Array | float  # how much of the leg's shortening that joint takes
    blade_swing: Array | None  # if it was learnt
    blade_rise: Array | None  # likewise, in hip heights


def move_foot(body: Body, number: int, footfalls: Footfalls, schedule: Schedule) -> Foot:
    limb = linkages_of(body)[number]
    leg, index, swing = limb.leg, footfalls.index, footfalls.swing
    end = "fore" if leg.fore else "hind"
    swing_share = np.append((footfalls.touch[1:] - footfalls.lift[:-1]) / np.diff(footfalls.touch), 1.0)
    steps = np.diff(footfalls.points, axis=0, append=footfalls.points[-1:])
    forwardness = dot(unit(steps), forward(footfalls.headings))
    flourish = footfalls.vigour * np.minimum(swing_share / _FULL_SWING, 1.0) * (0.7 + 0.3 * forwardness)

    progress, phase, fidelity = ease(swing), schedule.leg_phase[:, number], schedule.style["fidelity"]
    if (lead := schedule.learnt_swing(f"lead_{number + 1}", swing, 2.0)) is not None:
        progress = progress + fidelity * lead
    tip = footfalls.points[index] + steps[index] * progress[:, None]
    lift = schedule.style[f"{end}_step_height"] * _arch(swing, 0.43)
    if (learnt := schedule.learnt_swing(f"lift_{number + 1}", swing, 1.85)) is not None:
        # A wrist that folds as the model has it, for want of a learnt curve, needs the model's lift too.
        least = lift if limb.free_bones > 2 and f"fold_{number + 1}" not in schedule.curves else 0.2 * lift
        lift = mix(
            lift, ((np.maximum(learnt, 0.0) * limb.folding_length / body.hip_height) ** 4 + least**4) ** 0.25, fidelity
        )
    lift = lift * body.hip_height * (footfalls.vigour * np.minimum(swing_share / _FULL_SWING, 1.0))[index]
    tip[:, 2] += lift
    tip[:, 2] += _climbing(steps, footfalls)

    slope = schedule.style["contact_slope"] * norm(steps)[index] / body.leg_length(leg)
    pitch = _toe_pitch(limb, footfalls, schedule, flourish) - _toe_up(limb, slope, swing, lift, body.hip_height)
    if (learnt := schedule.learnt(f"toe_{number + 1}", phase, 4)) is not None:
        pitch = mix(pitch, soft_floor(learnt, 0.1 - _heel_room(limb), -_heel_room(limb)) * flourish[index], fidelity)
    flat, sole = footfalls.orientation(progress), limb.segments[limb.free_bones :].sum(0)
    axis = unit(cross(UP, sole) + 1e-6 * limb.full_length * LEFT) if leg.sprawled else LEFT
    # On a sole of several bones the heel rises first, and the toes follow.
    shares = np.linspace(0.8, 1.0, leg.foot_bones) if leg.foot_bones > 1 else [1.0] * leg.foot_bones
    heel_lead = 0.25 * np.maximum(pitch, 0.0) * (1 - ease(swing, 0.0, 0.5))
    plumb = about(FORWARD, -limb.splay)
    turns = [flat @ about(axis, share * pitch + heel_lead * (share < 1)) @ plumb for share in shares]
    fold, slack_share = _hock(limb, footfalls, schedule, flourish[index], pitch)
    if (learnt := schedule.learnt(f"fold_{number + 1}", phase)) is not None:
        # A horse's wrist does not give as a dog's does, whatever the dog did.
        give = schedule.style["carpus_yield"] * 2.5 + 0.02 if leg.fore and limb.leg.foot_bones else np.pi
        fold = mix(fold, soft_floor(learnt, 0.3 - give, -give) * schedule.style["stepping"], fidelity)
        slack_share = mix(slack_share, 0.0 if leg.fore else HOCK_SLACK_SHARE, fidelity)
    blade = (schedule.learnt(f"{name}_{number + 1}", phase, 4) for name in ("blade", "slide"))
    return Foot(
        footfalls,
        tip,
        turns,
        fold,
        slack_share,
        *(None if c is None else c * schedule.style["stepping"] for c in blade),
    )


def _arch(swing: Array, peak: float) -> Array:
    """Rises from 0 to 1 at `peak` and falls back, meeting the ground gently at both ends."""
    rise, fall = 1.55, 1.55 * (1 - peak) / peak
    return (swing / peak) ** rise * (np.maximum(1 - swing, 0.0) / (1 - peak)) ** min(fall, 1.9)


def _heel_room(limb: Linkage) -> float:
    """How far the heel may sink from its rest pose."""
    sole = limb.segments[limb.free_bones :].sum(0)
    return 0.0 if limb.leg.foot_bones > 1 else 0.6 * float(np.arctan2(-sole[2], np.hypot(sole[0], sole[1])))


def _toe_up(limb: Linkage, slope: Array, swing: Array, lift: Array, hip_height: float) -> Array:
    """Houska's contact key. The foot turns about its tip, so it flattens as it comes down, or its heel would dig in."""
    sole = max(float(norm(limb.segments[limb.free_bones :].sum(0))), _LEAST_SOLE * hip_height)
    wanted = np.minimum(slope, _heel_room(limb))
    return soft_ceiling(lift / sole, 0.0, wanted) * ease(swing, *_REACHING)


def _toe_pitch(limb: Linkage, footfalls: Footfalls, schedule: Schedule, flourish: Array) -> Array:
    """Heel up is positive: Houska's release and lifted keys, joined smoothly."""
    style, index, end = schedule.style, footfalls.index, "fore" if limb.leg.fore else "hind"
    sole = limb.segments[limb.free_bones :].sum(0)
    # A foot that is much of the leg's length would only trip it up by tipping as far as a toe does.
    lifted = style[f"{end}_toe_angle"] * flourish[index] * min(0.3 * limb.full_length / (norm(sole) + 1e-12), 1.0)
    release = style[f"{end}_roll_off"] * lifted
    rolling = (1 - _ROLL_OFF_FROM) * (footfalls.lift - footfalls.touch)[index]
    tipping = _LIFTED * (footfalls.touch[index + 1] - footfalls.lift[index])
    rate = np.minimum(2 * release / rolling, 2.5 * (lifted - release) / tipping)
    stance = hermite((footfalls.stance - _ROLL_OFF_FROM) / (1 - _ROLL_OFF_FROM), 0.0, release, 0.0, rate * rolling)
    swing = hermite(footfalls.swing / _LIFTED, 0.0, lifted - release, rate * tipping, 0.0)
    return stance + swing - lifted * ease(footfalls.swing, _LIFTED, 0.97)


def _hock(
    limb: Linkage, footfalls: Footfalls, schedule: Schedule, flourish: Array, pitch: Array
) -> tuple[Array, Array | float]:
    style, swing, stance = schedule.style, footfalls.swing, footfalls.stance
    if limb.leg.sprawled:
        return np.zeros(len(swing)), 1.0
    pushing = np.maximum(pitch, 0.0) * (1 - ease(swing, 0.0, 0.4))
    if not limb.leg.fore:
        # Under load the hock gives with the knee; in the air the knee does more of the folding.
        slack_share = HOCK_SLACK_SHARE - 0.22 * hump(swing, 0.0, 0.5, 1.0) * footfalls.vigour[footfalls.index]
        fold = style["hock_fold"] * flourish * hump(swing, 0.0, 0.55, 1.0)
        return fold - style["hind_ankle_push"] * pushing, slack_share
    # The foreleg stands as one arc; only in swing does the wrist fold.
    give = style["carpus_yield"] * flourish * hump(stance, 0.0, 0.5, 1.0)
    fold = style["carpus_fold"] * flourish * hump(swing, 0.0, 0.37, 0.82)
    return fold - give + style["fore_ankle_push"] * pushing, 0.0


def _climbing(steps: Array, footfalls: Footfalls) -> Array:
    """Extra height in each swing: up early onto a step, and down late off one."""
    swing, climb = footfalls.swing, steps[footfalls.index, 2]
    return np.asarray(climb * (np.where(climb > 0, ease(swing, 0.0, 0.65), ease(swing, 0.35, 1.0)) - ease(swing)))
