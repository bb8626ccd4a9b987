"""What is wanted of each leg above its foot: the hock or wrist, the knee and the shoulder blade."""

import numpy as np

from ....algebra.signals import ease, hump, mix, soft_clip, soft_floor
from ....algebra.vectors import UP, Array, norm
from ....habits.curves import HOCK_SLACK_SHARE
from ....habits.style import Amount
from ....solve.feet import BladeTarget, FootTarget, Glide
from ....solve.soles import Sole
from ....solve.steps import Steps
from ....solve.stilts import StiltTarget
from .feet import Foot

# Set by eye, with a recorded dog's curves in view. First, shares of the swing: a start, any peak, and an end.
_PUSH_FADES = (0.0, 0.4)
_HOCK_FOLDS = (0.0, 0.55, 1.0)
_HOCK_GIVES = (0.0, 0.35, 1.0)  # of the stance
_CARRYING_GROWS = (0.0, 0.2)  # and it fades likewise
_MIDWAY = (0.0, 0.5, 1.0)  # of a swing or a stance

_WRIST_UNFOLDING = 0.45  # of the swing
_SWING_SLACK = 0.22  # of the leg's shortening, that the knee takes over from the hock in the air
_BLADE_LIFT = 1.4  # how far a blade is drawn up in swing, over its rise under load
_CARRYING_EASE = 0.04  # hip heights of rise, below which a swinging foot is hardly carried
_RUNNING_BEND = np.radians(6.5)  # for each hip height of stride
_LANDING_BEND = np.radians(18.0)
_MOST_EASY_BEND = np.radians(62.0)

# Of a supple leg: the share of its foot's travel that its top takes, and the most in hip heights.
_SHOULDER_GLIDE = (0.33, 0.17)
_BLADE_GLIDE = (0.18, 0.1)  # which swings as well
_HIP_GLIDE = (0.15, 0.07)
_MOST_DROP = 0.05  # hip heights
_MOST_RISE = 0.08
_EASING = (0.7, 0.4)  # of the slack in a foreleg or a leg of two bones: walking, and running

# For learnt curves.
_FOLD_HARMONICS = 5
_BLADE_HARMONICS = 4
_LEARNT_BEND = 0.55  # of the running bend, which its own curves already give
_MOST_GIVE = 2.5  # times the species' own give of the wrist
_LEAST_GIVE = 0.02  # radians
_GIVE_EASING = 0.3  # radians


def leg_target(foot: Foot, rise: Array) -> FootTarget:
    """`rise` is its girdle's."""
    falls = foot.falls
    fold, slack_share = _hock(foot)
    easy_bend = _easy_bend(foot)
    kind = FootTarget if foot.linkage.free_bones > 1 else StiltTarget
    return kind(
        foot.linkage,
        foot.body.hip_height,
        Steps(foot.schedule.times, falls.index, falls.swing, falls.planted, falls.contacts),
        foot.tip,
        foot.turns,
        hock_fold=fold,
        slack_share=slack_share,
        easy_bend=easy_bend,
        carried=0.0 if foot.schedule.curves else np.outer(_carried(foot, rise), UP),
        blade=None if foot.linkage.leg.blade is None else _blade(foot),
        glide=_glide(foot, easy_bend) if foot.schedule.is_supple and not foot.linkage.leg.sprawled else None,
        sole=Sole.of(foot.body, foot.linkage.leg),
    )


def _hock(foot: Foot) -> tuple[Array, Amount]:
    """Its fold, and its share of the leg's slack."""
    fold, slack_share = _modelled_hock(foot)
    learnt = foot.learnt("fold", _FOLD_HARMONICS)
    if learnt is None:
        return fold, slack_share
    leg = foot.linkage.leg
    style = foot.schedule.style
    # A horse's wrist does not give as a dog's does, whatever the dog did.
    give = style.carpus_yield * _MOST_GIVE + _LEAST_GIVE if leg.fore and leg.foot_bones else np.pi
    learnt = soft_floor(learnt, _GIVE_EASING - give, -give) * foot.schedule.stepping
    return mix(fold, learnt, style.fidelity), mix(slack_share, 0.0 if leg.fore else HOCK_SLACK_SHARE, style.fidelity)


