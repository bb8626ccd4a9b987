"""What artists and exporters do to rigs, as `damage(armature, random)` for a skinned animal that is detected well.

`DAMAGES` lists them all. Each leaves the armature with no records, no action playing and, but for one, no pose.
"""

from functools import wraps

import bmesh
import bpy
import numpy as np
from mathutils import Matrix, Vector
from victim import Victim, disconnect, held_groups

from gaitwright.addon.scene import lookup

DAMAGES = {}


def _damage(function):
    @wraps(function)
    def damage(armature, random):
        function(Victim(armature), random)
        bpy.context.view_layer.update()

    DAMAGES[function.__name__] = damage
    return damage


@_damage
def mirror_modifier(rig, random):
    side = random.choice([-1, 1])
    bones = list(rig.armature.data.bones)
    across = {bone: (bone.head_local - rig.origin).dot(rig.left) for bone in bones}
    rights = [bone for bone in bones if across[bone] < -0.03 * rig.height]
    for number, bone in enumerate(bone for bone in bones if across[bone] > 0.03 * rig.height):
        image = bone.head_local - 2 * across[bone] * rig.left
        twin = min(
            rights,
            key=lambda each: (each.head_local - image).length + abs(each.length - bone.length) / 10,
            default=None,
        )
        if twin and bpy.utils.flip_name(bone.name) != twin.name:
            bone.name, twin.name = f"part{number}.L", f"part{number}.R"
        rights = [each for each in rights if each != twin]
    plane = bpy.data.objects.new("Midplane", None)
    bpy.context.scene.collection.objects.link(plane)
    plane.parent = rig.armature
    plane.matrix_basis = Matrix.Translation(rig.origin) @ Matrix(rig.roles.turn).transposed().to_4x4()
    for mesh in rig.meshes:
        space = rig.space_of(mesh)
        shape = bmesh.new()
        shape.from_mesh(mesh.data)
        normal = space.to_3x3().transposed() @ rig.left * int(side)
        parts = [*shape.verts, *shape.edges, *shape.faces]
        place = space.inverted() @ rig.origin
        bmesh.ops.bisect_plane(shape, geom=parts, plane_co=place, plane_no=normal.normalized(), clear_inner=True)
        shape.to_mesh(mesh.data)
        shape.free()
        for bone in (bone for bone in bones if bone.name not in mesh.vertex_groups):
            mesh.vertex_groups.new(name=bone.name)
        modifier = mesh.modifiers.new("Mirror", "MIRROR")
        modifier.mirror_object = plane
        modifier.use_mirror_merge = False
        mesh.modifiers.move(len(mesh.modifiers) - 1, 0)


def _shorten_legs(rig, count):
    for leg in rig.roles.legs:
        rig.merge(leg.bones[count - 1], leg.bones[count:])
        with rig.editing() as bones:
            bones[leg.bones[count - 1]].tail = rig.roles.tips[leg.bones[-1]]
        if leg.blade:
            rig.hand_over(leg.blade, rig.roles.trunk[-1])
            with rig.editing() as bones:
                bones[leg.bones[0]].use_connect = False
                bones.remove(bones[leg.blade])


@_damage
def legs_of_one_bone(rig, random):
    _shorten_legs(rig, 1)


@_damage
def legs_of_two_bones(rig, random):
    _shorten_legs(rig, 2)


def _add_stub(rig, bones, leg, start):
    top = bones[leg.chain[0]]
    top.use_connect = False
    top.parent = rig.grow(bones, "stub", top.parent and top.parent.name, start, top.head.copy())


@_damage
def stubs_off_the_midline(rig, random):
    miss = rig.offset(random.choice([-1, 1]) * random.uniform(0.015, 0.03), 0, random.uniform(0, 0.1))
    with rig.editing() as bones:
        for left, right in zip(rig.roles.legs[::2], rig.roles.legs[1::2], strict=True):
            start = (bones[left.chain[0]].head + bones[right.chain[0]].head) / 2 + miss
            for leg in (left, right):
                _add_stub(rig, bones, leg, start)


@_damage
def unequal_twins(rig, random):
    leg = rig.roles.legs[random.integers(len(rig.roles.legs))]
    with rig.editing() as bones:
        _add_stub(rig, bones, leg, bones[leg.chain[0]].head + rig.offset(-0.01 * leg.side, 0, 0.12))
        for bone in (bones[name] for each in rig.roles.legs for name in each.bones):
            bone.head += rig.offset(*random.uniform(-0.008, 0.008, 3))


