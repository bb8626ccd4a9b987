"""From an animator's wish to a clip of hops."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.rotations import apply, attitude
from ...algebra.vectors import FORWARD, Array
from ...body.body import Body
from ...body.traits import Habits
from ...errors import GaitwrightError
from ...motion.motion import Motion, check_size
from ...motion.pose import Pose
from ...settings import Values, at_most_one, in_radians, read_all
from ...world.paths import Guide, route_through
from ...world.surfaces import RouteSurface, Surface
from ...world.world import World
from ..gait.settings import GAIT
from ..gait.shot import shot_motion
from ..gait.walker import Walker
from . import aim
from .clip import heading_of, hop_motion
from .hop import Hop
from .jumper import Jumper
from .launch import Launch, fitted_launch
from .settings import JUMP
from .slerped import posed_launch, published_launch
from .trail import hops_along

MOST_YAW = math.radians(18.0)
_USUAL_PITCH = math.radians(33.0)
_TURN_RATE = 12.0  # degrees in sqrt(h / g), on the spot


@dataclass(frozen=True, eq=False)
class JumpScene:
    """What the scene adds to the settings, in body space."""

    target: Array | None = None
    guide: Guide | None = None
    ground: Surface | None = None
    take_off: Pose | None = None
    has_poles: bool = False  # an IK arm flips if it comes to point at its pole, as it would in a steep dive
    has_eulers: bool = False  # near gimbal lock their curves stray between keys, so the keys are closer


def jump_motion(
    body: Body, habits: Habits, given: Values, scene: JumpScene, world: World
) -> Generator[float, None, Motion]:
    """Yields its progress, from 0 to 1, wherever it may be cancelled."""
    values = in_radians(JUMP, given)
    check_jump_values(values)
    most_dive = 0.15 if scene.has_poles else math.pi
    least_keys = Jumper.least_keys * (3 if scene.has_eulers or scene.has_poles else 1)
    jumper = Jumper(body, world.gravity, most_dive, least_keys)
    world = replace(world, fps=world.fps * values["slow_motion"])
    if scene.guide is not None or scene.ground is not None:
        motion = yield from _over_ground(jumper, habits, values, scene, world)
    else:
        yaw = values["yaw"] if scene.target is None else math.atan2(scene.target[0], -scene.target[1])
        turn = yaw if abs(yaw) > MOST_YAW + 1e-6 else 0.0
        target = None if scene.target is None else attitude(-turn) @ scene.target
        hop = _single_hop(jumper, values | {"yaw": yaw - turn}, target, scene.take_off)
        motion = _with_warnings(hop_motion(hop, world.fps, None), hop)
        if turn:
            motion = joined(
                [
                    (yield from _turn_on_the_spot(body, habits, turn, world)),
                    _placed(motion, attitude(turn), np.zeros(3), turn),
                ]
            )
        motion = _chained(motion, values["hops"])
    assert motion.travel is not None
    summary = motion.summary | {
        key: motion.summary[key] + world.first_frame for key in ("take_off_frame", "landing_frame")
    }
    motion = replace(motion, summary=summary | {"slow_motion": values["slow_motion"]})
    return motion.in_place(*motion.travel) if values["in_place"] and motion.travel else replace(motion, travel=None)


def joined(motions: list[Motion]) -> Motion:
    """One after another; each starts in the pose that the last ended in. The summary is the first hop's."""
    starts = np.cumsum([0.0] + [motion.frames[-1] for motion in motions])
    check_size(motions[0].pose.skeleton, starts[-1], sum(len(motion.frames) for motion in motions))
    cuts = [slice(1 if index else 0, None) for index in range(len(motions))]
    parts = list(zip(motions, starts, cuts, strict=False))
    contacts = []
    for leg in range(len(motions[0].contacts)):
        spans = np.concatenate([np.clip(m.contacts[leg], 0.0, m.frames[-1]) + start for m, start, _ in parts])
        contacts.append(_merged(spans))
    first, start = next((motion, start) for motion, start, _ in parts if "take_off_frame" in motion.summary)
    positions, headings = (np.concatenate([m.travel[i][cut] for m, _, cut in parts if m.travel]) for i in (0, 1))
    return Motion(
        np.concatenate([motion.frames[cut] + start for motion, start, cut in parts]),
        Pose.joined([motion.pose[cut] for motion, _, cut in parts]),
        contacts,
        loops=all(motion.loops for motion in motions),
        travel=(positions, np.unwrap(headings)),
        cycle=float(min(motion.cycle or motion.frames[-1] for motion in motions)),
        summary=first.summary | {key: first.summary[key] + start for key in ("take_off_frame", "landing_frame")},
        warnings=tuple(dict.fromkeys(warning for motion in motions for warning in motion.warnings)),
    )


