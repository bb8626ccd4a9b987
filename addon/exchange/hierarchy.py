"""Which of an armature's bones an engine needs, and how they hang together."""

import bpy

from ..rigs.bones import Bones
from ..rigs.detection import stored_roles
from ..rigs.rigify import ORIGINAL, anatomy_of
from ..scene import records

_DEFORMING = "DEF-"
_MACHINERY = (ORIGINAL, "MCH-", "VIS_")


def needed_bones(armature: bpy.types.Object, weighted: set[int]) -> dict[int, int]:
    """Pose bones and their parents, or -1, with each parent before its children."""
    bones = Bones.of(armature)
    anatomy = anatomy_of(bones)
    controls = _rigify_controls(armature) if anatomy else _own_controls(armature)
    kept = {bone for bone, name in enumerate(bones.skeleton.names) if bone in weighted or name not in controls}
    parents: dict[int, int] = {}
    for bone in sorted(kept):
        choices = (each for each in _forebears(bones, anatomy or {}, bone) if each in kept)
        parents[bone] = next((each for each in choices if bone not in lineage(parents, each)), -1)
    return {bone: parents[bone] for bone in sorted(parents, key=lambda bone: lineage(parents, bone)[::-1])}


def lineage(parents: dict[int, int], bone: int) -> list[int]:
    chain = [bone]
    while parents.get(chain[-1], -1) >= 0:
        chain.append(parents[chain[-1]])
    return chain


def _own_controls(armature: bpy.types.Object) -> set[str]:
    """An artist's rig has followers too, but those bones are the artist's."""
    is_built = records.has(armature, "creature")
    return set(stored_roles(armature).followers) if is_built else set()


def _rigify_controls(armature: bpy.types.Object) -> set[str]:
    """And its mechanism. A bone with no widget that drives nothing is the artist's socket."""
    bones = armature.pose.bones
    targets = {getattr(constraint, "subtarget", "") for bone in bones for constraint in bone.constraints}
    controls = {bone.name for bone in bones if not bone.bone.use_deform and (bone.custom_shape or bone.name in targets)}
    return (controls | {bone.name for bone in bones if bone.name.startswith(_MACHINERY)}) - {"root"}


def _forebears(bones: Bones, anatomy: dict[int, int], bone: int) -> list[int]:
    """Its likely parents, best first. Rigify hangs deforming bones from its mechanism; the metarig knows better."""
    skeleton = bones.skeleton
    above = list(skeleton.lineage(bone))[1:]
    numbers = {name: index for index, name in enumerate(skeleton.names)}
    twin = numbers.get(skeleton.names[bone].replace(_DEFORMING, ORIGINAL, 1))
    original = next((each for each in (twin, *above) if each in anatomy), None)
    if original is None:
        return above
    direct = [each for each in above[:1] if not skeleton.names[each].startswith(_MACHINERY) and anatomy.get(each) != -1]
    twins = (skeleton.names[each].replace(ORIGINAL, _DEFORMING, 1) for each in lineage(anatomy, original))
    return [*direct, *(numbers[name] for name in twins if name in numbers), *above]
