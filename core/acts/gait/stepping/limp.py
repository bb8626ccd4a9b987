"""Sparing a sore leg: it is down for less time, under less weight, and the body falls onto its partner."""

import math
from dataclasses import replace

import numpy as np

from ....algebra.signals import mix
from ....body.body import Body
from ....habits.mood import Limp
from .schedule import Schedule, column

# All set by eye.
_HURRY = 0.5  # of the stance that is lost: how much sooner the sound foot lands
_MOST_LOST = 0.5  # of its stance
_MOST_HURRY = 0.17  # of the sound foot's swing
_SOREST = 0.3  # of the stance
_RUNNING_DIP = 0.35  # of a walker's: in a run the uneven load does the rest
_FORE_DIP = 0.75  # of the hips': the head does the rest
_FAR_END_DIP = 0.15  # of the sore end's
_HIND_NOD = -0.4  # the head goes down as a sore hind foot lands, to draw weight off it
_SHOULDER_HIKE = 0.4  # of the hip's
_NOSE_UP = 1.3  # radians for each hip height that the head is thrown up
_LURCH = 0.9  # radians that a biped leans, likewise


def limping(body: Body, schedule: Schedule, limp: Limp, sore: int, is_timed: bool) -> Schedule:
    """If it `is_timed`, the animator has said when each foot is down, and that stays."""
    if not is_timed:
        schedule = _retimed(schedule, limp, sore)
    stepping = schedule.stepping
    # 1 as the sore leg takes the weight, and -1 half a stride later.
    wince = np.cos(2 * np.pi * (schedule.leg_phase[:, sore] - _SOREST * schedule.duty[:, sore]))
    girdles = np.arange(len(body.pairs))
    nearness = 1 - np.abs(girdles - sore // 2) / max(len(girdles) - 1, 1)
    is_fore = sore // 2 >= len(girdles) / 2
    dip = limp.dip * mix(1.0, _RUNNING_DIP, schedule.bounce) * stepping * (1 - wince) / 2
    dip = dip * (_FORE_DIP if is_fore else 1.0)
    hike = math.radians(limp.hike) * body.legs[sore].side * (_SHOULDER_HIKE if is_fore else 1.0) * stepping
    nod = limp.nod * (1.0 if is_fore else _HIND_NOD) * stepping * wince
    is_sore = np.eye(len(body.legs))[sore]
    is_partner = np.eye(len(body.legs))[sore ^ 1]
    bearing = schedule.bearing
    bearing = replace(
        bearing,
        heights=bearing.heights - column(dip) * mix(_FAR_END_DIP, 1.0, nearness),
        roll=bearing.roll + column(hike * (1 + wince) / 2) * nearness,
        lean=bearing.lean + _LURCH * limp.nod * stepping * (1 + wince) / 2,
        head_offset=bearing.head_offset + nod,
        head_pitch=bearing.head_pitch + _NOSE_UP * nod,
        vigour=1 + limp.lift * is_sore,
        load=1 + limp.load * (is_partner - is_sore),
    )
    return replace(schedule, bearing=bearing)


def _retimed(schedule: Schedule, limp: Limp, sore: int) -> Schedule:
    duty = schedule.duty.copy()
    offsets = schedule.offsets.copy()
    # A stance or a swing that is brief already has less to give.
    lost = limp.stance * 4 * duty[:, sore] * (1 - duty[:, sore])
    lost = np.minimum(lost, _MOST_LOST * duty[:, sore])
    hurry = np.minimum(_HURRY * lost, _MOST_HURRY * (1 - duty[:, sore ^ 1]))
    duty[:, sore] -= lost
    duty[:, sore ^ 1] += hurry
    offsets[:, sore ^ 1] -= hurry
    # A stride still starts as the first foot lands.
    offsets += schedule.offsets[:, :1] - offsets[:, :1]
    return replace(schedule, duty=duty, offsets=offsets)
