"""One hop with no ground to go by, after any turn on the spot, and repeated as often as is asked."""

import math
from dataclasses import replace

from ...algebra.headings import bearing
from ...algebra.rotations import attitude
from ...algebra.vectors import FORWARD, Array
from ...errors import GaitwrightError
from ...motion.pose import Pose
from ...motion.way import Place
from ...solve.plan import Plan
from ...world.surfaces import FLOOR
from ...world.world import World
from ..act import Planning
from . import aim
from .hop import Hop
from .jumper import Jumper
from .launch import Launch, fitted_launch
from .passages import hop_passage, pitch_warnings, summary_of, turn_on_the_spot, warnings_about
from .settings import JumpSettings
from .slerped import posed_launch, published_launch

_MOST_YAW = math.radians(18.0) + 1e-6  # beyond this it turns on the spot first
_WANDERING = "The published method aims only the trunk. Leave out the start pitch, or use the fitted method"


def plan_single(jumper: Jumper, world: World, settings: JumpSettings) -> Planning:
    """`settings` are in radians."""
    yaw = settings.yaw if world.target is None else bearing(world.target)
    turn = yaw if abs(yaw) > _MOST_YAW else 0.0
    target = None if world.target is None else attitude(-turn) @ world.target
    hop = _hop(jumper, replace(settings, yaw=yaw - turn), target, world.poses.get("take_off_pose"))
    timed, passage = hop_passage(hop, world.fps, FLOOR)
    passages = [replace(passage, loops=True)]
    first_frame = world.first_frame
    if turn:
        turning = yield from turn_on_the_spot(jumper.body, world, turn)
        passages = [turning, replace(passages[0], place=Place.facing(turn))]
        first_frame += float(turning.frames[-1])
    summary = summary_of(timed, world.fps, first_frame, settings.slow_motion)
    summary = replace(summary, yaw=summary.yaw + math.degrees(turn))
    warnings = warnings_about(timed, FLOOR) + pitch_warnings(hop, _asked_pitch(settings, world), _WANDERING)
    return Plan(passages, summary, warnings, repeats=settings.hops)


def _asked_pitch(settings: JumpSettings, world: World) -> float | None:
    is_free = settings.distance or settings.height or settings.take_off_pose or world.target is not None
    return settings.pitch or (None if is_free else aim.USUAL_PITCH)


def _hop(jumper: Jumper, settings: JumpSettings, target: Array | None, take_off: Pose | None) -> Hop:
    def launcher(pitch: float, heading: float) -> Launch:
        if take_off is not None:
            return posed_launch(jumper, take_off)
        if settings.method == "published":
            return published_launch(jumper, pitch, heading, settings.start_pitch)
        return fitted_launch(jumper, jumper.stand(), pitch, heading, settings.start_pitch)

    if target is None and settings.distance:
        yaw = settings.yaw if take_off is None else launcher(0.0, 0.0).heading
        target = settings.distance * attitude(yaw) @ FORWARD
    if target is not None:
        end = jumper.stand(attitude(bearing(target)), target)
        pitch = settings.pitch if take_off is None else aim.USUAL_PITCH
        return aim.hop_onto(launcher, jumper.stand(), end, pitch, settings.height)
    if settings.height:
        return aim.hop_to_height(lambda pitch: launcher(pitch, settings.yaw), settings.pitch, settings.height)
    launch = launcher(settings.pitch or aim.USUAL_PITCH, settings.yaw)
    if settings.speed is None:
        return aim.usual_hop(launch)
    slowest = aim.SLOWEST * jumper.speed_scale
    fastest = aim.FASTEST * jumper.speed_scale
    if not slowest <= settings.speed <= fastest:
        raise GaitwrightError(f"This frog takes off at {slowest:.3g} to {fastest:.3g} m/s, not {settings.speed:.3g}")
    return aim.hop_at_speed(launch, settings.speed)
