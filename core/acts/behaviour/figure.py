"""From a stance to what the solver is asked for."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ...algebra.rotations import about, apply, arc, attitude, from_vector, slerp, to_vector
from ...algebra.signals import mix, soft_ceiling, soft_floor
from ...algebra.vectors import FORWARD, LEFT, UP, Array, norm, unit
from ...body.body import Body
from ...motion.pose import Pose
from ...motion.way import Way
from ...solve.axis import Anchor, Bends
from ...solve.feet import BladeTarget, FootTarget
from ...solve.linkage import Linkage, linkages_of, trunk_turn
from ...solve.solver import solve
from ...solve.steps import Steps
from ...solve.stilts import StiltTarget
from ...solve.targets import Targets
from ...world.surfaces import Level
from ...world.world import World
from .carriage import carry_head, carry_tails
from .ground import Ground
from .hide import Hide, end_of_legs
from .legs import PosedLeg
from .script import Shape
from .stance import Stance

# Set by eye.
_STEEPEST = 0.99  # the sine of the slope from hips to shoulders
_BLADE_SHARE = 0.45  # of the leg's swing against the trunk
_HOCK_SHARE = 1.0  # of a standing hind leg's folding
_EASY_BEND = np.radians((7.0, 20.0))  # the least and the most, past which a knee straightens slowly
_OF_REST_BEND = 0.7
_CARRIED_ROOM = 0.03  # hip heights, under a foot that is not planted
_LIMP_ROOM = 0.008
_EASY_REACH = (0.9, 0.97)  # of its length at rest: how far a foot that is not planted may be from its hip
_FAR_BELOW = 100.0  # hip heights
_ALWAYS = np.array([[-np.inf, np.inf]])


class Figure:
    """One body in one world."""

    def __init__(self, body: Body, world: World) -> None:
        self.body = body
        self.world = world
        self.ground = Ground(body, world.surface)
        self.hide = Hide.of(body)
        self.ends = end_of_legs(body)
        self.contacts = np.array([leg.contact for leg in body.legs])
        self.girdles = body.girdles[[0, -1]]
        self.span = float(norm(self.girdles[1] - self.girdles[0]))
        self.beat = float(np.sqrt(body.hip_height / world.gravity))  # s: the unit of a file's times

    @cached_property
    def rest(self) -> Stance:
        """On a level floor."""
        count = len(self.body.legs)
        folds = [0.0 if leg.fore and not leg.sprawled else _HOCK_SHARE for leg in self.body.legs]
        none = np.zeros(1)
        each = np.zeros((1, count))
        return Stance(
            self.girdles[None, :, 2],
            **dict.fromkeys((*(each.name for each in Shape.declared()), "room", "ready"), none),
            bends=np.zeros((1, len(self.body.skeleton), 3)),
            spots=self.contacts[None],
            offsets=np.zeros((1, count, 3)),
            carried=each,
            limp=each,
            raised=each,
            stepping=each,
            toe=each,
            fold=np.array([folds]),
            knee=each,
        )

    def trunk(self, stance: Stance) -> Bends:
        body = self.body
        bones = list(body.trunk)
        middles = (body.skeleton.heads[bones, 1] + body.skeleton.tails[bones, 1]) / 2
        along = np.clip((self.girdles[:, 1].mean() - middles) / (self.span or body.size), -1 / 2, 1 / 2)
        bends = attitude(*(np.outer(each, along) for each in (stance.curl, -stance.arch, stance.twist)))
        anchors = [Anchor.of_girdle(body, girdle) for girdle in (0, -1)]
        middle = self.girdles.mean(0) * [1.0, 1.0, 0.0] + np.outer(stance.heights.mean(1), UP)
        middle = middle + np.outer(stance.forward, FORWARD) + np.outer(stance.left, LEFT)
        pitch = np.zeros(len(stance))
        if self.span:
            climb = np.clip(np.diff(stance.heights)[:, 0] / self.span, -_STEEPEST, _STEEPEST)
            rest_climb = np.clip(np.diff(self.girdles[:, 2]) / self.span, -_STEEPEST, _STEEPEST)
            pitch = np.arcsin(climb) - np.arcsin(rest_climb) * np.cos(stance.roll)
        return Bends(
            attitude(stance.yaw, pitch, stance.roll)[:, None] @ bends @ from_vector(stance.bends[:, bones]),
            anchors,
            middle,
        )

    def torso(self, stance: Stance) -> Pose:
        """With the trunk placed, and everything else following it."""
        pose = Pose.at_rest(self.body.skeleton, len(stance))
        self.trunk(stance).place(self.body, pose)
        for bone in self.body.hanging:
            pose.attach(bone)
        return pose

    def targets(self, stance: Stance, times: Array | None = None) -> Targets:
        body = self.body
        times = np.arange(float(len(stance))) if times is None else times
        torso = self.torso(stance)
        legs = []
        for number, leg in enumerate(body.legs):
            to_rest = np.multiply.outer(1 - stance.ready, self._to_rest[number])
            knee = stance.knee[:, number] * leg.side * (-1 if leg.fore else 1)
            legs.append(PosedLeg(self._foot(stance, number, torso, times), -knee, to_rest, leg.top in body.gliding))
        return Targets(
            body,
            times,
            Way(np.outer(np.full(len(times), self._level), UP), np.zeros(len(times))),
            self.trunk(stance),
            legs,
            (partial(carry_head, body, stance), partial(carry_tails, body, stance, self.hide.radii, self.ground)),
            Level(
                -_FAR_BELOW * body.size
            ),  # a stance is fitted to the ground, tails and ears included, and may lie on it
            self.world.gravity,
        )

    def pose(self, stance: Stance) -> Pose:
        return solve(self.targets(stance)).pose

    def depths(self, pose: Pose) -> Array:
        """(samples, points): how much lower than it may be each point of the hide is."""
        points = self.hide.points(pose)
        return np.asarray(self.hide.floors + self.ground.heights(points) - points[..., 2])

    @cached_property
    def rest_shortfalls(self) -> Array:
        """By how much each leg is modelled longer than it is solved."""
        torso = self.torso(self.rest)
        return np.maximum([foot.shortfall(torso.copy())[0] for foot in self._rest_feet], 0.0)

    @cached_property
    def _level(self) -> float:
        return float(self.ground.heights(np.zeros(3)))

    @cached_property
    def _rest_feet(self) -> list[FootTarget]:
        torso = self.torso(self.rest)
        feet = [self._foot(self.rest, number, torso, np.zeros(1)) for number in range(len(self.body.legs))]
        return [replace(foot, turns=[np.eye(3)[None]] * len(foot.turns)) for foot in feet]

    @cached_property
    def _to_rest(self) -> list[Array]:
        pose = self.torso(self.rest)
        for foot in self._rest_feet:
            foot.meet(pose)
        chains = (list(each.leg.bones[: each.free_bones]) for each in linkages_of(self.body))
        return [-to_vector(pose.rotations[0, bones]) for bones in chains]

    def _foot(self, stance: Stance, number: int, torso: Pose, times: Array) -> FootTarget:
        linkage = linkages_of(self.body)[number]
        leg = linkage.leg
        planted = stance.planted[:, number]
        turn = slerp(self._lie_of(stance.spots[:, number]), trunk_turn(torso, leg), stance.carried[:, number])
        turn = turn @ about(LEFT, stance.toe[:, number])
        bend = np.clip(_OF_REST_BEND * linkage.bends[:1].sum(), *_EASY_BEND)
        kind = FootTarget if linkage.free_bones > 1 else StiltTarget
        return kind(
            linkage,
            self.body.hip_height,
            Steps(times, np.zeros(len(times), dtype=int), np.zeros(len(times)), planted, _ALWAYS),
            self._tip(stance, number, linkage, torso, turn),
            [turn] * leg.foot_bones,
            hock_fold=np.zeros(len(times)),
            slack_share=stance.fold[:, number],
            easy_bend=np.full(len(times), bend),
            blade=None if leg.blade is None else BladeTarget(_BLADE_SHARE, np.zeros(len(times))),
        )

    def _lie_of(self, spots: Array) -> Array:
        """The turn of a foot that stands flat there."""
        nudges = _CARRIED_ROOM * self.body.size * np.eye(3)[:2, None]
        slopes = (self.ground.heights(spots - nudges) - self.ground.heights(spots + nudges)) / (2 * nudges.max())
        return arc(UP, np.column_stack([*slopes, np.ones(len(spots))]))

    def _tip(self, stance: Stance, number: int, linkage: Linkage, torso: Pose, turn: Array) -> Array:
        leg = linkage.leg
        carried = stance.carried[:, number]
        tip = stance.spots[:, number]
        hip = torso.heads[:, leg.bones[0]]
        if carried.any():
            held = hip + apply(trunk_turn(torso, leg), linkage.segments.sum(0) + stance.offsets[:, number])
            floor = self.ground.heights(held) + max(leg.contact[2], 0.0)
            room = mix(_CARRIED_ROOM, _LIMP_ROOM, stance.limp[:, number]) * self.body.size
            held[:, 2] = soft_floor(mix(held[:, 2], floor, stance.limp[:, number]), floor + 2 * room, floor + room)
            tip = mix(tip, held, carried[:, None])
        tip = tip + np.outer(stance.raised[:, number], UP)
        # A foot in the air is drawn in, rather than leave its leg locked straight.
        chord = tip - apply(turn, linkage.sole) - hip
        easy, most = np.multiply(_EASY_REACH, norm(linkage.rest_chord))
        excess = (norm(chord) - soft_ceiling(norm(chord), easy, most)) * np.maximum(carried, stance.stepping[:, number])
        return np.asarray(tip - unit(chord) * excess[:, None] * (linkage.free_bones > 1))
