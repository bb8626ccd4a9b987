"""What goes wrong with artists' skins, done on purpose to any sound legged rig.

`random` is a `random.Random` or a NumPy generator. Each damage leaves the rig with no stored mapping.
"""

import bpy

# isort: split
import bmesh  # which the wheel provides only once bpy is imported
import numpy as np
from mathutils import Matrix, Vector

import gaitwright
from gaitwright.addon.rigs.detection import rig_of
from gaitwright.addon.scene import isolation, modes, records
from gaitwright.addon.skin import reading


def artists_dog():
    """With a coarse skin, and nothing to show that it was built here."""
    dog = gaitwright.add_creature("dog")
    for thing in (dog, *dog.children):
        for record in list(thing.keys()):
            del thing[record]
    (skin,) = dog.children
    thinning = skin.modifiers.new("Decimate", "DECIMATE")
    thinning.ratio = 0.1
    thinning.use_symmetry = True
    skin.data = bpy.data.meshes.new_from_object(isolation.evaluated(skin))
    skin.modifiers.remove(thinning)
    return dog


def skin_over_clip(armature, action):
    """(5 frames, vertices, 3), of every mesh in the scene."""
    frames = []
    for frame in np.linspace(*action.frame_range, 5):
        isolation.go_to(frame)
        shown = [isolation.evaluated(thing) for thing in bpy.context.scene.objects if thing.type == "MESH"]
        frames.append(np.concatenate([reading.points_of(thing, armature) for thing in shown]))
    return np.array(frames)


def trim(thing, is_unwanted):
    mesh = bmesh.new()
    mesh.from_mesh(thing.data)
    bmesh.ops.delete(mesh, geom=[vertex for vertex in mesh.verts if is_unwanted(vertex.co)])
    mesh.to_mesh(thing.data)
    mesh.free()


def halve(thing):
    """A Mirror modifier then makes its right side."""
    trim(thing, lambda point: point.x < -1e-5)
    thing.modifiers.new("Mirror", "MIRROR")
    thing.modifiers.move(len(thing.modifiers) - 1, 0)


def _pick(items, random):
    return items[int(random.random() * len(items))]


def _begin(armature):
    """Returns its roles."""
    bpy.context.view_layer.update()
    roles = rig_of(armature).roles
    for kind in ("body", "creature"):
        records.forget(armature, kind)
    return roles


def main_skin(armature):
    return max(reading.bound_meshes(armature), key=lambda thing: thing.dimensions.length)


def _points(thing, armature):
    return reading.binding_of(thing, armature, with_weights=False).points[: len(thing.data.vertices)]


def new_bone(armature, name, head, tail, parent=None):
    with modes.editing_bones(armature) as bones:
        bone = bones.new(name)
        bone.head = head
        bone.tail = tail
        bone.parent = bones[parent] if parent else None
        return bone.name


def hand_over(armature, giver, taker, share, around=None, radius=np.inf):
    """That share of one bone's weights goes to another."""
    for thing in reading.bound_meshes(armature):
        if giver not in thing.vertex_groups:
            continue
        new = thing.vertex_groups.get(taker) or thing.vertex_groups.new(name=taker)
        old = thing.vertex_groups[giver]
        points = _points(thing, armature)
        for vertex in thing.data.vertices:
            weight = sum(each.weight for each in vertex.groups if each.group == old.index)
            if weight and (around is None or np.linalg.norm(points[vertex.index] - around) < radius):
                old.add([vertex.index], weight * (1 - share), "REPLACE")
                new.add([vertex.index], weight * share, "ADD")


def _skinned(armature, names):
    totals = sum(
        reading.binding_of(thing, armature).totals(len(armature.pose.bones)) for thing in reading.bound_meshes(armature)
    )
    return [name for name in names if totals[armature.pose.bones.find(name)] > 0.5] or list(names)


