"""Building a creature's armature and meshes, and rebuilding them in place."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import bpy

from ...core.algebra.vectors import norm
from ...core.anatomy.blueprint import Blueprint
from ...core.anatomy.catalogue import load_species, species_table
from ...core.anatomy.creature import SHAPE, blueprint_of, shaped, with_joints_of
from ...core.anatomy.form import Species
from ...core.anatomy.reference import nearest_species
from ...core.anatomy.settings import MESH_KINDS, CreatureSettings, ShapeSettings
from ...core.datafiles import toml_text, write_text
from ...core.errors import GaitwrightError
from ...core.mesh.skin import Skin, skin
from ...core.mesh.stretching import Stretch, stretch_between
from ...core.settings import Setting, read_given
from ..rigs.bones import Bones
from ..rigs.built_records import CreatureRecord, MeshRecord
from ..rigs.detection import store_roles, stored_roles
from ..scene import lookup, modes, ownership, poses, units
from . import armatures, mesh_edits, meshes

_FINENESS = {"body": 2.0, "skeleton": 1.25}  # cells across the thinnest radius, by eye
_MOVED = 1e-4  # hip heights: a joint that is nearer to where it was built was only rounded
# Blender's sliders are single precision.
_SLIDER_SHARE = 1e-6
_SLIDER_STEP = 1e-8


def add(given: Mapping[str, object], name: str | None) -> bpy.types.Object:
    settings = CreatureSettings.read(given)
    base = load_species(settings.species)
    species = shaped(base, settings)
    blueprint = blueprint_of(species)
    skins = {kind: _skin_of(blueprint, kind) for kind in MESH_KINDS[settings.mesh]}
    collection = bpy.context.collection
    if collection.library or collection.override_library:
        raise GaitwrightError(f"Collection {collection.name!r} comes from a library. Make a local one active")

    name = name or base.name.replace("_", " ").title()
    data = bpy.data.armatures.new(name)
    data.use_mirror_x = True
    data.display_type = "STICK" if skins else "OCTAHEDRAL"
    armature = bpy.data.objects.new(name, data)
    collection.objects.link(armature)
    armature.show_in_front = True
    armatures.lay_bones(armature, blueprint, units.metres_per_unit(), {})
    for kind, built in skins.items():
        thing = meshes.new_skinned_object(f"{armature.name} {kind}", armature, built)
        meshes.fill(thing, kind, built, list(blueprint.bones), units.metres_per_unit())
    _remember(armature, base, settings.shape, species, blueprint)
    return armature


def update(armature: bpy.types.Object, given: Mapping[str, object]) -> list[str]:
    """Rebuild with these SHAPE settings changed, and with any joints that were moved in Edit Mode. Returns warnings."""
    record = creature_record(armature)
    kinds = _own_meshes(armature)
    for thing in (armature, *kinds):
        lookup.require_own_data(thing)
    if stored_roles(armature).followers:
        raise GaitwrightError(f"{armature.name!r} has controls, which would be left behind. Remove them first")
    base = record.base_species()
    old = blueprint_of(shaped(base, record.shape))
    base, shape = _new_shape(armature, base, record.shape, given)
    species = shaped(base, shape)
    blueprint = blueprint_of(species)
    for name in blueprint.bones:
        if (name in old.bones) != (name in armature.data.bones):
            remedy = "Restore it or its name" if name in old.bones else "Rename your own"
            raise GaitwrightError(f"{armature.name!r} needs a bone of its own named {name!r}. {remedy}")

    unkeyed = poses.values_of(armature)
    with modes.mode_of(armature, "OBJECT"):  # a mesh in Edit Mode would be written back over the new one
        plans = {thing: _planned_mesh(thing, kind, old, blueprint) for thing, kind in kinds.items()}
        armatures.lay_bones(armature, blueprint, units.metres_per_unit(), old.bones)
        for thing, plan in plans.items():
            if isinstance(plan, Stretch):
                mesh_edits.reshape(thing, plan, units.metres_per_unit())
            else:
                meshes.fill(thing, kinds[thing], plan, list(blueprint.bones), units.metres_per_unit())
    poses.set_values(armature, unkeyed)
    _remember(armature, base, shape, species, blueprint)
    stretched = [thing for thing, plan in plans.items() if isinstance(plan, Stretch)]
    return [f"{thing.name!r} was stretched to fit, not made again, to keep any work on it" for thing in stretched]


def save_species(armature: bpy.types.Object, path: Path) -> None:
    record = creature_record(armature)
    species = _as_edited(armature, shaped(record.base_species(), record.shape))
    write_text(path, toml_text(species_table(replace(species, walk=dict(record.habits.style)))))


def creature_record(armature: bpy.types.Object) -> CreatureRecord:
    record = CreatureRecord.load(armature)
    if record is None:
        raise GaitwrightError(f"{armature.name!r} was not built by Gaitwright, so it has no species. Select a creature")
    return record


def was_edited(armature: bpy.types.Object) -> bool:
    """Whether its shape is more than a shipped species and the sliders."""
    record = creature_record(armature)
    base = load_species(record.species)
    return record.base != species_table(base) or _joints_moved(armature, shaped(base, record.shape))


def mesh_choice(armature: bpy.types.Object) -> str:
    own = set(_own_meshes(armature).values())
    return next(choice for choice, kinds in MESH_KINDS.items() if set(kinds) == own)


def _own_meshes(armature: bpy.types.Object) -> dict[bpy.types.Object, str]:
    """Each with its kind."""
    found = {child: MeshRecord.peek(child) for child in armature.children if child.type == "MESH"}
    return {child: record.kind for child, record in found.items() if record is not None}


def _new_shape(
    armature: bpy.types.Object, base: Species, shape: ShapeSettings, given: Mapping[str, object]
) -> tuple[Species, ShapeSettings]:
    old = shape.as_table()
    changes = {name: value for name, value in read_given(SHAPE, given).items() if not _same(value, old[name])}
    built = shaped(base, shape)
    if _joints_moved(armature, built):
        # The moved joints become the new base, and the sliders count from there.
        for slider in SHAPE:
            if slider.name in changes:
                changes[slider.name] = _since(slider, changes[slider.name], old[slider.name])
        base = _as_edited(armature, built)
        shape = ShapeSettings()
    if "hip_height" in changes or "snout_vent" in changes:
        shape = replace(shape, hip_height=None, snout_vent=None)
    if "morph_to" in given and given["morph_to"] is None:
        shape = replace(shape, morph_to=None)
    return base, replace(shape, **changes)


def _same(value: object, old: object) -> bool:
    if isinstance(value, float) and isinstance(old, int | float):
        return abs(value - old) <= _SLIDER_STEP + _SLIDER_SHARE * abs(old)
    return value == old


def _since(slider: Setting, value: float, old: float) -> float:
    """A scale or an offset, counted from `old`. Any other setting stays as it is."""
    if slider.default == 1.0:
        return value / old
    if slider.default == 0.0:
        return value - old
    return value


def _planned_mesh(thing: bpy.types.Object, kind: str, old: Blueprint, new: Blueprint) -> Skin | Stretch:
    """A new mesh; or, where that would lose any of the animator's work, the way to stretch the one that it has."""
    additions = mesh_edits.additions_to(thing, list(old.bones))
    has_same_bones = list(old.bones) == list(new.bones)
    if additions and not has_same_bones:
        raise GaitwrightError(
            f"That changes the number of bones, so {thing.name!r} would be made again and lose its "
            f"{', '.join(additions)}. Add a new creature of that shape"
        )
    built = _skin_of(new, kind)
    if not additions and not (has_same_bones and mesh_edits.may_be_edited(thing)):
        return built
    return stretch_between(old.skeleton(), new.skeleton(), (_skin_of(old, kind), built))