def check_jump_values(values: Values) -> None:
    aims = values | {"to_cursor": values["to_cursor"] or None}
    at_most_one(speed=aims["speed"], distance=aims["distance"], target=aims["target"], to_cursor=aims["to_cursor"])
    at_most_one(speed=aims["speed"], height=aims["height"])
    at_most_one(path=aims["path"], target=aims["target"], to_cursor=aims["to_cursor"])
    at_most_one(take_off_pose=aims["take_off_pose"], pitch=aims["pitch"])
    if values["height"] and values["pitch"] and (values["distance"] or values["target"] or values["to_cursor"]):
        raise GaitwrightError("A pitch, a height and a distance cannot all be met. Leave one out")
    if values["path"] or values["ground"]:
        unusable = [name for name in ("take_off_pose", "from_pose", "speed", "height") if values[name]]
        if unusable or values["method"] != "fitted":
            raise GaitwrightError(
                f"Hops along a path or over ground cannot use '{(*unusable, 'method')[0]}'. Leave it out"
            )


def _single_hop(jumper: Jumper, values: Values, target: Array | None, take_off: Pose | None) -> Hop:
    def launcher(pitch: float, heading: float) -> Launch:
        if take_off is not None:
            return posed_launch(jumper, take_off)
        if values["method"] == "published":
            return published_launch(jumper, pitch, heading, values["start_pitch"])
        return fitted_launch(jumper, jumper.stand(), pitch, heading, values["start_pitch"])

    if target is None and values["distance"]:
        yaw = launcher(0.0, 0.0).heading if take_off is not None else values["yaw"]
        target = values["distance"] * attitude(yaw) @ FORWARD
    if target is not None:
        end = jumper.stand(attitude(math.atan2(target[0], -target[1])), target)
        pitch = values["pitch"] or (_USUAL_PITCH if take_off is not None else None)
        return aim.hop_onto(launcher, jumper.stand(), end, pitch, values["height"])
    if values["height"]:
        return aim.hop_to_height(lambda pitch: launcher(pitch, values["yaw"]), values["pitch"], values["height"])
    launch = launcher(values["pitch"] or _USUAL_PITCH, values["yaw"])
    if values["speed"] is None:
        return aim.usual_hop(launch)
    slowest, fastest = (speed * jumper.speed_scale for speed in (aim.SLOWEST, aim.FASTEST))
    if not slowest <= values["speed"] <= fastest:
        raise GaitwrightError(f"This frog takes off at {slowest:.3g} to {fastest:.3g} m/s, not {values['speed']:.3g}")
    return aim.hop_at_speed(launch, values["speed"])


