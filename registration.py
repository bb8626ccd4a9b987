"""The one list of what Gaitwright adds to Blender."""

from types import ModuleType

import bpy

from .addon import cli
from .addon.scene import ownership
from .addon.ui import properties, props, sidebar, storage
from .operators import analysis, bake, body, creature, editing, joints, steps
from .panels import body as body_panels
from .panels import clips as clip_panels
from .panels import creature as creature_panels
from .panels import joints as joint_panels
from .panels import motion, overlay
from .panels import steps as step_panels


def _classes_in(*modules: ModuleType) -> list[type]:
    """In the order in which they are written, which is the order of the panels."""
    return [value for module in modules for name, value in vars(module).items() if name.startswith("GAITWRIGHT_")]


_CLASSES = [
    *storage.CLASSES,
    *_classes_in(creature, body, bake, steps, joints, editing, analysis),
    *bake.ACT_OPERATORS,
    *_classes_in(creature_panels, body_panels, step_panels),
    *motion.ACT_PANELS,
    *_classes_in(joint_panels, clip_panels),
]
_PROPERTY = "gaitwright"
_handles: dict[str, object] = {}


@bpy.app.handlers.persistent
def _tidy_file(*_: object) -> None:
    """As a file is opened or saved."""
    ownership.claim_all()
    sidebar.prepare_overrides()


def register() -> None:
    for each in _CLASSES:
        bpy.utils.register_class(each)
    setattr(bpy.types.Object, _PROPERTY, props.PointerProperty(type=storage.GaitwrightArmature, **properties.stored()))
    setattr(bpy.types.Scene, _PROPERTY, props.PointerProperty(type=storage.GaitwrightScene))
    bpy.types.VIEW3D_MT_armature_add.append(creature_panels.draw_add_menu)
    bpy.app.handlers.load_post.append(_tidy_file)
    bpy.app.handlers.save_pre.append(_tidy_file)
    _handles["command"] = bpy.utils.register_cli_command("gaitwright", cli.main)  # type: ignore[func-returns-value]
    _handles["overlay"] = bpy.types.SpaceView3D.draw_handler_add(overlay.draw, (), "WINDOW", "POST_VIEW")


def unregister() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_handles.pop("overlay"), "WINDOW")
    bpy.utils.unregister_cli_command(_handles.pop("command"))
    bpy.app.handlers.save_pre.remove(_tidy_file)
    bpy.app.handlers.load_post.remove(_tidy_file)
    bpy.types.VIEW3D_MT_armature_add.remove(creature_panels.draw_add_menu)
    delattr(bpy.types.Scene, _PROPERTY)
    delattr(bpy.types.Object, _PROPERTY)
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
