"""Repair Skin: giving whatever would stay behind to the bones."""

from collections.abc import Collection
from contextlib import nullcontext
from dataclasses import replace

import bpy
import numpy as np
from mathutils import Matrix

from ...core.algebra.vectors import Array, norm
from ...core.body.roles import Roles
from ...core.detect.spare.riders import as_bound
from ...core.errors import GaitwrightError
from ...core.mesh import mending
from ...core.mesh.binding import Binding
from ...core.mesh.framework import Framework
from ..rigs import detection
from ..rigs.bones import Bones
from ..rigs.legless import any_rig_of
from ..scene import lookup, modes, records
from ..skin import faults, reading, weighing
from ..skin.faults import Fault


def repair(armature: bpy.types.Object, scenery: Collection[bpy.types.Object] = ()) -> list[str]:
    """Returns a line for each object that was mended. `scenery` is known to be no part of the creature."""
    is_editing = bpy.context.mode == "EDIT_MESH"
    with modes.mode_of(armature, "OBJECT") if is_editing else nullcontext():
        found = faults.faults_of(armature, scenery)
        mended = _mend(armature, found) if found else []
    records.forget(armature, faults.SkinRecord.KIND)
    stored = detection.stored_roles(armature)
    if mended and stored.skin is not None:
        detection.store_roles(armature, replace(stored, skin=None))  # so that its riders are looked for again
    return mended


def _mend(armature: bpy.types.Object, found: list[Fault]) -> list[str]:
    """Nothing changes until every weight is known."""
    things = dict.fromkeys([*reading.bound_meshes(armature), *(fault.thing for fault in found)])
    shapes = {thing: reading.binding_of(thing, armature) for thing in things}
    skin = Binding.joined(list(shapes.values()))
    largest = mending.SMALL * float(norm(np.ptp(skin.points, axis=0)))
    rigid = [fault for fault in found if fault.kind == "loose" and _is_rigid(fault.thing, shapes[fault.thing], largest)]
    for fault in found:
        _require_editable(fault.thing, needs_mesh=fault not in rigid)
    names = tuple(armature.pose.bones.keys())
    weights = mending.mended(skin, _framework(armature), mending.Tools(weighing.nearest, weighing.heat))
    ends = np.cumsum([len(shape.points) for shape in shapes.values()])
    by_thing = dict(zip(shapes, np.split(weights, ends[:-1]), strict=True))
    lines = []
    for fault in found:
        thing = fault.thing
        if fault in rigid:
            bone = names[int(by_thing[thing].sum(0).argmax())]
            _hang(thing, armature, bone)
            lines.append(f"Attached {thing.name!r} to bone {bone!r}")
        else:
            bare = fault.vertices[~shapes[thing].is_held[fault.vertices]]
            lines.append(_bind(thing, armature, bare, by_thing[thing][bare]))
    bpy.context.view_layer.update()
    return lines


def _is_rigid(thing: bpy.types.Object, shape: Binding, largest: float) -> bool:
    """A small part hangs from a bone, which leaves its mesh alone. A mirrored pair may need two bones."""
    is_pair = len(shape.points) > len(thing.data.vertices)
    return bool(norm(np.ptp(shape.points, axis=0)) < largest and not is_pair and not shape.is_held.any())


def _require_editable(thing: bpy.types.Object, needs_mesh: bool) -> None:
    if needs_mesh:
        lookup.require_own_data(thing)
    elif thing.library or thing.override_library:
        raise GaitwrightError(f"{thing.name!r} comes from a library. Repair the skin in the library's own file")


def _hang(thing: bpy.types.Object, armature: bpy.types.Object, name: str) -> None:
    """Where it is now is where it belongs at rest, however the rig is posed. Its own transform stays."""
    bone = armature.data.bones[name]
    socket = Matrix() if bone.use_relative_parent else bone.matrix_local @ Matrix.Translation((0.0, bone.length, 0.0))
    above = thing.parent.matrix_world @ thing.matrix_parent_inverse if thing.parent else Matrix()
    thing.parent = armature
    thing.parent_type = "BONE"
    thing.parent_bone = name
    thing.matrix_parent_inverse = (armature.matrix_world @ socket).inverted_safe() @ above


def _bind(thing: bpy.types.Object, armature: bpy.types.Object, vertices: Array, weights: Array) -> str:
    done = []
    if len(vertices):
        weighing.assign(thing, vertices, weights, tuple(armature.pose.bones.keys()))
        done.append(f"weights on {len(vertices)} of its vertices")
    if not reading.is_bound(thing, armature):
        _armature_modifier(thing).object = armature
        done.append("an Armature modifier")
    return f"Gave {thing.name!r} {' and '.join(done) or 'nothing, as it has weights'}"


def _armature_modifier(thing: bpy.types.Object) -> bpy.types.ArmatureModifier:
    """One that has lost its armature, or else a new one."""
    modifier = next((each for each in thing.modifiers if each.type == "ARMATURE"), None)
    modifier = modifier or thing.modifiers.new("Armature", "ARMATURE")
    assert isinstance(modifier, bpy.types.ArmatureModifier)
    return modifier


def _framework(armature: bpy.types.Object) -> Framework:
    deforms = np.array([bone.bone.use_deform for bone in armature.pose.bones])
    if not deforms.any():
        raise GaitwrightError(f"No bone of {armature.name!r} can hold skin. Switch on Deform for those that should")
    try:
        roles = any_rig_of(armature).roles
    except GaitwrightError:
        roles = Roles()
    return Framework.of(as_bound(Bones.of(armature).skeleton, roles), roles, deforms)
