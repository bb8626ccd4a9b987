"""Baking one creature of a job, in a file of its own."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
from mathutils import Matrix

from ...core.datafiles import naming
from ...core.job import ClipTask, CreatureTask
from ...core.joints.joint import Joint
from ...core.settings import Values
from .. import api
from ..clips import playback, takes
from ..editing import joints
from ..exchange import exporting, files
from ..rigs import limits
from ..rigs.bones import Bones
from ..rigs.detection import rig_of
from ..scene import compat, isolation, lookup, ownership, records, units

_BAKES: dict[str, Callable[..., takes.Clip]] = {
    "gait": api.bake_gait,
    "jump": api.bake_jump,
    "reach": api.bake_reach,
    "look_at": api.bake_look_at,
    "plant_feet": api.plant_feet,
}


def bake_creature(task: CreatureTask, folder: Path) -> list[Values]:
    """Returns each clip's report. Nothing is written unless every clip bakes."""
    armature, reports, actions = _set_up(task), [], []
    for clip in task.clips:
        with naming(f"clip {clip.name!r}"):
            for baked in _bake_clip(armature, clip):
                actions.append(baked.action)
                reports.append(_report(armature, baked))
                if clip.polish["nla"]:
                    api.push_to_nla(armature, baked.action).mute = True
    if actions:
        compat.assign(armature, actions[0])
        playback.fit_timeline(actions[0])
        isolation.go_to(actions[0].frame_range[0])
    _export(task, armature, actions, folder)
    return reports


def _set_up(task: CreatureTask) -> Any:
    source, stage = (task.source[key] and Path(task.source[key]) for key in ("source", "scene"))
    lent = task.source["limits_from"] and _lent_limits(task)
    if source and (not stage or stage == source):
        armature = files.open_armature(source, task.source["armature"])
    else:
        files.start_afresh(stage)
        armature = source and files.add_armature(source, task.source["armature"])
    armature = armature or api.add_creature(name=task.name, **task.creature)
    _claim(bpy.data.objects, task.name, armature)
    armature.name = task.name
    if task.scene["fps"]:
        units.set_fps(task.scene["fps"])
    if task.scene["gravity"]:
        units.set_gravity(task.scene["gravity"])
    if task.body:
        api.detect_body(armature, task.body)
    if source and "hip_height" in task.creature:
        _resize(armature, task.creature["hip_height"])
    if lent:
        joints.carry_over(lent[0], lent[1], armature, task.bone_map)
    elif task.estimate is not None:
        api.estimate_joints(armature, actions=ownership.actions_of(armature), **task.estimate)
    if task.source["limits_file"]:
        joints.load(armature, Path(task.source["limits_file"]))
    if task.source["align_hinges"]:
        api.align_hinges(armature)
    if task.source["controls"]:
        api.add_controls(armature)
    return armature


def _lent_limits(task: CreatureTask) -> tuple[dict[str, Joint], Bones]:
    """Those that the other file's armature has, unless it has none or the job says how to estimate them."""
    lender = files.open_armature(Path(task.source["limits_from"]))
    if task.estimate is not None or not limits.joints_of(lender):
        api.estimate_joints(lender, actions=ownership.actions_of(lender), **task.estimate or {})
    return limits.joints_of(lender), Bones.of(lender)


def _resize(armature: Any, hip_height: float) -> None:
    """About its own origin, with any of its meshes that are not its children."""
    pivot = Matrix.Translation(armature.matrix_world.translation)
    change = pivot @ Matrix.Scale(hip_height / rig_of(armature).body.hip_height, 4) @ pivot.inverted()
    for thing in [armature, *(skin for skin in lookup.skins_of(armature) if skin not in armature.children_recursive)]:
        thing.matrix_world = change @ thing.matrix_world
    bpy.context.view_layer.update()


def _claim(collection: Any, name: str, rightful: Any = None) -> None:
    """The job's names are exact, so anything in the source that has one gives it up."""
    namesake = collection.get(name)
    if namesake is not None and namesake != rightful:
        namesake.name = f"{name[:50]}.source"
        if collection == bpy.data.actions:
            namesake.use_fake_user = True
            records.forget(namesake, "clip")


def _bake_clip(armature: Any, clip: ClipTask) -> list[takes.Clip]:
    _claim(bpy.data.actions, clip.name)
    if clip.polish["game_set"]:
        baked = api.bake_game_set(armature, name=clip.name, **clip.settings)
    else:
        baked = [_BAKES[clip.kind](armature, name=clip.name, **clip.settings)]
    for each in baked if clip.polish["reduce_keys"] else ():
        api.reduce_keys(armature, each.action, clip.polish["reduce_keys"])
    return baked


def _report(armature: Any, clip: takes.Clip) -> Values:
    record = records.peek(clip.action, "clip")
    quality = api.check_clip(armature, clip.action) if clip.contacts else None
    faults = [f"Over the limit for {name.replace('_', ' ')}" for name in (quality["faults"] if quality else ())]
    return {
        "name": clip.action.name,
        "kind": record["kind"],
        "frames": list(clip.action.frame_range),
        "fps": units.world().fps,
        "settings": {key: value for key, value in record["settings"].items() if value is not None},
        "summary": clip.summary,
        "contacts": clip.contacts,
        "quality": quality,
        "warnings": [*clip.warnings, *faults],
    }


def _export(task: CreatureTask, armature: Any, actions: list[Any], folder: Path) -> None:
    paths = {suffix: [folder / name for name in task.files_of(suffix)] for suffix in task.formats}
    if "blend" in paths:
        exporting.save_blend(paths["blend"][0])
    for clip, path in zip(task.clips, paths.get("bvh", ()), strict=False):
        exporting.export_bvh(armature, bpy.data.actions[clip.name], path)
    for clip, path in zip(task.clips, paths.get("csv", ()), strict=False):
        api.jump_angles(armature, clip.name, csv=path)
    if "glb" in paths or "fbx" in paths:
        exporting.keep_only(armature, actions)
    if "glb" in paths:
        exporting.export_gltf(armature, actions, paths["glb"][0])
    if "fbx" in paths:
        exporting.export_fbx(armature, actions, paths["fbx"][0], task.source["engine"])
