"""A creature's skin as Blender deforms it, in body space."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

import bpy
import numpy as np
from mathutils import Matrix

from ...core.algebra.vectors import Array, norm
from ...core.motion.pose import Pose
from ...core.quality.reading import Reading
from ...core.quality.skin import Piece, RestSkin
from ...core.quality.skin_track import SkinTrack
from ..rigs.rig import Rig
from ..scene import arrays, compat, isolation, state
from ..scene.modes import changed
from ..skin.faults import Fault

_NEAR_STANCE = 0.25  # of the body's size, that any joint may be from where it stands; set by trial


class SkinReader:
    """For use while `reading` holds the scene."""

    def __init__(self, rig: Rig, meshes: list[bpy.types.Object], to_body: Array) -> None:
        self._rig = rig
        self._meshes = meshes
        self._to_body = to_body

    def now(self, with_object: bool = True) -> Array:
        """(vertices, 3). Without `with_object`, the motion of the armature object itself is left out."""
        return self._points(self._to_body if with_object else self._rig.world_to_body)

    def at_rest(self) -> RestSkin:
        with _standing(self._rig):
            edges = [np.zeros((0, 2), dtype=np.int32)]
            pieces = []
            count = 0
            for mesh in self._meshes:
                data = isolation.evaluated(mesh).data
                if ends := data.attributes.get(".edge_verts"):
                    edges.append(arrays.indices(ends.data, "value", 2) + count)
                if len(data.vertices):
                    is_prop = not _is_bound(mesh, self._rig.armature)
                    pieces.append(Piece(mesh.name, slice(count, count + len(data.vertices)), is_prop))
                count += len(data.vertices)
            return RestSkin(self._rig.body, self._points(self._rig.world_to_body), np.concatenate(edges), pieces)

    def _points(self, to_body: Array) -> Array:
        """Each axis lies together in memory, which makes the measures several times faster."""
        parts = [np.zeros((3, 0))]
        for mesh in self._meshes:
            shown = isolation.evaluated(mesh)
            matrix = to_body @ np.array(shown.matrix_world)
            # Through the attribute, positions are copied in one piece.
            positions = shown.data.attributes.get("position")
            if positions is not None:
                parts.append(matrix[:3, :3] @ arrays.vectors(positions.data, "vector").T + matrix[:3, 3:])
        return np.ascontiguousarray(np.concatenate(parts, axis=1)).T


def track(
    rig: Rig, action: bpy.types.Action, clip: Reading, unattached: Sequence[Fault] = (), with_object: bool = True
) -> SkinTrack | None:
    """The skin through the clip's frames. None if it has none. A body that is not bound to the rig counts."""
    bodies = [fault.thing for fault in unattached if fault.kind == "unbound"]
    loose = [fault.thing.name for fault in unattached if fault.kind != "unweighted"]
    meshes = list(dict.fromkeys([*meshes_of(rig.armature), *bodies]))
    if not meshes:
        return None
    with reading(rig, action, meshes) as reader:
        isolation.go_to(clip.frames[0])
        rest = reader.at_rest()
        if not len(rest.points):
            return None
        found = SkinTrack(rest, clip.under_skin, loose)
        for frame, move in zip(clip.frames, clip.skin_moves, strict=True):
            isolation.go_to(frame)
            found.add(reader.now(with_object), move)
    return found


def meshes_of(armature: bpy.types.Object) -> list[bpy.types.Object]:
    """Those that it deforms, and those that hang from one of its bones."""
    meshes = (thing for thing in bpy.context.scene.objects if thing.type == "MESH")
    return [mesh for mesh in meshes if _is_carried(mesh, armature)]


@contextmanager
def reading(rig: Rig, action: bpy.types.Action, meshes: list[bpy.types.Object]) -> Iterator[SkinReader]:
    to_body = rig.world_to_body  # before the action can move the object
    with ExitStack() as undo:
        # Animators switch deformation off to work faster, and the skin still moves in a render or an export.
        for mesh in meshes:
            for modifier in mesh.modifiers:
                if modifier.type == "ARMATURE" and modifier.show_render:
                    undo.enter_context(changed(modifier, "show_viewport", True))
        undo.enter_context(state.playing(rig.armature, action, *meshes))
        yield SkinReader(rig, meshes, to_body)


@contextmanager
def _standing(rig: Rig) -> Iterator[None]:
    """As it was modelled, unless that is far from how it stands."""
    armature = rig.armature
    shifts = rig.points_to_body(rig.bones.skeleton.heads) - rig.body.skeleton.heads
    if rig.stance is None or norm(shifts[rig.body.fleshed]).max() < _NEAR_STANCE * rig.body.size:
        with changed(compat.present(armature.data), "pose_position", "REST"):
            bpy.context.view_layer.update()
            yield
        return
    rest = Pose.at_rest(rig.body.skeleton, 1)
    turns, places = rig.bones.channels(*rig.to_armature(rest.rotations, rest.heads), list(range(len(rest.skeleton))))
    with state.unanimated(armature):
        for bone, turn, place in zip(armature.pose.bones, turns[0], places[0], strict=True):
            bone.matrix_basis = Matrix.Translation(place.tolist()) @ Matrix(turn.tolist()).to_4x4()
        bpy.context.view_layer.update()
        yield


def _is_bound(thing: bpy.types.Object, armature: bpy.types.Object) -> bool:
    return any(isinstance(each, bpy.types.ArmatureModifier) and each.object == armature for each in thing.modifiers)


def _is_carried(thing: bpy.types.Object, armature: bpy.types.Object) -> bool:
    if _is_bound(thing, armature):
        return True
    if thing.parent == armature:
        return thing.parent_type in ("BONE", "ARMATURE")
    return thing.parent is not None and _is_carried(thing.parent, armature)
