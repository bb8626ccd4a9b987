"""Hops as a clip: where the keys go, and what the root does."""

import math

import numpy as np

from ...algebra.rotations import attitude
from ...algebra.signals import ease, mix
from ...algebra.vectors import FORWARD, Array, norm, unit
from ...errors import GaitwrightError
from ...motion.contacts import planted
from ...motion.motion import Motion, check_size
from ...motion.pose import Pose
from ...world.surfaces import Surface
from ..gait.cycle import SLIP_TOLERANCE
from .aim import abruptness
from .clearance import lift_legs
from .hop import Hop
from .jumper import Stand


def hop_motion(hop: Hop, fps: float, ground: Surface | None) -> Motion:
    """`fps` includes any slow motion. Take-off and landing get keys of their own, wherever they fall.

    The motion travels, and its `travel` says how, for whoever joins hops or takes the travel out.
    """
    length = max(round(hop.duration * fps), math.ceil(mix(hop.hind_landing, hop.duration, 0.6) * fps))
    check_size(hop.jumper.body.skeleton, length, length)
    hop, body = hop.lasting(length / fps), hop.jumper.body
    spells = np.array([hop.airborne(leg) for leg in range(4)])
    # Between sparse keys, a curve adds pops of its own to a hop that is near the limit.
    least = hop.jumper.least_keys * (2 if abruptness(hop, ground) > 0.93 else 1)
    times = _key_times(length, least, np.unique(spells), fps)
    pose = hop.pose(times)
    lift_legs(hop, pose, times, ground)
    _place_root(hop, pose, times)
    pose.attach_others(body.moving)

    frames = np.round(times * fps, 9)
    contacts = [np.array([[0.0, lift * fps], [touch * fps, length]]) for lift, touch in spells]
    footholds = np.where((times > hop.take_off)[:, None, None], hop.end.tips, hop.launch.start.tips)
    miss = norm(pose.contact_points(body) - footholds) * planted(contacts, frames)
    if not miss.max() <= 2 * SLIP_TOLERANCE * body.hip_height:
        leg = body.legs[int(np.argmax(miss.max(0)))]
        raise GaitwrightError(f"The {leg.name} foot cannot stay planted in this jump. Try less yaw or another pitch")
    return Motion(frames, pose, contacts, loops=True, travel=_root_path(hop, times), summary=_summary(hop, fps))


def heading_of(stand: Stand) -> float:
    facing = stand.rotation @ FORWARD
    return float(np.arctan2(facing[0], -facing[1]))


def _key_times(length: int, least: int, events: Array, fps: float) -> Array:
    """Uneven neighbours make a curve overshoot, so an event replaces a near key, unless that is a whole frame."""
    step = 0.5 ** max(math.ceil(math.log2(least / length)), 0)
    step = max(step, 1 / 32)  # Blender merges keys that are under 0.01 frames apart
    grid = np.arange(0.0, length + step / 2, step)
    events = events[np.abs(events * fps - np.round(events * fps)) >= 0.4 * step]
    return np.sort(np.concatenate([grid[(np.abs(grid[:, None] - events * fps) >= 0.4 * step).all(1)] / fps, events]))


def _root_path(hop: Hop, times: Array) -> tuple[Array, Array]:
    start, end = hop.launch.start, hop.end
    share = ease(times, hop.rearing + 0.4 * hop.push, hop.hind_landing)
    turn = (heading_of(end) - heading_of(start) + np.pi) % (2 * np.pi) - np.pi
    return mix(start.origin, end.origin, share[:, None]), heading_of(start) + turn * share


def _place_root(hop: Hop, pose: Pose, times: Array) -> None:
    root = hop.jumper.body.root
    if root is not None:
        origins, headings = _root_path(hop, times)
        pose.rotations[:, root] = attitude(headings)
        pose.heads[:, root] = origins + pose.rotations[:, root] @ pose.skeleton.heads[root]


def _summary(hop: Hop, fps: float) -> dict[str, float]:
    direction, span = unit(hop.velocity), hop.end.origin - hop.launch.start.origin
    return {
        "pitch": float(np.degrees(np.arcsin(direction[2]))),
        "yaw": float(np.degrees(np.arctan2(direction[0], -direction[1]))),
        "start_pitch": float(np.degrees(hop.launch.start_pitch)),
        "speed": hop.speed,
        "distance": float(np.hypot(*span[:2])),
        "rise": float(span[2]),
        "push_off": hop.push,
        "flight": hop.flight,
        "duration": hop.duration,
        "take_off_frame": hop.take_off * fps,
        "landing_frame": hop.landing * fps,
    }
