"""Rendering the open file with Workbench: a checked floor, and a camera that follows the animal."""

import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector
from PIL import Image

from gaitwright.addon.exchange.files import quietly

VIEWS = {"side": (1.0, 0.0, 0.0), "front": (0.0, -1.0, 0.0), "top": (0.0, 0.0, 1.0), "quarter": (1.0, -0.75, 0.38)}


def bounds(armature: Any) -> tuple[np.ndarray, np.ndarray]:
    """Of the armature's meshes as they are posed now, or else of its bones."""
    graph = bpy.context.evaluated_depsgraph_get()
    skins = [thing.evaluated_get(graph) for thing in bpy.context.scene.objects if thing.find_armature() == armature]
    points = [skin.matrix_world @ Vector(corner) for skin in skins if skin.type == "MESH" for corner in skin.bound_box]
    points = points or [armature.matrix_world @ end for bone in armature.pose.bones for end in (bone.head, bone.tail)]
    return np.min(points, axis=0), np.max(points, axis=0)


def add_floor(centre: np.ndarray, reach: float, tile: float, level: float = 0.0) -> Any:
    """Its squares show whether a foot stays put."""
    count = int(min(2 * reach / tile + 2, 300))
    bpy.ops.mesh.primitive_grid_add(
        x_subdivisions=count, y_subdivisions=count, size=count * tile, location=(*centre[:2], level)
    )
    floor = bpy.context.object
    squares = np.floor(np.array([face.center[:2] for face in floor.data.polygons]) / tile + 0.25).sum(1) % 2
    shades = np.repeat(0.62 + 0.12 * squares, 4)
    colours = floor.data.color_attributes.new("Color", "BYTE_COLOR", "CORNER")
    colours.data.foreach_set("color", np.column_stack([shades, shades, shades, np.ones(len(shades))]).ravel())
    floor.data.color_attributes.active_color_name = "Color"
    floor.modifiers.new("Slab", "SOLIDIFY").thickness = tile / 3  # so that it shows edge on
    return floor


def add_bone_sticks(armature: Any) -> None:
    """Armatures do not render, so one with no mesh gets a stick for each bone."""
    for bone in armature.data.bones:
        bpy.ops.mesh.primitive_cube_add()
        stick, width = bpy.context.object, 0.008 * max(armature.dimensions) / max(armature.scale)
        stick.parent, stick.parent_type, stick.parent_bone = armature, "BONE", bone.name
        stick.location, stick.scale = (0, -bone.length / 2, 0), (width, bone.length / 2, width)


def prepare(size: tuple[int, int], shadows: bool = False) -> Any:
    """Returns the camera."""
    scene = bpy.context.scene
    scene.render.engine, scene.display.render_aa = "BLENDER_WORKBENCH", "FXAA"
    scene.render.resolution_x, scene.render.resolution_y, scene.render.resolution_percentage = *size, 100
    scene.render.image_settings.file_format, scene.view_settings.view_transform = "PNG", "Standard"
    scene.view_settings.exposure, scene.render.dither_intensity = 1.0, 0.0
    scene.display.shading.color_type, scene.display.shading.show_specular_highlight = "VERTEX", False
    scene.display.shading.show_shadows, scene.display.shading.shadow_intensity = shadows, 0.35
    scene.display.light_direction = Vector((0.3, 1.0, 0.25)).normalized()  # its Y is up
    for thing in scene.objects:
        thing.color = (0.3, 0.2, 0.12, 1.0)  # for meshes with no colours of their own
    scene.world = scene.world or bpy.data.worlds.new("World")
    scene.world.color = (0.44, 0.46, 0.48)
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.camera.data.type = "ORTHO"
    scene.collection.objects.link(scene.camera)
    return scene.camera


def shoot(camera: Any, centre: np.ndarray, direction: Any, width: float) -> Image.Image:
    toward = Vector(direction).normalized()
    camera.location = Vector(centre) + toward * 12 * width
    camera.rotation_euler = (0, 0, np.pi / 2) if abs(toward.z) > 0.99 else toward.to_track_quat("Z", "Y").to_euler()
    camera.data.ortho_scale, camera.data.clip_start, camera.data.clip_end = width, 0.01 * width, 50 * width
    with tempfile.TemporaryDirectory() as folder:
        bpy.context.scene.render.filepath = str(Path(folder, "shot.png"))
        with quietly("Cannot render"):
            bpy.ops.render.render(write_still=True)
        return Image.open(bpy.context.scene.render.filepath).convert("RGB")
