"""Meshes that belong to a creature, by where they lie, though nothing ties them to its bones."""

from collections.abc import Collection
from functools import cached_property

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree

from ...core.algebra.vectors import Array, distance_to_segment, norm, unit
from ...core.mesh.binding import Binding
from ..scene import animation, arrays, lookup
from . import reading

_RAYS = np.vstack([np.eye(3), -np.eye(3)]).tolist()
_STILL = 1e-5  # between a curve's keys

# Set by trial. Lengths are shares of the creature's size.
_AROUND = 0.6  # how far beyond its joints any part of it may reach
_ON_SKIN = 0.01
_ON_GROUND = 0.01
_THICKEST = 0.17  # from the bones, for half of a body's vertices; a crate around the rig is further
_SAMPLES = 150  # vertices of one mesh
_LYING_ON = 0.2  # of its vertices, on or in the skin
_SHOD = 0.5  # likewise, for a child of the armature that lies on the ground, as a shadow's plane does too
_MUCH_OF_RIG = 0.3  # of the bones, inside a mesh that is no child of the armature
_WALLS = 5  # of the six rays from a point inside the skin, which may have holes
_SLEEVE_WALLS = 4  # and from a bone inside a limb, which may be open at both ends


def loose_meshes(
    armature: bpy.types.Object, skins: list[bpy.types.Object], scenery: Collection[bpy.types.Object] = ()
) -> tuple[list[bpy.types.Object], list[bpy.types.Object]]:
    """Those that are its body or a limb of it, and those that lie on or in that."""
    things = [thing for thing in bpy.context.scene.objects if thing.type == "MESH" and thing not in skins]
    bones = [bone for bone in armature.data.bones if bone.use_deform] if things else []
    if not bones:
        return [], []
    heads = np.array([bone.head_local for bone in bones])
    things = [thing for thing in _around(armature, heads, things) if thing not in scenery and _is_free(thing, armature)]
    if not things:
        return [], []
    named = {name for skin in skins for name in skin.vertex_groups.keys()}
    bodies = [thing for thing in things if _is_body(thing, armature, bones, named)]
    others = [thing for thing in things if thing not in bodies]
    if not others or not (skins or bodies):
        return bodies, []
    skin = _Skin(armature, [*skins, *bodies])
    return bodies, [thing for thing in others if skin.bears(thing)]


def _around(armature: bpy.types.Object, joints: Array, things: list[bpy.types.Object]) -> list[bpy.types.Object]:
    """Those that lie wholly in the creature's neighbourhood, which a ground does not."""
    margin = _AROUND * norm(np.ptp(joints, axis=0))
    places = np.linalg.pinv(np.array(armature.matrix_world)) @ np.array([thing.matrix_world for thing in things])
    boxes = np.array([thing.bound_box for thing in things])
    corners = boxes @ places[:, :3, :3].swapaxes(1, 2) + places[:, None, :3, 3]
    is_within = ((corners > joints.min(0) - margin) & (corners < joints.max(0) + margin)).all((1, 2))
    return [thing for thing, is_near in zip(things, is_within, strict=True) if is_near]


def _is_child(thing: bpy.types.Object, armature: bpy.types.Object) -> bool:
    return any(above == armature or reading.is_bound(above, armature) for above in lookup.parents_of(thing))


def _is_free(thing: bpy.types.Object, armature: bpy.types.Object) -> bool:
    """Whether it is meant to be seen, belongs to no other rig, and is moved by nothing."""
    is_rendered = not thing.hide_render and not all(each.hide_render for each in thing.users_collection)
    is_present = thing.name in bpy.context.view_layer.objects or _is_child(thing, armature)
    if not (is_rendered and is_present and len(thing.data.polygons)) or thing.display_type in ("WIRE", "BOUNDS"):
        return False
    rigs = (rig for rig in bpy.context.scene.objects if rig.pose)
    if any(bone.custom_shape == thing for rig in rigs for bone in rig.pose.bones):
        return False
    shared = [armature, *lookup.parents_of(armature)]
    for link in (thing, *lookup.parents_of(thing)):
        if link in shared or reading.is_bound(link, armature):
            break
        if link.pose or reading.rigs_of(link) or reading.is_moved_otherwise(link) or _is_animated(link):
            return False
    return True


