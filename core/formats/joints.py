"""An engine's skeleton: one tree, in which each joint has only a translation, a rotation and a scale in its parent."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..algebra import quaternions
from ..algebra.rotations import attitude
from ..algebra.vectors import Array, norm
from .transforms import Transforms, affine, moved, rigid

_NAME_BYTES = 50  # of a made-up name's stem, which leaves room for its ending in Blender's 63
# Set by trial.
_EVEN = 1e-4  # a spread of scales that shears no child
_TRAVEL = 0.1  # statures between a clip's ends that count as going somewhere
_TURN = np.radians(10.0)  # and the turn that does
_WORTHWHILE = 0.5  # share of the shear that may be left, if a joint is to lose its scale


@dataclass(frozen=True, eq=False)
class Joint:
    name: str
    parent: int  # earlier in the list; -1 for the root
    bind: Array  # (4, 4) and rigid: where it rests
    length: float
    moves: Array  # (samples, 4, 4): from where its skin rests to where that is

    @property
    def poses(self) -> Array:
        return np.asarray(self.moves @ self.bind)


@dataclass(frozen=True, eq=False)
class Tree:
    joints: list[Joint]  # with the moves that an engine will make of them
    keys: list[Transforms]  # each joint's, in its parent


def free_name(stem: str, ending: str, joints: Iterable[Joint]) -> str:
    taken = {joint.name for joint in joints}
    name = stem.encode()[:_NAME_BYTES].decode(errors="ignore") + ending
    spellings = [name, *(f"{name}.{number:03}" for number in range(1, len(taken) + 1))]
    return next(spelling for spelling in spellings if spelling not in taken)


def travel(leaders: list[Joint], stature: float) -> Array:
    """The moves of an upright root in one clip. `leaders` run from the root itself down to the trunk.

    Where the root stays put, it takes over the way along the ground of the first of them that goes anywhere.
    """
    origin = leaders[0].bind[:3, 3]
    places, yaws = _way(leaders[0])
    goer = next((joint for joint in leaders if _goes_somewhere(joint, stature)), leaders[0])
    if goer is not leaders[0]:
        heads, headings = _way(goer)
        turned = headings - headings[0]
        places = (heads + attitude(turned) @ (places[0] - heads[0])) * [1, 1, 0] + places * [0, 0, 1]
        yaws = yaws[0] + turned
    turns = attitude(yaws)
    return affine(turns, places - turns @ origin)


def _way(joint: Joint) -> tuple[Array, Array]:
    """Its places, and its turns about the vertical."""
    turns = quaternions.continuous(quaternions.from_matrix(rigid(joint.moves)[:, :3, :3]))
    return moved(joint.moves, joint.bind[:3, 3]), 2 * np.unwrap(np.arctan2(turns[:, 3], turns[:, 0]))


def _goes_somewhere(joint: Joint, stature: float) -> bool:
    places, yaws = _way(joint)
    distances = norm(places[:, :2] - places[0, :2])
    return bool(distances[-1] > _TRAVEL * stature or distances.max() > stature or abs(yaws[-1] - yaws[0]) > _TURN)


def as_tree(wanted: list[Joint], tolerance: float) -> Tree:
    """A joint whose stretch would shear its children by over `tolerance` is left unscaled, as engines differ there."""
    joints: list[Joint] = []
    keys: list[Transforms] = []
    for index, joint in enumerate(wanted):
        above = joints[joint.parent].poses if joint.parent >= 0 else np.eye(4)
        key = _key(above, joint.poses)
        children = [child for child in wanted if child.parent == index]
        shear = _shear(above @ key.matrices, children)
        if shear > tolerance:
            plain = _key(above, rigid(joint.poses))
            if _shear(above @ plain.matrices, children) < _WORTHWHILE * shear:
                key = plain
        keys.append(key)
        joints.append(replace(joint, moves=above @ key.matrices @ np.linalg.inv(joint.bind)))
    return Tree(joints, keys)


def _key(above: Array, poses: Array) -> Transforms:
    return Transforms.nearest(np.linalg.inv(above) @ poses)


def _shear(poses: Array, children: list[Joint]) -> float:
    """How far the children's tips would be off, under a parent with these poses."""
    squared = np.swapaxes(poses[:, :3, :3], 1, 2) @ poses[:, :3, :3]
    if np.abs(squared / squared[:, :1, :1] - np.eye(3)).max() < _EVEN:
        return 0.0
    worst = 0.0
    for child in children:
        error = np.abs(poses @ _key(poses, child.poses).matrices - child.poses)[:, :3, :3].max()
        worst = max(worst, error * child.length)
    return worst
