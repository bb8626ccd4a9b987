"""Timeline markers that a creature's clip has put there. One that an animator has moved or renamed is theirs."""

from dataclasses import dataclass, field

import bpy

from . import compat, identity
from .records import Record


@dataclass(frozen=True)
class MarkersRecord(Record):
    """On the scene, because a marker holds no custom property since Blender 5.0."""

    KIND = "markers"

    placed: dict[str, list[tuple[str, int]]] = field(default_factory=dict)  # names and frames, by owner


def replace_markers(armature: bpy.types.Object, marks: list[tuple[str, float]]) -> None:
    scene = compat.present(bpy.context.scene)
    owner = identity.identifier_of(armature)
    placed = dict((MarkersRecord.peek(scene) or MarkersRecord()).placed)
    if owner is None or not (marks or owner in placed):
        return
    for name, frame in placed.pop(owner, []):
        marker = _find(scene, name, frame)
        if marker and marker.camera is None:
            scene.timeline_markers.remove(marker)
    for name, moment in marks:
        # A second one like it could not be told from the first, which may be the animator's.
        if _find(scene, name, round(moment)) is None:
            marker = scene.timeline_markers.new(name, frame=round(moment))
            marker.select = False
            placed.setdefault(owner, []).append((marker.name, marker.frame))
    MarkersRecord(placed).store(scene)


def _find(scene: bpy.types.Scene, name: str, frame: int) -> bpy.types.TimelineMarker | None:
    return next((each for each in scene.timeline_markers if (each.name, each.frame) == (name, frame)), None)