@_damage
def lying_on_its_side(rig, random):
    axis = rig.armature.matrix_world.to_3x3() @ rig.back
    turn = Matrix.Rotation(random.choice([-1, 1]) * np.pi / 2, 4, axis.normalized())
    for thing in {[thing, *lookup.parents_of(thing)][-1] for thing in (rig.armature, *rig.meshes)}:
        thing.matrix_world = turn @ thing.matrix_world


@_damage
def bound_far_from_its_pose(rig, random):
    turn = Matrix.Rotation(random.choice([-1, 1, 2]) * np.pi / 2, 4, [rig.left, rig.back][random.integers(2)])
    change = Matrix.Translation(rig.offset(*random.uniform(-30, 30, 3))) @ turn
    rig.reshape({bone.name: change for bone in rig.armature.data.bones})
    for bone in (bone for bone in rig.armature.pose.bones if bone.parent is None):
        rest = bone.bone.matrix_local
        bone.matrix_basis = rest.inverted() @ change.inverted() @ rest


@_damage
def no_parents(rig, random):
    """Deform bones as glTF gives them: each points at the next joint, with a length that means nothing."""
    with rig.editing() as bones:
        disconnect(bones)
        for name, tip in rig.roles.tips.items():
            bones[name].tail = tip
        held = {name for mesh in rig.meshes for name in held_groups(mesh)}
        for bone in [bone for bone in bones if bone.name not in held and bone.name not in rig.roles.tips]:
            bones.remove(bone)
        for bone in bones:
            bone.parent = None
            bone.length = rig.height * random.uniform(0.2, 1.0)


@_damage
def long_jaw(rig, random):
    with rig.editing() as bones:
        head = bones[rig.roles.head]
        start = head.head + rig.offset(0, 0.03, -0.06)
        end = Vector(rig.roles.tips[head.name]) + rig.offset(0, random.uniform(0.05, 0.1), -0.08)
        rig.grow(bones, "jaw", random.choice([head, head.parent or head]).name, start, end, skin=400)


@_damage
def long_ears(rig, random):
    reach = random.uniform(0.2, 0.35)
    with rig.editing() as bones:
        for side in (1, -1):
            bone = bones[rig.roles.head]
            start = bone.head + rig.offset(0.02 * side, 0, 0.05)
            for _ in range(2):
                bone = rig.grow(bones, "ear", bone.name, start, start + rig.offset(0.01 * side, reach, reach), skin=200)
                start = bone.tail.copy()


@_damage
def wings(rig, random):
    """Held out, or drooping nearly to the ground."""
    droop = random.choice([0.0, 1.0])
    with rig.editing() as bones:
        for side in (1, -1):
            bone = bones[rig.roles.trunk[-1]]
            start = bone.head + rig.offset(0.1 * side, 0, 0.05)
            fall = droop * ((start - rig.origin).dot(rig.up) / rig.height + 0.25)
            for span in ((0.6, 0.1, 0.3), (0.7, -0.2, -0.3 * fall), (0.7, -0.2, -0.7 * fall)):
                end = start + rig.offset(span[0] * side, *span[1:])
                bone = rig.grow(bones, "sail", bone.name, start, end, skin=10, breadth=0.6)
                start = end


@_damage
def partly_skinned(rig, random):
    parts = [rig.roles.spine, rig.roles.legs[0].chain + rig.roles.legs[-1].chain, (rig.roles.head,)]
    kept = parts[random.integers(len(parts))]
    for mesh in rig.meshes:
        for name in set(mesh.vertex_groups.keys()) - set(kept):
            mesh.vertex_groups.remove(mesh.vertex_groups[name])


@_damage
def no_weights(rig, random):
    for mesh in rig.meshes:
        mesh.vertex_groups.clear()


