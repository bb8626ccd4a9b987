"""Building a creature's armature and meshes, and rebuilding them in place."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.algebra.vectors import norm
from ...core.anatomy.blueprint import Blueprint
from ...core.anatomy.catalogue import load_species, species_from_table, species_table
from ...core.anatomy.creature import CREATURE, SHAPE, blueprint_of, shaped, with_joints_of
from ...core.anatomy.form import Species
from ...core.anatomy.reference import habits_table, nearest_species
from ...core.datafiles import toml_text, write_text
from ...core.errors import GaitwrightError
from ...core.mesh.skin import Skin, skin
from ...core.mesh.stretching import Stretch, stretch_between
from ...core.settings import Values, read_all, read_given
from ..scene import lookup, modes, ownership, poses, records, units
from . import armatures, mesh_edits, meshes
from .bones import Bones
from .detection import store_roles, stored_roles

_FINENESS = {"body": 2.0, "skeleton": 1.25}
_MESHES = {"body": ["body"], "skeleton": ["skeleton"], "both": ["body", "skeleton"], "none": []}


def add(given: Values, name: str | None) -> bpy.types.Object:
    values = read_all(CREATURE, given)
    base = load_species(values["species"])
    species = shaped(base, values)
    blueprint = blueprint_of(species)
    skins = {kind: _skin_of(blueprint, kind) for kind in _MESHES[values["mesh"]]}
    collection = bpy.context.collection
    if collection.library or collection.override_library:
        raise GaitwrightError(f"Collection {collection.name!r} comes from a library. Make a local one active")

    name = name or base.name.replace("_", " ").title()
    armature = bpy.data.objects.new(name, bpy.data.armatures.new(name))
    collection.objects.link(armature)
    armature.data.use_mirror_x = True
    armature.data.display_type = "STICK" if skins else "OCTAHEDRAL"
    armature.show_in_front = True
    armatures.lay_bones(armature, blueprint, units.metres_per_unit(), {})
    for kind, built in skins.items():
        thing = meshes.new_skinned_object(f"{armature.name} {kind}", armature, built)
        meshes.fill(thing, kind, built, list(blueprint.bones), units.metres_per_unit())
    _remember(armature, base, {setting.name: values[setting.name] for setting in SHAPE}, species, blueprint)
    return armature


def update(armature: bpy.types.Object, given: Values) -> list[str]:
    """Rebuild with these SHAPE settings changed, and with any joints that were moved in Edit Mode. Returns warnings."""
    record = creature_record(armature)
    for thing in (armature, *_own_meshes(armature)):
        lookup.require_own_data(thing)
    if stored_roles(armature).followers:
        raise GaitwrightError(f"{armature.name!r} has controls, which would be left behind. Remove them first")
    base = species_from_table(record["base"], record["species"])
    old = blueprint_of(shaped(base, record["shape"]))
    base, shape = _new_shape(armature, base, record["shape"], given)
    species = shaped(base, shape)
    blueprint = blueprint_of(species)
    for name in blueprint.bones:
        if (name in old.bones) != (name in armature.data.bones):
            remedy = "Restore it or its name" if name in old.bones else "Rename your own"
            raise GaitwrightError(f"{armature.name!r} needs a bone of its own named {name!r}. {remedy}")

    unkeyed = poses.values_of(armature)
    with modes.mode_of(armature, "OBJECT"):  # a mesh in Edit Mode would be written back over the new one
        plans = {thing: _planned_mesh(thing, old, blueprint) for thing in _own_meshes(armature)}
        armatures.lay_bones(armature, blueprint, units.metres_per_unit(), old.bones)
        for thing, plan in plans.items():
            if isinstance(plan, Stretch):
                mesh_edits.reshape(thing, plan, units.metres_per_unit())
            else:
                meshes.fill(thing, _kind_of(thing), plan, list(blueprint.bones), units.metres_per_unit())
    poses.set_values(armature, unkeyed)
    _remember(armature, base, shape, species, blueprint)
    stretched = [thing for thing, plan in plans.items() if isinstance(plan, Stretch)]
    return [f"{thing.name!r} was stretched to fit, not made again, to keep any work on it" for thing in stretched]


def save_species(armature: Any, path: Path) -> None:
    record = creature_record(armature)
    species = shaped(species_from_table(record["base"], record["species"]), record["shape"])
    write_text(path, toml_text(species_table(_as_edited(armature, species)) | {"walk": record["habits"]["style"]}))


def creature_record(armature: Any) -> Values:
    record = records.load(armature, "creature")
    if record is None:
        raise GaitwrightError(f"{armature.name!r} was not built by Gaitwright, so it has no species. Select a creature")
    return record


def was_edited(armature: Any) -> bool:
    """Whether its shape is more than a shipped species and the sliders."""
    record = creature_record(armature)
    base = load_species(record["species"])
    return record["base"] != species_table(base) or _joints_moved(armature, shaped(base, record["shape"]))


def mesh_choice(armature: Any) -> str:
    return next(choice for choice, kinds in _MESHES.items() if kinds == _mesh_kinds(armature))


def _own_meshes(armature: bpy.types.Object) -> list[bpy.types.Object]:
    return [child for child in armature.children if child.type == "MESH" and records.peek(child, "mesh")]


def _kind_of(thing: bpy.types.Object) -> str:
    return str(records.peek(thing, "mesh")["kind"])


def _mesh_kinds(armature: bpy.types.Object) -> list[str]:
    return sorted(set(map(_kind_of, _own_meshes(armature))))


def _new_shape(armature: bpy.types.Object, base: Species, shape: Values, given: Values) -> tuple[Species, Values]:
    changes = {name: value for name, value in read_given(SHAPE, given).items() if not _same(value, shape[name])}
    if _joints_moved(armature, shaped(base, shape)):
        # The moved joints become the new base, and the sliders count from there.
        changes = {name: _since(name, value, shape[name]) for name, value in changes.items()}
        base = _as_edited(armature, shaped(base, shape))
        shape = read_all(SHAPE, {})
    if {"hip_height", "snout_vent"} & set(changes):
        shape = shape | {"hip_height": None, "snout_vent": None}
    if "morph_to" in given and given["morph_to"] is None:
        changes["morph_to"] = None
    return base, shape | changes


def _planned_mesh(thing: bpy.types.Object, old: Blueprint, new: Blueprint) -> Skin | Stretch:
    """A new mesh; or, where that would lose any of the animator's work, the way to stretch the one that it has."""
    additions = mesh_edits.additions_to(thing, list(old.bones))
    has_same_bones = list(old.bones) == list(new.bones)
    if additions and not has_same_bones:
        raise GaitwrightError(
            f"That changes the number of bones, so {thing.name!r} would be made again and lose its "
            f"{', '.join(additions)}. Add a new creature of that shape"
        )
    built = _skin_of(new, _kind_of(thing))
    if not additions and not (has_same_bones and mesh_edits.may_be_edited(thing)):
        return built
    return stretch_between(old.skeleton(), new.skeleton(), (_skin_of(old, _kind_of(thing)), built))


