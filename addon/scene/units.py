"""The scene's units, frame rate and gravity."""

import math

import bpy

from ...core.world.world import EARTH_GRAVITY, World

_PLAUSIBLE_GRAVITY = (0.1, 100.0)  # m/s², from a small moon to well past Jupiter


def metres_per_unit() -> float:
    units = bpy.context.scene.unit_settings
    return 1.0 if units.system == "NONE" else float(units.scale_length)


def world(first_frame: float = 1.0) -> World:
    render = bpy.context.scene.render
    return World(render.fps / render.fps_base, gravity(), first_frame)


def gravity() -> float:
    """In m/s². A scene with gravity off or at zero still has animals that weigh something.

    Blender's field shows the stored value times the unit scale, and that is what counts. But people who change the unit
    scale seldom change gravity with it, so a stored value that was left alone, or that alone makes sense, is in m/s².
    """
    scene = bpy.context.scene
    stored = scene.gravity.length if scene.use_gravity else 0.0
    if stored < 1e-6:
        return EARTH_GRAVITY
    shown = stored * metres_per_unit()
    if math.isclose(stored, EARTH_GRAVITY, rel_tol=2e-3) or (_is_plausible(stored) and not _is_plausible(shown)):
        return stored
    return shown


def set_gravity(strength: float) -> None:
    """In m/s²."""
    bpy.context.scene.use_gravity = True
    bpy.context.scene.gravity = (0.0, 0.0, -strength / metres_per_unit())


def set_fps(fps: float) -> None:
    render = bpy.context.scene.render
    render.fps = max(round(fps), 1)
    render.fps_base = render.fps / fps


def time_stretch() -> float:
    """How many of the scene's frames one frame of an action lasts."""
    render = bpy.context.scene.render
    return render.frame_map_new / render.frame_map_old


def scene_span() -> tuple[float, float]:
    """The scene's frame range, as actions count frames."""
    scene = bpy.context.scene
    return scene.frame_start / time_stretch(), scene.frame_end / time_stretch()


def _is_plausible(strength: float) -> bool:
    return _PLAUSIBLE_GRAVITY[0] <= strength <= _PLAUSIBLE_GRAVITY[1]