@_damage
def root_holds_skin(rig, random):
    with rig.editing() as bones:
        tops = [bone for bone in bones if bone.parent is None]
        root = rig.grow(bones, "base", None, rig.origin, rig.origin + rig.offset(0, 0, 0.2))
        for bone in tops:
            bone.parent = root
        name = root.name
    rig.hand_over(rig.roles.trunk[len(rig.roles.trunk) // 2], name, random.uniform(0.6, 0.9))


@_damage
def meaningless_tails(rig, random):
    with rig.editing() as bones:
        disconnect(bones)
        for bone in bones:
            bone.tail = bone.head + rig.offset(*random.normal(0, 0.15, 3))


@_damage
def twist_bones(rig, random):
    """In the chain, as Rigify and Daz have them, or beside it, as Unreal has."""
    in_chain = random.random() < 0.5
    for leg in rig.roles.legs:
        for upper, lower in zip(leg.bones[:2], leg.bones[1:], strict=False):
            with rig.editing() as bones:
                end = bones[lower].head.copy()
                middle = (bones[upper].head + end) / 2
                twist = rig.grow(bones, "twist", upper, middle, end)
                if in_chain and bones[lower].parent == bones[upper]:
                    bones[lower].parent = twist
                    bones[upper].use_connect, bones[upper].tail = False, middle
                name = twist.name
            rig.hand_over(upper, name, where=lambda point, a=middle, b=end: (point - a).dot(b - a) > 0)


@_damage
def end_markers(rig, random):
    with rig.editing() as bones:
        for bone in [bone for bone in bones if not bone.children]:
            rig.grow(bones, bone.name + "_end", bone.name, bone.tail.copy(), bone.tail + bone.vector)


@_damage
def several_toes(rig, random):
    count = random.integers(2, 6)
    with rig.editing() as bones:
        for leg in rig.roles.legs:
            for spread in np.linspace(-0.03, 0.03, count):
                start = Vector(rig.roles.tips[leg.bones[-1]]) + rig.offset(spread, -0.02, 0.015)
                rig.grow(bones, "digit", leg.bones[-1], start, start + rig.offset(0, 0.02, -0.01), 2, breadth=0.0)


def _hang_forelegs(rig, parent):
    with rig.editing() as bones:
        for leg in rig.roles.legs[:2]:
            bones[leg.chain[0]].use_connect = False
            bones[leg.chain[0]].parent = bones[parent] if parent else None


@_damage
def forelegs_on_the_neck(rig, random):
    _hang_forelegs(rig, (*rig.roles.neck, rig.roles.trunk[-1])[0])


@_damage
def forelegs_on_the_root(rig, random):
    _hang_forelegs(rig, [rig.roles.root, rig.roles.trunk[0]][random.integers(2)])


@_damage
def one_foot_forward(rig, random):
    changes = {}
    for leg in rig.roles.legs:
        bones = [rig.armature.data.bones[name] for name in leg.bones]
        pivot = Matrix.Translation(bones[0].head_local)
        swing = random.uniform(0.08, 0.18) * leg.side * (-1) ** leg.pair
        change = pivot @ Matrix.Rotation(swing, 4, rig.left) @ pivot.inverted()
        changes |= {each.name: change for bone in bones for each in (bone, *bone.children_recursive)}
    rig.reshape(changes)


@_damage
def no_names(rig, random):
    bones = list(rig.armature.data.bones)
    for bone, number in zip(bones, random.permutation(len(bones)), strict=True):
        bone.name = f"joint{number}x"


@_damage
def names_of_a_biped(rig, random):
    """Mixamo's, Unreal's or those of 3ds Max's Biped and CAT, which call a foreleg an arm."""
    pattern, sides, arm, leg = [
        ("mixamorig:{}{}", ("Left", "Right"), "Shoulder Arm ForeArm Hand HandIndex1", "UpLeg Leg Foot ToeBase"),
        ("{1}_{0}", "lr", "clavicle upperarm lowerarm hand index_01", "thigh calf foot ball"),
        ("Bip01 {} {}", "LR", "Clavicle UpperArm Forearm Hand Finger0", "Thigh Calf HorseLink Foot Toe0"),
        ("CATRig{}{}", "LR", "ArmCollarbone Arm1 Arm2 ArmPalm ArmDigit11", "Leg1 Leg2 Leg3 LegAnkle LegDigit11"),
    ][random.integers(4)]
    for limb in rig.roles.legs:
        words = arm.split()[limb.blade is None :] if limb.fore else leg.split()
        for name, word in zip(limb.chain, words, strict=False):
            rig.armature.data.bones[name].name = pattern.format(sides[limb.side < 0], word)
