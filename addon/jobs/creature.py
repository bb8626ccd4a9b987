"""Baking one creature of a job, in a file of its own."""

import math
from dataclasses import dataclass
from pathlib import Path

import bpy
from mathutils import Matrix

from ...core.acts.jump.angles import csv_text
from ...core.acts.registry import ACTS
from ...core.anatomy.character import Character
from ...core.datafiles import naming, write_text
from ...core.detect.corrections import given_up
from ...core.errors import GaitwrightError
from ...core.joints.estimate import EstimateSettings
from ...core.joints.joint import Joint
from ...core.quality.quality import is_advice
from ...core.requests.tasks import CreatureTask
from ..built import creatures
from ..clips import analysis, checking, playback, takes
from ..editing import controls, hinges, joints, polishing, repairing
from ..exchange import companions, exporting, files, parts, timing
from ..exchange.fidelity import ExportWarning
from ..rigs import character, detection, limits
from ..rigs.bones import Bones
from ..rigs.detection import rig_of
from ..rigs.rig import object_scale
from ..scene import compat, isolation, lookup, ownership, records, units
from ..scene.clip_record import ClipRecord
from ..skin.loose import loose_meshes
from ..skin.reading import bound_meshes
from .clip import bake_request
from .completing import complete
from .report import ClipReport
from .upright import stand_up

_SAME_RATE = 1e-4  # of a frame rate, which Blender keeps in single precision
_KEPT_LETTERS = 50  # of a name, which leaves room for an ending


@dataclass(frozen=True)
class _Source:
    """A creature as it was loaded or built."""

    armature: bpy.types.Object
    actions: list[bpy.types.Action]  # that it came with
    fps: float  # of those
    in_seconds: list[bpy.types.Action]  # all that a glTF, FBX or BVH brought, which take the job's frame rate
    job_fps: float
    lent: tuple[dict[str, Joint], Bones] | None
    scenery: frozenset[bpy.types.Object] = frozenset()  # what the job's `scene` held


def bake_creature(task: CreatureTask, folder: Path) -> tuple[list[ClipReport], list[str]]:
    """Returns each clip's report, and warnings that have no clip. Nothing is written unless every clip bakes."""
    source = _load(task)
    armature = source.armature
    notes = _set_up(task, source)
    reports = []
    actions = []
    for clip in task.clips:
        with naming(f"clip {clip.name!r}"):
            _claim(bpy.data.actions.get(clip.name))
            for baked in bake_request(armature, clip.request):
                actions.append(baked.action)
                reports.append(_report(armature, baked))
                if clip.request.polish.nla:
                    polishing.push_to_nla(armature, baked.action).mute = True
    if actions:
        compat.assign(armature, actions[0])
        playback.fit_timeline(actions[0])
        isolation.go_to(actions[0].frame_range[0])
    warnings = _export(task, source, actions, folder)
    if not reports:
        return [], [*notes, *(warning.text for warning in warnings)]
    for warning in warnings:
        report = next((each for each in reports if each.name == warning.clip), reports[0])
        report.warnings.append(warning.text)
    return reports, notes


def _load(task: CreatureTask) -> _Source:
    source = Path(task.source.source) if task.source.source else None
    stage = Path(task.source.scene) if task.source.scene else None
    lent = _lent_limits(task, Path(task.source.limits_from)) if task.source.limits_from else None
    if not source:
        files.start_afresh(stage)
        armature = creatures.add(task.creature, task.name)
        fps = task.scene.fps or units.world().fps
        return _Source(armature, [], fps, [], fps, lent)
    is_blend = source.suffix.lower() == ".blend"
    if not stage or stage == source:
        armature = files.open_armature(source, task.source.armature)
        scene_fps = units.world().fps
        own_fps = scene_fps
        arrivals = list(bpy.data.actions)
        scenery: frozenset[bpy.types.Object] = frozenset()
    else:
        blend_fps = None
        if is_blend:
            files.start_afresh(source)
            blend_fps = units.world().fps
        files.start_afresh(stage)
        scene_fps = units.world().fps
        older = set(bpy.data.actions)
        scenery = frozenset(bpy.data.objects)
        armature = files.add_armature(source, task.source.armature, take_fps=True)
        own_fps = blend_fps or units.world().fps
        arrivals = [action for action in bpy.data.actions if action not in older]
    own = dict.fromkeys([*ownership.actions_of(armature), *ownership.holdings_of(armature).own])
    actions = [action for action in own if action in arrivals and len(compat.curves_of(action, armature))]
    if not is_blend:
        complete(armature, actions)
        actions += companions.shape_clips(armature, actions, parts.parts_of(armature).shown)
    for action in actions if is_blend else arrivals:
        if not action.library:
            action.use_fake_user = True  # or one that nothing plays would be lost on saving
    in_seconds = [] if is_blend else arrivals
    return _Source(armature, actions, own_fps, in_seconds, task.scene.fps or scene_fps, lent, scenery)


