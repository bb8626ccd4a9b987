"""Gathering the evidence for detection from an armature and its meshes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import bpy
import numpy as np

from ...core.algebra.rotations import apply
from ...core.algebra.vectors import Array, norm
from ...core.body.skeleton import Skeleton
from ...core.detect.coverage import covers, with_nearest_skin
from ...core.detect.survey import Survey
from ...core.errors import GaitwrightError
from ...core.joints.names import words_of
from ..scene import arrays, lookup
from . import control_rigs, rigify
from .bones import Bones
from .rig import transformed

# Set by trial.
_FEWEST_BONES = 5
_MOST_VERTICES = 20_000  # read from each mesh, beyond the lowest
_LOWEST_VERTICES = 2000  # all of which are read, for the soles
_MOST_IMAGES = 8  # of one mesh, by Mirror modifiers
_AT_END = 0.05  # of a bone's length, from its tail
_COPY_SHARE = 1e-3  # of each component of a bone's span, by which its copy's may differ
_COPY_SLACK = 1e-4  # and of its greatest component


@dataclass(frozen=True, eq=False)
class _Skin:
    vertices: Array  # in the world, at rest
    owners: Array  # each vertex's strongest bone
    weights: Array  # each bone's total
    surface: Array  # the vertices, with those that no bone holds

    @classmethod
    def none(cls, bones: int) -> Self:
        return cls(np.zeros((0, 3)), np.zeros(0, dtype=int), np.zeros(bones), np.zeros((0, 3)))


def survey_of(
    armature: bpy.types.Object,
    bones: Bones,
    posed: Skeleton,
    corrections: object,
    aliases: dict[str, str],
    moves: Array | None = None,
) -> Survey:
    """In the world, of the bones as `posed` has them. With the skin, unless that covers only part of the animal.

    `aliases` name the bone whose skin another's counts as.
    `moves` are the (bones, 4, 4) changes from rest to there, which the skin then follows.
    """
    indices = {name: index for index, name in enumerate(posed.names)}
    indices |= {name: indices[other] for name, other in aliases.items()}
    skin = _skin_of(armature, indices | rigify.skin_aliases(bones))
    if moves is not None:
        vertices = _carried(skin, np.array(armature.matrix_world), moves)
        skin = replace(skin, vertices=vertices, surface=vertices)
    bare = _survey_with(_Skin.none(len(posed)), armature, bones, posed, corrections)
    if len(skin.vertices):
        skinned = _survey_with(skin, armature, bones, posed, corrections)
        if _is_usable(skinned) and (not _is_usable(bare) or covers(skinned, bare, corrections)):
            return skinned
    if not _is_usable(bare):
        raise GaitwrightError("there are too few bones for an animal")
    guessed = with_nearest_skin(bare, skin.surface)
    return guessed if guessed.skinned and covers(guessed, bare, corrections) else bare


def _is_usable(survey: Survey) -> bool:
    return len(survey.skeleton) >= _FEWEST_BONES and survey.size > 0


def _survey_with(skin: _Skin, armature: bpy.types.Object, bones: Bones, posed: Skeleton, corrections: object) -> Survey:
    parents = rigify.anatomy_of(bones)
    if parents is None:
        parents = {bone: posed.parents[bone] for bone in _animal_bones(skin, armature, bones, corrections)}
    order = sorted(parents)
    place = np.full(len(posed) + 1, -1)  # with a last for -1, which stands for no parent
    place[order] = np.arange(len(order))
    to_world = np.array(armature.matrix_world)
    skeleton = Skeleton(
        names=tuple(posed.names[bone] for bone in order),
        parents=tuple(int(place[parents[bone]]) for bone in order),
        heads=transformed(to_world, posed.heads[order]),
        tails=transformed(to_world, posed.tails[order]),
        pinned=frozenset(np.flatnonzero(bones.connected[order]).tolist()),
    )
    return Survey(skeleton, skin.vertices, place[skin.owners], skin.weights[order])


def _animal_bones(skin: _Skin, armature: bpy.types.Object, bones: Bones, corrections: object) -> set[int]:
    """Those that hold skin or that the animator named, and all above them."""
    skeleton = bones.skeleton
    is_skinned = len(skin.vertices) > 0
    if is_skinned:
        holding = skin.weights > 0
    else:
        holding = np.array([armature.data.bones[name].use_deform for name in skeleton.names])
    if not holding.any():
        holding[:] = True
    holding |= np.array([repr(name) in repr(corrections) for name in skeleton.names])
    holding &= ~np.isin(skeleton.names, control_rigs.pole_names(armature))
    kept = {above for bone in np.flatnonzero(holding).tolist() for above in skeleton.lineage(bone)}
    return kept if is_skinned else {bone for bone in kept if not _is_end_marker(skeleton, bone)}


def _is_end_marker(skeleton: Skeleton, bone: int) -> bool:
    """FBX adds one to every last bone, as a copy of it."""
    parent = skeleton.parents[bone]
    if parent < 0 or bone in skeleton.parents:
        return False
    own, above = skeleton.tails[[bone, parent]] - skeleton.heads[[bone, parent]]
    starts_at_end = norm(skeleton.heads[bone] - skeleton.tails[parent]) < _AT_END * norm(above)
    if starts_at_end and {"end", "nub"} & set(words_of(skeleton.names[bone])) - set(words_of(skeleton.names[parent])):
        return True
    return np.allclose(own, above, rtol=_COPY_SHARE, atol=_COPY_SLACK * np.abs(own).max())


def _carried(skin: _Skin, to_world: Array, moves: Array) -> Array:
    matrices = (to_world @ moves @ np.linalg.inv(to_world))[skin.owners]
    return apply(matrices[:, :3, :3], skin.vertices) + matrices[:, :3, 3]


def _skin_of(armature: bpy.types.Object, indices: dict[str, int]) -> _Skin:
    """`indices` gives the bone that each vertex group stands for."""
    points = []
    owners = []
    totals = np.zeros(len(armature.pose.bones))
    for thing in lookup.skins_of(armature):
        if bpy.context.scene not in thing.users_scene:
            continue
        for point, held in _sampled_vertices(armature, thing, indices):
            for weight, bone in held:
                totals[bone] += weight
            points.append(point)
            owners.append(max(held)[1] if held else -1)
    surface = np.array(points).reshape(-1, 3)
    strongest = np.array(owners, dtype=int)
    return _Skin(surface[strongest >= 0], strongest[strongest >= 0], totals, surface)


def _sampled_vertices(
    armature: bpy.types.Object, thing: bpy.types.Object, indices: dict[str, int]
) -> Iterator[tuple[Array, list[tuple[float, int]]]]:
    """Each one's place in the world at rest, and its weights with their bones."""
    vertices = thing.data.vertices
    local = arrays.vectors(vertices, "co")
    place = np.array(thing.matrix_world)
    is_bound = thing.find_armature() == armature
    rigid = []
    if not is_bound and thing.parent_type == "BONE" and thing.parent_bone in indices:
        bone = armature.pose.bones[thing.parent_bone]
        rest = armature.matrix_world @ bone.bone.matrix_local
        place = np.array(rest @ (armature.matrix_world @ bone.matrix).inverted_safe()) @ place
        rigid = [(1.0, indices[thing.parent_bone])]
    spread = np.arange(0, len(local), len(local) // _MOST_VERTICES + 1)
    for mirror, names in mirror_images(thing):
        points = transformed(place @ mirror, local)
        bones = {group: indices[name] for group, name in enumerate(names) if is_bound and name in indices}
        lowest = np.argsort(points[:, 2])[:_LOWEST_VERTICES]
        for vertex in np.union1d(spread, lowest).tolist():
            groups = vertices[vertex].groups
            held = [(each.weight, bones[each.group]) for each in groups if each.group in bones and each.weight > 0]
            yield points[vertex], held or rigid


def mirror_images(thing: bpy.types.Object) -> list[tuple[Array, list[str]]]:
    """The mesh and each copy that Mirror modifiers make: its matrix, and the name that each vertex group has in it."""
    own = [group.name for group in thing.vertex_groups]
    twins = {name: twin for name in own if (twin := bpy.utils.flip_name(name)) in own}
    images = [(np.eye(4), own)]
    for modifier in thing.modifiers:
        if not isinstance(modifier, bpy.types.MirrorModifier) or not (modifier.show_viewport or modifier.show_render):
            continue
        space = np.array(thing.matrix_world.inverted_safe() @ (modifier.mirror_object or thing).matrix_world)
        swaps = twins if modifier.use_mirror_vertex_groups else {}
        for axis in np.flatnonzero(modifier.use_axis[:]):
            mirror = space @ np.diag(np.where(np.arange(4) == axis, -1.0, 1.0)) @ np.linalg.pinv(space)
            images += [(mirror @ matrix, [swaps.get(name, name) for name in names]) for matrix, names in images]
    return images[:_MOST_IMAGES]
