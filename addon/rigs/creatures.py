"""Building a creature's armature and meshes, and rebuilding them in place."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.algebra.vectors import FORWARD, LEFT, UP, Array, cross, norm, unit
from ...core.anatomy.blueprint import Blueprint
from ...core.anatomy.catalogue import load_species, species_from_table, species_table
from ...core.anatomy.creature import CREATURE, SHAPE, blueprint_of, shaped, with_joints_of
from ...core.anatomy.form import Species
from ...core.anatomy.reference import habits_table, nearest_species
from ...core.datafiles import toml_text, write_text
from ...core.errors import GaitwrightError
from ...core.mesh.skin import Skin, skin
from ...core.settings import Values, read_all, read_given
from ..scene import modes, records, units
from . import meshes
from .bones import Bones

_PALETTES = {"Root": "THEME06", "Spine": "THEME09", "Head": "THEME03", "Tail": "THEME02", "Detail": "THEME13"}
_PALETTES |= {"Legs.L": "THEME04", "Legs.R": "THEME01"}
_MESHES = {"body": ["body"], "skeleton": ["skeleton"], "both": ["body", "skeleton"], "none": []}


def add(given: Values, name: str | None) -> Any:
    values = read_all(CREATURE, given)
    base = load_species(values["species"])
    species = shaped(base, values)
    blueprint = blueprint_of(species)
    skins = _skins(blueprint, _MESHES[values["mesh"]])
    if bpy.context.collection.library:
        raise GaitwrightError(f"Collection {bpy.context.collection.name!r} is linked. Make a local one active")

    name = name or base.name.replace("_", " ").title()
    armature = bpy.data.objects.new(name, bpy.data.armatures.new(name))
    bpy.context.collection.objects.link(armature)
    armature.data.use_mirror_x, armature.data.display_type = True, "STICK" if skins else "OCTAHEDRAL"
    armature.show_in_front = True
    for kind in skins:
        records.store(meshes.new_skinned_object(f"{armature.name} {kind}", armature), "mesh", {"kind": kind})
    _build(armature, base, {setting.name: values[setting.name] for setting in SHAPE}, species, blueprint, skins)
    return armature


def update(armature: Any, given: Values) -> None:
    """Rebuild with these SHAPE settings changed, and with any joints that were moved in Edit Mode."""
    record, changes = creature_record(armature), read_given(SHAPE, given)
    if records.peek(armature, "body").get("followers"):
        raise GaitwrightError(f"{armature.name!r} has controls, which would be left behind. Remove them first")
    base, values = species_from_table(record["base"], record["species"]), record["shape"]
    changes = {name: value for name, value in changes.items() if not _same(value, values[name])}
    if _joints_moved(armature, shaped(base, values)):
        # The moved joints become the new base, and the sliders count from there.
        changes = {name: _since(name, value, values[name]) for name, value in changes.items()}
        base, values = _as_edited(armature, shaped(base, values)), read_all(SHAPE, {})
    if {"hip_height", "snout_vent"} & set(changes):
        values = values | {"hip_height": None, "snout_vent": None}
    values = values | changes | {name: None for name, value in given.items() if value is None and name == "morph_to"}
    species = shaped(base, values)
    blueprint = blueprint_of(species)
    _build(armature, base, values, species, blueprint, _skins(blueprint, _mesh_kinds(armature)))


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


def _mesh_kinds(armature: Any) -> list[str]:
    return sorted({kind for child in armature.children if (kind := records.peek(child, "mesh").get("kind"))})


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


def _skins(blueprint: Blueprint, kinds: list[str]) -> dict[str, Skin]:
    skeleton = blueprint.skeleton()
    return {
        kind: skin(blueprint.flesh, skeleton, 2.0) if kind == "body" else skin(blueprint.bone_shapes, skeleton, 1.25)
        for kind in kinds
    }


def _build(
    armature: Any, base: Species, shape: Values, species: Species, blueprint: Blueprint, skins: dict[str, Skin]
) -> None:
    metres, old = units.metres_per_unit(), records.peek(armature, "creature").get("bones", [])
    with modes.mode_of(armature, "EDIT"):
        _lay_bones(armature.data, blueprint, metres, old)
    for bone in blueprint.bones.values():
        collections = armature.data.collections
        (collections.get(bone.group) or collections.new(bone.group)).assign(armature.data.bones[bone.name])
        if bone.name not in old:
            armature.data.bones[bone.name].color.palette = _PALETTES[bone.group]
    for child in armature.children:
        kind = records.peek(child, "mesh").get("kind")
        if kind in skins:
            meshes.fill(child, skins[kind], tuple(blueprint.bones), metres)
    reshaped = any(shape[setting.name] != setting.default for setting in SHAPE if setting.group == "Proportions")
    # A reshaped animal takes its walk from whichever species it now resembles most.
    habits = habits_table(nearest_species(blueprint.body()) if reshaped and species.plan == "quadruped" else species)
    record = {"species": base.name, "base": species_table(base), "shape": shape, "bones": list(blueprint.bones)}
    records.store(armature, "creature", record | {"habits": habits})
    records.store(armature, "body", blueprint.roles)
    bpy.context.view_layer.update()


def _lay_bones(data: Any, blueprint: Blueprint, metres: float, old: list[str]) -> None:
    """Bones that exist are moved, not remade, so that weights, keys and constraints keep their hold."""
    bones, mirror, data.use_mirror_x = data.edit_bones, data.use_mirror_x, False
    for name in old:
        if name not in blueprint.bones and name in bones:
            bones.remove(bones[name])
    for bone in blueprint.bones.values():
        (bones.get(bone.name) or bones.new(bone.name)).use_connect = False
    for bone in blueprint.bones.values():
        edit = bones[bone.name]
        edit.head, edit.tail, edit.parent = bone.head / metres, bone.tail / metres, bones.get(bone.parent or "")
        edit.align_roll(_z_axis(blueprint, bone.name))
    for bone in blueprint.bones.values():
        parent = blueprint.bones.get(bone.parent or "")
        bones[bone.name].use_connect = bool(parent and parent.parent and np.array_equal(parent.tail, bone.head))
    data.use_mirror_x = mirror


def _z_axis(blueprint: Blueprint, name: str) -> Array:
    """Every joint hinges about its bone's X."""
    bone = blueprint.bones[name]
    along, hinge = unit(bone.tail - bone.head), LEFT
    for leg in blueprint.roles["legs"]:
        if leg["sprawled"] and name in leg["bones"]:
            place = max(leg["bones"].index(name), 1)
            above, below = (blueprint.bones[leg["bones"][index]] for index in (place - 1, place))
            hinge = unit(cross(unit(above.tail - above.head), unit(below.tail - below.head)) + 1e-3 * cross(UP, along))
    axis = cross(hinge, along)
    return axis if norm(axis) > 1e-3 else FORWARD
