"""Keeping a jumping frog's airborne legs out of the ground."""

import numpy as np

from ...algebra.rotations import about
from ...algebra.signals import hump
from ...algebra.vectors import Array, cross, dot, norm, unit
from ...motion.pose import Pose
from ...world.surfaces import HEADROOM, Surface
from .hop import Hop

_TOLERANCE = 2e-4  # of the hip height


def lift_legs(hop: Hop, pose: Pose, times: Array, ground: Surface | None) -> None:
    """Swing each leg up from its hip around its deepest moment, until nothing is left below."""
    body = hop.jumper.body
    for _ in range(10):
        lifted = False
        for index, leg in enumerate(body.legs):
            lift, touch = hop.airborne(index)
            points = np.stack([*(pose.heads[:, b] for b in leg.bones[1:]), pose.carried(leg.bones[-1], leg.contact)], 1)
            depth = depth_in_ground(hop, points, times, ground) * ((times > lift) & (times < touch))[:, None]
            sample, joint = np.unravel_index(np.argmax(depth), depth.shape)
            if depth[sample, joint] > _TOLERANCE * body.hip_height:
                lever = cross(points[sample, joint] - pose.heads[sample, leg.bones[0]], hop.end.rotation[:, 2])
                worst, width = times[sample], 0.3 * (touch - lift)
                swell = hump(times, max(lift, worst - width), worst, min(touch, worst + width))
                turn = about(unit(lever), swell * min(1.2 * depth[sample, joint] / (norm(lever) + 1e-12), 0.4))
                for bone in leg.bones:
                    pose.attach(bone, turn @ pose.rotations[:, bone])
                lifted = True
        if not lifted:
            return
        hop.fall(pose, times)


def depth_in_ground(hop: Hop, points: Array, times: Array, ground: Surface | None) -> Array:
    """For (samples, points, 3). With no ground given, each end of the hop lies on a level of its own."""
    if ground is not None:
        heights = ground.below(points.reshape(-1, 3), HEADROOM * hop.jumper.body.hip_height)[0]
        return np.nan_to_num(heights.reshape(points.shape[:2]) - points[..., 2], nan=-1.0)
    start, end = hop.launch.start.origin, hop.end.origin
    crossing = hop.landing if end[2] > start[2] else hop.take_off
    levels = np.where((times >= crossing)[:, None], end, start)
    return np.asarray(dot(levels[:, None] - points, np.array([0.0, 0.0, 1.0])))
