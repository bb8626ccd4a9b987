"""Scenes as people keep them. Each state changes how a shot is seen, and should change nothing that is made from it."""

from dataclasses import dataclass

import bpy
import numpy as np
import scenery
from support import creature, empty, key

import gaitwright

ROLE = "role in the test"  # a custom property, since names and Python references do not last


@dataclass
class Shot:
    """The creature that is worked on, and what it is pointed at."""

    def __getattr__(self, role):
        return next(thing for thing in bpy.data.objects if thing.get(ROLE) == role and not thing.library)

    @property
    def props(self):
        return [self.route, self.hills, self.bird, self.lead, self.pad]

    @property
    def all(self):
        return [self.subject, *self.props]


def collection(name, *objects):
    """With these objects in it alone."""
    made = bpy.data.collections.new(name)
    bpy.context.scene.collection.children.link(made)
    for thing in objects:
        for old in thing.users_collection:
            old.objects.unlink(thing)
        made.objects.link(thing)
    return made


def layer_of(made):
    return bpy.context.view_layer.layer_collection.children[made.name]


def select(thing):
    bpy.context.view_layer.update()
    for other in bpy.context.selected_objects:
        other.select_set(False)
    thing.select_set(True)
    bpy.context.view_layer.objects.active = thing


def bound_cube(armature, bone):
    bpy.ops.mesh.primitive_cube_add(size=armature.data.bones[bone].length / 2)
    cube = bpy.context.object
    cube.data.transform(armature.data.bones[bone].matrix_local)
    cube.parent = armature
    cube.modifiers.new("Armature", "ARMATURE").object = armature
    cube.vertex_groups.new(name=bone).add(range(8), 1.0, "REPLACE")
    return cube


def hand_keyed(armature, name, bone, angles=(0.0, 0.6, 0.0)):
    """A new action that turns one bone, made as an animator would."""
    armature.animation_data_create().action = None
    turns = [(np.cos(angle / 2), np.sin(angle / 2), 0, 0) for angle in angles]
    key(armature.pose.bones[bone], "rotation_quaternion", turns, [1 + 6 * step for step in range(len(turns))])
    action = armature.animation_data.action
    action.name = name
    action.use_fake_user = True
    return action


def assign(armature, action):
    armature.animation_data_create().action = action
    if hasattr(action, "slots") and armature.animation_data.action_slot is None:
        armature.animation_data.action_slot = action.slots[0]


def as_strip(thing, action):
    track = thing.animation_data.nla_tracks.new()
    track.strips.new(action.name, int(action.frame_range[0]), action)
    return track


def clean_shot(species):
    """With two clips, of which the trot or the longer jump is playing."""
    subject = creature(species, hip_height=0.6 if species == "wolf" else 0.03)
    size = 0.6 if species == "wolf" else 0.1
    subject.location = 0.5 * size, 0.0, 0.0
    across = size * np.linspace(-8, 8, 17)
    things = {
        "subject": subject,
        "collar": bound_cube(subject, "head"),
        "route": scenery.curve(size * np.array([[0.5, 0], [1, -2], [0, -4]])),
        "hills": scenery.terrain(across, across, scenery.hills(size, 0.3)),
        "bird": empty("Bird"),
        "lead": empty("Lead"),
        "pad": empty("Pad", (0.5 * size, -1.5 * size, 0.0)),
    }
    key(things["bird"], "location", size * np.array([[1.5, -2, 1], [-1, -4, 1.3]]), [1, 20])
    key(things["lead"], "location", size * np.array([[0.5, 0, 0], [1, -3, 0]]), [1, 50])
    for role, thing in things.items():
        thing[ROLE] = role
    if species == "wolf":
        gaitwright.bake_gait(subject, "walk")
        gaitwright.bake_gait(subject, "trot")
    else:
        gaitwright.bake_jump(subject, pitch=40, name="short")
        gaitwright.bake_jump(subject)
    bpy.context.scene.frame_set(4)
    select(subject)
    return Shot()


def crowd(shot, species):
    """Another creature of its species, renamed; an artist's rig with its own actions and NLA; and hidden things."""
    name = shot.subject.name
    shot.subject.name = "for now"
    other = creature(species, name=name)
    other.location.x = 5
    gaitwright.bake_gait(other, "walk")
    gaitwright.add_controls(other)
    hand_keyed(other, "Yawn", "head_control")
    gaitwright.bake_gait(other, "walk", name="prowl", froude=0.1)
    other.name = "Alpha"
    shot.subject.name = name

    theirs = creature("horse", name="Pony")
    for record in list(theirs.keys()):
        del theirs[record]
    hand_keyed(theirs, "Stored", "tibia.L")
    as_strip(theirs, hand_keyed(theirs, "Graze", "neck_1"))
    hand_keyed(theirs, "Swish", "tail_1")
    theirs.animation_data.action_blend_type = "COMBINE"

    hidden = empty("Hidden")
    hidden.hide_set(True)
    layer_of(collection("Offstage", empty("Excluded", (1, 2, 3)))).exclude = True
    select(shot.subject)


def pose_without_keys():
    """Changes to the others that the next change of frame would drop."""
    bpy.context.view_layer.update()
    bpy.data.objects["Pony"].pose.bones["tail_1"].rotation_quaternion = 0.8, 0.0, 0.6, 0.0
    bpy.data.objects["Alpha"].pose.bones["root"].location.z = 0.25
    bpy.context.view_layer.update()


