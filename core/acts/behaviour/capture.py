"""An animator's own pose, as the table of a behaviour file."""

import numpy as np

from ...algebra.rotations import apply, inverse, to_vector
from ...algebra.vectors import FORWARD, LEFT, UP, Array, norm, signed_angle, unit
from ...body.body import Body
from ...errors import GaitwrightError
from ...motion.pose import Pose
from ...settings import Values
from ...solve.axis import Anchor
from ...solve.linkage import linkages_of, trunk_turn
from ...world.world import World
from .carriage import bent_chains
from .figure import Figure
from .postures import foot_name, reached
from .script import BEHAVIOUR_VERSION, Key, script_from

# Set by eye.
_ON_GROUND = 0.04  # hip heights
_LEAST_SLACK = 0.1  # radians: a leg that has folded less does not show how it shares that out
_MOST_FOLD = 1.5
_MOST_KNEE = 90.0  # degrees
_TIME_IN = 3.5
_TIME_HELD = 12.0
_DIGITS = 3


def behaviour_table(body: Body, pose: Pose) -> Values:
    """Of a pose with one sample. It is told relative to the body, so that it suits others with as many legs."""
    if len(body.legs) not in (2, 4):
        raise GaitwrightError(f"A pose can be saved from two legs or four, and this body has {len(body.legs)}")
    figure = Figure(body, World())
    key = {"time": _TIME_IN, **_trunk(figure, pose)}
    key |= {foot_name(figure, number): _foot(body, pose, number) for number in range(len(body.legs))}
    table = {
        "version": BEHAVIOUR_VERSION,
        "description": "A saved pose",
        "needs": ["four_legs" if len(body.legs) == 4 and not body.legs[0].sprawled else "legs"],
        "in": [key],
        "loop": [{"time": _TIME_HELD}],
        "out": [{"time": _TIME_IN}],
    }
    key["bends"] = _bends(figure, pose, _checked(table))
    _checked(table)
    return table


def _checked(table: Values) -> Key:
    return script_from(table, "pose").way_in[0]


def _rounded(value: Array | float) -> float:
    return round(float(value), _DIGITS) + 0.0


def _trunk(figure: Figure, pose: Pose) -> Values:
    body = figure.body
    hips, shoulders = (Anchor.of_girdle(body, girdle).place_in(pose)[0] for girdle in (0, -1))
    shift = ((hips + shoulders) / 2 - figure.girdles.mean(0)) / body.size
    turn = pose.rotations[0, body.trunk[len(body.trunk) // 2]]
    yaw = signed_angle(FORWARD, shoulders - hips if figure.span else turn @ FORWARD, UP)
    values = {
        "hips": max(hips[2] / figure.girdles[0, 2], 0.0),
        "shoulders": max(shoulders[2] / figure.girdles[1, 2], 0.0),
        "forward": shift @ FORWARD,
        "left": shift @ LEFT,
        "yaw": np.degrees(yaw),
        "roll": np.degrees(np.arctan2(turn[2, 0], turn[2, 2])),
    }
    return {name: _rounded(value) for name, value in values.items()}


def _foot(body: Body, pose: Pose, number: int) -> Values:
    linkage = linkages_of(body)[number]
    leg = linkage.leg
    points = pose.leg_points(leg)[0]
    trunk = np.reshape(trunk_turn(pose, leg), (3, 3))
    is_down = points[-1, 2] - leg.contact[2] < _ON_GROUND * body.size
    offset = (points[-1] - leg.contact) * [1.0, 1.0, 0.0]
    sole = points[-1] - points[linkage.free_bones]
    if not is_down:
        hip = pose.carried(body.skeleton.parents[leg.top], body.skeleton.heads[leg.bones[0]])[0]
        offset = trunk.T @ (points[-1] - hip) - linkage.segments.sum(0)
        sole = trunk.T @ sole
    values = {name: offset @ way / body.size for name, way in (("forward", FORWARD), ("left", LEFT), ("up", UP))}
    values["toe"] = np.degrees(signed_angle(linkage.sole, sole, LEFT))
    chord = points[linkage.free_bones] - points[0]
    hinge = pose.rotations[0, leg.bones[0]] @ linkage.reference
    if not leg.sprawled:
        swivel = signed_angle(trunk @ LEFT, hinge, unit(chord)) * leg.side * (1 if leg.fore else -1)
        values["knee"] = np.clip(np.degrees(swivel), -_MOST_KNEE, _MOST_KNEE)
    slack = linkage.slackness(norm(chord))
    if linkage.free_bones > 2 and slack > _LEAST_SLACK:
        spans = np.diff(points, axis=0)
        bend = signed_angle(spans[1], spans[2], apply(pose.rotations[0, leg.bones[1]], linkage.hinges[1]))
        values["fold"] = np.clip((bend - linkage.bends[1]) / slack, 0.0, _MOST_FOLD)
    return {"place": "home" if is_down else "carried"} | {name: _rounded(value) for name, value in values.items()}


def _bends(figure: Figure, pose: Pose, key: Key) -> Values:
    """What the controls leave of each bone's turn. The head and the tail go with the trunk, so that comes first."""
    stance = reached(figure, figure.rest, key, fits=False)
    table = {}
    for name, bones in bent_chains(figure.body).items():
        turns = to_vector(inverse(figure.pose(stance).rotations[0, bones]) @ pose.rotations[0, bones])
        stance = stance.with_legs(bones, bends=turns)
        table[name] = np.degrees(turns).round(1).tolist()
    return table