def unweighted_vertices(armature, random):
    """Three patches, and some single vertices."""
    _begin(armature)
    thing = main_skin(armature)
    points = _points(thing, armature)
    size = np.linalg.norm(np.ptp(points, axis=0))
    is_bare = np.array([random.random() < 0.01 for _ in points])
    for _ in range(3):
        is_bare |= np.linalg.norm(points - _pick(points, random), axis=1) < random.uniform(0.02, 0.05) * size
    for group in thing.vertex_groups:
        group.remove(np.flatnonzero(is_bare).tolist())


def loose_eyes(armature, random):
    roles = _begin(armature)
    skin = reading.Binding.joined([reading.binding_of(thing, armature) for thing in reading.bound_meshes(armature)])
    shares = skin.shares_of(armature.pose.bones.find(_skinned(armature, roles.spine)[-1]))
    radius = random.uniform(0.005, 0.012) * np.linalg.norm(np.ptp(skin.points, axis=0))
    mesh = bpy.data.meshes.new("Eye")
    ball = bmesh.new()
    bmesh.ops.create_icosphere(ball, subdivisions=2, radius=radius)
    ball.to_mesh(mesh)
    ball.free()
    for _ in range(2):
        eye = bpy.data.objects.new("Eye", mesh)
        bpy.context.scene.collection.objects.link(eye)
        place = _pick(skin.points[shares > 0.9 * shares.max()], random)
        eye.matrix_world = armature.matrix_world @ Matrix.Translation(place)
    bpy.context.view_layer.update()


def no_weights(armature, random):
    _begin(armature)
    for thing in reading.bound_meshes(armature):
        thing.vertex_groups.clear()


def no_modifier(armature, random):
    _begin(armature)
    thing = main_skin(armature)
    for modifier in reading.modifiers_for(thing, armature):
        thing.modifiers.remove(modifier)


def skin_on_ik_targets(armature, random):
    """Each has no parent and no constraint, as after an export."""
    share = random.uniform(0.3, 0.9)
    for number, leg in enumerate(_begin(armature).legs):
        foot = armature.data.bones[_skinned(armature, leg.bones)[-1]]
        name = foot.name
        target = new_bone(armature, f"Target {number}", foot.head_local.copy(), foot.tail_local.copy())
        hand_over(armature, name, target, share)


def thighs_beside_legs(armature, random):
    share = random.uniform(0.6, 1.0)
    for number, leg in enumerate(_begin(armature).legs):
        thigh = armature.data.bones[leg.bones[0]]
        parent = thigh.parent and thigh.parent.name
        twin = new_bone(armature, f"Muscle {number}", thigh.head_local.copy(), thigh.tail_local.copy(), parent)
        hand_over(armature, leg.bones[0], twin, share)


def stray_twist_bones(armature, random):
    """Each lies along the lower half of a shin, but hangs from the trunk."""
    roles = _begin(armature)
    share = random.uniform(0.5, 1.0)
    for number, leg in enumerate(roles.legs):
        shin, *below = leg.bones[1:] or leg.bones
        bone = armature.data.bones[shin]
        end = armature.data.bones[below[0]].head_local.copy() if below else bone.tail_local.copy()
        middle = (bone.head_local + end) / 2
        twist = new_bone(armature, f"Twist {number}", middle, middle.lerp(end, 0.5), roles.trunk[0])
        hand_over(armature, shin, twist, share, np.array(end), 1.2 * (end - middle).length)


def skin_on_root(armature, random):
    roles = _begin(armature)
    root = roles.root
    if root is None:
        tops = [bone.name for bone in armature.data.bones if bone.parent is None]
        ahead = Vector(roles.turn[1]) * armature.data.bones[roles.trunk[0]].length
        root = new_bone(armature, "Base", Vector(roles.origin), Vector(roles.origin) + ahead)
        with modes.editing_bones(armature) as bones:
            for name in tops:
                bones[name].parent = bones[root]
    armature.data.bones[root].use_deform = True
    hand_over(armature, _pick(_skinned(armature, roles.trunk), random), root, random.uniform(0.6, 1.0))


SKIN_DAMAGES = {
    damage.__name__: damage
    for damage in (
        *(unweighted_vertices, loose_eyes, no_weights, no_modifier),
        *(skin_on_ik_targets, thighs_beside_legs, stray_twist_bones, skin_on_root),
    )
}