def reopen(folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "shot.blend"))


def override_of(library, name):
    with bpy.data.libraries.load(str(library), link=True) as (_, wanted):
        wanted.collections = [name]
    scene, layer = bpy.context.scene, bpy.context.view_layer
    made = wanted.collections[0].override_hierarchy_create(scene, layer, do_fully_editable=True)
    return next(thing for thing in made.objects if thing.type == "ARMATURE")


def busy(shot, folder):
    """The crowd alone."""


def hidden(shot, folder):
    select(shot.collar)
    for thing in shot.all:
        thing.hide_set(True)


def disabled(shot, folder):
    select(shot.collar)
    for thing in shot.all:
        thing.hide_viewport = True


def unselectable(shot, folder):
    for thing in shot.all:
        thing.hide_select = True


def excluded(shot, folder):
    """And reopened, so that Blender has never worked out where any of them is."""
    select(shot.collar)
    layer_of(collection("Away", *shot.all)).exclude = True
    shot.collar.hide_viewport = True
    reopen(folder)


def collection_disabled(shot, folder):
    select(shot.collar)
    collection("Away", *shot.all).hide_viewport = True


def keyed_out_of_sight(shot, folder):
    for thing in (shot.bird, shot.lead):
        key(thing, "hide_viewport", [True, False, True], [1, 8, 12])


def rest_position(shot, folder):
    shot.subject.data.pose_position = "REST"


def time_stretched(shot, folder):
    bpy.context.scene.render.frame_map_new = 200
    bpy.context.scene.frame_set(8)


def over_strips(shot, folder):
    """Under the creature's action lies a copy of it. The targets' keys are in strips."""
    under = shot.subject.animation_data.action.copy()
    under[ROLE] = "strip"
    as_strip(shot.subject, under)
    for thing in (shot.bird, shot.lead):
        as_strip(thing, thing.animation_data.action)
        thing.animation_data.action = None


def edit_mode(shot, folder):
    bpy.ops.object.mode_set(mode="EDIT")


def pose_mode(shot, folder):
    bpy.ops.object.mode_set(mode="POSE")


def modified(shot, folder):
    """The route and the hills are drawn as before, but by modifiers."""
    knot = shot.route.data.splines[0].bezier_points
    for point in knot:
        point.handle_left_type = point.handle_right_type = "FREE"
    hook = shot.route.modifiers.new("Hook", "HOOK")
    hook.object = empty("Handle")
    hook.vertex_indices_set([6, 7, 8])
    hook.object.location.x = 1.0
    hook.object.hide_viewport = True
    for name in ("co", "handle_left", "handle_right"):
        getattr(knot[2], name).x -= 1.0
    shot.route.data.bevel_depth = 0.01
    for vertex in shot.hills.data.vertices:
        vertex.co.z -= 1.0
    lift = shot.hills.modifiers.new("Lift", "DISPLACE")
    lift.direction, lift.strength, lift.mid_level = "Z", 1.0, 0.0


def namesakes(shot, folder):
    for thing in shot.props:
        collection(thing.name, scenery.terrain(np.array([-9, 9]), np.array([-9, 9]), lambda x, y: 0 * x + 0.1, "Lid"))


def renamed(shot, folder):
    """And the other creature takes its name."""
    name = shot.subject.name
    shot.subject.name = "Beta"
    shot.route.name = "Trail"
    creature("cat", name=name)
    select(shot.subject)


def duplicated(shot, folder):
    """The duplicate takes the original's name."""
    bpy.ops.object.duplicate()
    twin = bpy.context.object
    del twin[ROLE]
    if twin.animation_data.action == shot.subject.animation_data.action:
        assign(twin, twin.animation_data.action.copy())
    twin.animation_data.action[ROLE] = "the twin's"
    name = shot.subject.name
    shot.subject.name = "Beta"
    twin.name = name
    select(shot.subject)
    reopen(folder)


def appended(shot, folder):
    bpy.data.libraries.write(str(folder / "library.blend"), {*bpy.data.objects, *bpy.data.actions})
    bpy.ops.wm.read_homefile(use_empty=True)
    gaitwright.bake_gait(creature(), "walk")
    with bpy.data.libraries.load(str(folder / "library.blend")) as (held, wanted):
        wanted.objects, wanted.actions = held.objects, held.actions
    for thing in wanted.objects:
        bpy.context.scene.collection.objects.link(thing)
    bpy.context.scene.frame_set(4)
    select(shot.subject)


def overridden(shot, folder):
    """The creature comes from a library, with local copies of its clips."""
    subject = shot.subject
    current = subject.animation_data.action
    rig = collection("Rig", subject, shot.collar)
    bpy.data.libraries.write(str(folder / "library.blend"), {rig})
    bpy.data.batch_remove([subject, shot.collar, rig])
    override = override_of(folder / "library.blend", "Rig")
    assign(override, current)
    select(override)
    reopen(folder)


STATES = (
    *(busy, hidden, disabled, unselectable, excluded, collection_disabled, keyed_out_of_sight, rest_position),
    *(time_stretched, over_strips, edit_mode, pose_mode, modified, namesakes),
    *(renamed, duplicated, appended, overridden),
)
