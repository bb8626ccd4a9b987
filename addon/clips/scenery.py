"""The world of a bake: its path, ground, target and poses, read from the scene at the clip's first frame."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...core.acts.act import Staging
from ...core.algebra.vectors import Array
from ...core.datafiles import naming
from ...core.errors import GaitwrightError, unknown
from ...core.motion.motion import check_size
from ...core.motion.pose import Pose
from ...core.settings import Reference, Settings
from ...core.world.paths import Guide
from ...core.world.surfaces import FLOOR
from ...core.world.world import ACTION_SAMPLES, World
from ..rigs.rig import Rig, transformed
from ..scene import isolation, lookup, sampling, units
from . import paths
from .keys import keyed_bones
from .terrain import MeshGround, ground_members, ground_triangles

_LOOKS = 9  # frames, spread over a clip, at which scenery is compared with what was read
_STILL = 1e-3  # of the body's size


@dataclass(frozen=True, eq=False)
class Scenery:
    rig: Rig
    first_frame: int
    path: bpy.types.Object | None
    ground: bpy.types.Object | bpy.types.Collection | None
    target: bpy.types.Object | None
    settings: Settings
    leap_over: bpy.types.Object | bpy.types.Collection | None = None
    parts: tuple["Scenery", ...] = ()  # of each step

    @classmethod
    def of(cls, rig: Rig, settings: Settings, first_frame: int, parts: Sequence[Settings] = ()) -> "Scenery":
        staging = Staging.of(settings)
        path = None if staging.path is None else lookup.named(bpy.data.objects, staging.path, "path")
        ground = None if staging.ground is None else _ground_named(staging.ground)
        target = None if staging.target is None else lookup.named(bpy.data.objects, staging.target, "target")
        leap_over = None if staging.leap_over is None else _ground_named(staging.leap_over, "leap_over")
        inner = []
        for number, part in enumerate(parts, start=1):
            with naming(f"Step {number}"):
                inner.append(cls.of(rig, part, first_frame))
        return cls(rig, first_frame, path, ground, target, settings, leap_over, tuple(inner))

    @property
    def played(self) -> list[bpy.types.Action]:
        """The animator's actions that its steps play."""
        named = (Staging.of(part.settings).action for part in self.parts)
        return [lookup.named(bpy.data.actions, given, "action") for given in named if given]

    @property
    def found(self) -> dict[str, bpy.types.ID]:
        """What the settings' names were found to mean."""
        found = {"path": self.path, "ground": self.ground, "target": self.target, "leap_over": self.leap_over}
        return {key: block for key, block in found.items() if block is not None}

    def read_world(self) -> World:
        return replace(
            units.world(self.first_frame),
            target=self._read_target(),
            path=self.read_guide(),
            surface=self.read_ground() or FLOOR,
            marks=self._read_marks(),
            poses=self._read_poses(),
            parts=tuple(part._read_part(number) for number, part in enumerate(self.parts, start=1)),
        )

    def _read_part(self, number: int) -> World:
        with naming(f"Step {number}"):
            return World(target=self._read_target(), marks=self._read_marks(), poses=self._read_poses())

    def read_guide(self) -> Guide | None:
        if self.path is None:
            return None
        return paths.guide_of(self.rig, self.path, self.first_frame, Staging.of(self.settings).frames)

    def read_ground(self) -> MeshGround | None:
        if self.ground is None:
            return None
        members = ground_members(self.ground, self.rig.armature)
        to_body = self.rig.world_to_body
        with isolation.isolated(*members) as needed:
            if isolation.may_change(needed):
                isolation.go_to(self.first_frame)
            vertices, triangles = ground_triangles(self.ground.name, members)
        return MeshGround(transformed(to_body, vertices), triangles)

    def warnings(self, last_frame: float) -> Iterator[str]:
        """For whatever does not stay as it was read."""
        ground = self.ground
        path = self.path
        target = self.target
        frames = np.linspace(self.first_frame, last_frame, _LOOKS)
        since = f"but was read at frame {self.first_frame}"
        if ground is not None:
            members = ground_members(ground, self.rig.armature)
            if self._moves(members, frames, lambda: ground_triangles(ground.name, members)[0]):
                yield (
                    f"The ground {ground.name!r} moves, {since}, so feet will miss it. "
                    "Keep it still, or parent the armature to it"
                )
        if path is not None and path.type == "CURVE" and self._moves([path], frames, lambda: paths.drawn_points(path)):
            yield f"The path {path.name!r} moves, {since}. Keep it still, or follow an animated object"
        if target is not None and self._moves([target], frames, lambda: np.array([target.matrix_world.translation])):
            yield f"The target {target.name!r} moves, {since}. Keep it still where the jump should land"

    def _read_target(self) -> Array | None:
        if self.target is not None:
            place = sampling.places_of(self.target, np.array([self.first_frame]))[0, :3, 3]
        elif Staging.of(self.settings).to_cursor:
            place = np.array(bpy.context.scene.cursor.location)
        else:
            return None
        return transformed(self.rig.world_to_body, place)

    def _read_marks(self) -> tuple[Array, ...]:
        """The corners of each object's box, which for an empty are all at its origin."""
        if self.leap_over is None:
            return ()
        given = self.leap_over
        things = list(given.all_objects) if isinstance(given, bpy.types.Collection) else [given]
        if not things:
            raise GaitwrightError(f"The collection {given.name!r} has nothing to leap over. Put an object in it")
        places = (sampling.places_of(thing, np.array([self.first_frame]))[0] for thing in things)
        return tuple(
            transformed(self.rig.world_to_body @ place, np.array(thing.bound_box))
            for thing, place in zip(things, places, strict=True)
        )

    def _read_poses(self) -> dict[str, Pose]:
        """The first frame of each action that a setting names, and the whole of one that is played."""
        poses = {}
        for setting in self.settings.declared():
            if setting.kind == "action" and (given := getattr(self.settings, setting.name)):
                action = lookup.named(bpy.data.actions, given, "action")
                frames = self._whole(action) if setting.name == "action" else np.array([action.frame_range[0]])
                matrices, _ = sampling.evaluated(self.rig.armature, action, frames)
                poses[setting.name] = self.rig.pose_from(matrices)
        return poses

    def _whole(self, action: bpy.types.Action) -> Array:
        armature = self.rig.armature
        if not keyed_bones(armature, action):
            raise GaitwrightError(f"The action {action.name!r} moves no bone of {armature.name!r}. Choose another")
        frames = sampling.frames_of(action)
        if len(sampling.key_frames(action, armature)) == 1:
            frames = frames[:1]
        check_size(self.rig.body.skeleton, len(frames), len(frames) * ACTION_SAMPLES)
        return np.linspace(frames[0], frames[-1], (len(frames) - 1) * ACTION_SAMPLES + 1)

    def _moves(self, objects: list[bpy.types.Object], frames: Array, points: Callable[[], Array]) -> bool:
        """Against the armature, which may be riding on it."""
        if not any(lookup.may_move(thing) or _may_deform(thing) for thing in objects):
            return False
        armature = self.rig.armature
        rides = any(thing in objects for thing in lookup.parents_of(armature))
        to_body = self.rig.world_to_body @ np.array(armature.matrix_world)
        from_world = np.linalg.inv(np.array(armature.matrix_world))
        with isolation.isolated(*objects, *([armature] if rides else [])) as needed:
            first = None
            for frame in frames if isolation.may_change(needed) else ():
                isolation.go_to(frame)
                if rides:
                    from_world = np.linalg.inv(np.array(isolation.evaluated(armature).matrix_world))
                seen = transformed(to_body @ from_world, points())
                first = seen if first is None else first
                if seen.shape != first.shape or np.abs(seen - first).max() > _STILL * self.rig.body.size:
                    return True
        return False


def namesake_warnings(ground: object) -> Iterator[str]:
    if isinstance(ground, str) and ground in bpy.data.objects and ground in bpy.data.collections:
        used = "collection" if isinstance(_ground_named(ground), bpy.types.Collection) else "object"
        yield f"An object and a collection are both named {ground!r}, and that means the {used}. Rename one of them"


def _ground_named(given: Reference, key: str = "ground") -> bpy.types.Object | bpy.types.Collection:
    if isinstance(given, bpy.types.Collection):
        return given
    if not isinstance(given, str):
        return lookup.named(bpy.data.objects, given, key)
    thing = bpy.data.objects.get(given)
    collection = bpy.data.collections.get(given)
    if thing is None and collection is None:
        raise unknown(key, given, [*bpy.data.objects.keys(), *bpy.data.collections.keys()])
    has_faces = thing is not None and (thing.type == "MESH" or thing.instance_collection is not None)
    return thing if has_faces or collection is None else collection


def _may_deform(thing: bpy.types.Object) -> bool:
    data = thing.data
    is_keyed = getattr(data, "animation_data", None) or getattr(data, "shape_keys", None)
    return bool(thing.modifiers or thing.instance_type != "NONE" or is_keyed)
