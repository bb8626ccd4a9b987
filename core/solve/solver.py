"""The one solver: from targets to a pose, and what of them it could not reach."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ..algebra.vectors import Array
from ..motion.mass import centre_of_mass
from ..motion.pose import Pose
from .ballistics import flights_between, lift_into_flights
from .targets import LimbTarget, Targets

SLIP_TOLERANCE = 3e-4  # of the body's size: the miss that an act may accept, well inside what Check Clip does
_FLIGHT_PASSES = 2  # planted legs do not rise with the trunk, so one is not enough


@dataclass(frozen=True, eq=False)
class Solution:
    pose: Pose
    limbs: Sequence[LimbTarget]

    @cached_property
    def misses(self) -> Array:
        """(limbs, samples), m: how far each limb is from its hold."""
        return np.reshape([limb.miss(self.pose) for limb in self.limbs], (len(self.limbs), len(self.pose)))


# An act may try targets to see whether they can be met. Those that it keeps are not solved again.
_solved: WeakKeyDictionary[Targets, Solution] = WeakKeyDictionary()


def solve(targets: Targets) -> Solution:
    if targets not in _solved:
        _solved[targets] = _solve(targets)
    return _solved[targets]


def _solve(targets: Targets) -> Solution:
    body = targets.body
    pose = Pose.at_rest(body.skeleton, len(targets.times))
    targets.axis.place(body, pose, targets.limbs)
    for bone in body.hanging:
        pose.attach(bone)
    for layer in targets.layers:
        layer(pose)
    if body.skin is not None and body.loose:
        _attach_spare(targets, pose)  # skin that is read below may be partly theirs
    for limb in targets.limbs:
        limb.meet(pose)
    _throw(targets, pose)
    if targets.launch is None and body.skin is not None:
        _fly_between_steps(targets, pose, targets.limbs)  # how a sole rolls depends on how high the body is
    limbs = _clear_of_surface(targets, pose)
    if targets.launch is None:
        _fly_between_steps(targets, pose, limbs)
    _place_root(targets, pose)
    _attach_spare(targets, pose)
    return Solution(pose, limbs)


def _attach_spare(targets: Targets, pose: Pose) -> None:
    for bone in targets.body.spare:
        pose.attach(bone)
        if bone in targets.carried:
            pose.rotations[:, bone] = pose.rotations[:, bone] @ targets.carried[bone]


def _throw(targets: Targets, pose: Pose) -> None:
    if targets.launch is not None:
        centres = centre_of_mass(targets.body, pose)
        pose.heads[:] += targets.launch.shift(centres, targets.times, targets.gravity)[:, None]


def _clear_of_surface(targets: Targets, pose: Pose) -> list[LimbTarget]:
    """Lift the limbs until none is left in it."""
    limbs = list(targets.limbs)
    while any(lifted := [limb.lifted(pose, targets.surface) for limb in limbs]):
        limbs = [after or before for before, after in zip(limbs, lifted, strict=True)]
        _throw(targets, pose)  # the centre of mass has moved with them
    return limbs


def _fly_between_steps(targets: Targets, pose: Pose, limbs: Sequence[LimbTarget]) -> None:
    spells = flights_between([limb.contacts for limb in limbs], targets.times)
    for _ in range(_FLIGHT_PASSES if len(spells) else 0):
        heights = centre_of_mass(targets.body, pose)[:, 2]
        lift = lift_into_flights(heights, targets.times, spells, targets.gravity, targets.flight_easing)
        pose.heads[:, list(targets.body.borne), 2] += lift[:, None]
        for limb in limbs:
            limb.meet(pose)


def _place_root(targets: Targets, pose: Pose) -> None:
    """It keeps to the way, unless the trunk is connected to it and so can go nowhere without it."""
    root = targets.body.root
    skeleton = pose.skeleton
    if root is None:
        return
    turn = targets.way.rotations
    pose.rotations[:, root] = turn
    pose.heads[:, root] = targets.way.positions + turn @ skeleton.heads[root]
    for bone in targets.body.trunk:
        if bone in skeleton.pinned and skeleton.parents[bone] == root:
            pose.heads[:, root] = pose.heads[:, bone] + turn @ (skeleton.heads[root] - skeleton.heads[bone])
