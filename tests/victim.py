"""A skinned rig that is about to be damaged, and the edits that keep its bones and skin together."""

import bmesh
import bpy
import numpy as np
from mathutils import Vector

from gaitwright.addon.rigs.detection import detected_roles
from gaitwright.addon.scene import arrays, lookup, modes, poses


class Victim:
    """The rig as it was found before the damage. Places and directions are in the armature's space."""

    def __init__(self, armature):
        strip(armature)
        self.armature = armature
        self.roles = detected_roles(armature, None)
        self.meshes = [mesh for mesh in lookup.skins_of(armature) if mesh.find_armature() == armature]
        self.left, self.back, self.up = map(Vector, self.roles.turn)
        self.origin = Vector(self.roles.origin)
        self.height = (armature.data.bones[self.roles.legs[-1].bones[0]].head_local - self.origin).dot(self.up)

    def editing(self):
        self.armature.data.use_mirror_x = False
        return modes.editing_bones(self.armature)

    def offset(self, left, forward, up):
        return Vector(self.height * np.array([left, -forward, up]) @ self.roles.turn)

    def space_of(self, mesh):
        return self.armature.matrix_world.inverted() @ mesh.matrix_world

    def hand_over(self, giver, taker, share=1.0, where=lambda point: True):
        """Move weights from one bone to another."""
        for mesh in (mesh for mesh in self.meshes if giver in mesh.vertex_groups):
            new = mesh.vertex_groups.get(taker) or mesh.vertex_groups.new(name=taker)
            old = mesh.vertex_groups[giver]
            space = self.space_of(mesh)
            for index, weight in weights_in(mesh, old):
                if where(space @ mesh.data.vertices[index].co):
                    new.add([index], share * weight, "ADD")
                    old.add([index], (1 - share) * weight, "REPLACE")

    def grow(self, bones, name, parent, head, tail, skin=0, breadth=0.04):
        """A new bone, with a strip of `skin` quads around it."""
        bone = bones.new(name)
        bone.head, bone.tail, bone.parent = head, tail, bones[parent] if parent else None
        mesh = max(self.meshes, key=lambda mesh: len(mesh.data.vertices))
        if skin:
            group = mesh.vertex_groups.new(name=bone.name)
            to_mesh = self.space_of(mesh).inverted()
            shape = bmesh.new()
            shape.from_mesh(mesh.data)
            layer = shape.verts.layers.deform.verify()
            sides = self.offset(0.01, 0.01, 0), self.offset(-0.01, -breadth, 0)
            places = [bone.head.lerp(bone.tail, step / skin) for step in range(skin + 1)]
            rows = [[shape.verts.new(to_mesh @ (place + side)) for side in sides] for place in places]
            for row, onward in zip(rows, rows[1:], strict=False):
                shape.faces.new([*row, *reversed(onward)])
            for vertex in sum(rows, []):
                vertex[layer][group.index] = 1.0
            shape.to_mesh(mesh.data)
            shape.free()
        return bone

    def merge(self, kept, others):
        """One bone in place of itself and `others`, and of all that hangs from them."""
        data = self.armature.data.bones
        gone = {bone.name for name in others for bone in (data[name], *data[name].children_recursive)}
        for name in sorted(gone):
            self.hand_over(name, kept)
        with self.editing() as bones:
            for name in gone:
                bones.remove(bones[name])

    def reshape(self, changes):
        """Make a new rest pose. `changes` has a matrix for each bone that moves."""
        for mesh in self.meshes:
            space = self.space_of(mesh)
            points = arrays.vectors(mesh.data.vertices, "co")
            moved = points.copy()
            totals = np.array([sum(held.weight for held in vertex.groups) for vertex in mesh.data.vertices])
            for group in (group for group in mesh.vertex_groups if group.name in changes):
                change = np.array(space.inverted() @ changes[group.name] @ space)
                for index, weight in weights_in(mesh, group):
                    shift = change[:3, :3] @ points[index] + change[:3, 3] - points[index]
                    moved[index] += shift * weight / totals[index]
            mesh.data.vertices.foreach_set("co", moved.ravel())
            mesh.data.update()
        with self.editing() as bones:
            disconnect(bones)
            for name, change in changes.items():
                bones[name].matrix = change @ bones[name].matrix


def strip(armature):
    """No sign that Gaitwright built it or has seen it."""
    for name in list(armature.keys()):
        del armature[name]
    armature.animation_data_clear()
    poses.clear(armature)
    bpy.context.view_layer.update()


def weights_in(mesh, group):
    held = ((vertex.index, each) for vertex in mesh.data.vertices for each in vertex.groups)
    return [(index, each.weight) for index, each in held if each.group == group.index and each.weight > 0]


def held_groups(mesh):
    indices = {each.group for vertex in mesh.data.vertices for each in vertex.groups if each.weight > 0}
    return {mesh.vertex_groups[index].name for index in indices}


def disconnect(bones):
    for bone in bones:
        bone.use_connect = False
