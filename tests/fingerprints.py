"""Everything about a file that an animator could lose, read with no help from Gaitwright."""

import bpy
import numpy as np

_TRANSFORMS = "location", "rotation_quaternion", "rotation_euler", "rotation_axis_angle", "scale"


def settings_of(struct, *left_out):
    """Each of its own plain properties, with data-blocks by name."""
    found = {}
    for field in struct.bl_rna.properties:
        value = getattr(struct, field.identifier, None)
        if field.identifier in left_out or field.type == "COLLECTION":
            continue
        if field.type == "POINTER":
            found[field.identifier] = value.name if isinstance(value, bpy.types.ID) else None
        elif not field.is_readonly:
            found[field.identifier] = plain(value)
    return found


def plain(value):
    if isinstance(value, bool | str | set) or value is None:
        return value
    return (np.round(np.array(value, dtype=float), 4) + 0.0).tolist()


def custom_properties(holder):
    return {key: value for key, value in holder.items() if isinstance(value, str | int | float)}


def curves_in(action):
    if not hasattr(action, "slots"):
        return list(action.fcurves)
    bags = [bag for layer in action.layers for strip in layer.strips for bag in strip.channelbags]
    return [curve for bag in bags for curve in bag.fcurves]


def of_curve(curve):
    points = np.empty((3, 2 * len(curve.keyframe_points)), dtype=np.float32)
    for row, name in zip(points, ("co", "handle_left", "handle_right"), strict=True):
        curve.keyframe_points.foreach_get(name, row)
    modifiers = [(modifier.type, modifier.mute) for modifier in curve.modifiers]
    return curve.data_path, curve.array_index, curve.mute, curve.extrapolation, points.tobytes(), modifiers


def of_action(action):
    return action.name, action.use_fake_user, custom_properties(action), list(map(of_curve, curves_in(action)))


def of_animation(block):
    data = block.animation_data
    if data is None:
        return None
    tracks = [
        (track.name, track.mute, track.is_solo, [(settings_of(strip), slot_name(strip)) for strip in track.strips])
        for track in data.nla_tracks
    ]
    return settings_of(data), slot_name(data), tracks, list(map(of_curve, data.drivers))


def slot_name(user):
    return getattr(getattr(user, "action_slot", None), "identifier", None)


def of_visibility(thing):
    in_layer = thing.name in bpy.context.view_layer.objects
    shown = (thing.hide_get(), thing.select_get()) if in_layer else None
    return thing.hide_viewport, thing.hide_select, shown, thing.mode, sorted(c.name for c in thing.users_collection)


def of_bones(armature):
    return {
        bone.name: {
            "rest": plain(bone.bone.matrix_local),
            "pose": [plain(getattr(bone, name)) for name in _TRANSFORMS],
            "constraints": [settings_of(constraint, "active") for constraint in bone.constraints],
            "ik": [
                plain(getattr(bone, f"{name}_{axis}")) for name in ("lock_ik", "ik_min", "ik_max") for axis in "xyz"
            ],
        }
        for bone in armature.pose.bones
    }


def of_object(thing):
    found = {
        "name": thing.name,
        "parent": (getattr(thing.parent, "name", None), thing.parent_bone),
        "transform": [plain(getattr(thing, name)) for name in _TRANSFORMS],
        "visibility": of_visibility(thing),
        "properties": custom_properties(thing),
        "animation": of_animation(thing),
        "stack": [settings_of(each) for each in (*thing.modifiers, *thing.constraints)],
        "groups": thing.vertex_groups.keys(),
    }
    if thing.type == "ARMATURE":
        found |= {"bones": of_bones(thing), "position": thing.data.pose_position}
    elif thing.type == "MESH":
        found["vertices"] = plain([vertex.co for vertex in thing.data.vertices[:50]])
    elif thing.type == "CURVE":
        found["curve"] = settings_of(thing.data, "texspace_location", "texspace_size"), len(thing.data.splines)
    return found


def of_view():
    scene = bpy.context.scene
    layer = bpy.context.view_layer
    return {
        "scenes": bpy.data.scenes.keys(),
        "curves": bpy.data.curves.keys(),
        "time": (scene.frame_current, scene.frame_subframe, scene.frame_start, scene.frame_end),
        "stretch": (scene.render.frame_map_old, scene.render.frame_map_new),
        "active": getattr(layer.objects.active, "name", None),
        "collections": [
            (each.name, each.exclude, each.hide_viewport, each.collection.hide_viewport)
            for each in layer.layer_collection.children
        ],
    }


def of_file(objects=None, actions=None):
    """Of these objects and actions, or else of all."""
    bpy.context.view_layer.update()
    objects = bpy.data.objects if objects is None else objects
    actions = bpy.data.actions if actions is None else actions
    found = {("object", thing.name_full): of_object(thing) for thing in objects}
    return found | {("action", action.name_full): of_action(action) for action in actions} | {"view": of_view()}
