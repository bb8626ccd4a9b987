"""The one list of what Gaitwright adds to Blender."""

from types import ModuleType
from typing import Any

import bpy

from .addon import cli
from .addon.scene import ownership
from .addon.ui import properties, sidebar
from .operators import analysis, bake, body, creature, editing, joints
from .panels import body as body_panels
from .panels import clips as clip_panels
from .panels import creature as creature_panels
from .panels import joints as joint_panels
from .panels import motion, overlay


def _classes_in(*modules: ModuleType) -> list[Any]:
    """In the order in which they are written, which is the order of the panels."""
    return [value for module in modules for name, value in vars(module).items() if name.startswith("GAITWRIGHT_")]


_CLASSES = [
    *sidebar.CLASSES,
    *_classes_in(creature, body, bake, joints, editing, analysis),
    *_classes_in(creature_panels, body_panels, motion, joint_panels, clip_panels),
    *motion.SUBPANELS,
]
_handles: dict[str, Any] = {}


@bpy.app.handlers.persistent
def _tidy_file(*_: object) -> None:
    """As a file is opened or saved."""
    ownership.claim_all()
    sidebar.prepare_overrides()


def register() -> None:
    for each in _CLASSES:
        bpy.utils.register_class(each)
    bpy.types.Object.gaitwright = bpy.props.PointerProperty(type=sidebar.GaitwrightArmature, **properties.stored())
    bpy.types.Scene.gaitwright = bpy.props.PointerProperty(type=sidebar.GaitwrightScene)
    bpy.types.VIEW3D_MT_armature_add.append(creature_panels.draw_add_menu)
    bpy.app.handlers.load_post.append(_tidy_file)
    bpy.app.handlers.save_pre.append(_tidy_file)
    _handles["command"] = bpy.utils.register_cli_command("gaitwright", cli.main)
    _handles["overlay"] = bpy.types.SpaceView3D.draw_handler_add(overlay.draw, (), "WINDOW", "POST_VIEW")


def unregister() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_handles.pop("overlay"), "WINDOW")
    bpy.utils.unregister_cli_command(_handles.pop("command"))
    bpy.app.handlers.save_pre.remove(_tidy_file)
    bpy.app.handlers.load_post.remove(_tidy_file)
    bpy.types.VIEW3D_MT_armature_add.remove(creature_panels.draw_add_menu)
    del bpy.types.Scene.gaitwright, bpy.types.Object.gaitwright
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
