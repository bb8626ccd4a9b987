"""Lines in the viewport: joints' arcs and cones, and footprints."""

from collections.abc import Iterator

import bpy
import numpy as np

from ..addon.rigs import limits
from ..addon.rigs.rig import transformed
from ..addon.ui import sidebar
from ..core.algebra.vectors import Array
from ..core.joints.outline import outline

_COLOURS = {
    "hinge": (1.0, 0.6, 0.1, 1.0),
    "ball": (0.2, 0.8, 1.0, 1.0),
    "L": (0.2, 0.5, 1.0, 1.0),
    "R": (1.0, 0.3, 0.25, 1.0),
}
_LINE_WIDTH = 1.5  # pixels
_OUTLINE_SIZE = 0.45  # of the bone's length


def draw() -> None:
    # The gpu module does not work without a window, so it is not imported until there is one.
    import gpu
    from gpu_extras.batch import batch_for_shader

    armature = sidebar.current_armature(bpy.context)
    if armature is None or not bpy.context.space_data.overlay.show_overlays:
        return
    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    for kind, ends in lines(armature):
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])  # type: ignore[func-returns-value, index]
        shader.uniform_float("lineWidth", _LINE_WIDTH)
        shader.uniform_float("color", _COLOURS[kind])
        batch_for_shader(shader, "LINES", {"pos": ends.reshape(-1, 3).tolist()}).draw(shader)


def lines(armature: bpy.types.Object) -> Iterator[tuple[str, Array]]:
    """Each set of lines with its colour's key, as (lines, 2, 3) in the world."""
    to_world = np.array(armature.matrix_world)
    for bone in armature.pose.bones if sidebar.held_by(armature).show_limits else ():
        joint = limits.joint_of(bone)
        if joint is not None and joint.type != "fixed" and not joint.free and not bone.bone.hide:
            rest = bone.bone.matrix_local
            rest = bone.parent.matrix @ bone.parent.bone.matrix_local.inverted() @ rest if bone.parent else rest
            yield joint.type, transformed(to_world @ np.array(rest), outline(joint) * _OUTLINE_SIZE * bone.length)
    clip = sidebar.current_clip(armature)
    prints = clip.footprints if clip and sidebar.held_by(armature).show_footprints else {}
    for foot, marks in prints.items():
        if marks:
            heel, toe, across = np.array(marks).transpose(1, 0, 2)
            ring = np.stack([heel, (heel + 2 * toe) / 3 + across, toe, (heel + 2 * toe) / 3 - across, heel], axis=1)
            yield foot[0], transformed(to_world, np.stack([ring[:, :-1], ring[:, 1:]], axis=2).reshape(-1, 2, 3))
