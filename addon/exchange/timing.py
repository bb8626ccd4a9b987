"""Keeping an imported clip's duration when the scene has another frame rate."""

from collections.abc import Iterable

import bpy
import numpy as np

from ..scene import arrays, compat

_SAME_RATE = 1e-6  # share; Blender keeps a frame rate in single precision


def retime(actions: Iterable[bpy.types.Action], factor: float) -> None:
    """Stretch actions that were imported together about their first frame, with the NLA strips that hold them."""
    actions = list(actions)
    if not actions or np.isclose(factor, 1.0, rtol=_SAME_RATE):
        return
    start = min(action.frame_range[0] for action in actions)
    for action in actions:
        first, last = compat.frame_range(action)
        for curve in compat.all_curves(action):
            map_keys(curve, (factor, 1.0), (start * (1 - factor), 0.0))
        if action.use_frame_range:
            action.frame_range = start + (first - start) * factor, start + (last - start) * factor
    for owner in (*bpy.data.objects, *bpy.data.shape_keys):
        tracks = owner.animation_data.nla_tracks if owner.animation_data else ()
        for strip in (strip for track in tracks for strip in track.strips if strip.action in actions):
            first, last = compat.frame_range(compat.present(strip.action))
            strip.action_frame_start = first
            strip.action_frame_end = last


def map_keys(curve: bpy.types.FCurve, factors: tuple[float, float], shifts: tuple[float, float]) -> None:
    """Each key's time and value is multiplied, then shifted."""
    for name in ("co", "handle_left", "handle_right"):
        points = arrays.vectors(curve.keyframe_points, name, 2) * factors + shifts
        curve.keyframe_points.foreach_set(name, points.astype(np.float32).ravel())
    curve.update()
