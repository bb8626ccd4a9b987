"""A recorded creature restated as an engine holds one: joints under one root, skins bound to them, and props."""

from dataclasses import dataclass, replace
from functools import cached_property

import bpy
import numpy as np

from ...core.algebra.vectors import Array, norm
from ...core.formats.joints import Joint, Tree, as_tree, free_name, travel
from ...core.formats.transforms import affine, moved, rigid, undone, uneven_part
from ...core.formats.weights import Weights, limited
from ..scene import units
from . import hierarchy, parts
from .recording import Recording, Span
from .surfaces import Surface

# Set by trial.
_TOLERANCE = 1e-3  # statures of error in the skin that can be let pass
_FLOOR = 0.15  # the lowest share of a skeleton's height, where a root lies
_LEAST_STATURE = 0.1  # of the creature's length, for one that lies flat
_SHORT_BONE = 0.02  # statures: the length of a joint that was no bone, and the least of any
_MOST_POSES = 64  # in which weights are fitted
_MOST_OF_THE_SKIN = 0.8  # hangs from the trunk's first bone


@dataclass(frozen=True, eq=False)
class Piece:
    """A skin, which has weights on joints; or a prop or socket, which has a holder."""

    surface: Surface
    place: Array  # from its object's space to the model's, at rest
    shapes: dict[str, Array]  # each shape key's offsets, in its object's space
    shape_values: Array  # (samples, shapes)
    weights: Weights | None
    holder: int = 0

    @cached_property
    def points(self) -> Array:
        return moved(self.place, self.surface.points)


@dataclass(frozen=True, eq=False)
class Model:
    """In metres, Z up."""

    tree: Tree
    pieces: list[Piece]
    spans: list[Span]
    stature: float  # its height at rest
    frame: Array  # the armature's uneven scale, which no skeleton at rest can hold; nearly always the identity
    from_world: Array

    def skinning(self, piece: Piece, sample: int) -> tuple[Array, Array]:
        """As an engine has them: each vertex's matrix, (vertices, 3, 4), and its place with the shape keys on."""
        values = piece.shape_values[sample]
        offsets = sum(value * shape for value, shape in zip(values, piece.shapes.values(), strict=True))
        points = moved(piece.place, piece.surface.points + offsets)
        moves = np.array([joint.moves[sample] for joint in self.tree.joints])
        if piece.weights is None:
            return np.broadcast_to(moves[piece.holder, :3], (len(points), 3, 4)), points
        return piece.weights.blend(moves), points


def model_of(armature: bpy.types.Object, recording: Recording, root_axes: Array, most_weights: int) -> Model:
    return _Builder(armature, recording).build(root_axes, most_weights)


