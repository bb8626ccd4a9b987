"""The scene's units, frame rate and gravity."""

import math

import bpy

from ...core.world.world import EARTH_GRAVITY, World

# Set by eye.
_LEAST_GRAVITY = 0.1  # m/s² that is plausible: a small moon's
_MOST_GRAVITY = 100.0  # m/s², well past Jupiter's
_NO_GRAVITY = 1e-6  # as stored
_LEFT_ALONE = 2e-3  # share by which a stored gravity may differ from Earth's, which lets 9.8 pass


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
    if stored < _NO_GRAVITY:
        return EARTH_GRAVITY
    shown = stored * metres_per_unit()
    if math.isclose(stored, EARTH_GRAVITY, rel_tol=_LEFT_ALONE) or (_is_plausible(stored) and not _is_plausible(shown)):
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
    return _LEAST_GRAVITY <= strength <= _MOST_GRAVITY