def _is_animated(thing: bpy.types.Object) -> bool:
    """Importers key objects that never move."""
    keys = (arrays.vectors(curve.keyframe_points, "co", 2)[:, 1] for curve in animation.playing_curves(thing))
    is_keyed = any(not np.allclose(values, values[:1], atol=_STILL) for values in keys)
    return bool(is_keyed or animation.drivers_of(thing) or thing.rigid_body)


def _is_body(thing: bpy.types.Object, armature: bpy.types.Object, bones: list[bpy.types.Bone], named: set[str]) -> bool:
    """Whether it has weights for these bones, or else closely wraps bones that no skin is `named` after."""
    has_groups = any(bone.name in thing.vertex_groups for bone in bones)
    is_child = _is_child(thing, armature)
    bare = np.array([bone.name not in named for bone in bones])
    if has_groups and is_child:
        return True
    if not (has_groups or bare.mean() >= _MUCH_OF_RIG or (is_child and bare.any())):
        return False
    shape = reading.binding_of(thing, armature, with_weights=False)
    heads = np.array([bone.head_local for bone in bones])
    tails = np.array([bone.tail_local for bone in bones])
    gaps = distance_to_segment(_sampled(shape.points)[:, None], heads, tails).min(1)
    if np.median(gaps) > _THICKEST * norm(np.ptp(heads, axis=0)):
        return False
    tree = _tree(shape.points, shape.triangles)
    middles = ((heads + tails) / 2)[bare | has_groups]
    wrapped = sum(_walls(tree, middle) >= _SLEEVE_WALLS for middle in middles.tolist())
    return wrapped > 0 if is_child or has_groups else wrapped >= _MUCH_OF_RIG * len(bones)


class _Skin:
    """Its faces are slow to read, so most props are ruled out by its vertices alone."""

    def __init__(self, armature: bpy.types.Object, meshes: list[bpy.types.Object]) -> None:
        self._armature = armature
        self._meshes = meshes
        self._points = np.concatenate([reading.points_of(mesh, armature) for mesh in meshes])
        columns = self._points.T.copy()
        self._lowest = columns.min(1)
        self._highest = columns.max(1)
        size = float(norm(self._highest - self._lowest))
        self._near = _ON_SKIN * size
        self._up = unit(np.array(armature.matrix_world)[2, :3])
        self._ground = (self._up @ columns).min() + _ON_GROUND * size

    @cached_property
    def _triangles(self) -> Array:
        shapes = [reading.binding_of(mesh, self._armature, with_weights=False) for mesh in self._meshes]
        return Binding.joined(shapes).triangles

    def bears(self, thing: bpy.types.Object) -> bool:
        points = reading.points_of(thing, self._armature)
        lowest = points.min(0) - self._near
        highest = points.max(0) + self._near
        is_child = _is_child(thing, self._armature)
        is_grounded = (points @ self._up).min() < self._ground
        if (is_grounded and not is_child) or (lowest > self._highest).any() or (highest < self._lowest).any():
            return False
        # Only the skin in line with it can be near it, or be met by a ray from it.
        is_below = (self._points < lowest)[self._triangles.T].all(0)
        is_above = (self._points > highest)[self._triangles.T].all(0)
        used, corners = np.unique(self._triangles[(is_below | is_above).sum(1) <= 1].ravel(), return_inverse=True)
        if not len(used):
            return False
        tree = _tree(self._points[used], corners.reshape(-1, 3))
        is_on = [
            tree.find_nearest(point, self._near)[0] is not None or _walls(tree, point) >= _WALLS
            for point in _sampled(points).tolist()
        ]
        return bool(np.mean(is_on) > (_SHOD if is_grounded else 0.0 if is_child else _LYING_ON))


def _tree(points: Array, triangles: Array) -> BVHTree:
    return BVHTree.FromPolygons(points.tolist(), triangles.tolist())  # type: ignore[return-value]  # the stubs say None


def _walls(tree: BVHTree, point: list[float]) -> int:
    """Rays need no normals, which an artist's mesh may have the wrong way round."""
    return sum(tree.ray_cast(point, ray)[0] is not None for ray in _RAYS)


def _sampled(points: Array) -> Array:
    return points[:: len(points) // _SAMPLES + 1]
