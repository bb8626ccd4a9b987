"""Run by Blender with its window open. Each `yield` lets it handle events and redraw."""

import os
import sys
import traceback

import bpy

EXTENSION, ops = "bl_ext.user_default.gaitwright", bpy.ops.gaitwright


def window():
    return bpy.context.window_manager.windows[0]


def viewport():
    return next(area for area in window().screen.areas if area.type == "VIEW_3D")


def call(operator, *how, **settings):
    region = next(region for region in viewport().regions if region.type == "WINDOW")
    with bpy.context.temp_override(window=window(), area=viewport(), region=region):
        return operator(*how, **settings)


def action():
    data = bpy.data.objects["Wolf"].animation_data
    return data and data.action


def finish():
    while window().modal_operators:
        yield


def draw_every_panel():
    """Each is put, open and on its own, where it cannot help being drawn."""
    classes = sys.modules[EXTENSION + ".registration"]._CLASSES
    for panel in (each for each in classes if issubclass(each, bpy.types.Panel)):
        yield from draw_panel(panel)


def draw_panel(panel):
    drawn = []
    members = {name: getattr(panel, name) for name in ("draw_for", "figures", "kind") if hasattr(panel, name)}
    members |= {"bl_space_type": "VIEW_3D", "bl_region_type": "UI", "bl_label": "Probe", "bl_category": "Item"}
    members["draw"] = lambda self, context: drawn.append(panel.draw(self, context))
    bpy.utils.register_class(probe := type("TEST_PT_probe", (bpy.types.Panel,), members))
    next(region for region in viewport().regions if region.type == "UI").active_panel_category = "Item"
    for _ in range(50):
        if not drawn:
            viewport().tag_redraw()
            yield
    assert drawn, panel
    bpy.utils.unregister_class(probe)


def session():
    viewport().spaces[0].show_region_ui = True
    call(bpy.ops.ed.undo_push)
    call(ops.add_creature, "EXEC_DEFAULT", True, species="wolf", mesh="none")
    assert call(ops.bake_gait, "INVOKE_DEFAULT", True, frames=3000) == {"RUNNING_MODAL"}
    window().event_simulate("ESC", "PRESS")
    yield from finish()
    assert action() is None and not bpy.data.actions
    call(ops.bake_gait, "INVOKE_DEFAULT", True, gait="trot")
    yield from finish()
    assert action().name == "Wolf trot"
    call(bpy.ops.ed.undo)
    assert action() is None
    call(bpy.ops.ed.redo)
    assert action().name == "Wolf trot"

    for operator in (ops.analyze_gait, ops.check_clip, ops.estimate_joints):
        call(operator)
    settings = bpy.data.objects["Wolf"].gaitwright
    settings.show_limits = settings.show_footprints = True
    settings.gait.speed, settings.joint_index = 2.5, bpy.data.objects["Wolf"].pose.bones.find("tibia.L")
    yield from draw_every_panel()

    next(sys.modules[EXTENSION + ".addon.scene.compat"].all_curves(action())).keyframe_points[0].co.y += 0.1
    call(ops.bake_gait, "INVOKE_DEFAULT", True)  # it asks before replacing edited keys
    yield
    window().event_simulate("ESC", "PRESS")
    yield
    assert len(bpy.data.actions) == 1

    path = os.path.join(sys.argv[-1], "saved.blend")
    call(bpy.ops.wm.save_as_mainfile, filepath=path)
    for operator in (bpy.ops.preferences.addon_disable, bpy.ops.preferences.addon_enable):
        call(operator, module=EXTENSION)
        yield
    bpy.ops.wm.open_mainfile(filepath=path)
    yield
    assert bpy.data.objects["Wolf"].gaitwright.gait.speed == 2.5 and action().name == "Wolf trot"
    print("ALL STEPS RAN", flush=True)


def tick(steps=session()):  # noqa: B008
    try:
        next(steps)
    except StopIteration:
        os._exit(0)
    except Exception:
        traceback.print_exc()
        os._exit(1)
    return 0.1


bpy.context.preferences.view.show_splash = bpy.context.preferences.use_preferences_save = False
bpy.app.timers.register(tick, first_interval=1.0, persistent=True)
