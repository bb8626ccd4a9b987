"""Timeline markers that a creature's clip has put there. One that an animator has moved or renamed is theirs."""

import json

import bpy

from . import compat, identity

_KEY = "_gaitwright_marker"
_VERSION = 1


def replace_markers(armature: bpy.types.Object, marks: list[tuple[str, float]]) -> None:
    markers = compat.present(bpy.context.scene).timeline_markers
    owner = identity.identifier_of(armature)
    if owner is None:
        return
    # A duplicate has the same tag, so of two that are alike only one goes.
    own = {marker[_KEY]: marker for marker in reversed(list(markers)) if marker.get(_KEY) == _tag(owner, marker)}
    for marker in own.values():
        if marker.camera is None:
            markers.remove(marker)
    for name, frame in marks:
        marker = markers.new(name, frame=round(frame))
        marker.select = False
        marker[_KEY] = _tag(owner, marker)


def _tag(owner: str, marker: bpy.types.TimelineMarker) -> str:
    return json.dumps({"version": _VERSION, "owner": owner, "name": marker.name, "frame": marker.frame})