def _modelled_hock(foot: Foot) -> tuple[Array, Amount]:
    falls = foot.falls
    style = foot.schedule.style
    if foot.linkage.leg.sprawled:
        return np.zeros(len(falls.swing)), 1.0
    push = foot.style.ankle_push * np.maximum(foot.pitch, 0.0) * (1 - ease(falls.swing, *_PUSH_FADES))
    if not foot.linkage.leg.fore:
        slack_share = HOCK_SLACK_SHARE - _SWING_SLACK * hump(falls.swing, *_MIDWAY) * falls.vigour[falls.index]
        fold = style.hock_fold * hump(falls.swing, *_HOCK_FOLDS) + style.hock_yield * hump(falls.stance, *_HOCK_GIVES)
        return fold * foot.flourish - push, slack_share
    # The foreleg stands as one arc; only in swing does the wrist fold.
    give = style.carpus_yield * foot.flourish * hump(falls.stance, *_MIDWAY)
    fold = (
        style.carpus_fold
        * foot.flourish
        * hump(falls.swing, 0.0, style.carpus_peak, style.carpus_peak + _WRIST_UNFOLDING)
    )
    return fold - give + push, 0.0


def _easy_bend(foot: Foot) -> Array:
    """The faster the ground goes by, the more the knee stays bent: near straight it would have to snap."""
    schedule = foot.schedule
    strides = np.interp(schedule.times, foot.falls.lift[:-1], norm(foot.falls.steps[:-1])) / foot.body.hip_height
    running = _RUNNING_BEND * strides + _LANDING_BEND * schedule.bounce * schedule.stepping
    if schedule.curves:
        running = running * (1 - _LEARNT_BEND * schedule.style.fidelity)
    return np.asarray(np.maximum(foot.linkage.standing_bend, np.minimum(running, _MOST_EASY_BEND)))


def _carried(foot: Foot, rise: Array) -> Array:
    """How far a swinging foot goes up with its girdle."""
    falls = foot.falls
    left = np.interp(falls.lift, foot.schedule.times, rise)[falls.index]
    landed = np.interp(falls.touch, foot.schedule.times, rise)[falls.index + 1]
    above = np.maximum(rise - mix(left, landed, falls.swing), 0.0)
    gate = ease(falls.swing, *_CARRYING_GROWS) * ease(1 - falls.swing, *_CARRYING_GROWS) * falls.vigour[falls.index]
    return np.asarray(gate * above**2 / (above + _CARRYING_EASE * foot.body.hip_height))


def _glide(foot: Foot, easy_bend: Array) -> Glide:
    """A leg that is modelled straight hangs lower, so that its knee can bend with the body at its own height."""
    linkage = foot.linkage
    height = foot.body.hip_height
    share, most = _HIP_GLIDE
    if linkage.leg.fore:
        share, most = _SHOULDER_GLIDE if linkage.leg.blade is None else _BLADE_GLIDE
    lacking = np.zeros(1)
    if linkage.free_bones > 1:
        lacking = norm(linkage.rest_chord) - linkage.shaped(np.zeros(1)).reach(easy_bend)
    drop = soft_clip(np.maximum(lacking, 0.0), _MOST_DROP * height)
    stepping = foot.schedule.stepping
    is_pillar = linkage.leg.fore or linkage.free_bones == 2
    easing = mix(*_EASING, foot.schedule.bounce) * stepping if is_pillar else 0.0
    return Glide(share * stepping, most * height, drop * stepping, easing, _MOST_RISE * height, foot.lift)


def _blade(foot: Foot) -> BladeTarget:
    schedule = foot.schedule
    swing = foot.learnt("blade", _BLADE_HARMONICS)
    rise = foot.learnt("slide", _BLADE_HARMONICS)
    if rise is None:
        # The chest sinks between the blades under load, and a blade is drawn up to lift its leg.
        shape = hump(foot.falls.stance, *_MIDWAY) + _BLADE_LIFT * hump(foot.falls.swing, *_MIDWAY)
        rise = schedule.style.scapula_travel * shape
    return BladeTarget(
        share=schedule.style.scapula_swing,
        rise=rise * schedule.stepping * foot.body.hip_height,
        swing=None if swing is None else swing * schedule.stepping,
    )
