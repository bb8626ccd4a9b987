"""The scene's units, frame rate and gravity."""

import bpy

from ...core.motion import World


def metres_per_unit() -> float:
    units = bpy.context.scene.unit_settings
    return 1.0 if units.system == "NONE" else float(units.scale_length)


def world(first_frame: float = 1.0) -> World:
    """A scene with gravity off or at zero still has animals that weigh something."""
    scene = bpy.context.scene
    gravity = scene.gravity.length if scene.use_gravity else 0.0
    return World(scene.render.fps / scene.render.fps_base, gravity if gravity > 1e-3 else 9.81, first_frame)


def set_fps(fps: float) -> None:
    render = bpy.context.scene.render
    render.fps = max(round(fps), 1)
    render.fps_base = render.fps / fps