def _skin_of(blueprint: Blueprint, kind: str) -> Skin:
    shapes = blueprint.flesh if kind == "body" else blueprint.bone_shapes
    return skin(shapes, blueprint.skeleton(), _FINENESS[kind])


def _remember(armature: bpy.types.Object, base: Species, shape: Values, species: Species, blueprint: Blueprint) -> None:
    reshaped = any(shape[setting.name] != setting.default for setting in SHAPE if setting.group == "Proportions")
    # A reshaped animal takes its walk from whichever species it now resembles most.
    habits = habits_table(nearest_species(blueprint.body()) if reshaped and species.plan == "quadruped" else species)
    record = {"species": base.name, "base": species_table(base), "shape": shape, "bones": list(blueprint.bones)}
    records.store(armature, "creature", record | {"habits": habits})
    store_roles(armature, blueprint.roles)
    ownership.claim(armature)
    bpy.context.view_layer.update()


def _joints_moved(armature: Any, built: Species) -> bool:
    edited = _as_edited(armature, built)
    ratio = edited.hip_height / built.hip_height
    return any(norm(edited.locations[name] * ratio - point) > 1e-4 for name, point in built.locations.items())


def _as_edited(armature: Any, species: Species) -> Species:
    skeleton, metres = Bones.of(armature).skeleton, units.metres_per_unit()
    return with_joints_of(species, replace(skeleton, heads=skeleton.heads * metres, tails=skeleton.tails * metres))


def _same(value: Any, old: Any) -> bool:
    return bool(np.isclose(value, old, rtol=1e-6)) if isinstance(value, float) and old is not None else value == old


def _since(name: str, value: Any, old: Any) -> Any:
    default = next(setting.default for setting in SHAPE if setting.name == name)
    return value / old if default == 1.0 else value - old if default == 0.0 else value
