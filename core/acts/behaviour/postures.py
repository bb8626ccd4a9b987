"""From a file's key to the stance that it means on one body."""

from dataclasses import replace

import numpy as np

from ...algebra.signals import mix, resample
from ...algebra.vectors import FORWARD, LEFT, UP, Array, norm
from ...motion.pose import Pose
from ...solve.linkage import linkages_of
from ...solve.solver import solve
from .carriage import bent_chains
from .figure import Figure
from .fitting import fitted, within_reach
from .hide import deepest
from .script import FEET, Aims, FootKey, Key, Shape
from .stance import Stance

# Set by trial.
_SETTLINGS = 5
_BALANCINGS = 4
_TRIES = 41  # places for a folded leg's foot, or slopes for the neck
_LAID = (-0.1, 0.95)  # leg lengths ahead of its hip or shoulder
_TUCKED = (-0.5, 0.25)
_FOLDING_ROOM = np.array([0.08, 0.2])  # leg lengths, under a hip and under a shoulder
_DEPTH_COST = 6.0  # against the height of the joint that should be down
_DISTANCE_COST = 0.04
_LAID_SOLE = np.radians(30.0)  # the steepest that a laid leg's foot stands
_TUCKED_SOLE = np.radians(175.0)
_TUCKED_FOLD = 1.2
_LOWEST_NECK = np.radians(-62.0)  # below level
_STOOPS = 3
_LOWEST_STOOP = 0.72  # of the shoulders' height
_LOW = 0.6  # of a girdle's standing height
_OVERSHOOT = 4.0  # times a miss: a leg at the end of its range follows its foot only in part
# In hip heights.
_NEAR_ENOUGH = 0.02
_MISSED = 3e-4


def standing(figure: Figure) -> Stance:
    """The rest pose; or on uneven ground, the nearest to it that has every foot down."""
    if figure.world.surface.is_floor:
        return figure.rest
    stance = replace(figure.rest, spots=_grounded(figure, figure.contacts, list(range(len(figure.contacts))))[None])
    return fitted(figure, replace(stance, heights=stance.heights + _levels(figure)))


def foot_name(figure: Figure, leg: int) -> str:
    return FEET[2 * figure.ends[leg] + (figure.body.legs[leg].side < 0)]


def in_units(figure: Figure, shape: Shape) -> dict[str, float]:
    """The controls that are given, in metres and radians."""
    scales = {each.name: figure.body.size if each.unit == "h" else np.pi / 180 for each in Shape.declared()}
    return {name: value * scales[name] for name, value in shape.as_table().items() if value is not None}


def reached(figure: Figure, before: Stance, key: Key, fits: bool = True) -> Stance:
    """Whatever the key does not mention stays as it was."""
    given = {name: np.array([value]) for name, value in in_units(figure, key.shape).items()}
    stance = replace(before, ready=np.ones(1), **given)
    for name, bones in bent_chains(figure.body).items():
        if name in key.bends:
            turns = np.radians(key.bends[name]).reshape(-1, 3)
            along = resample(np.linspace(0.0, 1.0, len(bones)), np.linspace(0.0, 1.0, len(turns)), turns)
            stance = stance.with_legs(bones, bends=along)
    feet = {leg: key.feet[name] for leg in range(len(figure.ends)) if (name := foot_name(figure, leg)) in key.feet}
    stance = _with_feet(figure, _at_heights(figure, stance, key.aims), feet)
    if not fits:
        return stance
    # Where a foot goes depends on its girdle's height, and that on the skin of its leg.
    if any(foot.place in ("under", "laid", "tucked", "limp") for foot in feet.values()):
        stance = _with_feet(figure, _at_heights(figure, stance, key.aims), feet)
        stance = fitted(figure, stance)
        if key.aims.shoulders is None:
            stance = within_reach(figure, _at_heights(figure, stance, Aims(pitch=key.aims.pitch)))
        stance = _with_feet(figure, stance, feet)
    for _ in range(_BALANCINGS if key.aims.balance else 0):
        stance = _balanced(figure, _at_heights(figure, stance, key.aims))
    if key.aims.muzzle is not None and figure.body.head is not None:
        stance = _stooped(figure, stance, key.aims.muzzle * figure.body.size)
    return _drawn_in(figure, _settled(figure, fitted(figure, stance), key.aims), list(feet))


def _drawn_in(figure: Figure, stance: Stance, placed: list[int]) -> Stance:
    """A foot may be left out of its leg's range as the trunk settles, and a girdle that is down cannot drop to it."""
    solution = solve(figure.targets(stance))
    tips = solution.pose.contact_points(figure.body)
    is_low = (stance.heights[0] - _levels(figure) < _LOW * figure.girdles[:, 2])[figure.ends]
    for leg in sorted({*placed, *np.flatnonzero(is_low).tolist()}):
        if solution.misses[leg, 0] > _MISSED * figure.body.size:
            spot = mix(stance.spots[:, leg], tips[:, leg], _OVERSHOOT)
            stance = stance.with_legs(leg, spots=_grounded(figure, spot, [leg]))
    return stance


