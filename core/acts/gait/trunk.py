"""The trunk: carried by its girdles, bent along the track, and held low enough for the feet to reach."""

from dataclasses import dataclass

import numpy as np

from ...algebra.headings import leftward
from ...algebra.rotations import attitude
from ...algebra.signals import smoothed, soft_clip
from ...algebra.vectors import Array, norm
from ...body.body import Body
from ...motion.pose import Pose
from ...solve.linkage import standing_heights
from .footfalls import Footfalls
from .rhythm import Rhythm, along_body
from .schedule import Schedule
from .track import Track

_MOST_LEAN = np.radians(35.0)


@dataclass(frozen=True, eq=False)
class Trunk:
    """Arrays of (samples, girdles), from the rear."""

    body: Body
    floor: Array  # the height of the ground that each girdle stands on, smoothed over a stride
    centres: Array  # (samples, girdles, 3)
    yaw: Array
    roll: Array
    arch: Array  # (samples,)
    lean: Array  # forward, of a biped

    def place(self, pose: Pose, lowering: Array) -> Array:
        """Pose the trunk's bones with each girdle dropped by `lowering`. Returns the front bone's pitch."""
        body, skeleton, bones = self.body, self.body.skeleton, list(self.body.trunk)
        girdles = -body.girdles[:, 1]
        places = -(skeleton.heads[bones, 1] + skeleton.tails[bones, 1]) / 2
        centres = self.centres - lowering[..., None] * [0.0, 0.0, 1.0]
        pitch = np.zeros((len(pose), len(bones)))
        if len(girdles) > 1:
            spans = np.diff(body.girdles, axis=0)
            climb = np.clip(np.diff(centres[..., 2], axis=1) / norm(spans), -0.95, 0.95)
            slopes = np.arcsin(climb) - np.arcsin(spans[:, 2] / norm(spans))
            pitch = slopes @ _shares(places, (girdles[1:] + girdles[:-1]) / 2)
            # The loins bend more than the rib cage.
            pitch += np.outer(self.arch, np.interp(places, np.linspace(girdles[0], girdles[-1], 3), [1.2, -0.2, -0.7]))
        else:
            pitch = pitch - np.reshape(self.lean, (-1, 1))
        shares = _shares(places, girdles)
        turns = attitude(self.yaw @ shares, pitch, self.roll @ shares)
        for bone in skeleton.order:
            if bone in bones:
                pose.attach(bone, turns[:, bones.index(bone)])
        carriers = [skeleton.parents[body.legs[pair[0]].top] for pair in body.pairs]
        reached = np.mean([pose.carried(bone, point) for bone, point in zip(carriers, body.girdles, strict=True)], 0)
        pose.heads[:, bones] += (centres.mean(1) - reached)[:, None]
        return pitch[:, -1]


def plan_trunk(
    body: Body,
    track: Track,
    schedule: Schedule,
    rhythm: Rhythm,
    footfalls: list[Footfalls],
    stations: tuple[Array, Array],
    gravity: float,
) -> Trunk:
    style, height = schedule.style, body.hip_height
    positions, headings = stations
    sides = _floors(footfalls, schedule)
    floor = sides.mean(-1)
    widths = np.array([abs(body.legs[pair[0]].contact[0]) * 2 for pair in body.pairs]) + 1e-3 * height
    # An upright animal stays nearly plumb across a slope; a sprawling one lies along it.
    camber = np.arctan((sides[..., 0] - sides[..., 1]) / widths) * (1.0 if body.legs[0].sprawled else 0.25)
    lean = soft_clip(np.arctan(track.speed * track.turn_rate / gravity), _MOST_LEAN)[:, None]

    def control(name: str) -> Array:
        return np.reshape(style[name], (-1, 1))

    offsets = along_body(body, style["pelvis_offset"], style["neck_offset"]) * control("activity")
    standing = standing_heights(body) + offsets * height
    sideways = control("sway") * height * rhythm.support + standing * np.sin(lean) + body.girdles[:, 0]
    centres = positions + sideways[..., None] * leftward(headings)
    centres[..., 2] = floor + standing * np.cos(lean) + rhythm.rise
    swivel = control("pelvis_yaw") + control("undulation") * control("effort") ** 0.5
    yaw = headings - swivel * rhythm.twist * along_body(body, 1.0, 1.0 if body.legs[0].sprawled else 0.5)
    learnt = schedule.learnt("pelvis_roll", schedule.phase, 2)
    rolling = control("pelvis_roll") * rhythm.support if learnt is None else control("activity") * learnt[:, None]
    roll = camber - lean + rolling * along_body(body, 1.0, 0.4 if learnt is None else 0.0)
    arch = style["spine_flex"] * (rhythm.reach[:, 0] - rhythm.reach[:, -1]) / 2
    return Trunk(
        body, floor, centres, yaw, roll, arch, 0.03 * style["stepping"] + 0.12 * style["bounce"] * style["stepping"]
    )


def _floors(footfalls: list[Footfalls], schedule: Schedule) -> Array:
    """(samples, girdles, 2): the smoothed height of each foot's footholds."""
    heights = np.stack([np.interp(schedule.times, (f.touch + f.lift) / 2, f.points[:, 2]) for f in footfalls], axis=1)
    if np.ptp(heights) > 0:
        heights = smoothed(heights, schedule.phase, 1.2)
    return heights.reshape(len(heights), -1, 2)


def _shares(places: Array, knots: Array) -> Array:
    """(knots, places): the weights of linear interpolation."""
    return np.array([np.interp(places, knots, row) for row in np.eye(len(knots))])