def _over_ground(
    jumper: Jumper, habits: Habits, values: Values, scene: JumpScene, world: World
) -> Generator[float, None, Motion]:
    height, ground = jumper.body.hip_height, scene.ground
    length = (
        values["distance"] or aim.usual_hop(fitted_launch(jumper, jumper.stand(), _USUAL_PITCH, 0.0, None)).reach * 0.8
    )
    if scene.guide is not None:
        route = route_through(scene.guide.points, scene.guide.closed, height)
        if ground is None and np.abs(route.points[:, 2]).max() > 1e-6 * height:
            ground = RouteSurface(route.points, height)
    else:
        end = length * values["hops"] * attitude(values["yaw"]) @ FORWARD if scene.target is None else scene.target
        route = route_through(np.array([np.zeros(3), end]), False, height)
        length = length if scene.target is None else route.length
    motions: list[Motion] = []

    def frame() -> float:
        return world.first_frame + sum(float(motion.frames[-1]) for motion in motions)

    for leap in hops_along(jumper, route, ground, length, values, frame):
        if leap.turn:
            turning = yield from _turn_on_the_spot(jumper.body, habits, leap.turn, world)
            motions.append(_placed(turning, leap.before.rotation, leap.before.origin, heading_of(leap.before)))
        hop = _with_warnings(hop_motion(leap.hop, world.fps, ground), leap.hop, ground)
        motions.append(replace(hop, loops=False, warnings=hop.warnings + leap.warnings))
        yield leap.progress
    motion = joined(motions)
    return replace(motion, summary=motion.summary | {"hops": sum("flight" in each.summary for each in motions)})


def _with_warnings(motion: Motion, hop: Hop, ground: Surface | None = None) -> Motion:
    if aim.abruptness(hop, ground) <= 1:
        return motion
    note = (
        "This push-off is as quick as a real one, and quicker than the limit on pops. Jump less far for a smoother one"
    )
    return replace(motion, warnings=(*motion.warnings, note))


def _turn_on_the_spot(body: Body, habits: Habits, angle: float, world: World) -> Generator[float, None, Motion]:
    walker = Walker(body, habits, read_all(GAIT, {"speed": 0, "from_standing": True, "to_standing": True}), world)
    turning = max(abs(math.degrees(angle)) / _TURN_RATE * 1.5, 8.0) * walker.unit_time
    waiting = 2.0 * walker.unit_time + 3 / world.fps  # so that it starts from a full stand
    times = np.arange(math.ceil((waiting + turning + walker.settling_time) * world.fps) + 1) / world.fps
    headings = angle * (1 - np.cos(np.pi * np.clip((times - waiting) / turning, 0.0, 1.0))) / 2
    motion = yield from shot_motion(walker, Guide(np.zeros((len(times), 3)), timed=True, headings=headings), None)
    rest = Pose.at_rest(body.skeleton, 1)
    motion.pose.put(slice(0, 1), rest)
    motion.pose.put(slice(-1, None), rest.moved(attitude(angle), np.zeros(3)))
    travel = np.zeros((len(motion.frames), 3)), np.interp(motion.frames / world.fps, times, headings)
    return replace(motion, loops=True, travel=travel, warnings=())


def _placed(motion: Motion, rotation: Array, origin: Array, heading: float) -> Motion:
    assert motion.travel is not None
    positions, headings = motion.travel
    summary = motion.summary | {"yaw": motion.summary.get("yaw", 0.0) + math.degrees(heading)}
    travel = apply(rotation, positions) + origin, headings + heading
    return replace(motion, pose=motion.pose.moved(rotation, origin), travel=travel, summary=summary)


def _chained(motion: Motion, hops: int) -> Motion:
    assert motion.travel is not None
    length, (positions, headings) = motion.frames[-1], motion.travel
    check_size(motion.pose.skeleton, length * hops, len(motion.frames) * hops)
    contacts = [_merged(np.concatenate([spans + length * hop for hop in range(hops)])) for spans in motion.contacts]
    return replace(motion, contacts=contacts, repeats=hops, advance=(attitude(headings[-1]), positions[-1]))


def _merged(spans: Array) -> Array:
    apart = spans[1:, 0] - spans[:-1, 1] > 1e-6
    return np.stack([spans[np.append(True, apart), 0], spans[np.append(apart, True), 1]], axis=1)