def _settled(figure: Figure, stance: Stance, aims: Aims) -> Stance:
    """Fitting only lifts, so an end that is to rest may have been left in the air."""
    is_resting = np.array([aims.hips, aims.shoulders if figure.span else aims.hips]) == 0
    for _ in range(_SETTLINGS if is_resting.any() else 0):
        pose = figure.pose(stance)
        gaps = -np.maximum(deepest(figure.depths(pose), figure.hide.ends), _lacking_room(figure, stance, pose))
        gaps = np.where(is_resting & np.isfinite(gaps), gaps, 0.0)
        if gaps.max() < _NEAR_ENOUGH * figure.body.size:
            break
        stance = fitted(figure, replace(stance, heights=stance.heights - gaps))
    return stance


def _levels(figure: Figure) -> Array:
    """Of the ground under the hind feet and the forefeet."""
    heights = figure.ground.heights(figure.contacts)
    return np.array([heights[figure.ends == end].mean() for end in (0, figure.ends.max())])


def _at_heights(figure: Figure, stance: Stance, aims: Aims) -> Stance:
    shares = (aims.hips, aims.shoulders if figure.span else aims.hips)
    heights = stance.heights.copy()
    for end, share in enumerate(shares):
        if share is not None:
            heights[:, end] = share * figure.girdles[end, 2] + _levels(figure)[end]
    is_resting = np.array([share == 0 for share in shares])
    for _ in range(_SETTLINGS if is_resting.any() else 1):
        heights = _pitched(figure, heights, aims)
        if is_resting.any():
            pose = figure.pose(replace(stance, heights=heights))
            depths = np.maximum(deepest(figure.depths(pose), figure.hide.trunk), _lacking_room(figure, stance, pose))
            heights = heights + np.where(is_resting & np.isfinite(depths), depths, 0.0)
    return replace(stance, heights=_pitched(figure, heights, aims))


def _lacking_room(figure: Figure, stance: Stance, pose: Pose) -> Array:
    """(samples, 2): by how much a hip or a shoulder is too low for its leg to fold under it the right way up."""
    body = figure.body
    joints = pose.heads[:, [leg.bones[0] for leg in body.legs]]
    least = np.outer(np.cos(stance.roll), _FOLDING_ROOM[figure.ends] * [body.leg_length(leg) for leg in body.legs])
    return deepest(least + figure.ground.heights(joints) - joints[..., 2], figure.ends == np.arange(2)[:, None])


def _pitched(figure: Figure, heights: Array, aims: Aims) -> Array:
    if aims.pitch is None:
        return heights
    hips, shoulders = heights[0]
    rise = figure.span * np.sin(np.radians(aims.pitch))
    if aims.shoulders is None:
        return np.array([[hips, hips + rise]])
    standing_rise = max(figure.girdles[1, 2] - figure.girdles[0, 2], 0.0)
    return np.array([[max(hips, shoulders - rise - standing_rise), shoulders]])


def _grounded(figure: Figure, spots: Array, legs: list[int]) -> Array:
    heights = figure.ground.under_feet(spots)[0] + figure.contacts[legs, 2]
    return np.column_stack([spots[:, :2], heights])


def _with_feet(figure: Figure, stance: Stance, feet: dict[int, FootKey]) -> Stance:
    body = figure.body
    torso = figure.torso(stance)
    for number, foot in feet.items():
        leg = body.legs[number]
        offset = body.size * (foot.forward * FORWARD + (foot.left + leg.side * foot.out) * LEFT + foot.up * UP)
        toe, fold = _usual_shape(figure, number, foot.place)
        is_carried = foot.place in ("carried", "limp")
        stance = stance.with_legs(
            number,
            carried=float(is_carried),
            limp=float(foot.place == "limp"),
            raised=0.0,
            toe=toe if foot.toe is None else np.radians(foot.toe),
            fold=fold if foot.fold is None else foot.fold,
            knee=np.radians(foot.knee),
        )
        if is_carried:
            stance = stance.with_legs(number, offsets=offset)
            continue
        spot = leg.contact + offset
        if foot.place != "home":
            spot = spot + torso.heads[0, leg.bones[0]] - body.skeleton.heads[leg.bones[0]]
        stance = stance.with_legs(number, spots=_grounded(figure, spot[None], [number]))
    folded = {number: foot for number, foot in feet.items() if foot.place in ("laid", "tucked")}
    return _folded(figure, stance, folded) if folded else stance