def _skin_of(blueprint: Blueprint, kind: str) -> Skin:
    shapes = blueprint.flesh if kind == "body" else blueprint.bone_shapes
    return skin(shapes, blueprint.skeleton(), _FINENESS[kind])


def _remember(
    armature: bpy.types.Object, base: Species, shape: ShapeSettings, species: Species, blueprint: Blueprint
) -> None:
    habits = species.habits
    if shape.moved_sliders and species.plan == "quadruped":
        # A reshaped animal takes its walk from whichever species it resembles most.
        habits = nearest_species(blueprint.body()).habits
    CreatureRecord(base.name, species_table(base), shape, list(blueprint.bones), habits).store(armature)
    store_roles(armature, blueprint.roles)
    ownership.claim(armature)
    bpy.context.view_layer.update()


def _joints_moved(armature: bpy.types.Object, built: Species) -> bool:
    edited = _as_edited(armature, built)
    ratio = edited.hip_height / built.hip_height
    return any(norm(edited.locations[name] * ratio - point) > _MOVED for name, point in built.locations.items())


def _as_edited(armature: bpy.types.Object, species: Species) -> Species:
    skeleton = Bones.of(armature).skeleton
    metres = units.metres_per_unit()
    return with_joints_of(species, replace(skeleton, heads=skeleton.heads * metres, tails=skeleton.tails * metres))
