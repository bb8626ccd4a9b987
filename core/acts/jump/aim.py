"""Finding the hop that has a speed, a distance or a height, or that ends on a target."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from operator import itemgetter

import numpy as np

from ...algebra.rotations import attitude
from ...algebra.vectors import UP, Array, norm, unit
from ...errors import GaitwrightError
from ...motion import pops as quality
from ...motion.mass import centre_of_mass
from ...motion.pose import Pose
from ...world.surfaces import Surface
from .clearance import lift_legs
from .hop import Hop
from .jumper import Stand
from .launch import Launch

# m/s at take-off, for a frog the size of those recorded.
SLOWEST, USUAL, FASTEST = 0.6, 1.2, 2.1
_GENTLE = 0.7
_BRIEFEST_FLIGHT = 0.03

Launcher = Callable[[float, float], Launch]  # from pitch and heading


def hop_at_speed(launch: Launch, speed: float, rise: float = 0.0) -> Hop:
    """The hop that lands `rise` above its start, wherever its parabola takes it."""
    jumper, velocity = launch.jumper, speed * unit(launch.tangent)
    hop = Hop(
        launch, speed, jumper.stand(attitude(launch.heading), launch.start.origin + rise * UP), 0.15 * jumper.time_scale
    )
    briefest = _BRIEFEST_FLIGHT * jumper.time_scale
    for attempt in range(30):
        # The landing pose depends on the flight's length, and that on the pose.
        centre = hop.landing_centre()
        under = velocity[2] ** 2 - 2 * jumper.gravity * (centre[2] - launch.centre[2])
        flight = max(float(velocity[2] + np.sqrt(max(under, 0.0))) / jumper.gravity, briefest)
        shift = (launch.centre + velocity * flight - centre) * [1.0, 1.0, 0.0]
        settled = abs(flight - hop.flight) < 1e-6 * jumper.time_scale
        flight = flight if settled else hop.flight + (1.0 if attempt < 3 else 0.6) * (flight - hop.flight)
        hop = replace(hop, flight=flight, end=jumper.stand(hop.end.rotation, hop.end.origin + shift))
        if settled:
            break
    if under <= 0 or flight <= 1.001 * briefest:
        raise GaitwrightError("This jump is too low to leave the ground and land again. Raise its pitch or speed")
    return hop


def usual_hop(launch: Launch) -> Hop:
    """As near the usual speed as is within the limits on pops. Slower eases the push-off, and faster a low landing."""
    scale = launch.jumper.speed_scale
    hop = hop_at_speed(launch, USUAL * scale)
    excess = abruptness(hop)
    for _ in range(4):
        if excess <= 0.92:
            break
        trials = [(excess, hop)]
        for factor in ((0.89 / excess) ** 0.7, 1.06):
            with contextlib.suppress(GaitwrightError):
                trial = hop_at_speed(launch, max(hop.speed * factor, _GENTLE * scale))
                trials.append((abruptness(trial), trial))
        if min(trials, key=itemgetter(0))[1] is hop:
            break
        excess, hop = min(trials, key=itemgetter(0))
    return hop


def abruptness(hop: Hop, ground: Surface | None = None) -> float:
    times = np.linspace(0.0, hop.duration, quality.SAMPLES_PER_CYCLE + 1)
    pose = hop.pose(times)
    lift_legs(hop, pose, times, ground)
    return quality.abruptness(pose)


def hop_to_height(launcher: Callable[[float], Launch], pitch: float | None, height: float) -> Hop:
    """`height` is how far the centre of mass rises. With no pitch, it is the lowest that needs no great speed."""
    for trial in np.radians(np.arange(15.0, 76.0, 10.0)) if pitch is None else [pitch]:
        launch = launcher(float(trial))
        low, usual, high = (_rise(launch, speed * launch.jumper.speed_scale) for speed in (SLOWEST, USUAL, FASTEST))
        if height <= usual:
            break
    if not low <= height <= high:
        at = np.degrees(trial)
        raise GaitwrightError(f"At a pitch of {at:.0f}° the frog rises {low:.3g} to {high:.3g} m, not {height:.3g} m")
    climb = np.sqrt(2 * launch.jumper.gravity * (height - _rise(launch, 0.0)))
    return hop_at_speed(launch, float(climb / unit(launch.tangent)[2]))


def _rise(launch: Launch, speed: float) -> float:
    """How far the centre of mass gets above its height in the crouch."""
    jumper = launch.jumper
    crouching = centre_of_mass(jumper.body, Pose.at_rest(jumper.body.skeleton, 1))[0, 2] + launch.start.origin[2]
    return float(launch.centre[2] - crouching + (speed * unit(launch.tangent)[2]) ** 2 / (2 * jumper.gravity))


def hop_onto(launcher: Launcher, start: Stand, end: Stand, pitch: float | None, height: float | None = None) -> Hop:
    """The hop that settles in `end`. With no pitch it takes the one that rises `height`, or else the least effort."""
    span = end.origin - start.origin
    heading = float(np.arctan2(span[0], -span[1]))
    if pitch is None:
        pitch = _best_pitch(launcher, heading, end, height)
    launch = launcher(pitch, heading)
    jumper = launch.jumper
    hop = Hop(launch, USUAL * jumper.speed_scale, end, 0.15 * jumper.time_scale)
    for _ in range(30):
        gap = hop.landing_centre() - launch.centre
        speed, flight = _ballistics(launch, gap)
        if not SLOWEST * 0.9 <= speed / jumper.speed_scale <= FASTEST * 1.1:
            break
        side = _bearing(gap) - _bearing(launch.tangent)
        settled = abs(flight - hop.flight) < 1e-6 * jumper.time_scale and abs(side) < 3e-4
        if abs(side) >= 3e-4:
            heading += 0.55 * float(np.sin(side)) * min(float(norm(gap) / norm(span)) * 1.8, 1.6)
            launch = launcher(pitch, heading)
        hop = replace(hop, launch=launch, speed=speed, flight=flight)
        if settled:
            break
    if not SLOWEST * 0.999 <= speed / jumper.speed_scale <= FASTEST * 1.001 or not _descends(hop):
        raise _out_of_range(launch, float(np.hypot(*span[:2])), float(span[2]))
    return hop


def _bearing(vector: Array) -> float:
    return float(np.arctan2(vector[0], -vector[1]))


def _descends(hop: Hop) -> bool:
    normal = hop.end.rotation[:, 2]
    arrival = hop.velocity - hop.jumper.gravity * hop.flight * UP
    return bool(arrival @ normal < 0 and hop.flight >= _BRIEFEST_FLIGHT * hop.jumper.time_scale)


def _ballistics(launch: Launch, gap: Array) -> tuple[float, float]:
    """The speed and time in which the launch's direction covers `gap`; infinite or 0 if it cannot."""
    direction = unit(launch.tangent)
    level = float(np.hypot(*direction[:2]))
    run = float(gap[:2] @ direction[:2]) / level
    drop = run * direction[2] / level - gap[2]
    if run <= 0 or drop <= 0:
        return (0.0 if run <= 0 else np.inf), 0.0
    flight = float(np.sqrt(2 * drop / launch.jumper.gravity))
    return run / level / flight, flight