def _is_tucked(figure: Figure, number: int, place: str) -> bool:
    """A foreleg that is modelled with no elbow cannot lie on it, and one with no wrist cannot kneel."""
    linkage = linkages_of(figure.body)[number]
    if linkage.leg.fore and linkage.free_bones == 2:
        return place in ("laid", "tucked") and linkage.leg.reversed
    return place == "tucked"


def _usual_shape(figure: Figure, number: int, place: str) -> tuple[float, float]:
    """How far its toes point down, and its hock's or wrist's share of the folding."""
    linkage = linkages_of(figure.body)[number]
    slope = float(np.arctan2(-linkage.sole[2], -linkage.sole[1]))
    fold = float(figure.rest.fold[0, number])
    if _is_tucked(figure, number, place):
        return _TUCKED_SOLE - slope, _TUCKED_FOLD if linkage.leg.fore else 0.0
    if place in ("laid", "tucked"):
        return min(_LAID_SOLE - slope, 0.0), fold
    return 0.0, fold


def _folded(figure: Figure, stance: Stance, feet: dict[int, FootKey]) -> Stance:
    """Each foot goes to where its leg lies lowest without being in the ground. All places are tried at once."""
    body = figure.body
    tries = stance.repeated(_TRIES)
    shifts = {}
    for number, foot in feet.items():
        bounds = _TUCKED if _is_tucked(figure, number, foot.place) else _LAID
        shifts[number] = np.linspace(*bounds, _TRIES) * body.leg_length(body.legs[number])
        spots = tries.spots[:, number] + np.outer(shifts[number], FORWARD)
        spots[:, 2] = figure.ground.heights(spots) + figure.contacts[number, 2]
        tries = tries.with_legs(number, spots=spots)
    soles = deepest(figure.depths(figure.pose(tries)), figure.hide.feet)
    solution = solve(figure.targets(replace(tries, raised=tries.raised + np.maximum(soles, 0.0))))
    depths = np.maximum(deepest(figure.depths(solution.pose), figure.hide.legs), 0.0)
    torso = figure.torso(tries)
    for number, foot in feet.items():
        linkage = linkages_of(body)[number]
        is_first = linkage.free_bones == 2 or linkage.leg.fore != _is_tucked(figure, number, foot.place)
        joint = solution.pose.heads[:, linkage.leg.bones[1 if is_first else 2]]
        strain = solution.misses[number] + norm(
            solution.pose.heads[:, linkage.leg.top] - torso.heads[:, linkage.leg.top]
        )
        costs = joint[:, 2] - figure.ground.heights(joint) + _DEPTH_COST * (depths[:, number] + strain)
        spot = tries.spots[np.argmin(costs + _DISTANCE_COST * np.abs(shifts[number])), number]
        stance = stance.with_legs(number, spots=_grounded(figure, spot[None], [number]))
    return stance


def _balanced(figure: Figure, stance: Stance) -> Stance:
    planted = np.flatnonzero(stance.planted[0])
    if not len(planted):
        return stance
    soles = np.array([linkage.sole for linkage in linkages_of(figure.body)])
    support = (stance.spots[0] - soles / 2)[planted].mean(0)
    stance = within_reach(figure, stance)
    lacking = support - figure.hide.centre(figure.body, figure.pose(stance))[0]
    return replace(stance, forward=stance.forward + lacking @ FORWARD, left=stance.left + lacking @ LEFT)


def _stooped(figure: Figure, stance: Stance, height: float) -> Stance:
    """The neck comes down until the head is that low. If it is too short, the shoulders come down too."""
    body = figure.body
    chord = body.skeleton.heads[body.spine[-1]] - body.skeleton.heads[body.spine[len(body.trunk)]]
    lowest = min(_LOWEST_NECK - np.arctan2(chord[2], -chord[1]), 0.0) if body.neck else 0.0
    necks = mix(max(float(stance.neck[0]), 0.0), lowest, np.linspace(0.0, 1.0, _TRIES))
    for _ in range(_STOOPS):
        depths = figure.depths(figure.pose(replace(stance.repeated(_TRIES), neck=necks)))
        gaps = -deepest(depths, figure.hide.muzzle[None])[:, 0] - height
        best = int(np.argmax(gaps <= max(gaps.min(), _NEAR_ENOUGH * body.size)))
        stance = replace(stance, neck=necks[[best]])
        room = stance.heights[0, 1] - _levels(figure)[1] - _LOWEST_STOOP * figure.girdles[1, 2]
        if gaps[best] <= _NEAR_ENOUGH * body.size or room <= 0 or not figure.span:
            break
        stance = replace(stance, heights=stance.heights - [0.0, min(gaps[best], room)])
    return stance
