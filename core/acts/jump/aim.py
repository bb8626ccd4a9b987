"""Finding the hop that has a speed, a distance or a height, or that ends on a target."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...algebra.headings import bearing
from ...algebra.rotations import attitude
from ...algebra.vectors import UP, norm, unit
from ...errors import GaitwrightError
from ...motion.mass import centre_of_mass
from ...motion.pose import Pose
from ...solve.ballistics import apex, climb_to, throw_across, time_to_descend
from ...solve.footholds import Stand
from .hop import Hop
from .launch import Launch

# For a frog the size of those recorded: m/s at take-off, and seconds.
SLOWEST = 0.6
USUAL = 1.2
FASTEST = 2.1
USUAL_PITCH = math.radians(33.0)
_GENTLE = 0.7
_BRIEFEST_FLIGHT = 0.03
_FIRST_FLIGHT = 0.15  # where a search starts
_TRIAL_FLIGHT = 0.2  # for comparing pitches
_SAME_FLIGHT = 1e-6

# The searches, set by trial.
_PASSES = 30
_BOLD_PASSES = 3  # after which each takes only a share of its step
_DAMPING = 0.6
_ROUNDING = 1e-3  # of a limit
_OVERSHOOT = 0.1  # of the range of speeds, beyond which the search gives up
_ON_COURSE = 3e-4  # radians
_STEERING = 0.99  # of the error in heading, times the flight's share of the distance
_MOST_STEERING = 0.88

_EASINGS = 4
_SMOOTH_ENOUGH = 0.92  # of the limits on pops
_SMOOTHNESS_AIM = 0.89
_SLOWING_POWER = 0.7
_QUICKENING = 1.06

_PITCHES = np.radians(np.linspace(15.0, 75.0, 7))
_MIDDLING_PITCH = 0.6  # radians
_PITCH_COST = 0.3  # of the speed, for each radian from that
_DESCENDING = 0.85  # the most upward speed, over what gravity takes away in the flight
_SPEED_MARGIN = 1.05  # times the slowest
_RANGE_SAMPLES = 7
_IMPOSSIBLE_SPEED = 1e6  # m/s

Launcher = Callable[[float, float], Launch]  # from pitch and heading


def hop_at_speed(launch: Launch, speed: float, rise: float = 0.0) -> Hop:
    """The hop that lands `rise` above its start, wherever its parabola takes it."""
    jumper = launch.jumper
    velocity = speed * unit(launch.tangent)
    briefest = _BRIEFEST_FLIGHT * jumper.time_scale
    end = jumper.stand(attitude(launch.heading), launch.start.origin + rise * UP)
    hop = Hop(launch, speed, end, _FIRST_FLIGHT * jumper.time_scale)
    for attempt in range(_PASSES):
        # The landing pose depends on the flight's length, and that on the pose.
        gap = hop.landing_centre() - launch.centre
        flight = max(time_to_descend(float(velocity[2]), float(gap[2]), jumper.gravity), briefest)
        shift = (velocity * flight - gap) * [1.0, 1.0, 0.0]
        is_settled = abs(flight - hop.flight) < _SAME_FLIGHT * jumper.time_scale
        if not is_settled and attempt >= _BOLD_PASSES:
            flight = hop.flight + _DAMPING * (flight - hop.flight)
        hop = replace(hop, flight=flight, end=jumper.stand(hop.end.rotation, hop.end.origin + shift))
        if is_settled:
            break
    if gap[2] >= apex(velocity[2], jumper.gravity) or flight <= (1 + _ROUNDING) * briefest:
        raise GaitwrightError("This jump is too low to leave the ground and land again. Raise its pitch or speed")
    return hop


def usual_hop(launch: Launch) -> Hop:
    """As near the usual speed as is within the limits on pops. Slower eases the push-off, and faster a low landing."""
    scale = launch.jumper.speed_scale
    hop = hop_at_speed(launch, USUAL * scale)
    boldness = 1.0
    for _ in range(_EASINGS):
        if hop.abruptness() <= _SMOOTH_ENOUGH:
            break
        trials = [hop]
        for factor in ((_SMOOTHNESS_AIM / hop.abruptness()) ** _SLOWING_POWER, _QUICKENING):
            with contextlib.suppress(GaitwrightError):
                trials.append(hop_at_speed(launch, max(hop.speed * factor**boldness, _GENTLE * scale)))
        smoothest = min(trials, key=Hop.abruptness)
        # Abruptness ripples with where the samples fall, so a short step that fails says little of a longer one.
        boldness = boldness + 1 if smoothest is hop else 1.0
        hop = smoothest
    return hop


def hop_to_height(launcher: Callable[[float], Launch], pitch: float | None, height: float) -> Hop:
    """`height` is how far the centre of mass rises. With no pitch, it is the lowest that needs no great speed."""
    for trial in _PITCHES if pitch is None else [pitch]:
        launch = launcher(float(trial))
        scale = launch.jumper.speed_scale
        if height <= _rise(launch, USUAL * scale):
            break
    low = _rise(launch, SLOWEST * scale)
    high = _rise(launch, FASTEST * scale)
    if not low <= height <= high:
        at = math.degrees(trial)
        raise GaitwrightError(f"At a pitch of {at:.0f}° the frog rises {low:.3g} to {high:.3g} m, not {height:.3g} m")
    climb = climb_to(height - _rise(launch, 0.0), launch.jumper.gravity)
    return hop_at_speed(launch, float(climb / unit(launch.tangent)[2]))


def hop_onto(launcher: Launcher, start: Stand, end: Stand, pitch: float | None, height: float | None = None) -> Hop:
    """The hop that settles in `end`. With no pitch it takes the one that rises `height`, or else the least effort."""
    span = end.origin - start.origin
    heading = bearing(span)
    if pitch is None:
        pitch = _best_pitch(launcher, heading, end, height)
    launch = launcher(pitch, heading)
    jumper = launch.jumper
    hop = Hop(launch, USUAL * jumper.speed_scale, end, _FIRST_FLIGHT * jumper.time_scale)
    for _ in range(_PASSES):
        gap = hop.landing_centre() - launch.centre
        speed, flight = throw_across(launch.tangent, gap, jumper.gravity)
        if not _is_within_range(speed / jumper.speed_scale, _OVERSHOOT):
            break
        side = bearing(gap) - bearing(launch.tangent)
        is_settled = abs(flight - hop.flight) < _SAME_FLIGHT * jumper.time_scale and abs(side) < _ON_COURSE
        if abs(side) >= _ON_COURSE:
            heading += math.sin(side) * min(_STEERING * float(norm(gap) / norm(span)), _MOST_STEERING)
            launch = launcher(pitch, heading)
        hop = replace(hop, launch=launch, speed=speed, flight=flight)
        if is_settled:
            break
    descends = hop.arrival @ end.up < 0 and hop.flight >= _BRIEFEST_FLIGHT * jumper.time_scale
    if not (descends and _is_within_range(speed / jumper.speed_scale, _ROUNDING)):
        raise _out_of_range(launch, float(np.hypot(*span[:2])), float(span[2]))
    return hop


def _is_within_range(speed: float, slack: float) -> bool:
    return SLOWEST * (1 - slack) <= speed <= FASTEST * (1 + slack)


def _rise(launch: Launch, speed: float) -> float:
    """How far the centre of mass gets above its height in the crouch."""
    body = launch.jumper.body
    crouching = centre_of_mass(body, Pose.at_rest(body.skeleton, 1))[0, 2] + launch.start.origin[2]
    return float(launch.centre[2] - crouching + apex(speed * unit(launch.tangent)[2], launch.jumper.gravity))


def _best_pitch(launcher: Launcher, heading: float, end: Stand, height: float | None) -> float:
    launches = [launcher(pitch, heading) for pitch in _PITCHES]
    jumper = launches[0].jumper
    middling = launches[int(np.argmin(np.abs(_PITCHES - _MIDDLING_PITCH)))]
    landing = Hop(middling, USUAL * jumper.speed_scale, end, _TRIAL_FLIGHT * jumper.time_scale).landing_centre()
    throws = [throw_across(launch.tangent, landing - launch.centre, jumper.gravity) for launch in launches]
    speeds, flights = np.array(throws).T
    climbs = np.minimum(speeds, _IMPOSSIBLE_SPEED) * np.sin(_PITCHES)
    descending = climbs < _DESCENDING * jumper.gravity * flights
    possible = descending & (speeds >= _SPEED_MARGIN * SLOWEST * jumper.speed_scale) & np.isfinite(speeds)
    if not possible.any():
        # The one whose refusal will tell most: that which reaches furthest, or else the steepest.
        return float(np.median(_PITCHES) if np.isinf(speeds).any() else _PITCHES[-1])
    if height is None:
        efforts = speeds * (1 + _PITCH_COST * np.abs(_PITCHES - _MIDDLING_PITCH))
        return float(_PITCHES[np.argmin(np.where(possible, efforts, np.inf))])
    rises = np.array([_rise(launch, speed) for launch, speed in zip(launches, speeds, strict=True)])[possible]
    if not rises[0] <= height <= rises[-1]:
        raise GaitwrightError(
            f"Over that distance the frog rises {rises[0]:.3g} to {rises[-1]:.3g} m, not {height:.3g} m"
        )
    return float(np.interp(height, rises, _PITCHES[possible]))


def _out_of_range(launch: Launch, distance: float, rise: float) -> GaitwrightError:
    scale = launch.jumper.speed_scale
    reached = []
    for speed in np.linspace(SLOWEST, FASTEST, _RANGE_SAMPLES):
        with contextlib.suppress(GaitwrightError):
            reached.append(hop_at_speed(launch, speed * scale, rise).reach)
    pitch = math.degrees(math.asin(unit(launch.tangent)[2]))
    if not reached:
        top = _rise(launch, FASTEST * scale)
        return GaitwrightError(
            f"The target is {rise:.3g} m up; at a pitch of {pitch:.0f}° the frog reaches less than {top:.3g} m"
        )
    return GaitwrightError(
        f"The target is {distance:.3g} m away; at that height and a pitch of {pitch:.0f}° the frog reaches "
        f"{reached[0]:.3g} to {reached[-1]:.3g} m"
    )
