"""Where each girdle is wanted: over its feet, bent along the track, and moving with the rhythm."""

import numpy as np

from ....algebra.headings import leftward
from ....algebra.signals import smoothed, soft_clip
from ....algebra.vectors import Array
from ....body.body import Body
from ....motion.way import Way
from ....solve.axis import Girdles
from ....solve.linkage import standing_heights
from .footfalls import Footfalls
from .rhythm import Rhythm, along_body
from .schedule import Schedule, column
from .track import Track

# All set by eye.
_MOST_LEAN = np.radians(35.0)  # into a turn
_MOST_DIP = np.radians(1.0)  # of a back that keeps level
_UPRIGHT_CAMBER = 0.25  # of the slope across it: an upright animal stays nearly plumb; a sprawling one lies along it
_SHOULDER_YAW = 0.5  # of the hips', in an upright animal
_SHOULDER_ROLL = 0.4  # of the hips'
_WALKING_LEAN = 0.03  # radians forward, of a biped
_RUNNING_LEAN = 0.12  # more
_FLOOR_SMOOTHING = 1.2  # strides
_LANDING_GIVE = 0.3  # of a runner's mean rise while its feet are down
_LEAST_DOWN = 0.05  # of a stride
_LEAST_WIDTH = 1e-3  # hip heights
_ROLL_HARMONICS = 2  # kept of a learnt roll


def plan_girdles(
    body: Body,
    track: Track,
    schedule: Schedule,
    rhythm: Rhythm,
    footfalls: list[Footfalls],
    stations: list[Way],
    gravity: float,
) -> Girdles:
    style = schedule.style
    positions = np.stack([station.positions for station in stations], axis=1)
    headings = np.stack([station.headings for station in stations], axis=1)
    floors = floors_under(footfalls, schedule)
    lean = column(soft_clip(np.arctan(track.speed * track.turn_rate / gravity), _MOST_LEAN))

    offsets = along_body(body, style.pelvis_offset, style.neck_offset) * column(schedule.activity)
    standing = standing_heights(body) + offsets * body.hip_height
    sideways = column(style.sway) * body.hip_height * rhythm.support + standing * np.sin(lean) + body.girdles[:, 0]
    centres = positions + sideways[..., None] * leftward(headings)
    centres[..., 2] = floors.mean(-1) + standing * np.cos(lean) + rhythm.rise

    swivel = column(style.pelvis_yaw) + column(style.undulation) * np.sqrt(column(schedule.effort))
    swivels = along_body(body, 1.0, 1.0 if body.legs[0].sprawled else _SHOULDER_YAW)
    gathered = (rhythm.reach[:, 0] - rhythm.reach[:, -1]) / 2
    return Girdles(
        centres,
        yaw=headings - swivel * rhythm.twist * swivels,
        roll=_camber(body, floors) - lean + _rolling(body, schedule, rhythm),
        arch=style.spine_flex * schedule.beat.delayed(gathered, style.spine_lag),
        lean=(_WALKING_LEAN + _RUNNING_LEAN * schedule.bounce) * schedule.stepping,
        lowering=_landing_give(schedule, rhythm, footfalls),
        beat=schedule.beat,
        most_dip=_MOST_DIP if schedule.is_supple else None,
    )


def floors_under(footfalls: list[Footfalls], schedule: Schedule) -> Array:
    """(samples, girdles, 2): the smoothed height of each foot's footholds."""
    by_leg = [np.interp(schedule.times, (falls.touch + falls.lift) / 2, falls.points[:, 2]) for falls in footfalls]
    heights = np.stack(by_leg, axis=1)
    if np.ptp(heights) > 0:
        heights = smoothed(heights, schedule.beat.phase, _FLOOR_SMOOTHING)
    return heights.reshape(len(heights), -1, 2)


def _camber(body: Body, floors: Array) -> Array:
    widths = np.array([abs(body.legs[pair[0]].contact[0]) * 2 for pair in body.pairs]) + _LEAST_WIDTH * body.hip_height
    slope = np.arctan((floors[..., 0] - floors[..., 1]) / widths)
    return np.asarray(slope if body.legs[0].sprawled else _UPRIGHT_CAMBER * slope)


def _rolling(body: Body, schedule: Schedule, rhythm: Rhythm) -> Array:
    learnt = schedule.learnt("pelvis_roll", schedule.beat.phase, _ROLL_HARMONICS)
    if learnt is not None:
        return column(schedule.activity * learnt) * along_body(body, 1.0, 0.0)
    return column(schedule.style.pelvis_roll) * rhythm.support * along_body(body, 1.0, _SHOULDER_ROLL)


def _landing_give(schedule: Schedule, rhythm: Rhythm, footfalls: list[Footfalls]) -> Array:
    """A running leg is at its standing length as it lands, and gives from there. A learnt rise has that in it."""
    if "rise_rear" in schedule.curves:
        return np.zeros_like(rhythm.rise)
    down = np.stack([falls.planted for falls in footfalls], axis=1).reshape(len(schedule.times), -1, 2).mean(-1)
    landing = schedule.beat.mean(rhythm.rise * down) / np.maximum(schedule.beat.mean(down), _LEAST_DOWN)
    return column(schedule.bounce) * _LANDING_GIVE * landing