def _set_up(task: CreatureTask, source: _Source) -> list[str]:
    """Returns warnings."""
    armature = lookup.armature_of(source.armature)
    warnings: list[str] = []
    if armature.name != task.name:
        _claim(bpy.data.objects.get(task.name))
    armature.name = task.name
    if task.scene.gravity:
        units.set_gravity(task.scene.gravity)
    if task.body:
        detection.detect_and_remember(armature, task.body)
    if task.source.source and task.source.repair_skin:
        warnings += _repair(armature, source)
    if task.source.source and task.clips and given_up(task.body) is None:
        warnings += stand_up(armature)
    if task.source.source and "hip_height" in task.creature:
        _resize(armature, task.creature["hip_height"], source)
    if task.character != Character():
        character.set_character(armature, task.character)
    if source.lent:
        joints.carry_over(*source.lent, armature, task.bone_map)
    elif task.estimate is not None:
        _estimate_joints(armature, task.estimate)
    if task.source.limits_file:
        joints.load(armature, Path(task.source.limits_file))
    if task.source.align_hinges:
        warnings += hinges.align(armature, None)[1]
    if task.source.controls:
        warnings += controls.add(armature)
    # Last, so that joints are estimated from every frame that was recorded.
    if source.in_seconds and source.fps != source.job_fps:
        timing.retime(source.in_seconds, source.job_fps / source.fps)
        playback.fit_timeline([*source.actions, *source.in_seconds][0])
    if source.job_fps != units.world().fps:
        units.set_fps(source.job_fps)
    return warnings


def _repair(armature: bpy.types.Object, source: _Source) -> list[str]:
    """Returns warnings. A skin that cannot be repaired can still be baked."""
    try:
        mended = repairing.repair(armature, source.scenery)
    except GaitwrightError as error:
        return [f"The skin was not repaired. {error}"]
    return [f"Repaired the skin in the job's own copy. {line}. 'repair_skin = false' prevents that" for line in mended]


def _lent_limits(task: CreatureTask, path: Path) -> tuple[dict[str, Joint], Bones]:
    """Those that the other file's armature has, unless it has none or the job says how to estimate them."""
    lender = files.open_armature(path)
    if task.estimate is not None or not limits.joints_of(lender):
        _estimate_joints(lender, task.estimate or EstimateSettings())
    return limits.joints_of(lender), Bones.of(lender)


def _estimate_joints(armature: bpy.types.Object, settings: EstimateSettings) -> None:
    recordings = joints.recordings_of(armature, ownership.actions_of(armature), None)
    joints.estimate_on(armature, recordings, None, settings, True)


def _resize(armature: bpy.types.Object, hip_height: float, source: _Source) -> None:
    """About its own origin, with any of its meshes that are not its children."""
    pivot = Matrix.Translation(armature.matrix_world.translation)
    rig = rig_of(armature)
    factor = hip_height / rig.body.hip_height * rig.scale / (object_scale(armature) * units.metres_per_unit())
    change = pivot @ Matrix.Scale(factor, 4) @ pivot.inverted()
    # Importers key the object too, which would put it back to its old size.
    for curve in (curve for action in source.actions for curve in compat.curves_of(action, armature)):
        if curve.data_path in ("location", "scale"):
            centre = armature.location[curve.array_index] if curve.data_path == "location" else 0.0
            timing.map_keys(curve, (1.0, factor), (0.0, centre * (1 - factor)))
    bodies, loose = loose_meshes(armature, bound_meshes(armature), source.scenery)
    things = {armature, *lookup.skins_of(armature), *bodies, *loose}
    for thing in [thing for thing in things if things.isdisjoint(lookup.parents_of(thing))]:
        thing.matrix_world = change @ thing.matrix_world
    bpy.context.view_layer.update()


def _claim(namesake: bpy.types.ID | None) -> None:
    """The job's names are exact, so anything in the source that has one gives it up."""
    if namesake is None:
        return
    namesake.name = f"{namesake.name[:_KEPT_LETTERS]}.source"
    if isinstance(namesake, bpy.types.Action):
        namesake.use_fake_user = True
        records.forget(namesake, ClipRecord.KIND)


def _report(armature: bpy.types.Object, clip: takes.Clip) -> ClipReport:
    record = compat.present(ClipRecord.load(clip.action))
    quality = checking.check(armature, clip.action) if clip.contacts or record.kind in ACTS else None
    # The full check says all that the bake's quick one did.
    warnings = [warning for warning in clip.warnings if not is_advice(warning)]
    return ClipReport(
        name=clip.action.name,
        kind=record.kind,
        frames=list(compat.frame_range(clip.action)),
        fps=units.world().fps,
        settings={key: value for key, value in record.settings.items() if value is not None},
        summary=clip.summary,
        contacts=clip.contacts,
        quality=None if quality is None else quality.as_table(),
        warnings=[*warnings, *(quality.advice.values() if quality else ())],
    )


def _export(task: CreatureTask, source: _Source, actions: list[bpy.types.Action], folder: Path) -> list[ExportWarning]:
    armature = source.armature
    paths = {suffix: [folder / name for name in task.files_of(suffix)] for suffix in task.formats}
    if "blend" in paths:
        exporting.save_blend(paths["blend"][0])
    for clip, path in zip(task.clips, paths.get("bvh", ()), strict=False):
        exporting.export_bvh(armature, bpy.data.actions[clip.name], path)
    for clip, path in zip(task.clips, paths.get("csv", ()), strict=False):
        write_text(path, csv_text(analysis.angles_of_jump(armature, bpy.data.actions[clip.name])))
    rates = dict.fromkeys(source.actions, source.fps) if not source.in_seconds else {}
    warnings = []
    if rates and "blend" in paths and not math.isclose(source.fps, source.job_fps, rel_tol=_SAME_RATE):
        text = (
            f"The source's own actions were made at {source.fps:g} fps. In the .blend they keep their frames, so they"
            f" play at another speed. Set the job's 'fps' to {source.fps:g} to avoid that"
        )
        warnings.append(ExportWarning(text))
    for path in (*paths.get("glb", ()), *paths.get("fbx", ())):
        warnings += exporting.export_creature(armature, [*actions, *source.actions], path, task.source.engine, rates)
    return list(dict.fromkeys(warnings))