def _best_pitch(launcher: Launcher, heading: float, end: Stand, height: float | None) -> float:
    pitches = np.radians(np.linspace(15.0, 75.0, 7))
    launches = [launcher(pitch, heading) for pitch in pitches]
    jumper = launches[0].jumper
    landing = Hop(launches[2], USUAL * jumper.speed_scale, end, 0.2 * jumper.time_scale).landing_centre()
    speeds, flights = np.array([_ballistics(launch, landing - launch.centre) for launch in launches]).T
    climbs = np.minimum(speeds, 1e6) * np.sin(pitches)
    descending = climbs < 0.85 * jumper.gravity * flights
    possible = descending & (speeds >= 1.05 * SLOWEST * jumper.speed_scale) & np.isfinite(speeds)
    if not possible.any():
        return float(pitches[3] if np.isinf(speeds).any() else pitches[-1])
    if height is None:
        return float(pitches[np.argmin(np.where(possible, speeds * (1 + 0.3 * np.abs(pitches - 0.6)), np.inf))])
    rises = np.array([_rise(launch, speed) for launch, speed in zip(launches, speeds, strict=True)])[possible]
    if not rises[0] <= height <= rises[-1]:
        raise GaitwrightError(
            f"Over that distance the frog rises {rises[0]:.3g} to {rises[-1]:.3g} m, not {height:.3g} m"
        )
    return float(np.interp(height, rises, pitches[possible]))


def _out_of_range(launch: Launch, distance: float, rise: float) -> GaitwrightError:
    jumper, reached = launch.jumper, []
    for speed in np.linspace(SLOWEST, FASTEST, 7):
        try:
            hop = hop_at_speed(launch, speed * jumper.speed_scale, rise)
        except GaitwrightError:
            continue
        reached.append(hop.reach)
    pitch = np.degrees(np.arcsin(unit(launch.tangent)[2]))
    if not reached:
        top = _rise(launch, FASTEST * jumper.speed_scale)
        return GaitwrightError(
            f"The target is {rise:.3g} m up; at a pitch of {pitch:.0f}° the frog reaches less than {top:.3g} m"
        )
    return GaitwrightError(
        f"The target is {distance:.3g} m away; at that height and a pitch of {pitch:.0f}° the frog reaches "
        f"{reached[0]:.3g} to {reached[-1]:.3g} m"
    )