class _Builder:
    def __init__(self, armature: bpy.types.Object, recording: Recording) -> None:
        self.armature = armature
        self.recording = recording
        self.frame = uneven_part(recording.places[0])
        self.from_world = undone(self.frame) @ affine(np.eye(3) * units.metres_per_unit())
        self.pieces = [
            Piece(surface, self.from_world @ surface.place, surface.shapes, values, surface.weights)
            for surface, values in zip(recording.surfaces, recording.shape_values, strict=True)
        ]
        self.rests = self.from_world @ recording.poses[0]
        self.stature = self._stature()
        self.tolerance = _TOLERANCE * self.stature
        self.joints: list[Joint] = []
        self.numbers: dict[int, int] = {}  # each needed bone's joint
        self.made: list[int] = []  # the joints that were made for parts

    def build(self, root_axes: Array, most_weights: int) -> Model:
        self._add_bones(root_axes)
        pieces = [self._attached(number, piece) for number, piece in enumerate(self.pieces)]
        tree = as_tree(self.joints, self.tolerance)
        poses = np.unique(np.linspace(0, len(self.recording.places) - 1, _MOST_POSES).astype(int))
        moves = np.stack([joint.moves[poses] for joint in tree.joints], axis=1)
        for number, piece in enumerate(pieces):
            if piece.weights:
                pieces[number] = replace(piece, weights=limited(piece.weights, most_weights, piece.points, moves))
        return Model(tree, pieces, self.recording.spans, self.stature, self.frame, self.from_world)

    def _stature(self) -> float:
        skins = [piece.points for piece in self.pieces if piece.weights]
        sizes = np.ptp(np.concatenate(skins or [self.rests[:, :3, 3]]), axis=0)
        return float(max(sizes[2], _LEAST_STATURE * sizes.max())) or 1.0

    def _joint(self, name: str, parent: int, world_matrices: Array, length: float = 0.0) -> Joint:
        poses = self.from_world @ world_matrices
        length = max(length * float(norm(poses[0, :3, 1])), _SHORT_BONE * self.stature)
        return Joint(name, parent, rigid(poses[0]), length, poses @ undone(poses[0]))

    def _bone_joint(self, bone: int, parent: int) -> Joint:
        pose_bone = self.armature.pose.bones[bone]
        return self._joint(pose_bone.name, parent, self.recording.poses[:, bone], pose_bone.bone.length)

    def _add_bones(self, root_axes: Array) -> None:
        count = len(self.rests)
        loads = np.zeros(count + 1)
        for piece in self.pieces:
            if piece.weights:
                loads += np.bincount(piece.weights.joints, piece.weights.shares, count + 1)
        parents = hierarchy.needed_bones(self.armature, set(np.flatnonzero(loads[:count]).tolist()))
        trunk = _way_to_trunk(parents, loads[:count])
        heights = self.rests[list(parents), 2, 3]
        is_low = self.rests[trunk[0], 2, 3] <= heights.min() + _FLOOR * np.ptp(heights)
        own_root = trunk.pop(0) if is_low and not loads[trunk[0]] else None
        below_root = [bone for bone in parents if bone != own_root]
        self.numbers = {bone: number for number, bone in enumerate(below_root, start=1)}
        others = [self._bone_joint(bone, self.numbers.get(parents[bone], 0)) for bone in self.numbers]
        if own_root is None:
            root = self._joint(free_name("root", "", others), -1, self.recording.places)
        else:
            root = self._bone_joint(own_root, -1)
            self.numbers[own_root] = 0
        leaders = [root, *(others[self.numbers[bone] - 1] for bone in trunk)]
        moves = [np.eye(4)[None]]
        for span in self.recording.spans:
            moves.append(travel([replace(joint, moves=joint.moves[span.samples]) for joint in leaders], self.stature))
        upright = replace(root, bind=affine(root_axes, root.bind[:3, 3]), moves=np.concatenate(moves))
        self.joints = [upright, *others]

    def _attached(self, number: int, piece: Piece) -> Piece:
        if piece.weights is None:
            points = piece.points if len(piece.points) else piece.place[:3, 3] + self.stature * np.eye(3)
            return replace(piece, holder=self._holder(number, points))
        numbers = np.array([self.numbers.get(bone, 0) for bone in range(len(self.rests) + 1)])
        unweighted = piece.weights.vertices[piece.weights.joints == len(self.rests)]
        if len(unweighted):
            numbers[-1] = self._holder(number, piece.points[unweighted])
        return replace(piece, weights=replace(piece.weights, joints=numbers[piece.weights.joints]))

    def _holder(self, number: int, points: Array) -> int:
        """The joint that these points of a part move with. One is made for it if there is none."""
        thing = self.recording.surfaces[number].thing
        bone = self.armature.pose.bones.find(parts.bone_under(thing, self.armature) or "")
        if bone < 0 or bone in self.numbers:
            choices = [self.numbers.get(bone, 0)]
        else:
            heads = np.array([joint.bind[:3, 3] for joint in self.joints])
            choices = np.argsort(norm(heads - self.rests[bone, :3, 3])).tolist()
        name = free_name(thing.name, "_joint", self.joints)
        own = self._joint(name, choices[0], self.recording.part_places[:, number])
        extremes = points[[*points.argmin(0), *points.argmax(0)]]
        for choice in [*choices, *self.made]:
            apart = own.moves - self.joints[choice].moves
            if norm(moved(apart[:, None], extremes)).max() < self.tolerance:
                return choice
        self.made.append(len(self.joints))
        self.joints.append(own)
        return len(self.joints) - 1


def _way_to_trunk(parents: dict[int, int], loads: Array) -> list[int]:
    """From the top bone that has most skin under it, down to the first bone that holds skin or branches."""
    below = loads.copy() if loads.any() else np.ones(len(loads))
    for bone, parent in reversed(parents.items()):
        if parent >= 0:
            below[parent] += below[bone]
    way = [max((bone for bone in parents if parents[bone] < 0), key=lambda bone: below[bone])]
    while not loads[way[-1]]:
        children = [bone for bone in parents if parents[bone] == way[-1]]
        if not children:
            break
        way.append(max(children, key=lambda bone: below[bone]))
        if below[way[-1]] < _MOST_OF_THE_SKIN * below[way[0]]:
            break
    return way
