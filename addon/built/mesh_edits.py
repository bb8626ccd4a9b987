"""What an animator has done to a creature's mesh, and reshaping it so that all of that stays."""

import zlib

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ...core.mesh.stretching import Stretch
from ..rigs.built_records import MeshRecord
from ..scene import arrays

_HEEDLESS_MODIFIERS = {"ARMATURE", "SUBSURF", "SMOOTH", "TRIANGULATE", "WEIGHTED_NORMAL"}  # of which vertex is which
_BUILT_ATTRIBUTES = {"position", "sharp_face", "Color"}


def additions_to(thing: bpy.types.Object, bones: list[str]) -> list[str]:
    """What it has that belongs to its present vertices and faces, and so would not outlast new ones."""
    mesh = thing.data
    own_attributes = _BUILT_ATTRIBUTES | set(mesh.uv_layers.keys())
    attributes = [name for name in mesh.attributes.keys() if name not in own_attributes and not name.startswith(".")]
    found = {
        "UV maps": len(mesh.uv_layers) > 0,
        "shape keys": mesh.shape_keys is not None,
        "vertex groups": any(name not in bones for name in thing.vertex_groups.keys()),
        "materials on its faces": "material_index" in attributes,
        "attributes": any(name != "material_index" for name in attributes),
        "modifiers": any(modifier.type not in _HEEDLESS_MODIFIERS for modifier in thing.modifiers),
        "objects on its vertices": any(child.parent_type.startswith("VERTEX") for child in thing.children),
    }
    built = _built_checksum(thing)
    found["edits"] = built is not None and built != checksum(thing, weights_of(thing, bones))
    return [name for name, is_there in found.items() if is_there]


def may_be_edited(thing: bpy.types.Object) -> bool:
    """A mesh that 0.1 built has no checksum to tell by."""
    return _built_checksum(thing) is None


def _built_checksum(thing: bpy.types.Object) -> int | None:
    record = MeshRecord.peek(thing)
    return None if record is None else record.checksum


def checksum(thing: bpy.types.Object, weights: Array) -> int:
    """Of its shape, its colours, its shading and these weights."""
    mesh = thing.data
    parts = [arrays.vectors(mesh.vertices, "co"), weights @ np.arange(1.0, weights.shape[1] + 1)]
    parts += [arrays.vectors(colours.data, "color", 4) for colours in mesh.color_attributes]
    smooth = np.empty(len(mesh.polygons), dtype=np.bool_)
    mesh.polygons.foreach_get("use_smooth", smooth)
    return zlib.crc32(b"".join(part.astype(np.float32).tobytes() for part in (*parts, smooth)))


def weights_of(thing: bpy.types.Object, bones: list[str]) -> Array:
    """(vertices, bones)"""
    columns = {group.index: bones.index(group.name) for group in thing.vertex_groups if group.name in bones}
    weights = np.zeros((len(thing.data.vertices), len(bones)))
    for vertex in thing.data.vertices:
        for held in vertex.groups:
            if held.group in columns:
                weights[vertex.index, columns[held.group]] = held.weight
    return weights


def reshape(thing: bpy.types.Object, stretch: Stretch, metres_per_unit: float) -> None:
    """Move its vertices, in each of its shape keys too."""
    mesh = thing.data
    weights = weights_of(thing, list(stretch.names))
    held = weights.any(1)
    points = arrays.vectors(mesh.vertices, "co")
    if held.any():
        for loose in np.flatnonzero(~held):
            # It may be on a bone of the animator's own. It goes with the nearest skin.
            weights[loose] = weights[held][np.argmin(np.abs(points[held] - points[loose]).sum(1))]
    weights[~weights.any(1), 0] = 1.0
    weights /= weights.sum(1, keepdims=True)
    keys = mesh.shape_keys.key_blocks if mesh.shape_keys else ()
    for vertices in (mesh.vertices, *(key.data for key in keys)):
        moved = stretch.moved(arrays.vectors(vertices, "co") * metres_per_unit, weights) / metres_per_unit
        vertices.foreach_set("co", moved.astype(np.float32).ravel())
    mesh.update()
