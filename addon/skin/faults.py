"""What of a creature's skin would stay behind when its bones move."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ..scene import records
from . import reading
from .loose import loose_meshes
from .unweighted import unweighted_vertices


@dataclass(frozen=True, eq=False)
class Fault:
    thing: bpy.types.Object
    kind: Literal["unweighted", "unbound", "loose"]
    vertices: Array  # that no bone moves

    @property
    def warning(self) -> str:
        name = repr(self.thing.name)
        if self.kind == "loose":
            cause = f"{name} lies on the creature but is not attached to a bone, so it stays behind"
        elif self.kind == "unbound":
            cause = f"{name} has no Armature modifier for this rig, so it stays behind"
        elif len(self.vertices) == len(self.thing.data.vertices):
            cause = f"{name} has no weights, so it stays behind"
        else:
            cause = f"{name} has no weights on {len(self.vertices)} of its vertices, so they stay behind"
        return f"{cause}. Use Repair Skin"


@dataclass(frozen=True)
class SkinRecord(records.Record):
    """What was last found, for the sidebar: looking is more than drawing may do."""

    KIND = "skin"

    warnings: list[str]


def faults_of(armature: bpy.types.Object, scenery: Collection[bpy.types.Object] = ()) -> list[Fault]:
    """`scenery` is known to be no part of it."""
    skins = reading.bound_meshes(armature)
    faults = []
    for thing in skins:
        # A modifier that is told to ignore weights has been set up by someone who knows.
        heeds_weights = all(each.use_vertex_groups for each in reading.modifiers_for(thing, armature))
        if heeds_weights and not _has_other_mover(thing) and len(bare := unweighted_vertices(thing, armature)):
            faults.append(Fault(thing, "unweighted", bare))
    bodies, parts = loose_meshes(armature, skins, scenery)
    faults += [Fault(thing, "unbound", np.arange(len(thing.data.vertices))) for thing in bodies]
    return faults + [Fault(thing, "loose", np.arange(len(thing.data.vertices))) for thing in parts]


def review(armature: bpy.types.Object) -> list[str]:
    """Returns a warning for each fault, and remembers them."""
    warnings = [fault.warning for fault in faults_of(armature)]
    if warnings:
        SkinRecord(warnings).store(armature)
    else:
        records.forget(armature, SkinRecord.KIND)
    return warnings


def _has_other_mover(thing: bpy.types.Object) -> bool:
    return len(reading.rigs_of(thing)) > 1 or reading.is_moved_otherwise(thing)
